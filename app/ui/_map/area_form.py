"""The form for a zone or a site. What is drawn becomes its coordinates, and so is in the draft."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QBoxLayout

from app.domain import geometry
from app.domain._typed_shapes import parse_shape
from app.domain.areas import AREA_NAMES, Area, AreaKind, Shape, area_title
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.registers import Kept
from app.ui._editor import Editor, Input, Values, Work
from app.ui._kit import controls
from app.ui._kit.controls import Button, Choice, Field
from app.ui._kit.layouts import row
from app.ui._kit.prose import joined
from app.ui._map.area_wording import size
from app.ui._map.sketch import Kind
from app.ui._map.view import MapView

_DRAWN_AS_AREAS = (AreaKind.RED_ZONE, AreaKind.POST_AREA, AreaKind.BULLETIN)
_LONGEST_SHOWN = 50
_PLACING = ("points", "radius")


class AreaForm(Editor):
    wanted = Signal()
    """The operator has finished drawing, and the form should come to the front."""

    def __init__(self, view: MapView) -> None:
        kinds = [(_(name), kind.value) for kind, name in AREA_NAMES.items()]
        fields: dict[str, Input] = {
            "name": Field(_("Nome")),
            "beds": Field(_("Posti letto")),
            "occupied": Field(_("Posti occupati")),
            "points": controls.Area(_("Coordinate, un punto per riga")),
            "radius": Field(_("Raggio, per un cerchio"), _("300 m, 1,5 km")),
            "kind": Choice(_("Tipo"), kinds),
            "notes": controls.Area(_("Note")),
        }
        super().__init__(view.desk, "area", _("Salva"), fields)
        self._view, self._old, self._is_drawing = view, Area(), False
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        point = Button(_("Punto"), partial(self.draw, "point"), icon="map-marker-plus-outline")
        area = Button(_("Perimetro"), partial(self.draw, "polygon"), icon="vector-polygon")
        layout.insertLayout(1, row(point, area))
        self.setTabOrder(fields["notes"], point)
        self.setTabOrder(point, area)
        self.setTabOrder(area, self.button)
        self.edited.connect(self._edited)
        view.sketch.cancelled.connect(self._given_up)

    def add(self, kind: AreaKind) -> None:
        self._begin(f"new-{kind}", _(AREA_NAMES[kind]), Area(kind=kind), "")
        if not self.values["points"].strip():
            self.draw("polygon" if kind in _DRAWN_AS_AREAS else "point")

    def change(self, kept: Kept[Area], *, redraw: bool = False) -> None:
        area = kept.value
        self._begin(kept.id, area_title(area, _), area, kept.id)
        if redraw:
            self.draw("polygon" if area.shape.polygons or area.kind in _DRAWN_AS_AREAS else "point")
        elif area.kind is AreaKind.BASE_CAMP:
            # Of a camp, this is what changes every evening.
            self.line("occupied").setFocus()
            self.line("occupied").selectAll()

    def draw(self, kind: Kind) -> None:
        self._is_drawing = False
        self._view.draw(kind, self._drawn)
        self._is_drawing = True

    def stop(self) -> None:
        """The form is being put away, and what it drew on the map with it."""
        self._stop_drawing()
        self._view.show_outline(None)

    def hideEvent(self, event: QHideEvent) -> None:
        if self.isHidden():
            self.stop()

    def _begin(self, subject: str, title: str, old: Area, id: str) -> None:
        verbs = self.desk.post.areas

        def plan(_values: Values) -> Work:
            area = self._area_typed()
            return partial(verbs.edit, id, area, seen=old) if id else partial(verbs.add, area)

        self._old = old
        hint = _("Se resta vuoto, la forma non cambia") if id else "42.6293, 13.2886"
        points = self.fields["points"]
        assert isinstance(points, controls.Area)
        points.setPlaceholderText(hint)
        self.begin(subject, title, _values(old), plan)

    def _area_typed(self) -> Area:
        values, old = self.values, self._old
        try:
            shape = self._shape()[0]
        except Refused:
            self.fields["points"].setFocus()
            raise
        beds, occupied = self.count("beds") or 0, self.count("occupied") or 0
        # A field alters some spaces and line breaks: an untouched text must not count as changed.
        texts = {
            key: values[key]
            for key in ("name", "notes")
            if values[key].split() != getattr(old, key).split()
        }
        kind = AreaKind(values["kind"])
        return replace(old, kind=kind, shape=shape, beds=beds, occupied=occupied, **texts)

    def _shape(self) -> tuple[Shape, tuple[str, ...]]:
        points, radius, old = self.values["points"], self.values["radius"], self._old.shape
        is_untouched = points.strip() in ("", _written(old)) and not radius.strip()
        if is_untouched and geometry.vertex_count(old):
            return old, ()
        return parse_shape(points.splitlines(), radius)

    def _edited(self, key: str) -> None:
        if key == "kind":
            for each in ("beds", "occupied"):
                if captioned := self.fields[each].parentWidget():
                    captioned.setVisible(self.values["kind"] == AreaKind.BASE_CAMP)
        elif key in _PLACING:
            if key == "points":
                self._stop_drawing()
            self._explain()

    def _explain(self) -> None:
        said, ink, shape = "", "", None
        if self.values["points"].strip():
            try:
                shape, warnings = self._shape()
                count = ngettext("{n} punto", "{n} punti", geometry.vertex_count(shape))
                what = _("Cerchio") if self.values["radius"].strip() else count
                said = " ".join([joined(what, size(shape)) + ".", *warnings])
                ink = "amber" if warnings else "green"
            except Refused as refusal:
                said = str(refusal)
        self.remarks["points"].say(said, ink)
        shape = None if shape is self._old.shape else shape
        self._view.show_outline(shape)
        # A draft may bring back a shape that was given up days ago.
        moves = shape and geometry.vertex_count(self._old.shape)
        self.warning.say(_("Salvando, cambia anche la posizione.") if moves else "", "amber")

    def _drawn(self, shape: Shape) -> None:
        self._is_drawing = False
        points = self.fields["points"]
        assert isinstance(points, controls.Area)
        if shape.polygons:
            self.line("radius").clear()
        points.setPlainText(_lines(shape))
        self.wanted.emit()
        needs_a_radius = self.values["kind"] in _DRAWN_AS_AREAS and shape.points
        self.line("radius" if needs_a_radius else "name").setFocus()

    def _given_up(self) -> None:
        if self._is_drawing:
            self._is_drawing = False
            if self.isVisible():
                self.fields["points"].setFocus()

    def _stop_drawing(self) -> None:
        if self._is_drawing:
            self._is_drawing = False
            self._view.sketch.cancel()


def _values(area: Area) -> dict[str, str]:
    return {
        "name": area.name,
        "kind": area.kind.value,
        "points": _written(area.shape),
        "beds": str(area.beds or ""),
        "occupied": str(area.occupied or ""),
        "notes": area.notes,
    }


def _written(shape: Shape) -> str:
    """Nothing for a shape that a list of points would not give back."""
    rings = [ring for each in shape.polygons for ring in each]
    is_simple = len(shape.points) + len(rings) == 1 and not shape.lines
    return _lines(shape) if is_simple and geometry.vertex_count(shape) <= _LONGEST_SHOWN else ""


def _lines(shape: Shape) -> str:
    return "\n".join(f"{lat:.6f}, {lon:.6f}" for lat, lon in geometry.vertices(shape))
