"""A file for support. It is built from numbers, times and the program's own words alone.

Nothing is blanked out of a text: no message, name, path or address is ever put in.
"""

import platform
import sqlite3
from collections.abc import Callable
from importlib import metadata
from pathlib import Path

import msgspec

from app import __version__, _faults
from app._files import save_document
from app.domain import times
from app.domain.checkup import EQUIPMENT
from app.post import Post
from app.radio._address import parse_address
from app.radio._saved import SavedLinks
from app.sync.service import LinkStatus, Service

_MOST_FAULTS = 200
_LIBRARIES = (
    "PySide6-Essentials",
    "SQLAlchemy",
    "cryptography",
    "httpx",
    "keyring",
    "pypdfium2",
    "pyserial",
    "reportlab",
)


def save(post: Post, path: Path) -> Path:
    """Works whatever state the store is in. Returns where the file went."""
    post.folder.refuse_as_target(path)
    sections: dict[str, Callable[[Post], object]] = {
        "program": _program,
        "settings": _settings,
        "disk": lambda post: post.health.space(),
        "store": _store,
        "backups": _backups,
        "radio": _radio,
        "sync": _sync,
        "last_checkup": _last_checkup,
        "faults": _recent_faults,
    }
    found: dict[str, object] = {"made": times.iso(post.now())}
    for name, read in sections.items():
        try:
            found[name] = read(post)
        except Exception as error:
            found[name] = {"unreadable": _faults.causes_of(error)}
    return save_document(path, msgspec.json.format(msgspec.json.encode(found)) + b"\n")


def _program(post: Post) -> object:
    versions = {
        name: next((each.version for each in metadata.distributions(name=name)), None)
        for name in _LIBRARIES
    }
    return {
        "campale": __version__,
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "python": platform.python_version(),
        "sqlite": sqlite3.sqlite_version,
        **versions,
    }


def _settings(post: Post) -> object:
    settings = post.settings()
    return {
        "language": settings.language,
        "theme": settings.theme,
        "text_percent": settings.text_percent,
        "has_second_backup_folder": bool(settings.second_backup_folder),
        "has_map_tiles": bool(settings.map_tiles),
    }


def _store(post: Post) -> object:
    if not post.health.has_store():
        return None
    return {
        "events": post.health.event_count(),
        "has_emergency": post.status().emergency is not None,
        "key_in_file": post.key_warning() is not None,
        "clock_warning": post.clock_warning() is not None,
        "log_warning": post.log_warning() is not None,
    }


def _backups(post: Post) -> object:
    return [
        {
            "time": times.iso(each.time),
            "events": each.events,
            "second_folder": each.path.parent != post.folder.backups,
        }
        for each in post.care.automatic_backups()
    ]


def _radio(post: Post) -> object:
    return [
        {
            "protocol": each.protocol,
            "way": parse_address(each.url, each.protocol).way.name.lower(),
            "enabled": each.enabled,
            "speed": each.speed,
            "flow_control": each.flow_control,
        }
        for each in SavedLinks(post.folder.radio).load()
    ]


def _sync(post: Post) -> object:
    def figures(link: LinkStatus) -> object:
        refusals = (*link.refused_there.values(), *link.refused_here.values())
        return {
            "reached": link.reached and times.iso(link.reached),
            "trouble": link.trouble,
            "waiting": link.waiting.events,
            "refusals": sorted({each.reason for each in refusals}),
        }

    service = Service(post, lambda: None)
    service.refresh()
    status = service.status
    return {
        "server": figures(status.server) if status.server else None,
        "seats": [figures(each) for each in status.seats],
        "listening": status.listening,
        "satellite": status.satellite,
    }


def _last_checkup(post: Post) -> object:
    if not (last := post.health.last_checkup()):
        return None
    return {
        "time": times.iso(last.time),
        "checks": [f"{each.part} {each.verdict}" for each in last.checks],
        "equipment": {each.item: each.condition for each in last.ticks if each.item in EQUIPMENT},
    }


def _recent_faults(post: Post) -> object:
    return [
        {**msgspec.structs.asdict(each), "time": times.iso(each.time)}
        for each in _faults.recorded(post.folder.root)[-_MOST_FAULTS:]
    ]
