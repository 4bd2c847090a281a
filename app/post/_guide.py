"""The operator's guide, which ships with the program."""

import re
from functools import cache

from app._bundled import RESOURCES


@cache
def chapters() -> dict[str, str]:
    """Markdown, by title. The first is the card that is kept by the laptop."""
    text = (RESOURCES / "guide" / "guida.md").read_text("utf-8")
    parts = (each.partition("\n") for each in re.split(r"^## ", text, flags=re.MULTILINE)[1:])
    return {title: rest.strip() for title, _break, rest in parts}
