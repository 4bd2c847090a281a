"""A CRA and its posts, with the real server and client between them."""

from contextlib import ExitStack

import pytest

from app.domain.dispatches import Stage
from app.domain.interventions import State
from app.domain.log import Header
from app.domain.neighbours import Linking, Reach
from app.sync import _links as links
from tests.post.seats import CODEM, write
from tests.posts.region import CALLER, COLLAPSE, REGIONAL, holds_caller, id_of, said
from tests.server.conftest import Site


@pytest.fixture
def site(tmp_path, clock):
    with ExitStack() as stack:
        yield Site(f"sqlite:///{tmp_path / 'server.db'}", tmp_path, clock, stack)


def linked(post):
    standing = links.load(post).standing
    found = post.neighbours.read(Linking(standing.codems, standing.links))
    return [each.emergency.post_name for each in found if each.reach is Reach.LINKED]


def test_a_cra_hands_an_intervention_to_a_linked_post_and_to_nobody_else(site):
    cra = site.joined("CRA Lazio", REGIONAL)
    pca, other = site.joined("PCA Amatrice"), site.joined("PCA Accumoli")
    write(pca, "Voce del PCA")
    site.sync(pca, other, cra)
    assert linked(cra) == []
    pca.emergencies.update(under=REGIONAL)
    site.sync(pca, cra)
    assert linked(cra) == ["PCA Amatrice"]
    assert cra.diario.lines(emergency=id_of(pca)) == pca.diario.lines()

    cra.interventions.take(COLLAPSE, CALLER)
    sent = cra.dispatches.hand(id_of(pca), "P1-0001").value
    site.sync(cra, other, pca, cra)
    assert [each.stage for each in cra.dispatches.outbox()] == [Stage.DELIVERED]
    assert linked(pca) == ["PCA Accumoli"]
    assert not any(sent.id == event.id for event in other.events())

    pca.dispatches.accept(sent.id)
    site.sync(pca, cra)
    taken = cra.neighbours.one(id_of(pca)).board.interventions[sent.intervention]
    assert (taken.number, taken.state, taken.caller) == ("P1-0001", State.WAITING, CALLER)

    cra.interventions.erase_caller("P1-0001", "Lo ha chiesto")
    site.sync(cra, pca, cra, other)
    assert [holds_caller(each) for each in (cra, pca, other)] == [False] * 3
    assert "Zerbinati" not in str(site.contents())


def test_the_laptop_that_replaces_a_dead_one_does_not_deliver_again(site):
    doa, pca = site.joined("DOA Rieti"), site.joined("PCA Amatrice")
    site.sync(pca, doa)
    doa.dispatches.send(id_of(pca), "Primo")
    for n in range(140):
        write(pca, f"Voce {n}")
    site.sync(doa, pca)
    doa.dispatches.send(id_of(pca), "Secondo")
    new = site.laptop()
    site.join(new, site.invite("PCA Amatrice", CODEM))
    site.sync(doa, new, doa)
    types = [Header.decode(event.header).type for event in new.events()]
    assert types.count("dispatch.delivered") == len(said(new, "Messaggio")) == 2
    assert [each.stage for each in doa.dispatches.outbox()] == [Stage.DELIVERED] * 2
