"""Long texts and long lists, cut short for a message."""

from collections.abc import Sequence


def clipped(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def first_few(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + "…" * (len(names) > most)
