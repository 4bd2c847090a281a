"""Logs carried on a stick: who is believed, and what travels."""

import os

import pytest

from app.domain.emergencies import EmergencySet
from app.domain.entries import Entry
from app.domain.errors import Refused
from app.domain.interventions import Caller, Request
from app.domain.times import day_of
from app.domain.trust import ChannelOpened, Revocation
from app.sync import _bundle_writing, bundles
from app.sync import _links as links
from app.sync._protocol.messages import Standing
from tests.post.seats import CODEM, last_text, texts, write
from tests.sync.wires import ids, sync

REGIONAL = "TRLAZ12032026"


@pytest.fixture
def carry(tmp_path):
    """Takes a fresh stick from one laptop to another."""

    def go(sender, receiver, *, everything=False, **options):
        stick = tmp_path / f"{os.urandom(4).hex()}.campale"
        bundles.write(sender, stick, everything=everything)
        return bundles.read(receiver, stick, **options)

    return go


def tags(*posts):
    return [each.status().seat.tag for each in posts]


def test_a_blank_laptop_replaces_a_dead_one(post, laptop, tmp_path):
    post.emergencies.open("Alluvione", "ALLAZRM01032026")
    content = os.urandom(2_500_000)
    files = (post.diario.attach_bytes("foto.jpg", content), post.diario.attach_bytes("0", b""))
    write(post, "Con foto", attachments=files)
    stick, new = tmp_path / "x.campale", laptop()
    written = bundles.write(post, stick, everything=True)
    assert bundles.read(new, stick, trust=True) == bundles.Read(written.events, 2)
    write(new, "Si continua")
    assert texts(new) == ["Con foto", "Si continua"]
    assert [new.diario.attachment_bytes(each) for each in files] == [content, b""]
    assert (tags(post, new), new.status().seat.post) == (["P1", "P2"], post.status().seat.post)
    assert new.care.verify().ok
    before = ids(new)
    assert bundles.read(new, stick, trust=True) == bundles.Read(0, 0)
    assert ids(new) == before


def test_an_unknown_sender_needs_its_fingerprint_accepted(post, laptop, carry):
    blank, other = laptop(), laptop("DOA Rieti")
    before = ids(other)
    for receiver in (blank, other):
        for trust in (False, bytes(32)):
            with pytest.raises(bundles.UnknownSender) as raised:
                carry(post, receiver, trust=trust)
    seen = raised.value.preview
    assert (seen.post_name, seen.tag, seen.same_name) == ("PCA Amatrice", "P1", False)
    assert seen.fingerprint in str(raised.value)
    assert (ids(other), blank.folder.root.exists()) == (before, False)
    carry(post, other, trust=seen.sender)
    write(post, "Già accettato")
    assert carry(post, other).events == 1


@pytest.mark.parametrize("crossing", [False, True])
def test_laptops_set_up_apart_become_one_post_by_stick(post, laptop, carry, tmp_path, crossing):
    other = laptop("pca amatrice")
    write(post, "Qui")
    write(other, "Là")
    back = tmp_path / "back.campale"
    bundles.write(other, back)
    [warning] = carry(post, other, trust=True).warnings
    assert "La sigla P1 era già in uso" in warning
    if not crossing:
        bundles.write(other, back)
    assert len(bundles.read(post, back, trust=True).warnings) == crossing
    assert sorted(texts(post)) == sorted(texts(other)) == ["Là", "Qui"]
    for _round in range(2):
        carry(post, other)
        carry(other, post)
    assert ids(post) == ids(other)
    assert len(set(tags(post, other))) == 2
    assert crossing or tags(post, other) in (["P1", "P2"], ["P1", "P3"])
    write(other, "Anche in rete")
    assert sync(other, post).sent


@pytest.mark.parametrize(("name", "same_post"), [("DOA Rieti", None), ("PCA Amatrice", False)])
def test_another_post_is_read_and_cannot_write_here(post, laptop, carry, name, same_post):
    other = laptop(name)
    write(other, "Del suo diario")
    assert not carry(other, post, trust=True, same_post=same_post).warnings
    assert (texts(post), texts(post, all_posts=True)) == ([], ["Del suo diario"])
    carry(post, other, trust=True, same_post=False)
    ours = post.emergencies.current().id
    other.membership.enter(post.status().seat.post, "PCA Amatrice", [])
    with other._store.writing() as writer:
        writer.append(ours, Entry(post.now(), day_of(post.now()), "Comando", "Intrusa", "CR Verdi"))
    [warning] = carry(other, post, trust=True).warnings
    assert "non è tra le postazioni" in warning
    assert texts(post) == []
    writers = {each.device for each in post.replica.logs().values() if each.own}
    assert writers == {post.membership.device()}
    assert other.membership.device() not in post.membership.reached({})


def test_a_sender_taken_for_another_post_can_become_a_seat_later(post, laptop, carry):
    other = laptop("PCA Amatrice")
    write(other, "Là")
    carry(other, post, trust=True, same_post=False)
    carry(other, post, same_post=True)
    assert texts(post) == []
    carry(other, post, trust=True, same_post=True)
    assert (texts(post), links.load(post).senders) == (["Là"], {})


def test_a_post_with_a_logbook_is_never_merged_into_one_of_another_name(post, laptop, carry):
    with pytest.raises(Refused, match="di DOA Rieti, non di PCA Amatrice"):
        carry(post, laptop("DOA Rieti"), trust=True, same_post=True)
    with pytest.raises(Refused, match="non è ancora configurata"):
        carry(post, laptop(), trust=True, same_post=False)


def test_a_revoked_sender_is_refused_whatever_the_operator_says(post, laptop, carry):
    stolen = laptop(paired_with=post)
    device = stolen.membership.device()
    with links.editing(post) as saved:
        saved.standing = Standing(revoked=(Revocation(device, post.replica.heads()),))
    write(stolen, "Dopo il furto")
    with pytest.raises(Refused, match="revocato"):
        carry(stolen, post, trust=True)
    assert not post.replica.kept_apart()


def test_only_the_current_emergency_and_what_is_under_it_travel(laptop, carry):
    doa, reader = laptop("DOA Rieti", codem=REGIONAL), laptop("CON", codem=REGIONAL)
    codems = {"Detta": CODEM, "Dal server": "TRLAZRM12032026", "Estranea": "ALLAZVT01032026"}
    for name, codem in codems.items():
        pca = laptop(name, codem=codem)
        write(pca, name, attachments=(pca.diario.attach_bytes("a", name.encode()),))
        scope = pca.emergencies.current().id
        with pca._store.writing() as writer:
            writer.append(scope, EmergencySet(under=REGIONAL if name == "Detta" else ""))
        with doa._store.writing() as writer:
            writer.append(os.urandom(16).hex(), ChannelOpened(writer.seat.post, scope))
        carry(pca, doa, trust=True)
    with links.editing(doa) as saved:
        saved.standing = Standing(links=((codems["Dal server"], REGIONAL),))
    real = doa.emergencies.current().id
    doa.emergencies.open("Prova", REGIONAL, exercise=True)
    doa.emergencies.select(real)

    assert carry(doa, reader, trust=True).files == 2
    names = [each.post_name for each in reader.emergencies.all()]
    assert sorted(names) == ["CON", "DOA Rieti", "Dal server", "Detta"]
    assert sum(b"channel.opened" in each.header for each in reader.events()) == 2
    assert carry(doa, reader, everything=True).files == 1
    assert ids(doa) <= ids(reader)


def test_a_vouch_in_a_later_batch_lets_in_an_earlier_one(post, laptop, carry, monkeypatch):
    monkeypatch.setattr(_bundle_writing, "BATCH_EVENTS", 1)
    receiver, seats = laptop(paired_with=post), [post]
    for _seat in range(3):
        seats.append(laptop(paired_with=seats[-1]))
        write(seats[-1], f"Di {seats[-1].status().seat.tag}")
    for near, far in zip(seats[-2::-1], seats[:0:-1], strict=True):
        sync(far, near)
    listed = post.replica.logs
    monkeypatch.setattr(post.replica, "logs", lambda: dict(reversed(listed().items())))
    assert not carry(post, receiver).warnings
    assert ids(receiver) >= ids(post)


def test_an_erasure_travels_and_an_old_stick_does_not_undo_it(post, laptop, carry, tmp_path):
    taken = post.interventions.take(Request(address="via Roma"), Caller("Segretissimo")).value
    old, early, late = tmp_path / "old.campale", laptop("DOA Rieti"), laptop("CRA")
    bundles.write(post, old)
    bundles.read(early, old, trust=True)
    assert any(b"Segretissimo" in each.body for each in early.events())
    post.interventions.erase_caller(taken.id, "Richiesta")
    for receiver in (early, late):
        carry(post, receiver, trust=True)
        assert bundles.read(receiver, old).events == 0
        assert receiver.care.verify().ok
        files = (path for path in receiver.folder.root.rglob("*") if path.is_file())
        assert not any(b"Segretissimo" in path.read_bytes() for path in files)


@pytest.mark.parametrize("begun", [b"vera", b"fals", b"vera foto e altro"])
def test_an_attachment_half_brought_by_another_link_is_completed(post, laptop, carry, begun):
    file = post.diario.attach_bytes("foto.jpg", b"vera foto")
    write(post, "Con foto", attachments=(file,))
    other = laptop("DOA Rieti")
    other.files.receive(file.sha256, 99, 0, begun)
    assert carry(post, other, trust=True).files == 1
    assert other.diario.attachment_bytes(file) == b"vera foto"


def test_a_damaged_attachment_is_left_out_with_a_warning(post, tmp_path):
    file = post.diario.attach_bytes("foto.jpg", b"vera")
    write(post, "Con foto", attachments=(file,))
    (post.folder.attachments / file.sha256).write_bytes(b"fals")
    written = bundles.write(post, tmp_path / "x.campale")
    assert (written.files, "danneggiato" in written.warnings[0]) == (0, True)


def test_another_posts_erasure_of_a_late_detail_raises_no_alarm(post, laptop, carry):
    taken = post.interventions.take(Request(address="via Roma"), Caller("Primo")).value
    second, reader = laptop(paired_with=post), laptop("DOA Rieti")
    second.interventions.set_caller(taken.id, Caller("Segretissimo"))
    post.interventions.erase_caller(taken.id, "Richiesta")
    for seat in (second, post):
        carry(seat, reader, trust=True)
    assert not any(b"Segretissimo" in each.body for each in reader.events())
    assert carry(reader, post, trust=True).warnings == ()
    sync(second, post)
    assert post.care.verify().warnings == ()
    assert not any(b"Segretissimo" in each.body for each in post.events())


def test_a_message_to_the_post_above_and_its_receipt_travel(post, laptop, carry):
    doa = laptop("DOA Rieti", codem=REGIONAL)
    carry(doa, post, trust=True)
    sent = post.dispatches.send(doa.emergencies.current().id, "Servono due squadre").value
    carry(post, doa, trust=True)
    assert "Servono due squadre" in last_text(doa)
    carry(doa, post)
    receipts = (each for each in post.events() if each.header.endswith(b"dispatch.delivered"))
    assert any(sent.id.encode() in each.body for each in receipts)
