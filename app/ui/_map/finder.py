"""The field that takes the map to a comune, coordinates, an intervention or a squad."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal

from app.domain._markers import MarkerKind
from app.domain.board import Board
from app.domain.coordinates import Point, parse_point
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.text import fold
from app.post import places
from app.ui._keys import Key
from app.ui._kit.controls import Field, shortened, typed
from app.ui._map.scene import Thing
from app.ui._map.view import MapView


class Spot(NamedTuple):
    point: Point
    is_town: bool = False
    warnings: tuple[str, ...] = ()


class Finder(Field):
    found = Signal(object)
    """A `Spot` or a `Thing`."""

    def __init__(self, view: MapView) -> None:
        super().__init__(_("Vai a"), f"{_('Comune o coordinate')}  {Key.SEARCH.label}")
        self._view, self._desk = view, view.desk
        self.offer(())
        self.textEdited.connect(self._complete)
        self.returnPressed.connect(self._go)
        self.picked.connect(self._go)
        self.completer().activated.connect(lambda _name: self._desk.soon(self._go, 0))

    def _complete(self, text: str) -> None:
        def show(found: list[places.Comune]) -> None:
            if self.text() == text and self.isModified():
                self.suggest([f"{each.name} ({each.province})" for each in found])

        complete = partial(places.complete, typed(text), near=self._view.viewport.centre, limit=6)
        self._desk.reader.submit(complete if text.strip() else list, show, self._desk.report)

    def _go(self) -> None:
        def failed(error: CampaleError) -> None:
            self._desk.notices.remark(str(error))

        self.setModified(False)
        if text := typed(self.text()).strip():
            find = partial(_find, text, self._desk.board, self._view.viewport.centre)
            self._desk.reader.submit(find, self.found.emit, failed)


def _find(text: str, board: Board, near: Point) -> Spot | Thing:
    wanted = fold(text)
    for each in board.interventions.values():
        if fold(each.number) == wanted:
            return Thing(MarkerKind.INTERVENTION, each.id)
    for squad in board.squads.values():
        if fold(squad.name) == wanted:
            return Thing(MarkerKind.SQUAD, squad.id)
    if any(map(str.isdigit, text)):
        reading = parse_point(text)
        return Spot(reading.point, warnings=reading.warnings)
    exact = places.find(text)
    if found := exact if len(exact) == 1 else places.complete(text, near=near, limit=1):
        return Spot(found[0].point, is_town=True)
    message = _(
        "Nessun comune si chiama «{name}». Prova con le prime lettere, o con le coordinate."
    )
    raise Refused(message.format(name=shortened(text, 60)))
