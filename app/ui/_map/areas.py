"""The map's side panel: zones, sites and layers, and the ways in and out for them."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from PySide6.QtCore import Signal
from PySide6.QtGui import QFocusEvent, QShowEvent
from PySide6.QtWidgets import QMenu

from app.domain import geometry
from app.domain._markers import MarkerKind
from app.domain.areas import AREA_NAMES, Area, AreaKind, AreaSet, area_title
from app.domain.board import Done
from app.domain.geometry import Bounds
from app.domain.language import _
from app.domain.progress import Progress
from app.domain.registers import Kept
from app.domain.text import fold
from app.ui._editor import Panels
from app.ui._exporting import export_file
from app.ui._kit import controls
from app.ui._kit.controls import Button, Elided
from app.ui._kit.cursor import has_cursor
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import box, column, row, title_row
from app.ui._map import area_wording as wording
from app.ui._map.area_card import Card
from app.ui._map.area_form import AreaForm
from app.ui._map.area_import import LayerImport
from app.ui._map.scene import Thing
from app.ui._map.view import MapView
from app.ui._notices import Action
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout

_WIDTH = 330
_FORMATS = {"GeoJSON": ".geojson", "KML": ".kml", "KMZ": ".kmz", "GPX": ".gpx"}


class Host(Protocol):
    shell: Shell
    view: MapView


class AreaTools(Panels):
    """A panel with panels of its own. `shut` returns to its list, while `is_home` is false."""

    dismissed = Signal()
    """Its list was closed."""
    wanted = Signal()
    """It is about to show something, and should come to the front."""

    def __init__(self, screen: Host) -> None:
        self._shell, self._view, self.desk = screen.shell, screen.view, screen.shell.desk
        self._areas: Mapping[str, Kept[Area]] = {}
        self._listed: object = None
        empty = _(
            "Ancora nulla. «Disegna» segna una zona rossa o un sito; «File» importa un livello."
        )
        self.list = ItemList(_("Zone e siti"), empty)
        self.draw_menu, self.menu = QMenu(), QMenu()
        self.new_button = _opening(self.draw_menu, _("Disegna"), "pencil-plus-outline")
        self.others = _opening(self.menu, _("File"), "folder-outline")
        heading = title_row(Elided(_("Zone e siti"), "heading"), lambda: self.dismissed.emit())
        tools = column(heading, row(self.new_button, self.others), margin=10)
        home = box(column(tools, (self.list, 1), gap=0, margin=1), "card")
        home.setFocusProxy(self.list)
        super().__init__(self.desk, home, _WIDTH)
        for kind in AreaKind:
            if kind is not AreaKind.BULLETIN:
                _offer(self.draw_menu, Action(_(AREA_NAMES[kind]), partial(self.new, kind)))
        _offer(self.menu, *self.other_actions())
        self.list.chosen.connect(self._mark)
        self.list.opened.connect(self._opened)
        self.desk.board_changed.connect(self.refresh)

    def other_actions(self) -> list[Action]:
        return [
            Action(_("Stampa in A4"), self.print),
            Action(_("Stampa in A3"), partial(self.print, a3=True)),
            Action(_("Importa un livello…"), self._import),
            *self._exports(lambda: ""),
        ]

    def new(self, kind: AreaKind) -> None:
        self.open(self._form)
        self._form.add(kind)

    def show_area(self, id: str, *, focus: bool = False) -> None:
        """Its card, without moving the map."""
        self._list()
        if id in self._areas:
            self._card.begin(id)
            self.list.blockSignals(True)
            self.list.choose(id)
            self.list.blockSignals(False)
            self.open(self._card, focus=focus)
            self._show_card()

    def print(self, *, a3: bool = False) -> None:
        """What the view shows."""
        post, bounds, fixes = self.desk.post, self._view.viewport.bounds, dict(self.desk.fixes)

        def make(_progress: Progress) -> "Printout":
            from app.reports.maps import Paper, map_printout

            return map_printout(post, Paper.A3 if a3 else Paper.A4, bounds, fixes)

        self._shell.print_other(_("Mappa"), make)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.current.setFocus()

    def shut(self) -> None:
        had_focus = self.isAncestorOf(self.window().focusWidget() or self) or has_cursor(self._view)
        super().shut()
        if had_focus:
            self.list.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        self._list()
        if self.current is vars(self).get("_card"):
            self._show_card()

    def _list(self) -> None:
        """Only when the areas have changed: the board does with every radio call."""
        if self._listed is self.desk.board.kept(AreaSet):
            return
        self._listed = self.desk.board.kept(AreaSet)
        areas = self._areas = geometry.placed_areas(self.desk.board)
        layers = Counter(each.value.layer for each in areas.values() if each.value.layer)
        # A file's nameless lines and points would bury the zones and sites.
        apart = [
            e for e in areas.values() if e.value.kind is not AreaKind.OTHER or not e.value.layer
        ]
        keys = [*_in_order(apart), *(wording.LAYER + name for name in sorted(layers, key=fold))]
        self.list.show_keys(keys, partial(self._item, areas, layers))
        if self.current is vars(self).get("_layer_card"):
            self._show_layer()

    @cached_property
    def text(self) -> controls.Area:
        text = controls.Area(_("Scheda"), role="reading")
        text.setReadOnly(True)
        return text

    @cached_property
    def members(self) -> ItemList:
        members = ItemList(_("Elementi del livello"))
        members.chosen.connect(self._mark)
        members.opened.connect(self._opened)
        return members

    @cached_property
    def _card(self) -> Card:
        def remove() -> None:
            self._remove(partial(self.desk.post.areas.remove, self._card.subject))

        redraw = partial(self._edit, redraw=True)
        actions = [Action(_("Modifica"), self._edit), Action(_("Ridisegna"), redraw)]
        return Card(self.text, actions, remove, self.shut)

    @cached_property
    def _layer_card(self) -> Card:
        def remove() -> None:
            self._remove(partial(self.desk.post.areas.remove_layer, self._layer_card.subject))

        menu = QMenu(self)
        _offer(menu, *self._exports(lambda: self._layer_card.subject))
        export = Action(_("Esporta"), lambda: menu.popup(self.mapToGlobal(self.rect().center())))
        return Card(self.members, [export], remove, self.shut)

    @cached_property
    def _form(self) -> AreaForm:
        form = AreaForm(self._view)
        form.closed.connect(self.shut)
        form.wanted.connect(partial(self.open, form))
        form.saved.connect(self._area_saved)
        return form

    @cached_property
    def _importer(self) -> LayerImport:
        importer = LayerImport(self.desk, self)
        importer.imported.connect(self._imported)
        return importer

    def _item(self, areas: Mapping[str, Kept[Area]], layers: Mapping[str, int], key: str) -> Item:
        if key in areas:
            return wording.area_item(areas[key], self.desk.post.now())
        name = key.removeprefix(wording.LAYER)
        return wording.layer_item(name, layers[name])

    def _mark(self, key: str) -> None:
        if key in self._areas:
            self._view.select(Thing(MarkerKind.AREA, key))

    def _opened(self, key: str) -> None:
        if kept := self._areas.get(key):
            self._view.show_bounds(geometry.bounds(kept.value.shape), closest=16)
            self._mark(key)
            self.show_area(key, focus=True)
        elif held := self._held(name := key.removeprefix(wording.LAYER)):
            self._view.show_bounds(geometry.bounds(*(e.value.shape for e in held)), closest=16)
            self._layer_card.begin(name)
            self.open(self._layer_card)
            self._show_layer()

    def _held(self, layer: str) -> list[Kept[Area]]:
        return [each for each in self._areas.values() if each.value.layer == layer != ""]

    def _show_card(self) -> None:
        card, board, now = self._card, self.desk.board, self.desk.post.now()
        if (kept := self._areas.get(card.subject)) is None:
            return self.shut()
        card.title.setText(kept.value.name or area_title(kept.value, _))
        card.caution.say(wording.cautions(board, kept.value, now), "amber")
        text = wording.area_text(board, kept, now, self._shell.settings.coordinates)
        if text != self.text.toPlainText():
            scrolled = self.text.verticalScrollBar().value()
            self.text.setPlainText(text)
            self.text.verticalScrollBar().setValue(scrolled)
        return None

    def _show_layer(self) -> None:
        card = self._layer_card
        if held := self._held(card.subject):
            card.title.setText(card.subject)
            card.caution.say(wording.kinds_in([each.value for each in held]))
            self.members.show_keys(_in_order(held), partial(self._item, self._areas, {}))
        else:
            self.shut()

    def _edit(self, *, redraw: bool = False) -> None:
        if kept := self._areas.get(self._card.subject):
            self.open(self._form)
            self._form.change(kept, redraw=redraw)

    def _area_saved(self, done: Done[Kept[Area]]) -> None:
        if self.current is self._form:
            self.show_area(done.value.id, focus=self.isVisible())
            self._mark(done.value.id)
            box, seen = geometry.bounds(done.value.value.shape), self._view.viewport.bounds
            if not geometry.overlap(box, seen):
                self._view.show_bounds(box, closest=16)

    def _remove(self, work: Callable[[], Done[Any]]) -> None:
        self.desk.write(work, self.desk.warn_of)

    def _import(self) -> None:
        self.wanted.emit()
        self._importer.choose_file()

    def _imported(self, box: Bounds) -> None:
        self.shut()
        self._view.show_bounds(box, closest=16)

    def _exports(self, layer: Callable[[], str]) -> list[Action]:
        def export(suffix: str) -> None:
            name, emergency = layer(), self.desk.emergency
            stem = name or f"{_('Mappa')} {emergency.codem or emergency.name}"
            export_file(self.desk, self, stem + suffix, partial(self._save, name))

        label = _("Esporta in {format}…")
        return [Action(label.format(format=n), partial(export, s)) for n, s in _FORMATS.items()]

    def _save(self, layer: str, path: Path, _progress: Progress) -> Path:
        from app.exchange.layers import export_map

        return export_map(self.desk.post, path, layer=layer, fixes=dict(self.desk.fixes))


def _in_order(areas: list[Kept[Area]]) -> list[str]:
    ranks = {kind: rank for rank, kind in enumerate(AreaKind)}
    return [e.id for e in sorted(areas, key=lambda e: (ranks[e.value.kind], fold(e.value.name)))]


def _opening(menu: QMenu, name: str, icon: str) -> Button:
    button = Button(name, lambda: None, icon=icon)
    menu.setParent(button, menu.windowFlags())
    button.setMenu(menu)
    return button


def _offer(menu: QMenu, *actions: Action) -> None:
    for label, run in actions:
        menu.addAction(label).triggered.connect(lambda _checked=False, run=run: run())
