"""What a seat writes by itself once events have arrived, so that its post has one logbook."""

from collections import defaultdict
from collections.abc import Iterator

from app.domain.emergencies import Emergency, EmergencySet
from app.domain.records import Record
from app.domain.text import fold
from app.domain.trust import PostMerged
from app.post._logbook import own_emergencies
from app.store import _facts
from app.store._store import Reader, Writer


def choose_logbook(writer: Writer) -> None:
    """For a new seat, which has none."""
    if not writer.state.emergency and (books := own_emergencies(writer)):
        writer.state.emergency = max(books, key=lambda e: (not e.closed, e.opened)).id


def due(reader: Reader) -> list[tuple[str, Record]]:
    """Scope and record. Asked only when an exchange is over: another seat may have written them."""
    books = own_emergencies(reader)
    return [*_namesakes(books), *_merges(reader, books), *_labels(reader, books)]


def _namesakes(books: list[Emergency]) -> Iterator[tuple[str, Record]]:
    """With no CODEM yet, one name is one emergency, as it is for `Emergencies.open`."""
    named: defaultdict[tuple[bool, str], list[str]] = defaultdict(list)
    for each in books:
        if each.name and not each.codem and not each.closed:
            named[each.exercise, fold(each.name)].append(min(each.scopes))
    for first, *others in map(sorted, named.values()):
        yield from ((scope, EmergencySet(same_as=first)) for scope in others)


def _merges(reader: Reader, books: list[Emergency]) -> Iterator[tuple[str, Record]]:
    """Other posts read the emergency's scopes, and not the post's own."""
    owners = _facts.owners(reader.connection)
    said = {(each.scope, each.subject) for each in _facts.history(reader.connection, "merge")}
    for book in books:
        posts = {owners[scope] for scope in book.scopes}
        for scope in book.scopes:
            others = sorted(p for p in posts - {owners[scope]} if (scope, p) not in said)
            yield from ((scope, PostMerged(other)) for other in others)


def _labels(reader: Reader, books: list[Emergency]) -> Iterator[tuple[str, Record]]:
    """The server shows each scope by its own CODEM and link, so one that came later needs them."""
    values = _facts.history(reader.connection, "emergency")
    latest = {(each.scope, each.field): each.value for each in values}
    for book in books:
        for scope in book.scopes:
            codem = book.codem if book.codem and not latest.get((scope, "codem")) else None
            under = book.under if book.under and (scope, "under") not in latest else None
            if codem or under:
                yield scope, EmergencySet(codem=codem, under=under)
