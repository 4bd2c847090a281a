"""Squads, interventions and hours in a file, and back. Every name and number is invented."""

import csv
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from openpyxl import load_workbook

from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.interventions import Caller, Outcome, Priority, Request, State
from app.domain.squads import Card, Member, Presence, Status, Vehicle
from app.exchange import board
from app.exchange._cells import read_list, write_list
from app.exchange.board import Subject
from app.post import Post

SQUADS, INTERVENTIONS = Subject
FILES = [(subject, suffix) for subject in Subject for suffix in board.export_suffixes(subject)]
CARD = Card(
    name="APS 1",
    module="MO.SOCC",
    comando="Forlì-Cesena",
    leader="=Rossi",
    headcount=5,
    members=(Member("Rossi; Ada", "CS", "SAF | TPSS"), Member("Neri Ugo")),
    vehicles=(Vehicle("APS", "VF 00001"), Vehicle("", "VF 00002")),
    radios=("00712", "0,5"),
    phone="0746000000",
    codem="TRLAZRI12032026",
    base_camp="Cittareale",
    notes="@prima riga\nseconda",
)
REQUEST = Request(
    "Verifica", Priority.URGENT, "Amatrice", "Retrosi", "Via Roma 1",
    Point(42.6290001, 13.293), "=1+1\nlesioni", 2, "0042", "-3 gradi",
)  # fmt: skip
CALLER = Caller("Ada Verdi", "+39 0746 000001")


@pytest.fixture
def other(tmp_path, clock):
    with Post(tmp_path / "other", clock=clock) as opened:
        opened.set_up("PCA Accumoli", "CR Verdi")
        opened.emergencies.open("Sisma Alta Valle del Tronto", "TRLAZRI12032026")
        yield opened


def fill(post, clock):
    clock.advance(0.25)
    post.squads.check_in(CARD)
    post.squads.check_in(Card("Volontari 2", body="Volontari"), expected=True)
    first = post.interventions.take(REQUEST, CALLER).value.id
    post.interventions.assign(first, "APS 1")
    clock.advance(10)
    post.squads.set_status("APS 1", Status.ON_SCENE)
    post.interventions.conclude(first, Outcome("Agibile", 1, 2, 3, 4))
    second = post.interventions.take(Request(description="Fumo")).value.id
    post.interventions.set_state(second, State.TRANSFERRED, body="118")
    third = post.interventions.take(Request(address="Via Po 3")).value.id
    post.interventions.assign(third, "APS 1")


def listed(post):
    return sorted(post.board.read().interventions.values(), key=lambda each: each.number)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=";"))


@pytest.mark.parametrize(("subject", "suffix"), FILES)
def test_an_export_adds_nothing_to_its_own_post(post, clock, tmp_path, subject, suffix):
    fill(post, clock)
    post.squads.check_in(Card("MO.SOCC-LAZ-01"))
    path = board.export(post, subject, tmp_path / f"a{suffix}")
    post.interventions.set_so115("P1-2", "77")
    before, done = post.board.read(), board.import_file(post, subject, path)
    assert (done.imported, done.warnings) == (0, ())
    assert post.board.read() is before


@pytest.mark.parametrize("suffix", board.export_suffixes(SQUADS))
def test_squads_keep_their_cards_at_another_post(post, other, clock, tmp_path, suffix):
    fill(post, clock)
    done = board.import_file(other, SQUADS, board.export(post, SQUADS, tmp_path / f"a{suffix}"))
    ours, theirs = (list(each.board.read().squads.values()) for each in (post, other))
    assert theirs[0].card == CARD
    assert [(s.card, s.presence, s.stays) for s in theirs] == [
        (s.card, s.presence, s.stays) for s in ours
    ]
    assert done.warnings == (
        "Riga {}: lo stato non si importa: la squadra risulta disponibile.".format(
            1 if suffix == ".jsonl" else 2
        ),
    )


def test_interventions_keep_their_data_at_another_post_in_every_format(
    post, other, clock, tmp_path
):
    fill(post, clock)
    for suffix in board.export_suffixes(INTERVENTIONS):
        path = board.export(post, INTERVENTIONS, tmp_path / f"a{suffix}", personal=True)
        # Any difference in what a format carries would make its rows new ones.
        done = board.import_file(other, INTERVENTIONS, path)
        assert (done.imported, done.warnings) == (3 if suffix == ".xlsx" else 0, ())
    for ours, theirs in zip(listed(post), listed(other), strict=True):
        assert replace(theirs.request, notes="") == replace(ours.request, notes="")
        assert (theirs.time, theirs.state) == (ours.time, ours.state)
        assert (theirs.outcome, theirs.caller) == (ours.outcome, ours.caller)
    first, second, _third = (each.request.notes for each in listed(other))
    assert first.startswith("-3 gradi\nNel file di origine – Numero: P1-0001; Squadre: APS 1; ")
    assert "Sul posto: 12/03/2026 08:10" in first
    assert "Trasferito a: 118" in second


def test_the_hour_that_occurs_twice_survives_a_spreadsheet(post, other, clock, tmp_path):
    for moment in ("2026-10-25T02:30+02:00", "2026-10-25T02:30+01:00"):
        clock.set(moment)
        post.interventions.take(Request(address="Via Roma 1"))
    board.import_file(other, INTERVENTIONS, board.export(post, INTERVENTIONS, tmp_path / "a.csv"))
    assert [each.time for each in listed(other)] == [clock.now - 3_600_000, clock.now]


def test_another_posts_number_one_of_the_same_minute_is_not_taken_for_ours(post, other, tmp_path):
    post.interventions.take(Request(address="Via Roma 1"))
    other.interventions.take(Request(address="Via Po 2"))
    path = board.export(post, INTERVENTIONS, tmp_path / "a.csv")
    assert board.import_file(other, INTERVENTIONS, path).imported == 1


@pytest.mark.parametrize("suffix", board.export_suffixes(INTERVENTIONS))
def test_callers_leave_the_post_only_when_asked_for(post, clock, tmp_path, suffix):
    fill(post, clock)
    for personal in (False, True):
        path = board.export(post, INTERVENTIONS, tmp_path / f"a{suffix}", personal=personal)
        cells = repr(board.survey(path, INTERVENTIONS).sample)
        assert (CALLER.name in cells, CALLER.phone in cells) == (personal, personal)


@pytest.mark.parametrize(("subject", "suffix"), FILES)
def test_an_exercise_never_enters_a_real_emergency(post, other, clock, tmp_path, subject, suffix):
    other.emergencies.open("Prova", exercise=True)
    fill(other, clock)
    survey = board.survey(board.export(other, subject, tmp_path / f"a{suffix}"), subject)
    assert "esercitazione" in board.rehearse(post, survey, survey.mapping).problems[0]
    with pytest.raises(Refused, match="esercitazione"):
        board.import_survey(post, survey, survey.mapping)
    post.emergencies.open("Altra prova", exercise=True)
    assert board.import_survey(post, survey, survey.mapping).imported == survey.rows


def test_a_title_marks_an_exercise_too(post, tmp_path):
    (tmp_path / "a.csv").write_text("Esercitazione Tronto\nSquadra;Unità\nAPS 1;5\n", "utf-8")
    with pytest.raises(Refused, match="emergenza reale"):
        board.import_file(post, SQUADS, tmp_path / "a.csv")


def test_text_stays_text_in_a_spreadsheet(post, clock, tmp_path):
    fill(post, clock)
    sheet = load_workbook(board.export(post, SQUADS, tmp_path / "a.xlsx")).active
    cells = {top.value: cell for top, cell in zip(sheet[1], sheet[2], strict=True)}
    assert [(cells[h].value, cells[h].data_type) for h in ("Caposquadra", "Telefono", "Unità")] == [
        ("=Rossi", "s"),
        ("0746000000", "s"),
        (5, "n"),
    ]
    row = rows_of(board.export(post, INTERVENTIONS, tmp_path / "a.csv"))[0]
    assert (row["Descrizione"], row["Numero SO115"]) == ("'=1+1\nlesioni", "0042")


def test_geojson_has_longitude_first_and_no_geometry_without_a_point(post, clock, tmp_path):
    fill(post, clock)
    found = json.loads(board.export(post, INTERVENTIONS, tmp_path / "a.geojson").read_bytes())
    assert (found["type"], set(found)) == ("FeatureCollection", {"type", "features"})
    first, second, _third = found["features"]
    assert first["geometry"] == {"type": "Point", "coordinates": [13.293, 42.6290001]}
    assert first["properties"]["time"] == "2026-03-12T08:00:15+01:00"
    assert (second["geometry"], second["properties"]["status"]) == (None, "transferred")


def test_a_format_that_does_not_fit_is_refused(post, tmp_path):
    with pytest.raises(Refused, match=r"\.xlsx, \.csv, \.jsonl\."):
        board.export(post, SQUADS, tmp_path / "a.geojson")


def test_hours_are_given_by_day_and_totalled_by_person(post, clock, tmp_path):
    twins = (Member("Ada Rossi", "VF"), Member("Ada Rossi", "VF"))
    post.squads.check_in(Card("APS 1", comando="Rieti", headcount=5, members=twins))
    post.squads.set_phase(3)
    clock.set("2026-03-13T14:30")
    post.squads.set_presence("APS 1", Presence.GONE_HOME)
    clock.advance(600)
    rows = [
        list(row.values())[2:] for row in rows_of(board.export_presence(post, tmp_path / "a.csv"))
    ]
    days = [
        ["giorno", "12/03/2026", "1", "16,0", "16,0", "", "", ""],
        ["giorno", "13/03/2026", "3", "14,5", "12,0", "", "", ""],
        ["totale", "", "", "", "", "2", "30,5", "28,0"],
    ]
    people = [["Ada Rossi", "VF", "1"]] * 2 + [["Personale non elencato", "", "3"]]
    assert rows == [person + day for person in people for day in days]


PART = st.text("a ,;|\\", max_size=5).map(lambda text: f"x{text}".strip())


@given(st.lists(st.lists(PART | st.just(""), min_size=3, max_size=3).filter(any), max_size=3))
def test_a_list_in_one_cell_reads_back_whatever_signs_it_holds(items):
    assert read_list(write_list(items), "abc") == items
