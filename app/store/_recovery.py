"""Builds a sound database from whatever survives: a backup, the mirror, the damaged file."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path

from sqlalchemy import bindparam
from sqlalchemy.exc import DBAPIError

from app._files import explained, free_name, patiently, publish, write_file
from app.domain import times
from app.domain.erasure import with_erasures_applied
from app.domain.errors import StorageFailed
from app.domain.log import Event
from app.domain.progress import Progress
from app.store import _erasure, _events, _state, _upgrade, _views
from app.store._backups import Backup
from app.store._folder import DataFolder
from app.store._mirror import Mirror
from app.store._resuming import resumed_state
from app.store._schema import events
from app.store._sqlite import open_engine, transaction_on, translated
from app.store._state import SeatState
from app.store._store import Store
from app.store._trust import authentic

_MAX_MISSES = 2000
_AT = _events.ROWS.where(events.c.n == bindparam("position"))


def rebuild_store(store: Store, backup: Backup | None, progress: Progress) -> tuple[Path, bool]:
    """Returns where the old files were put, and whether some newest event is known to be lost."""
    folder = store.folder
    with store.database.locked(), explained(folder.root):
        live = _live_state(store)
        with_body: set[str] = set()
        local = _noting_bodies(chain(store.mirror.read(), _salvage(store)), with_body)
        sources = chain(*((backup.events, backup.held_back) if backup else ()), local)
        expected = len(backup.events) if backup else 0
        found = authentic(_events.watched(sources, 3 * expected, progress))
        trusted = with_erasures_applied(found)
        ids = {event.id for event in trusted}
        lost = live is not None and any(log.head not in ids for log in live.logs.values())
        seat = _state.remembered_seat(folder) or (backup.state.seat if backup else None)
        state = resumed_state(live, seat, trusted)
        state.end_logs("restored")
        with _workbench(folder) as (database, mirror):
            with transaction_on(database) as connection:
                _upgrade.upgrade(connection)
                for batch in _events.batches(_events.watched(trusted, len(trusted), progress)):
                    _views.apply(connection, _events.add(connection, batch))
                _erasure.hold_back(connection, [e for e in found if not e.salt and e.id not in ids])
                _state.save(connection, state)
                if _erasure.latecomers(connection) or with_body & _erasure.blank_ids(connection):
                    write_file(folder.erasing, b"")
            Mirror(mirror).append(trusted)
            with store.database.detached():
                aside = _swap_in(store, database, mirror)
        store.finish_erasing()
    return aside, lost


def _noting_bodies(events: Iterable[Event], ids: set[str]) -> Iterator[Event]:
    for event in events:
        if event.body:
            ids.add(event.id)
        yield event


@contextmanager
def _workbench(folder: DataFolder) -> Iterator[tuple[Path, Path]]:
    """Named so that, should the repair be killed, an erasure can find what it left."""
    for scrap in folder.scraps_of_repairs():
        scrap.unlink()
    try:
        yield folder.root / "repair-campale.db", folder.root / "repair-events.mirror"
    finally:
        with suppress(OSError):
            for scrap in folder.scraps_of_repairs():
                scrap.unlink()


def _live_state(store: Store) -> SeatState | None:
    with suppress(StorageFailed), store.database.reading() as connection:
        if (state := _state.load(connection)).seat:
            return state
    return None


def _salvage(store: Store) -> Iterator[Event]:
    """Read row by row, so that a ruined page costs only the events on it."""
    path = store.folder.database
    # A connection of its own: the store refuses a file whose version cannot be read.
    engine = open_engine(path, writes=False)
    try:
        if not path.exists():
            return
        with suppress(StorageFailed), translated(path), engine.begin() as connection:
            position = misses = 0
            while misses < _MAX_MISSES:
                position += 1
                misses += 1
                with suppress(DBAPIError):
                    for row in connection.execute(_AT, {"position": position}):
                        misses = 0
                        yield _events.event_of(row)
            yield from _erasure.held_back(connection)
    finally:
        engine.dispose()


def _swap_in(store: Store, database: Path, mirror: Path) -> Path:
    folder = store.folder
    aside = free_name(folder.set_aside / f"{times.local(store.clock()):%Y%m%d-%H%M%S}")
    aside.mkdir(parents=True)
    # The mirror goes first: it holds all that was saved, should a crash come between the steps.
    if folder.mirror.exists():
        shutil.copyfile(folder.mirror, aside / folder.mirror.name)
    publish(mirror, folder.mirror)
    for suffix in ("", "-wal", "-shm"):
        file = folder.database.with_name(folder.database.name + suffix)
        if file.exists():
            patiently(partial(file.replace, aside / file.name))
    publish(database, folder.database)
    return aside
