"""Shorthand for working at the board. Every name in these tests is invented."""

from app.domain import times
from app.domain.interventions import Request
from app.domain.squad_names import find_squad
from app.domain.squads import Card
from app.domain.watch import watch
from app.domain.worklists import find_intervention
from app.post import Post


def at(clock, typed):
    return times.parse_time(typed, clock())


def check_in(post, *names, **card):
    return [post.squads.check_in(Card(name, **card)).value for name in names][-1]


def take(post, address="Via Roma 1", **request):
    return post.interventions.take(Request(address=address, **request)).value.number


def squad(post, name):
    return find_squad(post.board.read(), name)


def job(post, number="P1-0001"):
    return find_intervention(post.board.read(), number)


def watched(post, name):
    return watch(post.board.read(), squad(post, name), post.now())


def cold(post):
    """The board as a process that has just started sees it."""
    with Post(post.folder.root, clock=post.now) as fresh:
        return fresh.board.read()


def said(post):
    return [line.entry.text for line in post.diario.lines()]
