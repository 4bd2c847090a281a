"""Holds `docs/board.md` to the records that the code writes."""

from pathlib import Path

import msgspec
import pytest
from msgspec.structs import fields

from app.domain import interventions, people, squads
from app.domain.catalogue import BOARD_KINDS
from app.domain.coordinates import Point

PAGE = (Path(__file__).parents[2] / "docs" / "board.md").read_text("utf-8")
PARTS = (
    squads.Card,
    squads.Member,
    squads.Vehicle,
    interventions.Request,
    Point,
    interventions.Outcome,
    interventions.Caller,
    people.Situation,
    people.Details,
)
CHOICES = {
    "what": squads.MESSAGES,
    "presence": squads.Presence,
    "priority": interventions.Priority,
    "state of an intervention": interventions.State,
    "state of a person": people.PersonState,
}


def field_row(kind):
    cells = (
        f"`{f.name}`" if f.required else f"`{f.name}={msgspec.json.encode(f.default).decode()}`"
        for f in fields(kind)
    )
    return f"| `{getattr(kind, 'TYPE', kind.__name__)}` | {' '.join(cells)} |"


def choice_row(name):
    return f"| {name} | {' '.join(f'`{value}`' for value in CHOICES[name])} |"


@pytest.mark.parametrize("kind", [*BOARD_KINDS, *PARTS], ids=lambda kind: kind.__name__)
def test_the_page_gives_every_field_and_its_default(kind):
    assert field_row(kind) in PAGE


@pytest.mark.parametrize("name", CHOICES)
def test_the_page_gives_every_value_of_a_choice(name):
    assert choice_row(name) in PAGE
