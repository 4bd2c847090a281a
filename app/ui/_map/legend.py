"""The side panel that filters the map, explains its signs and chooses a file of tiles."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QWidget

from app.domain._markers import STALE_AFTER, Marker, MarkerKind
from app.domain.areas import AREA_NAMES, AreaKind
from app.domain.coordinates import Point
from app.domain.errors import CampaleError
from app.domain.interventions import STATE_NAMES, Priority, State
from app.domain.language import _
from app.domain.times import MINUTE
from app.ui._board.naming import capital
from app.ui._kit import picker
from app.ui._kit.controls import Button, Check, Label, Paragraph, Remark
from app.ui._kit.layouts import STRETCH, Flow, box, column, row, scrolling, title_row
from app.ui._kit.theme import room
from app.ui._map import ground
from app.ui._map.scene import Layer
from app.ui._map.signs import Sign, sign_of, sign_picture
from app.ui._map.style import AREAS, ZONES, Style
from app.ui._map.view import MapView
from app.ui._screen import Shell


class _Sample(QWidget):
    def __init__(self, shown: Sign | AreaKind) -> None:
        super().__init__()
        self._shown = shown
        self._resize()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self._resize()

    def paintEvent(self, event: QPaintEvent) -> None:
        style, x, y = Style.current(self.devicePixelRatioF()), self.width() / 2, self.height() / 2
        with QPainter(self) as painter:
            if isinstance(self._shown, Sign):
                picture = sign_picture(self._shown, style)
                half = picture.deviceIndependentSize().width() / 2
                painter.drawImage(QPointF(round(x - half), round(y - half)), picture)
            else:
                ring = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * (18, 11) + (x, y)
                ground.draw_area(painter, self._shown, [[ring]], [], style)

    def _resize(self) -> None:
        radius = self._shown.radius if isinstance(self._shown, Sign) else 12
        self.setFixedSize(room(50), room(2 * radius + 8))


def _entries() -> Iterator[tuple[Sign | AreaKind, str]]:
    plain = Marker(MarkerKind.INTERVENTION, "", "", Point(0, 0), 0, 0)
    waiting, squad = replace(plain, state=State.WAITING), replace(plain, kind=MarkerKind.SQUAD)
    urgent = replace(waiting, priority=Priority.URGENT)
    for state, name in STATE_NAMES.items():
        yield sign_of(replace(plain, state=state)), capital(_(name))
    yield sign_of(urgent), _("Urgente: un rombo")
    yield sign_of(replace(waiting, priority=Priority.DEFERRABLE)), _("Differibile: tratteggiato")
    yield sign_of(waiting, 7), _("Più interventi: i puntini dicono dove")
    yield sign_of(urgent, 7), _("Più interventi, con urgenti")
    yield sign_of(squad), _("Squadra")
    old = _("Posizione vecchia di {minutes} minuti o più").format(minutes=STALE_AFTER // MINUTE)
    yield sign_of(replace(squad, stale=True)), old
    yield sign_of(replace(squad, emergency=True)), _("Chiamata di emergenza")
    yield sign_of(replace(plain, kind=MarkerKind.VAN)), _("Furgone")
    for kind in AREAS:
        sign = sign_of(replace(plain, kind=MarkerKind.AREA, area=kind))
        yield kind if kind in ZONES else sign, _(AREA_NAMES[kind])


class Legend(QFrame):
    def __init__(self, shell: Shell, view: MapView, close: Callable[[], object]) -> None:
        super().__init__()
        self._shell, self._view = shell, view
        names = {
            Layer.OPEN: _("Interventi aperti"),
            Layer.CLOSED: _("Interventi chiusi"),
            Layer.SQUADS: _("Squadre e furgone"),
            Layer.AREAS: _("Zone e siti"),
            Layer.NAMES: _("Nomi dei luoghi"),
        }
        self._checks = {layer: Check(name) for layer, name in names.items()}
        for layer, check in self._checks.items():
            check.setChecked(layer not in view.hidden)
            check.toggled.connect(self._filter)
        self._file, self._refusal = Paragraph("", "muted"), Remark()
        self._remove = Button(_("Togli la carta"), partial(self._use, ""))
        entries = (row(_Sample(shown), (Paragraph(text), 1)) for shown, text in _entries())
        content = column(
            column(*self._checks.values(), gap=0),
            Label(_("Carta di dettaglio"), "heading"),
            self._file,
            self._refusal,
            box(Flow(Button(_("Scegli la carta…"), self._choose), self._remove)),
            Label(_("Legenda"), "heading"),
            column(*entries, gap=2),
            STRETCH,
        )
        heading = title_row(Label(_("Che cosa mostrare"), "heading"), close)
        self.setLayout(column(heading, (scrolling(content), 1), gap=0, margin=10))
        self.setProperty("role", "card")
        self.setFocusProxy(self._checks[Layer.OPEN])
        view.composed.connect(self._show_file)
        self._show_file()

    def _filter(self) -> None:
        self._view.hide_layers(frozenset(k for k, c in self._checks.items() if not c.isChecked()))

    def _choose(self) -> None:
        def check(path: Path) -> str:
            from app.exchange._tiles import TileFile

            return str(TileFile(path).path)

        def refused(error: CampaleError) -> None:
            self._refusal.say(str(error), "red")

        def chosen(path: Path) -> None:
            self._shell.desk.mapper.submit(partial(check, path), self._use, refused)

        filters = [_("Carte raster (*.mbtiles *.pmtiles)")]
        picker.open_file(self, _("Carta di dettaglio"), filters, chosen)

    def _use(self, path: str) -> None:
        self._refusal.say("")
        self._shell.change_settings(map_tiles=path)
        self._view.use_tiles(path)
        self._show_file()

    def _show_file(self) -> None:
        path, scene = self._view.tiles, self._view.scene
        if not path:
            said = _("Un file MBTiles o PMTiles raster aggiunge strade, rilievo o foto aeree.")
        elif scene and not scene.ground.has_tiles and not scene.ground.trouble:
            said = _("{name} non copre questa zona a questa scala.").format(name=Path(path).name)
        else:
            said = Path(path).name
        self._file.setText(said)
        self._remove.setVisible(bool(path))
