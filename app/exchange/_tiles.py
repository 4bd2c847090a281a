"""Raster MBTiles and PMTiles files, drawn into a view. See docs/map.md."""

import html
import io
import math
import re
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path

from PIL import Image, JpegImagePlugin, PngImagePlugin, WebPImagePlugin

from app.domain._projection import Viewport
from app.domain.errors import Refused, explain_os_error
from app.domain.language import _
from app.exchange import _tile_stores as stores

_MOST_ENLARGED = 5
"""Zooms by which a tile may stand in for finer ones. Beyond them it is only a blur."""
_LONGEST_SIDE = 2048
_CACHED_PIXELS = 6_000_000
_CACHED_TILES = 2000
_LONGEST_TEXT = 200
_TAG = re.compile(r"<[^<>]*>")
_VECTOR_STARTS = (b"\x1f\x8b", b"\x78\x9c", b"\x1a")
_Place = tuple[int, int, int]


class TileFile:
    """Raises `CampaleError` if it cannot be drawn. For one thread at a time.

    The file is open only while it is read, so the drive that holds it can be taken out.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._cache: OrderedDict[_Place, Image.Image | None] = OrderedDict()
        self._pixels = 0
        self.trouble = ""
        """Set once a tile could not be decoded. The others are still drawn."""
        with self._opened() as store:
            about, self.zooms, sample = store.about(), store.zooms(), store.sample()
        if not (sample and self.zooms):
            raise Refused(_("La carta {name} è vuota.").format(name=path.name))
        if sample.startswith(_VECTOR_STARTS):
            raise stores.vector(path)
        self._decoded(sample)
        self.attribution = _plain(about.get("attribution"))

    def draw(self, view: Viewport, ratio: float = 1) -> Image.Image | None:
        """RGBA, clear where the file has nothing; None if that is everywhere.

        `ratio` is the picture's pixels to one of the view's.
        """
        zoom = max(0, round(view.zoom))
        if self.zooms[0] == zoom + 1:
            zoom += 1
        usable = [each for each in reversed(self.zooms) if 0 <= zoom - each <= _MOST_ENLARGED]
        if not usable:
            return None
        count, picture = 2**zoom, None
        left, top, right, bottom = (min(count - 1, max(0, int(e * count))) for e in view.box())

        def corner(column: int, row: int) -> tuple[int, int]:
            x, y = view.place(column / count, row / count)
            return round(x * ratio), round(y * ratio)

        with self._opened() as store:
            for column, row in product(range(left, right + 1), range(top, bottom + 1)):
                (x1, y1), (x2, y2) = corner(column, row), corner(column + 1, row + 1)
                for coarser in usable:
                    parts = 2 ** (zoom - coarser)
                    place = (coarser, column // parts, row // parts)
                    if place not in self._cache:
                        self._load(place, store.tile(*place))
                    self._cache.move_to_end(place)
                    if tile := self._cache[place]:
                        size = math.ceil(view.width * ratio), math.ceil(view.height * ratio)
                        picture = picture or Image.new("RGBA", size)
                        part = _part(tile, column % parts, row % parts, parts)
                        sized = tile.resize((x2 - x1, y2 - y1), Image.Resampling.BILINEAR, part)
                        picture.paste(sized, (x1, y1))
                        break
        return picture

    def _load(self, place: _Place, data: bytes | None) -> None:
        while self._pixels > _CACHED_PIXELS or len(self._cache) >= _CACHED_TILES:
            if old := self._cache.popitem(last=False)[1]:
                self._pixels -= old.width * old.height
        self._cache[place] = None
        try:
            if data:
                self._cache[place] = tile = self._decoded(data)
                self._pixels += tile.width * tile.height
        except Refused as refusal:
            self.trouble = str(refusal)

    def _decoded(self, data: bytes) -> Image.Image:
        """By these three decoders alone, and only once the size is known to be sane."""
        decoders: dict[bytes, Callable[[io.BytesIO], Image.Image]] = {
            b"\x89P": PngImagePlugin.PngImageFile,
            b"\xff\xd8": JpegImagePlugin.JpegImageFile,
            b"RI": WebPImagePlugin.WebPImageFile,
        }
        try:
            with decoders[data[:2]](io.BytesIO(data)) as tile:
                if max(tile.size) > _LONGEST_SIDE:
                    raise ValueError("too large for a tile")
                return tile.convert("RGBA")
        except (KeyError, OSError, SyntaxError, ValueError) as error:
            message = _(
                "La carta {name} ha immagini illeggibili: servono PNG, JPEG o WebP integri, "
                "fino a {limit} pixel di lato."
            )
            raise Refused(message.format(name=self.path.name, limit=_LONGEST_SIDE)) from error

    @contextmanager
    def _opened(self) -> Iterator[stores.Store]:
        try:
            if not self.path.is_file():
                message = _(
                    "La carta {path} non si trova: forse è su un disco scollegato. "
                    "Resta la mappa di base."
                )
                raise Refused(message.format(path=self.path))
            with stores.opened(self.path) as store:
                yield store
        except OSError as error:
            raise explain_os_error(error, self.path) from error


def _part(
    tile: Image.Image, column: int, row: int, parts: int
) -> tuple[float, float, float, float]:
    width, height = tile.width / parts, tile.height / parts
    return column * width, row * height, (column + 1) * width, (row + 1) * height


def _plain(markup: object) -> str:
    """Attributions are written in HTML."""
    if not isinstance(markup, str):
        return ""
    text = html.unescape(_TAG.sub("", markup[: 20 * _LONGEST_TEXT]))
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:_LONGEST_TEXT]
