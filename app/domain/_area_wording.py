"""What is said of the map. All but the warning enters the record, so is never translated."""

from collections.abc import Iterable, Sequence

from app.domain import _board_wording as say
from app.domain import geometry, times
from app.domain.areas import AREA_NAMES, Area, AreaKind, Shape, area_title
from app.domain.coordinates import Form, Point, format_point
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.registers import Kept

_MOST_NAMED = 50


def grouped(number: float) -> str:
    return f"{number:,.0f}".replace(",", ".")


def ground(square_metres: float) -> str:
    if square_metres < 1_000_000:
        return f"{grouped(square_metres)} m²"
    return f"{square_metres / 1_000_000:.2f} km²".replace(".", ",")


def way(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:.1f} km".replace(".", ",")


def extent(shape: Shape) -> str:
    """Nothing for points."""
    if shape.polygons:
        return ground(geometry.area(shape))
    return way(geometry.length(shape)) if shape.lines else ""


def coordinates(point: Point, form: Form) -> str:
    try:
        return format_point(point, form)
    except Refused:  # The grids stop short of the poles.
        return format_point(point)


def position(shape: Shape) -> str:
    where, size = format_point(geometry.centre(shape)), extent(shape)
    return f"{size} attorno a {where}" if size else where


def listed(names: Sequence[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" e altri {rest}" if rest > 0 else "")


def zone_names(zones: Iterable[Kept[Area]]) -> str:
    return listed(list(dict.fromkeys(f"«{z.value.name}»" for z in zones if z.value.name)))


def in_red_zones(zones: Sequence[Kept[Area]]) -> str:
    """Empty if there are none."""
    return f"In zona rossa {zone_names(zones)}".strip() if zones else ""


def red_zone_warning(zones: Sequence[Kept[Area]]) -> str:
    names = zone_names(zones)
    if not names:
        return _("L'intervento è in zona rossa.")
    return _("L'intervento è in zona rossa: {names}.").format(names=names)


def occupancy(area: Area) -> str:
    if area.kind is not AreaKind.BASE_CAMP or not (area.beds or area.occupied):
        return ""
    return f"Posti letto: {area.beds}, occupati: {area.occupied}"


def summary(area: Area) -> list[str]:
    return [
        f"{area_title(area)}, {position(area.shape)}",
        occupancy(area),
        _validity(area) if area.until is not None else "",
        say.labelled("Note", area.notes),
    ]


def changes(area: Area, fields: Sequence[str]) -> list[str]:
    said = {
        "name": f"Nome: {area.name or 'non indicato'}",
        "kind": f"Tipo: {AREA_NAMES[area.kind]}",
        "shape": f"Nuova posizione: {position(area.shape)}",
        "notes": f"Note: {area.notes or 'nessuna'}",
        "layer": f"Livello: {area.layer or 'nessuno'}",
        "beds": f"Posti letto: {area.beds}",
        "occupied": f"Posti occupati: {area.occupied} su {area.beds}",
        "until": _validity(area),
    }
    return [said[name] for name in fields]


def _validity(area: Area) -> str:
    return "Senza scadenza" if area.until is None else f"Scadenza: {times.full_label(area.until)}"
