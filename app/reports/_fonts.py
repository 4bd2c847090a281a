"""The shipped typeface. Sealed sheets depend on its exact files, so they are never replaced."""

from functools import cache

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from app._bundled import RESOURCES


@cache
def font(bold: bool) -> TTFont:
    name = "DejaVuSansCondensed-Bold" if bold else "DejaVuSansCondensed"
    with (RESOURCES / "fonts" / "print" / f"{name}.ttf").open("rb") as file:
        loaded = TTFont(name, file)
    pdfmetrics.registerFont(loaded)
    return loaded


@cache
def advances(bold: bool) -> dict[str, int]:
    """Each character's width in thousandths of the size: whole numbers add up alike everywhere."""
    return {chr(code): round(width) for code, width in font(bold).face.charWidths.items()}
