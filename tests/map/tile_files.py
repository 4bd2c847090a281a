"""Small tile files, written as the formats' own tools write them."""

import io
import sqlite3
from contextlib import closing

from PIL import Image
from pmtiles.tile import Compression, TileType, zxy_to_tileid
from pmtiles.writer import write


def picture(colour, format="PNG", side=256):
    saved = io.BytesIO()
    Image.new("RGB", (side, side), colour).save(saved, format)
    return saved.getvalue()


def mbtiles(path, tiles, **metadata):
    """`tiles` are by zoom, column and row, with rows counted from the north."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata(name, value)")
        database.execute("CREATE TABLE tiles(zoom_level, tile_column, tile_row, tile_data)")
        database.executemany("INSERT INTO metadata VALUES (?, ?)", metadata.items())
        rows = [(z, x, 2**z - 1 - y, data) for (z, x, y), data in tiles.items()]
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", rows)
    return path


def pmtiles(path, tiles, **metadata):
    with write(path) as writer:
        for id, data in sorted((zxy_to_tileid(*place), data) for place, data in tiles.items()):
            writer.write_tile(id, data)
        writer.finalize({"tile_type": TileType.PNG, "tile_compression": Compression.NONE}, metadata)
    return path
