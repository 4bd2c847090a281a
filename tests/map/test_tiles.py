import gzip
import io
import os
import random
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

import pytest
from PIL import Image

from app.domain._projection import Viewport
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.exchange._tiles import TileFile
from tests.map.tile_files import mbtiles, picture, pmtiles

SAMPLES = Path(__file__).resolve().parents[2].parent / "shared" / "samples" / "layers"
RED, BLUE, GREEN, CLEAR = (255, 0, 0, 255), (0, 0, 255, 255), (0, 128, 0, 255), (0, 0, 0, 0)
WORLD = Viewport(0.5, 0.5, 1, 512, 512)
ROME, SYDNEY, LIMA = Point(41.9, 12.5), Point(-33.9, 151.2), Point(-12, -77)


def colour_at(tiles, point, zoom):
    drawn = tiles.draw(Viewport.around(point, zoom, 8, 8))
    return drawn and drawn.getpixel((4, 4))


@pytest.mark.parametrize("write", [mbtiles, pmtiles])
def test_tiles_land_where_they_belong_and_parents_stand_in(tmp_path, write):
    north_east = Image.new("RGB", (256, 256), "red")
    north_east.paste("green", (128, 0, 256, 128))
    north_east.save(saved := io.BytesIO(), "PNG")
    content = {(1, 1, 0): saved.getvalue(), (1, 1, 1): picture("blue"), (3, 4, 2): picture("blue")}
    credit = '<a href="https://example.org">&copy; Prova</a>\n<script>x</script>'
    path = write(tmp_path / "carta #1 è 100%.dat", content, attribution=credit)
    before = path.read_bytes()
    tiles = TileFile(path)
    assert tiles.attribution == "© Prova x"
    assert [colour_at(tiles, each, 1) for each in (ROME, SYDNEY, LIMA)] == [RED, BLUE, None]
    sharp = tiles.draw(WORLD, 2)
    assert (sharp.size, sharp.getpixel((10, 10))) == ((1024, 1024), CLEAR)
    assert sharp.getpixel((1000, 10)) == GREEN
    assert [colour_at(tiles, ROME, zoom) for zoom in (2, 3, 8, 9)] == [RED, BLUE, BLUE, None]
    assert colour_at(tiles, Point(75, 150), 5) == GREEN
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)
    path.unlink()
    with pytest.raises(Refused, match="non si trova"):
        tiles.draw(WORLD)


def test_one_bad_tile_spares_the_others_and_memory_is_bounded(tmp_path):
    large = picture("red", side=2048)
    content = {(1, 0, 0): large, (1, 0, 1): large, (1, 1, 0): large, (1, 1, 1): large[:200]}
    content |= {(2, 0, 0): picture("white", "JPEG"), (2, 3, 0): picture("black", "WEBP")}
    tiles = TileFile(mbtiles(tmp_path / "a.mbtiles", content))
    drawn = tiles.draw(WORLD)
    assert (drawn.getpixel((10, 10)), drawn.getpixel((500, 500))) == (RED, CLEAR)
    assert "immagini illeggibili" in tiles.trouble
    assert sum(tile is not None for tile in tiles._cache.values()) < 3
    assert [colour_at(tiles, Point(80, lon), 2)[0] for lon in (-170, 170)] == [255, 0]


def database(path, script):
    with closing(sqlite3.connect(path)) as opened:
        opened.executescript(script)


def with_root(path, root):
    """Points the header's root directory at these bytes."""
    data = bytearray(pmtiles(path, {(0, 0, 0): picture("red")}).read_bytes())
    struct.pack_into("<QQ", data, 8, len(data), len(root))
    struct.pack_into("<Q", data, 40, len(data))
    path.write_bytes(data + root)


def cut(write):
    return lambda path: path.write_bytes(
        write(path, {(0, 0, 0): picture("red")}).read_bytes()[:-99]
    )


ENDLESS = """CREATE VIEW tiles AS WITH RECURSIVE n(i) AS (SELECT 99 UNION ALL SELECT i FROM n)
    SELECT i AS zoom_level, 0 AS tile_column, 0 AS tile_row, '' AS tile_data FROM n"""
HUGE = """CREATE VIEW tiles AS
    SELECT 0 AS zoom_level, 0 AS tile_column, 0 AS tile_row, zeroblob(900000000) AS tile_data"""
BAD = {
    "empty": (lambda path: path.touch(), "non è una carta"),
    "folder": (lambda path: path.mkdir(), "non si trova"),
    "other database": (lambda path: database(path, "CREATE TABLE t(x)"), "è un database"),
    "no tiles": (lambda path: mbtiles(path, {}), "è vuota"),
    "vector": (lambda path: mbtiles(path, {(0, 0, 0): gzip.compress(b"\x1a")}), "vettoriale"),
    "endless view": (lambda path: database(path, ENDLESS), "troppo lenta"),
    "huge blob": (lambda path: database(path, HUGE), "danneggiata"),
    "huge picture": (lambda p: mbtiles(p, {(0, 0, 0): picture("red", side=2049)}), "2048 pixel"),
    "other picture": (lambda p: mbtiles(p, {(0, 0, 0): picture("red", "BMP")}), "illeggibili"),
    "cut pmtiles": (cut(pmtiles), "incompleta"),
    "old pmtiles": (lambda path: path.write_bytes(b"PMTiles\2".ljust(127)), "versione 3"),
    "bomb": (lambda path: with_root(path, gzip.compress(bytes(2**21))), "danneggiata"),
    "endless number": (lambda path: with_root(path, b"\xff" * 500_000), "danneggiata"),
    "own leaf": (lambda path: with_root(path, bytes([1, 0, 0, 5, 1])), "danneggiata"),
}


@pytest.mark.parametrize(("write", "cause"), BAD.values(), ids=BAD)
def test_a_file_that_cannot_be_drawn_says_why(tmp_path, write, cause):
    write(tmp_path / "carta")
    with pytest.raises(Refused, match=cause):
        TileFile(tmp_path / "carta")


@pytest.mark.parametrize("write", [mbtiles, pmtiles])
def test_random_damage_is_drawn_or_refused(tmp_path, write):
    content = {(1, n, 0): picture("red", each, 16) for n, each in enumerate(("PNG", "JPEG"))}
    path, chance = write(tmp_path / "carta", content, attribution="Prova"), random.Random(6)
    whole, outcomes = path.read_bytes(), set()
    used = [index for index, byte in enumerate(whole) if byte]
    for _round in range(80):
        data = bytearray(whole)
        for index in chance.sample(used, 3):
            data[index] = chance.randrange(256)
        path.write_bytes(data)
        try:
            TileFile(path).draw(Viewport(0.5, 0.3, 1, 8, 8))
            outcomes.add("drawn")
        except Refused:
            outcomes.add("refused")
    assert outcomes == {"drawn", "refused"}


@pytest.mark.skipif(not SAMPLES.is_dir() and "CI" not in os.environ, reason="needs the samples")
def test_files_from_other_programs():
    sahara, atlantic = Point(24, 7), Point(-30, -15)
    toner = TileFile(SAMPLES / "stamen_toner_z3.pmtiles")
    assert colour_at(toner, sahara, 5)[0] > 200 > 50 > colour_at(toner, atlantic, 5)[0]
    plain = TileFile(SAMPLES / "plain_1.mbtiles")
    land = {colour_at(plain, each, 4) for each in (sahara, Point(62, 100), Point(-25, 133))}
    sea = {colour_at(plain, each, 4) for each in (atlantic, Point(-24, 80), Point(30, -150))}
    assert not land & sea
    for name in ("vector_fixture.pmtiles", "vector_world_cities.mbtiles"):
        with pytest.raises(Refused, match="carta vettoriale"):
            TileFile(SAMPLES / name)
