"""The people who are missing, found, rescued or evacuated."""

from collections import Counter
from functools import partial

from app.domain import worklists
from app.domain.board import Board
from app.domain.language import _
from app.domain.people import (
    DETAIL_LABELS,
    PERSON_STATE_NAMES,
    Details,
    Person,
    PersonState,
    Situation,
)
from app.ui._board import erasing, naming, request
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Editor, Input, Values, Work, draft_key
from app.ui._kit.controls import Area, Check, Choice, Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined
from app.ui._notices import Action
from app.ui._screen import Shell

_FORM = "person"


def _groups() -> dict[PersonState, str]:
    return {
        PersonState.MISSING: _("Disperse"),
        PersonState.FOUND: _("Ritrovate"),
        PersonState.RESCUED: _("Salvate"),
        PersonState.EVACUATED: _("Evacuate"),
        PersonState.DEAD: _("Decedute"),
    }


def _views() -> dict[str, View]:
    def among(state: PersonState | None, board: Board, _now: int) -> list[str]:
        found = [
            p for p in reversed(list(board.people.values())) if state in (None, p.situation.state)
        ]
        return [
            p.id for p in sorted(found, key=lambda p: p.situation.state is not PersonState.MISSING)
        ]

    everyone = View(
        _("Tutte"), partial(among, None), _("Nessuna persona. Ctrl+N aggiunge la prima.")
    )
    return {"all": everyone} | {s.value: View(n, partial(among, s)) for s, n in _groups().items()}


def _fields() -> dict[str, Input]:
    details: dict[str, Input] = {
        key: (Area if key == "notes" else Field)(_(label)) for key, label in DETAIL_LABELS.items()
    }
    states = [(naming.capital(_(name)), each.value) for each, name in PERSON_STATE_NAMES.items()]
    first = {key: details.pop(key) for key in ("name", "age")}
    where = {key: details.pop(key) for key in ("last_known_place", "destination")}
    situation: dict[str, Input] = {
        "state": Choice(_("Situazione"), states),
        "injured": Check(_("Ferita")),
    }
    return {
        **first,
        **situation,
        **where,
        "intervention": Field(_("Intervento"), "P1-0042"),
        **details,
    }


def _read(values: Values, tag: str) -> tuple[Details, Situation]:
    number = values["intervention"].partition(" · ")[0].strip()
    number = f"{tag}-{number}" if number.isdigit() else number
    situation = Situation(PersonState(values["state"]), bool(values["injured"]), number)
    return Details(**{key: values[key] for key in DETAIL_LABELS}), situation


class PeopleScreen(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, _("Persone"), _("Persona"), _views())

    def new(self, intervention: str = "") -> None:
        self._editor().begin(
            "",
            _("Nuova persona"),
            {"intervention": self._number(intervention)},
            lambda values: partial(self.desk.post.people.add, *_read(values, self._tag)),
        )

    def edit(self) -> None:
        def plan(values: Values) -> Work:
            details, situation = _read(values, self._tag)
            change = partial(self.desk.post.people.edit, old.id, seen=old)
            return partial(change, details=details, situation=situation)

        old = self._current
        values = {key: getattr(old.details, key) for key in DETAIL_LABELS} | {
            "state": old.situation.state,
            "injured": "yes" * old.situation.injured,
            "intervention": self._number(old.situation.intervention),
        }
        self._editor().begin(old.id, naming.person_name(old), values, plan)

    def print(self) -> None:
        self.print_order(_("Persone"), "PEOPLE", personal=True)

    def matching(self, board: Board, words: str) -> list[str]:
        return [each.id for each in worklists.search_people(board, words)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        person = board.people.get(key)
        return naming.person_item(board, person, now) if person else None

    def described(self, board: Board, key: str) -> str:
        return naming.person_text(board, board.people[key])

    def summarised(self, board: Board) -> str:
        counts = Counter(each.situation.state for each in board.people.values())
        return joined(*(f"{n}: {counts[s]}" for s, n in _groups().items() if counts[s]))

    def actions_for(self, key: str) -> list[Action]:
        actions = [Action(_("Aggiorna"), self.edit)]
        if self._current.details != Details():
            actions.append(Action(_("Cancella i dati personali"), self._erase))
        return actions

    def other_actions(self) -> list[Action]:
        return [
            Action(_("Stampa l'elenco"), self.print),
            Action(
                _("Stampa l'elenco senza nomi"), partial(self.print_order, _("Persone"), "PEOPLE")
            ),
            Action(_("Cancella tutti i dati personali…"), self._erase_all),
        ]

    @property
    def _current(self) -> Person:
        return self.desk.board.people[self.selected]

    @property
    def _tag(self) -> str:
        return self.desk.state.seat.tag if self.desk.state.seat else ""

    def _number(self, intervention: str) -> str:
        found = self.desk.board.interventions.get(intervention)
        return found.number if found else ""

    def _editor(self) -> Editor:
        note = _("Nel diario va solo il numero della persona, mai il nome.")
        editor = self.panels.editor(_FORM, _("Salva"), _fields, note)
        still_open = worklists.open_interventions(self.desk.board)
        editor.line("intervention").offer([joined(e.number, e.request.place) for e in still_open])
        return editor

    def _erase(self) -> None:
        erase = partial(self.desk.post.people.erase, self.selected)
        erasing.ask(self, self.heading.text(), erase, [draft_key(_FORM, self.selected)])

    def _erase_all(self) -> None:
        drafts = [draft_key(kind) for kind in (_FORM, request.EDIT, request.NEW)]
        erasing.ask(
            self, _("Tutte le persone e i richiedenti"), self.desk.post.people.erase_all, drafts
        )
