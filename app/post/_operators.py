"""Who works at the post, who is at this desk, and how they sign."""

import re
from contextlib import ExitStack

from app.domain.errors import PinRefused, Refused
from app.domain.language import _
from app.domain.posts import Operator, OperatorSet, PinChanged, Signer
from app.domain.sheets import Role, Signature
from app.domain.text import clean_name, fold
from app.post._logbook import OwnLogbook, find_emergency
from app.store import _facts
from app.store._pins import Pins
from app.store._store import Store, Writer


def enrol(writer: Writer, typed: str) -> str:
    """The operator's name as it is on record. A new name becomes an operator."""
    name = clean_name(typed, _("Nome"), required=True)
    for known in _facts.operator_names(writer.connection, writer.seat.post):
        if fold(known) == fold(name):
            return known
    writer.append(writer.seat.post, OperatorSet(name))
    return name


class Operators:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._pins = store.pins

    def all(self) -> list[Operator]:
        with self._store.reading() as reader:
            names = _facts.operator_names(reader.connection, reader.seat.post)
        with_pin = self._pins.among(names)
        return [Operator(name, name in with_pin) for name in names]

    def has_pin(self, name: str) -> bool:
        return self._pins.has(name)

    def add(self, name: str) -> str:
        with self._store.writing() as writer:
            return enrol(writer, name)

    def retire(self, name: str) -> None:
        """Take a name off the lists. What they wrote and signed stays theirs."""
        with self._store.writing() as writer:
            known = _facts.operator_names(writer.connection, writer.seat.post)
            if fold(name) not in map(fold, known):
                raise Refused(_("«{name}» non è tra gli operatori.").format(name=name))
            if fold(name) == fold(writer.state.operator):
                raise Refused(
                    _("Non si può togliere chi è alla postazione. Cambia prima operatore.")
                )
            writer.append(writer.seat.post, OperatorSet(enrol(writer, name), active=False))

    def take_desk(self, signer: Signer) -> str:
        """Make someone the author of what is written from now on."""
        _pin, override = _confirm(self._pins, signer)
        with self._store.writing() as writer:
            name = writer.state.operator = enrol(writer, signer.name)
            if override:
                _note(writer, f"{name} prende la postazione senza PIN: {override}")
            return name

    def set_pin(self, signer: Signer, new_pin: str) -> None:
        """Set, change or (with an empty one) remove a PIN. `signer` proves the old one."""
        if new_pin and not re.fullmatch(r"[0-9]{4,12}", new_pin):
            raise Refused(_("Il PIN deve avere da 4 a 12 cifre."))
        _pin, override = _confirm(self._pins, signer)
        with ExitStack() as undo, self._store.writing() as writer:
            name = enrol(writer, signer.name)
            changed = PinChanged(name, writer.state.operator, not new_pin, override)
            writer.append(writer.seat.post, changed)
            if override:
                _note(writer, f"PIN di {name} sostituito senza quello vecchio: {override}")
            undo.enter_context(self._pins.changed(name, new_pin))


def signature_of(pins: Pins, role: Role, signer: Signer) -> Signature:
    pin, override = _confirm(pins, signer)
    return Signature(role, clean_name(signer.name, _("Nome"), required=True), pin, override)


def _confirm(pins: Pins, signer: Signer) -> tuple[bool, str]:
    """Whether a PIN was checked, or else the reason given for going without."""
    name = clean_name(signer.name, _("Nome"), required=True)
    has_pin = pins.has(name)
    if has_pin and signer.pin and pins.matches(name, signer.pin):
        return True, ""
    override = clean_name(signer.override, _("Motivo"))
    if has_pin and not override:
        message = (
            _("Il PIN di {name} non è corretto. Riprova, o indica il motivo per farne a meno.")
            if signer.pin
            else _("Serve il PIN di {name}, oppure il motivo per farne a meno.")
        )
        raise PinRefused(message.format(name=name))
    return False, override


def _note(writer: Writer, text: str) -> None:
    emergency = find_emergency(writer, writer.state.emergency)
    if emergency and emergency.post == writer.seat.post:
        OwnLogbook(writer).note(text)
