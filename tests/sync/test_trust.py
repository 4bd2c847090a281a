"""Trust that must not be passed on, and refusals that must not outlive their cause."""

import msgspec

from app.domain.chains import Reason, missing
from app.domain.entries import Entry
from app.domain.times import day_of
from app.domain.trust import Revocation
from app.sync import _links as links
from app.sync._protocol import messages
from app.sync._protocol.answering import answer
from app.sync._protocol.client import Session
from app.sync._protocol.messages import Ask, Standing
from app.sync._seat_host import SeatHost
from tests.post.seats import texts, write
from tests.sync.wires import Direct, pair, sync


def everything(post):
    return missing(post.replica, post.replica.heads(), {}, events=9000, size=2**20)


def lose_key(post, laptop):
    post.close()
    for file in post.folder.keys.iterdir():
        file.unlink()
    return laptop(folder=post.folder.root)


def test_writing_in_a_scope_before_it_was_known_as_ours_makes_nobody_a_seat(post, laptop):
    late, stranger = laptop(), laptop("DOA Rieti")
    pair(post, late)
    with stranger._store.writing() as writer:
        entry = Entry(post.now(), day_of(post.now()), "Comando", "Intrusa", "CR Verdi")
        writer.append(post.emergencies.current().id, entry)
    late.replica.take(everything(stranger), {})
    for _round in range(2):
        sync(late, post)
    assert stranger.membership.device() not in late.membership.members({})
    assert texts(post) == []


def test_a_new_key_does_not_make_a_void_vouch_good(post, laptop):
    honest, stolen = laptop(paired_with=post), laptop(paired_with=post)
    revocation = Revocation(stolen.membership.device(), post.replica.heads())
    accomplice = laptop(paired_with=stolen)
    sync(accomplice, stolen)
    sync(stolen, post)
    revoked = {revocation.device: revocation}
    post = lose_key(post, laptop)
    post.membership.key()
    post.membership.vouch_for_known(revoked)
    members = post.membership.members(revoked)
    assert honest.membership.device() in members
    assert accomplice.membership.device() not in members


def test_a_refusal_is_forgotten_once_the_events_have_come_another_way(post, laptop):
    other = laptop(paired_with=post)
    renewed = lose_key(laptop(paired_with=post), laptop)
    write(renewed, "Con la chiave nuova")
    other.take_in(renewed.events())
    refusal = links.Refusal(Reason.UNKNOWN_DEVICE, post.now())
    link = other.membership.device().hex()
    with links.remembering(post, link) as memory:
        memory.refused_here = dict.fromkeys(renewed.replica.heads(), refusal)
        memory.refused_there = dict(memory.refused_here)
    post.take_in(renewed.events())
    sync(post, other)
    memory = links.memory(post, link)
    assert (memory.refused_here, memory.refused_there) == ({}, {})


def test_a_newer_server_that_refuses_logs_does_not_keep_the_exchange_going(post, laptop):
    """Its standing has a field more, so its digest never matches and it is sent every time."""
    write(post, "Rifiutata")
    other = laptop("DOA Rieti")

    def serve(_route, body):
        ask = messages.decode(body, Ask)
        host = SeatHost(other, other.membership.device())
        host.store = lambda runs: {run.log.id: Reason.OTHER_POST for run in runs}
        reply = msgspec.structs.replace(answer(host, ask), standing=Standing("PCA Amatrice"))
        return messages.encode(reply)

    session = Session(post, links.SERVER, Direct(serve))
    session._limit = 1
    assert session.run().sent == 0
    assert len(links.memory(post, links.SERVER).refused_there) == 2


def test_a_merge_by_a_key_since_lost_reaches_the_seat_that_never_saw_it(post, laptop):
    other = laptop("PCA Amatrice")
    write(other, "Prima della fusione")
    other.membership.enter(post.status().seat.post, "PCA Amatrice", ["P1"])
    other = lose_key(other, laptop)
    pair(post, other)
    sync(other, post)
    assert texts(post) == ["Prima della fusione"]
