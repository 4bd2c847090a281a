"""Each part of the laptop passes when it is sound, and fails when it is really broken."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from msgspec.structs import replace

from app.checkup import weekly
from app.domain.entries import NewEntry
from app.domain.errors import Cancelled
from app.post import Post
from app.reports import _writer
from app.reports._pdfium import Document
from app.store import _keys
from tests.post.seats import set_up, write


def statuses(answer):
    return {each["name"]: each["status"] for each in answer["checks"]}


def with_second_folder(post, folder):
    folder.mkdir()
    post.save_settings(replace(post.settings(), second_backup_folder=str(folder)))
    return folder


def spoil(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 0xFF
    file.write_bytes(content)


def leave_free(monkeypatch, megabytes):
    usage = shutil.disk_usage(".")._replace(free=megabytes * 2**20)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)


def test_before_set_up_it_tries_what_there_is_and_makes_no_store(fresh, clock):
    found = statuses(fresh("selftest"))
    assert [found[each] for each in ("store", "backup", "radio", "server")] == ["skipped"] * 4
    assert [found[each] for each in ("disk", "clock", "test-page")] == ["passed"] * 3
    assert fresh("status")["post"] is None
    clock.set("2001-01-01T00:00")
    assert statuses(fresh("selftest", status=1))["clock"] == "failed"


def test_the_outcome_goes_to_the_script_the_diario_and_a_report(campale, post, tmp_path):
    assert "lamps" in campale.refusal("selftest", "--fine", "lampade")
    assert "Descrivi il guasto" in campale.refusal("selftest", "--faulty", "ups")
    assert "due esiti" in campale.refusal("selftest", "--fine", "ups", "--absent", "UPS")
    assert post.health.last_checkup() is None

    pdf = tmp_path / "collaudo.pdf"
    ticks = ["--fine", "wifi", "--absent", "switchboard", "--faulty", "ups=<b>dura</b> = 2 minuti"]
    answer = campale("selftest", *ticks, "-o", pdf, status=1)
    assert not answer["ok"] and all(each["ok"] for each in answer["checks"])
    assert [statuses(answer)[each] for each in ("store", "backup")] == ["passed"] * 2
    line = post.diario.lines()[-1].entry.text
    assert "CON GUASTI" in line and "(UPS) (<b>dura</b> = 2 minuti)" in line
    with Document(pdf.read_bytes()) as document:
        text = " ".join(document.text(page) for page in range(document.pages))
    for words in ("12/03/2026 08:00", "CS Bianchi", "Firma", "GUASTO", "<b>dura</b>", "integro"):
        assert words in text

    post.emergencies.close()
    count = len(post.events())
    assert "Nessun guasto." in campale.run("selftest").out
    assert post.health.last_checkup().ok and len(post.events()) == count


def test_an_altered_or_ruined_store_fails_and_its_backup_is_still_read(post, tried, campale):
    write(post, "Tre dispersi")
    post.care.back_up_automatically(at_once=True)
    with closing(sqlite3.connect(post.folder.database)) as database, database:
        for (name,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type='trigger'"
        ).fetchall():
            database.execute(f"DROP TRIGGER {name}")
        database.execute("UPDATE events SET body = x'7b7d' WHERE n = (SELECT max(n) FROM events)")
    assert tried(post)["store"].verdict == "failed"
    post.close()
    post.folder.database.write_bytes(b"not a database" * 1000)
    found = statuses(campale("selftest", status=1))
    assert (found["store"], found["backup"], found["test-page"]) == ("failed", "passed", "passed")
    assert "non è stato registrato" in campale.err


def test_backups_are_read_back_from_both_folders(post, tried, tmp_path):
    stick = with_second_folder(post, tmp_path / "stick")
    photo = post.diario.attach_bytes("foto.txt", b"una foto")
    post.diario.record(NewEntry("Crollo", attachments=(photo,)))
    found = tried(post)
    assert found["backup"].verdict == "passed"
    # A folder on the same disk reads back, and is no protection.
    assert (
        found["second-backup"].verdict == "warning" and "riletta" in found["second-backup"].detail
    )

    spoil(next(post.folder.backups.glob("*.zip")))
    spoil(stick / "attachments" / photo.sha256)
    write(post, "Una copia nuova non nasconde quella rovinata")
    found = tried(post)
    assert (found["backup"].verdict, found["second-backup"].verdict) == ("failed", "failed")
    assert "non si rilegge" in found["backup"].detail
    assert "allegato" in found["second-backup"].detail

    shutil.rmtree(stick)
    found = tried(post)
    assert (found["backup"].verdict, found["second-backup"].verdict) == ("passed", "failed")
    assert "collega il supporto" in found["second-backup"].detail


def test_a_disk_that_takes_no_file_fails(post, tried):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**19, before[1]))
    try:
        found = tried(post)["disk"]
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert found.verdict == "failed" and "pieno" in found.detail
    assert not list(post.folder.root.glob("*.part"))


def test_low_disk_is_warned_of_before_it_is_full(campale, post, tried, monkeypatch):
    leave_free(monkeypatch, 300)
    campale("log", "add", "Si scrive ancora")
    assert "restano 300 MB" in campale.err
    assert tried(post)["disk"].verdict == "warning"
    leave_free(monkeypatch, 20)
    assert tried(post)["disk"].verdict == "failed"


def test_commands_warn_of_backups_that_have_long_been_missed(campale, post, clock, tmp_path):
    stick = with_second_folder(post, tmp_path / "stick")
    stick.rmdir()
    post.folder.backups.write_text("in the way")
    campale("log", "add", "Prima")
    assert "nessuna copia" not in campale.err and "non riceve" not in campale.err
    clock.advance(25 * 60)
    campale("log", "add", "Seconda")
    assert "dal 12/03/2026 08:00 non è in nessuna copia" in campale.err
    assert "non riceve copie dal 12/03/2026 08:00" in campale.err
    stick.mkdir()
    post.folder.backups.unlink()
    campale("log", "add", "Terza")
    assert campale.err == ""


def test_a_clock_behind_the_log_and_a_page_that_comes_out_blank_fail(
    post, tried, clock, monkeypatch
):
    clock.advance(-60)
    monkeypatch.setattr(_writer.Writer, "draw", lambda writer, page: writer._canvas.showPage())
    found = tried(post)
    assert (found["clock"].verdict, found["test-page"].verdict) == ("failed", "failed")
    assert "non mostra" in found["test-page"].detail


def test_the_keyring_is_probed_and_the_check_never_costs_the_key(
    wallet, tmp_path, clock, tried, fresh, monkeypatch
):
    def delete(service, name):
        wallet._open().pop(name, None)

    with set_up(fresh.folder, clock) as post:
        monkeypatch.setattr(wallet, "delete_password", delete)
        assert tried(post)["keyring"].verdict == "passed" and len(wallet.secrets) == 1
        monkeypatch.setattr(wallet, "delete_password", lambda service, name: None)
        assert "non cancella" in tried(post)["keyring"].detail
        count = len(post.events())
    monkeypatch.setattr(_keys, "_KEYRING_PATIENCE", 0.1)
    for wallet.trouble in ("keeps nothing", "locked", "asks for a password"):
        assert statuses(fresh("selftest", status=1))["keyring"] == "failed"
    with Post(fresh.folder) as post:
        assert len(post.events()) == count and not post.folder.keys.exists()
    fresh("log", "add", "Il diario non si ferma")
    assert "sbloccalo e riapri Campale" in fresh.err


def test_a_bug_in_one_trial_spares_the_rest_and_stopping_records_nothing(post, tried, monkeypatch):
    def stop(done, total):
        if done:
            raise Cancelled("stop")

    with pytest.raises(Cancelled):
        weekly.run(post, stop)
    assert post.health.last_checkup() is None
    monkeypatch.setattr(post.care, "verify", lambda progress: 1 / 0)
    found = tried(post)
    assert (found["store"].verdict, found["backup"].verdict) == ("failed", "passed")
