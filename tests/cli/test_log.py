"""`log`, `import log` and `export log`."""

import pytest

AWKWARD = '<b>Čeh & Ελένη</b> =1+1 "Юрий" l\'unità {0} %s ~ *'


def test_an_entry_is_answered_and_listed_with_the_documented_keys(campale):
    entry = campale(
        "log", "add", AWKWARD, "--function", "logistica", "--source", "APS 1", "--at", "0745"
    )
    expected = {
        "time": "2026-03-12T07:45:00+01:00",
        "recorded": "2026-03-12T08:00:00+01:00",
        "function": "Logistica",
        "source": "APS 1",
        "text": AWKWARD,
        "author": "CS Bianchi",
        "post": "PCA Amatrice",
        "sheet": 1,
        "sheets": ["1"],
        "corrects": None,
    }
    assert entry.items() >= expected.items()
    assert campale.err == ""
    assert campale("log", "list") == [entry]


def test_the_optional_fields_and_attachments_are_recorded(campale, post, tmp_path):
    for name in ("a.txt", "b.txt"):
        (tmp_path / name).write_text(name, "utf-8")
    options = ["--decided-by", "DV Neri", "--to", "DOA", "--notes", "A voce", "--follow-up"]
    files = ["--attach", tmp_path / "a.txt", "--attach", tmp_path / "b.txt"]
    entry = post.diario.line(campale("log", "add", "Chiudere", *options, *files)["id"]).entry
    assert (entry.kind, entry.decided_by, entry.addressee) == ("decision", "DV Neri", "DOA")
    assert (entry.notes, entry.follow_up) == ("A voce", True)
    assert [post.diario.attachment_bytes(each) for each in entry.attachments] == [
        b"a.txt",
        b"b.txt",
    ]


@pytest.mark.parametrize("kind", ["participants", "Partecipanti"])
def test_a_kind_is_named_in_either_language(campale, kind):
    assert campale("log", "add", "Briefing", "--kind", kind)["kind"] == "participants"


@pytest.mark.parametrize("words", [["-3 gradi"], ["- primo"], ["-- fine --"], ["--", "--json"]])
def test_text_may_begin_with_a_dash(campale, words):
    assert campale.run("log", "add", *words).status == 0
    assert campale.texts() == words[-1:]


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["  "], 1, "vuoto"),
        (["x" * 100_001], 1, "massimo"),
        (["Testo", "--at", "2560"], 1, "2560"),
        (["Testo", "--at", ""], 1, "non è un orario"),
        (["Testo", "--attach", "assente.png"], 1, "assente.png"),
        (["Testo", "--attach", "."], 1, "cartella"),
        (["Testo", "--kind", "altro"], 2, "decision"),
        (["--sorce"], 2, "--source"),
        (["due", "parole"], 2, "virgolette"),
    ],
)
def test_a_bad_entry_is_refused_by_its_cause_and_leaves_nothing(campale, words, status, cause):
    assert cause in campale.refusal("log", "add", *words, status=status)
    assert campale("log", "list") == []


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        (["--function", "Logistca"], "Aggiunta la funzione «Logistca»"),
        (["--at", "2026-03-12T09:00"], "12/03/2026 09:00, è nel futuro"),
        (["--kind", "decision"], "--decided-by"),
    ],
)
def test_a_doubtful_entry_is_recorded_with_a_warning(campale, options, warning):
    campale("log", "add", "Testo", *options)
    assert warning in campale.err
    assert campale.texts() == ["Testo"]


def test_a_clock_set_back_warns_and_does_not_stop_the_logbook(campale, clock):
    clock.advance(-120)
    campale("log", "add", "Testo")
    assert "orologio" in campale.err


def test_a_correction_keeps_the_original_and_every_field_it_does_not_name(campale, clock):
    old = campale("log", "add", "Civico 16", "--source", "APS 1", "--to", "DOA", "--follow-up")
    clock.advance(30)
    new = campale(
        "log", "correct", old["id"][:8], "Civico 60", "--reason", "Udito male", "--to", ""
    )
    assert (new["corrects"], new["reason"], new["addressee"]) == (old["id"], "Udito male", "")
    assert (new["time"], new["source"], new["follow_up"]) == (old["time"], "APS 1", True)
    assert campale.texts() == ["Civico 16", "Civico 60"]
    assert f"[RETTIFICATA dalla voce {new['id'][:12]}]" in campale.run("log", "list").out
    assert new["id"][:12] in campale.refusal("log", "correct", old["id"], "X", "--reason", "Y")


def test_a_struck_entry_stays_listed_and_says_so(campale):
    old = campale("log", "add", "Falso allarme")
    assert campale("log", "strike", old["id"], "--reason", "Altro comune")["strike"]
    assert campale("log", "list")[0]["struck_out"]
    listed = campale.run("log", "list").out
    assert "ANNULLATA" in listed
    assert "Altro comune" in listed


def test_a_follow_up_is_marked_and_cleared(campale):
    id = campale("log", "add", "Richiamare")["id"]
    campale("log", "follow", id)
    assert campale.texts("--follow-up") == ["Richiamare"]
    campale("log", "follow", id, "--done")
    assert campale.texts("--follow-up") == []


def test_the_list_is_oldest_first_and_can_be_narrowed(campale):
    campale("log", "add", "Viabilità chiusa", "--at", "0700")
    campale("log", "add", "Gasolio", "--at", "0600", "--function", "Logistica")
    campale("log", "add", "Scossa", "--at", "ieri 23:00", "--kind", "event")
    assert campale.texts("--all-posts") == ["Scossa", "Gasolio", "Viabilità chiusa"]
    assert campale.texts("--last", "2") == ["Gasolio", "Viabilità chiusa"]
    assert campale.texts("--last", "0") == []
    assert campale.texts("--search", "VIABILITA") == ["Viabilità chiusa"]
    assert campale.texts("--search", '"gasolio*') == ["Gasolio"]
    assert campale.texts("--function", "logistics") == ["Gasolio"]
    assert campale.texts("--kind", "event") == ["Scossa"]
    for day in ("ieri", "11/3/2026", "2026-03-11"):
        assert campale.texts("--day", day) == ["Scossa"]
    assert "Logistica" in campale.refusal("log", "list", "--function", "Logistca")


@pytest.mark.parametrize("extension", ["jsonl", "csv", "xlsx"])
def test_an_export_is_imported_elsewhere_once(campale, tmp_path, extension):
    campale("log", "add", AWKWARD)
    file = campale("export", "log", "-o", tmp_path / f"diario.{extension}")["file"]
    campale("emergency", "open", "--name", "Altra")
    assert campale("import", "log", file) == {"imported": 1, "skipped": 0, "warnings": []}
    assert campale("import", "log", file) == {"imported": 0, "skipped": 1, "warnings": []}
    assert campale.texts() == [AWKWARD]


def test_an_import_with_a_bad_row_names_it_and_adds_nothing(campale, tmp_path):
    file = tmp_path / "diario.csv"
    file.write_text("Data;Orario;Descrizione\n12/03/2026;07:00;Buona\n12/03/2026;25:60;Errata\n")
    assert "25:60" in campale.refusal("import", "log", file)
    assert campale.texts() == []
