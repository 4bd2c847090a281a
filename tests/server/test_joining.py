"""Invitations, tokens and revocation, on both databases."""

import pytest
from msgspec.structs import replace

from app.domain.chains import Reason
from app.domain.errors import Refused
from app.domain.log import fingerprint
from app.domain.trust import Revocation
from app.sync import _links as links
from app.sync._protocol import client
from app.sync._protocol.messages import Denial, Joined, Route
from tests.post.seats import CODEM, texts, write
from tests.server.authors import Author, denial
from tests.sync.wires import pair, sync


def test_an_invitation_is_for_one_device_and_for_a_time(site, clock):
    used, late = site.invite("PCA A", CODEM), site.invite("PCA B", CODEM, hours=2)
    first = Author(site)
    first.join(used)
    clock.advance(120)
    before = site.contents()
    assert denial(Author(site).join, used, may_merge=True) is Denial.INVITATION_USED
    assert denial(Author(site).join, late) is Denial.INVITATION_EXPIRED
    assert denial(Author(site).join, replace(used, secret=bytes(16))) is Denial.INVITATION_UNKNOWN
    assert site.contents() == before
    assert not any(repr(each) in str(before) for each in (used.secret, first.token.encode()))


def test_a_join_whose_reply_was_lost_is_repeated_until_the_token_is_used(site):
    invitation, author = site.invite("PCA A"), Author(site)
    first, lost = author.join(invitation), author.token
    assert author.join(invitation) == first
    assert denial(site.respond, lost, Route.SYNC, b"") is Denial.NO_CREDENTIALS
    author.look()
    assert denial(author.join, invitation) is Denial.INVITATION_USED


def test_a_join_that_is_not_the_posts_is_refused_and_leaves_the_invitation(site):
    ours, theirs = site.author("PCA Città"), site.author("PCA B")
    theirs.push(book := theirs.emergency(CODEM))
    invitation, before = site.invite(" pca  CITTA", CODEM), site.contents()
    for id in (theirs.post, book.scope):
        assert denial(Author(site, id).join, invitation, may_merge=True) is Denial.OTHER_POST
    assert denial(Author(site).join, invitation) is Denial.OTHER_POST
    taken = Author(site, ours.post).request(invitation)
    forged = replace(taken, device=ours.device)
    assert denial(ours.call, Route.JOIN, forged, Joined) is Denial.FORBIDDEN
    theirs.post = ours.post
    assert denial(theirs.join, invitation) is Denial.OTHER_POST
    assert site.contents() == before
    assert ours.call(Route.JOIN, taken, Joined) == Joined(ours.post, "PCA Città", ["P1"])
    assert ours.look().standing.codems == (CODEM,)


def test_a_vouch_cannot_keep_a_device_from_joining_its_own_post(site):
    other, newcomer = site.author("PCA B"), Author(site)
    other.push(other.chain(other.post).add("seat.vouched", device=newcomer.device))
    newcomer.join(site.invite("PCA A"))
    assert newcomer.look().standing.post_name == "PCA A"


def test_no_route_answers_without_a_token(site):
    site.author("PCA A")
    for route in (Route.SYNC, Route.FILES, Route.UPLOAD, Route.DOWNLOAD, Route.PAIR):
        for token in (None, "invented", "\udc80\0"):
            assert denial(site.respond, token, route, b"") is Denial.NO_CREDENTIALS


@pytest.mark.parametrize("name", [None, "pca amatrice"])
def test_a_replacement_laptop_recovers_the_logbook_and_goes_on(site, name):
    dead, reader = site.joined("PCA Amatrice"), site.joined("DOA Rieti")
    write(dead, "Prima del guasto")
    site.sync(dead)
    new, expected = site.laptop(name), ["Prima del guasto", "Si continua"]
    if name:
        write(new, "In attesa dell'invito")
        expected.insert(0, "In attesa dell'invito")
    assert site.join(new, site.invite("PCA Amatrice")).tag == "P2"
    site.sync(new)
    write(new, "Si continua")
    site.sync(new, reader)
    assert sorted(texts(new)) == sorted(texts(reader, all_posts=True)) == expected
    assert len(reader.emergencies.all()) == 2
    assert new.care.verify().ok
    assert [m.tag for m in site.server.devices() if m.post == "PCA Amatrice"] == ["P1", "P2"]


@pytest.mark.parametrize("name", [None, "PCA A"])
def test_a_seat_paired_in_the_field_reaches_the_server_through_another(site, name):
    first, second, reader = site.joined("PCA A"), site.laptop(name), site.joined("DOA")
    pair(first, second)
    sync(second, first)
    third = site.laptop()
    pair(second, third)
    sync(third, second)
    write(second, "Seconda")
    write(third, "Terza")
    sync(third, second)
    sync(second, first)
    site.sync(first, reader)
    assert links.memory(first, links.SERVER).refused_there == {}
    assert sorted(texts(reader, all_posts=True)) == ["Seconda", "Terza"]
    assert site.join(site.laptop(), site.invite("PCA A")).tag == "P4"
    assert site.join(third, site.invite("PCA A")).tag == "P3"


def test_a_revoked_device_is_shut_out_and_kept_apart_until_it_is_reinstated(site):
    lost, relay, reader = site.joined("PCA A"), site.laptop(), site.joined("DOA")
    write(lost, "Valida")
    site.join(relay, site.invite("PCA A"))
    site.sync(lost, relay)
    pair(relay, lost)
    sync(lost, relay)
    site.sync(relay)
    device = lost.membership.device()
    assert site.server.revoke(fingerprint(device.hex())[:14]).key == device
    write(lost, "Dopo il furto")
    sync(lost, relay)
    assert denial(site.sync, lost) is Denial.REVOKED
    assert denial(site.join, lost, site.invite("PCA A")) is Denial.REVOKED
    site.sync(relay, reader)
    assert texts(reader, all_posts=True) == ["Valida"]
    assert [each.device for each in links.load(relay).standing.revoked] == [device]
    assert links.load(reader).standing.revoked == ()
    kept = site.server.refused()
    assert b"Dopo il furto" in kept[-1].event.body
    assert [m.kept_apart for m in site.server.devices() if m.revoked] == [len(kept)]

    site.server.revoke(device, undo=True)
    wire = site.wire(client.server_token(relay))
    client.Session(relay, links.SERVER, wire).run(insist=False)
    site.sync(reader, lost)
    assert texts(reader, all_posts=True) == ["Valida", "Dopo il furto"]
    assert site.server.refused() == []


def test_the_post_is_told_how_far_a_revoked_devices_logs_stand(site):
    lost, seat = site.author("PCA A"), site.joined("PCA A")
    lost.push(chain := lost.chain(lost.post).add().add())
    site.server.revoke(lost.device)
    site.sync(seat, seat)
    assert links.load(seat).standing.revoked == (Revocation(lost.device, chain.heads()),)


def test_after_a_revocation_vouches_are_void_and_details_are_not_kept(site):
    lost, relay, accomplice = site.author("PCA A"), site.author("PCA A"), Author(site)
    own = lost.chain(lost.post).add()
    lost.push(own)
    site.server.revoke(lost.device)
    assert relay.push(own) == {}
    own.add("seat.vouched", device=accomplice.device).add("person.details", name="Segreto")
    theirs, fresh = accomplice.chain(lost.post).add(), lost.emergency(CODEM)
    assert relay.push(own, theirs, fresh) == {
        own.id: Reason.REVOKED,
        theirs.id: Reason.UNKNOWN_DEVICE,
        fresh.id: Reason.REVOKED,
    }
    assert len(relay.pull()) == 1
    assert len(site.server.refused()) == 4
    assert "Segreto" not in str(site.contents())


def test_a_device_is_named_by_a_prefix_that_no_other_has(site):
    author = site.author("PCA A")
    keys = [b"\xab\xcd" + bytes([n]) * 30 for n in (1, 2)]
    chain = author.chain(author.post)
    author.push(*[chain.add("seat.vouched", device=key) for key in keys])
    for typed, cause in (("ABCD", "Più PC"), ("abcd03", "Nessun PC"), ("a", "almeno 4")):
        with pytest.raises(Refused, match=cause):
            site.server.revoke(typed)
    assert site.server.revoke("ABCD 02").key == keys[1]
