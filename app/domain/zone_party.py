"""Reads who goes into a red zone, or comes out: names, squads, or so many of a squad."""

import re
import secrets
from collections.abc import Iterator
from hashlib import sha256
from itertools import count, islice
from typing import NamedTuple

from app.domain.board import Board
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.red_zone import Visitor
from app.domain.squad_names import find_squad, matching_squads, squad_key, squad_named
from app.domain.squads import Member, Squad
from app.domain.text import clean_name, clean_text, fold

LARGEST_PARTY = 500
_WITH_SQUAD = re.compile(r"(.+?) ?\((.+)\)")
_SHORT_ID = 8


class Entrant(NamedTuple):
    id: str
    name: str
    squad: str = ""


def party(board: Board, typed: str, how_many: int | None = None) -> list[Entrant]:
    """`typed` lists people and squads, parted by commas. Some may be inside already.

    `how_many` takes that many of one squad, with no names.
    """
    pieces = _pieces(board, typed)
    if how_many is not None:
        if len(pieces) > 1 or not matching_squads(board, pieces[0]):
            raise Refused(_("Il numero di persone vale solo per una squadra registrata."))
        _check_size(how_many)
        squad = find_squad(board, pieces[0])
        # Two seats that each count two may have seen four, so these never count as the same.
        names = islice(_free_places(board, squad), how_many)
        return [Entrant(secrets.token_hex(16), name, squad.id) for name in names]
    found: dict[str, Entrant] = {}
    for piece in pieces:
        named = _squad(board, piece)
        found.update((e.id, e) for e in (_crew(board, named) if named else [_person(board, piece)]))
        _check_size(len(found))
    return list(found.values())


def find_visitors(board: Board, typed: str) -> list[Visitor]:
    """By name, by the start of an id, or by squad. Those inside are preferred."""
    found: dict[str, Visitor] = {}
    for piece in _pieces(board, typed):
        found.update((each.id, each) for each in _visitors(board, piece))
    return list(found.values())


def known_names(board: Board) -> list[str]:
    """What `party` can be given: the squads at hand, their members, and earlier visitors."""
    squads = [each for each in board.squads.values() if not each.away]
    members = (f"{_titled(e)} ({squad.name})" for squad in squads for e in squad.card.members)
    others = sorted(each.name for each in board.gate.people.values() if not each.squad)
    return [*(each.name for each in squads), *members, *others]


def lookalikes(board: Board, entrant: Entrant) -> list[Visitor]:
    """Those inside who may be the same person under another spelling, or in another squad."""
    words = set(_words(entrant.name))
    if any(each.isdigit() for each in words):
        return []
    return [
        each
        for each in board.gate.inside
        if not (entrant.squad and entrant.squad == each.squad)
        and (words <= set(_words(each.name)) or words >= set(_words(each.name)))
    ]


def _pieces(board: Board, typed: str) -> list[str]:
    typed = clean_text(typed, _("Chi"))
    # A squad's name may hold a comma, also inside the brackets after a member's.
    whole = [typed] if squad_named(board, typed) else re.split(r"[,;\n](?![^()]{0,200}\))", typed)
    pieces = [clean_name(each, _("Chi")) for each in whole if _words(each)]
    if not pieces:
        raise Refused(_("Scrivi il nome di una persona o di una squadra."))
    _check_size(len(pieces))
    return pieces


def _check_size(people: int) -> None:
    if not 1 <= people <= LARGEST_PARTY:
        raise Refused(_("Indica da 1 a {limit} persone alla volta.").format(limit=LARGEST_PARTY))


def _words(name: str) -> list[str]:
    return sorted(re.findall(r"[^\W_]+", fold(name)))


def _id(name: str, squad: str) -> str:
    return sha256(f"{' '.join(_words(name))}#{squad}".encode()).hexdigest()[:32]


def _titled(member: Member) -> str:
    return f"{member.rank} {member.name}".strip()


def _squad(board: Board, typed: str) -> Squad | None:
    """A shortening counts only with a number in it: «Posta» may well be a surname."""
    if any(each.isdigit() for each in typed) and matching_squads(board, typed):
        return find_squad(board, typed)
    return squad_named(board, typed)


def _members(squad: Squad) -> Iterator[tuple[Member, Entrant]]:
    """Namesakes in one squad are told apart by their order on its card."""
    met: list[list[str]] = []
    for each in squad.card.members:
        if words := _words(each.name):
            met.append(words)
            place = f" {met.count(words)}" if met.count(words) > 1 else ""
            yield each, Entrant(_id(each.name + place, squad.id), _titled(each) + place, squad.id)


def _crew(board: Board, squad: Squad) -> list[Entrant]:
    """Its members, and as many without a name as make up its headcount."""
    crew = {entrant.id: entrant for _member, entrant in _members(squad)}
    for each in board.gate.inside:
        if each.squad == squad.id:
            crew.setdefault(each.id, Entrant(each.id, each.name, squad.id))
    if not (crew or squad.people):
        message = _("Non si sa quante persone ha {name}: indica il numero, o i nomi.")
        raise Refused(message.format(name=squad.name))
    _check_size(max(squad.people, len(crew)))
    unnamed = islice(_free_places(board, squad), max(squad.people - len(crew), 0))
    return [*crew.values(), *(Entrant(_id(name, squad.id), name, squad.id) for name in unnamed)]


def _free_places(board: Board, squad: Squad) -> Iterator[str]:
    taken = {each.name for each in board.gate.inside}
    return (name for n in count(1) if (name := f"{squad.name} n. {n}") not in taken)


def _name_and_squad(board: Board, typed: str) -> tuple[str, Squad | None]:
    match = _WITH_SQUAD.fullmatch(typed)
    squad = _squad(board, match[2]) if match else None
    return (match[1], squad) if match and squad else (typed, None)


def _person(board: Board, typed: str) -> Entrant:
    name, squad = _name_and_squad(board, typed)
    words = _words(name)
    squads = [squad] if squad else [each for each in board.squads.values() if not each.away]
    found = {
        entrant.id: entrant
        for each in squads
        for member, entrant in _members(each)
        if words in (_words(entrant.name), _words(entrant.name.removeprefix(member.rank)))
    } or {
        # A number such as «APS 1 n. 2» is given out again: it means whoever has it now.
        each.squad: Entrant(each.id, each.name, each.squad)
        for each in (*board.gate.people.values(), *board.gate.inside)
        if (squad is None or each.squad == squad.id) and _same(each, name)
    }
    if len(found) > 1:
        message = _("Più persone si chiamano «{name}»: aggiungi la squadra tra parentesi.")
        raise Refused(message.format(name=name))
    own = squad.id if squad else ""
    return next(iter(found.values()), Entrant(_id(name, own), name, own))


def _same(person: Visitor, name: str) -> bool:
    """Name and surname come in either order, but «APS 1 n. 2» is not «APS 2 n. 1»."""
    if any(each.isdigit() for each in name):
        return squad_key(person.name) == squad_key(name)
    return _words(person.name) == _words(name)


def _visitors(board: Board, typed: str) -> list[Visitor]:
    people = list(board.gate.people.values())
    if crew := _squad(board, typed):
        found = [each for each in people if each.squad == crew.id]
    else:
        name, squad = _name_and_squad(board, typed)
        words = _words(name)
        found = [
            each
            for each in people
            if (len(typed) >= _SHORT_ID and each.id.startswith(typed))
            or (set(words) <= set(_words(each.name)) and (squad is None or each.squad == squad.id))
        ]
        # Someone's whole name never stands for a longer one, even if only that one is inside.
        found = [each for each in found if _same(each, name)] or found
    found = sorted([e for e in found if e.inside] or found, key=lambda each: (each.name, each.id))
    if not found:
        message = _("Nessun ingresso in zona rossa risulta per «{name}».")
        raise Refused(message.format(name=typed[:60]))
    if len(found) > 1 and not crew:
        message = _("«{name}» può indicare più persone: scrivi il nome intero, o l'id.")
        raise Refused(message.format(name=typed[:60]))
    return found
