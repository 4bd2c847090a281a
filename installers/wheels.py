"""Campale's wheel and the pinned wheels that it needs, for any platform, unpacked in a folder."""

import sys
import tomllib
import zipfile
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from importlib.metadata import PathDistribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from installers.tools import ROOT, BuildFailed, run

WINDOW_PACKAGES = frozenset({"pyside6-essentials", "qtawesome"})


@dataclass(frozen=True)
class Platform:
    python: str
    tags: tuple[str, ...]
    markers: dict[str, str]

    def needs(self, requirement: Requirement, extras: Iterable[str] = ()) -> bool:
        python = {"python_version": self.python, "python_full_version": f"{self.python}.0"}
        return requirement.marker is None or any(
            requirement.marker.evaluate({**self.markers, **python, "extra": extra})
            for extra in ("", *extras)
        )


def linux(python: str) -> Platform:
    tags = [f"manylinux_2_{glibc}_x86_64" for glibc in range(36, 16, -1)]
    markers = {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"}
    return Platform(
        python, (*tags, "manylinux2014_x86_64"), {**markers, "platform_machine": "x86_64"}
    )


def windows(python: str) -> Platform:
    markers = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"}
    return Platform(python, ("win_amd64",), {**markers, "platform_machine": "AMD64"})


def install(
    platform: Platform,
    site: Path,
    work: Path,
    *,
    extra: str | None = None,
    without: Collection[str] = (),
) -> None:
    """Fill `site` with Campale and all that it needs at run time."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = project["dependencies"] + (project["optional-dependencies"][extra] if extra else [])
    wanted = [r for r in map(Requirement, lines) if canonicalize_name(r.name) not in without]
    for wheel in [build_own(work / "own"), *gather(platform, wanted, work / "wheels")]:
        unpack(wheel, site)


def build_own(folder: Path) -> Path:
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    [wheel] = folder.glob("campale-*.whl")
    return wheel


def gather(platform: Platform, wanted: list[Requirement], folder: Path) -> list[Path]:
    """pip would judge markers by the machine that it runs on, so the needs are followed here."""
    found: dict[str, Path] = {}
    followed: set[tuple[str, frozenset[str]]] = set()
    while wanted:
        if names := {canonicalize_name(each.name) for each in wanted} - found.keys():
            _download(platform, _pinned(names), folder)
            found = {parse_wheel_filename(wheel.name)[0]: wheel for wheel in folder.glob("*.whl")}
        asked = {(canonicalize_name(r.name), frozenset(r.extras)) for r in wanted} - followed
        followed |= asked
        wanted = [
            need
            for name, extras in asked
            for need in _needs(found[name])
            if platform.needs(need, extras)
        ]
    return sorted(found.values())


def unpack(wheel: Path, site: Path) -> None:
    """Scripts and headers stay out: only what Python imports is wanted."""
    with zipfile.ZipFile(wheel) as archive:
        for member in archive.infolist():
            top, _, rest = member.filename.partition("/")
            if top.endswith(".data"):
                kind, _, member.filename = rest.partition("/")
                if kind not in ("purelib", "platlib") or not member.filename:
                    continue
            archive.extract(member, site)


def _pinned(names: Collection[str]) -> list[str]:
    lines = (ROOT / "requirements" / "constraints.txt").read_text("utf-8").splitlines()
    pins = [Requirement(line) for line in lines if line and not line.startswith("#")]
    versions: dict[str, object] = {canonicalize_name(pin.name): pin.specifier for pin in pins}
    if loose := sorted(set(names) - versions.keys()):
        raise BuildFailed(f"Pin these in requirements/constraints.txt: {', '.join(loose)}")
    return [f"{name}{versions[name]}" for name in sorted(names)]


def _download(platform: Platform, pins: list[str], folder: Path) -> None:
    options = ["--no-deps", "--only-binary=:all:", f"--python-version={platform.python}"]
    options += [f"--platform={tag}" for tag in platform.tags]
    run(sys.executable, "-m", "pip", "download", *options, "--dest", folder, *pins)


def _needs(wheel: Path) -> list[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        [info] = (p for p in zipfile.Path(archive).iterdir() if p.name.endswith(".dist-info"))
        lines = PathDistribution(info).requires  # type: ignore[arg-type, unused-ignore]
    return [Requirement(line) for line in lines or ()]
