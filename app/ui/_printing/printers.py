"""The system's printers. These calls can wait on the network: keep them off the window's thread."""

import ctypes
import sys
from contextlib import suppress

from PySide6.QtCore import QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QPageLayout, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrinter, QPrinterInfo

from app.domain.errors import CampaleError, Cancelled
from app.domain.language import _
from app.domain.progress import Progress
from app.reports import pages
from app.reports.jobs import Printout
from app.ui._printing.preview import page_image

_DPI = 300
_FIRST_IPP_ERROR = 0x400


def names() -> list[str]:
    """The default printer first."""
    default = QPrinterInfo.defaultPrinterName()
    return sorted(QPrinterInfo.availablePrinterNames(), key=lambda name: name != default)


def printer_named(name: str) -> QPrinter:
    found = QPrinterInfo.printerInfo(name)
    if found.isNull():
        raise CampaleError(_("La stampante {name} non è più disponibile.").format(name=name))
    return QPrinter(found, QPrinter.PrinterMode.HighResolution)


def paper_of(points: QSizeF) -> QPageSize:
    """The sheet of that size, whichever way it lies."""
    return QPageSize(points.toSize(), matchPolicy=QPageSize.SizeMatchPolicy.FuzzyOrientationMatch)


def send_one(name: str, printout: Printout, progress: Progress) -> str:
    """With no name, to the default printer. Returns which it was: empty if there is none."""
    if name := name or next(iter(names()), ""):
        send(printout, printer_named(name), 1, progress)
    return name


def send(printout: Printout, printer: QPrinter, copies: int, progress: Progress) -> None:
    """Pages go as pictures, so that every driver prints exactly what the PDF shows."""
    printer.setDocName(printout.name)
    width, height = pages.page_size(printout.content)
    printer.setPageSize(paper_of(QSizeF(width, height)))
    turned = QPageLayout.Orientation
    printer.setPageOrientation(turned.Landscape if width > height else turned.Portrait)
    printer.setPageMargins(QMarginsF())
    printer.setFullPage(True)
    printer.setColorMode(QPrinter.ColorMode.GrayScale)
    count, painter = pages.page_count(printout.content), QPainter()
    if not painter.begin(printer):
        raise CampaleError(_("La stampante non risponde."))
    try:
        # A printer with no A3 keeps its own paper, and the page shrinks to fit it.
        paper = printer.paperRect(QPrinter.Unit.DevicePixel)
        for done in range(count * copies):
            progress(done, count * copies)
            if done:
                printer.newPage()
            image = page_image(printout.content, done % count, _DPI / 72)
            painter.drawImage(QRectF(0, 0, paper.width(), paper.height()), image)
    except Cancelled:
        printer.abort()
        raise
    finally:
        ended = painter.end()
    if not ended or printer.printerState() == QPrinter.PrinterState.Error:
        raise CampaleError(_("La stampante non risponde."))
    if printer.outputFormat() == QPrinter.OutputFormat.NativeFormat:
        _check_queue(printer.printerName())


def _check_queue(name: str) -> None:
    if _cups_refused():
        raise CampaleError(_("La stampante {name} ha rifiutato la stampa.").format(name=name))
    if QPrinterInfo.printerInfo(name).state() == QPrinter.PrinterState.Error:
        message = _("La stampante {name} è ferma: la stampa aspetta in coda finché non riparte.")
        raise CampaleError(message.format(name=name))


def _cups_refused() -> bool:
    """Qt drops CUPS's answer to a job. The library keeps it, for this thread's latest request."""
    if sys.platform == "linux":
        with suppress(OSError):
            return bool(ctypes.CDLL("libcups.so.2").cupsLastError() >= _FIRST_IPP_ERROR)
    return False
