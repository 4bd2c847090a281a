"""The map as a widget: where it looks, what is selected, and how it answers the operator."""

import math
from collections.abc import Callable, Sequence

import shiboken6
from PySide6.QtCore import QEvent, QPointF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.domain import geometry
from app.domain._markers import Marker, MarkerKind
from app.domain._projection import FARTHEST, ITALY, Viewport
from app.domain.areas import AreaKind, Shape
from app.domain.coordinates import Point, distance
from app.domain.errors import CampaleError
from app.domain.geometry import Bounds
from app.domain.language import _
from app.ui._desk import Desk
from app.ui._kit.controls import Button
from app.ui._kit.rows import ENTER
from app.ui._kit.theme import TOUCH
from app.ui._map.figures import area_at
from app.ui._map.frame import Frame, tied
from app.ui._map.gestures import Gestures
from app.ui._map.scene import Composer, Layer, Order, Scene, Thing
from app.ui._map.sketch import Kind, Sketch
from app.ui._map.style import Style
from app.ui._map.turns import painting

STREET, TOWN = 16, 13
_DISTRICT, _LONE_METRES = 12, 100
_SPARE = 256
"""Pixels composed beyond each side, so that a drag does not wait for the next scene."""
_INSET = 8
_STEP, _FINE_STEP = 80, 8
_AGEING_MS = 20_000
_NEWS_MS = 100
_K = Qt.Key
_ARROWS = {_K.Key_Left: (-1, 0), _K.Key_Right: (1, 0), _K.Key_Up: (0, -1), _K.Key_Down: (0, 1)}
_ZOOMS = {_K.Key_Plus: 1, _K.Key_Equal: 1, _K.Key_Minus: -1}


class MapView(QWidget):
    """It first shows everything. After that, news never moves it or changes its selection."""

    picked = Signal(object, object)
    """The things under a click, perhaps none, and the point clicked if no marker was there."""
    pointed = Signal(object)
    """The point under the mouse, or else at the centre."""
    moved = Signal()
    composed = Signal()
    """`scene` is new."""

    def __init__(self, desk: Desk, *, interactive: bool = True) -> None:
        super().__init__()
        self.desk = desk
        self.viewport = Viewport.fitting(ITALY, 600, 600)
        self.scene: Scene | None = None
        self.selected: Thing | None = None
        self.pin: Point | None = None
        self._outline: Shape | None = None
        self.hidden: frozenset[Layer] = frozenset()
        self.tiles = desk.post.settings().map_tiles
        self.sketch = Sketch(self)
        self._composer = Composer()
        self._framing: Callable[[], Viewport] | None = None
        """How the view was last aimed, until it is moved by hand: a resize aims it again."""
        self._for_want_of_things: Callable[[], Viewport] | None = None
        """The framing of all Italy, which the next visit gives up for what has come since."""
        self._is_aimed = self._is_busy = self._is_due = self._expects_news = self._by_keys = False
        self._pointer: QPointF | None = None
        self._buttons: list[Button] = []
        self._ageing = QTimer(self, interval=_AGEING_MS)
        self._ageing.timeout.connect(self.refresh)
        self._ageing.start()
        self.setAccessibleName(_("Mappa"))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.sketch.changed.connect(self._arrange)
        desk.board_changed.connect(self._news)
        desk.moved.connect(self._news)
        if interactive:
            self._take_input()

    def fit(self) -> None:
        """Show everything that is on the map or, if there is nothing, Italy."""
        extent = self._extent()
        box = extent or ITALY
        # At street level the base map would show a lone sign on a blank field.
        is_lone = distance(Point(box.south, box.west), Point(box.north, box.east)) < _LONE_METRES
        self.show_bounds(box, closest=_DISTRICT if is_lone else STREET)
        self._is_aimed = self.desk.has_board
        self._for_want_of_things = None if extent else self._framing

    def show_point(self, point: Point, zoom: float | None = None) -> None:
        """At the centre. The base map has no streets: from close up it is a blank field."""
        level = zoom or max(self.viewport.zoom, STREET if self.tiles else TOWN)
        self._by_keys = False  # The sight would cover what is shown.
        self._aim(lambda: Viewport.around(point, level, self.width(), self.height()))

    def show_bounds(self, box: Bounds, *, closest: float = 18) -> None:
        def framing() -> Viewport:
            size, margin = (self.width(), self.height()), min(64, self.height() / 7)
            view = Viewport.fitting(box, *size, margin=margin, closest=closest)
            return view.zoomed(max(view.zoom, FARTHEST), view.width / 2, view.height / 2)

        self._aim(framing)

    def select(self, thing: Thing | None, pin: Point | None = None) -> None:
        self.selected, self.pin = thing, pin
        self.refresh()

    def hide_layers(self, hidden: frozenset[Layer]) -> None:
        self.hidden = hidden
        self.refresh()

    def use_tiles(self, path: str) -> None:
        self.tiles = path
        self.refresh()

    def draw(self, kind: Kind, done: Callable[[Shape], object]) -> None:
        """The operator draws a shape. If they give up, `sketch.cancelled` is emitted instead."""
        self.sketch.begin(kind, done)
        self.setFocus()

    def show_outline(self, shape: Shape | None) -> None:
        """A shape that a form holds, and that is not on the map yet."""
        self._outline = shape
        self.update()

    def measure(self) -> None:
        self.sketch.begin("line", None)
        self.setFocus()

    def in_sight(self) -> list[Thing]:
        """Emergencies, interventions, squads and areas, and the most important of each first."""
        view, scene = self.viewport, self.scene
        if scene is None:
            return []
        left, top, right, bottom = box = view.box()
        members = (m for sign in scene.signs for m in sign.members if m.area is None)
        found = [m for m in members if left <= m.x <= right and top <= m.y <= bottom]
        found.sort(key=lambda m: (not m.emergency, m.closed, m.age is not None, not m.urgent))
        areas = [Thing(MarkerKind.AREA, a.id) for a in reversed(scene.areas) if a.figure.meets(box)]
        return [Thing(m.kind, m.id) for m in found] + areas

    def refresh(self) -> None:
        """One scene is composed at a time, and the next is of whatever holds by then."""
        self.update()
        if not self.isVisible():
            return
        if not self._is_aimed and self.desk.has_board:
            self.fit()
        elif self._is_busy:
            self._is_due = True
        else:
            self._is_busy, self._is_due, order = True, False, self.order()
            compose = self._composer.compose
            self.desk.mapper.submit(lambda: compose(order), self._show_scene, self._failed)

    def pan(self, right: float, down: float) -> None:
        self._framing, self._is_aimed = None, True
        self._look(self.viewport.moved(right, down))

    def zoom_by(self, levels: float, at: QPointF | None = None) -> None:
        self._framing, self._is_aimed = None, True
        at = self._centre if at is None else at
        self._look(self.viewport.zoomed(self.viewport.zoom + levels, at.x(), at.y()))

    def tap(self, at: QPointF, reach: float) -> None:
        point = self.viewport.point_at(at.x(), at.y())
        if self.sketch.kind:
            self.sketch.add(point)
        elif members := self._markers_at(at, reach):
            things = list(dict.fromkeys(Thing(each.kind, each.id) for each in members))
            if len(things) > 1:
                box = geometry.bounds(Shape(tuple((m.point.lat, m.point.lon) for m in members)))
                self.show_bounds(
                    box, closest=max(self.viewport.zoom, min(self.viewport.zoom + 3, 19))
                )
            self.picked.emit(things, None)
        else:
            areas = self.scene.areas if self.scene else ()
            id = area_at(areas, self.viewport, at.x(), at.y(), min(reach, 12))
            self.picked.emit([Thing(MarkerKind.AREA, id)] if id else [], point)

    def double_tap(self, at: QPointF) -> None:
        if self.sketch.kind:
            self.sketch.finish()
        elif self._framing is None or self.pin:  # On a cluster, the first click has zoomed.
            self.zoom_by(1, at)

    def hover(self, at: QPointF | None) -> None:
        if self.sketch.vertices or (self._by_keys and at is not None):
            self.update()
        self._pointer, self._by_keys = at, self._by_keys and at is None
        self.pointed.emit(self.point)

    @property
    def point(self) -> Point:
        """Under the mouse, or else at the centre."""
        at = self._centre if self._pointer is None else self._pointer
        return self.viewport.point_at(at.x(), at.y())

    def minimumSizeHint(self) -> QSize:
        return QSize(240, 180)

    def showEvent(self, event: QShowEvent) -> None:
        if self._framing and self._framing is self._for_want_of_things:
            self._is_aimed = False
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()
        resized = self.viewport.resized(self.width(), self.height())
        is_first = self.scene is None or not self._buttons
        self._look(self._framing() if self._framing and is_first else resized)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self.desk.soon(self._restyled, 0)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self.refresh()
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, sketch = Qt.Key(event.key()), self.sketch
        if key in _ARROWS:
            fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self.pan(*(way * (_FINE_STEP if fine else _STEP) for way in _ARROWS[key]))
        elif key in _ZOOMS:
            self.zoom_by(_ZOOMS[key])
        elif key == _K.Key_Home:
            self.fit()
        elif key == _K.Key_Backspace and sketch.kind:
            sketch.undo()
        elif key in ENTER and sketch.can_finish:
            sketch.finish()
        elif key in (*ENTER, _K.Key_Space):
            self.tap(self._centre, TOUCH / 2)
        else:
            return super().keyPressEvent(event)
        self._pointer, self._by_keys = None, True
        self.pointed.emit(self.point)
        return self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        sketch = self.sketch
        has_sight = self._by_keys or (sketch.kind and not sketch.vertices and not self._pointer)
        with painting, QPainter(self) as painter:
            frame = Frame(painter, self.viewport, Style.current(self.devicePixelRatioF()))
            frame.scene(self.scene, self.selected, self.pin)
            if self._outline and not sketch.kind:
                corners = list(geometry.vertices(self._outline))
                frame.sketch(corners, None, closed=bool(self._outline.polygons))
            if sketch.vertices:
                ahead = self.point if self._by_keys or self._pointer else None
                frame.sketch(sketch.vertices, ahead, closed=sketch.kind == "polygon")
            if has_sight and self.hasFocus():
                frame.sight()
            if self.scene:
                frame.margins(self.scene.ground.credit)
            frame.border(focused=self.hasFocus())

    @property
    def _centre(self) -> QPointF:
        return QPointF(self.width() / 2, self.height() / 2)

    def _take_input(self) -> None:
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        Gestures(self, self)
        for name, icon, action in (
            (_("Avvicina"), "plus", lambda: self.zoom_by(1)),
            (_("Allontana"), "minus", lambda: self.zoom_by(-1)),
            (_("Inquadra tutto"), "fit-to-screen-outline", self.fit),
        ):
            button = _MapButton(name, action, icon=icon, bare=True)
            button.setParent(self)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # +, - and Home do the same.
            button.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
            self._buttons.append(button)

    def _arrange(self) -> None:
        side = max((button.sizeHint().width() for button in self._buttons), default=0)
        left = self.width() - side - _INSET
        for index, button in enumerate(self._buttons):
            button.setGeometry(left, _INSET + index * (side + 4), side, side)
        width = min(left - 2 * _INSET, 720)
        self.sketch.setGeometry(_INSET, _INSET, width, self.sketch.heightForWidth(width))
        self.setCursor(
            Qt.CursorShape.CrossCursor if self.sketch.kind else Qt.CursorShape.ArrowCursor
        )
        self.update()

    def _restyled(self) -> None:
        if shiboken6.isValid(self):
            self._arrange()
            self.refresh()

    def order(self) -> Order:
        """What the next scene is to show. A map of some other board overrides it."""
        spare = _SPARE * bool(self._buttons)
        view = self.viewport.resized(self.width() + 2 * spare, self.height() + 2 * spare)
        style, desk = Style.current(self.devicePixelRatioF()), self.desk
        shown = (self.hidden, self.selected, self.tiles, spare)
        buttons = [each.geometry().translated(spare, spare) for each in self._buttons]
        covered = [(each.left(), each.top(), each.right(), each.bottom()) for each in buttons]
        return Order(view, style, desk.board, desk.fixes, desk.post.now(), *shown, covered)

    def _extent(self) -> Bounds | None:
        """A bulletin may cover half of Italy, and is left out."""
        order = self.order()
        markers = self._composer.interventions(order) + self._composer.radios(order)
        corners = [(each.point.lat, each.point.lon) for each in markers]
        for each in self._composer.areas(order):
            if each.area.kind is not AreaKind.BULLETIN:
                box = each.figure.bounds
                corners += (box.south, box.west), (box.north, box.east)
        return geometry.bounds(Shape(tuple(corners))) if corners else None

    def _aim(self, framing: Callable[[], Viewport]) -> None:
        self._framing, self._is_aimed = framing, True
        self._look(framing(), afresh=True)

    def _look(self, view: Viewport, *, afresh: bool = False) -> None:
        self.viewport = view
        self.moved.emit()
        self.pointed.emit(self.point)
        if afresh or self.scene is None or not self._buttons or _has_left(view, self.scene.view):
            self.refresh()
        self.update()

    def _markers_at(self, at: QPointF, reach: float) -> Sequence[Marker]:
        gaps = [
            (math.hypot(x + sign.dx - at.x(), y + sign.dy - at.y()), sign)
            for x, y, sign in (
                tied(self.scene, self.viewport, self.scene.signs) if self.scene else ()
            )
        ]
        near = [(gap, sign) for gap, sign in gaps if gap <= max(sign.radius + 3, reach)]
        return min(near, key=lambda each: each[0])[1].members if near else ()

    def _news(self) -> None:
        """Positions may come by the hundred each second."""

        def show() -> None:
            self._expects_news = False
            if shiboken6.isValid(self):
                self.refresh()

        if self.isVisible() and not self._expects_news:
            self._expects_news = True
            self.desk.soon(show, _NEWS_MS)

    def _show_scene(self, scene: Scene) -> None:
        self._is_busy = False
        if shiboken6.isValid(self):
            self.scene = scene
            self.update()
            self.composed.emit()
            if self._is_due:
                self.refresh()

    def _failed(self, error: CampaleError) -> None:
        self._is_busy = False
        self.desk.report(error, "map")


class _MapButton(Button):
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Two quick taps zoom twice."""
        self.mousePressEvent(event)


def _has_left(view: Viewport, composed: Viewport) -> bool:
    x, y = view.place(composed.x, composed.y)
    drift = max(abs(x - view.width / 2), abs(y - view.height / 2))
    is_resized = (composed.width, composed.height) != (
        view.width + 2 * _SPARE,
        view.height + 2 * _SPARE,
    )
    return view.zoom != composed.zoom or drift > _SPARE / 3 or is_resized
