"""The weekly check on paper: the printer's test page, and the report to sign."""

from app import __version__
from app._files import safe_name
from app.domain import times
from app.domain.checkup import (
    CONDITIONS,
    EQUIPMENT,
    VERDICTS,
    Check,
    Checkup,
    Condition,
    Tick,
    Verdict,
)
from app.domain.progress import unwatched
from app.reports._layout1 import BLANK, EXERCISE, STRONG, WIDTH, Flow, Frame, Span, field, strip
from app.reports._layout1 import subject as side_by_side
from app.reports._marks import Style
from app.reports._meter import Meter
from app.reports._paper import NARROW, NARROW_STRONG, NONE, Cells, block, boxes, lines, table
from app.reports._pdfium import Document
from app.reports._writer import write_pages
from app.reports.jobs import Printout

_CHECKS = {"Prova": 128, "Esito": 70, "Che cosa è risultato, che cosa fare": 314}
_EQUIPMENT = {"Dotazione": 236, "Esito": 86, "Note": 190}
_SAMPLE = "Unità, perché, così, può, più: ÀÈÉÌÒÙ 0123456789"
_SIZES = (6, 8, 10, 14, 18)
_DARK = bytes(range(128))
_LEAST_INK = 1000


def trial_page(now: int, code: str) -> Printout:
    flow, when = Flow(), times.full_label(now)
    flow.add(boxes([field("STAMPATA IL", when), field("CODICE DELLA PROVA", code)]))
    samples = [[[Span(_SAMPLE, Style(size, size + 4))]] for size in _SIZES]
    block(flow, "Ogni riga deve leggersi per intero", [strip((WIDTH,), each) for each in samples])
    status = "Se leggi anche questa riga e i bordi sono interi, il diario si stamperà bene."
    Frame("PAGINA DI PROVA", f"Campale {__version__}", [], when, status).put_on(flow.pages)
    content = write_pages("Pagina di prova", flow.pages, Meter(unwatched))
    return Printout("Pagina di prova.pdf", content)


def reads_back(content: bytes, code: str) -> bool:
    """Whether a trial page has its words, and draws as more than blank paper."""
    with Document(content) as document:
        text, pixels = document.text(0), document.render(0, 1).pixels
    ink = len(pixels) - len(pixels.translate(None, _DARK))
    return code in text and _SAMPLE in text and ink > _LEAST_INK


def report(checkup: Checkup, *, exercise: bool = False) -> Printout:
    """In the invented exercise the checks say nothing of the real record, and the page says so."""
    flow, when = Flow(), times.full_label(checkup.time)
    outcome = "Nessun guasto" if checkup.ok else "CON GUASTI"
    heading = [
        field("POSTO DI COMANDO", checkup.post or "non configurato"),
        field("POSTAZIONE", checkup.seat or NONE),
        field("DATA E ORA", when),
        field("ESITO", outcome),
    ]
    flow.add(strip((220, 72, 115, 105), heading, weight=1))
    table(flow, "Prove eseguite da Campale", _CHECKS, map(_check, checkup.checks))
    ticks = {each.item: each for each in checkup.ticks}
    rows = (_item(name, ticks.get(item)) for item, name in EQUIPMENT.items())
    table(flow, "Dotazioni del modulo ICT, controllate dall'operatore", _EQUIPMENT, rows)
    flow.gap()
    signing = [Span("", STRONG), BLANK._replace(text="Firma")]
    signers = {"ESEGUITO DA": checkup.operator, "VISTO DEL RESPONSABILE": ""}
    cells = [field(role, name) + signing for role, name in signers.items()]
    flow.add(strip((WIDTH // 2, WIDTH // 2), cells, weight=1))
    Frame(
        "COLLAUDO PERIODICO (SCHEDA 18)",
        side_by_side(checkup.post, checkup.seat, f"Campale {__version__}"),
        [EXERCISE] if exercise else [],
        f"Collaudo del {when}",
        "I guasti vanno segnalati subito alla DCRLS, con questo rapporto.",
    ).put_on(flow.pages)
    name = f"Collaudo {checkup.seat} {times.local(checkup.time):%Y-%m-%d %H%M}.pdf"
    content = write_pages("Collaudo periodico", flow.pages, Meter(unwatched))
    return Printout(safe_name(" ".join(name.split())), content)


def _check(check: Check) -> Cells:
    verdict, failed = VERDICTS[check.verdict], check.verdict is Verdict.FAILED
    style = NARROW_STRONG if failed or check.verdict is Verdict.WARNING else NARROW
    return [
        [Span(check.recorded_title, NARROW_STRONG)],
        [Span(verdict.upper() if failed else verdict, style)],
        lines(NARROW, check.detail) + lines(NARROW_STRONG, check.advice),
    ]


def _item(name: str, tick: Tick | None) -> Cells:
    """One that was not tried is left blank, to be filled in by hand."""
    if tick is None:
        return [[Span(name, NARROW)], [], []]
    condition, faulty = CONDITIONS[tick.condition], tick.condition is Condition.FAULTY
    said = Span(condition.upper(), NARROW_STRONG) if faulty else Span(condition, NARROW)
    return [[Span(name, NARROW)], [said], lines(NARROW, tick.note)]
