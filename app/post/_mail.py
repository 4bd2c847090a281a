"""Finds the dispatches held here, and the answers to them, within one transaction."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from app.domain._merging import merged
from app.domain.catalogue import read_record
from app.domain.dispatches import (
    Dispatch,
    DispatchAccepted,
    DispatchDeclined,
    DispatchDelivered,
    DispatchRead,
    DispatchSent,
    Stage,
    caller_subject,
)
from app.domain.emergencies import Emergency
from app.domain.interventions import Caller, CallerSet
from app.domain.log import Header
from app.domain.records import Record
from app.post._logbook import all_emergencies
from app.store import _erasure, _events, _facts
from app.store._store import Reader

_R = TypeVar("_R", bound=Record)


class Route(NamedTuple):
    """All that is known of a dispatch without reading it."""

    id: str
    channel: str
    to: str
    incoming: bool
    origin: Emergency | None
    """None unless it is ours."""
    recipient: Emergency | None
    """None until the emergency that it goes to has arrived."""
    intervention: str
    subject: str
    receipts: dict[str, str]
    """By stage, the event that counts."""

    def copies(self) -> list[tuple[str, str]]:
        """The scope and subject of each place in which the caller may be kept."""
        copy = caller_subject(self.id)
        found = [(self.channel, copy)]
        found += [(scope, copy) for scope in (self.recipient.scopes if self.recipient else ())]
        return found + [(s, self.subject) for s in (self.origin.scopes if self.origin else ())]


class Mail:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self.connection = reader.connection

    def channels(self) -> dict[str, tuple[str, str]]:
        """The post that writes in each, and the scope that it writes to. Oldest first."""
        # Were an emergency also a channel, whoever reads it could be written to, asked or not.
        emergencies = {scope for each in all_emergencies(self._reader) for scope in each.scopes}
        found: dict[str, tuple[str, str]] = {}
        for each in _facts.history(self.connection, "channel"):
            if each.scope not in emergencies:
                found.setdefault(each.scope, (each.subject, each.value))
        return found

    def routes(self) -> list[Route]:
        """From this post or to it, in logical order."""
        sent = _facts.history(self.connection, "dispatch")
        if not sent:
            return []
        home = self._reader.seat.post
        ours, channels = _facts.ids_of_post(self.connection, home), self.channels()
        books = {scope: each for each in all_emergencies(self._reader) for scope in each.scopes}
        written_in = {each.subject: each.scope for each in sent if each.scope in channels}
        said = _facts.latest(sent)
        answers = defaultdict(list)
        for answer in _facts.history(self.connection, "receipt"):
            answers[answer.subject].append(answer)
        found = []
        for id, channel in written_in.items():
            (author, to), fields = channels[channel], said[id]
            recipient, incoming = books.get(to), author not in ours
            if incoming and not (recipient and recipient.post == home):
                continue
            scopes = recipient.scopes if recipient else ()
            receipts = {a.field: a.value for a in reversed(answers[id]) if a.scope in scopes}
            origin = None if incoming else books.get(fields["origin"])
            handed = (fields.get("intervention", ""), fields.get("subject", ""))
            found.append(Route(id, channel, to, incoming, origin, recipient, *handed, receipts))
        return found

    def erasures(self) -> set[tuple[str, str]]:
        return {(each.scope, each.subject) for each in _facts.history(self.connection, "erasure")}

    def dispatches(self, routes: Sequence[Route]) -> list[Dispatch]:
        """Less any incoming one whose caller is still on the way: it could be accepted without."""
        if not routes:
            return []
        records = self._records(id for each in routes for id in (each.id, *each.receipts.values()))
        erasures, found = self.erasures(), []

        def answer(route: Route, stage: Stage, kind: type[_R]) -> _R | None:
            record = records.get(route.receipts.get(stage, ""))
            return record if isinstance(record, kind) else None

        for route in routes:
            sent = records.get(route.id)
            erased = bool(route.subject) and not erasures.isdisjoint(route.copies())
            caller = self._caller(route) if route.subject and not erased else Caller()
            if not isinstance(sent, DispatchSent) or (caller is None and route.incoming):
                continue
            accepted = answer(route, Stage.ACCEPTED, DispatchAccepted)
            found.append(
                Dispatch(
                    route.id,
                    sent,
                    route.to,
                    route.incoming,
                    caller or Caller(),
                    erased,
                    answer(route, Stage.DELIVERED, DispatchDelivered),
                    answer(route, Stage.READ, DispatchRead),
                    accepted,
                    None if accepted else answer(route, Stage.DECLINED, DispatchDeclined),
                )
            )
        return found

    def _caller(self, route: Route) -> Caller | None:
        held = _erasure.held(self.connection, route.channel, caller_subject(route.id))
        for _id, record in sorted(self._records(held).items()):
            if isinstance(record, CallerSet):
                return merged(Caller(), record.caller, record.fields)
        return None

    def _records(self, ids: Iterable[str]) -> dict[str, Record | None]:
        return {
            id: read_record(Header.decode(event.header).type, event.body)
            for id, event in _events.by_id(self.connection, ids).items()
            if event.is_whole()
        }
