"""The only door to PDFium, which is not thread-safe even across different documents.

Every call holds one lock, and every object is closed under it: left to the garbage collector,
it would be freed on whichever thread came next. The lock is let go between pages, so a preview
is not held up by a long check.
"""

import ctypes
import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, Self

import pypdfium2
import pypdfium2.raw as raw
from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _

_LOCK = threading.RLock()
_MAX_PIXELS = 200_000_000


class PageImage(Struct, frozen=True):
    """8-bit grey pixels, top row first. Each row starts `stride` bytes after the one above."""

    width: int
    height: int
    stride: int
    pixels: bytes


class Makeup(Struct, frozen=True):
    """What a page is made of, which a picture of it does not show."""

    size: tuple[float, float]
    annotations: int
    drawings: int
    layered: bool


class Document:
    def __init__(self, content: bytes) -> None:
        with _LOCK:
            try:
                self._pdf = pypdfium2.PdfDocument(content)
            except pypdfium2.PdfiumError as error:
                locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
                raise (encrypted() if locked else damaged()) from error
            form = self._pdf.get_formtype()
            if form == raw.FORMTYPE_ACRO_FORM:
                self._pdf.init_forms()
            self.pages: int = len(self._pdf)
            self.files: int = self._pdf.count_attachments()
            self.encrypted: bool = raw.FPDF_GetSecurityHandlerRevision(self._pdf) != -1
            scripts = raw.FPDFDoc_GetJavaScriptActionCount(self._pdf)
            self.interactive: bool = form != raw.FORMTYPE_NONE or scripts > 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with _LOCK:
            self._pdf.close()

    def file_name(self, index: int) -> str:
        with _calling():
            return str(self._pdf.get_attachment(index).get_name())

    def file(self, index: int, limit: int) -> bytes | None:
        """An attached file, or None if it is longer than `limit`."""
        with _calling():
            attachment, size = self._pdf.get_attachment(index), ctypes.c_ulong()
            raw.FPDFAttachment_GetFile(attachment, None, 0, size)
            if size.value > limit:
                return None
            return bytes(attachment.get_data()) if size.value else b""

    def text(self, index: int) -> str:
        with self._page(index) as page, closing(page.get_textpage()) as text:
            return str(text.get_text_range())

    def size(self, index: int) -> tuple[float, float]:
        with self._page(index) as page:
            return page.get_width(), page.get_height()

    def makeup(self, index: int) -> Makeup:
        with self._page(index) as page:
            count = raw.FPDFPage_CountObjects(page)
            objects = [raw.FPDFPage_GetObject(page, each) for each in range(count)]
            return Makeup(
                size=(round(page.get_width(), 1), round(page.get_height(), 1)),
                annotations=raw.FPDFPage_GetAnnotCount(page),
                drawings=sum(raw.FPDFPageObj_GetType(o) != raw.FPDF_PAGEOBJ_TEXT for o in objects),
                layered=any(raw.FPDFPageObj_CountMarks(each) > 0 for each in objects),
            )

    def render(self, index: int, scale: float) -> PageImage:
        """The page as a viewer shows it, annotations and form fields included."""
        if not 0 < scale < math.inf:
            raise ValueError(f"scale must be positive, not {scale}")
        with self._page(index) as page:
            if page.get_width() * page.get_height() * scale * scale > _MAX_PIXELS:
                raise Refused(_("La pagina è troppo grande per questa risoluzione."))
            with closing(page.render(scale=scale, grayscale=True)) as bitmap:
                return PageImage(bitmap.width, bitmap.height, bitmap.stride, bytes(bitmap.buffer))

    @contextmanager
    def _page(self, index: int) -> Iterator[Any]:
        if not 0 <= index < self.pages:
            raise IndexError(f"page {index} of {self.pages}")
        with _calling(), closing(self._pdf[index]) as page:
            yield page


def damaged() -> Refused:
    return Refused(_("Il PDF è danneggiato o incompleto. Procurati un'altra copia del file."))


def encrypted() -> Refused:
    return Refused(_("Il PDF è cifrato o protetto da password. Serve il file originale."))


@contextmanager
def _calling() -> Iterator[None]:
    with _LOCK:
        try:
            yield
        except (pypdfium2.PdfiumError, UnicodeError) as error:
            raise damaged() from error
