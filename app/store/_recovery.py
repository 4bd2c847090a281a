"""Builds a sound database from whatever survives: a backup, the mirror, the damaged file."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from app._files import explained, free_name, publish, staged
from app.domain import times
from app.domain.errors import StorageFailed
from app.domain.log import Event
from app.domain.progress import Progress
from app.store import _events, _facts, _state, _upgrade, _views
from app.store._backups import Backup
from app.store._mirror import Mirror
from app.store._schema import events
from app.store._sqlite import transaction_on
from app.store._state import SeatState
from app.store._store import Store
from app.store._trust import authentic

_MAX_MISSES = 2000


def rebuild_store(store: Store, backup: Backup | None, progress: Progress) -> Path:
    """Returns where the old files were put."""
    folder = store.folder
    with store.database.locked(), explained(folder.root):
        state = _surviving_state(store, backup)
        sources = chain(backup.events if backup else (), store.mirror.read(), _salvage(store))
        expected = len(backup.events) if backup else 0
        trusted = authentic(_events.watched(sources, 3 * expected, progress))
        with staged(folder.database) as database, staged(folder.mirror) as mirror:
            with transaction_on(database) as connection:
                _upgrade.upgrade(connection)
                for batch in _events.batches(_events.watched(trusted, len(trusted), progress)):
                    _views.apply(connection, _events.add(connection, batch))
                if state.seat and not state.emergency:
                    known = _facts.emergencies(connection, "")
                    own = [each for each in known if each.post == state.seat.post]
                    state.emergency = own[-1].id if own else ""
                ids = {event.id for event in trusted}
                state.logs = {s: log for s, log in state.logs.items() if log.head in ids}
                state.end_logs("restored")
                _state.save(connection, state)
            Mirror(mirror).append(trusted)
            with store.database.detached():
                aside = _set_aside(store)
                publish(database, folder.database)
                publish(mirror, folder.mirror)
    return aside


def _surviving_state(store: Store, backup: Backup | None) -> SeatState:
    with suppress(StorageFailed), store.database.reading() as connection:
        if (state := _state.load(connection)).seat:
            return state
    seat = _state.remembered_seat(store.folder)
    if backup and seat in (None, backup.state.seat):
        return backup.state
    return SeatState(seat=seat)


def _salvage(store: Store) -> Iterator[Event]:
    """Read row by row, so that a ruined page costs only the events on it."""
    with suppress(StorageFailed), store.database.reading() as connection:
        position = misses = 0
        while misses < _MAX_MISSES:
            position += 1
            misses += 1
            with suppress(DBAPIError):
                for row in connection.execute(_events.ROWS.where(events.c.n == position)):
                    misses = 0
                    yield _events.event_of(row)


def _set_aside(store: Store) -> Path:
    folder = store.folder
    aside = free_name(folder.set_aside / f"{times.local(store.clock()):%Y%m%d-%H%M%S}")
    aside.mkdir(parents=True)
    # The mirror stays until its replacement is in: without it, a crash here would leave a
    # folder that looks new rather than damaged.
    if folder.mirror.exists():
        shutil.copyfile(folder.mirror, aside / folder.mirror.name)
    for suffix in ("", "-wal", "-shm"):
        file = folder.database.with_name(folder.database.name + suffix)
        if file.exists():
            file.replace(aside / file.name)
    return aside
