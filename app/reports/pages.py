"""A PDF's pages as pictures, for the preview and the printer. Safe to call from any thread."""

from app.reports._pdfium import Document, PageImage

__all__ = ["PageImage", "page_count", "page_size", "render_page"]


def page_count(content: bytes) -> int:
    with Document(content) as document:
        return document.pages


def page_size(content: bytes) -> tuple[float, float]:
    """The width and height of the first page, in points."""
    with Document(content) as document:
        return document.size(0)


def render_page(content: bytes, index: int, scale: float) -> PageImage:
    """Page `index`, counted from 0, at `scale` pixels to the point: 1 is 72 dpi."""
    with Document(content) as document:
        return document.render(index, scale)
