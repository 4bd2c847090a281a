"""Finds a place for each marker and name in a view, so that none covers another."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, product

from msgspec import Struct
from PySide6.QtGui import QImage

from app.domain._markers import Cluster, Marker, MarkerKind
from app.domain._projection import Viewport
from app.domain.language import _
from app.domain.times import age_label
from app.post._basemap import Name, Rank
from app.ui._kit.controls import shortened
from app.ui._map import signs
from app.ui._map.style import AREAS, Style
from app.ui._map.turns import give_way

_CELL = 64
_LONGEST_LABEL = 42
# Up first, then around.
_ASIDE = [
    (math.sin(n * math.tau / 8), -math.cos(n * math.tau / 8)) for n in (0, 1, 7, 2, 6, 3, 5, 4)
]
_NAME_SIZES = {Rank.REGION: 11, Rank.CAPOLUOGO: 13, Rank.COMUNE: 12, Rank.LOCALITY: 11}
_CLOSE = 12
_TOWNS_APART = 10.5
Box = tuple[float, float, float, float]


class Placed(Struct, frozen=True, gc=False):
    """A picture tied to a pixel of the view. It keeps its size and offset when the view zooms."""

    picture: QImage
    x: float
    y: float
    dx: float = 0
    dy: float = 0
    """With `dx`, from that pixel to the picture's centre."""
    radius: float = 0
    members: Sequence[Marker] = ()


class _Room:
    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def is_free(self, box: Box) -> bool:
        left, top, right, bottom = box
        for cell in self._cells_of(box):
            for other in self._cells[cell]:
                if left < other[2] and other[0] < right and top < other[3] and other[1] < bottom:
                    return False
        return True

    def take(self, box: Box) -> None:
        give_way()
        for cell in self._cells_of(box):
            self._cells[cell].append(box)

    def _cells_of(self, box: Box) -> Iterator[tuple[int, int]]:
        return product(
            range(int(box[0] // _CELL), int(box[2] // _CELL) + 1),
            range(int(box[1] // _CELL), int(box[3] // _CELL) + 1),
        )


class Placing:
    """Whatever is placed first has the best place."""

    def __init__(self, view: Viewport, spare: float, style: Style, covered: Sequence[Box]) -> None:
        """No name goes where the map is `covered`."""
        self._spare, self._covers = spare, _Room()
        for box in covered:
            self._covers.take(box)
        self._view, self._style, self._room = view, style, _Room()
        self.signs: list[Placed] = []
        self.texts: list[Placed] = []

    def sign(self, cluster: Cluster) -> None:
        """One whose own place is taken steps aside; the view draws a line back to it."""
        x, y = self._view.place(cluster.first.x, cluster.first.y)
        sign = signs.sign_of(cluster.first, len(cluster.members))
        radius = sign.radius * self._style.size
        half = radius * (0.9 if sign.shape == "diamond" else 1) + 1
        jut = 8 * self._style.size * bool(sign.badge)  # At the top right.

        def box(dx: float, dy: float) -> Box:
            return x + dx - half, y + dy - half - jut, x + dx + half + jut, y + dy + half

        reaches = (radius + each * self._style.size for each in (22, 32, 50))
        ways = ((right * reach, down * reach) for reach in reaches for right, down in _ASIDE)
        dx, dy = next((w for w in chain([(0, 0)], ways) if self._room.is_free(box(*w))), (0, 0))
        self._room.take(box(dx, dy))
        picture = signs.sign_picture(sign, self._style)
        self.signs.append(Placed(picture, x, y, dx, dy, radius, cluster.members))

    def label(self, sign: Placed, *, selected: bool = False) -> None:
        """A group of squads is given the age of its oldest position."""
        marker, colours = sign.members[0], self._style.colours
        text, ink, others = _short(marker.label), colours.ink, len(sign.members) - 1
        if marker.kind is MarkerKind.INTERVENTION and others:
            return
        if marker.age is not None:
            who = _("{count} squadre").format(count=others + 1) if others else text
            text = f"{who} · {age_label(max(each.age or 0 for each in sign.members))}"
        elif others and text:
            text = f"{text} +{others}"
        if marker.emergency:
            text, ink = _("EMERGENZA {squad}").format(squad=text), colours.red.ink
        elif marker.area is not None:
            ink = self._style.ink(AREAS[marker.area].tone)
        elif marker.stale or marker.closed:
            ink = colours.muted
        strong = not (marker.stale or marker.closed)
        gap = sign.radius + 1.5 + 7 * selected
        look = (text, 14 if marker.emergency else 11, strong)
        self._write(look, ink, sign.x, sign.y, (sign.dx, sign.dy), gap, gap + 9 * self._style.size)

    def caption(self, marker: Marker, summit: tuple[float, float]) -> None:
        """The name of a zone, which has no sign: at its centre or, failing that, its top."""
        assert marker.area
        look, ink = (_short(marker.label), 12, True), self._style.ink(AREAS[marker.area].tone)
        if not self._write(look, ink, *self._view.place(marker.x, marker.y), (0, 0), 0):
            self._write(look, ink, *self._view.place(*summit), (0, -12), 0, 10)

    def name(self, name: Name) -> None:
        colours, close = self._style.colours, self._view.zoom >= _CLOSE
        size, x, y = _NAME_SIZES[name.rank] + 2 * close, name.x, name.y
        if name.rank is Rank.REGION:
            self._write((name.text.upper(), size, True), colours.muted, x, y, (0, 0), 0, 10)
            return
        strong = name.rank is Rank.CAPOLUOGO or (close and name.rank is Rank.COMUNE)
        dot = _around(x, y, 3, 3)
        has_dot = self._room.is_free(dot)
        # A town under markers is the one that matters: its name looks farther for a place.
        gaps = [4, 26][: 1 + close] if has_dot else [22, 44, 66] * (self._view.zoom >= _TOWNS_APART)
        ink = colours.ink if strong else colours.muted
        if self._write((name.text, size, strong), ink, x, y, (0, 0), *gaps, air=5) and has_dot:
            self._room.take(dot)
            self.texts.append(Placed(signs.dot_picture(3.5 if strong else 2.5, self._style), x, y))

    def _inset(self, box: Box) -> float:
        """How far it is from the nearest side of the view."""
        return min(box[0], box[1], self._view.width - box[2], self._view.height - box[3])

    def _write(
        self,
        look: tuple[str, int, bool],
        ink: str,
        x: float,
        y: float,
        offset: tuple[float, float],
        *gaps: float,
        air: float = 0,
    ) -> bool:
        """Right, left, below or above, at the first of the `gaps` that has room."""
        if not look[0]:
            return False
        width, height = signs.text_size(*look, self._style)
        # What is in sight has its name wholly in sight.
        edge = self._spare if self._inset((x, y, x, y)) >= self._spare else 0
        for gap in gaps:
            across, down = gap + width / 2, gap + height / 2
            ways = ((across, 0), (-across, 0), (0, down), (0, -down)) if gap else ((0, 0),)
            for right, below in ways:
                dx, dy = offset[0] + right, offset[1] + below
                box = _around(x + dx, y + dy, width / 2, height / 2)
                if (
                    self._inset(box) >= edge
                    and self._room.is_free(box)
                    and self._covers.is_free(box)
                ):
                    self._room.take(_around(x + dx, y + dy, width / 2 + air, height / 2 + air))
                    picture = signs.text_picture(*look, ink, self._style)
                    self.texts.append(Placed(picture, x, y, dx, dy))
                    return True
        return False


def _around(x: float, y: float, across: float, down: float) -> Box:
    return x - across, y - down, x + across, y + down


def _short(text: str) -> str:
    return shortened(" ".join(text[:300].split()), _LONGEST_LABEL)
