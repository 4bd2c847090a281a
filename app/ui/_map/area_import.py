"""What a layer file holds and where it falls, shown before it enters the logbook."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from app.domain import geometry
from app.domain.areas import AREA_NAMES, AreaKind
from app.domain.coordinates import format_point
from app.domain.errors import CampaleError, Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.post import Imported, places
from app.ui._desk import Desk
from app.ui._editor import Panels
from app.ui._job import Job
from app.ui._keys import Key
from app.ui._kit import picker
from app.ui._kit.controls import Button, Choice, Elided, Remark
from app.ui._kit.cursor import has_cursor
from app.ui._kit.layouts import STRETCH, captioned, column, scrolling, title_row
from app.ui._map.area_wording import kinds_in

if TYPE_CHECKING:
    from app.exchange.layers import Layer

_SYSTEMS = (
    *((f"UTM {zone} (WGS 84)", f"EPSG:326{zone}") for zone in (32, 33, 34)),
    ("Web Mercator", "EPSG:3857"),
)


class LayerImport(QFrame):
    imported = Signal(object)
    """The bounds of what the file holds."""

    def __init__(self, desk: Desk, panels: Panels) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._desk, self._panels = desk, panels
        self._path = Path()
        self._layer: Layer | None = None
        self._reading: Job | None = None
        kinds = [(_(name), kind.value) for kind, name in AREA_NAMES.items()]
        self.title, self.holds, self.findings = Elided("", "heading"), Remark(), Remark()
        self.system = Choice(_("Sistema di coordinate"), [(_("Scegli…"), ""), *_SYSTEMS])
        self.kind = Choice(_("Tipo"), [(_("Come dice il file"), ""), *kinds])
        self.button = Button(_("Importa"), self._import, "main")
        self._asks_system = captioned(self.system)
        body = column(self.holds, captioned(self.kind), self._asks_system, self.findings, STRETCH)
        heading = title_row(self.title, panels.shut)
        self.setLayout(column(heading, (scrolling(body), 1), self.button, margin=10))
        self.setFocusProxy(self.kind)
        self.system.currentIndexChanged.connect(lambda: self._read())
        Key.CONFIRM.bind(self, self.button.click, inside=True)

    def choose_file(self) -> None:
        layers = f"{_('Livelli')} (*.geojson *.json *.kml *.kmz *.gpx *.zip)"
        picker.open_file(self._panels, _("Importa un livello"), [layers], self._chosen)

    def _chosen(self, path: Path) -> None:
        self._path = path
        self.title.setText(path.name)
        self.system.blockSignals(True)
        self.system.choose("")
        self.system.blockSignals(False)
        self.kind.choose("")
        self._asks_system.hide()
        self._panels.open(self)
        self._read()

    def _read(self) -> None:
        path, crs = self._path, self.system.key

        def work(progress: Progress) -> "tuple[Layer, str]":
            from app.exchange.layers import read_layer

            layer = read_layer(path, progress, crs=crs)
            return layer, _described(layer)

        if self._reading:
            self._reading.supersede()
        self._layer = None
        self.button.setEnabled(False)
        self.holds.say("")
        self.findings.say("")
        self._reading = self._desk.job(_("Lettura del file"), work, self._show, self._refused)

    def _show(self, found: "tuple[Layer, str]") -> None:
        self._layer, said = found
        self.holds.say(said, "green")
        self.findings.say("\n".join(self._layer.warnings), "amber")
        self.button.setEnabled(bool(self._layer.areas))

    def _refused(self, error: CampaleError) -> None:
        from app.exchange.layers import SystemUnknown

        self.findings.say(str(error), "red")
        self.button.setEnabled(self._layer is not None)
        if isinstance(error, SystemUnknown):
            self._asks_system.show()
            if has_cursor(self.kind):
                self.system.setFocus()
        if not (isinstance(error, Refused) and self.isVisible()):
            self._desk.report(error)

    def _import(self) -> None:
        from app.exchange.layers import import_layer

        layer = self._layer
        assert layer

        def done(result: Imported) -> None:
            said = ngettext("Importato {n} elemento.", "Importati {n} elementi.", result.imported)
            if known := result.skipped - layer.skipped:
                said += " " + ngettext("{n} c'era già.", "{n} c'erano già.", known)
            self._desk.notices.done(said)
            if fresh := [each for each in result.warnings if each not in layer.warnings]:
                self._desk.notices.warn("layer", " ".join(fresh))
            if self._panels.current is self and self._layer is layer:
                self._layer = None
                self.imported.emit(geometry.bounds(*(each.shape for each in layer.areas)))

        kind = AreaKind(self.kind.key) if self.kind.key else None
        self.kind.setFocus()
        self.button.setEnabled(False)
        work = partial(import_layer, self._desk.post, layer, kind)
        self._desk.job(_("Importazione"), work, done, self._refused)


def _described(layer: "Layer") -> str:
    """Its comune is what shows a wrong choice of system."""
    if not layer.areas:
        return ""
    point = geometry.centre(layer.areas[0].shape)
    comune = places.comune_at(point)
    where = f"{comune.name} ({comune.province})" if comune else format_point(point)
    return f"{kinds_in(layer.areas)}\n" + _("Luogo: {where}").format(where=where)
