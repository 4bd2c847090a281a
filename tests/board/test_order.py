"""The board stays in order as it grows, without being sorted afresh."""

from app.domain import times
from app.domain.interventions import Request
from app.domain.squads import Card


def test_a_request_that_is_set_back_takes_its_place_by_time(post):
    for minutes in (30, 10, 50, 20, 0, 40):
        time = post.now() - minutes * times.MINUTE
        post.interventions.take(Request(address=f"Via Roma {minutes}"), time=time)
    addresses = [each.request.address for each in post.board.read().interventions.values()]
    assert addresses == [f"Via Roma {minutes}" for minutes in (50, 40, 30, 20, 10, 0)]


def test_a_renamed_squad_takes_its_place_by_name(post):
    for name in ("APS 2", "APS 10", "APS 1"):
        post.squads.check_in(Card(name))
    post.squads.edit("APS 1", Card("APS 5"))
    assert [each.name for each in post.board.read().squads.values()] == ["APS 2", "APS 5", "APS 10"]
