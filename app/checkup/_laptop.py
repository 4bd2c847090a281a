"""Trying what is in the laptop itself: store, disk, keyring and the making of a page."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from app._files import explained, staged
from app.domain.checkup import Check, Part, Verdict
from app.domain.errors import CampaleError, Cancelled
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.post import Keyring, Post
from app.reports import checkup as paper
from app.reports.jobs import Printout

Printer = Callable[[Printout, Progress], str]
"""Sends a page, and returns the printer's name: empty if the laptop has none."""

_MOST_PROBLEMS = 5


def not_set_up(part: Part) -> Check:
    return Check(part, Verdict.SKIPPED, _("Questa postazione non è ancora configurata."))


def store(post: Post, progress: Progress) -> Check:
    if not post.health.has_store():
        return not_set_up(Part.STORE)
    found = post.care.verify(progress)
    if not found.ok:
        advice = _("Scegli «Ripara» in Sistema, oppure usa «campale recover».")
        return Check(Part.STORE, Verdict.FAILED, " ".join(found.problems[:_MOST_PROBLEMS]), advice)
    whole = ngettext(
        "L'archivio è integro: {n} evento verificato.",
        "L'archivio è integro: {n} eventi verificati.",
        found.events,
    )
    if found.warnings:
        return Check(Part.STORE, Verdict.WARNING, whole, " ".join(found.warnings[:_MOST_PROBLEMS]))
    return Check(Part.STORE, Verdict.PASSED, whole)


def disk(post: Post) -> Check:
    post.health.try_disk()
    space = post.health.space()
    size = f"{space.free // 2**30} GB" if space.free >= 10 * 2**30 else f"{space.free // 2**20} MB"
    detail = _("Un file di prova è stato scritto e riletto. Liberi: {size}.").format(size=size)
    if not space.is_low:
        return Check(Part.DISK, Verdict.PASSED, detail)
    verdict = Verdict.FAILED if space.is_nearly_full else Verdict.WARNING
    return Check(Part.DISK, verdict, detail, _("Libera spazio: a disco pieno non si registra più."))


def keyring(post: Post) -> Check:
    result, found = partial(Check, Part.KEYRING), post.health.try_keyring()
    if found is Keyring.UNUSED:
        return result(Verdict.SKIPPED, _("L'esercitazione non usa il portachiavi del sistema."))
    readable, in_file, left_behind = True, False, False
    with suppress(CampaleError):  # The store's own check speaks of that.
        readable, in_file = post.health.key_is_readable(), bool(post.key_warning())
        left_behind = post.health.key_was_left_behind()
    unlock = _("Sblocca il portachiavi del sistema e riapri Campale.")
    if found is Keyring.LOCKED:
        return result(Verdict.FAILED, _("Il portachiavi è bloccato o non risponde."), unlock)
    if left_behind:
        detail = _("La copia ripristinata non contiene la chiave di firma.")
        return result(Verdict.WARNING, detail, _("La prossima voce ne crea una nuova."))
    if not readable:
        advice = _("Se il portachiavi non torna, la prossima voce ne crea una nuova.")
        return result(Verdict.FAILED, _("La chiave di firma non si trova."), f"{unlock} {advice}")
    if found is Keyring.FAULTY:
        detail = _("Il portachiavi non conserva, o non cancella, un segreto di prova.")
        return result(Verdict.FAILED, detail, _("Fallo controllare da chi amministra il PC."))
    if found is Keyring.ABSENT or in_file:
        detail = (
            _("Questo PC non ha un portachiavi: le chiavi stanno in file della cartella dei dati.")
            if found is Keyring.ABSENT
            else _("Il portachiavi funziona, ma la chiave di firma è nata senza ed è in un file.")
        )
        return result(Verdict.WARNING, detail, _("Tieni il disco cifrato e l'utente con password."))
    return result(Verdict.PASSED, _("Un segreto di prova è stato scritto, riletto e cancellato."))


def page(post: Post) -> Check:
    code, folder = _code(), post.folder.printouts
    with explained(folder):
        post.folder.create()
        folder.mkdir(exist_ok=True)
        with staged(folder / "probe") as file:
            file.write_bytes(paper.trial_page(post.now(), code).content)
            content = file.read_bytes()
    if paper.reads_back(content, code):
        return Check(Part.TEST_PAGE, Verdict.PASSED, _("Un PDF è stato creato, salvato e riletto."))
    detail = _("Il PDF creato non mostra ciò che dovrebbe.")
    return Check(Part.TEST_PAGE, Verdict.FAILED, detail, _("Installa di nuovo Campale."))


def printer(post: Post, send: Printer | None, progress: Progress) -> Check:
    result, code = partial(Check, Part.PRINTER), _code()
    if send is None:
        return result(Verdict.SKIPPED, _("Si prova dalla finestra, scegliendo una stampante."))
    try:
        name = send(paper.trial_page(post.now(), code), progress)
    except Cancelled:
        raise
    except CampaleError as error:
        advice = _("Controlla cavo, carta e coda di stampa.")
        return result(Verdict.FAILED, str(error), advice)
    if not name:
        advice = _("Aggiungine una nelle impostazioni del sistema: i fogli si firmano su carta.")
        return result(Verdict.WARNING, _("Nessuna stampante."), advice)
    detail = _("La pagina {code} è stata inviata a {name}: guarda che sia uscita.")
    return result(Verdict.PASSED, detail.format(code=code, name=name))


def _code() -> str:
    return secrets.token_hex(3).upper()
