"""Which attachments the entries name and which are here, without rereading them for each entry."""

import threading
import time
from functools import cached_property
from hashlib import sha256
from weakref import WeakKeyDictionary

from app.domain.catalogue import read_record
from app.domain.chains import START, Heads, tip_of
from app.domain.entries import Entry
from app.domain.log import Header
from app.post import Post

_QUICK_TO_REREAD = 32
_MAX_NEW_EVENTS = 200
# An event that was set aside can come into force with no sign of it in the heads.
_SECONDS_TRUSTED = 60
# A folder's time moves in steps, so a recent one may hide a second change.
_COARSEST_STEP_NS = 2 * 10**9


class Inventory:
    def __init__(self, sizes: dict[str, int], own: set[str], held: set[str]) -> None:
        self.sizes = sizes
        """Of every file that an entry names."""
        self.own = own
        """Those that this post's entries name."""
        self.held = held

    @cached_property
    def here(self) -> set[str]:
        return self.sizes.keys() & self.held

    @cached_property
    def lacking(self) -> set[str]:
        return self.sizes.keys() - self.held

    @cached_property
    def mark(self) -> bytes:
        state = "".join(f"{f}{f in self.held}{f in self.own}" for f in sorted(self.sizes))
        return sha256(state.encode()).digest()[:8] if state else b""


class _Keeper:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self._last = Inventory({}, set(), set())
        self._heads: Heads = {}
        self._read = 0.0
        self._folder: int | None = None

    def current(self, post: Post) -> Inventory:
        last, heads, folder = self._last, post.replica.heads(), folder_mark(post)
        sizes, own, held = last.sizes, last.own, last.held
        few, old = len(sizes) < _QUICK_TO_REREAD, time.monotonic() - self._read > _SECONDS_TRUSTED
        if few or old or _may_name_more(post, self._heads, heads):
            sizes, own = post.files.named(), set()
            if sizes:
                scopes = {info.scope for info in post.replica.logs().values() if info.own}
                own = set(post.files.named(scopes))
            self._read = time.monotonic()
        if few or old or folder != self._folder:
            self._folder = folder if time.time_ns() - folder > _COARSEST_STEP_NS else None
            held = post.files.held()
        self._heads = heads
        if sizes is not last.sizes or held is not last.held:
            self._last = Inventory(sizes, own, held)
        return self._last


_keepers: WeakKeyDictionary[Post, _Keeper] = WeakKeyDictionary()


def inventory(post: Post) -> Inventory:
    keeper = _keepers.setdefault(post, _Keeper())
    with keeper.lock:
        return keeper.current(post)


def folder_mark(post: Post) -> int:
    """Changes when any process adds an attachment."""
    try:
        return post.folder.attachments.stat().st_mtime_ns
    except OSError:
        return 0


def _may_name_more(post: Post, before: Heads, now: Heads) -> bool:
    if before.keys() != now.keys():
        return True
    for log, tips in now.items():
        if tips == before[log]:
            continue
        last = max(before[log], default=START)
        if len(tips) > 1 or not 0 < tips[0].seq - last.seq <= _MAX_NEW_EVENTS:
            return True
        for event in post.replica.events(log, last.seq):
            header = Header.decode(event.header)
            record = read_record(header.type, event.body)
            if header.previous != last.id or (isinstance(record, Entry) and record.attachments):
                return True
            last = tip_of(event)
    return False
