"""Opening, describing and closing emergencies, and staffing their functions."""

import secrets
from collections.abc import Mapping

from app.domain.codem import parse_codem
from app.domain.emergencies import (
    ALERT_NAMES,
    LEVEL_NAMES,
    Alert,
    Emergency,
    EmergencyOpened,
    EmergencySet,
    Level,
)
from app.domain.errors import Refused
from app.domain.functions import FunctionSet
from app.domain.language import _
from app.domain.neighbours import checked_upper
from app.domain.sheets import Ending, SheetCut
from app.domain.text import clean_name, fold
from app.post._composing import Composer
from app.post._logbook import Logbook, OwnLogbook, all_emergencies, find_emergency, own_emergencies
from app.post._operators import enrol
from app.store import _entries, _facts
from app.store._store import Store


class Emergencies:
    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self) -> list[Emergency]:
        with self._store.reading() as reader:
            return all_emergencies(reader)

    def own(self) -> list[Emergency]:
        """This post's. Other posts' are read through `Post.neighbours`, without leaving it."""
        with self._store.reading() as reader:
            return own_emergencies(reader)

    def current(self) -> Emergency:
        with self._store.reading() as reader:
            return Logbook(reader).emergency

    def open(
        self,
        name: str,
        codem: str = "",
        *,
        exercise: bool = False,
        alert: Alert = Alert.S2,
        level: Level | None = None,
    ) -> Emergency:
        """Make it current. One with the same CODEM (or, with none, the same name) is joined."""
        name = clean_name(name, _("Nome dell'emergenza"), required=True)
        codem = _checked(codem)
        _check_level(alert, level)
        with self._store.writing() as writer:
            seat = writer.seat
            for each in all_emergencies(writer):
                same = (each.post, each.exercise, each.codem) == (seat.post, exercise, codem)
                if same and (codem or (fold(each.name) == fold(name) and not each.closed)):
                    writer.state.emergency = each.id
                    return each
            scope = writer.state.emergency = secrets.token_hex(16)
            writer.append(
                scope,
                EmergencyOpened(seat.post, seat.post_name, exercise, writer.now),
                EmergencySet(name, codem, alert, level, room_lead=writer.state.operator),
            )
            return Logbook(writer).emergency

    def select(self, id: str) -> Emergency:
        with self._store.writing() as writer:
            emergency = find_emergency(writer, id)
            if emergency is None:
                raise Refused(_("«{id}» non è un'emergenza di questo PC.").format(id=id[:40]))
            writer.state.emergency = emergency.id
            return emergency

    def update(
        self,
        *,
        name: str | None = None,
        codem: str | None = None,
        alert: Alert | None = None,
        level: Level | None = None,
        under: str | None = None,
    ) -> Emergency:
        """Change what is given. Each change is also a line in the diario.

        `under` is the CODEM above this one, or empty. A new CODEM that cannot be under it ends
        the link.
        """
        if name is not None:
            name = clean_name(name, _("Nome dell'emergenza"), required=True)
        codem = None if codem is None else _checked(codem)
        with self._store.writing() as writer:
            book = OwnLogbook(writer)
            old = book.emergency
            _check_level(alert or old.alert, level)
            under = _upper(old, old.codem if codem is None else codem, under)
            if name not in (None, old.name):
                book.append(EmergencySet(name=name))
                book.note(f"L'emergenza «{old.name}» prende il nome «{name}».")
            if alert not in (None, old.alert) or level not in (None, old.level):
                book.append(EmergencySet(alert=alert, level=level))
                now = Logbook(writer).emergency
                reach = f", livello {LEVEL_NAMES[now.level]}" if now.level else ""
                book.note(f"Stato di allertamento: {ALERT_NAMES[now.alert]}{reach}.")
            if codem not in (None, old.codem):
                for scope in _labelled_together(book):
                    writer.append(scope, EmergencySet(codem=codem))
                book.note(
                    f"CODEM corretto da {old.codem} a {codem or 'nessuno'}."
                    if old.codem
                    else f"Assegnato il CODEM {codem}."
                )
            if under != old.under:
                # The server shows each scope by its own link.
                for scope in Logbook(writer).scopes:
                    writer.append(scope, EmergencySet(under=under))
                book.note(
                    f"Emergenza collegata al CODEM superiore {under}."
                    if under
                    else "Emergenza non più collegata a un CODEM superiore."
                )
            return Logbook(writer).emergency

    def set_functions(self, leads: Mapping[str, str]) -> Emergency:
        """Name each function's responsabile, adding functions that are new.

        Replacing a responsabile ends the open sheet, unless nobody has yet written on it.
        """
        with self._store.writing() as writer:
            book = OwnLogbook(writer)
            composer = Composer(book)
            changes = {}
            for typed, lead in leads.items():
                function = composer.function(clean_name(typed, _("Funzione"), required=True))
                name = enrol(writer, lead) if lead.strip() else ""
                if name != book.emergency.lead_of(function):
                    changes[function] = (book.emergency.lead_of(function), name)
            if changes:
                ends_sheet = any(old for old, _new in changes.values()) and _is_in_use(book)
                book.note(" ".join(_lead_change(f, *change) for f, change in changes.items()))
                if ends_sheet:
                    book.append(SheetCut(book.today, book.now, Ending.LEAD_CHANGE))
                book.append(*(FunctionSet(f, new) for f, (_old, new) in changes.items()))
            return Logbook(writer).emergency

    def close(self) -> Emergency:
        """End the last sheet, which waits for its signature. Later entries are a supplement."""
        with self._store.writing() as writer:
            book = OwnLogbook(writer)
            if book.emergency.closed:
                raise Refused(_("L'emergenza è già chiusa."))
            book.note("Emergenza chiusa.")
            book.append(SheetCut(book.today, book.now, Ending.CLOSURE), EmergencySet(closed=True))
            return Logbook(writer).emergency

    def reopen(self) -> Emergency:
        with self._store.writing() as writer:
            book = OwnLogbook(writer)
            if not book.emergency.closed:
                raise Refused(_("L'emergenza è già aperta."))
            book.append(EmergencySet(closed=False))
            book.note("Emergenza riaperta.")
            return Logbook(writer).emergency


def _labelled_together(book: Logbook) -> list[str]:
    """The scopes that came to this CODEM as the one in use did: opened with it, or from another.

    So a correction takes along every seat's scope, and leaves an emergency that a typo had joined.
    """
    labels: dict[str, list[str]] = {scope: [] for scope in book.scopes}
    for each in _facts.history(book.connection, "emergency", book.scopes):
        if each.field == "codem" and labels[each.scope][-1:] != [each.value]:
            labels[each.scope].append(each.value)
    came_from = labels[book.emergency.id][-2:-1]
    return [s for s in book.scopes if not book.emergency.codem or labels[s][-2:-1] == came_from]


def _checked(codem: str) -> str:
    return parse_codem(codem).code if codem.strip() else ""


def _upper(old: Emergency, codem: str, typed: str | None) -> str:
    if typed is not None:
        return checked_upper(codem, typed)
    try:
        return old.under if codem == old.codem else checked_upper(codem, old.under)
    except Refused:
        return ""


def _check_level(alert: Alert, level: Level | None) -> None:
    if level and alert is not Alert.S2:
        raise Refused(_("Il livello si indica solo per lo stato S2 emergenza."))


def _is_in_use(book: Logbook) -> bool:
    found = _entries.on_unsealed_sheet(book.connection, book.scopes, book.pagination.open)
    return any(not each.entry.automatic for each in found)


def _lead_change(function: str, old: str, new: str) -> str:
    if old and new:
        return f"Funzione {function}: {new} subentra a {old}."
    return f"Funzione {function}: " + (
        f"responsabile {new}." if new else f"{old} lascia l'incarico."
    )
