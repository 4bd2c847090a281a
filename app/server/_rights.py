"""Which post may read which scope."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from enum import IntEnum
from functools import cached_property, lru_cache

import sqlalchemy as sa
from msgspec import Struct
from sqlalchemy import Connection

from app.domain.codem import CodemLevel, parse_codem
from app.server._schema import batches, grants, links, posts, scopes


class Kind(IntEnum):
    """A scope that claims to be several is the last of them, in whatever order the claims came."""

    UNKNOWN = 0
    READINESS = 1
    """Every post reads it, so it must yield to every other kind."""
    OTHER = 2
    """It holds something that is not readiness."""
    CHANNEL = 3
    EMERGENCY = 4
    POST = 5


_LEVELS = (CodemLevel.PROVINCIAL, CodemLevel.REGIONAL, CodemLevel.NATIONAL)

_LINKS = sa.select(links)
_GRANTS = sa.select(grants).where(grants.c.post.in_(sa.bindparam("posts", expanding=True)))
_GRANTEES = sa.select(grants.c.post).where(grants.c.codem.in_(sa.bindparam("all", expanding=True)))
_BY_ID = sa.select(scopes).where(scopes.c.id.in_(sa.bindparam("ids", expanding=True)))
_OWN = sa.select(scopes).where(scopes.c.post == sa.bindparam("post"))
_CODEMS = sa.bindparam("codems", type_=sa.Text, expanding=True)
_LABELLED = sa.select(scopes).where(scopes.c.codem.in_(_CODEMS) | scopes.c.under.in_(_CODEMS))
_TARGET = scopes.alias()
_WITHOUT_A_GRANT = _OWN.union_all(
    sa.select(scopes)
    .join(_TARGET, _TARGET.c.id == scopes.c.target)
    .where(_TARGET.c.post == sa.bindparam("post")),
    sa.select(scopes).where(scopes.c.kind == int(Kind.READINESS)),
)
_EVERY_POST = sa.select(posts.c.n)


class Scope(Struct):
    """A row of `scopes`."""

    id: bytes
    post: int
    kind: int = Kind.UNKNOWN
    codem: str = ""
    codem_rank: bytes = b""
    """Of the event that set `codem`. A greater one replaces it."""
    under: str = ""
    under_rank: bytes = b""
    target: bytes = b""
    """The scope to which a channel is addressed."""
    files_stamp: bytes = b""
    """Made anew when a file is named here or arrives. A counter would repeat after a restore."""


def find_scopes(connection: Connection, ids: Iterable[bytes]) -> dict[bytes, Scope]:
    return {
        row.id: Scope(*row)
        for batch in batches(ids)
        for row in connection.execute(_BY_ID, {"ids": batch})
    }


class Rights:
    """The administrator's decisions, as one transaction sees them."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._grants: dict[int, set[str]] = {}

    def granted(self, post: int) -> set[str]:
        self._load_grants([post])
        return self._grants[post]

    def links_concerning(self, post: int) -> list[tuple[str, str]]:
        above = _closure(self.granted(post), self._upward)
        below = _closure(self.granted(post), self._downward)
        return sorted(link for link in self._links if link[0] in above or link[1] in below)

    def readable(self, post: int) -> dict[bytes, Scope]:
        rows = list(self._connection.execute(_WITHOUT_A_GRANT, {"post": post}))
        for batch in batches(_closure(self.granted(post), self._downward)):
            rows += self._connection.execute(_LABELLED, {"codems": batch})
        found = {row.id: Scope(*row) for row in rows}
        self._load_grants(each.post for each in found.values() if each.kind != Kind.READINESS)
        return {
            id: each
            for id, each in found.items()
            if each.post == post
            or each.kind == Kind.READINESS
            or self._may_read(post, each)
            or self._addressee(each, found) == post
        }

    def audience(self, changed: Collection[Scope]) -> set[int]:
        """The posts that read any of these."""
        if any(each.kind == Kind.READINESS for each in changed):
            return set(self._connection.scalars(_EVERY_POST))
        targets = find_scopes(self._connection, {each.target for each in changed} - {b""})
        found = {each.post for each in changed}
        found.update(filter(None, (self._addressee(each, targets) for each in changed)))
        for batch in batches({codem for each in changed for codem in self._keys(each)}):
            found.update(self._connection.scalars(_GRANTEES, {"all": batch}))
        return found

    def _may_read(self, post: int, scope: Scope) -> bool:
        return not self.granted(post).isdisjoint(self._keys(scope))

    def _keys(self, scope: Scope) -> set[str]:
        """The CODEMs whose grant opens the scope to another post."""
        if scope.kind != Kind.EMERGENCY or not scope.codem:
            return set()
        above = _closure([scope.codem], self._upward)
        if self.granted(scope.post).isdisjoint(above):
            return set()
        if scope.under and _may_lift(scope.codem, scope.under):
            above |= _closure([scope.under], self._upward)
        return above

    def _addressee(self, scope: Scope, known: Mapping[bytes, Scope]) -> int | None:
        target = known.get(scope.target) if scope.kind == Kind.CHANNEL else None
        return target.post if target and self._may_read(scope.post, target) else None

    def _load_grants(self, posts: Iterable[int]) -> None:
        for batch in batches({post for post in posts if post not in self._grants}):
            self._grants |= {post: set() for post in batch}
            for post, codem in self._connection.execute(_GRANTS, {"posts": batch}):
                self._grants[post].add(codem)

    @cached_property
    def _links(self) -> list[tuple[str, str]]:
        return [(row.codem, row.under) for row in self._connection.execute(_LINKS)]

    @cached_property
    def _upward(self) -> Mapping[str, list[str]]:
        return _grouped(self._links)

    @cached_property
    def _downward(self) -> Mapping[str, list[str]]:
        return _grouped((under, codem) for codem, under in self._links)


def is_upward(codem: str, under: str) -> bool:
    return _LEVELS.index(parse_codem(codem).level) < _LEVELS.index(parse_codem(under).level)


@lru_cache(maxsize=4096)
def _may_lift(codem: str, under: str) -> bool:
    """A post may put its own emergency under the nation's code or its own region's."""
    region = parse_codem(under).region
    return is_upward(codem, under) and region in (None, parse_codem(codem).region)


def _grouped(pairs: Iterable[tuple[str, str]]) -> Mapping[str, list[str]]:
    grouped = defaultdict(list)
    for key, value in pairs:
        grouped[key].append(value)
    return grouped


def _closure(start: Iterable[str], steps: Mapping[str, list[str]]) -> set[str]:
    found = set(start)
    while more := {each for codem in found for each in steps.get(codem, ())} - found:
        found |= more
    return found
