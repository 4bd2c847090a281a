"""Areas as projected lines and rings, ready to be drawn and clicked."""

from collections.abc import Iterable, Mapping

import numpy as np
from msgspec import Struct

from app.domain import geometry
from app.domain._projection import Pairs, Viewport, project_all
from app.domain.areas import Area, Path, Shape
from app.domain.registers import Kept
from app.ui._map.style import WIDE


class Figure:
    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.lines = [project_all(line) for line in shape.lines]
        self.polygons = [[_closed(ring) for ring in rings] for rings in shape.polygons]
        self.paths = [*self.lines, *(ring for rings in self.polygons for ring in rings)]
        self.bounds = box = geometry.bounds(shape)
        corners = project_all([(box.north, box.west), (box.south, box.east)])
        self.left, self.top, self.right, self.bottom = corners.ravel().tolist()
        self.span: float = max(self.right - self.left, self.bottom - self.top)
        tops = (path[path[:, 1].argmin()].tolist() for path in self.paths)
        self.summit = min(((x, y) for x, y in tops), key=lambda top: top[1], default=(0.0, 0.0))
        self.centre = geometry.centre(shape)

    def meets(self, box: tuple[float, float, float, float]) -> bool:
        left, top, right, bottom = box
        return (
            left <= self.right and self.left <= right and top <= self.bottom and self.top <= bottom
        )


class Drawn(Struct, frozen=True):
    id: str
    area: Area
    figure: Figure


class Figures:
    """Projects each shape once. One assignment swaps what is known, so threads may share."""

    def __init__(self) -> None:
        self._last: tuple[object, list[Drawn]] = (None, [])

    def of(self, areas: Mapping[str, Kept[Area]]) -> list[Drawn]:
        """The largest first, so that the small ones are drawn over them."""
        asked, drawn = self._last
        if asked is not areas:
            known = {id(each.figure.shape): each.figure for each in drawn}
            drawn = [
                Drawn(kept.id, kept.value, known.get(id(shape)) or Figure(shape))
                for kept in areas.values()
                if geometry.vertex_count(shape := kept.value.shape)
            ]
            drawn.sort(key=lambda each: -each.figure.span)
            self._last = areas, drawn
        return drawn


def area_at(areas: Iterable[Drawn], view: Viewport, x: float, y: float, reach: float) -> str:
    """The id of the smallest whose edge is within `reach` pixels, or that holds the pixel."""
    point, found = view.point_at(x, y), ""
    near = Viewport.around(point, view.zoom, 0, 0)
    box = near.box(reach)
    for each in areas:
        if each.figure.paths and each.figure.meets(box):
            holds = each.area.kind not in WIDE and geometry.contains(each.area.shape, point)
            if holds or any(_gap(near.place_all(path)) <= reach for path in each.figure.paths):
                found = each.id
    return found


def in_view(path: Pairs, view: Viewport) -> Pairs:
    """In its pixels, cut to it, and with one vertex for each pixel at most."""
    pixels = view.clip(view.place_all(path))
    if len(pixels) < 3:
        return pixels
    cells = np.floor(pixels[:-1])
    return pixels[np.concatenate(([True], (cells[1:] != cells[:-1]).any(axis=1), [True]))]


def _closed(ring: Path) -> Pairs:
    return project_all((*ring, ring[0]))


def _gap(path: Pairs) -> float:
    """From the origin."""
    steps = np.diff(path, axis=0, append=path[-1:])
    along = -(path * steps).sum(axis=1) / (steps * steps).sum(axis=1).clip(1e-12)
    return float(np.hypot(*(path + along.clip(0, 1)[:, None] * steps).T).min())
