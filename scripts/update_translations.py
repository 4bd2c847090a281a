"""Bring the English catalogue in step with the source: `python -m scripts.update_translations`.

It keeps the translations of messages that are still in use, drops the others, and prints what is
left to translate. It exits with 1 if anything is.
"""

import ast
import io
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages.pofile import escape, read_po

ROOT = Path(__file__).resolve().parent.parent
SOURCE = ROOT / "app"
CATALOGUE = ROOT / "resources" / "translations" / "en.po"

Forms = tuple[str, ...]
"""One text, or a singular and a plural."""

_TEXT_ARGUMENTS = {"_": 1, "N_": 1, "ngettext": 2}

# Written here rather than by Babel, which stamps the date on every run.
_HEADER = r"""# `python -m scripts.update_translations` adds and removes the messages.
msgid ""
msgstr ""
"Language: en_GB\n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=utf-8\n"
"Content-Transfer-Encoding: 8bit\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\n"
"""


def marked_calls(source: Path) -> Iterator[tuple[Path, ast.Call]]:
    """Every call of `_`, `N_` and `ngettext`. Babel's extractor can miss those in f-strings."""
    for path in sorted(source.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes(), path)):
            match node:
                case ast.Call(func=ast.Name(name) | ast.Attribute(ast.Name("language"), name)):
                    if name in _TEXT_ARGUMENTS:
                        yield path, node


def literal(call: ast.Call) -> Forms | None:
    """The message that a marked call spells out, if it does."""
    count = _TEXT_ARGUMENTS[ast.unparse(call.func).rpartition(".")[2]]
    forms = tuple(
        argument.value
        for argument in call.args[:count]
        if isinstance(argument, ast.Constant) and isinstance(argument.value, str)
    )
    return forms if len(forms) == count else None


def messages(source: Path) -> set[Forms]:
    return {forms for _path, call in marked_calls(source) if (forms := literal(call))}


def translations(catalogue: Path) -> dict[Forms, Forms]:
    """What the catalogue holds. A fuzzy entry is a guess, and counts as untranslated."""
    with catalogue.open("rb") as file:
        entries = read_po(file, abort_invalid=True)
    found = {}
    for entry in entries:
        if entry.id:
            italian = _forms(entry.id)
            found[italian] = ("",) * len(italian) if entry.fuzzy else _forms(entry.string or "")
    return found


def render(translated: dict[Forms, Forms]) -> str:
    blocks = [_HEADER]
    for italian, english in sorted(translated.items()):
        if len(italian) == 1:
            keywords = ["msgid", "msgstr"]
        else:
            keywords = ["msgid", "msgid_plural", "msgstr[0]", "msgstr[1]"]
        lines = zip(keywords, italian + english, strict=True)
        blocks.append("".join(f"{keyword} {escape(text)}\n" for keyword, text in lines))
    return "\n".join(blocks)


def update(source: Path, catalogue: Path) -> list[Forms]:
    """Rewrite the catalogue, and return the messages that lack a translation."""
    known = translations(catalogue) if catalogue.exists() else {}
    current = {forms: known.get(forms, ("",) * len(forms)) for forms in messages(source)}
    catalogue.write_text(render(current), encoding="utf-8", newline="\n")
    return sorted(italian for italian, english in current.items() if not all(english))


def _forms(text: str | tuple[str, ...] | list[str]) -> Forms:
    return (text,) if isinstance(text, str) else tuple(text)


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows pipe lacks some characters
    missing = update(SOURCE, CATALOGUE)
    for forms in missing:
        print(" | ".join(map(escape, forms)))
    print(f"{len(missing)} left to translate in {CATALOGUE.relative_to(ROOT).as_posix()}")
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main())
