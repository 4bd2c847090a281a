"""The mobilisation order, and the draft of one."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from app.domain import _plan_wording as wording
from app.domain import times
from app.domain.channels import Channel, region_of, zone_name
from app.domain.mobilisation import Order, OrderIssued, Plan, Planned
from app.domain.modules import find_module
from app.domain.progress import Progress, unwatched
from app.domain.sheets import Heading
from app.domain.squad_names import name_order
from app.domain.travel import duration
from app.post import Post
from app.reports._layout1 import BLANK, BODY, DRAFT, SMALL, STRONG, WIDTH, Flow, Span, field, strip
from app.reports._meter import Meter
from app.reports._naming import pdf_name
from app.reports._paper import (
    NARROW,
    NARROW_STRONG,
    NONE,
    Cells,
    block,
    boxes,
    frame,
    heading_strips,
    lines,
    remark,
    table,
)
from app.reports._writer import write_pages
from app.reports.jobs import Printout

_MODULES = {"Comando": 96, "Modulo": 106, "Tipo": 140, "Unità": 32, "Tempo": 50, "Arrivo": 88}
_CHANNELS = {"Canale": 212, "VHF": 50, "PUMA": 50, "Zona e note": 200}


def order_printout(post: Post, order: Order, progress: Progress = unwatched) -> Printout:
    """As it was validated, whatever has changed since."""
    issued = order.issued
    heading = post.sheets.heading()
    heading = replace(heading, codem=issued.codem or heading.codem)
    return _printout(heading, issued.plan, issued.time, issued.channels, issued, progress)


def draft_printout(post: Post, plan: Plan, progress: Progress = unwatched) -> Printout:
    channels = [each.channel for each in post.channels.needed_in(plan.draft.province)]
    return _printout(post.sheets.heading(), plan, post.now(), channels, None, progress)


def _printout(
    heading: Heading,
    plan: Plan,
    time: int,
    channels: Sequence[Channel],
    issued: OrderIssued | None,
    progress: Progress,
) -> Printout:
    flow, when = Flow(), times.full_label(time)
    number = field("ORDINE N.", issued.number if issued else f"{DRAFT}, non validato")
    flow.add(*heading_strips(heading, field("DATA E ORA", when), number))
    _opening(flow, plan, issued)
    findings = [remark(text) for text in wording.findings(plan, str)]
    if changes := wording.changes(plan, str):
        findings.append(remark(f"Modifiche al piano: {changes}."))
    block(flow, "Avvertenze (non fermano la mobilitazione)", findings or [remark("Nessuna.")])
    table(flow, "Canali radio", _CHANNELS, map(_channel, channels), "Nessun canale in elenco.")
    regions = {zone_name(region_of(each.comando)) for each in plan.modules}
    for region in sorted(regions):
        own = [each for each in plan.modules if zone_name(region_of(each.comando)) == region]
        title = f"Da inviare: {region} – moduli {len(own)}, unità {sum(e.people for e in own)}"
        table(flow, title, _MODULES, _rows(own, time, plan.distant))
    title = "Altri moduli della regione colpita: li invia la sua Direzione, fuori da quest'ordine"
    table(flow, title, _MODULES, _rows(plan.regional, time, ()))
    if issued:
        status = f"Validato da {issued.validated.name} il {when}."
        title, name = "ORDINE DI MOBILITAZIONE", f"ordine di mobilitazione {issued.number}"
    else:
        status = f"{DRAFT}: non è stato validato e non autorizza alcuna partenza."
        title = f"{DRAFT} DI ORDINE DI MOBILITAZIONE"
        name = f"bozza di mobilitazione {times.local(time):%Y-%m-%d %H%M}"
    if plan.estimated:
        status += " I tempi con ≈ sono stimati."
    identity = f"Ordine n. {issued.number}" if issued else f"Bozza del {when}"
    frame(heading, title, identity, status).put_on(flow.pages)
    content = write_pages(title.capitalize(), flow.pages, Meter(progress))
    return Printout(pdf_name(heading, name), content)


def _opening(flow: Flow, plan: Plan, issued: OrderIssued | None) -> None:
    draft = plan.draft
    place, region = zone_name(draft.province), zone_name(region_of(draft.province))
    figures = {
        "VITTIME STIMATE": draft.victims,
        "LIVELLO": plan.level,
        "MODULI": len(plan.modules),
        "UNITÀ": plan.people,
    }
    cells = [field("PROVINCIA COLPITA", place), *(field(k, str(v)) for k, v in figures.items())]
    strips = [strip((210, 92, 70, 70, 70), cells)]
    if quake := draft.quake:
        strips.append(boxes([field(f"EVENTO INGV {quake.id}", wording.quake_title(quake))]))
    text = (
        f"I moduli elencati partono subito per {place}. Dall'ingresso nella regione ({region}) "
        "restano in ascolto sul canale regionale, dove sapranno a quale centro di raccolta "
        "presentarsi. Ogni Comando comunica la partenza; se un modulo non può partire, la sua "
        "Direzione ne invia un altro dello stesso tipo e lo segnala. Segue la mobilitazione con "
        "SUPREME; se SUPREME non è disponibile, vale quest'ordine scritto."
    )
    if issued is None:
        text = "Proposta da valutare. Nessun modulo parte finché l'ordine non è validato."
    strips.append(strip((WIDTH,), [[Span(text, BODY)]]))
    note = "Gli arrivi sono al capoluogo, e comprendono il tempo per la partenza."
    strips.append(remark(f"{note} {wording.ESTIMATE}" if plan.estimated else note))
    if issued:
        signer = issued.validated
        who = field("VALIDATO DA", signer.name)
        who += lines(SMALL, signer.override and f"Senza PIN: {signer.override}")
        signature = [Span("", STRONG), BLANK._replace(text="Firma")]
        strips.append(strip((WIDTH // 2, WIDTH // 2), [who, signature]))
    block(flow, "Mobilitazione immediata per sisma – Bottone Rosso", strips)


def _rows(modules: Iterable[Planned], time: int, distant: Sequence[str]) -> Iterator[Cells]:
    for each in sorted(modules, key=lambda e: (zone_name(e.comando), name_order(e.name))):
        kind, about = find_module(each.type), "≈ " * each.estimated
        late = f"Parte entro {duration(each.delay)}" * (each.delay > 60)
        far = "► Molto distante" * (each.name in distant)
        yield [
            [Span(zone_name(each.comando), NARROW)],
            [Span(each.name, NARROW_STRONG)],
            lines(SMALL, kind.name if kind else each.type, late, far),
            [Span(str(each.people), NARROW)],
            [Span(wording.time_to_arrive(each), NARROW)],
            [Span(about + times.full_label(each.arrival(time)), NARROW)],
        ]


def _channel(channel: Channel) -> Cells:
    return [
        [Span(channel.name, NARROW_STRONG)],
        *([Span(text or NONE, NARROW_STRONG)] for text in (channel.vhf, channel.puma)),
        lines(SMALL, zone_name(channel.zone), channel.notes),
    ]
