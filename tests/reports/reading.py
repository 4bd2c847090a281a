"""Reading PDFs back, and editing them as someone with a PDF editor would."""

import ctypes
import json
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from io import BytesIO
from typing import Any, NamedTuple

import pypdfium2
import pypdfium2.raw as raw
from PIL import Image

from app.reports.pages import render_page

FIRST_SHEET = "campale-sheet-00001.json"


class Piece(NamedTuple):
    """A line of text as drawn, with its origin and the box around its ink."""

    text: str
    x: float
    y: float
    size: float
    box: tuple[float, float, float, float]


@contextmanager
def opened(content: bytes) -> Iterator[Any]:
    with closing(pypdfium2.PdfDocument(content)) as document:
        yield document


def page_texts(content: bytes) -> list[str]:
    """Each page's text, with every run of white space as one space."""
    with opened(content) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]


def text_of(content: bytes) -> str:
    return " ".join(page_texts(content))


def pieces(content: bytes) -> list[list[Piece]]:
    with opened(content) as document:
        return [list(_pieces(page)) for page in document]


def _pieces(page: Any) -> Iterator[Piece]:
    for each in page.get_objects([raw.FPDF_PAGEOBJ_TEXT], textpage=page.get_textpage()):
        matrix, text = each.get_matrix(), each.extract().strip()
        x, y = round(matrix.e, 1), round(matrix.f, 1)
        yield Piece(text, x, y, each.get_font_size(), each.get_bounds())


def picture_boxes(content: bytes, index: int) -> list[tuple[float, float, float, float]]:
    with opened(content) as document:
        return [each.get_bounds() for each in document[index].get_objects([raw.FPDF_PAGEOBJ_IMAGE])]


def rendered(content: bytes, index: int, scale: float = 1) -> Image.Image:
    page = render_page(content, index, scale)
    return Image.frombytes("L", (page.width, page.height), page.pixels, "raw", "L", page.stride)


def attached(content: bytes) -> dict[str, bytes]:
    with opened(content) as document:
        files = map(document.get_attachment, range(document.count_attachments()))
        return {file.get_name(): bytes(file.get_data()) for file in files}


def edited(content: bytes, edit: Callable[[Any], object]) -> bytes:
    output = BytesIO()
    with opened(content) as document:
        edit(document)
        document.save(output)
    return output.getvalue()


def with_files(content: bytes, files: dict[str, bytes]) -> bytes:
    """The same pages, with exactly these files attached."""

    def edit(document: Any) -> None:
        while document.count_attachments():
            document.del_attachment(0)
        for name, data in files.items():
            document.new_attachment(name).set_data(data)

    return edited(content, edit)


def with_evidence(content: bytes, edit: Callable[[Any], object]) -> bytes:
    files = attached(content)
    evidence = json.loads(files[FIRST_SHEET])
    edit(evidence)
    return with_files(content, files | {FIRST_SHEET: json.dumps(evidence).encode()})


def retype(page: Any, old: str, new: str) -> None:
    text = page.get_textpage()
    found = page.get_objects([raw.FPDF_PAGEOBJ_TEXT], textpage=text)
    target = next(each for each in found if old in each.extract())
    text.close()
    wide = ctypes.create_string_buffer(f"{new}\0".encode("utf-16-le"))
    assert raw.FPDFText_SetText(target, ctypes.cast(wide, raw.FPDF_WIDESTRING))
    page.gen_content()
