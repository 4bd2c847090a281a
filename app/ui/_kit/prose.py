"""Puts pieces of text together for a row or a card. What is empty is left out."""

from collections.abc import Mapping


def joined(*parts: str) -> str:
    return " · ".join(filter(None, parts))


def labelled(facts: Mapping[str, object]) -> str:
    return "\n".join(f"{name}: {value}" for name, value in facts.items() if value)


def paragraphs(*parts: str | Mapping[str, object]) -> str:
    """A mapping is a paragraph with a line for each of its facts."""
    texts = (each if isinstance(each, str) else labelled(each) for each in parts)
    return "\n\n".join(filter(None, texts))


def section(title: str, text: str) -> str:
    return f"{title.upper()}\n{text}" if text else ""


def start_of(text: str, most: int) -> str:
    """On one line, and cut between words where it can be."""
    line = " ".join(text[: 4 * most].split())
    return line if len(line) <= most else (line[:most].rpartition(" ")[0] or line[: most - 1]) + "…"
