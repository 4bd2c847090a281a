"""Squads and interventions from other people's files. Every name and number is invented."""

import json
import os
from collections import Counter
from pathlib import Path

import pytest

from app.domain import times
from app.domain.coordinates import Point, distance
from app.domain.errors import Refused
from app.domain.interventions import Priority, State
from app.domain.squads import Card, Member, Presence, Vehicle
from app.exchange import board
from app.exchange._tables import Column, write_table
from app.exchange.board import Subject

SQUADS, INTERVENTIONS = Subject
AMATRICE = Point(42.629, 13.293)
SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "samples"
REAL = SAMPLES / "interventions" / "campi-flegrei-2025-triage.geojson"


@pytest.fixture
def file(tmp_path):
    def write(text, name="file.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def cards(post):
    return [each.card for each in post.board.read().squads.values()]


def interventions(post):
    return list(post.board.read().interventions.values())


def feature(geometry=None, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, indent=None, **members):
    return json.dumps({"features": features, "type": "FeatureCollection", **members}, indent=indent)


@pytest.mark.parametrize(
    "header", ["squadra,modulo,comando,unità,radio", "Squad,MODULE,Command,Headcount,Radio ID"]
)
def test_squads_come_in_once_by_italian_or_english_headings(post, file, header):
    path = file(f"{header}\nAPS 1,mo socc,Rieti,5,00712\n")
    assert board.import_file(post, SQUADS, path).imported == 1
    assert cards(post) == [
        Card("APS 1", "MO.SOCC", comando="Rieti", headcount=5, radios=("00712",))
    ]
    lines = len(post.diario.lines())
    again = board.import_file(post, SQUADS, path)
    assert (again.imported, again.skipped, again.warnings) == (0, 1, ())
    assert len(post.diario.lines()) == lines


def test_a_squads_lists_are_read_as_people_type_them(post, file):
    path = file(
        "Squadra;Personale;Mezzi;Targhe;Radio;Presenza\n"
        'A 1;"Rossi, Ada | CS | SAF\nNeri Ugo";APS, CA;VF 001, VF 002;01, 02;\n'
        "A 2;7;2;;-;in arrivo\nTotale;9;4;;;\n"
    )
    assert "Riga 5: la riga dei totali" in board.import_file(post, SQUADS, path).warnings[0]
    first, second = post.board.read().squads.values()
    assert first.card.members == (Member("Rossi, Ada", "CS", "SAF"), Member("Neri Ugo"))
    assert first.card.vehicles == (Vehicle("APS", "VF 001"), Vehicle("CA", "VF 002"))
    assert first.card.radios == ("01", "02")
    assert (second.people, len(second.card.vehicles), second.card.radios) == (7, 2, ())
    assert second.presence is Presence.EXPECTED


def test_counts_and_bodies_are_read_however_they_are_written(post, file):
    path = file("squadra;unità;ente\nA 1;1.2E+01;vv.f.\nA 2;5,0;volontari\nA 3;n.d.;CRI\n")
    board.import_file(post, SQUADS, path)
    found = [(card.headcount, card.body) for card in cards(post)]
    assert found == [(12, "VVF"), (5, "Volontari"), (None, "CRI")]


def test_the_totals_under_a_table_are_no_intervention(post, file):
    done = board.import_file(post, INTERVENTIONS, file("via;feriti\nVia Po 1;2\nTOTALE;2\n"))
    assert (done.imported, done.warnings[-1]) == (
        1,
        "Riga 3: la riga dei totali non viene importata.",
    )


def test_a_telephone_stored_as_a_number_is_pointed_out(post, tmp_path):
    columns = [Column("a", "Squadra"), Column("b", "Telefono")]
    path = write_table(tmp_path / "a.xlsx", columns, [{"a": "APS 1", "b": 746000000}])
    assert "zero iniziale" in board.import_file(post, SQUADS, path).warnings[0]


def test_a_rehearsal_names_every_bad_row_and_the_import_takes_none(post, file):
    path = file(
        "squadra;unità;codem;arrivo\nA 1;5;;\n;5;;\nA 3;cinque;;\n\nA 4;5;XX;\n"
        f"a1;6;;\nA 5;5;;01/01/2027 10:00\n{'x' * 300};5;;\nA 6;5;;;in più\nA 7;1.234;;\n"
    )
    lines, survey = len(post.diario.lines()), board.survey(path, SQUADS)
    found = board.rehearse(post, survey, survey.mapping)
    assert (survey.rows, found.good, found.bad) == (9, 1, 8)
    assert [each.partition(":")[0] for each in found.problems] == [
        f"Riga {line}" for line in (3, 4, 6, 7, 8, 9, 10, 11)
    ]
    with pytest.raises(Refused, match=r"Riga 7: A 1 è già alla riga 2"):
        board.import_survey(post, survey, survey.mapping)
    assert (cards(post), len(post.diario.lines())) == ([], lines)


@pytest.mark.parametrize(
    ("text", "headings"),
    [
        ("Chi;Quanti;;Chi\nAPS 1;5;x;Rieti\n", ("Chi", "Quanti", "Colonna C", "Chi (2)")),
        ("APS 1;5;x;Rieti\n", ("Colonna A", "Colonna B", "Colonna C", "Colonna D")),
    ],
)
def test_columns_that_nobody_knows_are_assigned_by_hand(post, file, text, headings):
    survey = board.survey(file(text), SQUADS)
    assert (survey.headings, survey.mapping) == (headings, ("",) * 4)
    assert survey.sample == (("APS 1", "5", "x", "Rieti"),)
    assert "Manca la colonna «Squadra»" in board.rehearse(post, survey, survey.mapping).problems[0]
    assert "stessa cosa" in board.rehearse(post, survey, ["name", "", "", "name"]).problems[0]
    assert "non esiste" in board.rehearse(post, survey, ["name", "", "", "colour"]).problems[0]
    done = board.import_survey(post, survey, ["name", "people", "", "comando"])
    assert cards(post) == [Card("APS 1", comando="Rieti", headcount=5)]
    assert "«Colonna C» non è assegnata" in done.warnings[-1]


def test_a_word_in_the_data_is_not_taken_for_the_header(file):
    survey = board.survey(
        file("Dove;Quanti;Gas;Visto\nVia Po;2;;\nVia Roma;3;no;x\n"), INTERVENTIONS
    )
    assert (survey.headings, survey.rows) == (("Dove", "Quanti", "Gas", "Visto"), 2)


def test_every_guess_is_a_field_that_can_be_chosen(file):
    survey = board.survey(file("Sigla;Squadra;Stato;Regione\nRI;APS 1;a riposo;x\n"), SQUADS)
    assert survey.mapping == ("", "name", "", "")
    assert board.fields(SQUADS)[0] == board.Field("name", "Squadra")
    assert board.reassigned(survey, [("1", "squadra")]) == ["name", "", "", ""]


def test_titles_and_repeated_headers_are_no_squads_but_another_table_is_refused(post, file):
    text = "Forze in campo\n\nSquadra;Unità\nA 1;5\nSquadra;Unità\nA 2;4\n"
    assert board.import_file(post, SQUADS, file(text)).imported == 2
    with pytest.raises(Refused, match="Riga 7: qui inizia una tabella"):
        board.import_file(post, SQUADS, file(text + "Nome;Radio\nA 3;12\n"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat;lon", "42,629;13,293"),
        ("Longitudine;Latitudine", "13.293;42.629"),
        ("lat;lon", "42.629° N;13.293° E"),
        ("lat;lon", "42°37.74';13°17.58'"),
        ("lat;lon", "42 37 44,4;13 17 34,8"),
        ("lat;lon", "N 42 37.74;E 013 17.58"),
        ("Coordinate;x", "42.629, 13.293;"),
        ("Coordinate;x", "33T 360030 4721030;"),
        ("WKT;x", "POINT (13.293 42.629);"),
    ],
)
def test_a_point_is_read_in_any_notation_and_gives_its_comune(post, file, header, cells):
    board.import_file(post, INTERVENTIONS, file(f"{header}\n{cells}\n"))
    [taken] = interventions(post)
    assert distance(taken.request.point, AMATRICE) < 30
    assert taken.request.comune == "Amatrice"


def test_swapped_coordinates_are_put_right_with_one_warning(post, file):
    path = file("via;lat;lon\nA;13.293;42.629\nB;13.293;42.629\nC;13.293;42.629\nD;0;0\n")
    swaps = [w for w in board.import_file(post, INTERVENTIONS, path).warnings if "invertite" in w]
    assert [(w[:7], w[-18:]) for w in swaps] == [("Riga 2:", "per altre 2 righe.")]
    assert [each.request.point for each in interventions(post)] == [AMATRICE] * 3 + [None]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("via;lat;lon\nA;42.6;\n", "sia la latitudine"),
        ("via;lat;lon\nA;42.629.381;13.293.000\n", "ha perso la virgola"),
        ("via;y;x\nA;4720995;360030\n", "latitudine"),
        ("via;ora\nA;07:30\n", "non ha una data"),
        ("via;ora\nA;02/03/2026 2:30 PM\n", "all'americana"),
        ("via;stato\nA;boh\n", "uno tra: in attesa"),
        ("via;feriti\nA;-1\n", "numero intero"),
        ("via;tipo\n;Verifica\n", "il luogo o la descrizione"),
    ],
)
def test_a_doubtful_intervention_is_refused_by_line(post, file, text, cause):
    with pytest.raises(Refused, match=f"Riga 2: .*{cause}"):
        board.import_file(post, INTERVENTIONS, file(text))


def test_an_interventions_columns_find_their_fields(post, file):
    path = file(
        "Data;Ora;Via;Civico;Comune;Prov;Priorità;Stato;Richiedente;Tel;Osservazioni;Note\n"
        "11/03/2026;14.30;Via 4 Novembre;4;Samone;Trento;alta;chiuso;Ada;0746 1;cane;chiavi\n"
    )
    assert board.import_file(post, INTERVENTIONS, path).warnings == ()
    [taken] = interventions(post)
    assert times.iso(taken.time) == "2026-03-11T14:30:00+01:00"
    assert taken.request.place == "Via 4 Novembre 4, Samone (TN)"
    assert (taken.request.priority, taken.state) == (Priority.URGENT, State.CONCLUDED)
    assert (taken.caller.phone, taken.request.notes) == ("0746 1", "Osservazioni: cane\nchiavi")


def test_rows_that_differ_only_in_a_column_left_out_are_both_kept(post, file, clock):
    path = file("via;inquilino\nVia Roma 1;Ada\nVia Roma 1;Ugo\nVia Roma 1;Ugo\n")
    assert board.import_file(post, INTERVENTIONS, path).imported == 2
    assert "Ugo" not in repr(interventions(post))
    clock.advance(5)
    assert board.import_file(post, INTERVENTIONS, path).imported == 0


def test_an_area_becomes_its_centre(post, file):
    ring = [[13.292, 42.628], [13.294, 42.628], [13.294, 42.63], [13.292, 42.63], [13.292, 42.628]]
    text = collection(feature({"type": "Polygon", "coordinates": [ring]}), feature(via="A"))
    assert "non è un punto" in board.import_file(post, INTERVENTIONS, file(text)).warnings[0]
    area, unplaced = interventions(post)
    assert distance(area.request.point, AMATRICE) < 1
    assert unplaced.request.point is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (collection(feature(via="A"), feature(via="B", feriti="x")), "Riga 2: in «Feriti»"),
        (collection(feature(via="A"), feature(via=["B"]), indent=1), "Riga 10: in «via»"),
        (collection(feature({"coordinates": ["a", "b"]})), "Riga 1: Coordinate"),
        (collection(feature({"coordinates": [True, None]})), "Riga 1: Coordinate"),
        (collection(feature({"coordinates": [13.2, float("nan")]})), "Riga 1: Coordinate"),
        (collection(feature(via="A"), crs={"name": "EPSG::32633"}), r"WGS 84 \(EPSG::32633"),
        (collection(feature(via="A"))[:-32], "incompleto"),
        (collection(feature(via="A"))[:-1], "incompleto"),
        (collection({"via": "A"}), "«properties»"),
        (collection(feature(via="@")).replace('"@"', "[" * 40 + "1" + "]" * 40), "32 livelli"),
        (collection(feature(via="@")).replace('"@"', "[" * 100_000), "32 livelli"),
        (collection(), "vuoto"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_geojson_is_refused_with_its_cause(post, file, text, cause):
    with pytest.raises(Refused, match=cause):
        board.import_file(post, INTERVENTIONS, file(text, "a.geojson"))


@pytest.mark.skipif(
    not REAL.exists() and os.environ.get("CI") != "true", reason="needs the real sample"
)
def test_the_campi_flegrei_checks_import_with_no_options(post):
    features = json.loads(REAL.read_text("utf-8"))["features"]
    distinct = list({json.dumps(each): each for each in features}.values())
    done = board.import_file(post, INTERVENTIONS, REAL)
    assert (done.imported, done.skipped) == (457, 1)
    assert done.warnings == ("13 comuni mancanti sono stati ricavati dalle coordinate.",)
    filled = Counter()
    in_order = sorted(interventions(post), key=lambda each: each.number)
    for source, taken in zip(distinct, in_order, strict=True):
        said, request = source["properties"], taken.request
        assert times.iso(taken.time) == said["Data_e_Ora"] + "+01:00"
        assert request.so115 == str(said["N_SCHEDA_INTERV_SO115"] or "")
        assert [request.point.lon, request.point.lat] == source["geometry"]["coordinates"]
        assert request.address.removesuffix(" 18") == (
            " ".join((said["Indirizzo_Località"] or "").split()).removesuffix(" 18")
        )
        assert (said["Civico"] or "") in request.address
        assert taken.outcome.text == (said["giudizio_complessivo_esteso"] or "")
        assert request.comune == (said["Comune"] or request.comune)
        filled[request.comune] += not said["Comune"]
    assert (filled.total(), filled[""]) == (13, 0)
    assert set(filled) <= {"Napoli", "Pozzuoli", "Bacoli", "Monte di Procida"}
    assert board.import_file(post, INTERVENTIONS, REAL).imported == 0
