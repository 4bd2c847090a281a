"""Reading a workbook.

The XML is streamed here rather than through openpyxl, whose streaming mode sees no merged cells,
shows either a formula or its value but not that the value is missing, and does not decode
`_x000D_`.
"""

import io
import posixpath
import re
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import lru_cache
from xml.parsers import expat

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress
from app.exchange import _xlsx_cells
from app.exchange._decoding import unsupported
from app.exchange._grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_NESTING,
    MAX_UNPACKED_SIZE,
    MAX_WORKSHEETS,
    Budget,
    Grid,
    Unreadable,
    excerpt,
    too_wide,
)

_CHUNK = 2**20
_MAX_SETTINGS = 200_000  # Excel itself stops at 65,490 cell formats
_RANGE = re.compile(r"([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)")
# Whatever a broken archive, or XML that is not a workbook's, can raise on the way.
ZIP_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    expat.ExpatError,
    EOFError,
    LookupError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


def read_workbook(content: bytes, progress: Progress) -> list[Grid]:
    """The worksheets that hold something, in order."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _read(_Package(archive, progress))
    except ZIP_DAMAGE as error:
        message = _(
            "Il file XLSX è danneggiato o incompleto. Copialo di nuovo, "
            "oppure aprilo nel foglio di calcolo e salvalo un'altra volta."
        )
        raise Refused(message) from error


class _Handler:
    """Takes a part's elements, and the text gathered since it last cleared `text`."""

    def __init__(self) -> None:
        self.text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None: ...

    def end(self, tag: str) -> None: ...


class _Settings(_Handler):
    """A small part: the attributes of its elements, by parent and tag."""

    def __init__(self) -> None:
        super().__init__()
        self._found: dict[tuple[str, str], list[dict[str, str]]] = {}
        self._open = [""]
        self._count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("Relationship", "sheet", "workbookPr", "numFmt", "xf"):
            self._count += 1
            if self._count > _MAX_SETTINGS:
                raise ValueError("too many settings")
            named = {name.rpartition(":")[2]: value for name, value in attributes.items()}
            self._found.setdefault((self._open[-1], tag), []).append(named)
        self._open.append(tag)

    def end(self, tag: str) -> None:
        self._open.pop()
        self.text.clear()

    def all(self, parent: str, tag: str) -> list[dict[str, str]]:
        return self._found.get((parent, tag), [])


class _Strings(_Handler):
    """The texts that cells share. One with mixed formatting comes in several runs."""

    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []
        self._runs: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()

    def end(self, tag: str) -> None:
        if tag == "t":
            self._runs.append("".join(self.text))
        elif tag == "rPh":  # a guide to pronunciation, not part of the text
            self._runs.pop()
        elif tag == "si":
            self.strings.append(_xlsx_cells.unescape("".join(self._runs)))
            self._runs.clear()
            if len(self.strings) > MAX_CELLS:
                raise ValueError("too many strings")


class _Worksheet(_Handler):
    def __init__(
        self, name: str, strings: list[str], numbers: list[Callable[[str], str]], budget: Budget
    ) -> None:
        super().__init__()
        self.rows: list[tuple[int, list[str]]] = []
        self._name, self._strings, self._numbers, self._budget = name, strings, numbers, budget
        self._line = 0
        self._cells: list[str] = []
        self._column = -1
        self._cell: dict[str, str] = {}
        self._stored: str | None = None
        self._formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if tag == "c":
            self._cell, self._stored, self._formula = attributes, None, False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column_index(letters) if letters else self._column + 1
        elif tag == "row":
            self._line = int(attributes.get("r", self._line + 1))
            self._cells, self._column = [], -1
        elif tag == "f":
            self._formula = True
        elif tag == "mergeCell":
            self._fill_down(attributes["ref"])

    def end(self, tag: str) -> None:
        if tag == "v" or tag == "t":
            self._stored = (self._stored or "") + "".join(self.text)
        elif tag == "c":
            if value := self._value():
                self._put(self._cells, self._column, value)
        elif tag == "row" and any(map(str.strip, self._cells)):
            self._budget.add_row(self._cells, self._line, self._name)
            self.rows.append((self._line, self._cells))

    def _value(self) -> str:
        stored, kind = self._stored, self._cell.get("t", "n")
        if not stored:
            if self._formula and (stored is None or kind != "str"):
                return Unreadable(
                    _(
                        "la formula non ha un risultato salvato. "
                        "Apri il file nel foglio di calcolo e salvalo di nuovo."
                    )
                )
            return ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "n":
            style = int(self._cell.get("s", 0))
            return self._numbers[style if style < len(self._numbers) else -1](stored)
        if kind == "b":
            return "true" if stored in ("1", "true") else "false"
        if kind == "e":
            cause = _("la cella contiene l'errore {error}. Scrivi il valore giusto.")
            return Unreadable(cause.format(error=excerpt(stored)))
        return _xlsx_cells.unescape(stored)

    def _put(self, cells: list[str], column: int, value: str) -> None:
        if column >= MAX_COLUMNS:
            raise too_wide(self._line, self._name)
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = value

    def _fill_down(self, merged: str) -> None:
        """A cell merged over several rows belongs to each, unless it is all that they have."""
        if not (found := _RANGE.fullmatch(merged)):
            return
        column, top, bottom = _column_index(found[1]), int(found[2]), int(found[3])
        first = bisect_left(self.rows, top, key=lambda row: row[0])
        covered = self.rows[first : bisect_right(self.rows, bottom, key=lambda row: row[0])]
        self._budget.add_cells(len(covered))
        if covered and covered[0][0] == top and column < len(covered[0][1]):
            for _line, cells in covered[1:]:
                self._put(cells, column, covered[0][1][column])


class _Package:
    def __init__(self, archive: zipfile.ZipFile, progress: Progress) -> None:
        self._archive, self._progress = archive, progress
        self.parts = {each.filename.replace("\\", "/").lower(): each for each in archive.infolist()}
        self._done = 0
        # Photographs pasted into a sheet are never unpacked, so they do not count.
        self._total = sum(
            part.file_size for name, part in self.parts.items() if "/media/" not in name
        )
        self._check_size(self._total)

    def parse(self, name: str, handler: _Handler) -> None:
        depth = 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            depth += 1
            if depth > MAX_NESTING:
                raise ValueError("nested too deeply")
            handler.start(tag.rpartition(":")[2] if ":" in tag else tag, attributes)

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            handler.end(tag.rpartition(":")[2] if ":" in tag else tag)

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = handler.text.append
        parser.StartDoctypeDeclHandler = _no_doctype
        part = self.parts[name.lower()]
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("not a workbook's compression")
        with self._archive.open(part) as file:
            while chunk := file.read(_CHUNK):
                self._done += len(chunk)
                self._check_size(self._done)
                parser.Parse(chunk, False)
                self._progress(min(self._done, self._total), self._total)
        parser.Parse(b"", True)

    def settings(self, name: str) -> _Settings:
        settings = _Settings()
        self.parse(name, settings)
        return settings

    def links(self, name: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that `name` refers to, by id."""
        folder, base = posixpath.split(name)
        listing = self.settings(posixpath.join(folder, "_rels", f"{base}.rels"))
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for link in listing.all("Relationships", "Relationship")
        }

    @staticmethod
    def _check_size(size: int) -> None:
        if size > MAX_UNPACKED_SIZE:
            message = _("Una volta aperto, il file supera i {limit} MB. Dividilo in più file.")
            raise Refused(message.format(limit=MAX_UNPACKED_SIZE // 2**20))


def _read(package: _Package) -> list[Grid]:
    main = _workbook_part(package)
    workbook, links = package.settings(main), package.links(main)
    sheets = workbook.all("sheets", "sheet")
    if len(sheets) > MAX_WORKSHEETS:
        message = _("Il file ha più di {limit} fogli. Dividilo in più file.")
        raise Refused(message.format(limit=MAX_WORKSHEETS))
    by_kind = dict(links.values())
    shared = _Strings()
    if by_kind.get("sharedStrings", "").lower() in package.parts:
        package.parse(by_kind["sharedStrings"], shared)
    styles = package.settings(by_kind["styles"]) if "styles" in by_kind else _Settings()
    numbers, budget = _number_readers(workbook, styles), Budget()
    grids = []
    for sheet in sheets:
        kind, part = links.get(sheet["id"], ("", ""))
        if kind == "worksheet":
            name = sheet["name"] if len(sheets) > 1 else ""
            worksheet = _Worksheet(name, shared.strings, numbers, budget)
            package.parse(part, worksheet)
            if worksheet.rows:
                grids.append(Grid(worksheet.rows, name))
    return grids


def _workbook_part(package: _Package) -> str:
    if "content.xml" in package.parts:
        raise unsupported(_("Il file è nel formato di LibreOffice (.ods o .odt)."))
    main = dict(package.links("").values()) if "_rels/.rels" in package.parts else {}
    part = main.get("officeDocument", "")
    if part.endswith(".bin"):
        raise unsupported(_("Il file è nel formato binario di Excel (.xlsb)."))
    if not part or part.startswith(("word/", "ppt/")):
        raise unsupported(_("Il file è un archivio ZIP o un documento, non un foglio di calcolo."))
    return part


def _number_readers(workbook: _Settings, styles: _Settings) -> list[Callable[[str], str]]:
    """One for each cell style, then one for a style that is not listed."""
    options = workbook.all("workbook", "workbookPr")
    from_1904 = any(each.get("date1904") in ("1", "true") for each in options)
    epoch = _xlsx_cells.EPOCH_1904 if from_1904 else _xlsx_cells.EPOCH_1900
    codes = {int(each["numFmtId"]): each["formatCode"] for each in styles.all("numFmts", "numFmt")}
    used = [int(style.get("numFmtId", 0)) for style in styles.all("cellXfs", "xf")]
    return [
        _xlsx_cells.number_reader(codes.get(each) or _xlsx_cells.builtin_format(each), epoch)
        for each in [*used, 0]
    ]


@lru_cache(maxsize=MAX_COLUMNS)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _no_doctype(*declaration: object) -> None:
    # No workbook has one, and it is what entity bombs and external references need.
    raise ValueError("document type declaration")
