"""Draws what lies under the markers: sea, land, tiles, borders and areas.

Qt keeps Python's lock while it paints, and the window waits meanwhile. So each call here is
short: lines go in brief runs, and large shapes are filled with no smoothing, under their edge.
"""

import math
import struct
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QByteArray, QDataStream, QLineF, QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPainterPath, QPen

from app.domain._markers import Marker
from app.domain._projection import Pairs, Viewport
from app.domain.areas import AreaKind
from app.domain.coordinates import Point
from app.post import _basemap as basemap
from app.ui._map.figures import Drawn, in_view
from app.ui._map.signs import dot_picture
from app.ui._map.style import AREAS, Style
from app.ui._map.turns import give_way

if TYPE_CHECKING:
    from PIL.Image import Image

_ELEMENT = np.dtype([("is_line", ">i4"), ("at", ">f8", 2)])
_THIN_RUN, _WIDE_RUN = 4000, 120
_RUN_PIXELS = 3000
_STRIP = 128
_GRID_FROM = 12
_NIGHT_OPACITY = 0.45


def draw(
    view: Viewport, style: Style, tiles: "Image | None", areas: Sequence[Drawn], selected: str
) -> QImage:
    ratio, earth, lines = style.ratio, style.earth, basemap.outlines(view)
    size = math.ceil(view.width * ratio), math.ceil(view.height * ratio)
    image = QImage(*size, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    with QPainter(image) as painter:
        for top in range(0, math.ceil(view.height) + 1, _STRIP):
            give_way()
            painter.fillRect(0, top, math.ceil(view.width) + 1, _STRIP, QColor(earth.sea))
        _fill(painter, lines.abroad, QBrush(QColor(earth.abroad)))
        _fill(painter, lines.land, QBrush(QColor(earth.land)))
        if view.zoom >= _GRID_FROM:
            _graticule(painter, view, style)
        _stroke(painter, lines.land, _pen(earth.coast, 0))
        if tiles:
            _lay_tiles(painter, tiles, style)
        close = view.zoom >= _GRID_FROM
        _stroke(painter, lines.comuni, _pen(earth.comune, 1.6 * close))
        _stroke(painter, lines.provinces, _pen(earth.province, 1.6 * (view.zoom >= 9)))
        _stroke(painter, lines.regions, _pen(earth.region, min(2.4, max(1.1, view.zoom / 5.5))))
        box = view.box(8)
        for each in areas:
            figure = each.figure
            if figure.paths and figure.meets(box) and figure.span * view.scale >= 2:
                polygons = [[in_view(ring, view) for ring in rings] for rings in figure.polygons]
                paths = [in_view(line, view) for line in figure.lines]
                draw_area(
                    painter, each.area.kind, polygons, paths, style, glowing=each.id == selected
                )
    return image


def sprinkle(image: QImage, view: Viewport, style: Style, markers: Sequence[Marker]) -> None:
    """A speck for each member of a cluster shows how the crowd really lies."""
    pixels = view.place_all(np.array([(each.x, each.y) for each in markers]).reshape(-1, 2))
    pixels = pixels[((pixels >= 0) & (pixels <= (view.width, view.height))).all(axis=1)]
    cells = (pixels // 3).astype(np.int64)
    speck = dot_picture(2.2, style)
    half = speck.deviceIndependentSize().width() / 2
    with QPainter(image) as painter:
        painter.setOpacity(0.7)
        for x, y in pixels[np.unique(cells @ (2**20, 1), return_index=True)[1]].tolist():
            give_way()
            painter.drawImage(round(x - half), round(y - half), speck)


def draw_area(
    painter: QPainter,
    kind: AreaKind,
    polygons: list[list[Pairs]],
    lines: list[Pairs],
    style: Style,
    *,
    glowing: bool = False,
) -> None:
    look = AREAS[kind]
    ink = style.ink(look.tone)
    for rings in polygons:
        for alpha, pattern in ((look.wash, Qt.BrushStyle.SolidPattern), (70, look.hatch)):
            if alpha and pattern != Qt.BrushStyle.NoBrush:
                colour = QColor(ink)
                colour.setAlpha(alpha)
                _fill(painter, rings, QBrush(colour, pattern))
    pen = _pen(ink, 2.5 if kind is AreaKind.RED_ZONE else 2)
    pen.setStyle(look.line)
    edges = [*lines, *(ring for rings in polygons for ring in rings)]
    # Long sides that cross each other cost far more than their number.
    length = sum(float(np.abs(np.diff(edge, axis=0)).sum()) for edge in edges)
    most = int(_RUN_PIXELS * sum(map(len, edges)) / (length + 1))
    glow = [_pen(style.earth.glow, 10)] * glowing
    for each in (*glow, pen):
        _stroke(painter, edges, each, max(4, min(most, _WIDE_RUN)))


def path_of(lines: Sequence[Pairs]) -> QPainterPath:
    """Through Qt's own stream format: a call from Python for each vertex would be too slow."""
    give_way()
    path = QPainterPath()
    if lines := [line for line in lines if len(line) > 1]:
        counts = np.array([len(line) for line in lines])
        starts = np.cumsum(counts) - counts
        elements = np.ones(counts.sum(), _ELEMENT)
        elements["at"], elements["is_line"][starts] = np.concatenate(lines), 0
        ending = struct.pack(">ii", starts[-1], Qt.FillRule.OddEvenFill.value)
        data = QByteArray(struct.pack(">i", len(elements)) + elements.tobytes() + ending)
        QDataStream(data) >> path
    return path


def _pen(colour: str, width: float) -> QPen:
    """No width is one pixel of the screen, which Qt draws many times faster."""
    pen = QPen(QColor(colour), width)
    pen.setJoinStyle(Qt.PenJoinStyle.BevelJoin)
    return pen


def _fill(painter: QPainter, rings: Sequence[Pairs], brush: QBrush) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillPath(path_of(rings), brush)


def _stroke(painter: QPainter, lines: Iterable[Pairs], pen: QPen, most: int = 0) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    most = most or (_WIDE_RUN if pen.widthF() else _THIN_RUN)
    run: list[Pairs] = []
    count = 0
    for line in lines:
        for start in range(0, len(line) - 1, most):
            run.append(line[start : start + most + 1])
            count += len(run[-1])
            if count >= most:
                painter.strokePath(path_of(run), pen)
                run, count = [], 0
    painter.strokePath(path_of(run), pen)


def _graticule(painter: QPainter, view: Viewport, style: Style) -> None:
    """Close up there may be no border in sight, and nothing else would show the map moving."""
    least = 360 * 110 / view.scale
    power = 10.0 ** math.floor(math.log10(least))
    step, box = next(n * power for n in (1, 2, 5, 10) if n * power >= least), view.bounds
    faint = QColor(style.colours.ink)
    faint.setAlpha(14)
    painter.setPen(QPen(faint, 0))
    for n in range(math.ceil(box.west / step), math.ceil(box.east / step)):
        x = view.pixel(Point(0, n * step))[0]
        painter.drawLine(QLineF(x, 0, x, view.height))
    for n in range(math.ceil(box.south / step), math.ceil(box.north / step)):
        y = view.pixel(Point(n * step, 0))[1]
        painter.drawLine(QLineF(0, y, view.width, y))


def _lay_tiles(painter: QPainter, tiles: "Image", style: Style) -> None:
    data = tiles.tobytes()
    image = QImage(data, tiles.width, tiles.height, QImage.Format.Format_RGBA8888)
    image.setDevicePixelRatio(style.ratio)
    # At night a paper-white map would dazzle, and the pale markers would be lost on it.
    painter.setOpacity(_NIGHT_OPACITY if style.night else 1)
    painter.drawImage(QPointF(), image)
    painter.setOpacity(1)
