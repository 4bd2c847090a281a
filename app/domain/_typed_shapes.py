"""A shape from coordinates as they are typed, or dictated over the radio."""

import re
from collections.abc import Sequence

from app.domain import geometry
from app.domain.areas import Shape
from app.domain.coordinates import parse_point
from app.domain.errors import Refused
from app.domain.language import _

LONGEST_RADIUS = 200_000
_MOST_TYPED = 500
# In Italian, 1.500 is a thousand and a half; with km after it, it could be either.
_RADIUS = re.compile(
    r"(?P<grouped>[1-9][0-9]{0,2}\.[0-9]{3}) ?(?:m|metri)?"
    r"|(?P<plain>[0-9]{1,6}(?:,[0-9]{1,3}|\.[0-9]{1,2})?) ?(?P<unit>km|m|metri)?"
)


def parse_shape(points: Sequence[str], radius: str = "") -> tuple[Shape, tuple[str, ...]]:
    """One point, a circle around it, a line between two, or the area of more. With warnings."""
    typed = [each for each in points if each.strip()]
    if not typed:
        raise Refused(_("Manca la posizione: indica un punto o disegna un'area sulla mappa."))
    if len(typed) > _MOST_TYPED:
        message = _("Si possono scrivere fino a {limit} punti. Per averne di più, importa un file.")
        raise Refused(message.format(limit=_MOST_TYPED))
    readings = []
    for number, text in enumerate(typed, 1):
        try:
            readings.append(parse_point(text))
        except Refused as refusal:
            if len(typed) == 1:
                raise
            raise Refused(
                _("Punto {number}: {cause}").format(number=number, cause=refusal)
            ) from None
    warnings = tuple(dict.fromkeys(warning for each in readings for warning in each.warnings))
    path = tuple((each.point.lat, each.point.lon) for each in readings)
    if radius.strip():
        if len(path) > 1:
            raise Refused(_("Con il raggio serve un solo punto: il centro del cerchio."))
        return geometry.circle(readings[0].point, _metres(radius)), warnings
    if len(path) > 2:
        return Shape(polygons=((path,),)), warnings
    return Shape(lines=(path,)) if len(path) == 2 else Shape(points=path), warnings


def _metres(radius: str) -> float:
    metres = 0.0
    if found := _RADIUS.fullmatch(" ".join(radius.lower().split())):
        number = (found["grouped"] or "").replace(".", "") or found["plain"].replace(",", ".")
        metres = float(number) * (1000 if found["unit"] == "km" else 1)
    if not 1 <= metres <= LONGEST_RADIUS:
        message = _("Raggio: scrivi una distanza da 1 m a {limit} km, come 300 o 1,5 km.")
        raise Refused(message.format(limit=LONGEST_RADIUS // 1000))
    return metres
