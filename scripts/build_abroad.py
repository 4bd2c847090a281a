"""Build resources/places/abroad.json.gz from a TopoJSON of countries. See docs/places.md."""

import gzip
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

TARGET = Path(__file__).resolve().parents[1] / "resources" / "places" / "abroad.json.gz"
SCALE = 1000  # Units in a degree.
NEAR = shapely.box(2, 32, 24, 50)
NEAR_TOLERANCE, FAR_TOLERANCE = 0.004, 0.12
# The source's frontier is rough. Foreign land reaches this far under Italy's, so no sea shows.
OVERLAP = 0.05


def countries(topology: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    for country in topology["objects"]["countries"]["geometries"]:
        polygons = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        for outer, *_holes in polygons:
            ring = np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in outer])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            for turn in (-360, 0, 360):
                # The source rounds the Vatican to a line: this gives it vertices, and some ground.
                padded = np.vstack((ring, ring[:1])) + np.array([turn, 0])
                shape = shapely.make_valid(shapely.Polygon(padded))
                yield country["properties"]["name"], shape.buffer(0.001, join_style="mitre")


def main() -> None:
    found = list(countries(json.loads(Path(sys.argv[1]).read_bytes())))
    italy = shapely.union_all([shape for name, shape in found if name == "Italy"])
    others = shapely.union_all([s for name, s in found if name not in ("Italy", "Antarctica")])
    near = others & NEAR
    near = (near | (near.buffer(OVERLAP) & italy)).simplify(NEAR_TOLERANCE)
    far = [p for p in shapely.get_parts(others & shapely.box(-180, -85, 180, 85)) if p.area > 0.1]
    land = near | (shapely.MultiPolygon(far).simplify(FAR_TOLERANCE) - NEAR.buffer(-0.01))
    rings = [
        np.diff(np.rint(np.array(ring.coords) * SCALE), axis=0, prepend=0).astype(int).tolist()
        for ring in shapely.get_rings(shapely.get_parts(land))
    ]
    TARGET.write_bytes(gzip.compress(json.dumps(rings, separators=(",", ":")).encode(), mtime=0))
    print(f"{len(rings)} rings, {sum(map(len, rings))} vertices, {TARGET.stat().st_size} bytes")


if __name__ == "__main__":
    main()
