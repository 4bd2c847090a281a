"""Erased details leave every file, and never come back. Every name is invented."""

import base64
import json
import random
import shutil
import sqlite3
import zipfile
from contextlib import ExitStack, closing

import pytest
from msgspec.structs import replace

from app.domain.errors import Refused, StoreDamaged
from app.domain.interventions import Caller, Request
from app.domain.people import Details
from app.post import Post
from tests.post.seats import edit, foreign_event, meet, query, second_seat, write
from tests.store.children import child, run

NAME, OTHER = "Zebedeo Quagliarulo", "Ermenegilda Scognamiglio"


def holders(secret, *places):
    """The files that hold these bytes: as they are, in the mirror's base64, or inside a ZIP."""
    raw = secret if isinstance(secret, bytes) else secret.encode()
    forms = [raw, raw.lower()]
    forms += [base64.b64encode(bytes(shift) + raw)[4:-4] for shift in range(3)]
    found = []
    for path in (each for place in places for each in (place, *place.rglob("*")) if each.is_file()):
        content = read_leaving_open(path)
        if path.suffix == ".zip" and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                content += b"".join(archive.read(name) for name in archive.namelist())
        if any(form in content for form in forms):
            found.append(path.name)
    return sorted(found)


_opened = ExitStack()


def read_leaving_open(path):
    """Closing a file drops this process's POSIX locks on it, SQLite's included."""
    if not path.name.startswith("campale.db") or not path.with_name("campale.db-shm").exists():
        return path.read_bytes()
    # The WAL's index holds page numbers only, and Windows locks a part of it.
    return b"" if path.name.endswith("-shm") else _opened.enter_context(path.open("rb")).read()


@pytest.fixture(autouse=True)
def files_closed():
    with _opened:
        yield


def add(post, name=NAME, **more):
    return post.people.add(Details(name, **more)).value.id


def names(post):
    return sorted(person.details.name for person in post.board.read().people.values())


def assert_gone(post):
    assert holders(NAME, post.folder.root) == []
    assert NAME not in names(post)
    assert not any(line.placeholder for line in post.diario.lines())
    checked = post.care.verify()
    assert (checked.problems, checked.warnings) == ((), ())


def test_bodies_and_salts_leave_every_file_and_every_later_backup(post, tmp_path):
    person = add(post, notes=f"{NAME} " * 400)
    add(post, OTHER)
    post.people.edit(person, details=Details(NAME, age="80"))
    request = post.interventions.take(Request(description="Crollo"), Caller(NAME)).value
    salts = [event.salt for event in post.events() if NAME.encode() in event.body]
    assert {"campale.db-wal", "events.mirror"} <= {*holders(NAME, post.folder.root)}

    post.people.erase(person, "richiesta")
    post.interventions.erase_caller(request.id, "richiesta")
    assert_gone(post)
    post.care.back_up(tmp_path / "dopo.zip")
    for secret in (NAME, *salts):
        assert holders(secret, tmp_path) == []
    assert holders(OTHER, tmp_path) == ["campale.db", "dopo.zip", "events.mirror"]
    with Post(tmp_path / "new") as new:
        assert new.care.restore(tmp_path / "dopo.zip").problems == ()
        assert names(new) == ["", OTHER] and new.diario.lines() == post.diario.lines()


def test_no_page_keeps_a_stale_copy_however_many_are_erased_in_turn(post):
    chance, people = random.Random(3), {}
    for turn in range(90):
        name = f"Inventato{turn:03}Cognome"
        people[name] = add(post, name, notes=f"{name} " * chance.choice([0, 3, 40, 300]))
        if turn % 3 == 2:
            for name in chance.sample(sorted(people), 2):
                post.people.erase(people.pop(name), "prova")
                assert holders(name, post.folder.root) == []
    post.people.erase_all("fine")
    assert holders("Inventato0", post.folder.root) == [] and post.care.verify().ok


def test_an_erasure_by_another_process_reaches_this_ones_board_and_files(post):
    person = add(post)
    assert names(post) == [NAME]
    run("post.people.erase(sys.argv[2], 'richiesta')", post.folder.root, person)
    assert_gone(post)


DIE = """
from app.store import _database, _mirror, _store
owner = {"_mirror_from": _store.Store, "blank": _mirror.Mirror, "empty_wal": _database.Database}
def wait(*given):
    print("here")
    input()
setattr(owner[sys.argv[3]], sys.argv[3], wait)
post.people.erase(sys.argv[2], "richiesta")
"""


@pytest.mark.parametrize("step", ["_mirror_from", "blank", "empty_wal"])
def test_an_erasure_that_is_killed_half_way_is_reported_and_then_finished(post, step):
    person = add(post)
    with child(DIE, post.folder.root, person, step) as process:
        assert process.stdout.readline() == "here\n"
    checked = post.care.verify()
    assert checked.ok and "non è ancora completa" in checked.warnings[0]
    assert holders(NAME, post.folder.root)
    if step == "blank":
        write(post, "Dopo")
    else:
        assert post.care.back_up_automatically() == []
    assert_gone(post)


def test_a_long_reader_only_delays_the_emptying_of_the_wal(post, monkeypatch):
    monkeypatch.setattr("app.store._store._SECONDS_FOR_READERS", 0.01)
    person = add(post)
    with post._store.reading():
        post.people.erase(person, "richiesta")
        assert "non è ancora completa" in post.care.verify().warnings[0]
    write(post, "Dopo")
    assert_gone(post)


def test_a_torn_line_of_the_mirror_and_a_killed_repairs_files_go_too(post):
    person = add(post)
    whole = post.folder.mirror.read_bytes()
    post.folder.mirror.write_bytes(whole[:-80])
    (post.folder.root / "repair-events.mirror").write_bytes(whole)
    post.people.erase(person, "richiesta")
    assert_gone(post)


@pytest.mark.parametrize("trouble", ["none", "ruined", "no mirror", "rolled back"])
def test_an_older_backup_or_database_never_brings_them_back(post, tmp_path, trouble):
    person = add(post)
    post.care.back_up(tmp_path / "prima.zip")
    post.close()
    old = post.folder.database.read_bytes()
    post.people.erase(person, "richiesta")
    post.close()
    if trouble == "rolled back":
        post.folder.database.write_bytes(old)
        write(post, "Dopo")
    elif trouble == "ruined":
        post.folder.database.write_bytes(b"x" * 8192)
    elif trouble == "no mirror":
        post.folder.mirror.unlink()
    assert post.care.restore(tmp_path / "prima.zip").problems == ()
    assert holders(NAME, post.folder.root) == [] and names(post) == [""]
    assert post.care.recover().problems == ()
    assert holders(NAME, post.folder.root) == [] and names(post) == [""]
    assert not post.folder.set_aside_note.exists()


@pytest.mark.parametrize("way", ["take in", "restore", "repair"])
def test_details_written_by_a_seat_that_was_apart_are_erased_on_arrival(post, tmp_path, clock, way):
    person = add(post, "Da identificare")
    with second_seat(post, tmp_path / "p2", clock) as other:
        other.people.edit(person, details=Details(NAME))
        post.people.erase(person, "richiesta")
        other.care.back_up(tmp_path / "p2.zip")
        if way == "take in":
            post.take_in(other.events())
        else:
            if way == "repair":
                edit(post, "DELETE FROM facts")
            post.care.restore(tmp_path / "p2.zip")
            assert post.care.purge_backups() == []
        assert_gone(post)
        meet(post, other)
        assert_gone(other)


def test_any_order_of_arrival_erases_the_same_details(post, tmp_path, clock):
    person, _kept = add(post), add(post, OTHER)
    chance = random.Random(115)
    with ExitStack() as stack:
        eraser, apart, *seats = (
            stack.enter_context(second_seat(post, tmp_path / f"p{n}", clock, f"P{n}"))
            for n in range(2, 10)
        )
        late = add(eraser, NAME, age="9")
        apart.take_in(eraser.events())
        apart.people.edit(person, details=Details(NAME, age="80"))
        events = apart.events()
        eraser.people.erase(person, "richiesta")
        eraser.people.erase(late, "richiesta")
        events += eraser.events()
        for seat in seats:
            chance.shuffle(events)
            for event in events:
                seat.take_in([event])
                seat.board.read()
            assert_gone(seat)
            assert seat.board.read() == seats[0].board.read() and OTHER in names(seat)
            assert seat.diario.lines() == seats[0].diario.lines()


def test_a_blank_event_stays_out_of_the_log_until_its_erasure_or_a_whole_copy_arrives(
    post, tmp_path, clock
):
    with second_seat(post, tmp_path / "p2", clock) as other:
        person = add(post)
        *earlier, whole = post.events()
        other.take_in([*earlier, whole.blanked()])
        assert whole.id not in {event.id for event in other.events()}
        assert "senza contenuto" in other.care.verify().warnings[0]
        other.take_in([whole])
        assert names(other) == [NAME] and other.care.verify().warnings == ()
    with Post(tmp_path / "p3", clock=clock) as third:
        post.people.erase(person, "richiesta")
        for event in post.events():
            third.take_in([event])
        assert set(third.events()) == set(post.events()) and third.care.verify().ok


def erasure(scope, *events, subject="0" * 32):
    body = {"subject": subject, "reason": "", "by": "", "events": events}
    return foreign_event(scope, "details.erased", json.dumps(body).encode())


def test_an_erasure_blanks_no_entry_and_nothing_in_another_scope(post):
    add(post)
    details = post.events()[-1]
    entry = write(post, "Scomoda")
    subject = json.loads(details.body)["subject"]
    scope = post.emergencies.current().id
    post.take_in([erasure(scope, entry), erasure("1" * 32, details.id, subject=subject)])
    assert all(event.is_whole() for event in post.events()) and post.care.verify().ok
    with pytest.raises(Refused, match="alterati"):
        post.take_in([event.blanked() for event in post.events() if event.id == entry])

    for id in (entry, details.id):
        edit(post, f"UPDATE events SET salt = x'', body = x'', subject = NULL WHERE id = '{id}'")
        assert "nessuna cancellazione firmata" in post.care.verify().problems[0]
        with pytest.raises(StoreDamaged):
            post.care.back_up(post.folder.root.with_suffix(".zip"))
        assert post.care.recover().problems == ()
    assert names(post) == [NAME]


def test_details_put_back_behind_an_erasure_are_found_and_removed(post):
    person = add(post)
    old = post.events()[-1]
    post.people.erase(person, "richiesta")
    values = f"salt = x'{old.salt.hex()}', body = x'{old.body.hex()}'"
    edit(post, f"UPDATE events SET {values} WHERE id = '{old.id}'")
    assert "ha ancora dati cancellati" in post.care.verify().problems[0]
    assert post.care.recover().problems == () and post.care.purge_backups() == []
    assert_gone(post)


def test_details_in_a_later_versions_fields_are_erased_with_their_placeholder(post):
    person = add(post, "Da identificare")
    body = json.loads(post.events()[-1].body) | {"nickname": NAME}
    scope = post.emergencies.current().id
    post.take_in([foreign_event(scope, "person.details", json.dumps(body).encode())])
    assert any(line.placeholder for line in post.diario.lines())
    post.people.erase(person, "richiesta")
    assert_gone(post)


def test_the_database_lets_only_personal_events_be_blanked(post):
    add(post)
    blank = "UPDATE events SET salt = x'', body = x'', subject = NULL"
    with closing(sqlite3.connect(post.folder.database)) as connection:
        for statement in (
            f"{blank} WHERE subject IS NULL",
            f"{blank}, clock = 0 WHERE subject IS NOT NULL",
            "UPDATE events SET subject = 'x' WHERE subject IS NULL",
        ):
            with pytest.raises(sqlite3.IntegrityError, match="append-only"):
                connection.execute(statement)
    assert query(post, "SELECT count(subject) FROM events") == [(1,)]


def test_automatic_backups_that_hold_them_are_replaced_even_on_a_stick_that_was_out(post, tmp_path):
    stick, drawer = tmp_path / "stick", tmp_path / "drawer"
    stick.mkdir()
    post.save_settings(replace(post.settings(), second_backup_folder=str(stick)))
    post.care.back_up_automatically()
    innocent = {each.path for each in post.care.automatic_backups()}
    person = add(post)
    post.care.back_up_automatically(at_once=True)
    (stick / ".0123456789ab.part").write_text(NAME, "utf-8")
    stick.rename(drawer)

    post.people.erase(person, "richiesta")
    assert "non è raggiungibile" in post.care.back_up_automatically()[0]
    assert holders(NAME, post.folder.root) == [] and len(holders(NAME, drawer)) == 2
    drawer.rename(stick)
    assert post.care.back_up_automatically() == []
    assert holders(NAME, tmp_path) == []
    newest = {b.path for b in post.care.automatic_backups() if b.events == len(post.events())}
    assert {each.path for each in post.care.automatic_backups()} == innocent | newest
    assert len(newest) == 2


def test_a_backup_with_an_event_that_the_store_has_lost_is_named_and_not_deleted(post):
    lost = write(post, "Persa")
    person = add(post)
    post.care.back_up_automatically()
    [backup] = post.care.automatic_backups()
    edit(post, f"DELETE FROM events WHERE id = '{lost}'")
    post.people.erase(person, "richiesta")
    [problem] = post.care.back_up_automatically()
    assert str(backup.path) in problem
    assert post.care.restore(backup.path).problems == ()
    assert post.care.purge_backups() == []
    assert_gone(post)


def test_files_set_aside_are_reported_and_deleted_only_on_request_from_a_sound_store(post):
    person = add(post)
    write(post, "Foto", attachments=(post.diario.attach_bytes("foto.jpg", b"x"),))
    post.care.recover()
    post.people.erase(person, "richiesta")
    post.care.back_up_automatically()
    assert "messi da parte" in post.care.verify().warnings[0]
    shutil.rmtree(post.folder.attachments)
    assert "messi da parte" in post.care.purge_backups()[-1]
    assert holders(NAME, post.folder.set_aside) == ["campale.db", "events.mirror"]
    post.diario.attach_bytes("foto.jpg", b"x")
    assert post.care.purge_backups() == []
    assert_gone(post)
