"""Makes a laptop's files that later versions must open. All that they hold is invented."""

import json
import tempfile
import zipfile
from hashlib import sha256
from pathlib import Path

from app.domain import times
from app.domain.areas import AreaSet
from app.domain.papers import ActivitySet, MeetingSet
from app.domain.sheets import State
from app.post import Post
from app.post.exercise import prepare_exercise
from app.reports import jobs
from app.sync import bundles
from tests.reports.reading import page_texts

NOW = times.parse_time("2026-03-12T14:37", 0)
PASSPHRASE = "una frase inventata"


def opened(folder):
    return Post(folder, clock=lambda: NOW, use_keyring=False)


def digest(lines):
    return sha256("\n".join(lines).encode()).hexdigest()


def sealed(post):
    return [each for each in post.sheets.all() if each.state is State.SEALED]


def reading(post):
    """What an operator finds. A later version may add keys, and must give these unchanged."""
    board, lines = post.board.read(), post.diario.lines()
    return {
        "emergency": [post.emergencies.current().name, post.emergencies.current().codem],
        "lines": len(lines),
        "words": digest(f"{e.id} {e.entry.time} {e.entry.author} {e.entry.text}" for e in lines),
        "sheets": {
            each.label: digest(page_texts(jobs.make(post, jobs.Order(sheet=each)).content))
            for each in sealed(post)[:3]
        },
        "sealed": [each.label for each in sealed(post)],
        "squads": {e.name: f"{e.presence} {e.status}" for e in board.squads.values()},
        "interventions": {
            e.number: f"{e.state} {e.caller.name}" for e in board.interventions.values()
        },
        "people": {
            e.number: f"{e.situation.state} {e.details.name}" for e in board.people.values()
        },
        "positions": {r: [fix.point.lat, fix.point.lon] for r, fix in board.radio.fixes.items()},
        "areas": sorted(each.value.name for each in board.kept(AreaSet).values()),
        "meetings": sorted(each.value.title for each in board.kept(MeetingSet).values()),
        "activities": sorted(each.value.title for each in board.kept(ActivitySet).values()),
        "contacts": sorted(each.value.name for each in board.contacts.values()),
        "runs": {each.title: len(each.open_tasks()) for each in board.runs.values()},
    }


def keep(target):
    target.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        folder = prepare_exercise(Path(scratch), clock=lambda: NOW)
        with opened(folder) as post:
            post.folder.practice.unlink()
            post.people.erase(next(iter(post.board.read().people)), "Prova")
            post.care.back_up(target / "backup.zip")
            bundles.write(post, target / "stick.campale", passphrase=PASSPHRASE, everything=True)
            (target / "sheet.pdf").write_bytes(
                jobs.make(post, jobs.Order(sheet=sealed(post)[0])).content
            )
            expected = {"events": sorted(each.id[:12] for each in post.events()), **reading(post)}
        with zipfile.ZipFile(target / "folder.zip", "w", zipfile.ZIP_LZMA) as archive:
            for path in sorted(folder.rglob("*")):
                if path.is_file() and path.parent.name != "keys" and path.suffix != ".lock":
                    archive.write(path, path.relative_to(folder))
    expected["events"] = " ".join(expected["events"])
    text = json.dumps(expected, ensure_ascii=False, indent=1)
    (target / "expected.json").write_text(f"{text}\n", encoding="utf-8", newline="\n")
