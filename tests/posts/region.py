"""Several posts, and the carrying of events between them. Every name is invented."""

from contextlib import ExitStack
from itertools import count

import pytest

from app.domain.interventions import Caller, Request
from app.post import Post
from tests.post.seats import CODEM, second_seat

REGIONAL, NATIONAL = "TRLAZ12032026", "TRCON0112032026"
COLLAPSE = Request("Salvataggio di persone", address="via Roma 18", description="Crollo")
CALLER = Caller("Ottavia Zerbinati", "000 0000777")


class Region:
    def __init__(self, folder, clock, stack):
        self._folder, self._clock, self._stack, self._numbers = folder, clock, stack, count()

    def _next(self):
        return self._folder / f"laptop-{next(self._numbers)}"

    def blank(self):
        return self._stack.enter_context(Post(self._next(), clock=self._clock, use_keyring=False))

    def post(self, name, codem=CODEM, *, under=None, exercise=False):
        post = self.blank()
        post.set_up(name, "DV Neri")
        post.emergencies.open("Sisma", codem, exercise=exercise)
        post.emergencies.update(under=under)
        return post

    def seat(self, first):
        return self._stack.enter_context(second_seat(first, self._next(), self._clock))


@pytest.fixture
def region(tmp_path, clock):
    with ExitStack() as stack:
        yield Region(tmp_path, clock, stack)


def carry(source, *targets):
    for target in targets:
        target.take_in(source.events())


def exchange(one, other):
    """There and back, so that what arrives is also answered."""
    carry(one, other)
    carry(other, one)
    carry(one, other)


def id_of(post):
    return post.emergencies.current().id


def said(post, word=""):
    return [line.entry.text for line in post.diario.lines() if word in line.entry.text]


def hand(sender, recipient, caller=CALLER):
    carry(recipient, sender)
    taken = sender.interventions.take(COLLAPSE, caller).value
    return sender.dispatches.hand(id_of(recipient), taken.number).value


def holds_caller(post):
    return any(CALLER.name.encode() in event.body for event in post.events())
