"""Errors whose message is fit for the operator: what happened, and what to do."""

import errno
from pathlib import Path

from app.domain.language import N_, _

_IN_USE = N_("{path} è aperto in un altro programma. Chiudilo e riprova.")
# Windows' own numbers. Python's `errno` for these would blame permissions, or a missing file.
_WINDOWS_ERRORS = {
    21: N_("{path}: l'unità non è pronta. Controlla che sia inserita."),
    32: _IN_USE,
    33: _IN_USE,
    123: N_('{path}: Windows non ammette nei nomi i caratteri < > : " | ? *'),
    206: N_("{path}: il percorso è troppo lungo per Windows. Scegline uno più corto."),
}


class CampaleError(Exception):
    """A refusal or a failure of the environment, as opposed to a bug."""


class Refused(CampaleError):
    """The request or its input breaks a rule. Nothing was changed."""


class PinRefused(Refused):
    """A PIN is missing or wrong, and no reason was given for going without it."""


class Cancelled(CampaleError):
    """The operator stopped a long job. Nothing was changed."""


class StorageFailed(CampaleError):
    """The disk did not do what was asked."""


class StoreDamaged(StorageFailed):
    """The database cannot be trusted until it is recovered."""


def disk_full(path: Path) -> StorageFailed:
    message = _("Il disco è pieno: impossibile scrivere in {path}. Libera spazio e riprova.")
    return StorageFailed(message.format(path=path))


def not_writable(path: Path) -> StorageFailed:
    message = _(
        "{path} è in sola lettura o mancano i permessi. "
        "Togli la protezione o scegli un'altra cartella."
    )
    return StorageFailed(message.format(path=path))


def not_a_file(path: Path) -> Refused:
    return Refused(_("{path} non è un file normale. Scegli un altro nome.").format(path=path))


def explain_os_error(error: OSError, path: Path) -> StorageFailed:
    """Put an operating system's error about `path` into the operator's words."""
    if message := _WINDOWS_ERRORS.get(getattr(error, "winerror", 0)):
        return StorageFailed(_(message).format(path=path))
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return disk_full(path)
    if error.errno in (errno.EROFS, errno.EACCES, errno.EPERM):
        return not_writable(path)
    if error.errno == errno.ENOENT:
        message = _("{path}: il file o la cartella non esiste. Controlla il nome.")
    elif error.errno == errno.EISDIR:
        message = _("{path} è una cartella: serve il nome di un file.")
    elif error.errno in (errno.ENOTDIR, errno.EEXIST):
        message = _("{path}: al posto di una cartella c'è un file. Controlla il percorso.")
    else:
        message = _("Impossibile usare {path} ({cause}). Controlla il disco e riprova.")
    return StorageFailed(message.format(path=path, cause=error.strerror or error))
