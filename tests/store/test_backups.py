"""Backups, restore, copied folders and forks."""

import os
import shutil
import zipfile

import pytest

from app.domain.errors import CampaleError, Refused, StoreDamaged
from app.domain.log import Header
from app.domain.posts import Signer
from app.post import Post, Settings
from app.store import _state
from tests.post.seats import edit, hand_over, meet, texts, write


def places(*posts):
    """Each (log, sequence number), once for every distinct event that bears it."""
    headers = {Header.decode(event.header) for post in posts for event in post.events()}
    return [(header.log, header.seq) for header in headers]


def reuses_numbers(*posts):
    return len(places(*posts)) > len(set(places(*posts)))


def test_a_backup_of_an_open_store_brings_everything_to_a_new_laptop(busy, tmp_path, clock):
    busy.operators.set_pin(Signer("CS Bianchi"), "1234")
    busy.care.back_up(tmp_path / "copia.zip")
    with Post(tmp_path / "new", clock=clock) as new:
        outcome = new.care.restore(tmp_path / "copia.zip")
        assert (outcome.events, outcome.kept, outcome.problems) == (len(busy.events()), 0, ())
        assert (new.status(), new.diario.lines()) == (busy.status(), busy.diario.lines())
        assert not new.operators.has_pin("CS Bianchi")
        write(new, "Sul nuovo")
        write(busy, "Sul vecchio")
        assert not reuses_numbers(new, busy)


def test_the_comandos_procedures_come_back_but_undo_no_later_change(post, tmp_path, clock):
    folder = post.folder.procedures
    (folder / "cartella.txt").mkdir(parents=True)
    (folder / "Città.TXT").write_bytes(b"Titolo: Nostra")
    post.care.back_up(tmp_path / "copia.zip")
    with Post(tmp_path / "new", clock=clock) as new:
        new.care.restore(tmp_path / "copia.zip")
        [file] = new.folder.procedures.iterdir()
        assert (file.name, file.read_bytes()) == ("Città.TXT", b"Titolo: Nostra")
        file.unlink()
        new.care.restore(tmp_path / "copia.zip")
        assert not file.exists()


def test_keys_and_pins_stay_out_of_a_backup(busy, tmp_path):
    busy.operators.set_pin(Signer("CS Bianchi"), "1234")
    busy.care.back_up(tmp_path / "copia.zip")
    with zipfile.ZipFile(tmp_path / "copia.zip") as archive:
        names = [name.split("/")[0] for name in archive.namelist()]
        content = b"".join(archive.read(name) for name in archive.namelist())
    assert names == ["manifest.json", "campale.db", "attachments"]
    [key] = busy.folder.keys.iterdir()
    assert key.read_bytes() not in content and bytes.fromhex(key.read_text("utf-8")) not in content


def test_restoring_an_old_backup_keeps_later_entries_and_mends_attachments(busy, tmp_path):
    busy.care.back_up(tmp_path / "copia.zip")
    write(busy, "Dopo la copia")
    before = busy.diario.lines()
    shutil.rmtree(busy.folder.attachments)
    outcome = busy.care.restore(tmp_path / "copia.zip")
    assert (outcome.kept, outcome.problems, busy.diario.lines()) == (1, (), before)


def test_restoring_over_a_damaged_store_repairs_it(busy, tmp_path):
    busy.care.back_up(tmp_path / "copia.zip")
    write(busy, "Dopo la copia")
    before = busy.diario.lines()
    busy.close()
    busy.folder.database.write_bytes(b"rovinato" * 999)
    outcome = busy.care.restore(tmp_path / "copia.zip")
    assert (outcome.problems, busy.diario.lines()) == ((), before)
    assert (outcome.set_aside / "campale.db").read_bytes() == b"rovinato" * 999


def repacked(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {each: archive.read(each) for each in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for each, content in members.items():
            archive.writestr(each, change(content) if each == name else content)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "non esiste"),
        (lambda path: path.write_bytes(b""), "non è una copia"),
        (lambda path: path.write_bytes(path.read_bytes()[:-200]), "incompleta"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "non è una copia"),
        (lambda p: repacked(p, "campale.db", lambda c: c.replace(b"Roma", b"Rema")), "alterata"),
        (lambda p: repacked(p, "manifest.json", lambda c: b"[]"), "non è una copia"),
        (lambda p: repacked(p, "manifest.json", lambda c: b'{"format": 2}'), "più recente"),
    ],
)
def test_a_bad_backup_is_refused_and_changes_nothing(busy, tmp_path, spoil, cause):
    busy.care.back_up(tmp_path / "copia.zip")
    spoil(tmp_path / "copia.zip")
    with Post(tmp_path / "new") as new, pytest.raises(CampaleError, match=cause):
        new.care.restore(tmp_path / "copia.zip")
    assert not (tmp_path / "new").exists()


def test_a_backup_takes_the_place_of_nothing_that_it_should_not(post, tmp_path):
    causes = {
        post.folder.database: "fa parte dell'archivio",
        post.folder.root / "keys" / ".." / "events.mirror": "fa parte dell'archivio",
        tmp_path: "è una cartella",
        tmp_path / "assente" / "copia.zip": "non esiste",
    }
    if os.name == "posix":
        os.mkfifo(tmp_path / "pipe")
        causes[tmp_path / "pipe"] = "non è un file normale"
    for target, cause in causes.items():
        with pytest.raises(CampaleError, match=cause):
            post.care.back_up(target)
    assert post.care.verify().ok


def test_a_store_with_an_altered_event_makes_no_backup_that_could_not_be_restored(busy, tmp_path):
    edit(busy, "UPDATE events SET body = CAST(replace(body, 'Roma', 'Rema') AS BLOB)")
    with pytest.raises(StoreDamaged):
        busy.care.back_up(tmp_path / "copia.zip")
    assert not (tmp_path / "copia.zip").exists()


def test_an_automatic_backup_waits_for_news_and_for_a_quarter_of_an_hour(post, clock):
    def count(**options):
        assert post.care.back_up_automatically(**options) == []
        return len(post.care.automatic_backups())

    assert count() == 1
    write(post, "Presto")
    assert (count(), count(at_once=True)) == (1, 2)
    clock.advance(15)
    assert count() == 2
    write(post, "Tardi")
    assert count() == 3


def test_rotation_keeps_the_latest_eight_and_one_for_each_of_fourteen_days(post, clock, tmp_path):
    stick = tmp_path / "stick"
    stick.mkdir()
    strangers = [stick / "foto.zip", stick / "campale-00000000-20200101T000000Z-1.zip"]
    for file in strangers:
        file.touch()
    post.save_settings(Settings(second_backup_folder=str(stick)))
    moments = [f"2026-04-{day:02}T{hour}:00" for day in range(1, 17) for hour in (10, 20)]
    for moment in moments:
        clock.set(moment)
        write(post, moment)
        assert post.care.back_up_automatically() == []
    expected = []
    for moment in sorted({*moments[-8:], *moments[1::2][-14:]}, reverse=True):
        clock.set(moment)
        expected += [(clock.now, "backups"), (clock.now, "stick")]
    assert [(b.time, b.path.parent.name) for b in post.care.automatic_backups()] == expected
    assert all(file.exists() for file in strangers)


def test_the_second_folder_is_missed_aloud_and_alone_restores_everything(busy, tmp_path, clock):
    stick = tmp_path / "stick"
    busy.save_settings(Settings(second_backup_folder=str(stick)))
    [problem] = busy.care.back_up_automatically()
    assert "collega il supporto" in problem and not stick.exists()
    stick.mkdir()
    assert busy.care.back_up_automatically() == []
    with Post(tmp_path / "new", clock=clock) as new:
        assert new.care.restore(next(stick.glob("*.zip"))).problems == ()
        assert new.diario.lines() == busy.diario.lines()


def test_recovery_passes_over_a_backup_that_does_not_read(post):
    for text in ("Prima", "Seconda"):
        write(post, text)
        post.care.back_up_automatically(at_once=True)
    latest, earlier = post.care.automatic_backups()
    latest.path.write_bytes(b"rovinata")
    assert post.care.recover().backup == earlier.path
    assert texts(post) == ["Prima", "Seconda"]


def test_a_copied_folder_never_reuses_sequence_numbers(post, tmp_path, clock):
    post.close()
    with Post(shutil.copytree(post.folder.root, tmp_path / "copy"), clock=clock) as copy:
        write(post, "Originale")
        write(copy, "Copia")
        meet(post, copy)
        assert not reuses_numbers(post, copy)
        assert texts(post) == texts(copy) == ["Originale", "Copia"]


@pytest.mark.skipif(os.name != "posix", reason="Windows keeps no time of a file's last change")
@pytest.mark.parametrize("how", ["every file in place", "only the files that differ"])
def test_a_folder_put_back_over_itself_never_reuses_sequence_numbers(post, tmp_path, how):
    post.close()
    old = shutil.copytree(post.folder.root, tmp_path / "old")
    write(post, "Già consegnata altrove")
    delivered = post.events()
    post.close()
    if how == "every file in place":
        shutil.copytree(old, post.folder.root, dirs_exist_ok=True)
    else:
        for file in (post.folder.database, post.folder.mirror):
            (old / file.name).replace(file)
    write(post, "Dopo")
    post.take_in(delivered)
    assert len(texts(post)) == 2 and not reuses_numbers(post)


def test_a_database_that_went_back_in_time_is_noticed_and_catches_up(post):
    post.close()
    old = post.folder.database.read_bytes()
    write(post, "Prima")
    hand_over(post, "CR Verdi")
    post.close()
    post.folder.database.write_bytes(old)
    assert "mancano le ultime registrazioni" in post.log_warning()
    assert not post.care.verify().ok
    line = post.diario.line(write(post, "Dopo"))
    assert (texts(post), line.entry.author, line.sheets) == (["Prima", "Dopo"], "CR Verdi", ("2",))
    checked = post.care.verify()
    assert checked.ok and "tornato indietro" in checked.warnings[0]
    assert not reuses_numbers(post) and post.log_warning() is None


def test_both_branches_of_a_fork_survive_and_the_operator_is_told(post, tmp_path, monkeypatch):
    # An image of the whole disk, which nothing in the folder can tell from the original.
    monkeypatch.setattr(_state, "origin_of", lambda folder, seat: "the same")
    write(post, "Tronco")
    post.close()
    with Post(shutil.copytree(post.folder.root, tmp_path / "image"), clock=post.now) as image:
        write(post, "Ramo A")
        write(image, "Ramo B")
        image.care.back_up(tmp_path / "image.zip")
        assert "due rami" in post.care.restore(tmp_path / "image.zip").warnings[0]
        meet(post, image)
        for seat in (post, image):
            assert sorted(texts(seat)) == ["Ramo A", "Ramo B", "Tronco"]
            assert "due rami" in seat.log_warning() and seat.care.verify().ok
            write(seat, f"Dopo, in {seat.folder.root.name}")
        assert len(places(post, image)) == len(set(places(post, image))) + 1
    post.care.recover()
    assert len(texts(post)) == 4


def test_a_seat_that_is_not_set_up_has_nothing_to_back_up(tmp_path):
    with Post(tmp_path / "new") as new, pytest.raises(Refused, match="non è ancora configurata"):
        new.care.back_up(tmp_path / "copia.zip")
