"""One search over every post, squad, intervention and dispatch."""

from typing import NamedTuple

from app.domain.board import Board
from app.domain.neighbours import Neighbour, Reach
from app.domain.text import fold
from app.domain.worklists import search_interventions
from app.ui._posts.survey import INTERVENTION, POST, SQUAD, Survey, key_of


class _Hits(NamedTuple):
    board: Board
    squads: list[str]
    interventions: list[str]


class Search:
    """While the words stay the same, only a board that has changed is searched again."""

    def __init__(self) -> None:
        self._words: list[str] = []
        self._hits: dict[tuple[str, str], _Hits] = {}

    def keys(self, survey: Survey, typed: str) -> list[str]:
        words, linked = fold(typed).split(), survey.within(Reach.LINKED)
        known, self._hits = self._hits if words == self._words else {}, {}
        self._words = words
        for post in linked:
            key = (post.emergency.scopes[0], post.emergency.post_name)
            old = known.get(key)
            self._hits[key] = old if old and old.board is post.board else _hits(post, words)
        found = [
            key_of(POST, post)
            for post in (*linked, *survey.within(Reach.UNLINKED))
            if _holds(words, post.emergency.post_name, post.emergency.codem)
        ]
        found += (key for hits in self._hits.values() for key in hits.squads)
        found += (key for hits in self._hits.values() for key in hits.interventions)
        for id, each in survey.dispatches.items():
            sent = each.sent
            handed = (sent.handed.number, sent.handed.request.place) if sent.handed else ()
            if _holds(words, sent.sender if each.incoming else sent.recipient, sent.text, *handed):
                found.append(id)
        return found


def _hits(post: Neighbour, words: list[str]) -> _Hits:
    """A word may be in the post's name, so that «accumoli roma» finds its via Roma."""
    name = fold(post.emergency.post_name)
    rest = [word for word in words if word not in name]
    cards = ((id, squad.card) for id, squad in post.board.squads.items())
    squads = [id for id, c in cards if _holds(rest, c.name, c.module, c.comando, c.body, c.leader)]
    requests = reversed(search_interventions(post.board, " ".join(rest)))
    return _Hits(
        post.board,
        [key_of(SQUAD, post, id) for id in squads],
        [key_of(INTERVENTION, post, each.id) for each in requests],
    )


def _holds(words: list[str], *texts: str) -> bool:
    text = fold(" ".join(texts))
    return all(word in text for word in words)
