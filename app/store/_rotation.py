"""Automatic backups in a folder: their names, and which of them are kept."""

import re
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from msgspec import Struct

from app._files import explained, publish, staged
from app.domain import times
from app.domain.errors import Refused
from app.store._backups import read_back

_KEEP_LATEST = 8
_KEEP_DAYS = 14
_STAMP = "%Y%m%dT%H%M%SZ"
_NAME = re.compile(r"campale-(?P<seat>[0-9a-f]{8})-(?P<stamp>\d{8}T\d{6}Z)-(?P<events>\d+)\.zip")


class AutomaticBackup(Struct, frozen=True):
    path: Path
    time: int
    events: int


def name_for(seat: str, now: int, events: int) -> str:
    return f"campale-{seat[:8]}-{times.local(now).astimezone(UTC):{_STAMP}}-{events}.zip"


def backups_in(folder: Path, seat: str | None) -> list[AutomaticBackup]:
    """Fullest first. The count of events orders them even if the clock was wrong."""
    found = []
    with suppress(OSError):
        for path in folder.iterdir():
            match = _NAME.fullmatch(path.name)
            if match and (seat is None or seat.startswith(match["seat"])):
                with suppress(ValueError, Refused):
                    made = datetime.strptime(match["stamp"], _STAMP).replace(tzinfo=UTC)
                    found.append(
                        AutomaticBackup(path, times.to_instant(made), int(match["events"]))
                    )
    return sorted(found, key=lambda each: (each.events, each.time), reverse=True)


def copy_into(folder: Path, backup: Path) -> None:
    target = folder / backup.name
    with explained(folder), staged(target) as part:
        shutil.copyfile(backup, part)
        read_back(part, target)
        publish(part, target)


def prune(folder: Path, seat: str, *, spare: Path) -> None:
    """Keep this seat's latest backups, and the last one of each recent day of work."""
    backups = backups_in(folder, seat)
    daily = {times.day_of(each.time): each for each in reversed(backups)}
    last_of_day = [each for each in backups if each in daily.values()]
    kept = {*backups[:_KEEP_LATEST], *last_of_day[:_KEEP_DAYS]}
    for each in backups:
        if each not in kept and each.path != spare:
            with suppress(OSError):
                each.path.unlink()
