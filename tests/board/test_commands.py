import pytest

from app.domain import times
from app.domain.errors import Refused
from app.domain.modules import MODULES, find_module
from app.domain.squad_commands import completions, parse_command, parse_eta, parse_status
from app.domain.squad_names import find_squad
from app.domain.squads import Card, ImportedSquad, Report, Status

NAMES = ["MO.SOCC-PIE-01", "MO.SOCC-PIE-02", "APS 1/2", "APS 12", "Croce Rossa Città"]


@pytest.fixture
def board(post):
    post.squads.import_cards([ImportedSquad(1, Card(name)) for name in NAMES])
    return post.board.read()


def test_commands_are_read_as_people_type_them(board, clock):
    for typed, expected in {
        "/socc2 sul posto": (1, Status.ON_SCENE, None, None, ""),
        "/MO.SOCC-PIE-01 In Uscita 15": (0, Status.EN_ROUTE, None, "08:15", ""),
        "/socc 1 uscita 8:40 dalla SS4": (0, Status.EN_ROUTE, None, "08:40", "dalla SS4"),
        "/socc1 uscita alle 0750 eta 20": (0, Status.EN_ROUTE, "07:50", "08:10", ""),
        "/socc1 uscita 2 mezzi": (0, Status.EN_ROUTE, None, None, "2 mezzi"),
        "/aps 12 sul posto 0745": (3, Status.ON_SCENE, "07:45", None, ""),
        "/aps1/2 aggiornamento 200 evacuati": (2, Report.UPDATE, None, None, "200 evacuati"),
        "/croce citta richiesta risorse: un'autoscala": (
            4,
            Report.RESOURCES,
            None,
            None,
            "un'autoscala",
        ),
        "/croce out-of-service": (4, Status.OUT_OF_SERVICE, None, None, ""),
        "/socc2 disp": (1, Status.AVAILABLE, None, None, ""),
    }.items():
        found = parse_command(board, typed, clock())
        when = [each and times.clock_label(each) for each in (found.time, found.eta)]
        name = NAMES.index(board.squads[found.squad].name)
        assert (name, found.what, *when, found.note) == expected, typed


def test_a_command_that_cannot_be_read_says_why(board, clock):
    for typed, cause in {
        "/": "scrivi la squadra",
        "/socc2": "Manca lo stato",
        "/socc2 boh": "«boh» non è uno stato",
        "/socc sul posto": "più squadre: MO.SOCC-PIE-01, MO.SOCC-PIE-02",
        "/aps 1 sul posto": "Nessuna squadra si chiama «aps 1»",
        "/socc2 sul posto alle 2560": "non è un orario",
    }.items():
        with pytest.raises(Refused, match=cause):
            parse_command(board, typed, clock())


def test_every_completion_leads_to_a_command(board, clock):
    assert completions(board, "/soc") == ["/MO.SOCC-PIE-01 ", "/MO.SOCC-PIE-02 "]
    assert completions(board, "/socc2 su") == ["/MO.SOCC-PIE-02 sul posto"]
    for start in completions(board, "/"):
        lines = completions(board, start)
        commands = [parse_command(board, line, clock()) for line in lines]
        assert {each.what for each in commands} == {*Status, *Report}
        assert {each.squad for each in commands} == {find_squad(board, start).id}


def test_an_estimated_arrival_is_the_next_such_time(clock):
    clock.set("2026-03-12T23:50")
    for typed, expected in {
        "20": "13/03/2026 00:10",
        "0015": "13/03/2026 00:15",
        "23:55": "12/03/2026 23:55",
        "120": "13/03/2026 01:50",
    }.items():
        assert times.full_label(parse_eta(typed, clock())) == expected


def test_statuses_are_known_in_italian_and_english():
    assert [parse_status(each.value) for each in Status] == list(Status)
    assert parse_status("Fuori  servizio") is Status.OUT_OF_SERVICE
    with pytest.raises(Refused, match="non è uno stato"):
        parse_status("aggiornamento")


def test_every_module_is_found_by_each_of_its_spellings():
    assert len(MODULES) == 52
    for module in MODULES:
        for spelling in filter(None, (module.code, module.also_written, module.name)):
            assert find_module(spelling.lower().replace(".", " ")) == module
    assert find_module("usarm").crew == 34 and find_module("tas") is None
