"""`import readiness`, its export, and the `readiness` commands."""

import pytest
from openpyxl import load_workbook

from tests.readiness.modules import DOGS, SOCC, USAR, change, declare
from tests.reports.reading import text_of

CLEAN = f"""sigla,comando,prontezza,unità,equipaggio
{SOCC},TO,immediata,8,TO-1
{USAR},TO,potenziamento,,TO-1
MA.CIN-EMI-01,FC,non disponibile,,
"""
AS_SAVED = f"""Prontezza del turno B;;;;

Equipaggio;UNITA';Modulo;Comando;Livello di prontezza
TO-1;8,0;{SOCC};Comando di Torino;IMMEDIATA
;;;;
TO-1;-;{USAR};torino;12 ore
;;MA.CIN-EMI-01;Forlì-Cesena;No
;30;Totale;;
"""
ENGLISH = f"""Name\tModule\tProvince\tReadiness\tPeople\tCrew
{SOCC}\tMO.SOCC\tTO\timmediate\t8\tTO-1
{USAR}\tUSAR leggero\tTO\treinforcement\t20\tTO-1
MA.CIN-EMI-01\t\tFC\tunavailable\t\t
"""


def brought(campale, tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "in.csv").write_text(text, encoding)
    return campale("import", "readiness", tmp_path / "in.csv", **options)


def listed(campale, *fields, search=()):
    return [tuple(each[f] for f in fields) for each in campale("readiness", "list", *search)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(CLEAN, "utf-8"), (AS_SAVED, "cp1252"), (ENGLISH, "utf-16")],
    ids=["clean", "as-saved", "english"],
)
def test_a_table_is_read_however_it_was_saved_with_no_emergency(fresh, tmp_path, text, encoding):
    fresh("init", "--post", "Comando Torino", "--operator", "CR Verdi")
    assert brought(fresh, tmp_path, text, encoding)["imported"] == 3
    assert listed(fresh, "name", "comando", "level", "people", "crew") == [
        ("MA.CIN-EMI-01", "FC", "unavailable", 2, ""),
        (SOCC, "TO", "immediate", 8, "TO-1"),
        (USAR, "TO", "reinforcement", 20, "TO-1"),
    ]


def test_importing_again_updates_or_confirms_and_a_bad_file_changes_nothing(
    campale, post, tmp_path, clock
):
    brought(campale, tmp_path, CLEAN)
    events = post.events()
    assert brought(campale, tmp_path, CLEAN) == {"imported": 0, "skipped": 3, "warnings": []}
    head = "sigla,comando,prontezza\n"
    for rows, causes in (
        (
            f"{DOGS},RM,immediata\nA,Trento,no\n{SOCC},TO,forse\n,TO,no",
            ("3", "Trento", "forse", "5"),
        ),
        (f"{DOGS},RM,immediata\ncin laz 1,RM,no", ("Riga 3", "già alla riga 2")),
        (f"{DOGS},RM,immediata\nSquadra 1,RM,no", ("Riga 3", "tipo di modulo")),
    ):
        error = brought(campale, tmp_path, head + rows, status=1)["error"]
        assert all(cause in error for cause in causes), error
    assert "Sigla" in brought(campale, tmp_path, "comando,prontezza\nTO,no", status=1)["error"]
    assert post.events() == events

    post.readiness.send([SOCC], "Rieti")
    clock.advance(120)
    done = brought(campale, tmp_path, f"{head}{SOCC},TO,immediata\n{USAR},TO,immediata")
    assert (done["imported"], done["skipped"]) == (1, 1) and SOCC in done["warnings"][0]
    assert listed(campale, "level", "effective", "people", "told") == [
        ("unavailable", "unavailable", 2, "2026-03-12T08:00:00+01:00"),
        ("immediate", "unavailable", 8, "2026-03-12T10:00:00+01:00"),
        ("immediate", "unavailable", 20, "2026-03-12T10:00:00+01:00"),
    ]


def test_an_export_comes_back_whole_but_never_from_an_exercise(campale, post, tmp_path):
    declare(post, SOCC, crew="01", people=7, notes="=1+1", efficient=False, loaded=False)
    declare(post, "Nucleo «Alfa»", "Forlì", type="MA.CIN")
    cards = [each.card for each in post.readiness.all()]
    files = [tmp_path / f"out.{suffix}" for suffix in ("csv", "xlsx", "jsonl")]
    for file in files:
        campale("export", "readiness", "-o", file)
    cells = [cell for row in load_workbook(files[1]).active for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]
    post.emergencies.open("Prova", exercise=True)
    for file in files:
        post.readiness.remove(post.readiness.read().modules)
        campale("import", "readiness", file)
        assert [each.card for each in post.readiness.all()] == cards
    assert "prontezza delle esercitazioni" in campale.err
    change(post, SOCC, people=3)
    campale("export", "readiness", "-o", files[0])
    post.emergencies.close()
    assert "viene da un'esercitazione" in campale.refusal("import", "readiness", files[0])
    assert [each.card for each in post.readiness.all()] == cards


def test_the_commands_keep_and_print_the_board(campale, tmp_path):
    assert "--level" in campale.refusal("readiness", "set", SOCC, "--comando", "TO")
    for name, comando in ((SOCC, "TO"), (USAR, "Torino"), (DOGS, "RM")):
        new = ("--comando", comando, "--level", "immediata", "--crew", f"{name[-6:-3]} <b>")
        campale("readiness", "set", name, *new)
    held = campale("readiness", "set", DOGS, "--unmet", "3,5")
    assert (held["unmet"], held["effective"]) == (["efficient", "staffed"], "reinforcement")
    assert "da 1 a 7" in campale.refusal("readiness", "set", DOGS, "--unmet", "8")
    assert campale("readiness", "send", SOCC, "--to", "Rieti")[0]["sent"]["to"] == "Rieti"
    assert listed(campale, "crew_away_with", search=("--search", "torino usar")) == [([SOCC],)]
    assert listed(campale, "name", search=("--level", "12 ore")) == [(DOGS,)]
    assert campale("readiness", "on-duty", "piemonte", "310") == {"zone": "PIE", "people": 310}
    held = {each["type"]: each for each in campale("readiness", "holdings", "--region", "Piemonte")}
    assert held["MO.SOCC"] == {
        "type": "MO.SOCC",
        "assigned": 10,
        "listed": 1,
        "ready": 0,
        "missing": 9,
    }
    campale("readiness", "print", "--search", "Piemonte", "-o", tmp_path / "p.pdf")
    text = text_of((tmp_path / "p.pdf").read_bytes())
    shown = ("310 in servizio", "Inviato: Rieti", f"Equipaggio partito con {SOCC}", "PIE <b>")
    assert all(each in text for each in shown) and DOGS not in text
    assert campale("readiness", "back", SOCC)[0]["effective"] == "immediate"
    campale("readiness", "remove", SOCC, DOGS)
    assert [each["name"] for each in campale("readiness", "confirm", USAR)] == [USAR]
    assert "Torino  Immediata" in campale.run("readiness", "list").out
