"""Web Mercator, for the screen and for paper.

The world is a square of side 1, with x eastward from 180° W and y southward from 85° N.
"""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from app.domain.coordinates import Point
from app.domain.geometry import Bounds

Pairs = NDArray[np.float64]
"""Rows of x and y."""

TILE = 256
"""The world's side in pixels at zoom 0. Each further zoom doubles it."""
FARTHEST, CLOSEST = 2.0, 20.0
ITALY = Bounds(south=35.45, west=6.6, north=47.1, east=18.55)
_LAST_LATITUDE = 85.0511
_EQUATOR = 40_075_016.686


def project(lat: float, lon: float) -> tuple[float, float]:
    angle = math.radians(max(-_LAST_LATITUDE, min(_LAST_LATITUDE, lat)))
    return lon / 360 + 0.5, 0.5 - math.asinh(math.tan(angle)) / math.tau


def project_all(vertices: Sequence[tuple[float, float]] | Pairs) -> Pairs:
    """From rows of latitude and longitude."""
    lat, lon = np.asarray(vertices, dtype=np.float64).reshape(-1, 2).T
    angle = np.radians(lat.clip(-_LAST_LATITUDE, _LAST_LATITUDE))
    return np.column_stack((lon / 360 + 0.5, 0.5 - np.arcsinh(np.tan(angle)) / math.tau))


def unproject(x: float, y: float) -> Point:
    """Past the world's edge, the nearest point on it."""
    lat = math.degrees(math.atan(math.sinh((0.5 - _in_world(y)) * math.tau)))
    return Point(lat, (_in_world(x) - 0.5) * 360)


class Viewport(Struct, frozen=True):
    """A rectangle of the world around (`x`, `y`). Its pixels count from the top left."""

    x: float
    y: float
    zoom: float
    width: float
    height: float

    @classmethod
    def around(cls, point: Point, zoom: float, width: float, height: float) -> "Viewport":
        return cls(*project(point.lat, point.lon), zoom, width, height)

    @classmethod
    def fitting(
        cls, box: Bounds, width: float, height: float, *, margin: float = 0, closest: float = 17
    ) -> "Viewport":
        """The largest that shows all of `box`, `margin` pixels clear of each side."""
        (left, top), (right, bottom) = project(box.north, box.west), project(box.south, box.east)
        across, down = max(width - 2 * margin, width / 2), max(height - 2 * margin, height / 2)
        per_pixel = max((right - left) / max(across, 1), (bottom - top) / max(down, 1))
        zoom = min(closest, -math.log2(per_pixel * TILE)) if per_pixel else closest
        return cls((left + right) / 2, (top + bottom) / 2, zoom, width, height)

    @property
    def scale(self) -> float:
        """The world's side in pixels."""
        return TILE * math.pow(2, self.zoom)

    @property
    def centre(self) -> Point:
        return unproject(self.x, self.y)

    @property
    def bounds(self) -> Bounds:
        first, last = self.point_at(0, 0), self.point_at(self.width, self.height)
        return Bounds(south=last.lat, west=first.lon, north=first.lat, east=last.lon)

    @property
    def metres_per_pixel(self) -> float:
        """At the centre."""
        return _EQUATOR * math.cos(math.radians(self.centre.lat)) / self.scale

    def box(self, margin: float = 0) -> tuple[float, float, float, float]:
        """Left, top, right and bottom in the world, with `margin` pixels more on each side."""
        across = (self.width / 2 + margin) / self.scale
        down = (self.height / 2 + margin) / self.scale
        return self.x - across, self.y - down, self.x + across, self.y + down

    def pixel(self, point: Point) -> tuple[float, float]:
        return self.place(*project(point.lat, point.lon))

    def place(self, x: float, y: float) -> tuple[float, float]:
        """The pixel of a position in the world."""
        scale = self.scale
        return (x - self.x) * scale + self.width / 2, (y - self.y) * scale + self.height / 2

    def place_all(self, world: Pairs) -> Pairs:
        return (world - (self.x, self.y)) * self.scale + (self.width / 2, self.height / 2)

    def point_at(self, x: float, y: float) -> Point:
        return self.moved(x - self.width / 2, y - self.height / 2).centre

    def moved(self, right: float, down: float) -> "Viewport":
        x, y = self.x + right / self.scale, self.y + down / self.scale
        return replace(self, x=_in_world(x), y=_in_world(y))

    def zoomed(self, zoom: float, x: float, y: float) -> "Viewport":
        """What is under that pixel stays there."""
        right, down = x - self.width / 2, y - self.height / 2
        zoom = max(FARTHEST, min(CLOSEST, zoom))
        return replace(self.moved(right, down), zoom=zoom).moved(-right, -down)

    def resized(self, width: float, height: float) -> "Viewport":
        return replace(self, width=width, height=height)

    def clip(self, pixels: Pairs, margin: float = 16) -> Pairs:
        """A line, or a ring that ends where it starts, cut `margin` pixels outside the view.

        What lay beyond runs along the cut, so a ring still fills rightly.
        """
        for axis, size in enumerate((self.width, self.height)):
            pixels = _cut(pixels, pixels[:, axis] + margin)
            pixels = _cut(pixels, size + margin - pixels[:, axis])
        return pixels


class ScaleBar(Struct, frozen=True):
    metres: float
    pixels: float

    @property
    def label(self) -> str:
        return f"{self.metres / 1000:g} km" if self.metres >= 1000 else f"{self.metres:g} m"


def scale_bar(view: Viewport, longest: float) -> ScaleBar:
    """The greatest round length (1, 2, 5, 10, 20…) that fits in `longest` pixels."""
    most = view.metres_per_pixel * longest
    power = 10.0 ** math.floor(math.log10(most))
    metres = next((step * power for step in (5, 2) if step * power <= most), power)
    return ScaleBar(metres, metres / view.metres_per_pixel)


def _in_world(value: float) -> float:
    return max(0.0, min(1.0, value))


def _cut(path: Pairs, depth: NDArray[np.float64]) -> Pairs:
    """Sutherland and Hodgman's step: keeps what is at no negative depth inside one side."""
    inside = depth >= 0
    if inside.all():
        return path
    before = np.flatnonzero(inside[:-1] != inside[1:])
    share = depth[before] / (depth[before] - depth[before + 1])
    crossings = path[before] + share[:, None] * (path[before + 1] - path[before])
    cut: Pairs = np.insert(path[inside], np.cumsum(inside)[before], crossings, axis=0)
    if len(cut) and not inside[0] and (path[0] == path[-1]).all():
        return np.vstack((cut, cut[:1]))
    return cut
