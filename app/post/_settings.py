"""This seat's preferences, and the language that they choose."""

import gettext
import io
from functools import cache
from typing import Annotated, Literal

from msgspec import Meta, Struct

from app._bundled import RESOURCES
from app.domain import language
from app.domain.coordinates import Form


class Settings(Struct, frozen=True):
    language: Literal["it", "en"] = "it"
    theme: Literal["day", "night"] = "day"
    text_percent: Annotated[int, Meta(ge=80, le=150)] = 100
    second_backup_folder: str = ""
    coordinates: Form = Form.DECIMAL
    map_tiles: str = ""
    """The path of an MBTiles or PMTiles file."""


def speak(code: str) -> None:
    """Show messages in this language from now on. Italian needs no catalogue."""
    language.install(gettext.NullTranslations() if code == "it" else _catalogue(code))


@cache
def _catalogue(code: str) -> gettext.GNUTranslations:
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    with (RESOURCES / "translations" / f"{code}.po").open("rb") as source:
        write_mo(compiled, read_po(source))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)
