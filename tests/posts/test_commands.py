"""`campale post`, and the other commands once other posts' logbooks are here."""

import pytest

from app.domain.squads import Card, Status
from app.sync import _links as links
from app.sync._protocol.messages import Standing
from tests.post.seats import CODEM, write
from tests.posts.region import CALLER, COLLAPSE, REGIONAL, carry, exchange
from tests.reports.reading import text_of


@pytest.fixture
def cra(region, campale, post):
    post.squads.check_in(Card("APS 1", headcount=5))
    post.squads.set_status("APS 1", Status.ON_SCENE)
    post.interventions.take(COLLAPSE, CALLER)
    write(post, "Voce del PCA")
    assert campale("emergency", "set", "--under", REGIONAL)["under"] == REGIONAL
    cra = region.post("CRA Lazio", REGIONAL)
    carry(post, cra)
    return cra


def test_the_lists_say_whose_each_row_is_and_how_old(cra, campale, clock, tmp_path):
    there = campale.on(cra.folder.root)
    clock.advance(90)
    [listed] = there("post", "list")
    age = {"post": "PCA Amatrice", "as_of": "2026-03-12T08:00:00+01:00", "stale": True}
    assert age.items() <= listed.items()
    assert (listed["squads"]["on-scene"], listed["interventions"]["waiting"]) == (1, 1)
    assert "90 min fa NON AGGIORNATO" in there.run("post", "list").out
    [squad] = there("post", "squads")
    assert (age | {"name": "APS 1", "overdue": False}).items() <= squad.items()
    [request] = there("post", "interventions", "--open", "--post", "amatrice")
    assert (age | {"number": "P1-0001"}).items() <= request.items()
    assert there("post", "interventions", "--search", "incendio") == []
    assert [e["text"] for e in there("post", "log", "amatrice", "--search", "pca")] == [
        "Voce del PCA"
    ]
    there("print", "--post", "PCA Amatrice", "--sheet", "1", "-o", tmp_path / "loro.pdf")
    assert "Voce del PCA" in text_of((tmp_path / "loro.pdf").read_bytes())
    assert "non è tra i posti" in there.refusal("post", "log", "Accumoli")
    assert "altro posto" in there.refusal("emergency", "use", CODEM)
    assert [each["post"] for each in there("emergency", "list")] == ["CRA Lazio"]


def test_the_administrators_links_count_too(cra, campale, post):
    there = campale.on(cra.folder.root)
    campale("emergency", "set", "--under", "")
    carry(post, cra)
    assert there("post", "list") == [] and "--all" in there.err
    assert [each["linked"] for each in there("post", "list", "--all")] == [False]
    with links.editing(cra) as saved:
        saved.standing = Standing(links=((CODEM, REGIONAL),))
    assert [each["linked"] for each in there("post", "list")] == [True]


def test_a_message_and_two_interventions_go_and_are_answered(cra, campale, post):
    there = campale.on(cra.folder.root)
    assert there("post", "send", "amatrice", "-3 gradi stanotte")["stage"] == "sent"
    for address in ("via Verdi 1", "via Bixio 2"):
        number = there("intervention", "add", "--address", address, "--caller", "Zeno")["number"]
        there("post", "hand", "amatrice", number, "--text", "Appena potete")
    carry(cra, post)
    message, first, second = (each["id"][:8] for each in campale("post", "inbox"))
    assert "-3 gradi stanotte" in campale.run("post", "inbox").out
    assert campale("post", "read", message)["read_by"] == "CS Bianchi"
    assert campale("post", "accept", first)["taken_as"] == "P1-0002"
    campale.refusal("post", "decline", second, status=2)
    campale("post", "decline", second, "--reason", "Fuori zona")
    post.interventions.conclude("P1-0002")
    exchange(post, cra)
    sent = there("post", "outbox")
    assert [(e["stage"], e["taken_as"], e["status"], e["reason"]) for e in sent] == [
        ("read", None, None, None),
        ("accepted", "P1-0002", "concluded", None),
        ("declined", None, None, "Fuori zona"),
    ]
    assert "Zeno" not in str(sent)
    assert "preso in carico, P1-0002, concluso" in there.run("post", "outbox").out
