"""Shorthand for what is on a map. Every zone and site is invented."""

import json
import zipfile
from io import BytesIO

from app.domain.areas import Area, AreaKind, AreaSet, Shape
from app.domain.coordinates import Point

SQUARE = ((42.62, 13.28), (42.62, 13.3), (42.64, 13.3), (42.64, 13.28))
HOLE = ((42.632, 13.292), (42.636, 13.292), (42.636, 13.296), (42.632, 13.296))
ZONE = Area("Centro", AreaKind.RED_ZONE, Shape(polygons=((SQUARE, HOLE),)))
INSIDE, IN_THE_HOLE, OUTSIDE = Point(42.625, 13.285), Point(42.634, 13.294), Point(42.65, 13.29)


def site(kind, name="", at=(42.61, 13.31), **more):
    return Area(name, AreaKind(kind), Shape(points=(at,)), **more)


def on_the_map(post):
    return [each.value for each in post.board.read().kept(AreaSet).values()]


def feature(kind, coordinates, /, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(*features, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **named, "features": features})


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def placemark(coordinates="13.29,42.63", name="Uno"):
    point = f"<Point><coordinates>{coordinates}</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{point}</Placemark>"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()
