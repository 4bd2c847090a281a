"""The two kinds of tile file. Each is opened for one reading, and trusts nothing in it."""

import gzip
import json
import os
import re
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO, Protocol

from pmtiles import tile as pm

from app._files import immutable_uri
from app.domain.errors import Refused
from app.domain.language import _

MOST_BYTES = 8 * 2**20
"""Of one tile, or of the metadata."""
DEEPEST = 24
_MOST_DIRECTORY_BYTES = 2**20
_MOST_LEVELS = 4
_MOST_STEPS = 5_000_000  # Of SQLite's machine, for one query. With an index it takes dozens.
_ENDLESS_NUMBER = re.compile(rb"[\x80-\xff]{10}")


class Store(Protocol):
    def about(self) -> dict[str, object]: ...

    def zooms(self) -> list[int]: ...

    def sample(self) -> bytes | None: ...

    def tile(self, zoom: int, column: int, row: int) -> bytes | None:
        """Rows count from the north."""


def damaged(path: Path) -> Refused:
    message = _("La carta {name} è danneggiata o incompleta. Copiala di nuovo dall'originale.")
    return Refused(message.format(name=path.name))


def vector(path: Path) -> Refused:
    message = _(
        "{name} è una carta vettoriale, che Campale non disegna. "
        "Serve un file MBTiles o PMTiles raster, con immagini PNG, JPEG o WebP."
    )
    return Refused(message.format(name=path.name))


@contextmanager
def opened(path: Path) -> Iterator[Store]:
    """Goes by the content, whatever the name. Raises `OSError` if the disk fails."""
    with path.open("rb") as file:
        start = file.read(16)
        try:
            if start.startswith(b"PMTiles"):
                yield _PMTiles(path, file)
            elif start == b"SQLite format 3\0":
                with closing(sqlite3.connect(immutable_uri(path), uri=True)) as database:
                    yield _MBTiles(path, database)
            else:
                message = _("{name} non è una carta MBTiles o PMTiles.")
                raise Refused(message.format(name=path.name))
        except (sqlite3.Error, zlib.error, ValueError, EOFError, RecursionError) as error:
            raise damaged(path) from error


class _MBTiles:
    def __init__(self, path: Path, database: sqlite3.Connection) -> None:
        self._path, self._database = path, database
        database.text_factory = lambda text: text.decode("utf-8", "replace")
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MOST_BYTES)
        database.execute("PRAGMA trusted_schema = OFF")
        self._names = {name for (name,) in self._ask("SELECT lower(name) FROM sqlite_master")}
        if "tiles" not in self._names:
            message = _("{name} è un database, ma non una carta MBTiles.")
            raise Refused(message.format(name=path.name))

    def about(self) -> dict[str, object]:
        if "metadata" not in self._names:
            return {}
        wanted = "name IN ('attribution', 'format')"
        found = dict(self._ask(f"SELECT name, value FROM metadata WHERE {wanted} LIMIT 9"))
        if found.get("format") in ("pbf", "mvt"):
            raise vector(self._path)
        return found

    def zooms(self) -> list[int]:
        query = "SELECT 1 FROM tiles WHERE zoom_level = ? LIMIT 1"
        return [zoom for zoom in range(DEEPEST + 1) if self._ask(query, zoom)]

    def sample(self) -> bytes | None:
        return self._blob("length(tile_data) > 0")

    def tile(self, zoom: int, column: int, row: int) -> bytes | None:
        from_south = 2**zoom - 1 - row
        where = "zoom_level = ? AND tile_column = ? AND tile_row = ?"
        return self._blob(where, zoom, column, from_south)

    def _blob(self, where: str, *values: int) -> bytes | None:
        query = f"SELECT CAST(tile_data AS BLOB) FROM tiles WHERE {where} LIMIT 1"
        return next((data for (data,) in self._ask(query, *values)), None)

    def _ask(self, query: str, *values: int) -> list[Any]:
        """`tiles` may be a view, and a view may never end."""
        rounds = iter(range(_MOST_STEPS // 1000))
        self._database.set_progress_handler(lambda: next(rounds, None) is None, 1000)
        try:
            return self._database.execute(query, values).fetchall()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_INTERRUPT:
                raise
            message = _("La carta {name} è troppo lenta da leggere: forse le manca l'indice.")
            raise Refused(message.format(name=self._path.name)) from error


class _PMTiles:
    def __init__(self, path: Path, file: BinaryIO) -> None:
        self._path, self._file = path, file
        self._size = os.fstat(file.fileno()).st_size
        try:
            self._header = header = pm.deserialize_header(self._read(0, 127))
        except pm.SpecVersionUnsupported as error:
            message = _("{name} non è nella versione 3 di PMTiles: convertilo con «pmtiles».")
            raise Refused(message.format(name=path.name)) from error
        if header["tile_type"] in (pm.TileType.MVT, pm.TileType.MLT):
            raise vector(path)
        if header["tile_data_offset"] + header["tile_data_length"] > self._size:
            raise damaged(path)
        if {header["internal_compression"], header["tile_compression"]} & {
            pm.Compression.BROTLI,
            pm.Compression.ZSTD,
        }:
            message = _("La carta {name} è compressa con Brotli o Zstandard: serve gzip.")
            raise Refused(message.format(name=path.name))

    def about(self) -> dict[str, object]:
        packed = self._read(self._header["metadata_offset"], self._header["metadata_length"])
        found = json.loads(_inflated(packed, MOST_BYTES) or "{}")
        return found if isinstance(found, dict) else {}

    def zooms(self) -> list[int]:
        return list(range(self._header["min_zoom"], min(self._header["max_zoom"], DEEPEST) + 1))

    def sample(self) -> bytes | None:
        root = _directory(self._read(self._header["root_offset"], self._header["root_length"]))
        return self._find(root[0].tile_id) if root else None

    def tile(self, zoom: int, column: int, row: int) -> bytes | None:
        return self._find(pm.zxy_to_tileid(zoom, column, row))

    def _find(self, id: int) -> bytes | None:
        header = self._header
        place = header["root_offset"], header["root_length"]
        for _level in range(_MOST_LEVELS):
            entry = pm.find_tile(_directory(self._read(*place)), id)
            if entry is None:
                return None
            if entry.run_length:
                data = self._read(header["tile_data_offset"] + entry.offset, entry.length)
                packed = header["tile_compression"] is pm.Compression.GZIP
                return _inflated(data, MOST_BYTES) if packed else data
            place = header["leaf_directory_offset"] + entry.offset, entry.length
        raise damaged(self._path)

    def _read(self, offset: int, length: int) -> bytes:
        if offset < 0 or length > MOST_BYTES or offset + length > self._size:
            raise damaged(self._path)
        self._file.seek(offset)
        return self._file.read(length)


def _inflated(data: bytes, most: int) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    inflater = zlib.decompressobj(wbits=31)
    inflated = inflater.decompress(data, most)
    if not inflater.eof:
        raise ValueError("too long, or cut short")
    return inflated


@lru_cache(maxsize=8)
def _directory(packed: bytes) -> list[Any]:
    """The library inflates and parses with no limit, so it gets only what has been checked."""
    plain = _inflated(packed, _MOST_DIRECTORY_BYTES)
    if len(plain) > _MOST_DIRECTORY_BYTES or _ENDLESS_NUMBER.search(plain):
        raise ValueError("not a directory")
    entries: list[Any] = pm.deserialize_directory(gzip.compress(plain, 0))
    return entries
