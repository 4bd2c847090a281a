"""A damaged database says so, and is rebuilt without loss."""

import random
import shutil

import pytest

from app.domain.errors import Cancelled, Refused, StoreDamaged
from app.domain.posts import Signer
from app.post import Post
from app.store._schema import metadata
from tests.post.seats import edit, query, texts, write


def everything(post):
    return post.status(), post.diario.lines(), post.sheets.printable(post.sheets.all())


def overwrite_middle(path):
    content = path.read_bytes()
    path.write_bytes(content[:8192] + random.Random(1).randbytes(len(content) - 8192))


DAMAGE = {
    "garbage": lambda path: path.write_bytes(b"not a database" * 1000),
    "pages overwritten": overwrite_middle,
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:20_000]),
    "emptied": lambda path: path.write_bytes(b""),
    "deleted": lambda path: path.unlink(),
}


@pytest.mark.parametrize("backed_up", [True, False])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_database_offers_the_last_backup_and_loses_nothing(busy, damage, backed_up):
    if backed_up:
        busy.care.back_up_automatically()
    busy.emergencies.open("Aperta dopo la copia")
    busy.operators.take_desk(Signer("VE Riva"))
    write(busy, "Dopo la copia")
    before, events = everything(busy), set(busy.events())
    busy.close()
    DAMAGE[damage](busy.folder.database)

    for attempt in (busy.status, lambda: write(busy, "No"), lambda: busy.set_up("PCA", "CS Neri")):
        with pytest.raises(StoreDamaged, match=r"ultima copia di sicurezza.*campale recover"):
            attempt()
    assert not busy.care.verify().ok
    assert "danneggiato" in busy.care.back_up_automatically(at_once=True)[0]
    offered = [each.path for each in busy.care.automatic_backups()]
    outcome = busy.care.recover()
    assert [outcome.backup] == (offered if backed_up else [None])
    assert (outcome.problems, set(busy.events()), everything(busy)) == ((), events, before)
    assert (outcome.set_aside / "events.mirror").exists()
    write(busy, "Si continua")
    assert busy.care.verify().ok and busy.log_warning() is None


@pytest.mark.parametrize("mirror", ["kept", "lost"])
@pytest.mark.parametrize(
    "table",
    [*sorted({*metadata.tables} - {"awaiting", "kept_apart"}), "entry_search", "alembic_version"],
)
def test_recovery_works_with_any_one_table_empty(busy, table, mirror):
    before = everything(busy)
    if mirror == "lost" and table in ("events", "logs"):
        busy.care.back_up_automatically()
    edit(busy, f"DELETE FROM {table}")
    if mirror == "lost":
        busy.folder.mirror.unlink()
    assert not busy.care.verify().ok
    assert busy.care.recover().problems == ()
    assert everything(busy) == before


def test_recovery_works_before_anything_was_written(tmp_path, clock):
    with Post(tmp_path / "data", clock=clock) as post:
        with pytest.raises(Refused, match="non c'è un archivio"):
            post.care.recover()
        post.set_up("PCA Amatrice", "CS Bianchi")
        before = post.status()
        post.close()
        post.folder.database.unlink()
        assert post.care.recover().problems == ()
        assert post.status() == before


def test_a_seat_that_lost_its_notes_is_not_taken_for_a_new_one(busy):
    edit(busy, "DELETE FROM seat_state")
    with pytest.raises(StoreDamaged):
        busy.set_up("PCA Amatrice", "CS Bianchi")


def test_with_database_and_mirror_gone_the_backup_is_still_offered(busy):
    before = everything(busy)
    busy.care.back_up_automatically()
    busy.close()
    busy.folder.database.unlink()
    busy.folder.mirror.unlink()
    with pytest.raises(StoreDamaged):
        busy.status()
    busy.care.recover()
    assert everything(busy) == before


def test_the_mirror_alone_gives_the_logbook_back(busy, tmp_path, clock):
    (tmp_path / "new").mkdir()
    shutil.copy(busy.folder.mirror, tmp_path / "new")
    with Post(tmp_path / "new", clock=clock) as post:
        post.care.recover()
        assert everything(post) == everything(busy)


def test_copies_that_are_damaged_in_different_places_make_one_whole(busy):
    before = everything(busy)
    edit(busy, "UPDATE events SET body = x'00' WHERE n % 2 = 0")
    lines = busy.folder.mirror.read_bytes().splitlines(keepends=True)
    torn = [line if n % 2 == 0 else line[:90] + b"\n" for n, line in enumerate(lines, 1)]
    busy.folder.mirror.write_bytes(b"".join(torn))
    assert busy.care.recover().problems == ()
    assert everything(busy) == before


@pytest.mark.parametrize(("which", "words"), [("max(n)", "nessuna copia"), ("9", "interrotta")])
def test_what_no_copy_holds_is_reported_and_the_logbook_goes_on(busy, which, words):
    edit(busy, f"UPDATE events SET body = x'00' WHERE n = (SELECT {which} FROM events)")
    busy.folder.mirror.unlink()
    assert words in " ".join(busy.care.recover().problems)
    write(busy, "Si continua")
    assert busy.log_warning() is None


def test_a_cancelled_recovery_changes_nothing(busy):
    def cancel(done, total):
        raise Cancelled

    busy.close()
    before = {path: path.read_bytes() for path in (busy.folder.database, busy.folder.mirror)}
    with pytest.raises(Cancelled):
        busy.care.recover(cancel)
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.skipif("os.name != 'posix'", reason="Windows does not delete an open file")
def test_a_database_deleted_while_open_takes_no_more_entries(busy):
    before = everything(busy)
    busy.folder.database.unlink()
    with pytest.raises(StoreDamaged):
        write(busy, "Nel vuoto")
    busy.care.recover()
    assert everything(busy) == before


def test_views_that_are_ahead_of_the_log_are_damage_and_not_a_crash(busy):
    edit(busy, "DELETE FROM events WHERE n = (SELECT max(n) FROM events)")
    with pytest.raises(StoreDamaged, match="non corrispondono"):
        write(busy, "Dopo")
    busy.care.recover()
    assert texts(busy)[-1] == "Ultima"


@pytest.mark.parametrize("harm", ["deleted", "torn", "garbage"])
def test_a_harmed_mirror_stops_nothing_and_catches_up(busy, harm):
    mirror = busy.folder.mirror
    left = {"deleted": b"", "torn": mirror.read_bytes()[:-900], "garbage": b"\xff\x00" * 99}[harm]
    mirror.write_bytes(left) if left else mirror.unlink()
    write(busy, "Dopo")
    assert query(busy, "SELECT count(*) FROM logs") == [(2,)]
    before = everything(busy)
    busy.close()
    busy.folder.database.unlink()
    busy.care.recover()
    assert everything(busy) == before


def test_a_mirror_that_cannot_be_opened_does_not_stop_the_logbook(post):
    post.folder.mirror.unlink()
    post.folder.mirror.mkdir()
    write(post, "Comunque")
    assert texts(post) == ["Comunque"]
