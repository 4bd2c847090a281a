"""Which of a heap of events can be believed."""

from collections.abc import Iterable

from msgspec.structs import replace

from app.domain.log import Event, Header


def authentic(candidates: Iterable[Event]) -> list[Event]:
    """Each distinct event that its device signed, or that a signed later one vouches for.

    Copies may be mixed with damaged ones. A whole copy is preferred to a blank one: whether an
    erasure covers either is for the caller to find. The result is in logical order.
    """
    copies: dict[str, Event] = {}
    signed: set[str] = set()
    for event in candidates:
        id = event.id
        known = copies.get(id)
        if (known and known.salt and id in signed) or not (event.is_whole() or event.is_blank()):
            continue
        signature = known.signature if known else None
        if id not in signed and event.is_signed():
            signed.add(id)
            signature = event.signature
        copies[id] = replace(known if known and known.salt else event, signature=signature)

    headers = {id: Header.decode(event.header) for id, event in copies.items()}
    trusted = set(signed)
    for id in sorted(copies, key=lambda each: -headers[each].seq):
        previous = headers[id].previous.hex()
        if id in trusted and previous in copies and headers[previous].log == headers[id].log:
            trusted.add(previous)
    return in_logical_order(copies[id] for id in trusted)


def in_logical_order(events: Iterable[Event]) -> list[Event]:
    def place(event: Event) -> tuple[int, int, bytes]:
        header = Header.decode(event.header)
        return (header.clock, header.seq, event.header)

    return sorted(events, key=place)
