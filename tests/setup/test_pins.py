"""requirements/constraints.txt pins exactly what pyproject.toml brings in."""

import re
import tomllib
from importlib import metadata
from itertools import product
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
TEXT = (ROOT / "requirements" / "constraints.txt").read_text("utf-8")
LINES = [line for line in TEXT.splitlines() if line and not line.startswith("#")]
PINS = {canonicalize_name(pin.name): pin for pin in map(Requirement, LINES)}

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
DECLARED = [
    Requirement(line)
    for line in PYPROJECT["project"]["dependencies"]
    + PYPROJECT["project"]["optional-dependencies"]["dev"]
    + PYPROJECT["build-system"]["requires"]
]

SYSTEMS = [
    {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"},
    {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"},
    {"sys_platform": "darwin", "platform_system": "Darwin", "os_name": "posix"},
]
ENVIRONMENTS = [
    {**system, "python_version": python, "python_full_version": f"{python}.0", "extra": ""}
    for system, python in product(SYSTEMS, ["3.11", "3.12", "3.13"])
]


def applies(requirement: Requirement, environment: dict[str, str]) -> bool:
    return requirement.marker is None or requirement.marker.evaluate(environment)


def needed_in(environment: dict[str, str]) -> set[str]:
    """Follow the declared packages' needs, as far as the packages installed here tell them."""
    needed = set()
    waiting = [requirement for requirement in DECLARED if applies(requirement, environment)]
    while waiting:
        requirement = waiting.pop()
        needed.add(canonicalize_name(requirement.name))
        for distribution in metadata.distributions(name=requirement.name):
            waiting += [
                need
                for need in map(Requirement, distribution.requires or [])
                if canonicalize_name(need.name) not in needed
                and any(
                    applies(need, {**environment, "extra": extra})
                    for extra in {"", *requirement.extras}
                )
            ]
    return needed


def test_each_line_is_one_name_and_one_version_with_no_address() -> None:
    assert [
        line for line in LINES if not re.fullmatch(r"[\w.-]+==[\d.]+(post\d+)?(; .+)?", line)
    ] == []
    assert "://" not in TEXT
    assert len(PINS) == len(LINES)


def test_pyproject_and_the_pins_give_the_same_versions() -> None:
    declared = {canonicalize_name(each.name): each.specifier for each in DECLARED}
    assert declared == {name: pin.specifier for name, pin in PINS.items() if name in declared}


def test_everything_needed_on_any_system_is_pinned_there() -> None:
    unpinned = {
        name
        for environment in ENVIRONMENTS
        for name in needed_in(environment)
        if name not in PINS or not applies(PINS[name], environment)
    }
    assert unpinned == set()


def test_no_pin_is_left_over() -> None:
    # A pin with a marker may be needed by a package that is not installed here to say so.
    unconditional = {name for name, pin in PINS.items() if pin.marker is None}
    assert unconditional - set().union(*map(needed_in, ENVIRONMENTS)) == set()
