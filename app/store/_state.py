"""What this seat alone knows: who and where it is, and how far it has written."""

import socket
from contextlib import suppress

import msgspec
import sqlalchemy as sa
from msgspec import Struct
from sqlalchemy import Connection
from sqlalchemy.dialects.sqlite import insert

from app._files import patiently, write_file
from app.domain.language import _
from app.domain.posts import Seat
from app.store import _events
from app.store._folder import DataFolder
from app.store._prepared import Change, Query
from app.store._schema import seat_state
from app.store._sqlite import damaged

_LOAD = Query(sa.select(seat_state.c.state))
_INSERT = insert(seat_state)
_SAVE = Change(_INSERT.on_conflict_do_update(["id"], set_={"state": _INSERT.excluded.state}))


class OwnLog(Struct):
    """`ended` says why this log takes no more events; the next one records it."""

    nonce: bytes
    seq: int
    head: str
    ended: str = ""


class SeatState(Struct):
    seat: Seat | None = None
    operator: str = ""
    emergency: str = ""
    device: str = ""
    origin: str = ""
    logs: dict[str, OwnLog] = {}
    receipts: list[str] = []
    """Keys of the latest drafts that became entries, so that a crash cannot bring one back."""

    def end_logs(self, cause: str) -> None:
        for log in self.logs.values():
            log.ended = log.ended or cause


_DECODER = msgspec.json.Decoder(SeatState)


def load(connection: Connection) -> SeatState:
    stored = _LOAD.scalar(connection)
    if stored is None and not _events.last_position(connection):
        return SeatState()
    # Events with no state must not pass for a new seat, which would be another post's.
    try:
        return _DECODER.decode(_events.as_bytes(stored))
    except (msgspec.DecodeError, UnicodeError):
        raise damaged(_("i dati della postazione non sono leggibili")) from None


def save(connection: Connection, state: SeatState) -> None:
    _SAVE.run(connection, [{"id": 1, "state": msgspec.json.encode(state)}])


def origin_of(folder: DataFolder, seat: Seat) -> str:
    """A mark of this very folder on this very machine, which no copy of it shares.

    Copying cannot keep a file's inode and change time. The database's inode tells of a tool that
    puts back only the files that differ. A false alarm only starts a new log.
    """
    if remembered_seat(folder) != seat:
        write_file(folder.origin, msgspec.json.encode(seat))
    status = folder.origin.stat()
    marks = (status.st_dev, status.st_ino, status.st_ctime_ns, folder.database.stat().st_ino)
    return " ".join(map(str, (socket.gethostname(), *marks)))


def remembered_seat(folder: DataFolder) -> Seat | None:
    """Who this seat is, even when the database is gone."""
    with suppress(OSError, msgspec.DecodeError, UnicodeError):
        return msgspec.json.decode(patiently(folder.origin.read_bytes), type=Seat)
    return None
