"""One seat's data folder, and every verb that acts on it."""

import os
import re
import secrets
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Self

from msgspec import Struct
from msgspec.structs import replace

from app.domain import times
from app.domain.emergencies import Emergency, EmergencySet
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.log import Event, Header, MalformedEvent
from app.domain.posts import Seat
from app.domain.text import clean_name, fold
from app.post._board import Boards
from app.post._care import Care
from app.post._changes import Changes, Mark, changes_since
from app.post._diario import Diario
from app.post._dispatches import Dispatches
from app.post._emergencies import Emergencies
from app.post._health import Health
from app.post._interventions import Interventions
from app.post._logbook import all_emergencies, find_emergency
from app.post._membership import Membership
from app.post._neighbours import Neighbours
from app.post._operators import Operators, enrol
from app.post._people import People
from app.post._radio import Radio
from app.post._readiness import Readiness
from app.post._receiving import acknowledge
from app.post._replica import Replica
from app.post._settings import Settings, speak
from app.post._sheets import Sheets
from app.post._squads import Squads
from app.post._transit import Files, Notes
from app.post._window_lock import WindowLock
from app.store import _events
from app.store._folder import DataFolder
from app.store._json_file import JsonFile
from app.store._store import Store
from app.store._trust import authentic
from app.store._verification import fork_warnings, set_aside_warnings

if TYPE_CHECKING:
    from app.post._activities import Activities
    from app.post._alerts import Alerts
    from app.post._areas import Areas
    from app.post._channels import Channels
    from app.post._contacts import Contacts
    from app.post._meetings import Meetings
    from app.post._mobilisation import Mobilisation
    from app.post._resources import Resources
    from app.post._runs import Runs
    from app.post._situation import Situations
    from app.post._zone import RedZone

_CLOCK_SLACK = 5 * times.MINUTE
_EARLIEST_DAY = date(2026, 1, 1)


def default_folder() -> Path:
    """`CAMPALE_DATA`, or the user's local (never roaming) data folder."""
    from platformdirs import user_data_path

    return Path(os.environ.get("CAMPALE_DATA") or user_data_path("campale", appauthor=False))


def system_clock() -> int:
    return min(max(time.time_ns() // 1_000_000, 0), times.LAST_INSTANT - 2 * times.DAY)


class Status(Struct, frozen=True):
    seat: Seat | None
    operator: str
    emergency: Emergency | None


class LogTrouble(Struct, frozen=True):
    text: str
    repairable: bool
    """A repair does nothing for a fork, or for an event that is set aside."""


class Post:
    """Safe to use from several threads, and beside other processes on the same folder.

    Nothing is opened until it is needed, so `care` can repair a store that no longer opens.
    """

    def __init__(
        self, folder: Path, *, clock: Callable[[], int] = system_clock, use_keyring: bool = True
    ) -> None:
        self.folder = DataFolder(folder)
        self.now = clock
        self._store = Store(self.folder, clock, use_keyring=use_keyring)
        self._window = WindowLock(self.folder)
        self._settings = JsonFile(self.folder.settings, Settings, Settings)
        self._drafts = JsonFile(self.folder.drafts, dict[str, str], dict)
        self.diario = Diario(self._store)
        self.emergencies = Emergencies(self._store)
        self.operators = Operators(self._store)
        self.sheets = Sheets(self._store)
        self.board = Boards(self._store)
        self.squads = Squads(self.board)
        self.interventions = Interventions(self.board)
        self.people = People(self.board)
        self.neighbours = Neighbours(self._store)
        self.dispatches = Dispatches(self._store, self.board)
        self.radio = Radio(self._store, self.board)
        self.readiness = Readiness(self._store)
        self.replica = Replica(self._store)
        self.membership = Membership(self._store)
        self.files = Files(self._store)
        self.notes = Notes(self._store)
        self.health = Health(self._store, self.board, self.settings)
        self.care = Care(self._store, self._window, self.settings)

    # The first frame needs none of these. They hold no state, so two threads may each make one.

    @cached_property
    def channels(self) -> "Channels":
        from app.post._channels import Channels

        return Channels(self._store)

    @cached_property
    def areas(self) -> "Areas":
        from app.post._areas import Areas

        return Areas(self.board)

    @cached_property
    def meetings(self) -> "Meetings":
        from app.post._meetings import Meetings

        return Meetings(self.board, self.diario)

    @cached_property
    def activities(self) -> "Activities":
        from app.post._activities import Activities

        return Activities(self.board, self.diario)

    @cached_property
    def contacts(self) -> "Contacts":
        from app.post._contacts import Contacts

        return Contacts(self.board)

    @cached_property
    def alerts(self) -> "Alerts":
        from app.post._alerts import Alerts

        return Alerts(self.board)

    @cached_property
    def situation(self) -> "Situations":
        from app.post._situation import Situations

        return Situations(self._store, self.board, self.neighbours)

    @cached_property
    def runs(self) -> "Runs":
        from app.post._runs import Runs

        return Runs(self._store, self.board)

    @cached_property
    def resources(self) -> "Resources":
        from app.post._resources import Resources

        return Resources(self.board, self.dispatches)

    @cached_property
    def mobilisation(self) -> "Mobilisation":
        from app.post._mobilisation import Mobilisation

        return Mobilisation(self._store, self.board, self.readiness)

    @cached_property
    def zone(self) -> "RedZone":
        from app.post._zone import RedZone

        return RedZone(self.board)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.close()

    def close(self) -> None:
        self._store.database.close()
        self._window.release()

    def _on_flush(self, flushing: Callable[[], object]) -> None:
        self._store.flushing = flushing

    def refuse_if_practice(self) -> None:
        """The invented exercise bears a real post's name: linked, it would become part of it."""
        if self.folder.practice.exists():
            raise Refused(
                _(
                    "L'esercitazione inventata resta su questo PC. Per provare i collegamenti, "
                    "torna ai dati veri e apri un'emergenza con «È un'esercitazione»."
                )
            )

    def claim_window(self) -> None:
        """Refuses if another window has this folder open."""
        self._window.claim()

    def has_window_elsewhere(self) -> bool:
        return self._window.is_held_elsewhere()

    def set_up(self, post: str, operator: str, seat: str = "P1") -> Seat:
        """Name this laptop's post and its first operator. Repeating it changes nothing."""
        post, tag = _checked_names(post, seat)
        with self._store.writing() as writer:
            if writer.state.seat is None:
                writer.state.seat = Seat(secrets.token_hex(16), tag, secrets.token_hex(16), post)
                writer.state.operator = enrol(writer, operator)
            elif fold(writer.seat.post_name) == fold(post):
                name = enrol(writer, operator)
                writer.state.operator = writer.state.operator or name
            else:
                message = _("Questo PC è già una postazione di {post}. Nulla è stato modificato.")
                raise Refused(message.format(post=writer.seat.post_name))
            return writer.seat

    def rename(self, post: str, seat: str) -> Seat:
        """Correct the post's name or the seat's tag. Closed emergencies keep the old name."""
        post, tag = _checked_names(post, seat)
        with self._store.writing() as writer:
            renamed = replace(writer.seat, post_name=post, tag=tag)
            if renamed != writer.seat:
                writer.state.seat = renamed
                writer.state.end_logs("renamed")
            for each in all_emergencies(writer):
                if each.post == renamed.post and not each.closed and each.post_name != post:
                    writer.append(each.id, EmergencySet(post_name=post))
            return renamed

    def status(self) -> Status:
        if not self._store.exists():
            return Status(None, "", None)
        with self._store.reading() as reader:
            emergency = find_emergency(reader, reader.state.emergency)
            operator = reader.state.operator or (emergency.room_lead if emergency else "")
            return Status(reader.state.seat, operator, emergency)

    def changes(self, since: Mark | None = None) -> Changes:
        """What this or any other process has written since. Cheap enough to ask often."""
        with self._store.reading() as reader:
            return changes_since(reader, since)

    def events(self) -> list[Event]:
        """The whole log, in the order in which it reached this seat."""
        with self._store.reading() as reader:
            return [event for _n, event in _events.after(reader.connection)]

    def take_in(self, events: Sequence[Event]) -> int:
        """Store events from other seats, in any order. Returns how many were new."""
        trusted = authentic(events)
        if len(trusted) < len({event.id for event in events}):
            raise Refused(_("Alcuni eventi sono alterati o non firmati: nessuno è stato accolto."))
        with self._store.writing() as writer:
            count = writer.take_in(trusted)
            if writer.state.seat:
                acknowledge(writer)
            return count

    def unlock_key(self) -> None:
        """Fetch the signing key ahead of the first entry: a keyring can be slow."""
        with self._store.reading() as reader:
            device = reader.state.device
        self._store.keys.find(device)

    def key_warning(self) -> str | None:
        with self._store.reading() as reader:
            if not self._store.keys.fell_back_to_file(reader.state.device):
                return None
        return _(
            "Il portachiavi del sistema (keyring) non è disponibile: la chiave di firma è in un "
            "file leggibile solo da questo utente, in {path}. Il diario funziona normalmente."
        ).format(path=self.folder.keys)

    def log_warning(self) -> str | None:
        return trouble.text if (trouble := self.log_trouble()) else None

    def log_trouble(self) -> LogTrouble | None:
        """That the database has gone back in time, a log has forked or an event is set aside."""
        if self._store.has_gone_back():
            message = _(
                "Dall'archivio mancano le ultime registrazioni, che sono ancora nella seconda "
                "copia del registro. Scegli «Ripara» nella finestra, oppure usa «campale recover»."
            )
            return LogTrouble(message, repairable=True)
        with self._store.reading() as reader:
            found = fork_warnings(reader.connection) + set_aside_warnings(reader.connection)
        return LogTrouble(found[0], repairable=False) if found else None

    def clock_warning(self) -> str | None:
        """A wrong clock never stops the logbook, but someone should set it right."""
        now = last = self.now()
        if self._store.exists():
            with self._store.reading() as reader, suppress(MalformedEvent):
                last = Header.decode(_events.newest(reader.connection)[1]).wall
        if times.day_of(now) < _EARLIEST_DAY or now > last + 366 * times.DAY:
            message = _("L'orologio del PC segna {now}: controlla che la data sia giusta.")
        elif now < last - _CLOCK_SLACK:
            message = _(
                "L'orologio del PC segna {now}, prima dell'ultima registrazione: controllalo."
            )
        else:
            return None
        return message.format(now=times.full_label(now))

    def settings(self) -> Settings:
        return self._settings.load()

    def save_settings(self, settings: Settings) -> None:
        self._settings.save(settings)

    def speak(self) -> None:
        """Show messages in this seat's language from now on."""
        speak(self.settings().language)

    def drafts(self) -> dict[str, str]:
        """Unrecorded text, kept outside the database so that it outlives any trouble there."""
        return self._drafts.load()

    def save_drafts(self, drafts: dict[str, str]) -> None:
        self._drafts.save(drafts)


def _checked_names(post: str, seat: str) -> tuple[str, str]:
    tag = seat.strip().upper()
    if not re.fullmatch(r"[A-Z0-9]{1,8}", tag):
        raise Refused(_("La sigla della postazione ha da 1 a 8 lettere o cifre, come P1."))
    return clean_name(post, _("Nome del posto di comando"), required=True), tag
