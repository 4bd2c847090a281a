"""The boxes that open and close a sheet. Whatever is not known is left dotted, for a pen."""

from collections.abc import Sequence

from msgspec import Struct

from app.domain.sheets import Signature
from app.reports._layout1._cells import BLANK, BODY, LABEL, SMALL, VALUE, band, field
from app.reports._layout1._flow import THICK, WIDTH, Span, Strip, strip
from app.reports._marks import Style

_HALVES = (WIDTH // 2, WIDTH // 2)
_ENDINGS = {
    "closure": "Fine",
    "handover": "Cambio turno",
    "midnight": "Cambio giorno",
    "lead-change": "Cambio responsabile funzione",
}
_ROOM_ROLES = {
    "outgoing": "RESPONSABILE DI SALA USCENTE",
    "incoming": "RESPONSABILE DI SALA SUBENTRANTE",
}
_END_TIME = "ORARIO DI FINE/CAMBIO TURNO/CAMBIO GIORNO/CAMBIO RESPONSABILE FUNZIONE"
_COMMAND = "FIRMATO DAL RESPONSABILE DELLA FUNZIONE COMANDO"
_VIGILIA = "REGISTRATO SUL REGISTRO INTERNO DI VIGILIA"
_CHOICES = Style(9, 13)


class Particulars(Struct, frozen=True):
    """What the boxes say, as text."""

    emergency: str = ""
    codem: str = ""
    post: str = ""
    day: str = ""
    number: str = ""
    room_lead: str = ""
    command_lead: str = ""
    started: str = ""
    ended: str = ""
    ending: str = ""
    notes: str = ""
    signatures: Sequence[Signature] = ()
    signed: str = ""


def heading_rows(sheet: Particulars) -> list[Strip]:
    when = [
        field("DIARIO DI SALA DEL GIORNO", sheet.day),
        field("ORARIO DI INIZIO", sheet.started),
        field("CODICE EMERGENZA", sheet.codem),
        field("FOGLIO N.", sheet.number),
    ]
    who = [field("POSTO DI COMANDO", sheet.post), field("RESPONSABILE DI SALA", sheet.room_lead)]
    return [
        strip((WIDTH,), [field("EMERGENZA", sheet.emergency)], weight=THICK),
        strip((134, 122, 152, 104), when, weight=THICK),
        strip(_HALVES, who, weight=THICK),
    ]


def closing_rows(sheet: Particulars) -> list[Strip]:
    which = [
        field("EMERGENZA", sheet.emergency),
        field("CODICE EMERGENZA", sheet.codem),
        field("FOGLIO N.", sheet.number),
    ]
    choices = "     ".join(
        f"{'☒' if ending == sheet.ending else '☐'} {name}" for ending, name in _ENDINGS.items()
    )
    when = [
        field("DIARIO DI SALA DEL GIORNO", sheet.day),
        [*field(_END_TIME, sheet.ended), Span(choices, _CHOICES)],
    ]
    rows = [band("CHIUSURA DEL FOGLIO"), strip((256, 152, 104), which), strip((134, 378), when)]
    if sheet.notes:
        notes = [Span("NOTE PER IL PASSAGGIO DI CONSEGNE", LABEL), Span(sheet.notes, BODY)]
        rows.append(strip((WIDTH,), [notes]))
    room = [[Span(label, LABEL), *_signed(sheet, role)] for role, label in _ROOM_ROLES.items()]
    if present := [cell for cell in room if len(cell) > 1]:
        rows.append(strip(_HALVES if len(present) == 2 else (WIDTH,), present))
    for_pen = [Span(sheet.command_lead, VALUE), BLANK._replace(text="Firma")]
    command = [Span(_COMMAND, LABEL), *(_signed(sheet, "command") or for_pen)]
    vigilia = [Span(_VIGILIA, LABEL), Span("", VALUE), BLANK._replace(text="al n.")]
    return [*rows, strip(_HALVES, [command, vigilia])]


def _signed(sheet: Particulars, role: str) -> list[Span]:
    spans = []
    for signature in sheet.signatures:
        if signature.role.value != role:
            continue
        if signature.override:
            how = "Firma in deroga"
        else:
            how = "Firma confermata con PIN" if signature.pin else "Firma senza PIN"
        spans += [
            Span(signature.name, VALUE),
            Span(f"{how} – {sheet.signed}" if sheet.signed else how, SMALL),
        ]
        if signature.override:
            spans.append(Span(f"Motivo della deroga: {signature.override}", SMALL))
    return spans
