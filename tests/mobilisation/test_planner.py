import random
from collections import Counter
from itertools import combinations

import pytest

from app.domain._assignment import Offer, assign
from app.domain.comandi import COMANDI
from app.domain.errors import Refused
from app.domain.mobilisation import Action, Change, Draft, Excess, Shortfall
from app.domain.planner import level_of, propose
from app.domain.readiness import Level, ReadinessBoard, ReadyModule
from app.domain.travel import Journeys
from app.post._mobilisation import capitals, needs_of
from benchmarks.mobilise import declare_holding
from tests.mobilisation.ready import declare, declare_few, names


def test_the_estimated_deaths_give_the_level():
    assert [level_of(n) for n in (0, 1, 10, 11, 100, 101)] == [1, 2, 2, 3, 3, 4]
    with pytest.raises(Refused, match="Vittime stimate"):
        level_of(-1)


def test_the_national_holding_fills_the_table_with_the_soonest(post):
    declare_holding(post)
    for victims, people, count in ((0, 0, 0), (10, 339, 58), (100, 904, 139), (101, 1266, 198)):
        plan, spare, *_rest = post.mobilisation.plan(Draft("RI", victims))
        assert (plan.people, len(plan.modules), plan.shortfalls) == (people, count, ())
        assert Counter(each.type for each in plan.modules) == needs_of(plan.level)
        slowest = {each.type: each.minutes for each in plan.modules}
        assert all(each.minutes >= slowest.get(each.type, 0) for each in spare)
        lazio = {each.name for each in post.readiness.all() if each.region == "LAZ"}
        assert set(names(plan.regional)) == lazio - set(names(plan.modules))


def searched(offers, needs):
    """Every subset: the largest, then the cheapest, then the one with the earliest offer."""
    for size in range(len(offers), -1, -1):
        allowed = [
            chosen
            for chosen in combinations(range(len(offers)), size)
            if len({offers[n].crew for n in chosen}) == size
            and Counter(offers[n].kind for n in chosen) <= Counter(needs)
        ]
        if allowed:
            return list(min(allowed, key=lambda c: (sum(offers[n].cost for n in c), c)))
    raise AssertionError("the empty choice is always allowed")


def test_the_choice_equals_a_brute_force_search_ties_included():
    dice, short = random.Random(2026), 0
    for _case in range(400):
        needs = {kind: dice.randrange(3) for kind in "abcd"}
        top = dice.choice((2, 50))
        offers = [
            Offer(dice.choice("abcd"), dice.randrange(6), dice.randrange(top))
            for _offer in range(dice.randrange(11))
        ]
        chosen = assign(offers, needs)
        assert chosen == searched(offers, needs), (offers, needs)
        short += len(chosen) < sum(needs.values())
    assert 100 < short < 390


def test_a_whole_plan_equals_a_brute_force_search_in_any_order():
    dice, journeys = random.Random(7), Journeys("AQ", capitals(), {})
    needs = {"MO.SOCC": 2, "MO.USARM": 1, "MA.AER": 1}
    for _case in range(60):
        modules = [
            ReadyModule(
                f"M{n}",
                f"M{n}",
                dice.choice(list(needs)),
                dice.choice(("RM", "TE", "MI", "CA")),
                dice.choice((Level.IMMEDIATE,) * 5 + (Level.REINFORCEMENT,)),
                9,
                dice.choice(("", "a", "b", "c")),
            )
            for n in range(9)
        ]
        plans = [
            propose(Draft("AQ", 5), needs, ReadinessBoard(modules={m.id: m for m in ms}), journeys)
            for ms in (modules, modules[::-1])
        ]
        offers = [
            Offer(m.type, m.crew or m.id, 30 + journeys.of(m.type, m.comando).minutes)
            for m in modules
            if m.ready
        ]
        best, plan = searched(offers, needs), plans[0].plan
        assert plans[1].plan == plan
        assert sum(each.minutes for each in plan.modules) == sum(offers[n].cost for n in best)
        assert sum(each.needed - each.found for each in plan.shortfalls) == 4 - len(best)


def test_anomalies_are_listed_and_stop_nothing(post):
    declare_few(post)
    declare(post, "MO.SOCC-LAZ-01 VT", "MO.SOCC-PIE-01 TO", "MO.SOCC-CAM-01 NA")
    for region, people in (("Lazio", 1), ("Piemonte", 29), ("Toscana", 17), ("Campania", 18)):
        post.readiness.set_on_duty(region, people)
    plan = post.mobilisation.plan(Draft("Rieti", 3)).plan
    # Terni's MO.SAF is the nearest, but its crew is the only one for an MC.ASS.
    assert names(plan.modules) == [
        "MC.ASS-UMB-01",
        "MO.SOCC-LAZ-01",
        "MO.SAF-TOS-01",
        "MO.SOCC-CAM-01",
        "MO.SOCC-PIE-01",
        "MO.SOCC-SAR-01",
    ]
    assert Shortfall("MO.SOCC", 20, 4) in plan.shortfalls
    assert plan.excesses == (Excess("PIE", 9, 29, 30), Excess("TOS", 9, 17, 50))
    assert plan.distant == ("MO.SOCC-SAR-01",)
    assert names(plan.regional) == ["MO.USARL-LAZ-01"]


def test_the_officer_changes_the_plan_and_the_checks_follow(post):
    def changed(*changes):
        steps = tuple(Change(Action(each.split()[0]), each.split()[1]) for each in changes)
        return post.mobilisation.plan(Draft("RI", 3, changes=steps))

    declare_few(post)
    plan = changed("swap saf-tos-1", "remove MO.SOCC-SAR-01", "add MO.SOCC-MAR-01").plan
    assert names(plan.modules) == ["MC.ASS-UMB-01", "MO.SAF-LOM-01", "MO.SOCC-MAR-01"]
    assert (plan.modules[-1].delay, plan.distant) == (12 * 60, ("MO.SOCC-MAR-01",))
    plan = changed("remove MC.ASS-UMB-01", "swap MO.SAF-TOS-01").plan
    assert "MO.SAF-UMB-01" in names(plan.modules)
    assert Shortfall("MC.ASS", 1, 0) in plan.shortfalls
    refused = changed("add MO.SAF-UMB-01", "swap MC.ASS-UMB-01", "remove MO.EC-LAZ-01", "add X")
    causes = ("stesso equipaggio di MC.ASS", "Nessun altro MC.ASS", "non è nel piano", "«X»")
    assert all(cause in said for cause, said in zip(causes, refused.lapsed, strict=True))
    assert refused.plan == changed().plan


def test_the_estimate_knows_of_ferries_and_aircraft_and_yields_to_the_table():
    def hours(origin, end, kind="MO.SOCC"):
        return Journeys(end, capitals(), {}).of(kind, origin).minutes / 60

    assert 7.5 < hours("MI", "RM") < 9.5
    assert 1.5 < hours("ME", "RC") < 2
    assert 12 < hours("SS", "RM") < 14
    assert hours("LE", "KR") > 3.5  # Around the gulf, not across it.
    assert hours("SS", "RM", "MA.ALAF") < hours("SS", "RM", "MA.AER") < 2.5
    for end in ("AO", "BZ", "SU", "TP"):
        journeys = Journeys(end, capitals(), {})
        assert all(0 < journeys.by_road(code).minutes < 30 * 60 for code in COMANDI.keys() - {end})
    journeys = Journeys("RI", capitals(), {("RM", "RI"): 77, ("RI", "TR"): 5})
    assert journeys.of("MO.SOCC", "RM") == (77, False)
    assert journeys.of("MO.SOCC", "TR").estimated
    assert journeys.of("MA.AER", "RM").estimated
