"""From a file's bytes to its text, or to the reason why it has none."""

import codecs
import re

from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._grid import excerpt, located

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 4096
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_MARKUP = re.compile(r"\s*(<(\?xml|!doctype|html|table)|\{\\rtf)", re.IGNORECASE)
# Latin letters and typographic punctuation in UTF-8. No Italian cp1252 text has these pairs.
UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# Another alphabet read as cp1252 gives whole words of accented letters.
_GARBLED = re.compile(r"[^\x00-\x7f\xa0«»…“”‘’–—•·]{4}")
# cp1252 has è, æ and ð where Slovene and Croatian Windows has č, ć and đ.
_SLAVIC = re.compile(r"è[aeiouk]|(?<=\w\w)[aiu]è\b|È[a-z]|[æðÆÐ]")


class NotText(Refused):
    """Another kind of file altogether."""


def unsupported(what: str) -> Refused:
    message = _("{what} Salva la tabella come XLSX o CSV e importa quel file.")
    return NotText(message.format(what=what))


def decode(content: bytes, warnings: list[str]) -> str:
    if b"%PDF-" in content[:8]:
        raise unsupported(_("Il file è un PDF, non una tabella."))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise unsupported(
            _("Il file è nel vecchio formato di Office (.xls) o è protetto da una password.")
        )
    content, marked = without_mark(content)
    sample = content[:_SAMPLE].decode(marked or "latin-1", errors="replace")
    if len(_CONTROL.findall(sample)) > max(2, len(sample) // 20):
        raise unsupported(_("Il file contiene dati binari, non una tabella."))
    if _MARKUP.match(sample):
        raise unsupported(_("Il file è un documento HTML, XML o RTF, non una tabella."))
    try:
        return content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked or UTF8_LETTER.search(content):
            raise undecodable(content[: error.start], marked or "utf-8") from None
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise undecodable(content[: error.start], "cp1252") from None
    if garbled := _GARBLED.search(text):
        cause = _("«{text}» è scritto in un'altra codifica. Salva il file come «CSV UTF-8» o XLSX.")
        raise Refused(_about(garbled, cause))
    if doubtful := _SLAVIC.search(text):
        cause = _(
            "«{text}» potrebbe essere scritto in un'altra codifica, con č, ć o đ. "
            "Controlla il testo, e salva questi file come «CSV UTF-8» o XLSX."
        )
        warnings.append(_about(doubtful, cause))
    return text


def count_line_ends(text: str, start: int, end: int) -> int:
    both = text.count("\r\n", start, end)
    return text.count("\n", start, end) + text.count("\r", start, end) - both


def _about(found: re.Match[str], cause: str) -> str:
    text, at = found.string, found.start()
    before = re.split(r"\W", text[max(0, at - 20) : at])[-1]
    after = re.split(r"\W", text[found.end() : found.end() + 20])[0]
    word = excerpt(before + found[0] + after)
    return located(1 + count_line_ends(text, 0, at), "", cause.format(text=word))


def without_mark(content: bytes) -> tuple[bytes, str | None]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content[len(mark) :], encoding
    # With no mark, UTF-16 shows by the zero half of each Latin letter.
    even, odd = content[:_SAMPLE:2], content[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return content, encoding
    return content, None


def undecodable(before: bytes, encoding: str) -> Refused:
    text = before.decode(encoding, errors="replace")
    cause = _(
        "c'è un carattere illeggibile, perché la codifica è mista o sconosciuta. "
        "Correggilo e salva il file in UTF-8."
    )
    return Refused(located(1 + count_line_ends(text, 0, len(text)), "", cause))
