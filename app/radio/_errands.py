"""How a command has the window send for it, since the window holds the links."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec
from msgspec import Struct

from app._files import explained, make_private_folder, write_file
from app.domain import times
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.signals import Delivery

if TYPE_CHECKING:
    from app.radio.service import Service

_FRESH = 10 * times.SECOND
"""An errand that a killed command left behind must not go on the air hours later."""


class Errand(Struct, frozen=True):
    time: int
    to: str | None
    """For a text, a squad or None for all. For a status, a radio."""
    content: str | int


class Receipt(Struct, frozen=True):
    id: str = ""
    """Of the text, or the status's ticket."""
    delivery: Delivery = Delivery.QUEUED
    """Of a status: the board follows a text's."""
    cause: str = ""
    """With no `id`, why it was refused."""


def send_errand(service: "Service", errand: Errand) -> str:
    if isinstance(errand.content, int):
        return service.send_status(errand.to or "", errand.content)
    return service.send_text(errand.to, errand.content).id


class Left:
    """The command's side. Whoever deletes the errand's file owns it, so it is done once at most."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def withdraw(self) -> bool:
        """False if the window has taken it, or may yet."""
        return _deleted(self._path)

    def receipt(self) -> Receipt | None:
        with suppress(OSError, msgspec.DecodeError):
            return msgspec.json.decode(_receipt(self._path).read_bytes(), type=Receipt)
        return None


@contextmanager
def leave(folder: Path, errand: Errand) -> Iterator[Left]:
    path = folder / f"{secrets.token_hex(8)}.errand"
    try:
        content = msgspec.json.encode(errand)
    except UnicodeError:  # A shell may pass bytes that are no text.
        raise Refused(_("Il testo contiene caratteri non validi.")) from None
    with explained(folder):
        make_private_folder(folder)
        write_file(path, content, private=True)
    try:
        yield Left(path)
    finally:
        _deleted(path)
        _deleted(_receipt(path))


class Runner:
    """The window's side."""

    def __init__(self, folder: Path, service: "Service") -> None:
        self._folder, self._service = folder, service
        self._awaited: dict[Path, str] = {}

    def look(self, now: int) -> None:
        with suppress(OSError, CampaleError):
            for path in list(self._folder.glob("*.errand")):
                self._run(path, now)
            for path, ticket in list(self._awaited.items()):
                delivery, cause = self._service.delivery(ticket)
                if not _receipt(path).exists():
                    del self._awaited[path]
                elif delivery is not Delivery.QUEUED:
                    del self._awaited[path]
                    _answer(path, Receipt(ticket, delivery, cause))

    def _run(self, path: Path, now: int) -> None:
        try:
            errand = msgspec.json.decode(path.read_bytes(), type=Errand)
        except msgspec.DecodeError:
            errand = None
        if not _deleted(path) or errand is None or abs(now - errand.time) > _FRESH:
            return
        try:
            receipt = Receipt(send_errand(self._service, errand))
        except CampaleError as error:
            receipt = Receipt(cause=str(error))
        _answer(path, receipt)
        if receipt.id and isinstance(errand.content, int):
            self._awaited[path] = receipt.id


def _receipt(errand: Path) -> Path:
    return errand.with_suffix(".receipt")


def _answer(errand: Path, receipt: Receipt) -> None:
    write_file(_receipt(errand), msgspec.json.encode(receipt), private=True)


def _deleted(path: Path) -> bool:
    with suppress(OSError):
        path.unlink()
        return True
    return False
