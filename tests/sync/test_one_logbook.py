"""Laptops that were set up apart end with one logbook, and only when they should."""

import pytest

from app.domain.entries import Filter
from app.domain.errors import Refused
from app.server import Server
from app.sync import _links as links
from app.sync import bundles
from app.sync._links import SERVER
from app.sync._protocol import client
from app.sync._protocol.client import Session
from app.sync.review import unshared
from app.sync.service import Service
from tests.post.seats import CODEM, texts, write
from tests.sync.test_exchange import fill
from tests.sync.wires import Direct, pair, sync

REGIONAL, TYPO = "TRLAZ12032026", "TRLAZRI13032026"


class Office:
    def __init__(self, server):
        self.server = server

    def join(self, post, name, *codems):
        invitation = self.server.invite("https://127.0.0.1:1", name, codems)
        client.join(post, invitation, Direct(lambda *asked: self.server.respond("", *asked)))

    def sync(self, *posts):
        for post in posts:
            token = client.server_token(post)
            wire = Direct(lambda *asked, token=token: self.server.respond(token, *asked))
            outcome = Session(post, SERVER, wire).run()
        return outcome


@pytest.fixture
def office(tmp_path, clock):
    with Server(tmp_path / "server.db", clock=clock) as server:
        yield Office(server)


def together(first, second):
    write(first, "Uno")
    write(second, "Due")
    pair(first, second)
    sync(second, first)


def test_a_second_laptops_work_reaches_the_cra_under_the_first_ones_link(post, laptop, office):
    second, cra = laptop("PCA Amatrice"), laptop("CRA Lazio", codem=REGIONAL)
    post.emergencies.update(under=REGIONAL)
    office.join(cra, "CRA Lazio", REGIONAL)
    for seat, text in ((post, "Uno"), (second, "Due")):
        write(seat, text)
        office.join(seat, "PCA Amatrice", CODEM)
    office.sync(post, second, cra)
    assert sorted(texts(cra, all_posts=True)) == ["Due", "Uno"]
    assert len(cra.emergencies.all()) == 2
    assert office.sync(post).sent == 0


def test_a_corrected_codem_takes_along_every_seat_that_had_the_typo(laptop):
    first, second = (laptop("PCA Amatrice", codem=TYPO) for _each in range(2))
    together(first, second)
    first.emergencies.update(codem=CODEM)
    sync(second, first)
    for seat in (first, second):
        assert (seat.emergencies.current().codem, sorted(texts(seat))) == (CODEM, ["Due", "Uno"])


def test_with_no_codem_the_same_name_is_one_emergency_and_gets_its_codem_whole(laptop):
    first, second = (laptop("PCA Amatrice", codem="") for _each in range(2))
    other = second.emergencies.current().id
    second.emergencies.open("Alluvione")
    second.emergencies.select(other)
    together(first, second)
    assert sorted(texts(first)) == sorted(texts(second)) == ["Due", "Uno"]
    first.emergencies.update(codem=CODEM)
    sync(second, first)
    assert [(e.name, e.codem, len(e.scopes)) for e in second.emergencies.all() if e.codem] == [
        ("Sisma", CODEM, 2)
    ]
    assert len(second.emergencies.all()) == 2


def test_opening_it_again_on_a_late_laptop_renames_nothing(post, laptop, clock):
    clock.advance(600)
    late = laptop()
    late.set_up("PCA Amatrice", "VE Neri")
    for n in range(5):
        late.operators.add(f"Operatore {n}")
    late.emergencies.open("Altro nome", CODEM)
    together(post, late)
    for seat in (post, late):
        emergency = seat.emergencies.current()
        assert (emergency.name, emergency.room_lead) == (
            "Sisma Alta Valle del Tronto",
            "CS Bianchi",
        )


def test_another_posts_invitation_is_refused_unused(post, office):
    with pytest.raises(Refused, match="di PCA Amatrice, non di PCA Norcia"):
        office.join(post, "PCA Norcia", CODEM)
    assert office.server.devices() == []
    office.join(post, "pca amatrice", CODEM)


def test_a_codem_that_was_not_granted_is_pointed_out(post, office):
    office.join(post, "PCA Amatrice", TYPO)
    office.sync(post)
    assert CODEM in unshared(post)
    post.emergencies.update(codem=TYPO)
    assert unshared(post) is None


def test_a_seat_known_only_through_the_server_has_nothing_waiting(post, laptop, office):
    second = laptop("PCA Amatrice")
    for seat in (post, second):
        office.join(seat, "PCA Amatrice", CODEM)
    office.sync(post, second, post)
    service = Service(post, lambda: None)
    service.refresh()
    assert [each.waiting.events for each in service.status.seats] == [0]


def test_a_replacement_does_not_acknowledge_old_messages_again(post, laptop, office):
    doa = laptop("DOA Rieti")
    office.join(doa, "DOA Rieti", CODEM)
    office.join(post, "PCA Amatrice", CODEM)
    office.sync(post, doa)
    doa.dispatches.send(post.emergencies.current().id, "Rispondete")
    fill(post, 2700)
    office.sync(doa, post)
    new = laptop()
    office.join(new, "PCA Amatrice", CODEM)
    assert office.sync(new).sent == 0
    assert len(new.diario.lines(Filter(words="Rispondete"))) == 1


def test_crossed_sticks_give_two_laptops_two_tags(post, laptop, tmp_path):
    seats = {post: tmp_path / "a.campale", laptop("PCA Amatrice"): tmp_path / "b.campale"}
    for seat, path in seats.items():
        bundles.write(seat, path)
    for seat, path in zip(seats, reversed(seats.values()), strict=True):
        assert "era già in uso" in bundles.read(seat, path, trust=True).warnings[0]
    assert {seat.status().seat.tag for seat in seats} == {"P2", "P3"}


def test_the_invented_exercise_takes_no_link(post, laptop, office, tmp_path):
    bundles.write(laptop("PCA Amatrice"), tmp_path / "real.campale")
    post.folder.practice.touch()
    service = Service(post, lambda: None)
    for attempt in (
        lambda: office.join(post, "PCA Amatrice", CODEM),
        lambda: bundles.write(post, tmp_path / "out.campale"),
        lambda: bundles.read(post, tmp_path / "real.campale", trust=True),
        lambda: service.pair("127.0.0.1:1", "1234 5678"),
        service.open_pairing,
    ):
        with pytest.raises(Refused, match="esercitazione inventata"):
            attempt()
    assert links.load(post) == links.Links()
