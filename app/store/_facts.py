"""Reads the `facts` view: emergencies, functions, operators, and any other latest value."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy import Connection

from app.domain.emergencies import Alert, Emergency, Level
from app.domain.functions import STANDARD, Function
from app.domain.text import fold
from app.domain.trust import same_posts
from app.store._events import batches
from app.store._memo import remembered
from app.store._prepared import Query
from app.store._schema import facts, scopes

_HISTORY = (
    sa.select(*facts.c["subject", "field", "value", "scope", "clock", "wall"])
    .where(facts.c.topic == sa.bindparam("topic"))
    .order_by(facts.c.clock, facts.c.wall, facts.c.event)
)
_OF_TOPIC = Query(_HISTORY)
_OF_SUBJECTS = Query(_HISTORY.where(facts.c.subject.in_(sa.bindparam("subjects", expanding=True))))
_SCOPES = sa.select(scopes).order_by(scopes.c.clock, scopes.c.event)
_STANDARD = {fold(name): Function(name) for name in STANDARD}


class Value(NamedTuple):
    subject: str
    field: str
    value: Any
    scope: str
    clock: int
    wall: int


def values_of(connection: Connection, topic: str, subjects: Iterable[str]) -> list[Value]:
    """Like `history`, for some subjects only."""
    return [
        Value(*row)
        for batch in batches(subjects)
        for row in _OF_SUBJECTS.rows(connection, topic=topic, subjects=batch)
    ]


@remembered(facts)
def history(
    connection: Connection, topic: str, within: tuple[str, ...] | None = None
) -> tuple[Value, ...]:
    """Every value ever set under a topic, the winning ones last."""
    if within is None:
        return tuple(Value(*row) for row in _OF_TOPIC.rows(connection, topic=topic))
    return tuple(each for each in history(connection, topic) if each.scope in within)


def latest(values: Iterable[Value]) -> dict[str, dict[str, Any]]:
    """Subject by subject, in order of first mention, the winning value of each field."""
    found: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for each in values:
        found[each.subject][each.field] = each.value
    return dict(found)


def functions_from(values: Iterable[Value]) -> tuple[Function, ...]:
    found = dict(_STANDARD)
    for key, fields in latest(values).items():
        found[key] = Function(found.get(key, Function(fields["name"])).name, fields.get("lead", ""))
    return tuple(found.values())


@remembered(facts, scopes)
def owners(connection: Connection) -> Mapping[str, str]:
    """The post that opened each emergency scope, channel and readiness scope."""
    opened = [(row.scope, row.post) for row in connection.execute(_SCOPES)]
    opened += [(each.scope, each.subject) for each in history(connection, "channel")]
    opened += [(each.scope, each.subject) for each in history(connection, "readiness")]
    return dict(reversed(opened))


@remembered(facts, scopes)
def ids_of_post(connection: Connection, post: str) -> frozenset[str]:
    """More than one if its seats were set up apart."""
    return same_posts(post, _merge_claims(connection))


def history_of_post(connection: Connection, topic: str, post: str) -> tuple[Value, ...]:
    """What a post keeps in its own scope, under any of its ids."""
    return history(connection, topic, tuple(sorted(ids_of_post(connection, post))))


def _merge_claims(connection: Connection) -> set[tuple[str, str]]:
    of = owners(connection)
    return {(of.get(each.scope, each.scope), each.subject) for each in history(connection, "merge")}


@remembered(facts, scopes)
def operator_names(connection: Connection, post: str) -> tuple[str, ...]:
    known = latest(history_of_post(connection, "operator", post)).values()
    return tuple(sorted((fields["name"] for fields in known if fields["active"]), key=fold))


@remembered(facts, scopes)
def emergencies(connection: Connection, writing_in: str, home: str) -> tuple[Emergency, ...]:
    """Every post's logbooks, oldest first. A post with several ids goes by `home`, or the least."""
    openings: dict[str, Any] = {}
    for row in connection.execute(_SCOPES):
        openings.setdefault(row.scope, row)
    values = history(connection, "emergency")
    labels = {each.scope: each for each in values if each.field == "codem"}

    joined = {each.scope: each.value for each in values if each.field == "same_as"}

    def label_of(scope: str) -> tuple[str, str]:
        """Its CODEM or, with none, the lowest scope that it has been joined to."""
        while not (scope in labels and labels[scope].value):
            if not joined.get(scope, scope) < scope:
                return "", scope
            scope = joined[scope]
        return labels[scope].value, ""

    def rank(value: Value) -> tuple[int, ...]:
        """A seat that opened the emergency again, while apart, has not renamed it."""
        opening = openings.get(value.scope)
        return (0, -opening.opened) if opening and value.clock == opening.clock + 1 else (1,)

    claims = _merge_claims(connection)
    groups: defaultdict[tuple[str, bool, str, str], list[str]] = defaultdict(list)
    for scope, row in openings.items():
        ids = same_posts(row.post, claims)
        groups[home if home in ids else min(ids), row.exercise, *label_of(scope)].append(scope)

    settings = _by_logbook(sorted(values, key=rank), groups.values())
    functions = _by_logbook(history(connection, "function"), groups.values())
    found = []
    for (post, _exercise, codem, _root), members in groups.items():
        first = openings[members[0]]
        fields = latest(settings[members[0]]).get("", {})
        alert = Alert(fields.get("alert", Alert.S2))
        # The scope that got its label last is the one a typo brought in, and can take out.
        newest = max(members, key=lambda s: (labels[s].clock if s in labels else 0, s))
        found.append(
            Emergency(
                id=writing_in if writing_in in members else newest,
                scopes=tuple(members),
                post=post,
                post_name=fields.get("post_name", first.post_name),
                exercise=first.exercise,
                opened=min(openings[scope].opened for scope in members),
                name=fields.get("name", ""),
                codem=codem,
                alert=alert,
                level=Level(fields["level"]) if alert is Alert.S2 and "level" in fields else None,
                room_lead=fields.get("room_lead", ""),
                closed=fields.get("closed", False),
                functions=functions_from(functions[members[0]]),
                under=fields.get("under", ""),
            )
        )
    return tuple(found)


def _by_logbook(values: Iterable[Value], books: Iterable[list[str]]) -> dict[str, list[Value]]:
    """By each logbook's first scope, in one pass: the CON holds a hundred logbooks."""
    first = {scope: members[0] for members in books for scope in members}
    found: dict[str, list[Value]] = {scope: [] for scope in first.values()}
    for each in values:
        if each.scope in first:
            found[first[each.scope]].append(each)
    return found
