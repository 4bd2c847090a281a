"""`verify` against every kind of change to the file."""

import sqlite3

import pytest

from app.domain.errors import Cancelled, Refused, StoreDamaged
from app.post import Post
from app.store._schema import VIEWS
from tests.post.seats import edit, printed, query, texts, write


def problems(post):
    return " ".join(post.care.verify().problems)


def undone(post, script):
    """The problems that a change causes. The file is then put back."""
    post.close()
    original = post.folder.database.read_bytes()
    edit(post, script)
    found = problems(post)
    post.close()
    post.folder.database.write_bytes(original)
    return found


def test_an_untouched_store_verifies_and_reports_its_progress(busy):
    steps = []
    checked = busy.care.verify(lambda done, total: steps.append((done, total)))
    assert (checked.ok, checked.warnings, checked.events) == (True, (), len(busy.events()))
    assert steps[-1][0] == steps[-1][1]


def test_verifying_can_be_cancelled_and_needs_a_store(post, tmp_path):
    def cancel(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        post.care.verify(cancel)
    with Post(tmp_path / "empty") as empty, pytest.raises(Refused, match="non c'è un archivio"):
        empty.care.verify()


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE events SET body = CAST(body || ' ' AS BLOB)",
        "UPDATE events SET signature = zeroblob(64)",
        "DELETE FROM events",
    ],
)
def test_whichever_event_is_changed_or_removed_it_is_found(busy, change):
    for (n,) in query(busy, "SELECT n FROM events"):
        assert undone(busy, f"{change} WHERE n = {n}"), n
    assert problems(busy) == ""


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            "UPDATE events SET body = replace(body, '3 f', '9 f') WHERE instr(body, '3 f')",
            "alterato",
        ),
        ("UPDATE events SET salt = zeroblob(16) WHERE n = 7", "alterato"),
        ("UPDATE events SET header = 42 WHERE n = 7", "alterato"),
        ("UPDATE events SET id = 'x' WHERE n = 7", "alterato"),
        ("UPDATE events SET signature = NULL WHERE n = 7", "tolta la firma"),
        ("UPDATE events SET signature = NULL", "non è valida"),
        ("UPDATE events SET clock = 99 WHERE n = 7", "fuori posto"),
        ("UPDATE events SET seq = 'x' WHERE n = 7", "fuori posto"),
        ("UPDATE events SET seq = 15 - seq WHERE seq IN (7, 8)", "fuori posto"),
        (
            "UPDATE events SET n = -n WHERE n IN (9, 10); UPDATE events SET n = 19 + n WHERE n < 0",
            "non corrisponde",
        ),
        ("DELETE FROM events WHERE n = 7", "catena è interrotta"),
        ("UPDATE logs SET device = zeroblob(32)", "alterato"),
        ("UPDATE logs SET scope = zeroblob(16)", "alterato"),
        ("DELETE FROM logs", "mancano"),
        ("UPDATE seat_state SET state = 7", "dati della postazione"),
        ("DROP TABLE facts", "danneggiato"),
        ("ALTER TABLE cuts DROP COLUMN time", "danneggiato"),
    ],
)
def test_each_kind_of_change_is_named(busy, change, words):
    edit(busy, change)
    assert words in problems(busy)


REMOVE_TAIL = """
DELETE FROM entry_search WHERE rowid = (SELECT max(n) FROM events);
DELETE FROM entries WHERE n = (SELECT max(n) FROM events);
DELETE FROM events WHERE n = (SELECT max(n) FROM events);
"""


@pytest.mark.parametrize("witness", ["mirror", "state", "backup"])
def test_a_tail_removed_with_its_views_is_found_by_any_one_witness(post, witness):
    write(post, "Prima")
    [(state,)] = query(post, "SELECT hex(state) FROM seat_state")
    write(post, "Scomoda")
    if witness == "backup":
        post.care.back_up_automatically()
    edit(post, REMOVE_TAIL)
    if witness != "state":
        edit(post, f"UPDATE seat_state SET state = x'{state}'")
    if witness != "mirror":
        post.folder.mirror.unlink()
    assert texts(post) == ["Prima"]
    assert ("più eventi" if witness == "backup" else "manca un evento") in problems(post)


@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.name)
def test_a_view_that_disagrees_with_the_log_in_any_column_is_found(busy, view):
    first = f"WHERE rowid = (SELECT min(rowid) FROM {view.name})"
    columns = [column.name for column in view.c if column.name not in ("n", "rowid")]
    changes = [f"UPDATE {view.name} SET \"{column}\" = 'x' {first}" for column in columns]
    for change in (*changes, f"DELETE FROM {view.name} {first}"):
        assert f"«{view.name}» non corrisponde" in undone(busy, change), change


@pytest.mark.parametrize(
    "change",
    [
        "INSERT INTO entry_search(rowid, words) VALUES (999, 'inventata')",
        "UPDATE entry_search_content SET c0 = 'altro'",
        "DELETE FROM entry_search_data WHERE id > 10",
        # The index alone forgets a word, while the stored text is as it should be.
        "CREATE TEMP TABLE kept AS SELECT * FROM entry_search_content;"
        "UPDATE entry_search SET words = replace(words, 'crollo', 'nulla');"
        "REPLACE INTO entry_search_content SELECT * FROM kept",
    ],
)
def test_a_search_index_that_disagrees_with_the_log_is_found_and_mended(busy, change):
    edit(busy, change)
    assert problems(busy)
    assert busy.care.recover().problems == ()
    assert texts(busy, words="crollo") == ["Crollo in via Roma"]


def test_a_sealed_sheet_with_an_altered_entry_does_not_print(busy):
    edit(busy, "UPDATE events SET body = CAST(replace(body, 'Roma', 'Rema') AS BLOB)")
    with pytest.raises(StoreDamaged, match="una voce del foglio 1 è alterata"):
        printed(busy, busy.sheets.find("1"))


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE events SET body = x''",
        "DELETE FROM events",
        "UPDATE logs SET nonce = x''",
        "INSERT OR REPLACE INTO events SELECT * FROM events",
    ],
)
def test_the_stores_own_connection_cannot_rewrite_the_log(post, statement):
    with pytest.raises(StoreDamaged) as refusal, post._store.database.writing() as connection:
        connection.exec_driver_sql(statement)
    cause = refusal.value.__cause__.orig
    assert isinstance(cause, sqlite3.IntegrityError) and "append-only" in str(cause)
