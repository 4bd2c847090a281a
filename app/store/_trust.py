"""Which of a heap of events can be believed."""

from collections.abc import Iterable

from msgspec.structs import replace

from app.domain.log import Event, Header


def authentic(candidates: Iterable[Event]) -> list[Event]:
    """Each distinct event that its device signed, or that a signed later one vouches for.

    Copies may be mixed with damaged ones. The result is in logical order.
    """
    copies: dict[str, Event] = {}
    signed: set[str] = set()
    for event in candidates:
        id = event.id
        if id in signed or not event.is_whole():
            continue
        if event.is_signed():
            signed.add(id)
        copies[id] = event if id in signed else replace(event, signature=None)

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
