"""The kinds of value that options and arguments take."""

import os
import re
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeVar

import click

from app.domain import times
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.text import fold

_E = TypeVar("_E", bound=StrEnum)
_DAYS_AGO = {"oggi": 0, "today": 0, "ieri": 1, "yesterday": 1}


def path(typed: str) -> Path:
    # An unset variable in a script must not come to mean the working folder.
    if not typed.strip():
        raise click.BadParameter(_("il percorso è vuoto."))
    # Windows' shells leave `~` alone. A name such as `~bozza.pdf` is nobody's home, and stays.
    found = Path(os.path.expanduser(typed)).absolute()  # noqa: PTH111
    try:
        found.resolve()
    except RuntimeError:
        raise Refused(
            _("{path} è un collegamento che rimanda a sé stesso.").format(path=found)
        ) from None
    return found


def count(typed: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", typed.strip()):
        raise click.BadParameter(_("serve un numero intero da 0 a 999999999."))
    return int(typed)


def one_of(names: Mapping[_E, str]) -> Callable[[str], _E]:
    """Takes a member's value, which scripts use, or its Italian name."""

    def choice(typed: str) -> _E:
        for member, name in names.items():
            if fold(typed) in (fold(member.value), fold(name)):
                return member
        raise click.BadParameter(_("scegli tra {choices}.").format(choices=", ".join(names)))

    return choice


def assignment(typed: str) -> tuple[str, str]:
    column, sign, field = typed.rpartition("=")
    if not sign or not column.strip():
        raise click.BadParameter(_("scrivi COLONNA=CAMPO, oppure COLONNA= per ignorarla."))
    return column, field


def iso(time: int | None) -> str | None:
    return None if time is None else times.iso(time)


def day(typed: str, now: int) -> date:
    text, today = fold(typed), times.day_of(now)
    if text in _DAYS_AGO:
        return today - timedelta(days=_DAYS_AGO[text])
    try:
        if match := re.fullmatch(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-]([0-9]{4})", text):
            found = date(int(match[3]), int(match[2]), int(match[1]))
        else:
            found = date.fromisoformat(text)
    except ValueError:
        found = date.min
    if not 1970 <= found.year < 3000:
        message = _("«{text}» non è un giorno. Scrivi per esempio oggi, ieri o 12/03/2026.")
        raise Refused(message.format(text=typed[:40]))
    return found


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that were not typed."""
    return {name: value for name, value in options.items() if value is not None}
