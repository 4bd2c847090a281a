"""`verify`, `backup`, `restore` and `recover`."""

import pytest
from msgspec.structs import replace


@pytest.fixture
def sealed_pdf(campale, tmp_path):
    campale("log", "add", "Prima")
    campale("handover", "--from", "CS Bianchi", "--to", "CR Verdi")
    campale("print", "--all", "-o", tmp_path / "diario.pdf")
    return tmp_path / "diario.pdf"


def test_a_sound_store_verifies(campale, post):
    expected = {"ok": True, "problems": [], "events": len(post.events()), "warnings": []}
    assert campale("verify") == expected


def test_a_damaged_store_fails_to_verify_and_is_recovered_whole(campale, post):
    campale("log", "add", "Nella copia")
    campale("log", "add", "Dopo la copia")
    post.close()
    post.folder.database.write_bytes(b"not a database" * 500)
    verdict = campale("verify", status=1)
    assert not verdict["ok"]
    assert verdict["problems"][0] in campale.run("verify").out
    assert "danneggiat" in campale.refusal("log", "add", "Respinta")
    assert campale("recover")["set_aside"]
    assert campale.texts() == ["Nella copia", "Dopo la copia"]
    assert campale("verify")["ok"]


def test_writing_to_a_database_that_went_back_in_time_points_to_recover(campale, post):
    post.close()
    earlier = post.folder.database.read_bytes()
    campale("log", "add", "Persa")
    post.folder.database.write_bytes(earlier)
    campale("log", "add", "Nuova")
    assert "campale recover" in campale.err
    campale("recover")
    assert sorted(campale.texts()) == ["Nuova", "Persa"]


@pytest.mark.parametrize("words", [[], ["assente.pdf"], [__file__]])
def test_what_cannot_be_verified_is_not_ok(fresh, words):
    verdict = fresh("verify", *words, status=1)
    assert (verdict["ok"], len(verdict["problems"])) == (False, 1)


def test_a_pdf_verifies_on_a_laptop_with_no_store_which_does_not_know_the_device(
    campale, post, sealed_pdf, tmp_path
):
    stranger = campale.on(tmp_path / "stranger")
    here, there = campale("verify", sealed_pdf), stranger("verify", sealed_pdf)
    assert (here["ok"], here["known_device"]) == (True, True)
    assert (there["ok"], there["known_device"]) == (True, False)
    assert [each["seal"] for each in there["seals"]] == [post.sheets.find("1").seal]
    assert "non conosce" in stranger.run("verify", sealed_pdf).out
    assert not stranger.folder.exists()


def test_a_pdf_that_was_cut_short_is_not_ok(campale, sealed_pdf):
    sealed_pdf.write_bytes(sealed_pdf.read_bytes()[:-3000])
    verdict = campale("verify", sealed_pdf, status=1)
    assert (verdict["ok"], verdict["known_device"], verdict["seals"]) == (False, False, [])


def test_a_backup_sets_up_another_laptop_and_never_drops_later_entries(campale, tmp_path):
    campale("log", "add", "Prima")
    file = campale("backup", tmp_path / "copia")["file"]
    other = campale.on(tmp_path / "other")
    assert other("restore", file)["kept"] == 0
    assert other("log", "list") == campale("log", "list")
    campale("log", "add", "Dopo")
    assert campale("restore", file)["kept"] == 1
    assert campale.texts() == ["Prima", "Dopo"]


def test_a_failed_automatic_backup_warns_and_the_entry_stands(campale, post, tmp_path):
    post.save_settings(replace(post.settings(), second_backup_folder=str(tmp_path / "chiavetta")))
    campale("log", "add", "Testo")
    assert "chiavetta" in campale.err
    assert campale.texts() == ["Testo"]
