"""Turns laid-out pages and attached files into a PDF."""

import threading
import zlib
from collections.abc import Sequence
from io import BytesIO
from typing import TYPE_CHECKING

from reportlab import rl_config
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfdoc import PDFArray, PDFDictionary, PDFInfo, PDFName, PDFStream, PDFString
from reportlab.pdfgen.canvas import Canvas

from app.reports._fonts import font
from app.reports._marks import PAGE_HEIGHT, PAGE_WIDTH, Page, Rule, Text
from app.reports._meter import Meter

if TYPE_CHECKING:
    from reportlab.platypus.flowables import Flowable

# ASCII85 makes files a quarter larger and is encoded in pure Python. It has no per-file switch.
rl_config.useA85 = 0
# Saving cuts font subsets through a read position that all documents share.
_SAVING = threading.Lock()


class _Undated(PDFInfo):
    """ReportLab dates a reproducible file 1 January 2000, which would mislead an archivist."""

    def format(self, document: object) -> bytes:
        entries = {"Title": PDFString(self.title), "Creator": PDFString("Campale")}
        return bytes(PDFDictionary(entries).format(document))


class Writer:
    """The same calls give the same bytes: the file holds no time of printing or random id."""

    def __init__(self, title: str) -> None:
        self._output = BytesIO()
        self._canvas = Canvas(
            self._output,
            pagesize=(PAGE_WIDTH, PAGE_HEIGHT),
            pageCompression=1,
            invariant=1,
            pdfVersion=(1, 7),
            initialFontName=font(False).fontName,  # type: ignore[arg-type]
            lang="it-IT",
        )
        self._canvas._doc.info = _Undated()  # type: ignore[attr-defined]
        self._canvas.setTitle(title)
        self._files: dict[str, PDFStream] = {}

    def draw_sized(
        self, page: Page, size: tuple[float, float], drawing: "Flowable", x: float, y: float
    ) -> None:
        """On a sheet of another size, with a drawing placed from its lower left corner."""
        self._canvas.setPageSize(size)
        drawing.drawOn(self._canvas, x, y)
        # A page's marks count from the top of an upright A4 sheet.
        self._canvas.translate(0, size[1] - PAGE_HEIGHT)
        self.draw(page)
        self._canvas.setPageSize((PAGE_WIDTH, PAGE_HEIGHT))

    def place(self, drawing: "Flowable", x: float, bottom: float) -> None:
        """On the page that is drawn next. `bottom` counts from its top, like every mark."""
        drawing.drawOn(self._canvas, x, PAGE_HEIGHT - bottom)

    def draw(self, page: Page) -> None:
        for picture in page.pictures:
            bottom = PAGE_HEIGHT - picture.y - picture.height
            image = ImageReader(BytesIO(picture.jpeg))
            self._canvas.drawImage(image, picture.x, bottom, picture.width, picture.height)
        self._draw_rules(page.rules)
        self._draw_texts(page.texts)
        self._canvas.showPage()

    def attach(self, name: str, content: bytes, *, compress: bool) -> None:
        entries = {"Type": PDFName("EmbeddedFile"), "Params": PDFDictionary({"Size": len(content)})}
        if compress:
            entries["Filter"] = PDFName("FlateDecode")
            content = zlib.compress(content)
        self._files[name] = PDFStream(PDFDictionary(entries), content)

    def finish(self) -> bytes:
        if self._files:
            names: list[object] = []
            for name, stream in sorted(self._files.items()):
                specification = {
                    "Type": PDFName("Filespec"),
                    "F": PDFString(name),
                    "UF": PDFString(name),
                    "EF": PDFDictionary({"F": stream}),
                }
                names += [PDFString(name), PDFDictionary(specification)]
            tree = PDFDictionary({"Names": PDFArray(names)})
            self._canvas.setCatalogEntry("Names", PDFDictionary({"EmbeddedFiles": tree}))
        with _SAVING:
            self._canvas.save()
        return self._output.getvalue()

    def _draw_rules(self, rules: list[Rule]) -> None:
        # Written as operators: the canvas's own number formatting would double the time taken.
        pens: dict[tuple[float, tuple[float, ...]], list[str]] = {}
        for rule in rules:
            start = f"{rule.x1:.2f} {PAGE_HEIGHT - rule.y1:.2f}"
            end = f"{rule.x2:.2f} {PAGE_HEIGHT - rule.y2:.2f}"
            pens.setdefault((rule.weight, rule.dash), []).append(f"{start} m {end} l")
        for (weight, dash), segments in pens.items():
            self._canvas.setLineWidth(weight)
            self._canvas.setDash(list(dash))
            # Square caps close the corners of boxes, but would fill the gaps between dots.
            self._canvas.setLineCap(0 if dash else 2)
            self._canvas.addLiteral("\n".join([*segments, "S"]))

    def _draw_texts(self, texts: list[Text]) -> None:
        pen = self._canvas.beginText()
        style = None
        for text in texts:
            if text.style != style:
                style = text.style
                pen.setFont(font(style.bold).fontName, style.size, style.leading)
            pen.setTextOrigin(round(text.x, 2), round(PAGE_HEIGHT - text.y, 2))
            for line in text.lines:
                pen.textLine(line)
        self._canvas.drawText(pen)


def write_pages(title: str, pages: Sequence[Page], meter: Meter) -> bytes:
    writer = Writer(title)
    for done, page in enumerate(pages, 1):
        writer.draw(page)
        meter.report(done, len(pages))
    return writer.finish()
