"""Backups and repairs of a store that holds what sync has brought."""

import pytest

from app.domain.chains import missing
from app.domain.interventions import Caller, Request
from tests.post.seats import edit, hand_over, query, texts, texts_on, write
from tests.sync.wires import ids, pair, sync


@pytest.fixture
def relayed(post, laptop):
    """A seat that holds many events with no signature of their own."""
    other = laptop(paired_with=post)
    for n in range(20):
        write(post, f"Voce {n}")
    hand_over(post)
    write(post, "Dopo il cambio")
    sync(other, post)
    assert query(other, "SELECT count(*) FROM events WHERE signature IS NULL")[0][0] > 20
    return other


def test_a_backup_of_events_without_signatures_restores(post, relayed, laptop, tmp_path):
    relayed.care.back_up(tmp_path / "copia.zip")
    new = laptop()
    assert new.care.restore(tmp_path / "copia.zip").problems == ()
    assert ids(new) == ids(relayed)
    assert texts_on(new, new.sheets.find("1")) == texts_on(post, post.sheets.find("1"))
    assert texts(laptop(paired_with=new)) == texts(post)


@pytest.mark.parametrize("lost", ["database", "rows"])
def test_recovery_keeps_events_without_signatures(post, relayed, lost):
    before = ids(relayed)
    if lost == "rows":
        edit(relayed, "DELETE FROM events WHERE signature IS NOT NULL AND seq > 2")
    else:
        relayed.close()
        relayed.folder.database.write_bytes(b"\xff" * 4096)
    assert relayed.care.recover().problems == ()
    assert ids(relayed) == before
    write(relayed, "Dopo la riparazione")
    sync(relayed, post)
    assert ids(post) == ids(relayed)


def test_what_recovery_cannot_save_comes_back_by_sync(post, relayed):
    """With the mirror gone too, the hole cuts off the signature that vouched for what precedes."""
    edit(relayed, "DELETE FROM events WHERE seq = 15")
    relayed.folder.mirror.unlink()
    relayed.care.recover()
    assert len(texts(relayed)) < len(texts(post))
    sync(relayed, post)
    assert texts(relayed) == texts(post)
    assert relayed.care.verify().ok


def test_a_store_that_awaits_an_erasure_verifies_and_is_backed_up_and_recovered(
    post, laptop, tmp_path
):
    """The blank event is outside the log, yet those before it are vouched for through it."""
    write(post, "Prima")
    taken = post.interventions.take(Request(address="via Roma"), Caller("Segretissimo")).value
    write(post, "Dopo")
    before_the_erasure = post.replica.heads()
    post.interventions.erase_caller(taken.id, "Richiesta")
    waiting, restored = laptop(), laptop()
    pair(post, waiting)
    for log, [tip] in before_the_erasure.items():
        waiting.replica.take(
            missing(post.replica, {log: (tip,)}, {}, events=tip.seq, size=9999), {}
        )
    waiting.care.back_up(tmp_path / "copia.zip")
    assert restored.care.restore(tmp_path / "copia.zip").problems == ()
    assert waiting.care.verify().ok
    assert waiting.care.recover().problems == ()
    for seat in (waiting, restored):
        assert texts(seat) == ["Prima", "Dopo"]
        assert "attende la cancellazione" in seat.care.verify().warnings[0]
    sync(waiting, post)
    assert (ids(waiting), waiting.care.verify().warnings) == (ids(post), ())
