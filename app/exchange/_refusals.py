"""What is said of any file, whatever its format."""

from collections.abc import Collection
from pathlib import Path

from app.domain.errors import Refused
from app.domain.language import _


def too_large(most_bytes: int) -> Refused:
    message = _("Il file supera i {limit} MB. Dividilo in più file.")
    return Refused(message.format(limit=most_bytes // 2**20))


def empty_file() -> Refused:
    return Refused(_("Il file è vuoto. Controlla di aver scelto quello giusto."))


def checked_suffix(target: Path, known: Collection[str]) -> str:
    """In lower case."""
    if (suffix := target.suffix.lower()) not in known:
        message = _("Non so in che formato scrivere «{name}». Usa una tra: {choices}.")
        raise Refused(message.format(name=target.name, choices=", ".join(known)))
    return suffix
