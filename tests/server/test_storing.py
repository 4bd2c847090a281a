"""What the server takes, refuses and erases, on both databases."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import msgspec
import pytest
import sqlalchemy as sa
from msgspec.structs import replace

from app.domain.chains import Reason, Run, Tip, tip_of
from app.domain.entries import ImportedEntry, NewEntry
from app.domain.interventions import Caller, Request
from app.server import Server
from app.sync._protocol.messages import Denial, Route
from app.sync._protocol.packing import unpack
from tests.post.seats import CODEM, texts, write
from tests.server.authors import Author, denial
from tests.sync.wires import ids


def ids_in(*chains):
    return sorted({event.id for chain in chains for event in chain.events})


def pulled(author):
    return sorted({event.id for event in author.pull()})


def test_a_long_logbook_comes_back_whole(site):
    first, second = site.joined("PCA A"), site.laptop()
    rows = [ImportedEntry(n, NewEntry(f"Voce {n}", first.now() - n)) for n in range(1_100)]
    first.diario.import_entries(rows)
    site.join(second, site.invite("PCA A"))
    site.sync(first, second)
    assert ids(second) == ids(first)
    assert second.care.verify().ok


def test_large_events_come_a_few_at_a_time(site):
    author = site.author("PCA A")
    chain = author.chain()
    for size in (10, 5 * 2**20, 10):
        chain.add(body=bytes(size))
    author.push(chain)
    assert [each.id for each in author.pull()] == [each.id for each in chain.events[:2]]
    [rest] = unpack(author.look(have={chain.id: (tip_of(chain.events[1]),)}).runs)
    assert rest == chain.run(2)


def test_a_refused_run_stores_and_claims_nothing(site):
    ours, theirs, stranger = site.author("PCA A", CODEM), site.author("PCA B", CODEM), Author(site)
    theirs.push(book := theirs.emergency(CODEM))
    ours.look()
    good = ours.emergency(CODEM).add(text="vero")
    changed = replace(good.events[2], body=b"falso")
    unsigned = replace(good.events[2], signature=None)
    cases = [
        (Run(good.log, (*good.events[:2], changed)), Reason.ALTERED),
        (Run(good.log, (*good.events[:2], unsigned)), Reason.ALTERED),
        (good.run(1), Reason.GAP),
        (stranger.emergency(CODEM).run(), Reason.UNKNOWN_DEVICE),
        (book.add().run(), Reason.UNKNOWN_DEVICE),
        (ours.chain(book.scope).add().run(), Reason.OTHER_POST),
        (ours.chain(theirs.post).add().run(), Reason.OTHER_POST),
    ]
    for type in ("emergency.opened", "channel.opened"):
        for id in (theirs.post, book.scope):
            chain = ours.emergency(CODEM).add(type, post=id, to=book.scope, unknown=1)
            cases.append((chain.run(), Reason.OTHER_POST))
    before = site.contents()
    for run, reason in cases:
        assert ours.push(run) == {run.log.id: reason}
    assert site.contents() == before


def test_vouches_count_in_any_order_but_only_in_the_posts_own_scope(site):
    first, second, third, outsider = site.author("PCA A"), *(Author(site) for _n in range(3))
    chains = [
        third.chain(first.post).add(),
        second.chain(second.post).add("log.opened", post=second.post),
        first.chain(first.post).add("seat.vouched", device=second.device),
        first.emergency(CODEM).add("seat.vouched", device=outsider.device),
        outsider.chain(first.post).add(),
    ]
    chains[1].add("seat.vouched", device=third.device)
    assert first.push(*chains) == {chains[4].id: Reason.UNKNOWN_DEVICE}
    assert list(first.look().heads.keys() - {c.id for c in chains[:4]}) == []
    assert [run.log.id for run in unpack(first.look().runs)][3:] == [chains[3].id]


def test_repeats_are_stored_once_and_both_branches_of_a_fork_are_kept(site):
    author = site.author("PCA A")
    trunk = author.chain().add().add().add().add()
    fork, restart = trunk.branch(2).add(text="altro"), trunk.branch(0).add(text="da capo")
    for run in (trunk.run(0, 2), trunk.run(0, 3), trunk.run(0, 1), trunk.run(1), fork, restart):
        assert author.push(run, run) == {}
    tips = sorted(tip_of(each.events[-1]) for each in (trunk, fork, restart))
    assert author.look().heads == {trunk.id: tuple(tips)}
    assert pulled(author) == ids_in(trunk, fork, restart)
    assert site.sql("SELECT count(*) FROM events") == [(6,)]
    astray = trunk.branch(1).add(text="mai arrivato").add()
    assert author.push(astray.run(2)) == {trunk.id: Reason.GAP}


def test_writers_on_two_servers_agree_on_a_log_and_on_who_claimed_a_scope(site):
    with Server(site.database) as other, ThreadPoolExecutor(4) as pool:
        authors = [site.author(name) for name in ("PCA A", "PCA A", "PCA B", "PCA C")]
        authors[1].server = authors[3].server = other
        start = Barrier(4)

        def push(author, chain):
            start.wait(30)
            return author.push(chain)

        for _round in range(5):
            trunk, rival = authors[0].chain().add().add(), authors[2].chain().add()
            chains = [trunk, trunk.branch(1).add(n=1), rival, authors[3].chain(rival.scope).add()]
            refused = [list(each.values()) for each in pool.map(push, authors, chains)]
            assert refused[:2] == [[], []]
            assert sorted(refused[2:]) == [[], [Reason.OTHER_POST]]
            tips = {tip_of(each.events[-1]) for each in chains[:2]}
            assert set(authors[0].look().heads[trunk.id]) == tips


def test_bodies_and_numbers_that_make_no_sense_are_relayed_and_break_nothing(site):
    author, reader = site.author("PCA A", CODEM), site.author("DOA", CODEM)
    chain, own = author.emergency(CODEM), author.chain(author.post)
    types = ["entry", "emergency.opened", "emergency.set", "channel.opened", "details.erased"]
    for type in (*types, "seat.vouched", "log.opened", "person.details", "never.heard-of"):
        for body in (b"", b"\0\xff", b"[" * 5000, b'{"post":1e999,"codem":7}', b'"\\ud800"'):
            chain.add(type, body, clock=2**53 - 1, wall=-(2**63))
    chain.add("emergency.set", under="\0" + "9" * 5000, wall=2**63 - 1)
    chain.add(attachments=[{"sha256": "0" * 64, "size": size} for size in (-1, 10**30)])
    own.add("seat.vouched", device=bytes(32), tag="\0" * 5000)
    assert author.push(chain, own) == {}
    assert pulled(reader) == ids_in(chain)
    assert len(Author(site, author.post).join(site.invite("PCA A")).tags) == 2
    absurd = (Tip(2**64 - 1, b""), Tip(-(2**63), b"\0"), Tip(2, b"x"))
    assert reader.look(have={chain.id: absurd, b"": absurd}).heads[chain.id]


def test_a_message_that_is_not_one_is_refused(site):
    author = site.author("PCA A")
    no_run = msgspec.msgpack.encode(
        [b"", b"", [[bytes(32), bytes(16), bytes(16), [0, b""], [], [], [], b"", {}, {}, []]]]
    )
    for route in (Route.SYNC, Route.JOIN, Route.UPLOAD):
        for body in (b"", b"\x01garbage", b"\x00\x90", b"\x00" + no_run):
            assert denial(site.respond, author.token, route, body) is Denial.MALFORMED


def test_a_server_restored_from_an_old_copy_is_refilled(site, databases):
    first, second = site.joined("PCA A"), site.joined("PCA B")
    write(first, "Uno")
    site.sync(first, second)
    site.server.close()
    backup = databases.create(copy_of=site.database)
    site.open(site.database)
    photo = first.diario.attach_bytes("foto.jpg", b"foto")
    write(first, "Due", attachments=(photo,))
    write(second, "Tre")
    site.sync(first, second, first)
    site.open(backup)
    write(first, "Quattro")
    site.sync(second, first)
    new = site.laptop()
    site.join(new, site.invite("PCA A"))
    site.sync(new)
    assert sorted(texts(new, all_posts=True)) == ["Due", "Quattro", "Tre", "Uno"]
    assert new.diario.attachment_bytes(photo) == b"foto"


def assert_nowhere(site, word):
    assert word not in str(site.contents())
    if site.database.startswith("sqlite"):
        path = Path(sa.make_url(site.database).database)
        files = [path, path.with_name(path.name + "-wal")]
        assert not any(word.encode() in each.read_bytes() for each in files)


def test_an_erasure_reaches_the_server_and_its_readers(site):
    post, early, late = (site.joined(name) for name in ("PCA A", "DOA", "CRA"))
    taken = post.interventions.take(Request(address="via Roma"), Caller("Segretissimo")).value
    site.sync(post, early)
    assert any(b"Segretissimo" in event.body for event in early.events())
    post.interventions.erase_caller(taken.id, "Richiesta")
    site.sync(post, early, late)
    assert_nowhere(site, "Segretissimo")
    for reader in (early, late):
        assert not any(b"Segretissimo" in event.body for event in reader.events())
        assert reader.care.verify().ok


def erasure(chain, *events):
    listed = [each.id for each in events]
    return chain.add("details.erased", subject=bytes(16), reason="", by="", events=listed)


def test_details_erased_one_by_one_leave_no_copy_behind(site):
    author = site.author("PCA A")
    chain = author.chain()
    for n in range(120):
        chain.add("person.details", name=f"Persona-{n}-" * (1 + n % 9))
    author.push(chain)
    for step in range(4):
        author.push(erasure(author.chain(chain.scope), *chain.events[step::4]))
    assert_nowhere(site, "Persona-")


@pytest.mark.parametrize("order", ["whole erasure", "erasure whole", "blank erasure whole"])
def test_erased_details_stay_blank_whichever_comes_first(site, order):
    author = site.author("PCA A")
    chain = author.chain().add("intervention.caller", name="Segretissimo").add(text="Resta")
    runs = {
        "whole": chain.run(),
        "blank": Run(chain.log, (chain.events[0].blanked(), chain.events[1])),
        "erasure": erasure(author.chain(chain.scope), *chain.events).run(),
    }
    for step in [*order.split(), "whole"]:
        assert author.push(runs[step]) == {}
    assert [e.body for e in author.pull() if e.log == chain.log] == [b"", chain.events[1].body]
    assert_nowhere(site, "Segretissimo")


def test_a_blank_event_is_filled_unless_its_own_scope_erases_it(site):
    author = site.author("PCA A")
    chain = author.chain().add("person.details", name="Rossi")
    [event] = chain.events
    author.push(Run(chain.log, (event.blanked(),)))
    assert author.pull() == [event.blanked()]
    author.push(erasure(author.chain(), event), chain)
    assert event in author.pull()
