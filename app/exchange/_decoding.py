"""From a file's bytes to its text, or to the reason why it has none."""

import codecs
import re

from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._grid import located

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
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# Another alphabet read as cp1252 gives whole words of accented letters.
_GARBLED = re.compile(r"(?=[^\x00-\x7f]{4})[^\x00-\x7f]{0,2}[À-ÿƒ][^\x00-\x7f]?[À-ÿƒ]")


def unsupported(what: str) -> Refused:
    message = _("{what} Salva la tabella come XLSX o CSV e importa quel file.")
    return Refused(message.format(what=what))


def decode(content: bytes, warnings: list[str]) -> str:
    if b"%PDF-" in content[:8]:
        raise unsupported(_("Il file è un PDF, non una tabella."))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise unsupported(
            _("Il file è nel vecchio formato di Office (.xls) o è protetto da una password.")
        )
    content, marked = _without_mark(content)
    sample = content[:_SAMPLE].decode(marked or "latin-1", errors="replace")
    if len(_CONTROL.findall(sample)) > max(2, len(sample) // 20):
        raise unsupported(_("Il file contiene dati binari, non una tabella."))
    if _MARKUP.match(sample):
        raise unsupported(_("Il file è un documento HTML, XML o RTF, non una tabella."))
    try:
        return content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked or _UTF8_LETTER.search(content):
            raise _undecodable(content[: error.start], marked or "utf-8") from None
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise _undecodable(content[: error.start], "cp1252") from None
    if garbled := _GARBLED.search(text):
        cause = _(
            "«{text}» sembra scritto in un'altra codifica. Se non è il testo giusto, "
            "salva il file come «CSV UTF-8» o XLSX."
        )
        line = 1 + count_line_ends(text, 0, garbled.start())
        warnings.append(located(line, "", cause.format(text=garbled[0])))
    return text


def count_line_ends(text: str, start: int, end: int) -> int:
    both = text.count("\r\n", start, end)
    return text.count("\n", start, end) + text.count("\r", start, end) - both


def _without_mark(content: bytes) -> tuple[bytes, str | None]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content[len(mark) :], encoding
    # With no mark, UTF-16 shows by the zero half of each Latin letter.
    even, odd = content[:_SAMPLE:2], content[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return content, encoding
    return content, None


def _undecodable(before: bytes, encoding: str) -> Refused:
    text = before.decode(encoding, errors="replace")
    cause = _(
        "c'è un carattere illeggibile, perché la codifica è mista o sconosciuta. "
        "Correggilo e salva il file in UTF-8."
    )
    return Refused(located(1 + count_line_ends(text, 0, len(text)), "", cause))
