"""The chart of the course of things, on screen."""

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from app.domain._course_chart import Chart
from app.domain.language import _
from app.ui._kit.theme import font, look, room

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_STROKES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine)


def draw_chart(painter: QPainter, area: QRect, chart: Chart) -> None:
    colours, line = look.colours, room(18)
    plot = QRectF(area).adjusted(room(38), 2 * line, -room(12), -line - 6)

    def at(x: float, y: float) -> QPointF:
        return QPointF(plot.left() + plot.width() * x, plot.bottom() - plot.height() * y)

    small = QFont(font())
    small.setPixelSize(room(11))
    painter.setFont(small)
    period = QRectF(at(chart.period, 1), at(1, 0))
    painter.fillRect(period, QColor(colours.chip))
    painter.setPen(QColor(colours.muted))
    painter.drawText(
        QRectF(plot.left(), plot.top() - line, plot.width(), line), _RIGHT, _("periodo")
    )
    for height, value in chart.levels:
        y = at(0, height).y()
        painter.fillRect(QRectF(plot.left(), round(y), plot.width(), 1), QColor(colours.rule))
        painter.drawText(QRectF(area.left(), y - line / 2, room(32), line), _RIGHT, str(value))
    free = 0.0
    for place, label in chart.moments:
        width = painter.fontMetrics().horizontalAdvance(label) + 6
        box = QRectF(at(place, 0).x() - width / 2, plot.bottom() + 4, width, line)
        if box.left() >= free:
            painter.fillRect(QRectF(box.center().x(), plot.bottom(), 1, 4), QColor(colours.outline))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, label)
            free = box.right()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    x, middle = plot.left(), area.top() + line / 2 + 2
    inks = (colours.accent, colours.green.ink)
    for curve, stroke, ink in zip(chart.curves, _STROKES, inks, strict=False):
        painter.setPen(QPen(QColor(ink), 2.2, stroke))
        painter.drawPolyline([at(*each) for each in curve.points])
        painter.drawLine(QPointF(x, middle), QPointF(x + 20, middle))
        painter.setPen(QColor(colours.ink))
        painter.drawText(QRectF(x + 26, middle - line / 2, plot.width(), line), _LEFT, curve.label)
        x += 40 + painter.fontMetrics().horizontalAdvance(curve.label)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
