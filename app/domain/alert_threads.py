"""Gathers CAP messages into threads: an incident or a bulletin, with all its updates.

A thread is worked out afresh from the messages, so their order of arrival cannot matter.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from enum import StrEnum
from graphlib import CycleError, TopologicalSorter
from itertools import groupby
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from app.domain._merging import given, merged
from app.domain.alerts import (
    Answer,
    AnswerSet,
    IssueSet,
    Message,
    MessageSet,
    Purpose,
    Status,
    derived_id,
)
from app.domain.areas import AreaKind, AreaSet
from app.domain.board import Board
from app.domain.errors import Refused
from app.domain.interventions import Priority, Request
from app.domain.language import N_, _

_Node = tuple[Status, str]
_RANK = {each: rank for rank, each in enumerate(Purpose)}
_SHORTEST_ID = 6


class Standing(StrEnum):
    WAITING = "waiting"
    ACCEPTED = "accepted"
    CHANGED = "changed"
    """It has an intervention, and a message that nobody has seen."""
    DISMISSED = "dismissed"
    CLOSED = "closed"
    CANCELLED = "cancelled"
    BULLETIN = "bulletin"


STANDING_NAMES = {
    Standing.WAITING: N_("da decidere"),
    Standing.ACCEPTED: N_("accettata"),
    Standing.CHANGED: N_("da leggere"),
    Standing.DISMISSED: N_("scartata"),
    Standing.CLOSED: N_("chiusa dal mittente"),
    Standing.CANCELLED: N_("revoca"),
    Standing.BULLETIN: N_("bollettino"),
}


class Thread(Struct, frozen=True):
    id: str
    """Also the id that its intervention gets. It changes if an earlier message comes to light."""
    messages: tuple[Message, ...]
    """Oldest first."""
    latest: Message
    """The last word of whoever began it: nobody else can close or cancel it."""
    standing: Standing
    request: Request | None = None
    """As the updates have left it. None for a bulletin."""
    seen: Request | None = None
    """As it was when an operator last answered."""
    interventions: tuple[str, ...] = ()
    """More than one only if seats accepted parts of it before anything linked them."""

    @property
    def needs_answer(self) -> bool:
        return self.standing in (Standing.WAITING, Standing.CHANGED)

    @property
    def ended(self) -> bool:
        return self.latest.closed or self.latest.purpose is Purpose.CANCEL

    @property
    def holder(self) -> str:
        return self.interventions[0] if self.interventions else self.id

    @property
    def told(self) -> Message:
        """The last message that says what it is about, as a bare Cancel does not."""
        said = (e for e in reversed(self.messages) if e.headline and e.sender == self.latest.sender)
        return next(said, self.latest)


class _Latest:
    """The threads last asked for. One assignment swaps them, so any thread may ask."""

    def __init__(self) -> None:
        self._kept: tuple[Sequence[Any], Mapping[str, Thread]] = ((None,) * 3, {})

    def of(self, board: Board) -> Mapping[str, Thread]:
        sources = (board.kept(MessageSet), board.kept(AnswerSet), board.kept(IssueSet))
        before, found = self._kept
        if any(old is not new for old, new in zip(before, sources, strict=True)):
            found = threads_with(board, ())
            self._kept = sources, found
        return found


_latest = _Latest()


def threads(board: Board) -> Mapping[str, Thread]:
    """By id, the most recently heard of first."""
    return _latest.of(board)


def threads_with(board: Board, more: Iterable[Message]) -> dict[str, Thread]:
    messages = [*(each.value for each in board.kept(MessageSet).values()), *more]
    answers = {id: each.value for id, each in board.kept(AnswerSet).items()}
    ours = {e.value.key: e.value.intervention for e in board.kept(IssueSet).values()}
    found = [_thread(group, answers, ours) for group in _groups(messages)]
    found.sort(key=lambda each: (-each.messages[-1].sent, each.id))
    return {each.id: each for each in found}


def to_answer(board: Board) -> list[Thread]:
    """The urgent first, then the oldest."""

    def order(each: Thread) -> tuple[bool, int]:
        urgent = each.request is not None and each.request.priority is Priority.URGENT
        return not urgent, each.messages[0].sent

    return sorted((each for each in threads(board).values() if each.needs_answer), key=order)


def find_thread(board: Board, typed: str) -> Thread:
    """By its id or the start of it, or by the id or the identifier of one of its messages."""
    typed, known = typed.strip(), threads(board)
    if typed in known:
        return known[typed]
    found = [
        each
        for each in known.values()
        if (len(typed) >= _SHORTEST_ID and each.id.startswith(typed.lower()))
        or any(typed in (message.identifier, message.id) for message in each.messages)
    ]
    if len(found) == 1:
        return found[0]
    if found:
        message = _("«{id}» indica più messaggi CAP: usa il codice che dà «campale cap list».")
    else:
        message = _("Nessun messaggio CAP ha il codice «{id}».")
    raise Refused(message.format(id=typed[:60]))


def mark_of(thread: Thread, *, exercise: bool) -> str:
    """In an exercise both kinds can arrive, and neither may pass for the other."""
    if thread.latest.status is Status.EXERCISE:
        return _("ESERCITAZIONE")
    return _("REALE") if exercise else ""


def area_ids(message: Message) -> list[str]:
    return [derived_id("area", message.id, number) for number in range(message.areas)]


def is_superseded(message: Message, thread: Thread) -> bool:
    """Whether its own sender has since updated or cancelled it."""
    own = (each for each in reversed(thread.messages) if each.sender == message.sender)
    last = next((each for each in own if each.purpose is not Purpose.ERROR), message)
    return message.purpose is not Purpose.ERROR and last is not message


def stale_areas(board: Board, among: Iterable[Thread]) -> list[str]:
    """Still on the map, though superseded. One that an operator gave another kind is theirs."""
    drawn = board.kept(AreaSet)
    old = (e for thread in among for e in thread.messages if e.areas and is_superseded(e, thread))
    ids = (id for each in old for id in area_ids(each))
    return [id for id in ids if id in drawn and drawn[id].value.kind is AreaKind.BULLETIN]


def _incident(message: Message) -> str:
    """Of several, the others are taken for related ones."""
    return message.key if message.key in message.incidents else message.incidents[0]


def _links(message: Message, known: Mapping[_Node, Message]) -> list[str]:
    """`references` also names related incidents, which `incidents` tells apart."""
    follows = () if message.purpose is Purpose.ALERT else message.references
    if not message.incidents:
        return list(follows)
    named = (known.get((message.status, key)) for key in follows)
    same = [e.key for e in named if e and set(e.incidents) in (set(), set(message.incidents))]
    return [_incident(message), *same]


def _groups(messages: Sequence[Message]) -> list[list[Message]]:
    """The status is part of each name, so that no exercise can touch a real thread."""
    known = {(each.status, each.key): each for each in sorted(messages, key=lambda e: e.sent)}
    parents: dict[_Node, _Node] = {}

    def top(node: _Node) -> _Node:
        while (parent := parents.setdefault(node, node)) != node:
            parents[node] = parents[parent]
            node = parents[node]
        return node

    for each in messages:
        for key in _links(each, known):
            parents[top((each.status, key))] = top((each.status, each.key))
    groups = defaultdict(list)
    for each in messages:
        groups[top((each.status, each.key))].append(each)
    return list(groups.values())


def _in_order(group: list[Message]) -> list[Message]:
    """CAP's times are whole seconds. Within one, a message comes after those that it names."""

    def moment(each: Message) -> tuple[int, int]:
        return each.sent, _RANK[each.purpose]

    ordered: list[Message] = []
    for _moment, tied in groupby(sorted(group, key=lambda e: (moment(e), e.key)), moment):
        run = {each.key: each for each in tied}
        keys = list(run)
        if len(run) > 1:
            named = {key: [r for r in each.references if r in run] for key, each in run.items()}
            with suppress(CycleError):
                keys = list(TopologicalSorter(named).static_order())
        ordered += (run[key] for key in keys)
    return ordered


def _root(first: Message) -> str:
    if first.incidents:
        return _incident(first)
    follows = first.references and first.purpose is not Purpose.ALERT
    return first.references[0] if follows else first.key


def _thread(group: list[Message], answers: Mapping[str, Answer], ours: Mapping[str, str]) -> Thread:
    group = _in_order(group)
    first, root = group[0], _root(group[0])
    owned = [each for each in group if root.startswith(f"{each.sender},")]
    owned = owned or [each for each in group if each.sender == first.sender]
    latest = next((e for e in reversed(owned) if e.purpose is not Purpose.ERROR), owned[-1])
    given_answers = [answers.get(each.id, Answer()) for each in group]
    request = seen = None
    for each, answer in zip(group, given_answers, strict=True):
        if each.request and (each.sender == latest.sender or request is None):
            request = _updated(request, each.request, each.closed)
        seen = request if answer.seen else seen
    made = [ours.get(root, ""), *(each.intervention for each in given_answers)]
    interventions = tuple(dict.fromkeys(filter(None, made)))
    if interventions:
        standing = Standing.ACCEPTED if given_answers[-1].seen else Standing.CHANGED
    elif latest.purpose is Purpose.CANCEL:
        standing = Standing.CANCELLED
    elif request is None:
        standing = Standing.BULLETIN
    elif latest.closed:
        standing = Standing.CLOSED
    else:
        # A request that was dismissed comes back only if it now asks for something else.
        same = seen is not None and replace(seen, notes="") == replace(request, notes="")
        standing = Standing.DISMISSED if same else Standing.WAITING
    id = derived_id("intervention", first.status, root)
    return Thread(id, tuple(group), latest, standing, request, seen, interventions)


def _updated(old: Request | None, new: Request, closed: bool) -> Request:
    """What an update leaves out stays. A closing one has no urgency to speak of."""
    if old is None:
        return new
    place = ("comune", "locality", "address") if new.address else ()
    request = merged(old, new, (*given(new), *place))
    return replace(request, priority=old.priority if closed else new.priority)
