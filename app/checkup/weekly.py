"""Running the weekly check, and putting its outcome on record."""

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress

from msgspec.structs import replace

from app.checkup import _laptop
from app.checkup._backups import Backups
from app.checkup._laptop import Printer
from app.checkup._links import Links
from app.domain.checkup import Check, Checkup, Part, Tick, Verdict, checked_ticks
from app.domain.errors import CampaleError, Cancelled
from app.domain.language import _
from app.domain.progress import Progress, unwatched
from app.post import Post
from app.radio.service import Service as Radios
from app.sync.service import Service as Sync

_STEP = 100
# With the keyring locked, trying these could make the seat give up its key for a new one.
_MAY_SIGN = (Part.RADIO, Part.SEAT, Part.SERVER)

_log = logging.getLogger(__name__)


def run(
    post: Post,
    progress: Progress = unwatched,
    *,
    radios: Radios | None = None,
    sync: Sync | None = None,
    printer: Printer | None = None,
) -> Checkup:
    """Try every part. `radios` and `sync` are the services that this process is running."""
    backups, links = Backups(post), Links(post, radios, sync)
    trials: dict[Part, Callable[[Progress], Check | list[Check]]] = {
        Part.STORE: lambda step: _laptop.store(post, step),
        Part.BACKUP: backups.first,
        Part.SECOND_BACKUP: backups.second,
        Part.DISK: lambda _step: _laptop.disk(post),
        Part.KEYRING: lambda _step: _laptop.keyring(post),
        Part.TEST_PAGE: lambda _step: _laptop.page(post),
        Part.PRINTER: lambda step: _laptop.printer(post, printer, step),
        Part.RADIO: links.radios,
        Part.SEAT: links.seats,
        Part.SERVER: links.server,
        Part.CLOCK: lambda _step: links.clock(),
    }
    checks: list[Check] = []
    for number, (part, trial) in enumerate(trials.items()):

        def step(done: int, total: int, before: int = number * _STEP) -> None:
            progress(before + min(_STEP * done // max(total, 1), _STEP), len(trials) * _STEP)

        step(0, 1)
        if part in _MAY_SIGN and post.health.key_missing():
            checks.append(Check(part, Verdict.WARNING, _("Non provato: manca la chiave di firma.")))
        else:
            checks += _tried(part, trial, step)
    checkup = Checkup(post.now(), tuple(sorted(checks, key=lambda c: list(Part).index(c.part))))
    with suppress(CampaleError):
        if (status := post.status()).seat:
            seat = status.seat
            return replace(checkup, post=seat.post_name, seat=seat.tag, operator=status.operator)
    return checkup


def conclude(post: Post, tried: Checkup, ticks: Iterable[Tick] = ()) -> tuple[Checkup, list[str]]:
    """Also returns what could not be recorded: a broken laptop needs its report most of all."""
    checkup, problems = replace(tried, ticks=checked_ticks(ticks)), []
    for record in (post.health.keep_checkup, post.health.note_checkup):
        try:
            record(checkup)
        except CampaleError as error:
            problems.append(_("L'esito non è stato registrato. {cause}").format(cause=error))
    return checkup, list(dict.fromkeys(problems))


def _tried(
    part: Part, trial: Callable[[Progress], Check | list[Check]], progress: Progress
) -> list[Check]:
    """No part's failure keeps the others from being tried."""
    advice = _("Se non riesci a rimediare, manda all'assistenza il file di diagnostica.")
    try:
        found = trial(progress)
    except Cancelled:
        raise
    except CampaleError as error:
        return [Check(part, Verdict.FAILED, str(error), advice)]
    except Exception as error:
        _log.warning("a check met a bug", exc_info=error)
        detail = _("Guasto imprevisto di Campale ({cause}).").format(cause=type(error).__name__)
        return [Check(part, Verdict.FAILED, detail, advice)]
    return found if isinstance(found, list) else [found]
