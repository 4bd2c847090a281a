"""Reading back the latest backup in each folder, and making the next."""

from functools import cached_property, partial
from pathlib import Path

from app._files import explained
from app.checkup._laptop import not_set_up
from app.domain import times
from app.domain.checkup import Check, Part, Verdict
from app.domain.errors import CampaleError, Cancelled
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.post import Post


class Backups:
    def __init__(self, post: Post) -> None:
        self._post = post
        chosen = post.settings().second_backup_folder
        self._second = Path(chosen) if chosen else None
        # Before a new one is made, which would hide a folder that spoils what it holds.
        folders = filter(None, (post.folder.backups, self._second))
        self._latest = {each: post.health.latest_backup(each) for each in folders}

    def first(self, progress: Progress) -> Check:
        return self._check(Part.BACKUP, self._post.folder.backups, progress)

    def second(self, progress: Progress) -> Check:
        advice = _("In Sistema, scegli una seconda cartella su una chiavetta o un altro disco.")
        if not self._post.health.has_store():
            return not_set_up(Part.SECOND_BACKUP)
        if self._second is None:
            detail = _("Le copie sono solo su questo disco.")
            return Check(Part.SECOND_BACKUP, Verdict.WARNING, detail, advice)
        found = self._check(Part.SECOND_BACKUP, self._second, progress)
        if found.verdict is Verdict.PASSED:
            with explained(self._second):
                if self._second.stat().st_dev == self._post.folder.root.stat().st_dev:
                    detail = f"{found.detail} {_('Le copie sono solo su questo disco.')}"
                    return Check(Part.SECOND_BACKUP, Verdict.WARNING, detail, advice)
        return found

    @cached_property
    def _renewal(self) -> tuple[int | None, str]:
        """How many events a folder should hold now, if the store can tell, and what went wrong."""
        try:
            count = self._post.health.event_count()
        except CampaleError as error:
            return None, str(error)
        return count, " ".join(self._post.care.back_up_automatically(at_once=True))

    def _check(self, part: Part, folder: Path, progress: Progress) -> Check:
        health, failed = self._post.health, partial(Check, part, Verdict.FAILED)
        if not health.has_store():
            return not_set_up(part)
        count, problems = self._renewal
        newest = health.latest_backup(folder)
        if newest is None or newest.events < (count or 0):
            advice = _("Intanto salva una copia su una chiavetta, da Sistema.")
            return failed(problems or _("La copia non è aggiornata."), advice)
        old = self._latest[folder]
        # One that held erased details has just been replaced.
        backup = old if old and old.path.exists() else newest
        try:
            events = health.read_back(backup, progress)
        except Cancelled:
            raise
        except CampaleError:
            detail = _("La copia {path} non si rilegge.").format(path=backup.path)
            return failed(detail, _("Cancellala e ripeti le prove. Se ricapita, cambia supporto."))
        if count is not None and (lacking := health.attachments_lacking(folder, progress)):
            detail = ngettext(
                "Nella copia un allegato manca o è alterato.",
                "Nella copia {n} allegati mancano o sono alterati.",
                lacking,
            )
            return failed(detail, _("Salva una copia completa su un altro supporto, da Sistema."))
        detail = _("La copia del {time} è stata riletta per intero. Eventi: {n}.")
        when = times.full_label(backup.time)
        return Check(part, Verdict.PASSED, detail.format(time=when, n=events))
