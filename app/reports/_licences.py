"""The licences and credits of all that Campale is made of.

An installer carries the list that was gathered when it was built. Anywhere else it is gathered on
request, from the packages that are installed.
"""

import re
import tomllib
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

import msgspec

from app import __version__
from app._bundled import RESOURCES

GATHERED = Path("licences", "gathered.json")

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
_CODE = {".py", ".pyc", ".pyi"}
# Some packages put the whole text where the licence's name belongs.
_LONGEST_NAME = 60


class Credit(msgspec.Struct, frozen=True):
    name: str
    version: str
    licence: str
    # Empty if no licence was found, which stops the build of an installer.
    text: str

    @property
    def title(self) -> str:
        return f"{self.name} {self.version}".strip()


class Notice(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    name: str = ""
    licence: str = ""
    note: str = ""
    files: tuple[str, ...] = ()
    covers: tuple[str, ...] = ()

    def text(self) -> str:
        return _joined([self.note, *((RESOURCES / file).read_text("utf-8") for file in self.files)])


class Notices(msgspec.Struct, frozen=True):
    works: list[Notice]
    packages: dict[str, Notice]


def credits() -> list[Credit]:
    if (RESOURCES / GATHERED).exists():
        return msgspec.json.decode((RESOURCES / GATHERED).read_bytes(), type=list[Credit])
    checkout = RESOURCES.parent
    if not (checkout / "pyproject.toml").exists():
        return gather(_installed(["campale"]))
    project = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))["project"]
    own = (checkout / "LICENSE").read_text("utf-8")
    return [
        Credit("campale", __version__, project["license"], own),
        *gather(_installed(project["dependencies"])),
    ]


def gather(packages: Iterable[metadata.Distribution]) -> list[Credit]:
    """Campale, if it is among the packages; then its fonts, icons and data; then the others."""
    known = notices()
    found = sorted(
        (_of_package(each, known.packages.get(_key(each.name), Notice())) for each in packages),
        key=lambda credit: credit.name.lower(),
    )
    return [
        *(credit for credit in found if credit.name == "campale"),
        *(Credit(work.name, "", work.licence, work.text()) for work in known.works),
        *(credit for credit in found if credit.name != "campale"),
    ]


def notices() -> Notices:
    text = (RESOURCES / "licences" / "credits.toml").read_text("utf-8")
    return msgspec.convert(tomllib.loads(text), Notices)


def _of_package(package: metadata.Distribution, notice: Notice) -> Credit:
    files = [
        Path(str(file.locate()))
        for file in package.files or ()
        if _LICENCE_FILE.search(str(file))
        and file.suffix not in _CODE
        # Campale's resources hold other people's licences, which are credited by name.
        and "_resources" not in file.parts
    ]
    texts = [file.read_text("utf-8", errors="replace") for file in files if file.is_file()]
    text = _joined([notice.text(), *texts])
    return Credit(package.name, package.version, notice.licence or _licence_of(package), text)


def _licence_of(package: metadata.Distribution) -> str:
    def values(field: str) -> list[str]:
        return package.metadata.get_all(field) or []

    classified = [
        each.rpartition(" :: ")[2] for each in values("Classifier") if each.startswith("License")
    ]
    short = [each for each in values("License") if len(each) <= _LONGEST_NAME]
    return ", ".join(values("License-Expression") or short or classified)


def _installed(requirements: Iterable[str]) -> list[metadata.Distribution]:
    """These packages and all that they need. What is meant for another system is not installed."""
    found: dict[str, metadata.Distribution] = {}
    waiting = list(requirements)
    while waiting:
        requirement = waiting.pop()
        name = _key(re.split(r"[^\w.-]", requirement)[0])
        if name in found or re.search(r"\bextra\s*==", requirement):
            continue
        if package := next(iter(metadata.distributions(name=name)), None):
            found[name] = package
            waiting += package.requires or []
    return list(found.values())


def _key(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _joined(texts: Iterable[str]) -> str:
    return "\n\n\n".join(dict.fromkeys(text.strip("\n") for text in texts if text.strip()))
