"""Turns mouse, wheel and fingers into moves of the map and taps on it."""

import math
from typing import Protocol

from PySide6.QtCore import QEvent, QLineF, QObject, QPointF, Qt
from PySide6.QtGui import QEventPoint, QMouseEvent, QNativeGestureEvent, QTouchEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

_MOUSE_SLACK, _FINGER_SLACK = 4, 12
_MOUSE_REACH, _FINGER_REACH = 6, 22
_NOTCH = 120
_Type = QEvent.Type


class Surface(Protocol):
    def pan(self, right: float, down: float) -> None: ...

    def zoom_by(self, levels: float, at: QPointF | None = None) -> None: ...

    def tap(self, at: QPointF, reach: float) -> None: ...

    def double_tap(self, at: QPointF) -> None: ...

    def hover(self, at: QPointF | None) -> None: ...


class Gestures(QObject):
    def __init__(self, widget: QWidget, surface: Surface) -> None:
        super().__init__(widget)
        self._widget, self._surface = widget, surface
        self._held: dict[int, QPointF] = {}
        self._moved = False
        widget.setMouseTracking(True)
        widget.setAttribute(Qt.WidgetAttribute.WA_AcceptTouchEvents)
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            self._mouse(event)
        elif isinstance(event, QWheelEvent):
            self._surface.zoom_by(event.angleDelta().y() / _NOTCH / 2, event.position())
        elif isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self._surface.zoom_by(math.log2(max(0.1, 1 + event.value())), event.position())
        elif isinstance(event, QTouchEvent):
            event.setAccepted(self._touch(event))
        else:
            if event.type() == _Type.Leave:
                self._surface.hover(None)
            return False
        return True

    def _mouse(self, event: QMouseEvent) -> None:
        at, kind = event.position(), event.type()
        if kind == _Type.MouseMove:
            if self._held and event.buttons() & Qt.MouseButton.LeftButton:
                self._follow({0: at}, _MOUSE_SLACK)
            self._surface.hover(at)
        elif event.button() != Qt.MouseButton.LeftButton:
            return
        elif kind == _Type.MouseButtonPress:
            self._held, self._moved = {0: at}, False
        elif kind == _Type.MouseButtonDblClick:
            self._surface.double_tap(at)
        elif kind == _Type.MouseButtonRelease:
            self._let_go(at, _MOUSE_REACH)

    def _touch(self, event: QTouchEvent) -> bool:
        """False leaves the touch to Qt, which makes a click of it for a button on the map."""
        points = event.points()
        down = {p.id(): p.position() for p in points if p.state() != QEventPoint.State.Released}
        if event.type() == _Type.TouchBegin:
            if self._widget.childAt(points[0].position().toPoint()):
                return False
            self._widget.setFocus()
            self._surface.hover(None)
            self._held, self._moved = down, len(down) > 1
        elif event.type() == _Type.TouchUpdate:
            if down.keys() == self._held.keys():
                self._follow(down, _FINGER_SLACK)
            else:
                self._held, self._moved = down, True
        elif event.type() == _Type.TouchEnd and points:
            self._let_go(points[0].position(), _FINGER_REACH)
        else:
            self._held = {}
        return True

    def _follow(self, now: dict[int, QPointF], slack: float) -> None:
        ids = list(now)[:2]
        old, new = (QLineF(each[ids[0]], each[ids[-1]]) for each in (self._held, now))
        shift = old.center() - new.center()
        if self._moved or shift.manhattanLength() > slack:
            self._held, self._moved = now, True
            self._surface.pan(shift.x(), shift.y())
            if old.length() and new.length():
                self._surface.zoom_by(math.log2(new.length() / old.length()), new.center())

    def _let_go(self, at: QPointF, reach: float) -> None:
        was_held, self._held = bool(self._held), {}
        if was_held and not self._moved:
            self._surface.hover(at)
            self._surface.tap(at, reach)
