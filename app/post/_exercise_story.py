"""The exercise's story as it is written in `resources/exercise`, and when each step happens.

A new capability joins the exercise with a subclass of `Step`, in a `Strand` of the `Story`.
"""

import tomllib
from datetime import date, time, timedelta
from typing import Generic, NamedTuple, TypeVar

from msgspec import Struct, convert
from msgspec.structs import replace

from app.domain import times
from app.domain.squads import Card
from app.post._exercise_alerts import AlertStep
from app.post._exercise_areas import AreaStep
from app.post._exercise_board import CaseStep, SquadStep
from app.post._exercise_papers import PaperStep
from app.post._exercise_posts import PostStep
from app.post._exercise_radio import RadioStep
from app.post._exercise_readiness import ReadinessStep
from app.post._exercise_runs import RunsStep
from app.post._exercise_situation import SituationStep
from app.post._exercise_steps import FOLDER, DiarioStep, Step
from app.post._exercise_zone import ZoneStep

_S = TypeVar("_S", bound=Step)
_FILES = (
    "story.toml",
    "squads.toml",
    "interventions.toml",
    "posts.toml",
    "radio.toml",
    "areas.toml",
    "papers.toml",
    "situation.toml",
    "alerts.toml",
    "zone.toml",
    "readiness.toml",
    "runs.toml",
)
# The squads' timers read this last stretch, so it is never squeezed.
_EXACT = 30 * times.MINUTE
_SHORTEST_TODAY = 45 * times.MINUTE


class Cue(NamedTuple):
    recorded: int
    happened: int
    step: Step


class Day(Struct, frozen=True, forbid_unknown_fields=True):
    steps: tuple[DiarioStep | SquadStep | PostStep, ...]


class Case(Struct, frozen=True, forbid_unknown_fields=True):
    """One intervention, from its request on."""

    steps: tuple[CaseStep, ...]


class Neighbour(Struct, frozen=True, forbid_unknown_fields=True):
    steps: tuple[DiarioStep | SquadStep | CaseStep | PostStep, ...]


class Strand(Struct, Generic[_S], frozen=True, forbid_unknown_fields=True):
    steps: tuple[_S, ...]


class Story(Struct, frozen=True, forbid_unknown_fields=True):
    past: tuple[Day, ...]
    today: Day
    squads: dict[str, Card]
    interventions: dict[str, Case]
    posts: dict[str, Neighbour]
    radio: Strand[RadioStep]
    areas: Strand[AreaStep]
    papers: Strand[PaperStep]
    situation: Strand[SituationStep]
    alerts: Strand[AlertStep]
    zone: Strand[ZoneStep]
    readiness: Strand[ReadinessStep]
    runs: Strand[RunsStep]

    def first_day(self, now: int) -> date:
        return times.day_of(now) - timedelta(days=len(self.past))

    def timeline(self, now: int) -> list[Cue]:
        """Every step in order. Early in the day, today's are squeezed in after midnight."""
        steps: list[Step] = [
            *(replace(s, day=day) for day, each in enumerate(self.past, 1) for s in each.steps),
            *self.today.steps,
            *(replace(s, case=key) for key, each in self.interventions.items() for s in each.steps),
            *(replace(s, where=name) for name, each in self.posts.items() for s in each.steps),
            *self.radio.steps,
            *self.areas.steps,
            *self.papers.steps,
            *self.situation.steps,
            *self.alerts.steps,
            *self.zone.steps,
            *self.readiness.steps,
            *self.runs.steps,
        ]
        steps.sort(key=lambda step: (not step.day, step.day, step.at, -step.ago))
        midnight = times.day_start(times.day_of(now))
        longest = max(step.ago for step in steps) * times.MINUTE
        span = min(longest, max(now - midnight, _SHORTEST_TODAY))
        cues = []
        for step in steps:
            if step.day:
                day = self.first_day(now) + timedelta(days=step.day - 1)
                instant = times.from_local(day, time.fromisoformat(step.at))
                cues.append(Cue(instant, instant, step))
                continue
            ago = step.ago * times.MINUTE
            if ago > _EXACT:
                ago = _EXACT + (ago - _EXACT) * (span - _EXACT) // (longest - _EXACT)
            cues.append(Cue(max(now - ago, midnight), now - ago, step))
        return cues


def read_story() -> Story:
    parts = (tomllib.loads((FOLDER / name).read_text("utf-8")) for name in _FILES)
    return convert({key: value for part in parts for key, value in part.items()}, Story)
