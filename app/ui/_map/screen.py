"""The map's screen: the map itself, and beside it what is on it."""

from collections.abc import Callable
from functools import cached_property

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from app.domain import geometry
from app.domain._markers import MarkerKind
from app.domain.areas import AreaSet
from app.domain.coordinates import Form, Point
from app.domain.language import _, ngettext
from app.ui._editor import Editor, Panels
from app.ui._keys import Key
from app.ui._kit.controls import Button, Choice, Elided, Label, Remark
from app.ui._kit.cursor import has_cursor
from app.ui._kit.layouts import column, row
from app.ui._kit.prose import joined
from app.ui._map.areas import AreaTools
from app.ui._map.finder import Finder, Spot
from app.ui._map.legend import Legend
from app.ui._map.scene import Thing
from app.ui._map.things import Things, whereabouts
from app.ui._map.view import TOWN, MapView
from app.ui._screen import Screen, Shell

_STILL_MS = 120


class MapScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.view = MapView(self.desk)
        self.things = Things(shell, self.new)
        self.panels = Panels(self.desk, self.things, 330)
        self.finder, self.summary = Finder(self.view), Elided("", "muted")
        self.position, self._trouble = Elided(), Remark()
        self.position.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        forms = {
            Form.DECIMAL: _("Gradi decimali"),
            Form.DM: _("Gradi e primi"),
            Form.DMS: _("Gradi, primi e secondi"),
            Form.UTM: "UTM",
            Form.MGRS: "MGRS",
        }
        self.form = Choice(_("Forma delle coordinate"), [(n, f.value) for f, n in forms.items()])
        self.form.choose(shell.settings.coordinates)
        self._gathered: list[Thing] = []
        """The members of the cluster that was last clicked."""
        self._still = QTimer(self, singleShot=True, interval=_STILL_MS)
        self.others = Button(_("Altro"), lambda: None, icon="dots-horizontal")
        self.menu = QMenu(self)
        self.others.setMenu(self.menu)
        self.others.setToolTip(Key.OTHERS.label)
        tools = [
            self._tool(Key.MEASURE, _("Misura"), "ruler", self.view.measure),
            self._tool(Key.AREAS, _("Zone e siti"), "vector-polygon", self._open_areas),
            self._tool(Key.FILTER, _("Legenda"), "layers-outline", self._open_legend),
            self.others,
        ]
        named = column(Label(_("Mappa"), "title"), self.summary, gap=0)
        below = row((self.position, 1), self.form)
        self.lay_out(
            row((named, 1), (self.finder, 2), *tools),
            (row((column(self._trouble, (self.view, 1), below, gap=6), 1), self.panels), 1),
        )
        self._wire()

    def enter(self) -> None:
        self.view.setFocus()
        self._list()

    def back(self) -> None:
        if self.view.sketch.kind:
            self.view.sketch.cancel()
        elif self._shows_areas and not self.areas.is_home:
            self.areas.shut()
        elif not self.panels.is_home:
            self.panels.shut()
        elif self.view.selected or self.view.pin or self._gathered:
            self._let_go()
        else:
            super().back()

    def print(self) -> None:
        self.areas.print()

    def new(self) -> None:
        """A request at the chosen point; failing that, at the selected marker."""
        thing = self.view.selected
        if point := self.view.pin or (thing and self.things.position(thing)):
            self._request_at(point)
        else:
            self.view.draw("point", lambda shape: self._request_at(Point(*shape.points[0])))

    def show_point(self, point: Point) -> None:
        """If a squad is exactly there, as with an emergency call, it is the squad that shows."""
        self.view.show_point(point)
        if squad := self.things.squad_at(point):
            self._picked([squad], None)
        else:
            self._picked([], point)

    def show_squad(self, id: str) -> None:
        missing = _(
            "Questa squadra non è sulla mappa: è partita, o le sue radio non danno la posizione."
        )
        self._show(Thing(MarkerKind.SQUAD, id), missing)

    def show_intervention(self, id: str) -> None:
        missing = _("Questo intervento non ha coordinate: puoi aggiungerle con «Modifica».")
        self._show(Thing(MarkerKind.INTERVENTION, id), missing)

    def show_area(self, id: str) -> None:
        kept = self.desk.board.kept(AreaSet).get(id)
        if kept and geometry.vertex_count(kept.value.shape):
            self.view.show_bounds(geometry.bounds(kept.value.shape), closest=17)
            self._picked([Thing(MarkerKind.AREA, id)], None)

    @cached_property
    def areas(self) -> AreaTools:
        tools = AreaTools(self)
        tools.dismissed.connect(self.panels.shut)
        tools.wanted.connect(self._open_areas)
        tools.setParent(self.panels)  # Printing does not open it.
        return tools

    @cached_property
    def legend(self) -> Legend:
        return Legend(self.shell, self.view, self.panels.shut)

    @property
    def _shows_areas(self) -> bool:
        return isinstance(self.panels.current, AreaTools)

    def _tool(self, key: Key, name: str, icon: str, action: Callable[[], object]) -> QWidget:
        button = Button(name, action, icon=icon)
        button.setToolTip(key.label)
        key.bind(self, action)
        return button

    def _wire(self) -> None:
        self.view.picked.connect(self._picked)
        self.view.pointed.connect(self._pointed)
        self.view.composed.connect(self._composed)
        self.view.moved.connect(self._still.start)
        self._still.timeout.connect(self._list)
        self._still.timeout.connect(self.things.rewind)
        self.menu.aboutToShow.connect(self._fill_menu)
        self.things.chosen.connect(self._select)
        self.things.opened.connect(self._open)
        self.things.closed.connect(self._let_go)
        self.panels.closed.connect(self.view.setFocus)
        self.panels.closed.connect(self._list)
        self.finder.found.connect(self._found)
        self.form.currentIndexChanged.connect(self._form_chosen)
        Key.SEARCH.bind(self, lambda: self.finder.setFocus(Qt.FocusReason.ShortcutFocusReason))
        Key.LIST.bind(self, self._go_to_list)
        Key.NEW.bind(self, self.new)
        Key.OTHERS.bind(self, self.others.showMenu)

    def _fill_menu(self) -> None:
        self.menu.addActions(self.areas.menu.actions())

    def _request_at(self, point: Point) -> None:
        self.shell.go(Key.INTERVENTIONS, lambda screen: screen.new_at(point))

    def _show(self, thing: Thing, missing: str) -> None:
        if point := self.things.position(thing):
            self.view.show_point(point)
            self._picked([thing], None)
        else:
            self.desk.notices.remark(missing)

    def _found(self, found: Spot | Thing) -> None:
        if isinstance(found, Thing):
            is_squad = found.kind is MarkerKind.SQUAD
            (self.show_squad if is_squad else self.show_intervention)(found.id)
        elif found.is_town or self.view.sketch.kind:
            self.view.show_point(found.point, TOWN if found.is_town else None)
        else:
            self.show_point(found.point)
        if isinstance(found, Spot) and found.warnings:
            self.desk.notices.remark(" ".join(found.warnings))
        if has_cursor(self.finder):
            self.view.setFocus()

    def _picked(self, things: list[Thing], point: Point | None) -> None:
        self._gathered = things if len(things) > 1 else []
        thing = things[0] if len(things) == 1 else None
        if self._shows_areas and isinstance(self.areas.current, Editor):
            pass  # A stray tap must not hide a form.
        elif self._shows_areas and thing and thing.kind is MarkerKind.AREA:
            self.areas.show_area(thing.id)
        else:
            self.panels.go_home()
        self._select(thing, point)
        self.things.rewind()

    def _select(self, thing: Thing | None, point: Point | None = None) -> None:
        self.view.select(thing, point)
        self._list()

    def _let_go(self) -> None:
        self._picked([], None)
        self.view.setFocus()

    def _open(self) -> None:
        thing = self.view.selected
        if thing is None or not self.things.can_open(thing):
            return
        if thing.kind is MarkerKind.AREA:
            self._open_areas()
            self.areas.show_area(thing.id, focus=True)
        else:
            key = Key.SQUADS if thing.kind is MarkerKind.SQUAD else Key.INTERVENTIONS
            self.shell.go(key, lambda screen: screen.select(thing.id))

    def _open_areas(self) -> None:
        self.panels.open(self.areas)

    def _open_legend(self) -> None:
        self.panels.open(self.legend)

    def _go_to_list(self) -> None:
        self.panels.go_home()
        self._list()
        self.things.setFocus()
        if not self.things.list.key:
            self.things.list.choose(next(iter(self.things.list.keys), ""))

    def _form_chosen(self) -> None:
        self.shell.change_settings(coordinates=Form(self.form.key))
        self._pointed(self.view.point)
        self._list()

    def _pointed(self, point: Point) -> None:
        if self.view.scene:
            self.position.setText(whereabouts(point, self.shell))

    def _composed(self) -> None:
        assert self.view.scene
        self._trouble.say(self.view.scene.ground.trouble)
        self._pointed(self.view.point)
        if not self._still.isActive():
            self._list()

    def _list(self) -> None:
        """Not while the map moves: with thousands in sight, it would cost frames."""
        view = self.view
        title = _("Nel gruppo") if self._gathered else _("In vista")
        if view.scene:
            self.things.list_things(self._gathered or view.in_sight(), title)
        self.things.describe(view.selected, view.pin, has_places=view.scene is not None)
        points = [e.request.point for e in self.desk.board.interventions.values() if e.open]
        lost = sum(point is None for point in points)
        said = (
            _("Filtri attivi") * bool(view.hidden),
            ngettext("{n} intervento aperto", "{n} interventi aperti", len(points)),
            _("{count} senza coordinate").format(count=lost) * bool(lost),
        )
        self.summary.setText(joined(*said))
