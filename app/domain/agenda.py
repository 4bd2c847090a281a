"""Which meetings are coming, which activities are open or late, and what to remind of."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from app.domain import times
from app.domain._coming import parse_coming
from app.domain.board import Board
from app.domain.papers import (
    ACTIVITY_LABELS,
    MEETING_LABELS,
    Activity,
    ActivitySet,
    Meeting,
    MeetingSet,
    Stage,
)
from app.domain.registers import Kept, P
from app.domain.text import fold

__all__ = [
    "activities_from",
    "coming",
    "due",
    "finished",
    "held",
    "is_late",
    "next_day",
    "open_activities",
    "parse_coming",
    "search",
    "to_remind",
]

_LAPSE = 12 * times.HOUR


def due(meeting: Meeting, now: int) -> int:
    """When it is. A daily one that nobody marked as held moves on, or its reminders would stop."""
    if meeting.held or not meeting.daily or meeting.time + _LAPSE > now:
        return meeting.time
    day = times.day_of(now - _LAPSE)
    time = _on(day, meeting.time)
    return time if time + _LAPSE > now else _on(day + timedelta(days=1), meeting.time)


def next_day(meeting: Meeting, now: int) -> int:
    """The same time on the clock, a day after it is due."""
    return _on(times.day_of(due(meeting, now)) + timedelta(days=1), meeting.time)


def coming(board: Board, now: int) -> list[Kept[Meeting]]:
    """Those not yet held, the earliest first."""
    found = (each for each in board.kept(MeetingSet).values() if not each.value.held)
    return sorted(found, key=lambda each: due(each.value, now))


def held(board: Board) -> list[Kept[Meeting]]:
    """The latest first."""
    found = (each for each in board.kept(MeetingSet).values() if each.value.held)
    return sorted(found, key=lambda each: -each.value.time)


def to_remind(board: Board, now: int) -> list[Kept[Meeting]]:
    """Those that are about to start, or that have started and are not marked as held."""
    return [
        each
        for each in coming(board, now)
        if due(each.value, now) - each.value.remind * times.MINUTE <= now
    ]


def is_late(activity: Activity, now: int) -> bool:
    deadline = activity.deadline
    return activity.stage is not Stage.DONE and deadline is not None and deadline < now


def open_activities(board: Board) -> list[Kept[Activity]]:
    """By deadline, so the late ones come first and those with none last."""
    found = (e for e in board.kept(ActivitySet).values() if e.value.stage is not Stage.DONE)
    return sorted(found, key=lambda each: (each.value.deadline is None, each.value.deadline or 0))


def finished(board: Board) -> list[Kept[Activity]]:
    """The latest first."""
    found = (e for e in board.kept(ActivitySet).values() if e.value.stage is Stage.DONE)
    return sorted(found, key=lambda each: -each.changed)


def activities_from(board: Board, entry: str) -> list[Kept[Activity]]:
    return [each for each in board.kept(ActivitySet).values() if each.value.entry == entry]


def search(items: Iterable[Kept[P]], words: str) -> list[Kept[P]]:
    """Those whose texts hold every word."""

    def text(item: Kept[P]) -> str:
        named = MEETING_LABELS | ACTIVITY_LABELS
        values = (getattr(item.value, name, None) for name in named)
        return fold(" ".join(each for each in values if isinstance(each, str)))

    wanted = fold(words).split()
    return [each for each in items if all(map(text(each).__contains__, wanted))]


def _on(day: date, time: int) -> int:
    # In the skipped hour this gives the hour after, and in the repeated one the first.
    clock = times.local(time).time().replace(fold=0)
    return times.to_instant(datetime.combine(day, clock, times.ROME))
