"""Drawing, changing and importing what is on the map."""

from collections.abc import Iterable, Sequence
from hashlib import sha256

import msgspec
from msgspec.structs import replace

from app.domain import _area_wording as tell
from app.domain import _board_wording as say
from app.domain import camps, geometry
from app.domain._refusals import check_count
from app.domain.areas import Area, AreaKind, AreaSet, Path, Shape, area_title
from app.domain.board import Done
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress, unwatched
from app.domain.records import Record
from app.domain.registers import Kept
from app.domain.squads import MAX_COUNT
from app.domain.text import clean_name
from app.post._board import MOMENT, Boards, Desk, check_instant
from app.post._board_input import clean_note
from app.post._importing import Imported
from app.post._registers import adding, editing, item_of, removing
from app.store._events import batches

MAX_VERTICES = 20_000
MAX_LAYER_AREAS = 2_000
MAX_LAYER_VERTICES = 100_000
MAX_MAP_AREAS = 10_000
MAX_MAP_VERTICES = 400_000
MAX_VERTICES_TO_THIN = 1_000_000
THIN_ABOVE = 1_000
# Its edge is an ordinance's, and is best kept as it came.
RED_ZONE_THIN_ABOVE = 5_000
TOLERANCE = 5.0
RED_ZONE_TOLERANCE = 0.5
_DECIMALS = 6


class Areas:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards

    def add(self, area: Area) -> Done[Kept[Area]]:
        with self._boards._desk() as desk:
            area = clean_area(area)
            for twin in desk.board.kept(AreaSet).values():
                if twin.value == area and abs(desk.now - twin.time) <= MOMENT:
                    return Done(twin)
            record = adding(desk, AreaSet, area)
            first, *rest = tell.summary(area)
            _warn(desk, area)
            text = say.sentences(f"In mappa: {first}", *rest, _enclosed(desk, [area]))
            desk.write(text, record)
        return desk.done(desk.after.kept(AreaSet)[record.item])

    def edit(self, id: str, area: Area, *, seen: Area | None = None) -> Done[Kept[Area]]:
        """Only what differs from `seen`, by default the present area, is recorded."""
        with self._boards._desk() as desk:
            old = item_of(desk, AreaSet, id).value
            new, record = editing(desk, AreaSet, id, area, seen, clean_area)
            if record:
                _warn(desk, new)
                moved = not {"shape", "kind", "until"}.isdisjoint(record.fields)
                text = say.sentences(
                    f"Modifica in mappa: {area_title(old)}",
                    *tell.changes(new, record.fields),
                    _enclosed(desk, [new]) if moved else "",
                )
                desk.write(text, record)
        return desk.done(desk.after.kept(AreaSet)[id])

    def remove(self, id: str) -> Done[Kept[Area]]:
        with self._boards._desk() as desk:
            old = item_of(desk, AreaSet, id)
            text = say.sentences(f"Non più in mappa: {area_title(old.value)}")
            desk.write(text, removing(desk, AreaSet, id))
        return desk.done(old)

    def import_layer(
        self,
        layer: str,
        areas: Sequence[Area],
        progress: Progress = unwatched,
        *,
        retype: bool = False,
    ) -> Imported:
        """All or nothing. What the map holds is skipped or, with `retype`, given the new kind."""
        layer = clean_name(layer, _("Nome del livello"), required=True)
        # Thinning is slow, and the desk holds up every other write.
        rows = _cleaned_layer(layer, areas, progress)
        with self._boards._desk() as desk:
            return _import(desk, layer, rows, retype, progress)

    def remove_layer(self, layer: str) -> Done[int]:
        """Gives the number of areas that it held."""
        with self._boards._desk() as desk:
            held = [e for e in desk.board.kept(AreaSet).values() if e.value.layer == layer != ""]
            if not held:
                raise Refused(_("In mappa non c'è un livello «{layer}».").format(layer=layer))
            what = say.counted(len(held), "elemento", "elementi")
            text = f"Tolto dalla mappa il livello «{layer}»: {what}"
            desk.write(say.sentences(text, _red_zones(each.value for each in held)))
            for batch in batches([removing(desk, AreaSet, each.id) for each in held]):
                desk.keep(*batch)
        return desk.done(len(held))


def clean_area(area: Area) -> Area:
    """Fit for the record: texts cleaned, vertices checked and rounded, a long shape thinned."""
    return _thinned(_exact(area))


def _exact(area: Area) -> Area:
    check_count(area.beds, _("Posti letto"), MAX_COUNT)
    check_count(area.occupied, _("Posti occupati"), MAX_COUNT)
    check_instant(area.until)
    _refuse_above(geometry.vertex_count(area.shape), MAX_VERTICES_TO_THIN)
    return replace(
        area,
        name=clean_name(area.name, _("Nome")),
        kind=AreaKind(area.kind),
        shape=_clean_shape(area.shape),
        notes=clean_note(area.notes),
        layer=clean_name(area.layer, _("Nome del livello")),
    )


def _thinned(area: Area) -> Area:
    count = geometry.vertex_count(area.shape)
    red = area.kind is AreaKind.RED_ZONE
    if count > (RED_ZONE_THIN_ABOVE if red else THIN_ABOVE):
        metres = RED_ZONE_TOLERANCE if red else TOLERANCE
        shape = geometry.thinned(area.shape, metres)
        fewer = geometry.vertex_count(shape)
        # A shape that was thinned before gains little, and must not drift at each pass.
        if fewer < count * 3 // 4 or count > MAX_VERTICES:
            area, count = replace(area, shape=shape), fewer
    _refuse_above(count, MAX_VERTICES)
    return area


def _refuse_above(count: int, limit: int) -> None:
    if count > limit:
        message = _("Ci sono {count} vertici, il massimo è {limit}. Semplifica o dividi le forme.")
        raise Refused(message.format(count=count, limit=limit))


def _clean_shape(shape: Shape) -> Shape:
    points = list(_path(shape.points))
    lines = []
    for line in map(_path, shape.lines):
        if len(line) > 1:
            lines.append(line)
        else:
            points += line
    polygons = []
    for outer, *holes in (map(_ring, rings) for rings in shape.polygons if rings):
        if len(set(outer)) < 3:
            raise Refused(_("Per un'area servono almeno tre vertici diversi."))
        polygons.append(geometry.turned((outer, *(hole for hole in holes if len(hole) >= 3))))
    if not (points or lines or polygons):
        raise Refused(_("Manca la posizione: indica un punto o disegna un'area sulla mappa."))
    return Shape(tuple(points), tuple(lines), tuple(polygons))


def _path(path: Path) -> Path:
    rounded: list[tuple[float, float]] = []
    for lat, lon in path:
        if not (-90 <= lat <= 90 and -180 <= lon <= 180):
            Point(lat, lon)  # It refuses, and says which of the two is wrong.
        vertex = round(lat, _DECIMALS) + 0.0, round(lon, _DECIMALS) + 0.0
        if not rounded or vertex != rounded[-1]:
            rounded.append(vertex)
    return tuple(rounded)


def _ring(path: Path) -> Path:
    ring = _path(path)
    return ring[:-1] if len(ring) > 1 and ring[0] == ring[-1] else ring


def _warn(desk: Desk, area: Area) -> None:
    if area.kind is AreaKind.RED_ZONE and not area.shape.polygons:
        message = _("{area} non è un'area chiusa: nessun intervento vi risulterà dentro.")
        desk.warnings.append(message.format(area=area_title(area, _)))
    if area.kind is AreaKind.BASE_CAMP and (free := camps.needs(area).free_beds) < 0:
        message = _("{area}: le persone superano di {count} i posti letto.")
        desk.warnings.append(message.format(area=area_title(area, _), count=-free))
    if area.kind is AreaKind.BASE_CAMP and camps.is_in_a_red_zone(desk.board, area, desk.now):
        message = _("{area} è in zona rossa: la Scheda 11 lo vuole fuori dalle aree di danno.")
        desk.warnings.append(message.format(area=area_title(area, _)))


def _enclosed(desk: Desk, areas: Iterable[Area]) -> str:
    """Names the open interventions inside the red zones among `areas`, and warns of them."""
    fences = [
        geometry.Fence(each.shape)
        for each in areas
        if each.kind is AreaKind.RED_ZONE and geometry.in_force(each, desk.now)
    ]
    inside = tell.listed(
        [
            each.number
            for each in (desk.board.interventions.values() if fences else ())
            if each.open and (point := each.request.point) and any(f.holds(point) for f in fences)
        ]
    )
    if inside:
        desk.warnings.append(
            _("Interventi aperti in zona rossa: {numbers}.").format(numbers=inside)
        )
    return say.labelled("Interventi aperti in zona rossa", inside)


def _red_zones(areas: Iterable[Area]) -> str:
    names = [each.name or "senza nome" for each in areas if each.kind is AreaKind.RED_ZONE]
    return say.labelled("Zone rosse", tell.listed(names))


def _content_id(area: Area) -> str:
    """Without the kind and the file's name, which two operators may well choose differently."""
    return sha256(msgspec.json.encode((area.name, area.shape, area.notes))).hexdigest()[:32]


class _Row(msgspec.Struct):
    id: str
    content: str
    """Made before thinning, so that it does not depend on the kind."""
    area: Area
    dropped: int


def _cleaned_layer(layer: str, areas: Sequence[Area], progress: Progress) -> list[_Row]:
    if len(areas) > MAX_LAYER_AREAS:
        message = _(
            "Il file ha {count} elementi, il massimo è {limit}. Esporta solo la zona utile."
        )
        raise Refused(message.format(count=len(areas), limit=MAX_LAYER_AREAS))
    _refuse_above(sum(geometry.vertex_count(e.shape) for e in areas), MAX_VERTICES_TO_THIN)
    rows = []
    kinds: dict[str, AreaKind] = {}
    for number, area in enumerate(areas, 1):
        progress(number, 2 * len(areas))
        try:
            exact = _exact(replace(area, layer=layer))
            thin = _thinned(exact)
        except Refused as refusal:
            message = _("Elemento {number} ({name}): {cause} Nulla è stato importato.")
            name = clean_name(area_title(area, _)[:60], _("Nome"))
            raise Refused(message.format(number=number, name=name, cause=refusal)) from None
        dropped = geometry.vertex_count(exact.shape) - geometry.vertex_count(thin.shape)
        id = content = _content_id(exact)
        # A post and a landing site may share a name and a point.
        if kinds.setdefault(content, exact.kind) is not exact.kind:
            id = sha256(f"{content} {exact.kind}".encode()).hexdigest()[:32]
        rows.append(_Row(id, content, thin, dropped))
    _refuse_above(sum(geometry.vertex_count(e.area.shape) for e in rows), MAX_LAYER_VERTICES)
    return rows


def _import(desk: Desk, layer: str, rows: list[_Row], retype: bool, progress: Progress) -> Imported:
    here = desk.board.kept(AreaSet)
    # What was drawn or changed here comes back, in an export of ours, under another id.
    alike = {(_content_id(each.value), each.value.kind): each for each in here.values()}
    held = {content: each for (content, _kind), each in alike.items()} | dict(here)
    records: list[Record] = []
    taken: list[_Row] = []
    met: set[str] = set()
    for row in rows:
        old = alike.get((row.content, row.area.kind)) or held.get(row.id)
        id = old.id if old else row.id
        if id in met:
            continue
        met.add(id)
        if old is None:
            records.append(adding(desk, AreaSet, row.area, id))
            taken.append(row)
        elif retype and old.value.kind is not row.area.kind:
            # The shape too: a red zone is thinned less than what it was taken for.
            new = replace(old.value, kind=row.area.kind, shape=row.area.shape)
            records += filter(None, editing(desk, AreaSet, id, new, None, _exact)[1:])
            taken.append(row)
    if taken:
        areas = [row.area for row in taken]
        added = (row.area for row in taken if row.id not in held)
        refuse_if_map_is_full([*(e.value for e in here.values()), *added])
        for area in areas:
            _warn(desk, area)
        _warn_of_thinning(desk, taken)
        if stale := sum(e.value.layer == layer and e.id not in met for e in here.values()):
            desk.warnings.append(
                ngettext(
                    "Resta in mappa un elemento importato prima da un file con lo stesso nome.",
                    "Restano in mappa {n} elementi importati prima da un file con lo stesso nome.",
                    stale,
                )
            )
        text = f"Importato in mappa il livello «{layer}»: "
        text += say.counted(len(taken), "elemento", "elementi")
        desk.write(say.sentences(text, _red_zones(areas), _enclosed(desk, areas)))
        for batch in batches(records):
            desk.keep(*batch)
    progress(1, 1)
    return Imported(len(taken), len(rows) - len(taken), tuple(dict.fromkeys(desk.warnings)))


def refuse_if_map_is_full(areas: Sequence[Area]) -> None:
    count = sum(geometry.vertex_count(each.shape) for each in areas)
    if len(areas) > MAX_MAP_AREAS or count > MAX_MAP_VERTICES:
        message = _(
            "La mappa supererebbe {areas} elementi o {vertices} vertici. "
            "Togli un livello che non serve più e riprova."
        )
        raise Refused(message.format(areas=MAX_MAP_AREAS, vertices=MAX_MAP_VERTICES))


def _warn_of_thinning(desk: Desk, rows: Sequence[_Row]) -> None:
    for red, metres in ((True, RED_ZONE_TOLERANCE), (False, TOLERANCE)):
        alike = (row for row in rows if (row.area.kind is AreaKind.RED_ZONE) == red)
        if dropped := sum(row.dropped for row in alike):
            message = _(
                "Tolti {count} vertici superflui: le forme si spostano al più di {metres} m."
            )
            said = f"{metres:g}".replace(".", ",")
            desk.warnings.append(message.format(count=dropped, metres=said))
