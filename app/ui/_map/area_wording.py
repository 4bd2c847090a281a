"""Areas and layers as rows of a list, and as text to read."""

from collections import Counter
from collections.abc import Sequence

from app.domain import _area_wording as tell
from app.domain import camps, geometry, times
from app.domain.areas import AREA_NAMES, Area, AreaKind, Shape, area_title
from app.domain.board import Board
from app.domain.coordinates import Form
from app.domain.language import _, ngettext
from app.domain.registers import Kept
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._map.style import AREAS

LAYER = "layer:"
"""Before its name, it makes a layer's key in a list."""


def numerals(italian: str) -> str:
    """With the marks of the language in use: in English, 190.721 m² would be a courtyard."""
    marks = _("1.000,5")
    return italian.translate(str.maketrans(".,", marks[1] + marks[-2]))


def size(shape: Shape) -> str:
    return numerals(tell.extent(shape))


def area_item(kept: Kept[Area], now: int) -> Item:
    area = kept.value
    is_camp, expired = area.kind is AreaKind.BASE_CAMP, not geometry.in_force(area, now)
    kind = _(AREA_NAMES[area.kind]) if area.name else ""
    beds = f"{area.occupied}/{area.beds}" if is_camp and (area.beds or area.occupied) else ""
    overfull = is_camp and area.occupied > area.beds
    return Item(
        kept.id,
        area.name or area_title(area, _),
        joined(kind, size(area.shape), area.layer, area.notes),
        beds,
        "amber" if overfull else AREAS[area.kind].tone,
        _("scaduta") if expired else _("mancano letti") * overfull,
        "amber" * overfull,
    )


def layer_item(name: str, count: int) -> Item:
    held = ngettext("{n} elemento", "{n} elementi", count)
    return Item(LAYER + name, name, held, _("Importato"))


def kinds_in(areas: Sequence[Area]) -> str:
    counts = Counter(each.kind for each in areas)
    return joined(*(f"{_(AREA_NAMES[kind])}: {counts[kind]}" for kind in AreaKind if counts[kind]))


def area_text(board: Board, kept: Kept[Area], now: int, form: Form) -> str:
    area = kept.value
    facts = {
        _("Tipo"): _(AREA_NAMES[area.kind]),
        _("Coordinate"): tell.coordinates(geometry.centre(area.shape), form),
        _("Superficie") if area.shape.polygons else _("Lunghezza"): size(area.shape),
        _("Note"): area.notes,
    }
    origin = {
        _("Nome del livello"): area.layer,
        _("Scadenza"): "" if area.until is None else times.full_label(area.until),
        _("In mappa dal"): joined(times.full_label(kept.time), kept.by),
    }
    groups = [facts, origin]
    if area.kind is AreaKind.BASE_CAMP:
        groups[:0] = _camp(area)
    elif area.kind is AreaKind.RED_ZONE:
        groups.insert(1, {_("Interventi aperti al suo interno"): _inside(board, area)})
    return paragraphs(*groups)


def cautions(board: Board, area: Area, now: int) -> str:
    if area.kind is AreaKind.RED_ZONE and not area.shape.polygons:
        return _("Non è un'area chiusa: nessun intervento vi risulterà dentro.")
    if area.kind is not AreaKind.BASE_CAMP:
        return ""
    needs, said = camps.needs(area), []
    if needs.free_beds < 0:
        said.append(ngettext("Manca un posto letto.", "Mancano {n} posti letto.", -needs.free_beds))
    if needs.people and needs.cramped:
        said.append(_("L'area è più piccola di quanto chiede la Scheda 11."))
    if camps.is_in_a_red_zone(board, area, now):
        said.append(_("Il campo è in zona rossa."))
    return " ".join(said)


def _camp(area: Area) -> list[dict[str, str]]:
    needs = camps.needs(area)
    if not needs.people:
        return [{_("Posti letto"): _("da indicare, con «Modifica»")}]
    least, most = needs.size.least_ground, needs.size.most_ground
    ground = _("da {least} a {most} m²") if most else _("oltre {least} m²")
    listed = {
        _("Moduli logistici (MSL)"): needs.modules,
        _("WC"): needs.wcs,
        _("Docce"): needs.showers,
        _("Lavabi"): needs.basins,
        _("Superficie"): ground.format(
            least=numerals(tell.grouped(least)), most=numerals(tell.grouped(most or 0))
        ),
    }
    beds = _("{beds}, occupati {occupied}, liberi {free}")
    title = ngettext("Scheda 11, per {n} persona", "Scheda 11, per {n} persone", needs.people)
    free = max(needs.free_beds, 0)
    return [
        {_("Posti letto"): beds.format(beds=area.beds, occupied=area.occupied, free=free)},
        {title: "".join(f"\n  {name}: {value}" for name, value in listed.items())},
    ]


def _inside(board: Board, zone: Area) -> str:
    fence = geometry.Fence(zone.shape)
    running = (each for each in board.interventions.values() if each.open)
    numbers = [e.number for e in running if e.request.point and fence.holds(e.request.point)]
    return tell.listed(numbers) or _("nessuno")
