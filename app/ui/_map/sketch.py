"""A shape being drawn on the map, or a distance being measured, and the bar that guides it."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from app.domain import geometry
from app.domain.areas import Shape, Vertex
from app.domain.coordinates import Point
from app.domain.language import _
from app.ui._kit.controls import Button, Paragraph
from app.ui._kit.layouts import row
from app.ui._map.area_wording import numerals, size

Kind = Literal["point", "line", "polygon"]
_FEWEST = {"point": 1, "line": 2, "polygon": 3}


class Sketch(QFrame):
    changed = Signal()
    cancelled = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.kind: Kind | None = None
        self.vertices: list[Vertex] = []
        self._done: Callable[[Shape], object] | None = None
        self._hint = Paragraph()
        self._undo = Button(_("Togli l'ultimo punto"), self.undo, icon="undo", bare=True)
        self._finish = Button(_("Fine"), self.finish, "main")
        close = Button(_("Interrompi"), self.cancel, "quiet", "close", bare=True)
        for button in (self._undo, self._finish, close):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Backspace, Enter and Esc do the same.
        layout = row((self._hint, 1), self._undo, self._finish, close, gap=6)
        layout.setContentsMargins(12, 4, 4, 4)
        self.setLayout(layout)
        self.setProperty("role", "bar")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.hide()

    @property
    def shape(self) -> Shape:
        path = tuple(self.vertices)
        if self.kind == "point":
            return Shape(points=path)
        is_closed = self.kind == "polygon" and len(path) > 2
        return Shape(polygons=((path,),)) if is_closed else Shape(lines=(path,))

    @property
    def can_finish(self) -> bool:
        return self._done is not None and self._is_whole

    def begin(self, kind: Kind, done: Callable[[Shape], object] | None) -> None:
        """With no `done`, it only measures."""
        self.cancel()
        self.kind, self._done = kind, done
        self._show()

    def add(self, point: Point) -> None:
        vertex = (round(point.lat, 6), round(point.lon, 6))
        if [vertex] != self.vertices[-1:]:
            self.vertices.append(vertex)
        if self.kind == "point":
            self.finish()
        else:
            self._show()

    def undo(self) -> None:
        del self.vertices[-1:]
        self._show()

    def finish(self) -> None:
        if self._done and self._is_whole:
            shape, done = self.shape, self._done
            self._end()
            done(shape)

    def cancel(self) -> None:
        if self.kind:
            self._end()
            self.cancelled.emit()

    @property
    def _is_whole(self) -> bool:
        return self.kind is not None and len(set(self.vertices)) >= _FEWEST[self.kind]

    def _end(self) -> None:
        self.kind, self.vertices, self._done = None, [], None
        self._show()

    def _show(self) -> None:
        if self.kind == "point":
            hint = _("Tocca il punto, o portalo sotto il mirino con le frecce e premi Invio.")
        elif not self._is_whole:
            hint = _("Tocca i punti uno dopo l'altro. Da tastiera: frecce e Spazio.")
        elif self._done:
            hint = _("{size}. Aggiungi punti, o premi Invio.").format(size=size(self.shape))
        else:
            hint = _("Distanza: {length}").format(length=_exact(geometry.length(self.shape)))
        self._hint.setText(hint)
        self._undo.setVisible(self.kind != "point")
        self._undo.setEnabled(bool(self.vertices))
        self._finish.setVisible(self.kind != "point" and self._done is not None)
        self._finish.setEnabled(self._is_whole)
        self.setVisible(self.kind is not None)
        self.changed.emit()


def _exact(metres: float) -> str:
    said = f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:.2f} km"
    return numerals(said.replace(".", ","))
