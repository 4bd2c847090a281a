"""How a link is doing."""

from enum import StrEnum

from msgspec import Struct

from app.domain.language import _
from app.domain.signals import Protocol


class State(StrEnum):
    OFF = "off"
    CONNECTING = "connecting"
    """The first try only: a link that keeps trying stays `DOWN`."""
    UP = "up"
    SILENT = "silent"
    """The port is open, and the radio does not answer."""
    DOWN = "down"


class LinkState(Struct, frozen=True):
    name: str
    protocol: Protocol
    state: State
    cause: str = ""
    """In the operator's words. A link that is up may have a remark here."""
    since: int = 0
    last_frame: int | None = None
    """To the second."""
    place: str = ""
    """The port or address in use."""
    proven: bool = False
    """The radio answers or, where none is asked, has been heard in the last ten minutes."""
    temporary: bool = False

    @property
    def is_lost(self) -> bool:
        return self.state in (State.SILENT, State.DOWN)

    @property
    def label(self) -> str:
        """An open port is not called connected until a radio has been heard on it."""
        return {
            State.OFF: _("Spento"),
            State.CONNECTING: _("In connessione"),
            State.UP: _("Collegato") if self.proven else _("In ascolto"),
            State.SILENT: _("Radio muta"),
            State.DOWN: _("Interrotto"),
        }[self.state]


class Reading(Struct, frozen=True):
    """All the saved links at one moment."""

    links: tuple[LinkState, ...] = ()
    clock_ahead: int | None = None
    """Of the van's GPS, in milliseconds, if that has just told the time."""
