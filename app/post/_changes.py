"""What has happened to this post's logbook since some moment."""

from datetime import date
from itertools import islice

from msgspec import Struct

from app.domain import readiness, times
from app.domain.catalogue import BOARD_KINDS
from app.domain.dispatches import DispatchAccepted, DispatchDeclined, DispatchSent
from app.domain.entries import Line
from app.domain.erasure import Erased
from app.domain.log import MAX_CLOCK_GAP, Event
from app.domain.trust import PostMerged
from app.post._logbook import Logbook, find_emergency
from app.store import _entries, _events, _origins
from app.store._store import Reader

_FEW_EVENTS = 50
_OF_THE_BOARD = frozenset(
    kind.TYPE.encode() for kind in (*BOARD_KINDS, *readiness.KINDS) if kind is not Erased
)
# Even in another post's scopes, these may call for something here.
_FAR_REACHING = frozenset(
    kind.TYPE.encode()
    for kind in (Erased, PostMerged, DispatchAccepted, DispatchDeclined, DispatchSent)
)


class Mark(Struct, frozen=True):
    """A point in the store's history, to ask later what has changed."""

    position: int
    header: bytes
    context: tuple[str, str, date]


class Changes(Struct, frozen=True):
    """Unless `other` is set, all that happened is that `lines` were added to the logbook.

    The board may have changed with them: `Post.board.read` tells. What other posts write in
    their own logbooks only moves the mark: `Post.neighbours.read` tells.
    """

    mark: Mark
    lines: tuple[Line, ...] = ()
    other: bool = False


def changes_since(reader: Reader, since: Mark | None) -> Changes:
    state = reader.state
    context = (state.emergency, state.operator, times.day_of(reader.now))
    mark = Mark(*_events.newest(reader.connection), context)
    if mark == since:
        return Changes(mark)
    if not (state.seat and since and since.context == context and since.position < mark.position):
        return Changes(mark, other=True)
    near = _near(reader, since.position)
    ids = [each.id for each in near if _type(each) not in _OF_THE_BOARD]
    found = {each.id: each for each in _entries.by_id(reader.connection, ids)}
    if len(near) > _FEW_EVENTS or len(found) < len(ids):
        return Changes(mark, other=True)
    if any(each.entry.amends for each in found.values()):
        return Changes(mark, other=True)
    book = Logbook(reader)
    if any(len(_entries.twins(book.connection, book.scopes, e.entry)) > 1 for e in found.values()):
        return Changes(mark, other=True)
    own = [found[id] for id in ids if found[id].scope in book.scopes]
    return Changes(mark, tuple(book.lines(own, sheets=False)), other=len(own) < len(ids))


def _near(reader: Reader, position: int) -> list[Event]:
    """The first few of the later events, less those that are only other posts' business."""
    later = (event for _position, event in _events.after(reader.connection, position))
    # With events set aside, any other may be the one that brings them into effect.
    if not _events.first_clock_above(reader.connection, MAX_CLOCK_GAP):
        current = find_emergency(reader, reader.state.emergency)
        own = _origins.own_scopes(reader.connection, reader.seat.post)
        scopes = {bytes.fromhex(each) for each in (*own, *(current.scopes if current else ()))}
        later = (each for each in later if each.log.scope in scopes or _type(each) in _FAR_REACHING)
    return list(islice(later, _FEW_EVENTS + 1))


def _type(event: Event) -> bytes:
    return event.header[_events.TYPE_OFFSET :]
