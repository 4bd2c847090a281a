"""Writing a workbook.

The XML is written here rather than through openpyxl, which cuts long texts without a word, leaves
`_x000D_` for Excel to misread, and takes several times as long over a large logbook.
"""

import io
import math
import re
import zipfile
from collections.abc import Container, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from app.exchange._grid import column_letters
from app.exchange._records import Column, Value
from app.exchange._xlsx_cells import EPOCH_1900, escape

CELL_LIMIT = 32_767  # in UTF-16 units

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_SHARED_PARTS = {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}

# Cell styles, by position. The text format keeps `=1+1` a text even after someone edits the cell.
_HEADING, _TEXT, _DATE, _NUMBER = 1, 2, 3, 4
_STRUCK = 3  # added to any of the last three
_FORMATS = (49, 164, 0)


class Worksheet(NamedTuple):
    """The rows numbered in `struck`, from 0, are struck through."""

    title: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[Value]]
    struck: Container[int] = ()


def write_workbook(*sheets: Worksheet) -> bytes:
    strings: dict[str, int] = {}
    bodies = {
        f"worksheets/sheet{n}.xml": _worksheet(each.columns, _rows(each, strings))
        for n, each in enumerate(sheets, 1)
    }
    kinds = dict.fromkeys(bodies, "worksheet") | _SHARED_PARTS
    texts = "".join(f'<si><t xml:space="preserve">{escape(text)}</t></si>' for text in strings)
    parts = {
        "[Content_Types].xml": _content_types(kinds),
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": _workbook([each.title for each in sheets]),
        "xl/_rels/workbook.xml.rels": _relationships(kinds),
        "xl/styles.xml": _styles(),
        "xl/sharedStrings.xml": f"<sst {_MAIN}>{texts}</sst>",
        **{f"xl/{name}": xml for name, xml in bodies.items()},
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts.items():
            archive.writestr(name, _DECLARATION + xml)
    return content.getvalue()


def _rows(sheet: Worksheet, strings: dict[str, int]) -> list[str]:
    """Its texts are added to `strings`, which the worksheets share."""
    _title, columns, rows, struck = sheet
    letters = [column_letters(index) for index in range(len(columns))]

    def cell(place: str, value: Value, shift: int) -> str:
        if isinstance(value, bool):
            value = "sì" if value else "no"
        if isinstance(value, date):
            days = value.toordinal() - EPOCH_1900.toordinal()
            return f'<c r="{place}" s="{_DATE + shift}"><v>{days}</v></c>'
        if isinstance(value, int | float) and math.isfinite(value):
            return f'<c r="{place}" s="{_NUMBER + shift}"><v>{value}</v></c>'
        index = strings.setdefault(str(value), len(strings))
        return f'<c r="{place}" s="{_TEXT + shift}" t="s"><v>{index}</v></c>'

    def row(line: int, values: Sequence[Value], shift: int) -> str:
        cells = [
            cell(f"{letter}{line}", value, shift)
            for letter, value in zip(letters, values, strict=True)
            if value is not None and value != ""
        ]
        return f'<row r="{line}">{"".join(cells)}</row>'

    body = [row(1, [column.italian for column in columns], _HEADING - _TEXT)]
    body += (row(n + 2, values, _STRUCK if n in struck else 0) for n, values in enumerate(rows))
    return body


def pieces(text: str) -> list[str]:
    """A text in as many cells as Excel needs for it."""
    found = []
    while text:
        units = text[:CELL_LIMIT].encode("utf-16-le", "surrogatepass")[: 2 * CELL_LIMIT]
        piece = units.decode("utf-16-le", "surrogatepass")
        # The limit may fall between the two halves of one character.
        length = len(piece) if text.startswith(piece) else len(piece) - 1
        found.append(text[:length])
        text = text[length:]
    return found


def _worksheet(columns: Sequence[Column], rows: Sequence[str]) -> str:
    widths = "".join(
        f'<col min="{n}" max="{n}" width="{column.width}" customWidth="1"/>'
        for n, column in enumerate(columns, 1)
    )
    extent = f"A1:{column_letters(len(columns) - 1)}{len(rows)}"
    return (
        f'<worksheet {_MAIN}><dimension ref="{extent}"/>'
        '<sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>{''.join(rows)}</sheetData>"
        f'<autoFilter ref="{extent}"/><pageSetup paperSize="9" orientation="landscape"/>'
        # &A prints the worksheet's name, so that an exercise says so on paper too.
        "<headerFooter><oddHeader>&amp;C&amp;A</oddHeader></headerFooter></worksheet>"
    )


def _workbook(titles: Sequence[str]) -> str:
    names = (re.sub(r"""[\[\]:*?/\\"']""", " ", each)[:31].strip() or "Dati" for each in titles)
    sheets = "".join(
        f'<sheet name="{escape(name)}" sheetId="{n}" r:id="rId{n}"/>'
        for n, name in enumerate(names, 1)
    )
    return (
        f'<workbook {_MAIN} xmlns:r="{_LINKS}"><bookViews><workbookView/></bookViews><sheets>'
        f"{sheets}</sheets></workbook>"
    )


def _styles() -> str:
    fonts = "".join(
        f'<font>{effect}<sz val="11"/><name val="Calibri"/></font>'
        for effect in ("", "<b/>", "<strike/>")
    )
    looks = [(49, 1, 2), *((code, font, 0) for font in (0, 2) for code in _FORMATS)]
    styles = "".join(
        f'<xf numFmtId="{code}" fontId="{font}" fillId="{fill}" borderId="0" xfId="0" '
        'applyNumberFormat="1" applyFont="1" applyFill="1" applyAlignment="1">'
        '<alignment vertical="top" wrapText="1"/></xf>'
        for code, font, fill in looks
    )
    plain = '<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'
    return (
        f"<styleSheet {_MAIN}>"
        '<numFmts count="1"><numFmt numFmtId="164" formatCode="dd/mm/yyyy"/></numFmts>'
        f'<fonts count="3">{fonts}</fonts><fills count="3">'
        '<fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill>'
        '<fill><patternFill patternType="solid"><fgColor rgb="FFE0E0E0"/></patternFill></fill>'
        '</fills><borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border>'
        f'</borders><cellStyleXfs count="1">{plain}</cellStyleXfs>'
        f'<cellXfs count="{len(looks) + 1}">{plain}{styles}</cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
        "</styleSheet>"
    )


def _relationships(targets: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_LINKS}/{kind}" Target="{target}"/>'
        for n, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _content_types(kinds: dict[str, str]) -> str:
    vendor = "application/vnd.openxmlformats"
    overrides = "".join(
        f'<Override PartName="/xl/{name}" '
        f'ContentType="{vendor}-officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in {"workbook.xml": "sheet.main", **kinds}.items()
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{vendor}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>'
    )
