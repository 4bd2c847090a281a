"""Two seats and the real messages between them."""

import os
import shutil

import pytest

from app.domain.chains import Reason, Run, missing
from app.domain.entries import Filter, ImportedEntry, NewEntry
from app.domain.interventions import Caller, Request
from app.domain.log import Header
from app.domain.trust import Revocation
from app.store import _state
from app.sync import _links as links
from app.sync._protocol.messages import Route
from app.sync._protocol.packing import pack, unpack
from app.sync.trouble import LinkFailed, Outage
from tests.post.seats import hand_over, texts, write
from tests.sync.wires import Direct, backlog, ids, pair, sync, wire_to


def fill(post, count, word="Voce"):
    rows = [ImportedEntry(n, NewEntry(f"{word} {n}", post.now() - n)) for n in range(count)]
    post.diario.import_entries(rows)


def everything(post, **limits):
    limits = {"events": 9000, "size": 2**20} | limits
    return missing(post.replica, post.replica.heads(), {}, **limits)


def memory(post, other):
    return links.memory(post, other.membership.device().hex())


def test_a_blank_laptop_gets_the_logbook_and_goes_on_with_it(post, laptop):
    write(post, "Prima")
    other = laptop(paired_with=post)
    write(other, "Seconda")
    assert sync(other, post).received == 0
    assert texts(post) == texts(other) == ["Prima", "Seconda"]
    assert (other.status().seat.tag, other.status().operator) == ("P2", "CS Bianchi")
    assert post.care.verify().ok
    assert other.care.verify().ok


def test_one_more_entry_and_nothing_new_each_take_one_request(post, laptop):
    other = laptop(paired_with=post)
    write(other, "Apre il suo registro")
    sync(other, post)
    for expected in (1, 0):
        if expected:
            write(other, "Una sola")
        wire = wire_to(post, other)
        assert (sync(other, post, wire).sent, wire.requests) == (expected, 1)


def test_laptops_set_up_apart_become_one_post_for_themselves_and_for_others(post, laptop):
    other, reader = laptop("pca amatrice"), laptop("DOA Rieti")
    write(post, "Qui")
    write(other, "Là")
    pair(post, other)
    sync(other, post)
    sync(other, post)
    assert sorted(texts(post)) == sorted(texts(other)) == ["Là", "Qui"]
    assert [o.name for o in post.operators.all()] == ["CR Verdi", "CS Bianchi"]
    scopes = post.emergencies.current().scopes
    reader.replica.take([r for r in everything(post) if r.log.scope.hex() in scopes], {})
    assert len(reader.emergencies.all()) == 2
    assert texts(reader) == []


def test_a_post_cannot_declare_itself_part_of_another(post, laptop):
    intruder = laptop("PCA Amatrice")
    write(intruder, "Falsa")
    intruder.membership.enter(post.status().seat.post, "PCA Amatrice", [])
    taken = post.replica.take(everything(intruder), {})
    assert list(taken.refused.values()) == [Reason.UNKNOWN_DEVICE]
    assert (texts(post), texts(post, all_posts=True)) == ([], ["Falsa"])
    with pytest.raises(LinkFailed, match="non è conosciuto"):
        sync(intruder, post)


def test_the_wire_keeps_the_signatures_of_the_end_the_seals_and_every_128th(post):
    fill(post, 140)
    hand_over(post)
    fill(post, 130, "Altra")
    run = max(unpack(pack(everything(post))), key=lambda each: len(each.events))
    signed = [Header.decode(e.header) for e in run.events if e.signature]
    assert [h.type if h.seq % 128 else h.seq for h in signed] == [128, "sheet.sealed", 256, "entry"]
    assert run.is_authentic()
    assert {event.id for event in run.events} <= ids(post)


@pytest.mark.parametrize("fault", ["body", "end", "128th", "forged", "dropped"])
def test_a_changed_run_is_refused_whole(post, laptop, fault):
    other = laptop("DOA Rieti")
    fill(post, 140)
    [packed] = pack([max(everything(post), key=lambda each: len(each.events))])
    if fault == "body":
        packed.bodies[130] = packed.bodies[130].replace(b"Voce", b"Foce")
    elif fault in ("end", "128th"):
        del packed.signatures[127 if fault == "128th" else len(packed.bodies) - 1]
    elif fault == "forged":
        packed.signatures[3] = bytes(64)
    [run] = unpack([packed])
    if fault == "dropped":
        run = Run(run.log, run.events[:5] + run.events[6:])
    before = ids(other)
    assert other.replica.take([run], {}).refused == {run.log.id: Reason.ALTERED}
    assert ids(other) == before


def test_a_relay_cuts_only_where_it_has_a_signature(post, laptop):
    fill(post, 300)
    relay = laptop(paired_with=post)
    runs = everything(relay, events=20)
    assert runs[-1].end.seq == 128
    third = laptop(paired_with=relay)
    assert len(texts(third)) == 300
    assert third.care.verify().ok


def test_seats_paired_with_the_same_one_know_each_other(post, laptop):
    second, third = laptop(paired_with=post), laptop(paired_with=post)
    sync(second, post)
    write(third, "Senza la prima")
    sync(third, second)
    assert texts(second) == ["Senza la prima"]


@pytest.mark.parametrize("lengths", [(1, 1), (3, 200), (200, 3)])
def test_both_branches_of_a_fork_survive_everywhere(post, laptop, tmp_path, monkeypatch, lengths):
    monkeypatch.setattr(_state, "origin_of", lambda *_: "a disk image")
    fill(post, 150, "Comune")
    hub = laptop(paired_with=post)
    post.close()
    image = laptop(folder=shutil.copytree(post.folder.root, tmp_path / "image"))
    fill(post, lengths[0], "Originale")
    fill(image, lengths[1], "Immagine")
    for seat in (post, image, post, image):
        sync(seat, hub)
    assert ids(post) == ids(image) == ids(hub)
    assert len(texts(hub)) == 150 + sum(lengths)
    for seat in (post, image, hub, laptop(paired_with=hub)):
        assert "due rami" in seat.log_warning()
        assert seat.care.verify().ok


def test_a_host_that_lost_what_it_acknowledged_is_refilled(post, laptop, tmp_path):
    other = laptop(paired_with=post)
    write(other, "Uno")
    sync(other, post)
    post.close()
    old = laptop(folder=shutil.copytree(post.folder.root, tmp_path / "old"))
    write(other, "Due")
    sync(other, post)
    write(other, "Tre")
    sync(other, old)
    assert texts(old) == ["Uno", "Due", "Tre"]


def test_an_erased_event_travels_blank_even_ahead_of_its_erasure(post, laptop):
    early = laptop(paired_with=post)
    taken = post.interventions.take(Request(address="via Roma"), Caller("Segretissimo")).value
    sync(early, post)
    fill(post, 200)
    post.interventions.erase_caller(taken.id, "Richiesta")
    late = laptop()
    pair(post, late)
    first = everything(post, events=100)
    late.replica.take(first, {})
    assert "attende la cancellazione" in " ".join(late.care.verify().warnings)
    for seat in (early, late):
        sync(seat, post)
        assert ids(seat) == ids(post)
        assert seat.care.verify().ok
        files = (path for path in seat.folder.root.rglob("*") if path.is_file())
        assert not any(b"Segretissimo" in path.read_bytes() for path in files)


def test_after_a_revocation_later_events_are_kept_apart_and_later_vouches_are_void(post, laptop):
    stolen, relay = laptop(paired_with=post), laptop(paired_with=post)
    write(stolen, "Valida")
    sync(stolen, post)
    device = stolen.membership.device()
    with links.editing(post) as saved:
        saved.dropped[device.hex()] = Revocation(device, post.replica.heads())
    write(stolen, "Dopo il furto")
    accomplice = laptop(paired_with=stolen)
    write(accomplice, "Del complice")
    sync(accomplice, stolen)
    sync(relay, post)
    sync(stolen, relay)
    sync(post, relay)
    assert texts(post) == ["Valida"]
    assert any(b"Dopo il furto" in event.body for event in post.replica.kept_apart())
    reasons = {each.reason for each in memory(post, relay).refused_here.values()}
    assert reasons == {Reason.REVOKED, Reason.UNKNOWN_DEVICE}
    for outsider in (stolen, accomplice):
        with pytest.raises(LinkFailed):
            sync(outsider, post)
    wire = wire_to(relay, post)
    sync(post, relay, wire, insist=False)
    assert wire.requests == 1


def test_the_old_key_adopts_the_one_that_replaced_it(post, laptop, tmp_path):
    other = laptop(paired_with=post)
    other.close()
    [old] = other.folder.keys.iterdir()
    shutil.move(old, tmp_path / "locked")
    locked = laptop(folder=other.folder.root)
    write(locked, "Con la chiave nuova")
    with pytest.raises(LinkFailed):
        sync(locked, post)
    locked.close()
    shutil.move(tmp_path / "locked", old)
    unlocked = laptop(folder=other.folder.root)
    unlocked.membership.vouch_for_known({})
    assert post.replica.take(everything(unlocked), {}).refused == {}
    sync(unlocked, post)
    assert texts(post) == ["Con la chiave nuova"]


@pytest.mark.parametrize("route", [Route.UPLOAD, Route.DOWNLOAD])
def test_attachments_follow_their_entries_and_resume(post, laptop, route):
    other = laptop(paired_with=post)
    author, reader = (other, post) if route is Route.UPLOAD else (post, other)
    content = os.urandom(900_000)
    files = (author.diario.attach_bytes("foto.jpg", content), author.diario.attach_bytes("0", b""))
    write(author, "Con foto", attachments=files)
    real = wire_to(post, other)

    def failing(asked, body):
        reply = real.call(asked, body)
        if asked is route and real.used > 400_000:
            raise LinkFailed(Outage.CUT)
        return reply

    with pytest.raises(LinkFailed):
        sync(other, post, Direct(failing))
    [line] = reader.diario.lines(Filter(with_attachments=True))
    assert reader.diario.attachment_bytes(line.entry.attachments[0]) is None
    checked = reader.care.verify()
    assert checked.ok
    assert "non è ancora arrivato" in checked.warnings[0]
    assert sync(other, post).bytes < 700_000
    assert [reader.diario.attachment_bytes(each) for each in files] == [content, b""]
    sync(other, post)
    wire = wire_to(post, other)
    sync(other, post, wire)
    assert wire.requests == 1


def test_a_file_that_is_not_what_its_entry_names_is_not_kept(post, laptop):
    file = post.diario.attach_bytes("foto.jpg", b"vera")
    write(post, "Con foto", attachments=(file,))
    (post.folder.attachments / file.sha256).write_bytes(b"fals")
    assert laptop(paired_with=post).files.held() == set()


def test_what_waits_is_counted_from_its_first_event(post, laptop, clock):
    other = laptop(paired_with=post)
    link, began = post.membership.device().hex(), clock()
    assert backlog(other, link).events == 0
    for text in ("Uno", "Due"):
        write(other, text)
        clock.advance(5)
    waiting = backlog(other, link)
    assert (waiting.entries, waiting.since) == (2, began)
    sync(other, post)
    assert backlog(other, link).since is None
