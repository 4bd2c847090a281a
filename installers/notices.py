"""The licences of all that an installer holds, as a text file and as the list for the window."""

from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

import msgspec

from app.reports._licences import GATHERED, Credit, gather, notices
from installers.tools import BuildFailed

__all__ = ["Credit", "write"]

# The project's own work, under its own licence.
_OWN_RESOURCES = ("exercise", "guide", "licences", "translations")


def write(site: Path, others: Iterable[Credit], file: Path) -> None:
    """`site` holds the unpacked wheels. `others` are the rest: Python, and system libraries."""
    resources = site / "app" / "_resources"
    credits = [*gather(metadata.distributions(path=[str(site)])), *others]
    unlicensed = [credit.name for credit in credits if not credit.text.strip()]
    if unlicensed := unlicensed + uncredited(resources):
        raise BuildFailed(
            f"No licence was found for: {', '.join(unlicensed)}.\n"
            "Find out what it is, and add it to resources/licences/credits.toml."
        )
    (resources / GATHERED).write_bytes(msgspec.json.encode(credits))
    file.write_text(_as_text(credits), "utf-8")


def uncredited(resources: Path) -> list[str]:
    """The folders of resources whose origin nothing states."""
    covered = [*_OWN_RESOURCES, *(folder for work in notices().works for folder in work.covers)]
    folders = {f.parent.relative_to(resources) for f in resources.rglob("*") if f.is_file()}
    return sorted(
        f"resources/{folder.as_posix()}"
        for folder in folders
        if not any(folder.is_relative_to(each) for each in covered)
    )


def _as_text(credits: list[Credit]) -> str:
    rule = "=" * 80
    contents = [f"  {credit.title:<52} {credit.licence}".rstrip() for credit in credits]
    sections = [f"{rule}\n{credit.title}\n{rule}\n\n{credit.text}\n" for credit in credits]
    return "\n".join(["Campale: licences and credits", "", *contents, "", *sections])
