"""What readiness prints: the board, the holdings, and a request for resources."""

from collections.abc import Collection
from itertools import groupby

from app.domain import times
from app.domain.comandi import COMANDI, DIREZIONI
from app.domain.errors import Refused
from app.domain.holdings import holdings, tally, with_halves
from app.domain.language import _
from app.domain.modules import MODULES
from app.domain.progress import Progress, unwatched
from app.domain.readiness import CONDITIONS, LEVEL_LABELS, ReadinessBoard, ReadyModule
from app.domain.scenarios import SCENARIO_NAMES, WAVE_NAMES, ResourceRequestSet
from app.domain.sheets import Heading
from app.post import Post
from app.reports._layout1 import BLANK, BODY, SMALL, STRONG, WIDTH, Flow, Span, field, strip
from app.reports._meter import Meter
from app.reports._naming import pdf_name
from app.reports._paper import (
    NARROW,
    NARROW_STRONG,
    NONE,
    Cells,
    begin,
    block,
    boxes,
    figures,
    frame,
    lines,
    remark,
    table,
)
from app.reports._writer import write_pages
from app.reports.jobs import Printout

__all__ = ["board", "holdings_table", "request"]

_MODULES = {
    "Modulo": 100,
    "Comando": 80,
    "Prontezza": 150,
    "Unità": 34,
    "Equipaggio": 68,
    "Aggiornato": 80,
}
_HOLDINGS = {
    "Tipo": 70,
    "Modulo": 222,
    "Previsti": 55,
    "In elenco": 55,
    "Pronti": 55,
    "Mancano": 55,
}
_WANTED = {"Quanti": 50, "Modulo": 90, "Descrizione": 312, "Unità": 60}
_AS_HELD = "Dati come risultano a questo posto: ogni modulo vale al suo ultimo aggiornamento."


def board(
    post: Post,
    only: Collection[str] | None = None,
    choice: str = "",
    progress: Progress = unwatched,
) -> Printout:
    """`only` has the ids of the modules to print, and `choice` says how they were chosen."""
    found, now, meter = post.readiness.read(), post.now(), Meter(progress)
    modules = [each for each in found.modules.values() if only is None or each.id in only]
    heading, total = _heading(post, found), tally(modules)
    flow = begin(heading, now, field("MODULI", str(total.modules)))
    flow.add(figures({LEVEL_LABELS[level].upper(): n for level, n in total.levels.items()}))
    if choice:
        flow.add(remark(f"Solo una parte del quadro: {choice}"))
    for n, (region, some) in enumerate(groupby(modules, lambda each: each.region)):
        meter.part(0, 0.5).report(n, len(DIREZIONI))
        on_duty = found.on_duty_in(region)
        title = DIREZIONI[region] + ("" if on_duty is None else f" – {on_duty} in servizio")
        table(flow, title, _MODULES, map(_module, some))
    if not modules:
        flow.add(remark("Nessun modulo."))
    return _printout(flow, heading, now, "Prontezza dei moduli", _AS_HELD, meter.part(0.5, 1))


def holdings_table(post: Post, region: str = "", progress: Progress = unwatched) -> Printout:
    """With no region, the nation's."""
    found, now = post.readiness.read(), post.now()
    heading, zone = _heading(post, found), DIREZIONI.get(region, "Italia")
    held = holdings(found, post.readiness.assigned(), region)
    rows = []
    for module in MODULES:
        each = held[module.code]
        texts = (module.code, module.name, with_halves(each.assigned), each.listed, each.ready)
        missing = lines(NARROW_STRONG, str(each.missing or ""))
        if each.assigned or each.listed:
            rows.append([*(lines(NARROW, str(text)) for text in texts), missing])
    flow = begin(heading, now, field("TERRITORIO", zone))
    table(flow, "Moduli previsti dalla Scheda 16 e moduli in elenco", _HOLDINGS, rows)
    flow.add(remark("½ è un modulo formato da due Direzioni insieme. Pronti: entro 30 minuti."))
    return _printout(flow, heading, now, "Dotazione di moduli", _AS_HELD, Meter(progress))


def request(post: Post, id: str, progress: Progress = unwatched) -> Printout:
    kept = post.board.read().kept(ResourceRequestSet).get(id)
    if kept is None:
        raise Refused(_("In questa emergenza non c'è quella richiesta di risorse."))
    heading, now, asked = post.sheets.heading(), post.now(), kept.value
    flow = begin(heading, now, field("RICHIESTA DEL", times.full_label(kept.time)))
    scenario, wave = SCENARIO_NAMES[asked.scenario], WAVE_NAMES[asked.wave]
    people = field("UNITÀ NEI MODULI", str(asked.people))
    flow.add(boxes([field("SCENARIO", scenario), field("ONDATA", wave), people]))
    rows = (
        [
            lines(STRONG, str(each.count)),
            lines(STRONG, each.what if each.name else NONE),
            lines(BODY, each.name or each.what),
            lines(BODY, str(each.people or NONE)),
        ]
        for each in asked.wanted
    )
    table(flow, "Risorse richieste", _WANTED, rows)
    if asked.notes:
        block(flow, "Note", [strip((WIDTH,), [lines(BODY, asked.notes)])])
    flow.gap()
    signed = [*field("REGISTRATA DA", kept.by), Span("", STRONG), BLANK._replace(text="Firma")]
    flow.add(boxes([field("INVIATA A", ", ".join(asked.sent_to) or NONE), signed]))
    status = "Riepilogo senza sigillo: fanno fede i fogli firmati."
    return _printout(flow, heading, now, "Richiesta di risorse", status, Meter(progress))


def _module(module: ReadyModule) -> Cells:
    card = module.card
    if module.sent:
        why = f"Inviato: {module.sent.to}, {times.full_label(module.sent.time)}"
    elif module.crew_away_with:
        why = f"Equipaggio partito con {', '.join(module.crew_away_with)}"
    else:
        why = "Manca: " * bool(card.unmet) + "; ".join(CONDITIONS[each] for each in card.unmet)
    level = Span(LEVEL_LABELS[module.effective], NARROW_STRONG if module.ready else NARROW)
    return [
        lines(NARROW_STRONG, module.name)
        + lines(SMALL, module.type * (module.type not in module.id)),
        lines(NARROW, COMANDI[module.comando].name),
        [level, *lines(SMALL, why, card.notes)],
        lines(NARROW, str(module.people)),
        lines(NARROW, card.crew),
        lines(NARROW, times.full_label(module.told.time)),
    ]


def _heading(post: Post, found: ReadinessBoard) -> Heading:
    """Readiness needs no emergency, and the real one must not bear an exercise's name."""
    emergency = post.status().emergency
    if emergency and not emergency.closed:
        return post.sheets.heading()
    return Heading("Nessuna in corso", "", post.membership.seat().post_name, found.exercise)


def _printout(
    flow: Flow, heading: Heading, now: int, name: str, status: str, meter: Meter
) -> Printout:
    identity = f"{name} – stampa del {times.full_label(now)}"
    frame(heading, name.upper(), identity, status).put_on(flow.pages)
    file = pdf_name(heading, name.lower(), f"{times.local(now):%Y-%m-%d %H%M}")
    return Printout(file, write_pages(name, flow.pages, meter))
