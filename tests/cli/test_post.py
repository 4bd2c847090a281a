"""`init`, `codem`, `emergency`, `function` and `operator`."""

import pytest

INIT = ("init", "--post", "PCA Norcia", "--operator", "Anna Rossi")


def test_init_sets_up_the_laptop_and_says_where_the_key_is_kept(fresh):
    answer = fresh(*INIT, "--seat", "p2")
    assert (answer["post"], answer["seat"], answer["operator"]) == (
        "PCA Norcia",
        "P2",
        "Anna Rossi",
    )
    assert "keyring" in fresh.err
    assert fresh(*INIT) == fresh("status") == answer
    assert fresh(*INIT, "--seat", "P3") == answer
    assert "già la postazione P2" in fresh.err
    assert "PCA Norcia" in fresh.refusal("init", "--post", "DOA Rieti", "--operator", "X")


def test_each_missing_step_is_named(fresh):
    assert "campale init" in fresh.refusal("log", "add", "Testo")
    assert not fresh.folder.exists()
    fresh(*INIT)
    assert "campale emergency open" in fresh.refusal("log", "add", "Testo")


@pytest.mark.parametrize(
    ("code", "level", "region", "province"),
    [
        ("ml tos gr 23122019", "provincial", "TOS", "GR"),
        ("MLTOS23122019", "regional", "TOS", None),
        ("MLCON0123122019", "national", None, None),
    ],
)
def test_a_codem_is_explained_with_no_set_up(fresh, code, level, region, province):
    expected = {"codem": code.replace(" ", "").upper(), "type": "ML", "date": "2019-12-23"}
    expected |= {"level": level, "region": region, "province": province, "warnings": []}
    assert fresh("codem", "check", code).items() >= expected.items()
    assert not fresh.folder.exists()


def test_an_unfamiliar_codem_warns_and_an_impossible_one_is_refused(campale):
    assert campale("codem", "check", "TRLAZMI12032026")["warnings"] == [
        "La provincia MI non è in Lazio."
    ]
    campale("emergency", "open", "TRLAZMI12032026", "--name", "Altra")
    assert "non è in Lazio" in campale.err
    assert "30/02/2026" in campale.refusal("codem", "check", "TRLAZRI30022026")


def test_opening_a_known_codem_joins_it_and_says_that_its_name_stays(campale):
    campale("log", "add", "Prima")
    campale("emergency", "open", "--name", "Prova", "--exercise")
    assert campale.texts() == []
    joined = campale("emergency", "open", "trlazri12032026", "--name", "Altro nome")
    assert "esisteva già" in campale.err
    assert joined["name"] == "Sisma Alta Valle del Tronto"
    assert campale.texts() == ["Prima"]


def test_an_emergency_is_chosen_by_codem_name_or_id_but_never_by_a_guess(campale):
    real = campale("status")["emergency"]["id"]
    assert campale("emergency", "open", "--name", "Senza codice")["codem"] is None
    assert campale("emergency", "use", "TRLAZRI12032026")["id"] == real
    drill = campale("emergency", "open", "TRLAZRI12032026", "--name", "Prova", "--exercise")["id"]
    assert "più di un'emergenza" in campale.refusal("emergency", "use", "TRLAZRI12032026")
    assert "non è un'emergenza" in campale.refusal("emergency", "use", "")
    assert campale("emergency", "use", real[:8])["id"] == real
    assert campale("emergency", "use", "prova")["id"] == drill
    assert [each["id"] for each in campale("emergency", "list") if each["current"]] == [drill]
    assert f"*  {drill[:8]}  ESERCITAZIONE" in campale.run("emergency", "list").out


def test_an_emergency_gets_its_codem_and_level_later(campale):
    assert campale("emergency", "open", "--name", "Piena", "--alert", "s1")["alert"] == "S1"
    changes = ["--codem", "ALTOSGR12032026", "--alert", "S2", "--level", "regionale"]
    found = campale("emergency", "set", *changes)
    assert (found["codem"], found["alert"], found["level"]) == ("ALTOSGR12032026", "S2", "regional")
    assert "--codem" in campale.refusal("emergency", "set", status=2)


def test_after_closure_an_entry_is_a_supplement_until_it_is_reopened(campale):
    assert campale("emergency", "close")["closed"]
    campale("log", "add", "Tardiva")
    assert "supplemento" in campale.err
    assert not campale("emergency", "reopen")["closed"]
    campale("log", "add", "Normale")
    assert campale.err == ""


def test_replacing_a_functions_lead_ends_the_sheet(campale):
    campale("function", "set", "Sanità", "Dott. Neri")
    assert "Aggiunta la funzione «Sanità»" in campale.err
    campale("log", "add", "Testo")
    campale("function", "set", "sanita", "Dott. Gialli")
    assert campale("function", "list")[-1] == {"name": "Sanità", "lead": "Dott. Gialli"}
    first = campale("sheet", "list")[0]
    assert (first["state"], first["ending"]) == ("waiting", "lead-change")


def test_an_operator_with_a_pin_needs_it_to_take_the_desk(campale):
    campale("operator", "add", "CR Verdi")
    assert campale("operator", "pin", "cr verdi", "--new", "4321")["has_pin"]
    assert "Serve il PIN" in campale.refusal("operator", "use", "CR Verdi")
    assert "non è corretto" in campale.refusal("operator", "use", "CR Verdi", "--pin", "1111")
    campale("operator", "use", "CR Verdi", "--pin", "4321")
    assert campale("log", "add", "Testo")["author"] == "CR Verdi"
    assert {"name": "CR Verdi", "has_pin": True, "current": True} in campale("operator", "list")


def test_a_pin_is_removed_only_on_purpose(campale):
    change = ("operator", "pin", "CS Bianchi", "--pin", "4321")
    campale(*change, "--new", "4321")
    for unclear in ([], ["--new", ""], ["--new", "5555", "--remove"]):
        assert "--remove" in campale.refusal(*change, *unclear, status=2)
    assert not campale(*change, "--remove")["has_pin"]


def test_rename_corrects_what_is_given_and_keeps_the_rest(fresh):
    fresh("init", "--post", "PCA Amatirce", "--operator", "CS Bianchi")
    assert fresh("rename", "--post", "PCA Amatrice")["seat"] == "P1"
    assert [fresh("rename", "--seat", "p7")[key] for key in ("post", "seat")] == [
        "PCA Amatrice",
        "P7",
    ]
