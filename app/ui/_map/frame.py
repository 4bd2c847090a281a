"""Paints one frame: the latest scene, moved to where the view now is, and what lies over it."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from app.domain._projection import Viewport, project_all, scale_bar
from app.domain.areas import Vertex
from app.domain.coordinates import Point
from app.ui._kit import icons
from app.ui._map.figures import in_view
from app.ui._map.ground import path_of
from app.ui._map.placing import Placed
from app.ui._map.scene import Scene, Thing
from app.ui._map.signs import dot_picture
from app.ui._map.style import Style

_BEYOND = 150
_EDGE = 8
_MOSTLY_LAND = 8
_MOST_STRETCHED = 4


def tied(
    scene: Scene, view: Viewport, placed: Sequence[Placed]
) -> list[tuple[float, float, Placed]]:
    """Those that may be seen, each with the pixel of the view that it is tied to."""
    factor, (left, top) = view.scale / scene.view.scale, view.place(*scene.view.box()[:2])
    right, bottom = view.width + _BEYOND, view.height + _BEYOND
    return [
        (x, y, each)
        for each in placed
        if -_BEYOND < (x := left + each.x * factor) < right
        and -_BEYOND < (y := top + each.y * factor) < bottom
    ]


class Frame:
    def __init__(self, painter: QPainter, view: Viewport, style: Style) -> None:
        self._painter, self._view, self._style = painter, view, style
        self._colours = style.colours

    def scene(self, scene: Scene | None, selected: Thing | None, pin: Point | None) -> None:
        painter, view, earth = self._painter, self._view, self._style.earth
        backdrop = earth.land if view.zoom > _MOSTLY_LAND else earth.sea
        painter.fillRect(QRectF(0, 0, view.width, view.height), QColor(backdrop))
        if scene is None or abs(view.zoom - scene.view.zoom) > _MOST_STRETCHED:
            return
        factor, corner = view.scale / scene.view.scale, view.place(*scene.view.box()[:2])
        painter.save()
        painter.translate(*map(self._on_pixel, corner))
        painter.scale(factor, factor)
        painter.drawImage(0, 0, scene.ground.picture)
        painter.restore()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        signs = tied(scene, view, scene.signs)
        painter.setPen(QPen(QColor(self._colours.ink), 0))
        for x, y, each in signs:
            if each.dx or each.dy:
                painter.drawLine(QLineF(x, y, x + each.dx, y + each.dy))
                self._copy(dot_picture(3, self._style), x, y)
        for x, y, each in tied(scene, view, scene.texts):
            self._copy(each.picture, x + each.dx, y + each.dy)
        if pin:
            self._pin(pin)
        for x, y, each in reversed(signs):
            self._copy(each.picture, x + each.dx, y + each.dy)
        for x, y, each in signs if selected else ():
            if (each.members[0].kind, each.members[0].id) == selected:
                self._ring(QPointF(x + each.dx, y + each.dy), each.radius + 6)

    def sketch(self, vertices: Sequence[Vertex], pointer: Point | None, *, closed: bool) -> None:
        painter, accent = self._painter, QColor(self._colours.accent)
        ahead = [(pointer.lat, pointer.lon)] if pointer else []
        rest = [vertices[-1], *ahead, *vertices[: int(closed)]]
        for part, line in ((vertices, Qt.PenStyle.SolidLine), (rest, Qt.PenStyle.DashLine)):
            path = path_of([in_view(project_all(part), self._view)])
            painter.strokePath(path, QPen(accent, 2.5, line))
        painter.setPen(QPen(accent, 2))
        painter.setBrush(QColor(self._colours.card))
        for x, y in self._view.place_all(project_all(vertices)).tolist():
            if 0 <= x <= self._view.width and 0 <= y <= self._view.height:
                painter.drawEllipse(QPointF(x, y), 4.5, 4.5)

    def sight(self) -> None:
        """The keyboard's pointer."""
        x, y = self._view.width / 2, self._view.height / 2
        ways = ((1, 0), (-1, 0), (0, 1), (0, -1))
        arms = [QLineF(x + 5 * i, y + 5 * j, x + 16 * i, y + 16 * j) for i, j in ways]
        for colour, width in ((self._colours.card, 5), (self._colours.ink, 2)):
            self._painter.setPen(QPen(QColor(colour), width))
            self._painter.drawLines(arms)

    def margins(self, credit: str) -> None:
        """The scale on the left and the credit on the right."""
        painter, view, colours = self._painter, self._view, self._colours
        bar, plate = scale_bar(view, 130), QColor(colours.card)
        plate.setAlpha(235)
        painter.setFont(self._style.font(11, strong=True))
        metrics = painter.fontMetrics()
        height, length = metrics.height() + 6, round(bar.pixels)
        width = length + metrics.horizontalAdvance(bar.label) + 22
        box = QRect(_EDGE, int(view.height) - _EDGE - height, width, height)
        painter.fillRect(box, plate)
        left, base = box.left() + 7, box.center().y() + 4
        for part in (
            (left, base - 1, length, 2),
            *((x, base - 7, 2, 8) for x in (left, left + length - 2)),
        ):
            painter.fillRect(*part, QColor(colours.ink))
        painter.setPen(QColor(colours.ink))
        painter.drawText(
            box.adjusted(length + 15, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, bar.label
        )
        painter.setFont(self._style.font(10))
        flags = (
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
        )
        room = QRect(0, 0, int(view.width) - 6, int(view.height) - 3).adjusted(
            box.right() + 16, 0, 0, 0
        )
        painter.fillRect(painter.boundingRect(room, flags, credit).adjusted(-6, -2, 6, 3), plate)
        painter.setPen(QColor(colours.muted))
        painter.drawText(room, flags, credit)

    def border(self, *, focused: bool) -> None:
        pen = QPen(QColor(self._colours.accent if focused else self._colours.rule), 2 + 2 * focused)
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self._painter.setPen(pen)
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        self._painter.drawRect(QRectF(0, 0, self._view.width, self._view.height))

    def _pin(self, point: Point) -> None:
        x, y = self._view.pixel(point)
        if 0 <= x <= self._view.width and 0 <= y <= self._view.height:
            side = round(36 * self._style.size)
            box = QRect(round(x - side / 2), round(y - side * 0.92), side, side)
            icons.draw(self._painter, "map-marker", box.adjusted(-3, -3, 3, 3), self._colours.card)
            icons.draw(self._painter, "map-marker", box, self._colours.accent)

    def _on_pixel(self, value: float) -> float:
        return round(value * self._style.ratio) / self._style.ratio

    def _copy(self, picture: QImage, x: float, y: float) -> None:
        ratio = self._style.ratio
        left, top = round(x * ratio - picture.width() / 2), round(y * ratio - picture.height() / 2)
        self._painter.drawImage(QPointF(left / ratio, top / ratio), picture)

    def _ring(self, centre: QPointF, radius: float) -> None:
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        for colour, width in ((self._colours.card, 6), (self._colours.accent, 3)):
            self._painter.setPen(QPen(QColor(colour), width))
            self._painter.drawEllipse(centre, radius, radius)
