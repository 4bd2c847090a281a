"""The board from a script. Every name and number is invented."""

import json

import pytest

from tests.reports.reading import text_of

SQUAD_KEYS = "name module status radio people last_contact overdue lat lon"
INTERVENTION_KEYS = "number so115_number codem type status time address comune lat lon"


def values(found, keys):
    return [found[key] for key in keys.split()]


def test_a_squad_is_sent_goes_quiet_and_returns(campale, clock):
    campale("squad", "add", "APS 1", "--module", "mo socc", "--radio", "0712", "--people", "5")
    taken = campale(
        "intervention", "add", "--type", "verifica", "--address", "Via Roma 1",
        "--point", "13.293 42.629", "--caller", "Ada Verdi",
    )  # fmt: skip
    assert "invertite" in campale.err
    assert values(taken, INTERVENTION_KEYS) == [
        "P1-0001", None, "TRLAZRI12032026", "Verifica", "waiting", "2026-03-12T08:00:00+01:00",
        "Via Roma 1", "Amatrice", 42.629, 13.293,
    ]  # fmt: skip
    assert "Ada" not in json.dumps(taken)
    assert campale("intervention", "assign", "p1-1", "aps1")["squads"] == ["APS 1"]
    assert campale("squad", "status", "aps1", "en-route", "--eta", "15")["eta"][11:16] == "08:15"
    clock.advance(20)
    assert "ARRIVO MANCATO" in campale.run("squad", "list").out
    campale("squad", "status", "APS 1", "sul", "posto", "--at", "0810")
    assert campale("squad", "list", "--overdue") == []
    clock.advance(20)
    [quiet] = campale("squad", "list", "--overdue")
    assert values(quiet, SQUAD_KEYS) == [
        "APS 1", "MO.SOCC", "on-scene", "0712", 5, "2026-03-12T08:10:00+01:00", True,
        42.629, 13.293,
    ]  # fmt: skip
    assert not campale("squad", "ack", "APS 1", "--note", "In galleria")["overdue"]
    assert (
        campale("squad", "report", "APS 1", "aggiornamento", "Ok")["last_contact"][11:16] == "08:40"
    )
    assert campale("squad", "status", "APS 1", "in rientro")["lat"] is None
    assert "da chiudere" in campale.run("intervention", "list", "--open").out
    campale("intervention", "conclude", "P1-1", "--rescued", "2")
    done = campale("intervention", "conclude", "P1-1", "--outcome", "Agibile")
    assert (done["status"], *values(done["outcome"], "text rescued")) == ("concluded", "Agibile", 2)
    assert len(campale("intervention", "list", "--no-so115", "--no-report")) == 1
    assert campale("intervention", "so115", "P1-1", "0099")["so115_number"] == "0099"
    assert campale("intervention", "list", "--no-so115") == []
    assert campale("intervention", "state", "P1-1", "in attesa")["status"] == "waiting"
    assert campale("verify")["ok"]


def test_a_roll_call_names_who_has_not_answered(campale):
    assert "--start" in campale.refusal("squad", "roll-call")
    campale("squad", "add", "APS 1")
    campale("squad", "add", "APS 2")
    campale.clock.advance()
    campale("squad", "roll-call", "--start")
    campale("squad", "report", "APS 1", "contact")
    assert campale("squad", "roll-call", "--close")["unanswered"] == ["APS 2"]


def test_phase_and_presence_decide_who_is_due_for_relief(campale, clock):
    card = campale("squad", "add", "APS 1", "--member", "Ada Rossi | CS", "--vehicle", "APS|VF 1")
    assert card["crew"] == [{"name": "Ada Rossi", "rank": "CS", "skills": ""}]
    assert campale("squad", "add", "APS 2", "--expected")["presence"] == "expected"
    clock.advance(6 * 24 * 60)
    assert [each["name"] for each in campale("squad", "list", "--relief")] == ["APS 1"]
    assert campale("squad", "phase", "3") == {"phase": 3, "hours": 12, "days": 14}
    assert campale("squad", "list", "--relief") == []
    assert campale("squad", "presence", "APS 1", "moved", "--to", "PCA 2")["presence"] == "moved"
    campale("squad", "interval", "45")
    assert campale("squad", "interval") == {"minutes": 45}


def test_a_person_is_listed_found_and_erased(campale, post):
    campale("intervention", "add", "--address", "Via Roma 1", "--caller", "Ugo Neri")
    number = campale("person", "add", "Ada Verdi", "--intervention", "p1-1")["number"]
    campale("person", "state", number, "salvata", "--destination", "Rieti")
    [found] = campale("person", "list", "--search", "verdi", "--state", "rescued")
    assert values(found, "intervention destination") == ["P1-0001", "Rieti"]
    assert campale("person", "list", "--state", "missing") == []
    assert campale("person", "erase", number, "--reason", "Su richiesta")["erased"]
    post.close()
    campale("recover")
    assert any(post.folder.set_aside.iterdir())
    arguments = ("--caller", "--purge", "--reason", "Su richiesta")
    assert campale("person", "erase", "P1-1", *arguments)["erased"]
    assert not any(post.folder.set_aside.iterdir())
    assert not {"Verdi", "Neri"} & set(repr(post.board.read()).replace("'", " ").split())


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["squad", "status", "APS 9", "available"], 1, "Nessuna squadra"),
        (["squad", "status", "APS 1", "boh"], 2, "out-of-service"),
        (["squad", "status", "APS 1", "on-scene", "--at", "2027-01-01T10:00"], 1, "futuro"),
        (["squad", "add", " "], 1, "nome"),
        (["squad", "phase", "4"], 1, "1, 2 o 3"),
        (["intervention", "add", "--type", "Verifica"], 1, "il luogo o la descrizione"),
        (["intervention", "add", "--point", "qui"], 1, "Coordinate"),
        (["intervention", "conclude", "P1-7"], 1, "Nessun intervento"),
        (["import", "squads", "a.csv", "--map", "nome"], 2, "COLONNA=CAMPO"),
        (["print", "--forces", "--all", "-o", "a.pdf"], 2, "non vanno insieme"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(campale, words, status, cause):
    campale("squad", "add", "APS 1")
    before = campale("log", "list")
    assert cause in campale.refusal(*words, status=status)
    assert campale("log", "list") == before


def test_with_no_emergency_a_list_is_refused_and_not_empty(fresh):
    fresh("init", "--post", "PCA", "--operator", "CS Bianchi")
    for group in ("squad", "intervention", "person"):
        assert "emergenza" in fresh.refusal(group, "list")


def test_a_dry_run_shows_the_columns_and_map_changes_them(campale, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Chi;Nome;Unità\nAPS 1;Ada Rossi;cinque\n", "utf-8")
    tried = campale("import", "squads", path, "--dry-run", status=1)
    assert tried["columns"] == {"Chi": "", "Nome": "name", "Unità": "people"}
    assert tried["problems"][0].startswith("Riga 2:")
    assert "non ha la colonna" in campale.refusal("import", "squads", path, "--map", "Che=name")
    choices = ["--map", "chi=squadra", "--map", "2=leader", "--map", "Unità="]
    assert campale("import", "squads", path, *choices, "--dry-run")["good"] == 1
    assert campale("squad", "list") == []
    assert values(campale("import", "squads", path, *choices), "imported skipped") == [1, 0]
    assert values(campale("squad", "list")[0], "name leader") == ["APS 1", "Ada Rossi"]


def test_exports_are_written_and_read_back(campale, clock, tmp_path):
    campale("squad", "add", "APS 1", "--leader", "Ada Rossi")
    campale("intervention", "add", "--address", "Via Roma 1", "--caller", "Ugo Neri")
    clock.advance(60)
    for kind, name in (("squads", "a.xlsx"), ("interventions", "a.geojson")):
        file = campale("export", kind, "-o", tmp_path / name)["file"]
        assert campale("import", kind, file) == {"imported": 0, "skipped": 1, "warnings": []}
    assert "Neri" not in (tmp_path / "a.geojson").read_text("utf-8")
    campale("export", "interventions", "--personal", "-o", tmp_path / "a.geojson")
    assert "Neri" in (tmp_path / "a.geojson").read_text("utf-8")
    campale("export", "presence", "-o", tmp_path / "ore.csv")
    assert "Ada Rossi;;1;giorno;12/03/2026;1;1,0" in (tmp_path / "ore.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "shown", "hidden"),
    [
        (["--forces"], "APS 1", "Via Po 2"),
        (["--people", "--personal"], "Verdi", "Neri"),
        (["--interventions"], "Via Po 2", "Neri"),
        (["--intervention", "p1-1", "--personal"], "Neri", "Via Po 2"),
    ],
)
def test_the_board_is_printed(campale, tmp_path, words, shown, hidden):
    campale("squad", "add", "APS 1")
    campale("intervention", "add", "--address", "Via Roma 1", "--caller", "Ugo Neri")
    campale("intervention", "add", "--address", "Via Po 2")
    campale("person", "add", "Ada Verdi")
    campale("print", *words, "-o", tmp_path / "a.pdf")
    text = text_of((tmp_path / "a.pdf").read_bytes())
    assert (shown in text, hidden in text) == (True, False)
