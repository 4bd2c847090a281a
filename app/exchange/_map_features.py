"""The board as features for another program's map. No caller, person or free text of a request."""

from collections.abc import Mapping

from app.domain import geometry, times
from app.domain.areas import AreaKind, Shape
from app.domain.board import Board
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.interventions import PRIORITY_NAMES, STATE_NAMES, Intervention
from app.domain.language import _
from app.domain.radio import Fix, locate
from app.domain.squads import STATUS_NAMES, Squad
from app.exchange._features import Feature
from app.exchange._layer_fields import INTERVENTION, ROLE, SQUAD, feature_of


def features_of(board: Board, fixes: Mapping[str, Fix], now: int, layer: str) -> list[Feature]:
    areas = geometry.areas_in_force(board, now)
    areas.sort(key=lambda each: list(AreaKind).index(each.kind))
    if layer:
        if chosen := [feature_of(each) for each in areas if each.layer == layer]:
            return chosen
        raise Refused(_("In mappa non c'è un livello «{layer}».").format(layer=layer))
    interventions, squads = board.interventions.values(), board.squads.values()
    return [
        *map(feature_of, areas),
        *(_intervention(board, e, at, now) for e in interventions if (at := e.request.point)),
        *(_squad(e, fix) for e in squads if not e.away and (fix := locate(e, fixes))),
    ]


def _intervention(board: Board, each: Intervention, point: Point, now: int) -> Feature:
    request = each.request
    properties: dict[str, str | bool] = {
        ROLE: INTERVENTION,
        "number": each.number,
        "type": request.type,
        "status": each.state.value,
        "priority": request.priority.value,
        "time": times.iso(each.time),
        "address": request.address,
        "comune": request.comune,
        "red_zone": bool(geometry.red_zones_at(board, point, now)),
    }
    said = (request.type, request.place, STATE_NAMES[each.state], PRIORITY_NAMES[request.priority])
    caption = "\n".join(filter(None, said))
    return Feature(each.number, properties, _at(point), "Interventi", caption=caption)


def _squad(squad: Squad, fix: Fix) -> Feature:
    properties = {
        ROLE: SQUAD,
        "module": squad.card.module,
        "status": squad.status.value,
        "time": times.iso(fix.time),
    }
    caption = f"{STATUS_NAMES[squad.status]}\nPosizione del {times.full_label(fix.time)}"
    return Feature(squad.name, properties, _at(fix.point), "Squadre", caption=caption)


def _at(point: Point) -> Shape:
    return Shape(points=((point.lat, point.lon),))
