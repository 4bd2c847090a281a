"""The wall display: a window of its own, drawn in proportion to the screen that it fills."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QColor,
    QFont,
    QGuiApplication,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QScreen,
)
from PySide6.QtWidgets import QWidget

from app.domain import times
from app.domain.board import Board
from app.domain.errors import CampaleError
from app.domain.language import _, ngettext
from app.ui import _wording
from app.ui._desk import Desk
from app.ui._kit.theme import ALARM, CAUTION, font, look, tone
from app.ui._map.scene import Layer
from app.ui._situation.glance import Glance, Line, glance
from app.ui._situation.maps import GivenMap
from app.ui._window import Window

# Lengths are those of a screen 1920 wide and 1080 high, and are scaled from there.
_WIDTH, _HEIGHT = 1920, 1080
_GAP, _HEADER, _CALL, _TILE, _SIDE, _TITLE, _ROW = 20, 130, 96, 180, 760, 70, 76
_MEETINGS = 3
_SIGNS = 1.7
_LOOK_EVERY = 15 * times.SECOND
_LEFT, _RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight
_CENTRE = Qt.AlignmentFlag.AlignHCenter


class Wall(QWidget):
    """It has no parent, or it would stay above the main window and be minimised with it."""

    def __init__(self, desk: Desk, main: QWidget) -> None:
        super().__init__(None, Qt.WindowType.Window | Qt.WindowType.WindowDoesNotAcceptFocus)
        self._desk, self._main = desk, main
        self.glance = Glance()
        self._seen: tuple[Board | None, int] = (None, 0)
        self._is_looking = False
        self.map = GivenMap(desk, interactive=False)
        self.map.setParent(self)
        self.map.hide_layers(frozenset({Layer.CLOSED}))
        self.setWindowTitle(f"{_('Schermo a parete')} – Campale")
        self.setAccessibleName(_("Schermo a parete"))
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setMinimumSize(_WIDTH // 3, _HEIGHT // 3)
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        desk.board_changed.connect(self.look)
        assert isinstance(main, Window)
        main.closed.connect(self.close)
        main.destroyed.connect(self.deleteLater)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.screenAdded.connect(self._screens_changed)
        application.screenRemoved.connect(self._screens_changed)

    def put_up(self) -> bool:
        """Whether there was another monitor to fill."""
        own = self._main.screen()
        others = [each for each in QGuiApplication.screens() if each is not own]
        self.hide()
        self.setWindowState(Qt.WindowState.WindowNoState)
        if others:
            largest = max(others, key=lambda each: each.size().width() * each.size().height())
            self.setScreen(largest)
            self.setGeometry(largest.geometry())
            # `showFullScreen` would also activate it.
            self.setWindowState(Qt.WindowState.WindowFullScreen)
        else:
            free = own.availableGeometry()
            self.resize(self.minimumSize().expandedTo(free.size() / 2))
            # Clear of the alarms above and of the entry bar below.
            self.move(free.center() - self.rect().center())
        self.show()
        self._tick()
        return bool(others)

    def look(self) -> None:
        """One look at a time, off the window's thread. The next is at whatever holds by then."""
        board, now = self._desk.board, self._desk.post.now()
        is_new = board is not self._seen[0] or now // _LOOK_EVERY != self._seen[1]
        if is_new and self.isVisible() and not self._is_looking:
            self._seen, self._is_looking = (board, now // _LOOK_EVERY), True
            self._desk.reader.submit(lambda: glance(board, now), self._show, self._failed)

    def changeEvent(self, event: QEvent) -> None:
        """Not every platform honours the refusal of the focus."""
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._main.activateWindow()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._timer.stop()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_map()

    def paintEvent(self, event: QPaintEvent) -> None:
        width, height = self.width() / self._scale, self.height() / self._scale
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(look.colours.page))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(self._scale, self._scale)
            self._draw_header(painter, width)
            if calls := self.glance.calls:
                band = QRectF(0, _HEADER, width, _CALL)
                painter.fillRect(band, QColor(ALARM.ground))
                said = f"{_('CHIAMATA DI EMERGENZA')}: {calls}"
                _write(painter, band.adjusted(_GAP, 0, -_GAP, 0), said, 58, ALARM.ink, _CENTRE)
            _draw_counts(painter, QRectF(0, self._top, width, _TILE), self.glance.counts)
            top = self._top + _TILE + _GAP
            self._draw_lists(painter, QRectF(width - _GAP - _SIDE, top, _SIDE, height - _GAP - top))

    @property
    def _scale(self) -> float:
        return min(self.width() / _WIDTH, self.height() / _HEIGHT)

    @property
    def _top(self) -> int:
        return _HEADER + _GAP + (_CALL if self.glance.calls else 0)

    def _screens_changed(self, _screen: QScreen) -> None:
        """Left alone, it would fill the operator's own screen when its monitor is unplugged."""
        if self.isVisible():
            QTimer.singleShot(0, self, self.put_up)

    def _tick(self) -> None:
        self.look()
        self.update(0, 0, self.width(), round(_HEADER * self._scale) + 1)
        self._timer.start(times.SECOND - self._desk.post.now() % times.SECOND)

    def _show(self, found: Glance) -> None:
        self._is_looking, self.glance = False, found
        lines = (*found.counts, *found.overdue, *found.meetings[:_MEETINGS])
        said = [found.calls, *(f"{each.name} {each.detail}" for each in lines)]
        self.setAccessibleDescription("; ".join(filter(None, said)))
        self._place_map()
        self.map.show_board(found.board)
        self.update()
        self.look()

    def _failed(self, error: CampaleError) -> None:
        self._is_looking = False
        self._desk.report(error)

    def _place_map(self) -> None:
        scale = self._scale
        left, top = round(_GAP * scale), round((self._top + _TILE + _GAP) * scale)
        width = self.width() - round((_SIDE + 3 * _GAP) * scale)
        self.map.magnified = _SIGNS * scale
        self.map.setGeometry(left, top, width, self.height() - top - left)

    def _draw_header(self, painter: QPainter, width: float) -> None:
        colours, emergency, now = look.colours, self._desk.emergency, self._desk.post.now()
        painter.fillRect(QRectF(0, 0, width, _HEADER), QColor(colours.frame))
        clock = QRectF(width - 450, 6, 420, 84)
        _write(painter, clock, f"{times.local(now):%H:%M:%S}", 78, colours.frame_ink, _RIGHT)
        day = _wording.short_day(times.day_of(now))
        _write(painter, QRectF(clock.x(), 84, 420, 38), day, 30, colours.frame_muted, _RIGHT)
        room = clock.x() - 30
        if emergency.exercise:
            room -= 400
            pill = QRectF(room + 30, 33, 380, 64)
            _fill(painter, pill, CAUTION.ground, CAUTION.ground, 32)
            _write(painter, pill, _("ESERCITAZIONE"), 40, CAUTION.ink, _CENTRE)
        alert = _("Emergenza chiusa") if emergency.closed else _wording.alert_name(emergency)
        _write(painter, QRectF(30, 12, room - 20, 68), emergency.name, 54, colours.frame_ink)
        where = f"{emergency.post_name} · {alert}"
        _write(painter, QRectF(30, 78, room - 20, 42), where, 32, colours.frame_muted)

    def _draw_lists(self, painter: QPainter, area: QRectF) -> None:
        """Late squads come first: the meetings keep one row, and get more only if it is spare."""
        late, meetings = self.glance.overdue, self.glance.meetings[:_MEETINGS]
        rows = int((area.height() - _GAP - 2 * _TITLE) // _ROW)
        meetings = meetings[: max(1, rows - max(len(late), 1))]
        lower = _TITLE + _ROW * max(len(meetings), 1)
        upper = area.adjusted(0, 0, 0, -lower - _GAP)
        fitting = rows - max(len(meetings), 1)
        if len(late) > fitting:
            more = ngettext("e un'altra squadra", "e altre {n} squadre", len(late) - fitting + 1)
            late = (*late[: fitting - 1], Line(more, "", late[fitting - 1].tone))
        _draw_list(painter, upper, _("Squadre in ritardo"), late, _("Nessuna"))
        below = QRectF(area.left(), area.bottom() - lower, area.width(), lower)
        _draw_list(painter, below, _("Prossime riunioni"), meetings, _("Nessuna"))


def _draw_counts(painter: QPainter, area: QRectF, counts: Sequence[Line]) -> None:
    colours, pitch = look.colours, (area.width() - _GAP) / max(len(counts), 1)
    for place, each in enumerate(counts):
        tile = QRectF(_GAP + place * pitch, area.top(), pitch - _GAP, area.height())
        _fill(painter, tile, colours.card, colours.rule)
        ink = tone(each.tone).ink if each.tone else colours.ink
        size = 104 if len(each.detail) < 4 else 360 // len(each.detail)
        _write(painter, tile.adjusted(0, 6, 0, -56), each.detail, size, ink, _CENTRE)
        _write(painter, tile.adjusted(0, 118, 0, -12), each.name, 38, colours.muted, _CENTRE)


def _draw_list(
    painter: QPainter, area: QRectF, title: str, lines: Sequence[Line], otherwise: str
) -> None:
    colours = look.colours
    _fill(painter, area, colours.card, colours.rule)
    _write(painter, QRectF(area.x() + 26, area.y(), area.width(), _TITLE), title, 34, colours.muted)
    for place, each in enumerate(lines or [Line(otherwise, "")]):
        row = QRectF(area.x() + 10, area.y() + _TITLE + place * _ROW, area.width() - 20, _ROW - 10)
        if each.tone:
            _fill(painter, row, tone(each.tone).ground, tone(each.tone).ink)
        row.adjust(16, 0, -16, 0)
        ink = tone(each.tone).ink if each.tone else colours.ink
        taken = _write(painter, row, each.detail, 34, ink, _RIGHT)
        _write(painter, row.adjusted(0, 0, -taken - 12, 0), each.name, 40, colours.ink)


def _fill(painter: QPainter, area: QRectF, ground: str, edge: str, radius: float = 12) -> None:
    painter.setPen(QColor(edge))
    painter.setBrush(QColor(ground))
    painter.drawRoundedRect(area, radius, radius)


def _write(
    painter: QPainter,
    area: QRectF,
    text: str,
    size: int,
    ink: str,
    align: Qt.AlignmentFlag = _LEFT,
) -> int:
    """One line, shortened if need be. Returns its width."""
    face = QFont(font(strong=True))
    face.setPixelSize(size)
    if align is _RIGHT:  # Or the clock would shift at every second.
        face.setFeature(face.Tag("tnum"), 1)
    painter.setFont(face)
    painter.setPen(QColor(ink))
    metrics = painter.fontMetrics()
    shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
    painter.drawText(area, align | Qt.AlignmentFlag.AlignVCenter, shown)
    return metrics.horizontalAdvance(shown)
