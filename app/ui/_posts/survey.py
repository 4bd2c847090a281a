"""Keeps up with the other posts, off the window's thread and only while someone is looking."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtCore import QObject, QTimer, Signal

from app.domain.dispatches import Dispatch
from app.domain.errors import CampaleError
from app.domain.interventions import Intervention, Priority, State
from app.domain.neighbours import Figures, Linking, Neighbour, Reach, added_up
from app.post import Mark, Post
from app.sync import _links as links
from app.ui._desk import Desk

_POLL_MS = 1000
POST, SQUAD, INTERVENTION, DISPATCH = "psid"
"""A row's key begins with its kind. The first three go on with a scope, and an id within it."""


class Survey(Struct, frozen=True):
    """The lists hold keys. Squads, interventions and `total` are those of the linked posts."""

    mark: Mark | None = None
    linking: Linking = Linking()
    complete: bool = False
    """The dispatches are read first: nobody should wait for a hundred boards to see a message."""
    posts: Mapping[str, Neighbour] = {}
    """By each of its scopes."""
    by_reach: Mapping[Reach, Sequence[Neighbour]] = {}
    total: Figures = added_up(())
    squads: Sequence[str] = ()
    interventions: Sequence[str] = ()
    open_interventions: Sequence[str] = ()
    dispatches: Mapping[str, Dispatch] = {}
    """By key, the pending ones first, and then the newest."""

    def within(self, reach: Reach) -> Sequence[Neighbour]:
        return self.by_reach.get(reach, ())


def key_of(kind: str, post: Neighbour, id: str = "") -> str:
    return f"{kind}{post.emergency.scopes[0]}{id}"


def parts_of(key: str) -> tuple[str, str, str]:
    return key[:1], key[1:33], key[33:]


class Surveyor(QObject):
    changed = Signal()

    def __init__(self, desk: Desk, parent: QObject) -> None:
        super().__init__(parent)
        self._desk = desk
        self.survey = Survey()
        self._looking = self._again = False
        self._waiting: list[Callable[[], object]] = []
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self.look)
        desk.changed.connect(self.look)

    def start(self) -> None:
        mark = self.survey.mark
        if mark and mark.context[0] not in self._desk.emergency.scopes:
            self.survey = Survey()  # Not for a moment may an exercise pass for the real thing.
            self.changed.emit()
        self._timer.start()
        self.look()

    def stop(self) -> None:
        self._timer.stop()
        self._waiting.clear()

    def look(self, then: Callable[[], object] | None = None) -> None:
        """`then` runs once the dispatches are as they are now."""
        self._waiting += filter(None, [then])
        self._again = self._looking
        if self._timer.isActive() and not self._looking:
            self._looking, waiting, self._waiting = True, self._waiting, []
            work = partial(_next, self._desk.post, self.survey)
            self._desk.reader.submit(work, partial(self._looked, waiting), self._failed)

    def when_complete(self, action: Callable[[], object]) -> None:
        self.look(lambda: action() if self.survey.complete else self.when_complete(action))

    def _looked(self, waiting: list[Callable[[], object]], survey: Survey) -> None:
        self._looking = False
        if survey is not self.survey:
            self.survey = survey
            self.changed.emit()
        for action in waiting if self._timer.isActive() else ():
            action()
        if self._again or not survey.complete:
            self.look()

    def _failed(self, error: CampaleError) -> None:
        self._looking = False
        self.stop()
        self._desk.report(error)


def _next(post: Post, old: Survey) -> Survey:
    """One short step, so that whatever else waits for the reader gets its turn."""
    mark, linking, new = post.changes().mark, links.load(post).standing.linking, old
    if (mark, linking) != (old.mark, old.linking):
        found = [*post.dispatches.inbox(), *post.dispatches.outbox()]
        found.sort(key=lambda each: each.pending)
        dispatches = {DISPATCH + each.id: each for each in reversed(found)}
        new = replace(old, mark=mark, linking=linking, complete=False, dispatches=dispatches)
    if new.complete or not post.neighbours.advance():
        return new
    return _with_posts(new, post.neighbours.read(linking))


def _with_posts(survey: Survey, found: Sequence[Neighbour]) -> Survey:
    by_reach = {reach: [each for each in found if each.reach is reach] for reach in Reach}
    linked = by_reach[Reach.LINKED]
    requests = [
        (key_of(INTERVENTION, post, id), each)
        for post in linked
        for id, each in post.board.interventions.items()
    ]
    requests.sort(key=lambda pair: pair[1].time)
    still_open = sorted((pair for pair in requests if pair[1].open), key=lambda p: _urgency(p[1]))
    return replace(
        survey,
        complete=True,
        posts={scope: each for each in found for scope in each.emergency.scopes},
        by_reach=by_reach,
        total=added_up([each.figures for each in linked]),
        squads=[
            key_of(SQUAD, post, id)
            for post in linked
            for id, squad in post.board.squads.items()
            if not squad.away
        ],
        interventions=[key for key, _each in reversed(requests)],
        open_interventions=[key for key, _each in still_open],
    )


def _urgency(each: Intervention) -> tuple[bool, bool]:
    return each.state is not State.WAITING, each.request.priority is not Priority.URGENT
