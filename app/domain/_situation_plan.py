"""What a situation report keeps of the map, and the board from which that is drawn again."""

from collections.abc import Iterable, Mapping, Sequence

from app.domain import geometry
from app.domain._situation_course import Moment
from app.domain._situation_figures import Cases, by_weight, is_finished
from app.domain.areas import Area, AreaSet
from app.domain.board import Board
from app.domain.interventions import Intervention, Priority, Request
from app.domain.radio import VAN, Fix, Traffic, locate
from app.domain.registers import Kept
from app.domain.signals import radio_key
from app.domain.situation import InterventionPin, Plan, SquadPin
from app.domain.squads import Card, Presence, Squad

# A report travels whole over a slow link, every few hours.
MAX_PINS = 2_000
MAX_PLAN_VERTICES = 20_000


def plan_of(
    moment: Moment, before: Cases, areas: Iterable[Area], fixes: Sequence[Mapping[str, Fix]]
) -> Plan:
    """Open interventions, and those concluded within the period. `fixes` go post by post."""
    cases = moment.whole.interventions
    wanted = [each for id, each in cases.items() if each.open or is_finished(id, cases, before)]
    wanted.sort(key=lambda each: (not each.open, each.request.priority is not Priority.URGENT))
    pins = [
        InterventionPin(each.number, each.request.point, each.state, each.request.priority)
        for each in wanted
        if each.request.point
    ]
    squads = tuple(
        SquadPin(each.name, fix.point, fix.time, each.status)
        for board, known in zip(moment.boards, fixes, strict=True)
        for each in board.squads.values()
        if each.present and (fix := locate(each, known))
    )
    drawn, room, left_out = [], MAX_PLAN_VERTICES, max(len(pins) - MAX_PINS, 0)
    for area in by_weight(areas):
        if (size := geometry.vertex_count(area.shape)) <= room:
            drawn.append(Area(area.name, area.kind, area.shape))
            room -= size
        else:
            left_out += 1
    van, unplaced = fixes[0].get(VAN), len(wanted) - len(pins)
    return Plan(tuple(pins[:MAX_PINS]), squads, van, tuple(drawn), unplaced, left_out)


def board_of(plan: Plan) -> Board:
    """It holds what a map reads, and no more. The squads' positions are in `radio.fixes`."""
    cases = [
        Intervention(f"{n}", e.number, "", 0, Request(priority=e.priority, point=e.point), e.state)
        for n, e in enumerate(plan.interventions)
    ]
    radios = {radio_key(str(n)): each for n, each in enumerate(plan.squads, 1)}
    fixes = {radio: Fix(radio, each.time, each.point) for radio, each in radios.items()}
    areas = {f"{n}": Kept(f"{n}", each, 0, "", 0) for n, each in enumerate(plan.areas)}
    return Board(
        {radio: _squad(radio, each) for radio, each in radios.items()},
        {each.id: each for each in cases},
        radio=Traffic(fixes | ({VAN: plan.van} if plan.van else {})),
        registers={(AreaSet.TYPE, False): areas},
    )


def _squad(radio: str, pin: SquadPin) -> Squad:
    card = Card(pin.name, radios=(radio,))
    return Squad(radio, card, 0, Presence.ARRIVED, "", (), pin.status, 0, None, (), (), (), ())
