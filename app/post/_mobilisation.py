"""Bottone Rosso at this post: its travel times, its plans, and the orders that it has issued."""

import csv
from collections.abc import Mapping
from functools import cache

from msgspec.structs import replace

from app._bundled import RESOURCES
from app.domain import _board_wording as say
from app.domain import _plan_wording as wording
from app.domain.board import Done
from app.domain.catalogue import read_record
from app.domain.channels import needed_in, zone_name
from app.domain.codem import parse_codem
from app.domain.coordinates import Point
from app.domain.emergencies import Emergency
from app.domain.entries import Entry, Kind
from app.domain.errors import Refused
from app.domain.functions import COMMAND
from app.domain.language import _
from app.domain.log import Header
from app.domain.mobilisation import Coming, Draft, Order, OrderIssued, OrderRouted, Plan
from app.domain.planner import Proposal, level_of, parse_province, propose
from app.domain.posts import Signer
from app.domain.readiness import ReadinessBoard, Sent
from app.domain.records import Record
from app.domain.regions import REGIONS
from app.domain.sheets import Role
from app.domain.text import MAX_TEXT
from app.domain.travel import Journeys, TravelSet, packed
from app.post import places
from app.post._board import Boards, Desk
from app.post._channels import listed_channels
from app.post._dispatches import find_recipient, write_dispatch
from app.post._expecting import expecting
from app.post._logbook import Logbook, all_emergencies
from app.post._operators import enrol, signature_of
from app.post._readiness import Readiness
from app.store import _events, _facts
from app.store._store import Reader, Store

_Pairs = Mapping[tuple[str, str], int]


class Mobilisation:
    """`to` is the id of the struck post's emergency, which may be the current one."""

    def __init__(self, store: Store, boards: Boards, readiness: Readiness) -> None:
        self._store = store
        self._boards = boards
        self._readiness = readiness

    def plan(self, draft: Draft) -> Proposal:
        """It changes nothing, and needs no emergency."""
        return _propose(draft, self._readiness.read(), self.travel())

    def travel(self) -> dict[tuple[str, str], int]:
        """The imported minutes, by origin and destination."""
        if not self._store.exists():
            return {}
        with self._store.reading() as reader:
            return _travel(reader)

    def set_travel(self, minutes: _Pairs) -> bool:
        """Replaces the whole table; an empty one leaves the estimate. False if it was the same."""
        with self._store.writing() as writer:
            post = writer.seat.post
            if changed := minutes != _travel(writer):
                writer.append(post, packed(writer.now, writer.state.operator, minutes))
            return changed

    def orders(self) -> list[Order]:
        """Of the current emergency, oldest first."""
        with self._store.reading() as reader:
            return _orders(reader)

    def find(self, number: str) -> Order:
        with self._store.reading() as reader:
            return _find(reader, number)

    def posts(self) -> list[Emergency]:
        """Those that could be the struck one: this post's current emergency first."""
        with self._store.reading() as reader:
            own = Logbook(reader).emergency
            alike = (e for e in all_emergencies(reader) if e.exercise == own.exercise)
            return [own, *(each for each in alike if each.post != own.post and not each.closed)]

    def validate(self, plan: Plan, signer: Signer, to: str = "") -> Done[Order]:
        """Refuses if `plan` is no longer what its draft gives. With no `to`, see `route`."""
        signature = signature_of(self._store.pins, Role.COMMAND, signer)
        with self._boards._desk() as desk:
            writer, emergency, tag = desk.writer, desk.book.emergency, desk.book.seat.tag
            # This also keeps a closed exercise, which sees the real board, away from it.
            if emergency.closed:
                raise Refused(_("L'emergenza è chiusa: riaprila o aprine un'altra."))
            fresh = _propose(plan.draft, self._readiness._within(writer), _travel(writer)).plan
            if changed := wording.difference(plan, fresh):
                message = _(
                    "Nel frattempo la prontezza o i tempi sono cambiati, e nulla è stato inviato. "
                    "{changes} Ricontrolla il piano."
                )
                raise Refused(message.format(changes=changed))
            if not fresh.modules:
                raise Refused(_("Il piano non ha moduli: non c'è nulla da validare."))
            province = fresh.draft.province
            serials = (each.issued.serial for each in _orders(writer) if each.issued.tag == tag)
            issued = OrderIssued(
                desk.now,
                tag,
                max(serials, default=0) + 1,
                replace(signature, name=enrol(writer, signature.name)),
                emergency.codem,
                fresh,
                tuple(each.channel for each in needed_in(province, listed_channels(writer))),
            )
            desk.line, id = desk.book.append(_line(desk, issued), issued)
            names = (each.name for each in fresh.modules)
            self._readiness._send(writer, names, zone_name(province), emergency.codem)
            if to:
                _route(desk, Order(id, issued, {}), to)
            return desk.done(_find(writer, id))

    def route(self, number: str, to: str) -> Done[Order]:
        """Has the struck post expect an order's modules. A second time changes nothing."""
        with self._boards._desk() as desk:
            order = _find(desk.writer, number)
            _route(desk, order, to)
            return desk.done(_find(desk.writer, order.id))

    def bring_back(self, number: str) -> Done[Order]:
        """Frees the modules that are still away on this order, and none sent again since."""
        with self._boards._desk() as desk:
            order, board = _find(desk.writer, number), self._readiness._within(desk.writer)
            issued, away = order.issued, away_on(order, board)
            if not away:
                raise Refused(_("Nessun modulo di quest'ordine è ancora fuori sede."))
            count = say.counted(len(away), "modulo", "moduli")
            desk.write(f"Ordine di mobilitazione n. {issued.number}: rientro in sede di {count}.")
            self._readiness._bring_back(desk.writer, away)
            return desk.done(order)


def away_on(order: Order, board: ReadinessBoard) -> list[str]:
    """Its modules that have neither come back nor been sent elsewhere since."""
    issued = order.issued
    names, province = {each.name for each in issued.plan.modules}, issued.plan.draft.province
    sent = Sent(issued.time, zone_name(province), issued.codem)
    return [e.id for e in board.modules.values() if e.name in names and e.sent == sent]


def struck_post(posts: list[Emergency], province: str) -> Emergency | None:
    """Of `Mobilisation.posts`, the only one whose CODEM has that province.

    The CON may share the struck post's CODEM, and an order cannot be withdrawn: no guessing.
    """
    found = [each for each in posts if province_of(each) == province]
    return found[0] if len(found) == 1 else None


def province_of(emergency: Emergency) -> str:
    try:
        return parse_province(parse_codem(emergency.codem).province or "")
    except Refused:
        return ""


@cache
def needs_of(level: int) -> Mapping[str, int]:
    with (RESOURCES / "mobilisation" / "bottone_rosso.csv").open(encoding="utf-8") as file:
        column = f"level_{level}"
        return {row["module"]: int(row[column]) for row in csv.DictReader(file) if column in row}


@cache
def capitals() -> Mapping[str, Point]:
    codes = (code for region in REGIONS.values() for code in region.provinces)
    return {code: point for code in codes if (point := places.centre_of_province(code))}


def _propose(draft: Draft, board: ReadinessBoard, table: _Pairs) -> Proposal:
    draft = replace(draft, province=parse_province(draft.province))
    needs = needs_of(level_of(draft.victims))
    return propose(draft, needs, board, Journeys(draft.province, capitals(), table))


def _records(reader: Reader, ids: list[str]) -> dict[str, Record | None]:
    events = _events.by_id(reader.connection, ids)
    whole = ((id, events[id]) for id in ids if id in events and events[id].is_whole())
    return {id: read_record(Header.decode(each.header).type, each.body) for id, each in whole}


def _travel(reader: Reader) -> dict[tuple[str, str], int]:
    seat = reader.state.seat
    tables = _facts.history_of_post(reader.connection, "travel", seat.post) if seat else ()
    latest = [each.value for each in tables[-1:]]
    record = next(iter(_records(reader, latest).values()), None)
    return record.pairs() if isinstance(record, TravelSet) else {}


def _orders(reader: Reader) -> list[Order]:
    scopes = Logbook(reader).scopes
    ids = [each.subject for each in _facts.history(reader.connection, "mobilisation", scopes)]
    routes = _facts.latest(_facts.history(reader.connection, "mobilisation-route", scopes))
    return [
        Order(id, record, routes.get(id, {}))
        for id, record in _records(reader, ids).items()
        if isinstance(record, OrderIssued)
    ]


def _find(reader: Reader, typed: str) -> Order:
    """By its id, its number, or the part of that before the seat's tag."""
    text = typed.strip().upper()
    found = [
        each
        for each in _orders(reader)
        if text in (each.id.upper(), each.issued.number, str(each.issued.serial))
    ]
    if len(found) != 1:
        message = _("«{number}» non identifica un ordine di questa emergenza. Esempio: 1/P1.")
        raise Refused(message.format(number=typed.strip()[:40]))
    return found[0]


def _summary(issued: OrderIssued) -> str:
    plan = issued.plan
    return (
        f"Ordine di mobilitazione n. {issued.number} verso {zone_name(plan.draft.province)}: "
        f"{say.counted(len(plan.modules), 'modulo', 'moduli')}, {plan.people} unità"
    )


def _line(desk: Desk, issued: OrderIssued) -> Entry:
    plan, signature = issued.plan, issued.validated
    text = say.sentences(
        _summary(issued),
        f"Bottone Rosso, livello {plan.level}; vittime stimate: {plan.draft.victims}",
        f"Validato da {signature.name}",
        say.labelled("Senza PIN", signature.override),
        say.labelled("Modifiche al piano", wording.changes(plan, str)),
        *wording.findings(plan, str),
    )
    return Entry(
        desk.now,
        desk.book.today,
        COMMAND,
        text[:MAX_TEXT],
        desk.by,
        Kind.DECISION,
        "Sala",
        decided_by=signature.name,
        automatic=True,
    )


def _route(desk: Desk, order: Order, to: str) -> None:
    writer, issued, own = desk.writer, order.issued, desk.book.emergency
    here = to in own.scopes
    target = own if here else find_recipient(writer, desk.book, to)
    if not order.posts.keys().isdisjoint(target.scopes):
        desk.warnings.append(_("{post} ha già avuto quest'ordine.").format(post=target.post_name))
        return
    if order.posts:
        message = _("I moduli restano attesi anche a {posts}.")
        desk.warnings.append(message.format(posts=", ".join(order.posts.values())))
    coming = Coming(issued.number, issued.time, issued.codem, issued.plan.modules)
    routed = OrderRouted(order.id, target.id, target.post_name)
    if here:
        text = f"I moduli dell'ordine n. {issued.number} sono tra le squadre attese."
        desk.write(text, routed, *expecting(desk.board, coming, desk.by, desk.now))
    else:
        desk.write(f"Inviato a {target.post_name} l'ordine n. {issued.number}.", routed)
        text = say.sentences(_summary(issued), "I moduli sono tra le squadre attese")
        write_dispatch(writer, desk.book, target, text, None, coming)
