"""The map on paper, with its legend and scale: all lines, and no personal details."""

from collections.abc import Mapping, Sequence

from reportlab.platypus.flowables import Flowable

from app.domain import geometry, times
from app.domain._markers import Cluster, Marker, MarkerKind, cluster, markers
from app.domain._projection import ITALY, Viewport, project_all
from app.domain.areas import Area, AreaKind, Path, Shape
from app.domain.board import Board
from app.domain.coordinates import Point, _in_italy
from app.domain.geometry import Bounds
from app.domain.radio import Fix
from app.post import _basemap as basemap
from app.reports import _map_margins as margins
from app.reports import _map_symbols as symbols
from app.reports._map_margins import EDGE, ROW
from app.reports._map_pen import WHITE, Line, Pen, Room, Spot, around, ring_of
from app.reports._map_symbols import Sign
from app.reports._marks import Style

_SEA, _ABROAD, _NAME_GREY = 0.9, 0.96, 0.3
_CROWDED_WITHIN = 13
_FIRST_TOWNS = 12
_SMALL_AREA = 80
_FAR = [(n, n) for n in (0, 6, 14, 24, 36)]
_NUMBERS_LISTED = 3
# More lines than this would hide the signs that they lead to.
_MOST_TIED = 24
_CLEAR_OF_THE_EDGE = 24
# A lone point is shown with the town around it.
_CLOSEST = 14.5
_LABEL, _STRONG = Style(6.5, 8), Style(7, 8, bold=True)
_NAMES = {
    basemap.Rank.REGION: Style(9, 10, bold=True),
    basemap.Rank.CAPOLUOGO: Style(9, 10, bold=True),
    basemap.Rank.COMUNE: Style(8.5, 10),
    basemap.Rank.LOCALITY: Style(6.5, 8),
}
_FROM_ELSEWHERE = (AreaKind.BULLETIN, AreaKind.OTHER)
_Trace = list[list[float]]


def map_drawing(
    board: Board,
    fixes: Mapping[str, Fix],
    now: int,
    width: float,
    height: float,
    bounds: Bounds | None = None,
) -> Flowable:
    """`width` and `height` include the legend. With no `bounds`, it shows all the post's work."""
    return _Drawing(board, fixes, now, width, height, bounds)


def extent(board: Board, fixes: Mapping[str, Fix], now: int) -> Bounds:
    """Of the post's own work. A bulletin, a squad on its way or a mistyped point may be far off."""
    areas, found = geometry.areas_in_force(board, now), markers(board, fixes, now)
    work = [each.shape for each in areas if each.kind not in _FROM_ELSEWHERE]
    work += (_shape(each) for each in found if each.kind is MarkerKind.INTERVENTION)
    shapes = work or [*(each.shape for each in areas), *map(_shape, found)]
    shapes = [each for each in shapes if _in_italy(*next(geometry.vertices(each)))] or shapes
    return geometry.bounds(*shapes) if shapes else ITALY


def _shape(marker: Marker) -> Shape:
    return Shape(points=((marker.point.lat, marker.point.lon),))


class _Drawing(Flowable):
    def __init__(
        self,
        board: Board,
        fixes: Mapping[str, Fix],
        now: int,
        width: float,
        height: float,
        bounds: Bounds | None,
    ) -> None:
        super().__init__()
        self.width, self.height = width, height
        box, areas = bounds or extent(board, fixes, now), geometry.areas_in_force(board, now)
        margin, closest = (0, 19.0) if bounds else (_CLEAR_OF_THE_EDGE, _CLOSEST)
        across, found, legend = width - 2 * EDGE, markers(board, fixes, now), 0.0
        unplaced = sum(each.request.point is None for each in board.interventions.values())
        # The legend lists what the map shows, and the map has the room that the legend leaves.
        while True:
            down = max(height - 2 * EDGE - ROW - legend, height / 3)
            view = Viewport.fitting(box, across, down, margin=margin, closest=closest)
            self._scene = scene = _Scene(view, areas, found, unplaced, now)
            needed = margins.legend_height(scene.legend(), scene.remark, across)
            if needed <= legend:
                break
            legend = needed

    def draw(self) -> None:
        scene, view = self._scene, self._scene.view
        self.canv.saveState()
        pen = Pen(self.canv, EDGE, self.height - EDGE)
        with pen.inside([ring_of((0, 0, view.width, view.height))]):
            scene.draw(pen)
        margins.draw_edge(pen, view)
        below = pen.shifted(0, view.height + EDGE)
        margins.draw_scale(below, view, basemap.CREDIT)
        margins.draw_legend(below.shifted(0, ROW), scene.legend(), scene.remark, view.width)
        self.canv.restoreState()


class _Scene:
    """What falls inside a view."""

    def __init__(
        self,
        view: Viewport,
        areas: Sequence[Area],
        found: Sequence[Marker],
        unplaced: int,
        now: int,
    ) -> None:
        self.view, self._now = view, now
        self._ground = ground = basemap.outlines(view, fineness=2)
        self._borders = {
            symbols.COMUNI: ground.comuni,
            symbols.PROVINCES: ground.provinces,
            symbols.REGIONS: ground.regions,
        }
        # Red zones last, so that nothing hides them.
        ordered = sorted(areas, key=lambda each: each.kind is AreaKind.RED_ZONE)
        self._areas = [
            each for each in ordered if geometry.overlap(geometry.bounds(each.shape), view.bounds)
        ]
        self._sites = [
            (each, at)
            for each in sorted(self._areas, key=lambda each: list(AreaKind).index(each.kind))
            for point in _sites_of(each)
            if self._holds(at := view.pixel(point))
        ]
        shown = [each for each in found if self._holds(view.place(each.x, each.y))]
        self._closed = [each for each in shown if each.closed]
        radios = [Cluster([e]) for e in shown if e.kind is not MarkerKind.INTERVENTION]
        running = (e for e in shown if e.kind is MarkerKind.INTERVENTION and not e.closed)
        self._groups = cluster(running, view.zoom, _CROWDED_WITHIN) + radios
        beyond = _interventions(found) - _interventions(shown)
        missing = {"Interventi fuori dalla carta": beyond, "Interventi senza coordinate": unplaced}
        self.remark = " ".join(f"{words}: {n}." for words, n in missing.items() if n)

    def legend(self) -> list[Sign]:
        signs = sorted(map(symbols.marker_sign, self._groups), key=lambda sign: sign.meaning)
        signs += [symbols.CLOSED] * bool(self._closed)
        signs += (symbols.site_sign(each.kind) for each, _at in self._sites)
        drawn = (each for each in reversed(self._areas) if each.shape.polygons or each.shape.lines)
        signs += (symbols.stroke_of(each.kind).sign() for each in drawn)
        signs += (stroke.sign() for stroke, lines in self._borders.items() if lines)
        return list({sign.meaning: sign for sign in signs}.values())

    def draw(self, pen: Pen) -> None:
        view, ground = self.view, self._ground
        pen.box((0, 0, view.width, view.height), None, _SEA)
        pen.paths((each.tolist() for each in ground.abroad), None, _ABROAD)
        pen.paths((each.tolist() for each in ground.land), Line(0.6, 0.35), WHITE)
        for stroke, lines in self._borders.items():
            pen.paths((each.tolist() for each in lines), stroke.line)
        room = Room(pen, view.width, view.height)
        for area in self._areas:
            stroke = symbols.stroke_of(area.kind)
            pen.paths(self._traces(area.shape.lines), stroke.line)
            for rings in area.shape.polygons:
                if traces := self._traces([(*ring, ring[0]) for ring in rings]):
                    stroke.draw_area(pen, traces)
                    xs, ys = zip(*traces[0], strict=True)
                    if max(xs) - min(xs) + max(ys) - min(ys) < _SMALL_AREA:
                        room.shun((min(xs), min(ys), max(xs), max(ys)))
        spots = (view.place(each.x, each.y) for each in self._closed)
        for at in dict.fromkeys((round(x, 0), round(y, 0)) for x, y in spots):
            symbols.CLOSED.draw(pen, at)
            room.shun(around(at, 2, 2))
        margins.draw_north(pen, room, view)
        self._draw_signs(pen, room)

    def _draw_signs(self, pen: Pen, room: Room) -> None:
        view = self.view
        wanted = [
            (symbols.marker_sign(g), view.place(g.first.x, g.first.y), (self._caption(g), _LABEL))
            for g in self._groups
        ]
        wanted += ((symbols.site_sign(e.kind), at, (e.name, _STRONG)) for e, at in self._sites)
        placed = [(sign, room.settle(at, *sign.reach), *said) for sign, at, said in wanted]
        for sign, at, _text, _style in placed:
            sign.draw(pen, at)
        # A crowd gathers on a town, whose name matters more than any one number in it.
        names = basemap.names(view)
        towns = [each for each in names if each.rank is not basemap.Rank.LOCALITY][:_FIRST_TOWNS]
        for name in towns:
            room.label((name.x, name.y), _FAR, name.text, _NAMES[name.rank], _NAME_GREY)
        for area in reversed(self._areas):
            if area.name and not _sites_of(area):
                at = view.pixel(geometry.centre(area.shape))
                if self._holds(at):
                    room.label(at, _FAR, area.name, _STRONG)
        crowded = []
        for sign, at, text, style in placed:
            if text and not room.label(at, [sign.reach], text, style):
                crowded.append((at, sign.reach, text, style))
        for each in crowded[:_MOST_TIED]:
            room.label_afar(*each)
        for name in names:
            if name not in towns:
                room.label((name.x, name.y), _FAR[:2], name.text, _NAMES[name.rank], _NAME_GREY)

    def _caption(self, group: Cluster) -> str:
        first = group.first
        if first.age is None:
            named = group.members
            if len(named) > _NUMBERS_LISTED:
                named = [each for each in named if each.urgent][:_NUMBERS_LISTED]
            others = len(group.members) - len(named)
            return ", ".join(each.label for each in named) + f" +{others}" * bool(named and others)
        # Paper outlives "five minutes ago".
        then = self._now - first.age
        same_day = times.day_of(then) == times.day_of(self._now)
        return f"{first.label} ({times.clock_label(then) if same_day else times.full_label(then)})"

    def _traces(self, paths: Sequence[Path]) -> list[_Trace]:
        cut = (self.view.clip(self.view.place_all(project_all(each))) for each in paths)
        return [each.tolist() for each in cut if len(each) > 1]

    def _holds(self, at: Spot) -> bool:
        return 0 <= at[0] <= self.view.width and 0 <= at[1] <= self.view.height


def _sites_of(area: Area) -> list[Point]:
    if area.shape.points or not symbols.is_site(area.kind):
        return [Point(*each) for each in area.shape.points]
    return [geometry.centre(area.shape)]


def _interventions(found: Sequence[Marker]) -> int:
    return sum(each.kind is MarkerKind.INTERVENTION for each in found)
