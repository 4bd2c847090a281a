"""How the links stand, as a value that any thread may keep."""

from msgspec import Struct, field

from app.domain.chains import START, Heads
from app.post import Backlog, Post
from app.sync import _links as links
from app.sync._links import SERVER, Refusal
from app.sync._protocol.messages import Standing
from app.sync.trouble import Trouble, trouble_named


class LinkStatus(Struct, frozen=True):
    link: str
    """`links.SERVER`, or the seat's device key in hexadecimal."""
    label: str
    """The server's URL, or the seat's tag."""
    connected: bool = False
    trouble: Trouble | None = None
    error: str = ""
    """In the operator's words, a failure that is this laptop's own and not the link's."""
    reached: int | None = None
    waiting: Backlog = field(default_factory=Backlog)
    progress: tuple[int, int] | None = None
    """(done, total): events, then bytes of attachments."""
    used: int = 0
    used_since: int | None = None
    refused_there: dict[bytes, Refusal] = {}
    """By log id. So too `refused_here`."""
    refused_here: dict[bytes, Refusal] = {}
    address: str = ""
    """Where a seat last answered."""


class Nearby(Struct, frozen=True):
    """What a laptop that is not paired says of itself. Anyone on the network can say anything."""

    address: str
    post_name: str
    tag: str
    pairing: bool


class Pairing(Struct, frozen=True):
    code: str
    seconds_left: int


class HeldBack(Struct, frozen=True):
    """Attachments yet to arrive and, on the satellite setting, those yet to leave."""

    count: int = 0
    bytes: int = 0


class Status(Struct, frozen=True):
    server: LinkStatus | None = None
    seats: tuple[LinkStatus, ...] = ()
    listening: bool = False
    """The operator's choice. If it cannot be met, `listen_error` says why."""
    addresses: tuple[str, ...] = ()
    listen_error: str = ""
    satellite: bool = False
    nearby: tuple[Nearby, ...] = ()
    pairing: Pairing | None = None
    held_back: HeldBack = field(default_factory=HeldBack)
    standing: Standing = field(default_factory=Standing)


class Survey:
    """Reads what the disk says of the links. It counts a long backlog once, then adds to it."""

    def __init__(self, post: Post) -> None:
        self._post = post
        self._counted: dict[str, tuple[Heads, Heads, Backlog]] = {}

    def read(self) -> Status:
        post, saved = self._post, links.load(self._post)
        bare = Status(listening=saved.listening, satellite=saved.satellite)
        devices = post.membership.devices() if post.status().seat else []
        seats = saved.others(devices)
        if not devices or not (seats or saved.server):
            return bare
        own = {log for log, info in post.replica.logs().items() if info.own}
        mine = {log: tips for log, tips in post.replica.heads().items() if log in own}
        return Status(
            self._link(SERVER, saved.server.url, mine, "") if saved.server else None,
            tuple(
                self._link(link, each.tag, mine, saved.addresses.get(link, ""))
                for each in seats
                for link in [each.key.hex()]
            ),
            saved.listening,
            satellite=saved.satellite,
            standing=saved.standing,
            held_back=self._held_back(outgoing=saved.satellite and saved.server is not None),
        )

    def _held_back(self, *, outgoing: bool) -> HeldBack:
        from app.sync._protocol import carrying

        count, size = carrying.held_back(self._post)
        more, more_size = carrying.not_delivered(self._post) if outgoing else (0, 0)
        return HeldBack(count + more, size + more_size)

    def _link(self, link: str, label: str, mine: Heads, address: str) -> LinkStatus:
        memory = links.memory(self._post, link)
        if link != SERVER and memory.theirs is None and not address:
            mine = {}  # It syncs by server or by stick, so what it lacks is not known here.
        return LinkStatus(
            link,
            label,
            trouble=trouble_named(memory.trouble),
            reached=memory.reached,
            waiting=self._waiting(link, mine, memory.theirs or {}),
            used=memory.used,
            used_since=memory.used_since,
            refused_there=memory.refused_there,
            refused_here=memory.refused_here,
            address=address,
        )

    def _waiting(self, link: str, mine: Heads, theirs: Heads) -> Backlog:
        old, old_theirs, known = self._counted.get(link, ({}, {}, Backlog()))
        if theirs != old_theirs or not _only_grew(old, mine):
            old, known = {}, Backlog()
        grown = {log: tips for log, tips in mine.items() if tips != old.get(log)}
        counted = {log: max(theirs.get(log, ()), old.get(log, ())) for log in grown}
        more = self._post.replica.backlog(grown, counted)
        since = min((each for each in (known.since, more.since) if each is not None), default=None)
        total = Backlog(known.events + more.events, known.entries + more.entries, since)
        self._counted[link] = (mine, theirs, total)
        return total


def _only_grew(old: Heads, new: Heads) -> bool:
    return all(
        tips == now or (len(tips) == len(now) == 1 and tips[0].seq < max(now, default=START).seq)
        for log, tips in old.items()
        for now in [new.get(log, ())]
    )
