"""The side panel that lists what is in sight, and describes what is selected."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame

from app.domain import geometry
from app.domain._area_wording import coordinates
from app.domain._markers import Marker, MarkerKind, radio_markers
from app.domain.areas import AREA_NAMES, Area, AreaKind, AreaSet, area_title
from app.domain.coordinates import Point
from app.domain.language import _
from app.domain.times import age_label
from app.post import places
from app.ui._board import naming
from app.ui._kit import controls
from app.ui._kit.controls import Button, Elided
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import box, column, row, title_row
from app.ui._kit.prose import joined, paragraphs
from app.ui._kit.rows import ENTER
from app.ui._map.area_wording import size
from app.ui._map.scene import Thing
from app.ui._screen import Shell


def whereabouts(point: Point, shell: Shell) -> str:
    """Coordinates in the chosen form, and the comune. The gazetteer must have been read."""
    comune = places.comune_at(point)
    named = f"{comune.name} ({comune.province})" if comune else ""
    return joined(_coordinates(point, shell), named)


def _coordinates(point: Point, shell: Shell) -> str:
    return coordinates(point, shell.settings.coordinates)


class Things(QFrame):
    chosen = Signal(object)
    opened = Signal()
    closed = Signal()

    def __init__(self, shell: Shell, new: Callable[[], object]) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self._radios: dict[str, Marker] = {}
        self._shown: object = None
        self.count, self.heading = Elided("", "heading"), Elided("", "heading")
        self.list = ItemList(_("In vista"), _("Sto disegnando la mappa…"))
        self.text = controls.Area(_("Scheda"), role="reading")
        self.text.setReadOnly(True)
        self.open = Button(_("Apri"), self.opened.emit, "main")
        self.new = Button(_("Richiesta qui"), new, icon="plus")
        heading = title_row(self.heading, self.closed.emit)
        heading.setContentsMargins(8, 0, 0, 0)
        buttons = row(self.open, self.new, gap=6, margin=4)
        self._card = box(column(heading, (self.text, 1), buttons, gap=0, margin=4), "card")
        listed = column(row(self.count, margin=11), (self.list, 1), gap=0)
        listed.setContentsMargins(1, 0, 1, 5)
        self.setLayout(column((self._card, 3), (box(listed, "card"), 2)))
        self._card.hide()
        self.setFocusProxy(self.list)
        self.list.chosen.connect(self._chosen)
        # Not the list's own `opened`: a click on a row must only select it.
        enter = QShortcut(self.list)
        enter.setContext(Qt.ShortcutContext.WidgetShortcut)
        enter.setKeys([QKeySequence(key) for key in ENTER])
        enter.activated.connect(self.opened)

    def list_things(self, things: Sequence[Thing], title: str) -> None:
        self._locate_radios()
        self.list.empty = _(
            "Qui non c'è nulla. Tocca la mappa per prendere una richiesta in quel punto."
        )
        self.list.viewport().update()
        self.count.setText(f"{title}: {len(things)}")
        self.list.show_keys([f"{kind}:{id}" for kind, id in things], self._item)

    def rewind(self) -> None:
        """To the selected row or else to the top, where the most important things are."""
        if self.list.key:
            self.list.scrollTo(self.list.currentIndex())
        else:
            self.list.scrollToTop()

    def describe(self, thing: Thing | None, point: Point | None, *, has_places: bool) -> None:
        """`point` is where the map was clicked, if not on a marker."""
        self._locate_radios()
        say = partial(whereabouts if has_places else _coordinates, shell=self._shell)
        title, text = self._described(thing, say) if thing else (_("Punto scelto"), "")
        if point:
            clicked = _("Punto scelto: {place}").format(place=say(point)) if thing else say(point)
            zones = geometry.red_zones_at(self._desk.board, point, self._desk.post.now())
            is_news = any(not thing or zone.id != thing.id for zone in zones)
            warning = _("In zona rossa.") * is_news
            text = paragraphs(text, clicked, warning)
        self.heading.setText(title)
        if text != self.text.toPlainText():
            scrolled = self.text.verticalScrollBar().value() * (self._shown == (thing, point))
            self.text.setPlainText(text)
            self.text.verticalScrollBar().setValue(scrolled)
        self._shown = (thing, point)
        self.open.setVisible(thing is not None and self.can_open(thing))
        self.new.setVisible(point is not None or bool(thing and thing.id in self._radios))
        self._card.setVisible(bool(thing or point))
        key = f"{thing.kind}:{thing.id}" if thing else ""
        if key != self.list.key:
            self.list.blockSignals(True)
            self.list.clearSelection()
            self.list.choose(key)
            self.list.blockSignals(False)

    def can_open(self, thing: Thing) -> bool:
        board = self._desk.board
        return any(thing.id in e for e in (board.interventions, board.squads, board.kept(AreaSet)))

    def position(self, thing: Thing) -> Point | None:
        self._locate_radios()
        board = self._desk.board
        if thing.kind is MarkerKind.INTERVENTION:
            each = board.interventions.get(thing.id)
            return each.request.point if each else None
        return radio.point if (radio := self._radios.get(thing.id)) else None

    def squad_at(self, point: Point) -> Thing | None:
        """Of several that are exactly there, the one with an emergency."""
        self._locate_radios()
        there = (
            m for m in self._radios.values() if m.kind is MarkerKind.SQUAD and m.point == point
        )
        return next((Thing(each.kind, each.id) for each in there), None)

    def _locate_radios(self) -> None:
        found = radio_markers(self._desk.board, self._desk.fixes, self._desk.post.now())
        self._radios = {each.id: each for each in found}

    def _chosen(self, key: str) -> None:
        if key:
            self.chosen.emit(_thing(key))

    def _item(self, key: str) -> Item:
        (kind, id), board, now = _thing(key), self._desk.board, self._desk.post.now()
        if kind is MarkerKind.INTERVENTION and id in board.interventions:
            return naming.intervention_item(board, board.interventions[id], now)
        if kind is MarkerKind.AREA and (kept := board.kept(AreaSet).get(id)):
            area = kept.value
            return Item(key, area.name or area_title(area, _), _(AREA_NAMES[area.kind]))
        radio, squad = self._radios.get(id), board.squads.get(id)
        if radio is None:
            return Item(key, "")
        item = naming.squad_item(board, squad, now) if squad else Item(key, radio.label)
        item = item._replace(detail=joined(_age(radio), item.detail))
        if radio.emergency:
            return item._replace(badge=_("EMERGENZA"), tone="red", alert="red")
        return item

    def _described(self, thing: Thing, say: Callable[[Point], str]) -> tuple[str, str]:
        board, now = self._desk.board, self._desk.post.now()
        if thing.kind is MarkerKind.INTERVENTION and (each := board.interventions.get(thing.id)):
            request, item = each.request, naming.intervention_item(board, each, now)
            lines = (
                joined(item.badge, item.aside),
                request.place,
                joined(request.type, request.description),
                ", ".join(board.squads[id].name for id in each.squads if id in board.squads),
                say(request.point) if request.point else "",
            )
            return each.number, "\n".join(filter(None, lines))
        if thing.kind is MarkerKind.AREA and (kept := board.kept(AreaSet).get(thing.id)):
            return area_title(kept.value, _), _area_text(kept.value, now)
        if radio := self._radios.get(thing.id):
            squad = board.squads.get(thing.id)
            row = naming.squad_item(board, squad, now) if squad else Item("", "")
            lines = (
                _("Chiamata di emergenza in corso.") * radio.emergency,
                joined(row.badge, row.aside),
                row.detail,
                joined(_age(radio), _("potrebbe essersi spostata") * radio.stale),
                say(radio.point),
            )
            return radio.label, "\n".join(filter(None, lines))
        return _("Non è più sulla mappa"), ""


def _thing(key: str) -> Thing:
    kind, _colon, id = key.partition(":")
    return Thing(MarkerKind(kind), id)


def _age(radio: Marker) -> str:
    return _("Posizione: {age}").format(age=age_label(radio.age or 0))


def _area_text(area: Area, now: int) -> str:
    beds = _("{occupied} occupati su {beds}").format(occupied=area.occupied, beds=area.beds)
    said = {
        _("Tipo"): _(AREA_NAMES[area.kind]),
        _("Estensione"): size(area.shape),
        _("Posti letto"): beds * (area.kind is AreaKind.BASE_CAMP and area.beds > 0),
        _("Vale fino a"): "" if area.until is None else naming.when(area.until, now),
        _("Livello"): area.layer,
        _("Note"): area.notes,
    }
    return paragraphs(said)
