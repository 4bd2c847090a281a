"""Small pictures of markers and names, drawn once and kept. Safe from any thread."""

import math
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPen

from app.domain._markers import Marker, MarkerKind
from app.domain.interventions import Priority, State
from app.ui._kit import icons
from app.ui._kit.theme import ALARM, CAUTION
from app.ui._map.style import AREAS, STATES, Style

_SIDE = 52
_HALO = [(1.5 * math.cos(n * math.tau / 8), 1.5 * math.sin(n * math.tau / 8)) for n in range(8)]


class Sign(NamedTuple):
    """Open interventions are round, or diamonds if urgent; squads and sites are square."""

    shape: str
    radius: int
    tone: str
    icon: str
    filled: bool = True
    dashed: bool = False
    text: str = ""
    """In place of the icon."""
    badge: str = ""


def sign_of(marker: Marker, count: int = 1) -> Sign:
    """Of a marker, or of the cluster that it leads."""
    number = "" if count == 1 else str(count) if count < 1000 else f"{count // 1000}k"
    if marker.state is not None:
        tone, icon = STATES[marker.state]
        if marker.closed:
            return Sign("round", 9 + 2 * len(number), tone, icon, filled=False, text=number)
        if number and marker.urgent:
            tone = "red" if marker.state is State.WAITING else "grey"
            return Sign("diamond", 16 + 2 * len(number), tone, "", text=number)
        if number:
            return Sign("round", 12 + 2 * len(number), "grey", "", text=number)
        if marker.urgent:
            return Sign("diamond", 18, tone, icon)
        later = marker.priority is Priority.DEFERRABLE
        return Sign("round", 13, tone, icon, filled=not later, dashed=later)
    if marker.area is not None:
        look = AREAS[marker.area]
        return Sign("square", 12, look.tone, look.icon, filled=False, badge=number)
    if marker.emergency:
        return Sign("alarm", 21, "red", "alarm-light")
    icon = "van-utility" if marker.kind is MarkerKind.VAN else "fire-truck"
    tone = "blue" if marker.kind is MarkerKind.VAN else "grey"
    return Sign("square", 14, tone, icon, not marker.stale, marker.stale, badge=number)


def blank(width: float, height: float, ratio: float) -> QImage:
    size = math.ceil(width * ratio), math.ceil(height * ratio)
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    return image


@lru_cache(maxsize=500)
def sign_picture(sign: Sign, style: Style) -> QImage:
    side = min(_SIDE, 2 * sign.radius + (22 if sign.badge else 8)) * style.size
    image, colours, radius = blank(side, side, style.ratio), style.colours, sign.radius
    ink = style.ink(sign.tone)
    ground, inside = (ink, colours.card) if sign.filled else (colours.card, ink)
    edge = QPen(QColor(inside), 1.6)
    if sign.shape == "alarm":
        ground, inside, edge = ALARM.ground, ALARM.ink, QPen(QColor(CAUTION.ground), 4)
    elif sign.shape == "diamond":
        edge = QPen(QColor("#ff5449" if style.night else "#e0281e"), 3)
    if sign.dashed:
        edge.setDashPattern([1.5, 2])
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(side / 2, side / 2)
        painter.scale(style.size, style.size)
        _outline(painter, sign, QPen(QColor(colours.card), edge.widthF() + 2), colours.card)
        _outline(painter, sign, edge, ground)
        half = round(radius * (0.5 if sign.shape == "diamond" else 0.68))
        if sign.text:
            _write(
                painter,
                QRectF(-30, -15, 60, 30),
                sign.text,
                13 if sign.filled else 11,
                inside,
                style,
            )
        else:
            icons.draw(painter, sign.icon, QRect(-half, -half, 2 * half, 2 * half), inside)
        if sign.badge:
            width = 9 + 6 * len(sign.badge)
            box = QRectF(radius + 9 - width, -radius - 8, width, 15)
            painter.setPen(QPen(QColor(colours.card), 1.5))
            painter.setBrush(QColor(colours.accent))
            painter.drawRoundedRect(box, 7.5, 7.5)
            _write(painter, box, sign.badge, 10, colours.on_accent, style)
    return image


@lru_cache(maxsize=4000)
def text_size(text: str, size: int, strong: bool, style: Style) -> tuple[float, float]:
    metrics = QFontMetricsF(style.font(size, strong=strong))
    return metrics.horizontalAdvance(text) + 6, metrics.height() + 2


@lru_cache(maxsize=1200)
def text_picture(text: str, size: int, strong: bool, ink: str, style: Style) -> QImage:
    """With a halo of the land's colour, so that it reads over a border or a photograph."""
    width, height = text_size(text, size, strong, style)
    image, halo = blank(width, height, style.ratio), blank(width, height, style.ratio)
    box, font = QRectF(0, 0, width, height), style.font(size, strong=strong)
    with QPainter(halo) as painter:
        painter.setFont(font)
        painter.setPen(QColor(style.earth.land))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    with QPainter(image) as painter:
        for x, y in _HALO:
            painter.drawImage(QPointF(x, y), halo)
        painter.setFont(font)
        painter.setPen(QColor(ink))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    return image


@lru_cache(maxsize=16)
def dot_picture(radius: float, style: Style) -> QImage:
    image = blank(10, 10, style.ratio)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(style.earth.land), 1))
        painter.setBrush(QColor(style.colours.muted))
        painter.drawEllipse(QPointF(5, 5), radius, radius)
    return image


def _outline(painter: QPainter, sign: Sign, pen: QPen, ground: str) -> None:
    painter.save()
    painter.setPen(pen)
    painter.setBrush(QColor(ground))
    radius = sign.radius * (0.74 if sign.shape == "diamond" else 1)
    box = QRectF(-radius, -radius, 2 * radius, 2 * radius)
    if sign.shape == "diamond":
        painter.rotate(45)
    corner = {"diamond": 3, "square": 5}.get(sign.shape, radius)
    painter.drawRoundedRect(box, corner, corner)
    painter.restore()


def _write(painter: QPainter, box: QRectF, text: str, size: int, ink: str, style: Style) -> None:
    painter.setFont(style.font(round(size / style.size), strong=True))
    painter.setPen(QColor(ink))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
