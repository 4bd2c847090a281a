"""Translation of messages.

Messages are written in Italian, so a missing translation never shows English to an operator.
Text that enters the record (automatic lines, the printed form) is never translated.
"""

from gettext import NullTranslations

_catalogue = NullTranslations()


def install(catalogue: NullTranslations) -> None:
    global _catalogue
    _catalogue = catalogue


def _(message: str) -> str:
    return _catalogue.gettext(message)


def ngettext(singular: str, plural: str, count: int) -> str:
    """Choose the form for `count`, and write the count where the message says `{n}`."""
    return _catalogue.ngettext(singular, plural, count).replace("{n}", str(count))


def N_(message: str) -> str:
    """Mark a constant for extraction; it is translated with `_` where it is shown."""
    return message
