"""A PDF's pages, drawn off the window's thread as they come into view."""

from collections import OrderedDict
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QAbstractListModel, QRect, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem

from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.progress import Progress
from app.reports import pages
from app.reports.jobs import Printout
from app.ui._desk import Desk
from app.ui._job import Job
from app.ui._kit.rows import ROOT, Index, as_list, draw_empty, keep_room_for_bar
from app.ui._kit.theme import NIGHT, look, px

_A4 = QSizeF(595, 842)
_MARGIN = 10
_KEPT = 4
_NIGHT_SHADE = QColor(0, 0, 0, 96)


def page_image(content: bytes, index: int, scale: float) -> QImage:
    page = pages.render_page(content, index, scale)
    grey = QImage.Format.Format_Grayscale8
    return QImage(page.pixels, page.width, page.height, page.stride, grey).copy()


class _Pages(QAbstractListModel):
    count = 0

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.count

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role == Qt.ItemDataRole.AccessibleTextRole:
            return _("Pagina {number}").format(number=index.row() + 1)
        return None


class _Painter(QStyledItemDelegate):
    def __init__(self, preview: "Preview") -> None:
        super().__init__(preview)
        self._preview = preview

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return self._preview.page_size + QSize(0, _MARGIN)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        size = self._preview.page_size
        left = (self._preview.viewport().width() - size.width()) // 2
        page = QRect(left, option.rect.y() + _MARGIN, size.width(), size.height())
        painter.fillRect(page.adjusted(-1, -1, 1, 1), QColor(look.colours.outline))
        painter.fillRect(page, Qt.GlobalColor.white)
        if image := self._preview.image(index.row()):
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(page, image)
        if look.colours is NIGHT:  # White paper dazzles in a dark van.
            painter.fillRect(page, _NIGHT_SHADE)


class Preview(QListView):
    changed = Signal()
    """`printout` has come, or gone."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.printout: Printout | None = None
        self.paper = _A4
        """The printout's pages, in points."""
        self.message = ""
        self._job: Job | None = None
        self._model = _Pages(self)
        self._images: OrderedDict[int, QImage] = OrderedDict()
        self._asked: set[tuple[int, int]] = set()
        as_list(self, _("Anteprima di stampa"))
        self.setModel(self._model)
        self.setItemDelegate(_Painter(self))
        self.setUniformItemSizes(True)
        keep_room_for_bar(self)

    @property
    def page_count(self) -> int:
        return self._model.count

    @property
    def page_size(self) -> QSize:
        width = max(min(self.viewport().width() - 2 * _MARGIN, px(900)), 100)
        return QSize(width, round(width * self.paper.height() / self.paper.width()))

    def prepare(self, make: Callable[[Progress], Printout]) -> None:
        def work(progress: Progress) -> tuple[Printout, int, QSizeF]:
            printout = make(progress)
            paper = QSizeF(*pages.page_size(printout.content))
            return printout, pages.page_count(printout.content), paper

        self.clear(_("Preparazione dell'anteprima…"))
        self._job = self._desk.job(_("Preparazione della stampa"), work, self._show, self._failed)

    def clear(self, message: str) -> None:
        if self._job:
            self._job.supersede()
        self.message = message
        self._show((None, 0, _A4))

    def image(self, index: int) -> QImage | None:
        width = round(self.page_size.width() * self.devicePixelRatioF())
        image, printout = self._images.get(index), self.printout
        stale = image is None or abs(image.width() - width) > 2
        # One at a time: pages that a fast scroll has already left behind are never drawn.
        if printout and stale and not self._asked:
            self._asked.add((index, width))
            work = partial(page_image, printout.content, index, width / self.paper.width())
            self._desk.reader.submit(work, partial(self._drawn, printout, index), self._failed)
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.doItemsLayout()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        self.verticalScrollBar().setSingleStep(px(40))
        if not self.printout:
            draw_empty(self, self.message)

    def _show(self, made: tuple[Printout | None, int, QSizeF]) -> None:
        self._model.beginResetModel()
        self.printout, self._model.count, self.paper = made
        self._images.clear()
        self._model.endResetModel()
        self.viewport().update()
        self.changed.emit()

    def _drawn(self, printout: Printout, index: int, image: QImage) -> None:
        self._asked.clear()
        if printout is self.printout:
            self._images[index] = image
            while len(self._images) > _KEPT:
                self._images.popitem(last=False)
        self.viewport().update()

    def _failed(self, error: CampaleError) -> None:
        self._asked.clear()
        self.clear(str(error))
