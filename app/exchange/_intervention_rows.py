"""An intervention from a row, and a row from an intervention."""

import re
from collections.abc import Callable
from contextlib import suppress

from app.domain import times
from app.domain.board import Board
from app.domain.errors import Refused
from app.domain.interventions import (
    FIELD_LABELS,
    PRIORITY_NAMES,
    STATE_NAMES,
    Caller,
    ImportedIntervention,
    Intervention,
    Outcome,
    Priority,
    Request,
    State,
)
from app.domain.language import _
from app.domain.text import fold
from app.domain.worklists import squad_names_of
from app.exchange import _cells
from app.exchange._board_columns import HISTORY
from app.exchange._moments import instant, read_time
from app.exchange._points import point_of
from app.exchange._records import Row, Value
from app.post import places
from app.post._board import MAX_NOTE

_STATES = {
    State.WAITING: "attesa aperto aperta dafare daassegnare open pending",
    State.ASSIGNED: "assegnata",
    State.ON_SCENE: "incorso inprogress",
    State.SUSPENDED: "sospesa",
    State.CONCLUDED: "conclusa chiuso chiusa terminato completato closed done completed",
    State.TRANSFERRED: "trasferito trasferita",
    State.CANCELLED: "annullata canceled",
}
_PRIORITIES = {
    Priority.URGENT: "alta rosso high",
    Priority.ORDINARY: "ordinario media normale medium normal",
    Priority.DEFERRABLE: "bassa low",
}
_STAMPS = ("departed", "arrived", "closed")
_OUR_ID = re.compile(r"[0-9a-f]{32}")


def read_intervention(
    row: Row, when: _cells.Times, codem: str, warnings: list[str]
) -> ImportedIntervention:
    def count(key: str) -> int:
        return _cells.count(row[key], _(FIELD_LABELS[key])) or 0

    priority = _cells.choice(row["priority"], PRIORITY_NAMES, _PRIORITIES, _("Priorità"))
    request = Request(
        type=str(row["type"]),
        priority=priority or Priority.ORDINARY,
        comune=_comune(row),
        locality=str(row["locality"]),
        address=_address(row),
        point=point_of(row, warnings),
        description=str(row["description"]),
        involved=count("involved"),
        so115=_cells.identifier(row["so115_number"]),
        notes=_notes(row, codem, warnings),
    )
    return ImportedIntervention(
        row.line,
        request,
        when.of(row, warnings),
        _cells.choice(row["status"], STATE_NAMES, _STATES, _("Stato")),
        Outcome(str(row["outcome"]), *map(count, ("rescued", "injured", "dead", "evacuated"))),
        Caller(str(row["caller"]), _cells.phone(row["phone"], warnings)),
        _number(row),
    )


def intervention_row(
    each: Intervention, board: Board, stamp: Callable[[int | None], Value], *, coded: bool
) -> dict[str, Value]:
    """With `coded`, choices are the words that scripts use, and not their Italian names."""
    request, outcome, point = each.request, each.outcome, each.request.point
    return {
        "number": each.number,
        "time": stamp(each.time),
        "so115_number": request.so115,
        "type": request.type,
        "priority": request.priority.value if coded else PRIORITY_NAMES[request.priority],
        "status": each.state.value if coded else STATE_NAMES[each.state],
        "comune": request.comune,
        "locality": request.locality,
        "address": request.address,
        "lat": point.lat if point else None,
        "lon": point.lon if point else None,
        "description": request.description,
        "involved": request.involved,
        "outcome": outcome.text,
        "rescued": outcome.rescued,
        "injured": outcome.injured,
        "dead": outcome.dead,
        "evacuated": outcome.evacuated,
        "notes": request.notes,
        "caller": each.caller.name,
        "phone": each.caller.phone,
        "codem": each.codem,
        "squads": "; ".join(squad_names_of(board, each)),
        "departed": stamp(each.departed_at),
        "arrived": stamp(each.arrived_at),
        "closed": stamp(each.closed_at),
        "transferred_to": each.transferred_to,
        "reason": each.reason,
        "report_done": each.report_done or None,
        "id": each.id,
    }


def _number(row: Row) -> str:
    """Every post has a P1-0001, so where there is an id, that says whether the row is ours."""
    return str(row["id"] if _OUR_ID.fullmatch(row["id"]) else row["number"])


def _address(row: Row) -> str:
    street, number = str(row["address"]), _cells.identifier(row["house_number"])
    ending = rf"(?<!\w){re.escape(fold(number[:40]))}(?!\w)"
    # «Via 4 Novembre» has a 4 that is not its house number.
    repeated = re.search(ending + r"(?! [a-z]{4})", fold(street))
    return street if not number or repeated else f"{street} {number}".strip()


def _comune(row: Row) -> str:
    """With its province, where that tells it from another of the same name."""
    name, province = str(row["comune"]), row["province"]
    if name and province and len(homonyms := places.find(name)) > 1:
        codes = {province.upper(), *(each.province for each in places.find(province))}
        if found := [each for each in homonyms if each.province in codes]:
            return f"{found[0].name} ({found[0].province})"
    return name


def _notes(row: Row, codem: str, warnings: list[str]) -> str:
    """This enters the record, so it is never translated."""
    told = {"Numero": row["number"], "ID": "" if _OUR_ID.fullmatch(row["id"]) else row["id"]}
    told |= {column.italian: _normal(column.key, row[column.key]) for column in HISTORY}
    if row["codem"] == codem:
        del told["CODEM"]
    history = "; ".join(f"{label}: {text}" for label, text in told.items() if text)
    notes = f"{row['notes']}\nNel file di origine – {history}".lstrip()
    if history and len(notes) > MAX_NOTE:
        warnings.append(_("numero, squadre e orari di origine non stanno nelle note."))
    return notes if history and len(notes) <= MAX_NOTE else str(row["notes"])


def _normal(key: str, cell: str) -> str:
    """The same from every format, so that a second export of a row is seen to be a repeat."""
    if key in _STAMPS and cell:
        with suppress(Refused):
            moment = read_time(cell)
            if moment.day and moment.clock is not None:
                return times.full_label(instant(moment.day, moment))
    return "sì" if cell == "true" else cell
