"""Seats on one network, with no server."""

import random
import socket
import threading
from contextlib import closing

import pytest

from app.domain.errors import Refused
from app.sync import _links as links
from app.sync import _runner, _seats
from app.sync._inventory import inventory
from app.sync._protocol.client import Session
from app.sync._protocol.messages import Chunk, Denial, Denied, Route, decode
from app.sync.trouble import LinkFailed, Outage
from tests.links.impostors import Site
from tests.links.waiting import arrives, attach, in_step, pair, until
from tests.post.seats import texts, write
from tests.sync import wires


def is_open(address):
    host, port = address.split(":")
    with socket.socket() as probe:
        return probe.connect_ex((host, int(port))) == 0


def test_three_seats_share_one_logbook_live(post, laptop, serve):
    seats = [post, laptop(), laptop("PCA Amatrice")]
    first, second, third = services = [serve(each) for each in seats]
    assert [pair(first, each).tag for each in (second, third)] == ["P2", "P3"]
    for number, each in enumerate(seats):
        write(each, f"voce {number}")
        arrives(f"voce {number}", *seats)
    photo = attach(seats[1], "foto", random.Random(1).randbytes(300_000))
    until(lambda: all(each.diario.attachment_bytes(photo) for each in seats))

    first.stop()
    assert third.add_address(second.status.addresses[0]).tag == "P2"
    write(seats[1], "senza la prima")
    arrives("senza la prima", seats[2])
    until(lambda: all([s.connected for s in e.status.seats] == [False, True] for e in services[1:]))
    until(lambda: second.status.seats[0].waiting.entries == 1)


def test_one_seat_that_cannot_be_called_is_connected_all_the_same(post, laptop, serve):
    other = laptop(paired_with=post)
    called, caller = serve(post), serve(other)
    called.set_listening(True)
    caller.add_address(called.status.addresses[0])
    assert not caller.status.listening
    write(post, "di qua")
    write(other, "di là")
    arrives("di qua", other)
    arrives("di là", post)
    in_step(called, caller)
    # It has reported by then. And one that hangs up between requests is missed only after 32 s.
    until(lambda: called.status.seats[0].reached and len(called._lan._listener.bell))

    caller.stop()
    write(post, "in attesa")
    until(lambda: not (seat := called.status.seats[0]).connected and seat.waiting.entries == 1)


def test_seats_that_start_calling_at_once_stay_in_step(post, laptop, serve):
    other = laptop()
    services = serve(post), serve(other)
    pair(*services)
    until(lambda: all(each.status.seats[0].address for each in services))
    for each in services:
        each.stop()
    services = serve(post), serve(other)
    for number in range(5):
        write((post, other)[number % 2], f"voce {number}")
        arrives(f"voce {number}", post, other)
    in_step(*services)


def test_an_entry_that_a_seat_only_reported_before_standing_by_is_fetched(
    post, laptop, serve, monkeypatch
):
    """It was written between that seat's last exchange and its report of what it holds."""
    reported, has_news = threading.Event(), _runner.has_news
    monkeypatch.setattr(_runner, "has_news", lambda *asked: reported.wait(60) and has_news(*asked))
    stays, yields = sorted((post, laptop(paired_with=post)), key=lambda e: e.membership.device())
    services = caller, called = serve(stays), serve(yields)
    for each in services:
        each.set_listening(True)
    caller.add_address(called.status.addresses[0])
    in_step(*services)
    write(yields, "tra scambio e resoconto")
    with closing(_seats.SeatWire(yields, device := stays.membership.device())) as wire:
        _seats.report(yields, device.hex(), wire)
    reported.set()
    arrives("tra scambio e resoconto", stays)


def test_listening_is_remembered_with_its_port_and_can_be_ended(post, serve):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        first = serve(post)
        first.set_listening(True, taken.getsockname()[1])
        [address] = first.status.addresses
        assert address != f"127.0.0.1:{taken.getsockname()[1]}"
    assert address == f"127.0.0.1:{links.load(post).port}"
    first.stop()
    again = serve(post)
    [address] = until(lambda: again.status.addresses)
    assert is_open(address)
    again.set_listening(False)
    until(lambda: not is_open(address))


def test_a_mistyped_interface_opens_nothing_and_says_why(post, serve, monkeypatch):
    monkeypatch.setenv("CAMPALE_LAN_INTERFACE", "eth0")
    service = serve(post)
    with pytest.raises(Refused, match="CAMPALE_LAN_INTERFACE"):
        service.set_listening(True)
    assert service.status.listen_error and not service.status.addresses


def test_a_dead_laptop_is_replaced_by_pairing(post, laptop, serve):
    survivor, new = laptop(), laptop()
    dying, staying = serve(post), serve(survivor)
    photo = attach(post, "prima del guasto", b"foto")
    pair(dying, staying)
    dying.stop()
    staying.drop(post.membership.device())

    assert pair(staying, serve(new)).tag == "P3"
    assert texts(new) == ["prima del guasto"]
    assert new.diario.attachment_bytes(photo) == b"foto"
    write(new, "dopo il guasto")
    arrives("dopo il guasto", survivor)


def test_a_dropped_seat_is_turned_away_until_it_is_paired_again(post, laptop, serve):
    other = laptop()
    first, second = serve(post), serve(other)
    pair(first, second)
    first.drop(other.membership.device())
    assert first.status.seats == ()
    write(other, "da esclusa")
    until(lambda: second.status.seats[0].trouble is Denial.REVOKED)
    assert texts(post) == []
    assert pair(first, second).tag == "P2"
    arrives("da esclusa", post)


@pytest.mark.parametrize("route", [Route.SYNC, Route.DOWNLOAD, _seats.REPORT])
def test_only_a_members_token_for_this_very_seat_is_admitted(post, laptop, serve, route):
    member, stranger, device = laptop(paired_with=post), laptop("DOA"), post.membership.device()
    service = serve(post)
    service.set_listening(True)

    def answer_to(token):
        wire = _seats.dial(service.status.addresses[0], device.__eq__, token)
        with closing(wire), pytest.raises(LinkFailed) as failed:
            wire.call(route, b"not a message")
        return failed.value.trouble

    for_another = _seats.token_for(member, stranger.membership.device())
    for token in ("", "abc", _seats.token_for(stranger, device), for_another):
        assert answer_to(token) is Denial.NO_CREDENTIALS
    assert not service.status.seats[0].connected
    assert answer_to(_seats.token_for(member, device)) is Denial.MALFORMED


def test_nothing_is_sent_to_whoever_has_taken_a_seats_address(post, laptop, serve, tmp_path):
    other, service = laptop(paired_with=post), serve(post)
    with Site(tmp_path) as site:
        with pytest.raises(Refused, match="non è abbinato"):
            service.add_address(site.address)
        _seats.remember(post, other.membership.device(), site.address)
        with pytest.raises(LinkFailed) as failed:
            service.sync_now()
        assert (failed.value.trouble, site.heard) == (Outage.CERTIFICATE, [])


def test_a_forbidden_file_does_not_hold_up_the_rest(post, laptop):
    other = laptop(paired_with=post)
    forbidden, allowed = attach(post, "prima", b"a"), attach(post, "seconda", b"bb")
    real = wires.wire_to(other, post)

    def serve(route, body):
        if route is Route.UPLOAD and decode(body, Chunk).file.hex() == forbidden.sha256:
            raise Denied(Denial.FORBIDDEN)
        return real.serve(route, body)

    assert Session(post, other.membership.device().hex(), wires.Direct(serve)).run().files_sent == 1
    assert other.diario.attachment_bytes(allowed) == b"bb"


@pytest.mark.parametrize("sender_asks", [True, False])
def test_a_file_whose_last_piece_came_before_a_crash_is_finished(post, laptop, sender_asks):
    other = laptop(paired_with=post)
    photo = attach(post, "foto", b"intera")
    other.folder.attachments.mkdir(exist_ok=True)
    (other.folder.attachments / f"{photo.sha256}.arriving").write_bytes(b"intera")
    wires.sync(*((post, other) if sender_asks else (other, post)))
    assert other.diario.attachment_bytes(photo) == b"intera"


def test_many_attachments_are_reread_only_when_an_entry_names_another(post):
    for number in range(40):
        attach(post, "foto", b"%d" % number)
    before = inventory(post)
    write(post, "senza allegati")
    assert inventory(post).sizes is before.sizes
    photo = attach(post, "foto", b"nuova")
    assert inventory(post).here - before.here == {photo.sha256}
