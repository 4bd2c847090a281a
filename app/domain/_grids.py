"""UTM and MGRS references on WGS 84."""

import re
import warnings

from app.domain._angles import Position
from app.domain.errors import Refused
from app.domain.language import _

_BANDS = "CDEFGHJKLMNPQRSTUVWX"
_ZONE = r"(?:(?:utm|mgrs|fuso|zona|zone)[ :]*)*([0-9]{1,2}) ?"
_GAP = r"[ ,;/-]"
_MGRS = re.compile(rf"{_ZONE}([a-z]) ?([a-z]{{2}}) ?([0-9]+)(?:{_GAP}+([0-9]+))?")
_METRES = r"([0-9]{6,7}(?:[.,][0-9]{1,4})?|[0-9]{1,3}(?:\.[0-9]{3}){1,2}(?:,[0-9]{1,4})?)"
_AXIS = rf"(?:(?:[enxy]|est|nord)[ :=]*)?{_METRES}(?: ?m)?(?: ?(?:[en]|est|nord))?"
# The E of "33 E 359636 N 4721071" is no band, and "42,629300,13,288200" is in degrees.
_BAND = rf"(?:(?!e.*n)([a-z]|nord){_GAP}*|(?!,[0-9]){_GAP}+)"
_UTM = re.compile(rf"{_ZONE}{_BAND}{_AXIS}{_GAP}+{_AXIS}")
# Without a zone, only the northing's seven digits tell metres from degrees.
_NO_ZONE = re.compile(rf"(?=.*[0-9]\.?[0-9]{{3}}\.?[0-9]{{3}})(?:utm[ :]*)?{_AXIS}{_GAP}+{_AXIS}")


def read(text: str) -> Position | None:
    """The position of a grid reference, or None if the text does not look like one."""
    if re.search(r"\b(?:ed ?50|roma ?40|gauss)\b", text):
        raise Refused(_("Le coordinate ED50 e Gauss-Boaga vanno prima convertite in WGS 84."))
    if found := _MGRS.fullmatch(text):
        zone, band, square, first, second = found.groups("")
        return _read_mgrs(_zone(zone), band.upper(), square.upper(), first, second)
    if (found := _UTM.fullmatch(text)) and any(map(_is_long, found.groups()[2:])):
        zone, band, first, second = found.groups("")
        return _read_utm(_zone(zone), band[:1].upper(), _metres(first), _metres(second))
    if (found := _NO_ZONE.fullmatch(text)) and any(map(_is_long, found.groups())):
        raise Refused(
            _(
                "Coordinate in metri senza fuso: se sono UTM, scrivi prima 32, 33 o 34, "
                "per esempio 33T 359636 4721071. Le coordinate Gauss-Boaga vanno convertite."
            )
        )
    return None


def write_utm(lat: float, lon: float) -> str:
    import utm

    _check_covered(lat)
    east, north, zone, band = utm.from_latlon(lat, lon)
    return f"{zone}{band} {east:06.0f} {north:07.0f}"


def write_mgrs(lat: float, lon: float) -> str:
    import mgrs

    _check_covered(lat)
    text = mgrs.MGRS().toMGRS(lat, lon)
    return f"{text[:-12]} {text[-12:-10]} {text[-10:-5]} {text[-5:]}"


def _check_covered(lat: float) -> None:
    if not -80 <= lat <= 84:
        raise Refused(_("UTM e MGRS valgono solo tra 80° S e 84° N."))


def _is_long(number: str) -> bool:
    """Whether it can only be metres: 42.629 may as well be degrees."""
    return number[:6].isdigit() or number.count(".") == 2


def _metres(number: str) -> float:
    if not number[:6].isdigit():
        number = number.replace(".", "")
    return float(number.replace(",", "."))


def _zone(digits: str) -> int:
    if not 1 <= int(digits) <= 60:
        message = _("Coordinate: il fuso {zone} non esiste. L'Italia è nei fusi 32, 33 e 34.")
        raise Refused(message.format(zone=digits))
    return int(digits)


def _read_utm(zone: int, band: str, east: float, north: float) -> Position:
    import utm

    if band and band not in _BANDS:
        message = _("Coordinate: la fascia {band} non esiste. L'Italia è nelle fasce S e T.")
        raise Refused(message.format(band=band))
    if north < 1_000_000 <= east:
        east, north = north, east
    if not (100_000 <= east < 1_000_000 and north <= 10_000_000):
        raise Refused(
            _(
                "Coordinate UTM: l'est va da 100000 a 999999 metri e il nord fino a 10000000. "
                "Le coordinate Gauss-Boaga vanno convertite."
            )
        )
    # S is the band of southern Italy, never the southern hemisphere; N is north either way.
    lat, lon = map(float, utm.to_latlon(east, north, zone, band or "N"))
    _check_covered(lat)
    notes = []
    if band not in ("", "N") and not _in_band(lat, band):
        message = _("La fascia {band} non concorda con il nord, che cade nella fascia {found}.")
        notes.append(message.format(band=band, found=utm.latitude_to_zone_letter(lat)))
    # Maps carry a zone's grid half a degree into the next one.
    if abs((lon - (zone * 6 - 183) + 180) % 360 - 180) > 3.5:
        notes.append(_("Il punto cade fuori dal fuso {zone}: controllalo.").format(zone=zone))
    return lat, lon, tuple(notes)


def _in_band(lat: float, band: str, slack: float = 0) -> bool:
    south = _BANDS.index(band) * 8 - 80
    slack += 0.001  # For a point on the edge, rounded to the metre.
    return south - slack <= lat <= south + (12 if band == "X" else 8) + slack


def _read_mgrs(zone: int, band: str, square: str, first: str, second: str) -> Position:
    import mgrs

    digits = first + second
    if len(digits) % 2 or len(digits) > 10 or (second and len(first) != len(second)):
        raise Refused(
            _("Coordinate MGRS: est e nord vogliono lo stesso numero di cifre, fino a 5.")
        )
    message = _("Coordinate MGRS: il quadrato {square} non esiste nella zona {zone}{band}.")
    unknown = Refused(message.format(square=square, zone=zone, band=band))
    if band not in _BANDS:
        raise unknown
    side = 10 ** (5 - len(digits) // 2)
    try:
        # The library only warns of a square outside its band, which is checked below.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            lat, lon = mgrs.MGRS().toLatLon(f"{zone:02}{band}{square}{digits}")
    except mgrs.core.MGRSError as error:
        raise unknown from error
    # The library gives the centre of the square, which may straddle the edge of its band.
    if not _in_band(lat, band, side / 200_000):
        raise unknown
    note = _("Il riferimento indica un quadrato di {side} m di lato: è stato preso il centro.")
    return lat, lon, (note.format(side=side),) if side > 100 else ()
