from contextlib import closing

import pytest
from spake2 import SPAKE2_B

from app.domain.errors import Refused
from app.sync import _pairing, _seats
from app.sync._addresses import read_address
from app.sync._protocol.messages import MEDIA_TYPE, Route, encode
from app.sync.service import Pairing, Service
from app.sync.trouble import LinkFailed
from tests.links.impostors import Site, page
from tests.links.waiting import arrives, pair
from tests.post.seats import texts, write
from tests.sync.wires import ids


@pytest.fixture
def host(post, serve):
    write(post, "riservata")
    return serve(post)


def attempt(joiner, host, code, address=None):
    return Service(joiner, lambda: None).pair(address or host.status.addresses[0], code)


def other_than(code):
    return f"{(int(code[0]) + 1) % 10}{code[1:]}"


def test_a_code_pairs_one_laptop_that_was_never_set_up(host, laptop):
    code, new = host.open_pairing(), laptop()
    assert host.status.listening and host.status.pairing == Pairing(code, 600)
    seat = attempt(new, host, f" {' '.join(code)} ")
    assert (seat.post_name, seat.tag, texts(new)) == ("PCA Amatrice", "P2", ["riservata"])
    host.refresh()
    assert host.status.pairing is None
    with pytest.raises(Refused, match="già stato usato"):
        attempt(laptop(), host, code)


def test_a_wrong_code_stores_nothing_and_the_third_closes_pairing(host, post, laptop):
    code, new, before = host.open_pairing(), laptop(), ids(post)
    for _try in range(3):
        host.refresh()
        assert host.status.pairing
        with pytest.raises(Refused, match="non è quello mostrato"):
            attempt(new, host, other_than(code))
    with pytest.raises(Refused, match="tre codici errati"):
        attempt(new, host, code)
    host.refresh()
    assert (host.status.pairing, new.status().seat, ids(post)) == (None, None, before)
    assert attempt(new, host, host.open_pairing()).tag == "P2"


def test_a_code_expires_and_can_be_withdrawn(host, laptop, clock):
    code, new = host.open_pairing(), laptop()
    clock.advance(10)
    with pytest.raises(Refused, match="scaduto"):
        attempt(new, host, code)
    code = host.open_pairing()
    host.close_pairing()
    with pytest.raises(Refused, match="non è aperto"):
        attempt(new, host, code)


def test_another_posts_laptop_is_refused_and_neither_changes(host, post, laptop):
    other = laptop("DOA Rieti")
    before = ids(post), ids(other), other.status().seat
    code = host.open_pairing()
    with pytest.raises(Refused, match="di DOA Rieti, non di PCA Amatrice"):
        attempt(other, host, code)
    assert (ids(post), ids(other), other.status().seat) == before
    assert attempt(laptop(), host, code).tag == "P2"


def test_a_seat_does_not_pair_with_itself(host):
    with pytest.raises(Refused, match="questo stesso PC"):
        pair(host, host)


def test_a_relay_with_its_own_certificate_learns_nothing(host, post, laptop, tmp_path):
    code, new, before, replies = host.open_pairing(), laptop(), ids(post), []

    def pass_on(head, body):
        with closing(_seats.dial(host.status.addresses[0], lambda key: True)) as wire:
            try:
                replies.append(wire.call(Route.PAIR, body))
            except LinkFailed as failure:
                return page("403 Forbidden", b'{"error": "%s"}' % failure.trouble.encode())
        return page(body=replies[-1], kind=MEDIA_TYPE)

    with Site(tmp_path, pass_on) as middle, pytest.raises(Refused, match="non è quello mostrato"):
        attempt(new, host, code, middle.address)
    assert (len(middle.heard), len(replies)) == (2, 1)
    assert (new.status().seat, ids(post)) == (None, before)


def test_a_listener_that_does_not_know_the_code_is_not_believed(laptop, tmp_path):
    new, replies = laptop(), [_pairing._Reply(SPAKE2_B(b"00000000").start())]
    replies.append(_pairing._Welcome(bytes(32), bytes(16), "PCA Falso", "P1", []))
    with (
        Site(tmp_path, lambda *asked: page(body=encode(replies.pop(0)), kind=MEDIA_TYPE)) as site,
        pytest.raises(Refused, match="non è quello mostrato"),
    ):
        attempt(new, None, "12345678", site.address)
    assert new.status().seat is None


@pytest.mark.parametrize("step", [1, 2, 3])
@pytest.mark.parametrize("arrived", [False, True])
def test_after_a_cut_at_any_step_the_same_code_works(
    host, post, laptop, monkeypatch, step, arrived
):
    code, new, real, steps = host.open_pairing(), laptop("PCA Amatrice"), _pairing.ask, []

    def cut(wire, *question):
        steps.append(question)
        if len(steps) == step:
            if arrived:
                real(wire, *question)
            wire.close()
        return real(wire, *question)

    monkeypatch.setattr(_pairing, "ask", cut)
    write(new, "scritta da sola")
    with pytest.raises(LinkFailed):
        attempt(new, host, code)
    assert attempt(new, host, code).tag == "P2"
    arrives("scritta da sola", post)
    assert ids(new) <= ids(post) and "riservata" in texts(new)


@pytest.mark.parametrize("code", ["", "1234567", "123456789", "abcd efgh", "١٢٣٤٥٦٧٨"])
def test_a_code_has_eight_digits(code):
    with pytest.raises(Refused, match="8 cifre"):
        _pairing.read_code(code)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("192.168.1.20", "192.168.1.20:47115"),
        (" 192.168.001.020 : 5000 ", "192.168.1.20:5000"),
        ("HTTPS://Furgone-2.local:5000/", "furgone-2.local:5000"),
        ("FD00::0001", "[fd00::1]:47115"),
        ("[fe80::1%eth0]:5000", "[fe80::1%eth0]:5000"),
    ],
)
def test_addresses_are_read_as_people_type_them(typed, read):
    assert read_address(typed) == read


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "192.168.1",
        "192.168.1.300",
        "pc:0",
        "pc:70000",
        "a b",
        "io@pc",
        "pc/x",
        "0.0.0.0",
        ":::",
    ],
)
def test_what_is_no_address_is_refused(typed):
    with pytest.raises(Refused, match="non è un indirizzo valido"):
        read_address(typed)


def test_a_laptop_restored_from_a_seats_backup_goes_on_calling_it(host, post, laptop, tmp_path):
    post.care.back_up(tmp_path / "copy.zip")
    twin = laptop()
    twin.care.restore(tmp_path / "copy.zip")
    attempt(twin, host, host.open_pairing())
    write(post, "Dopo l'abbinamento")
    Service(twin, lambda: None).sync_now()
    assert texts(twin)[-1] == "Dopo l'abbinamento"
