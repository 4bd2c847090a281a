"""`handover`, `sheet` and `print`."""

from pathlib import Path

import pytest

from app.domain.posts import Signer
from app.post import Post
from tests.reports.reading import page_texts, text_of

HANDOVER = ("handover", "--from", "CS Bianchi", "--to", "CR Verdi")
SKETCH = Path(__file__).parents[2] / "resources" / "exercise" / "schizzo-zona-rossa.png"


def test_a_handover_seals_the_sheet_opens_the_next_and_backs_up_at_once(campale, post):
    campale("log", "add", "Prima")
    answer = campale(*HANDOVER, "--notes", "Gasolio scarso")
    assert campale.err == ""
    assert (answer["sheet"], answer["seal"]) == (1, post.sheets.find("1").seal)
    assert post.sheets.last_notes() == "Gasolio scarso"
    assert post.care.automatic_backups()[0].events == len(post.events())
    entry = campale("log", "add", "Dopo")
    assert (entry["sheet"], entry["author"]) == (2, "CR Verdi")


def test_a_handover_by_someone_else_than_the_room_lead_warns(campale):
    campale("handover", "--from", "CS Neri", "--to", "CR Verdi")
    assert "era CS Bianchi, non CS Neri" in campale.err


@pytest.mark.parametrize(
    ("with_pin", "options", "expected"),
    [
        ("CS Bianchi", ["--from-pin", "4321"], [(True, ""), (False, "")]),
        ("CR Verdi", ["--to-pin", "4321"], [(False, ""), (True, "")]),
        ("CS Bianchi", ["--override", "Scordato"], [(False, "Scordato"), (False, "")]),
        ("CR Verdi", ["--override", "Scordato"], [(False, ""), (False, "Scordato")]),
        ("CR Verdi", ["--to-pin", "4321", "--override", "Via"], [(False, "Via"), (True, "")]),
    ],
)
def test_a_pin_or_an_override_stands_beside_the_right_signature(
    campale, post, with_pin, options, expected
):
    post.operators.set_pin(Signer(with_pin), "4321")
    assert f"Serve il PIN di {with_pin}" in campale.refusal(*HANDOVER)
    campale(*HANDOVER, *options)
    [sheet] = post.sheets.printable([post.sheets.find("1")])
    assert [(each.pin, each.override) for each in sheet.form.signatures] == expected


def test_a_sheet_left_at_midnight_is_pointed_out_signed_and_registered(campale, clock):
    campale("function", "set", "Comando", "DV Neri")
    clock.set("2026-03-13T08:00")
    campale(*HANDOVER)
    assert "da firmare: 1." in campale.err
    assert "va firmato" in campale.refusal("sheet", "register", "1", "77")
    assert campale("sheet", "sign", "1", "--by", "IA Gialli")["state"] == "sealed"
    assert "Comando è DV Neri" in campale.err
    campale("sheet", "register", "1", "77/2026")
    assert [each["vigilia"] for each in campale("sheet", "list")] == ["77/2026", None]
    assert "Vigilia 77/2026" in campale.run("sheet", "list").out


def test_a_sheet_number_stays_an_integer_when_two_seats_sealed_it(campale, post, clock, tmp_path):
    campale("log", "add", "Su due fogli")
    other = campale.on(tmp_path / "other")
    other("restore", campale("backup", tmp_path / "copy")["file"])
    with Post(other.folder, clock=clock) as twin:
        twin.rename("PCA Amatrice", "P2")
        campale(*HANDOVER)
        other(*HANDOVER)
        post.take_in(twin.events())
    entry = campale("log", "list")[0]
    assert (entry["sheet"], entry["sheets"]) == (1, ["1/P1", "1/P2"])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], ["Gamma"]),
        (["--sheet", "1"], ["Alfa"]),
        (["--day", "ieri"], ["Alfa", "Beta"]),
        (["--all"], ["Alfa", "Beta", "Gamma"]),
        (["--chronological"], ["Alfa", "Beta", "Gamma"]),
        (["--chronological", "--day", "oggi"], ["Gamma"]),
        (["--blank"], []),
    ],
)
def test_print_writes_what_was_chosen(campale, clock, tmp_path, options, expected):
    campale("log", "add", "Alfa")
    campale(*HANDOVER)
    campale("log", "add", "Beta")
    clock.set("2026-03-13T08:00")
    campale("log", "add", "Gamma")
    pdf = tmp_path / "diario.pdf"
    assert campale("print", *options, "-o", pdf) == {"pdf": str(pdf)}
    text = text_of(pdf.read_bytes())
    assert [word for word in ("Alfa", "Beta", "Gamma") if word in text] == expected


def test_images_are_appended_on_request(campale, tmp_path):
    campale("log", "add", "Schizzo", "--attach", SKETCH)
    pdf = tmp_path / "diario.pdf"
    campale("print", "-o", pdf)
    assert "IMMAGINI ALLEGATE" not in text_of(pdf.read_bytes())
    campale("print", "--images", "-o", pdf)
    assert "IMMAGINI ALLEGATE" in page_texts(pdf.read_bytes())[-1]


@pytest.mark.parametrize(("words", "name"), [(["print"], "a.pdf"), (["export", "log"], "a.csv")])
def test_a_file_that_cannot_be_replaced_is_saved_beside_it_and_says_so(
    campale, tmp_path, words, name
):
    (tmp_path / name).write_bytes(b"old")
    (tmp_path / name).chmod(0o444)
    [written] = map(Path, campale(*words, "-o", tmp_path / name).values())
    assert written.stem == "a (2)"
    assert f"salvato come {written.name}" in campale.err
    assert (tmp_path / name).read_bytes() == b"old" != written.read_bytes()


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["--sheet", "9"], 1, "non esiste"),
        (["--day", "31/02/2026"], 1, "non è un giorno"),
        (["--day", "0001-01-01"], 1, "non è un giorno"),
        (["--all", "--blank"], 2, "--all, --blank"),
        (["--sheet", "1", "--chronological"], 2, "non vanno insieme"),
    ],
)
def test_a_refused_printout_writes_no_file(campale, tmp_path, options, status, cause):
    assert cause in campale.refusal("print", *options, "-o", tmp_path / "a.pdf", status=status)
    assert not (tmp_path / "a.pdf").exists()
