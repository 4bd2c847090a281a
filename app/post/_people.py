"""The list of people. Its diario lines speak of them by number only."""

import secrets

from msgspec.structs import replace

from app.domain import _board_wording as say
from app.domain._intervention_fold import person_number
from app.domain._merging import given, only
from app.domain.board import Board, Done
from app.domain.language import _
from app.domain.people import (
    Details,
    DetailsSet,
    Person,
    PersonAdded,
    PersonEdited,
    PersonRecord,
    PersonState,
    Situation,
)
from app.domain.records import Record
from app.domain.text import fold
from app.domain.worklists import find_intervention, find_person
from app.post._board import MOMENT, Boards
from app.post._board_input import clean_details, edited

_MISSING = Situation()


class People:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards

    def add(
        self, details: Details, situation: Situation = _MISSING, *, time: int | None = None
    ) -> Done[Person]:
        """Nothing is required: a person may be counted before anyone knows who they are."""
        with self._boards._desk() as desk:
            details, situation = clean_details(details), _checked(desk.board, situation)
            time = desk.when(time)
            for other in _namesakes(desk.board, details.name):
                message = _("In elenco c'è già una persona con questo nome: {number}.")
                desk.warnings.append(message.format(number=other.number))
                same = (other.details, other.situation) == (details, situation)
                if same and abs(time - other.time) <= MOMENT:
                    return desk.done(other)
            id, tag = secrets.token_hex(16), desk.book.seat.tag
            serial = desk.fold.next_serial(PersonRecord, tag)
            records: list[Record] = [PersonAdded(id, time, desk.by, tag, serial, situation)]
            if fields := given(details):
                records.append(DetailsSet(desk.fold.subject_for(id), details, fields))
            text = f"Registrata la persona {person_number(tag, serial)}: {say.situation(situation)}"
            desk.write(say.sentences(text, _where(desk.board, situation)), *records, time=time)
        return desk.done(desk.after.people[id])

    def edit(
        self,
        person: str,
        *,
        details: Details | None = None,
        situation: Situation | None = None,
        seen: Person | None = None,
        time: int | None = None,
    ) -> Done[Person]:
        """Only what differs from `seen`, by default the person as they now are, is recorded."""
        with self._boards._desk() as desk:
            old, time = find_person(desk.board, person), desk.when(time)
            seen = seen or old
            new, moved = edited(
                old.situation,
                situation or seen.situation,
                seen.situation,
                lambda s: _checked(desk.board, s),
            )
            told, fields = edited(old.details, details or seen.details, seen.details, clean_details)
            records: list[Record] = []
            said = [f"Persona {old.number}"]
            if moved:
                records.append(PersonEdited(old.id, time, desk.by, only(new, moved), moved))
                said = [f"{said[0]}: {say.situation(new)}", _where(desk.board, new)]
            if fields:
                records.append(
                    DetailsSet(desk.fold.subject_for(old.id), only(told, fields), fields)
                )
                said.append("Aggiornati i dati personali")
            if records:
                desk.write(say.sentences(*said), *records, time=time)
        return desk.done(desk.after.people[old.id])

    def erase(self, person: str, reason: str) -> Done[Person]:
        """Their details go for good. They still count, by state and intervention."""
        with self._boards._desk() as desk:
            old = find_person(desk.board, person)
            text = f"Persona {old.number}: cancellati i dati personali."
            desk.erase(text, desk.fold.subjects_to_erase(old.id), reason)
        return desk.done(desk.after.people[old.id])

    def erase_all(self, reason: str) -> Done[int]:
        """The details of every caller and person that this seat holds. Returns of how many."""
        with self._boards._desk() as desk:
            subjects = desk.fold.subjects_held()
            whose = say.counted(len(subjects), "persona", "persone")
            text = f"Cancellati tutti i dati personali dei richiedenti e dell'elenco ({whose})."
            desk.erase(text, subjects, reason)
        return desk.done(len(subjects))


def _checked(board: Board, situation: Situation) -> Situation:
    at = find_intervention(board, situation.intervention).id if situation.intervention else ""
    return replace(situation, state=PersonState(situation.state), intervention=at)


def _where(board: Board, situation: Situation) -> str:
    at = board.interventions.get(situation.intervention)
    # Its address is left out: it would be where this person lives.
    return f"Intervento {at.number}" if at else ""


def _namesakes(board: Board, name: str) -> list[Person]:
    words = sorted(fold(name).split())
    people = board.people.values() if words else ()
    return [each for each in people if sorted(fold(each.details.name).split()) == words]
