"""XML from anywhere: no entities, nothing fetched, and limits on its size and nesting."""

import codecs
import re
from typing import NoReturn
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers.expat import errors

from app.domain.errors import Refused
from app.domain.language import N_, _
from app.exchange._decoding import UTF8_LETTER, undecodable, without_mark
from app.exchange._grid import excerpt, located
from app.exchange._refusals import empty_file, too_large

MAX_SIZE = 64 * 2**20
MAX_DEPTH = 100
MAX_ELEMENTS = 1_500_000

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([^"']{1,40})["']""")
_HEAD = re.compile(r"([\s\ufeff]*)(<\?xml\s[^>]*\?>)?")
_WEB_PAGE = re.compile(r"<(!doctype\s+html|html[\s>])", re.IGNORECASE)
_CODE_PAGE = re.compile(r"cp\d+|iso8859-\d+|mac-\w+|koi8-\w")
_CUT_SHORT = N_("il file finisce prima del previsto: è incompleto. Copialo di nuovo.")
_CAUSES = {
    errors.XML_ERROR_NO_ELEMENTS: _CUT_SHORT,
    errors.XML_ERROR_UNCLOSED_TOKEN: _CUT_SHORT,
    errors.XML_ERROR_UNCLOSED_CDATA_SECTION: _CUT_SHORT,
    errors.XML_ERROR_TAG_MISMATCH: N_("un elemento XML si chiude con un nome diverso dal suo."),
    errors.XML_ERROR_INVALID_TOKEN: N_(
        "c'è un carattere non ammesso in XML, come una «&» o una «<» dentro un testo."
    ),
    errors.XML_ERROR_UNDEFINED_ENTITY: N_("c'è un'entità «&…;» che XML non conosce."),
    errors.XML_ERROR_UNBOUND_PREFIX: N_("un elemento XML ha un prefisso mai dichiarato."),
    errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: N_("c'è altro testo dopo la fine del documento XML."),
}


def parse(data: bytes) -> Element:
    """The root element. Tags keep their namespace, as `{uri}name`."""
    from defusedxml.ElementTree import DefusedXMLParser

    if len(data) > MAX_SIZE:
        raise too_large(MAX_SIZE)
    text = _without_declaration(_decoded(data))
    parser = DefusedXMLParser(target=_Builder())
    expat = parser.parser

    def doctype(_name: str, _system: object, _public: object, has_declarations: bool) -> None:
        # Default attributes multiply a text just as entities do.
        if has_declarations:
            cause = _("il file dichiara entità o regole proprie (DTD), che non sono ammesse.")
            raise Refused(located(expat.CurrentLineNumber, "", cause))

    expat.StartDoctypeDeclHandler = doctype
    try:
        parser.feed(text)
        root: Element = parser.close()
    except ParseError as error:
        cause = _CAUSES.get(errors.messages[error.code], N_("il file non è XML valido."))
        raise Refused(located(error.position[0], "", _(cause))) from None
    except _Excess as excess:
        raise Refused(located(expat.CurrentLineNumber, "", str(excess))) from None
    return root


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def looks_like_xml(data: bytes) -> bool:
    head, encoding = without_mark(data[:4096])
    return head.decode(encoding or "latin-1", "replace").lstrip("\ufeff \t\r\n").startswith("<")


class _Excess(Exception):
    pass


class _Builder(TreeBuilder):
    _depth = 0
    _count = 0

    def start(self, tag: str, attrs: dict[str, str], /) -> Element:
        self._depth += 1
        self._count += 1
        if self._depth > MAX_DEPTH:
            _exceed(_("gli elementi XML sono annidati per più di {limit} livelli."), MAX_DEPTH)
        if self._count > MAX_ELEMENTS:
            _exceed(_("ci sono più di {limit} elementi XML. Dividi il file."), MAX_ELEMENTS)
        return super().start(tag, attrs)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag)


def _exceed(cause: str, limit: int) -> NoReturn:
    raise _Excess(cause.format(limit=limit))


def _decoded(data: bytes) -> str:
    """The bytes outrank the declaration, which an editor leaves as it was when it saves."""
    data, marked = without_mark(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        encoding = None if marked else _code_page(data)
        if encoding is None:
            raise undecodable(data[: error.start], marked or "utf-8") from None
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise undecodable(data[: error.start], encoding) from None


def _code_page(data: bytes) -> str | None:
    if not looks_like_xml(data):
        raise _not_xml()
    declared = _DECLARED.match(data)
    name = declared[1].decode("latin-1") if declared else "utf-8"
    try:
        known = codecs.lookup(name).name
    except (LookupError, ValueError):
        known = ""
    if known.startswith(("utf", "ascii")):
        return None if UTF8_LETTER.search(data) else "cp1252"
    if not _CODE_PAGE.fullmatch(known):
        message = _("La codifica «{name}» non è conosciuta. Salva il file in UTF-8.")
        raise Refused(message.format(name=excerpt(name)))
    # Windows calls its own code page Latin-1.
    return "cp1252" if known == "iso8859-1" else known


def _without_declaration(text: str) -> str:
    """It may have blank lines before it, which XML forbids. Line numbers stay as they were."""
    head = _HEAD.match(text)
    assert head is not None
    body = text[head.end() :].rstrip("\x00\x1a \t\r\n")
    if not body:
        raise empty_file()
    start = body[:1000].lstrip()
    if _WEB_PAGE.match(start):
        raise Refused(_("È una pagina web (HTML), non un documento XML."))
    if start and not start.startswith("<"):
        raise _not_xml()
    return re.sub(r"[^\r\n]", "", head[0]) + body


def _not_xml() -> Refused:
    return Refused(_("Il contenuto non è XML. Controlla di aver scelto il file giusto."))
