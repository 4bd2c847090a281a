"""Sending another post a message or an intervention, and answering what it sends."""

import re
import secrets

from msgspec import Struct

from app.domain import _board_wording as say
from app.domain._intervention_fold import field_number
from app.domain._merging import given
from app.domain.board import Board, Done
from app.domain.dispatches import (
    MAX_MESSAGE,
    Dispatch,
    DispatchAccepted,
    DispatchDeclined,
    DispatchRead,
    DispatchSent,
    Handed,
    Stage,
    caller_subject,
)
from app.domain.emergencies import Emergency
from app.domain.entries import Entry, Kind
from app.domain.errors import Refused
from app.domain.functions import COMMAND
from app.domain.interventions import CallerSet, InterventionRecord, InterventionTaken, State
from app.domain.language import _
from app.domain.mobilisation import Coming
from app.domain.neighbours import unknown_post
from app.domain.text import clean_name, clean_text
from app.domain.trust import ChannelOpened
from app.domain.worklists import find_intervention
from app.post import _receiving
from app.post._board import MOMENT, Boards, Desk
from app.post._board_input import clean_caller, clean_note, clean_request
from app.post._interventions import refuse_if_closed, transfer, warn_of_duplicates
from app.post._logbook import Logbook, OwnLogbook, find_emergency
from app.post._mail import Mail, Route
from app.store import _facts
from app.store._store import Reader, Store, Writer


class Attention(Struct, frozen=True):
    """What waits for an operator of this post, oldest first."""

    arrived: tuple[Dispatch, ...] = ()
    """Unread messages and unanswered interventions, in the current emergency."""
    returned: tuple[Dispatch, ...] = ()
    """Declined interventions that still stand as transferred, so that nobody is seeing to them."""
    elsewhere: tuple[Emergency, ...] = ()
    """The post's other emergencies in which something has arrived."""


class Dispatches:
    """`to` is the id of another post's emergency. An `id` may be cut to its first six digits."""

    def __init__(self, store: Store, boards: Boards) -> None:
        self._store = store
        self._boards = boards

    def inbox(self) -> list[Dispatch]:
        """Of the current emergency, oldest first."""
        with self._store.reading() as reader:
            return Mail(reader).dispatches(_incoming(reader))

    def outbox(self) -> list[Dispatch]:
        with self._store.reading() as reader:
            return Mail(reader).dispatches(_outgoing(reader))

    def attention(self) -> Attention:
        with self._store.reading() as reader:
            mail, scopes = Mail(reader), Logbook(reader).scopes
            routes = mail.routes()
            pending = mail.dispatches([r for r in routes if r.incoming and _is_pending(r)])
            declined = mail.dispatches(_last_declined(_outgoing(reader)))
            others = (find_emergency(reader, each.to) for each in pending if each.to not in scopes)
            elsewhere = {each.id: each for each in others if each}
        board = self._boards.read() if declined else Board()
        return Attention(
            tuple(each for each in pending if each.to in scopes),
            tuple(each for each in declined if _still_transferred(board, each)),
            tuple(elsewhere.values()),
        )

    def send(self, to: str, text: str) -> Done[Dispatch]:
        with self._store.writing() as writer:
            return self._send(writer, to, text)

    def _send(self, writer: Writer, to: str, text: str) -> Done[Dispatch]:
        text = clean_text(text, _("Messaggio"), required=True, limit=MAX_MESSAGE)
        book = OwnLogbook(writer)
        recipient = find_recipient(writer, book, to)
        earlier = [each for each in _outgoing(writer) if each.recipient == recipient]
        for last in Mail(writer).dispatches(earlier[-1:]):
            recent = abs(book.now - last.sent.time) <= MOMENT
            if recent and (last.sent.text, last.sent.handed) == (text, None):
                return Done(last, (_("Lo stesso messaggio è appena stato inviato."),))
        entry = Entry(
            book.now,
            book.today,
            COMMAND,
            f"Messaggio inviato: {text}",
            book.operator,
            Kind.COMMUNICATION,
            "Sala",
            clean_name(recipient.post_name, _("Destinatario")),
            automatic=True,
        )
        [line] = book.append(entry)
        _channel, id = write_dispatch(writer, book, recipient, text, None)
        return Done(_as_it_stands(writer, id), line=line)

    def hand(self, to: str, intervention: str, text: str = "") -> Done[Dispatch]:
        """It becomes transferred here. One that was declined can be handed on as it is."""
        text = clean_text(text, _("Messaggio"), limit=MAX_MESSAGE)
        with self._boards._desk() as desk:
            writer, old = desk.writer, find_intervention(desk.board, intervention)
            recipient = find_recipient(writer, desk.book, to)
            declined = [r for r in _last_declined(_outgoing(writer)) if r.intervention == old.id]
            if not any(
                _still_transferred(desk.board, e) for e in Mail(writer).dispatches(declined)
            ):
                refuse_if_closed(old)
            transfer(desk, old, recipient.post_name, text)
            fields = given(old.caller)
            subject = desk.fold.subject_for(old.id) if fields else None
            handed = Handed(old.id, old.number, old.time, old.request, subject)
            channel, id = write_dispatch(writer, desk.book, recipient, text, handed)
            if fields:
                writer.append(channel, CallerSet(caller_subject(id), old.caller, fields))
            return desk.done(_as_it_stands(writer, id))

    def acknowledge(self) -> int:
        """Write «delivered» for what has arrived, and carry erasures on. Sync does it by itself.

        Returns how many dispatches were new. With nothing due it does not wait for the writer.
        """
        with self._store.reading() as reader:
            if not _receiving.is_due(reader):
                return 0
        with self._store.writing() as writer:
            return _receiving.acknowledge(writer)

    def read(self, id: str) -> Done[Dispatch]:
        """Confirm, in the name of whoever is at the desk. A second time changes nothing."""
        with self._store.writing() as writer:
            return Done(_as_it_stands(writer, _opened(writer, id).id))

    def accept(self, id: str) -> Done[Dispatch]:
        """Put a handed intervention on the board, waiting, under this seat's next field number."""
        with self._boards._desk() as desk:
            found = _opened(desk.writer, id)
            if found.accepted:
                message = _("È già stato preso in carico come {number}.")
                return Done(found, (message.format(number=found.accepted.number),))
            _accept(desk, found, _unanswered(found))
            return desk.done(_as_it_stands(desk.writer, found.id))

    def decline(self, id: str, reason: str) -> Done[Dispatch]:
        reason = clean_note(reason, _("Motivo"), required=True)
        with self._boards._desk() as desk:
            found = _opened(desk.writer, id)
            text = f"Rifiutato l'intervento {_unanswered(found).number} di {found.sent.sender}"
            desk.write(clean_text(say.sentences(text, say.labelled("Motivo", reason)), ""))
            desk.book.append(DispatchDeclined(found.id, desk.now, desk.line, desk.by, reason))
            return desk.done(_as_it_stands(desk.writer, found.id))


def _incoming(reader: Reader) -> list[Route]:
    scopes = Logbook(reader).scopes
    return [each for each in Mail(reader).routes() if each.incoming and each.to in scopes]


def _outgoing(reader: Reader) -> list[Route]:
    scopes = Logbook(reader).scopes
    return [r for r in Mail(reader).routes() if r.origin and r.origin.scopes == scopes]


def _is_pending(route: Route) -> bool:
    ends = (Stage.ACCEPTED, Stage.DECLINED) if route.intervention else (Stage.READ,)
    return route.receipts.keys().isdisjoint(ends)


def _last_declined(routes: list[Route]) -> list[Route]:
    last = {each.intervention: each for each in routes if each.intervention}.values()
    return [r for r in last if Stage.DECLINED in r.receipts and Stage.ACCEPTED not in r.receipts]


def _still_transferred(board: Board, dispatch: Dispatch) -> bool:
    sent = dispatch.sent
    here = board.interventions.get(sent.handed.intervention) if sent.handed else None
    return bool(here and (here.state, here.transferred_to) == (State.TRANSFERRED, sent.recipient))


def _as_it_stands(reader: Reader, id: str) -> Dispatch:
    mail = Mail(reader)
    return mail.dispatches([each for each in mail.routes() if each.id == id])[0]


def find_recipient(writer: Writer, book: OwnLogbook, to: str) -> Emergency:
    found = find_emergency(writer, to)
    if found is None:
        raise unknown_post(to)
    if found.post == book.seat.post:
        message = _("{post} è questo stesso posto di comando: scrivi nel diario.")
    elif found.exercise != book.emergency.exercise:
        message = _("Non si può inviare a {post}: esercitazioni ed emergenze reali non si toccano.")
    elif found.closed:
        message = _("{post} ha chiuso l'emergenza: nessuno leggerebbe. Usa la radio o il telefono.")
    else:
        return found
    raise Refused(message.format(post=found.post_name))


def write_dispatch(
    writer: Writer,
    book: OwnLogbook,
    recipient: Emergency,
    text: str,
    handed: Handed | None,
    coming: Coming | None = None,
) -> tuple[str, str]:
    """Returns the channel and the dispatch's id. Seats that are apart may each open a channel."""
    ours = _facts.ids_of_post(writer.connection, book.seat.post)
    channels = Mail(writer).channels().items()
    known = (id for id, (post, to) in channels if post in ours and to in recipient.scopes)
    if (channel := next(known, None)) is None:
        channel = secrets.token_hex(16)
        writer.append(channel, ChannelOpened(book.seat.post, recipient.id))
    names = (book.emergency.post_name, clean_name(recipient.post_name, _("Destinatario")))
    record = DispatchSent(book.now, book.operator, book.emergency.id, *names, text, handed, coming)
    return channel, writer.append(channel, record)[0]


def _opened(writer: Writer, typed: str) -> Dispatch:
    """Whatever an operator does with a dispatch, it has been delivered and read."""
    _receiving.acknowledge(writer)
    prefix = typed.strip().lower()
    valid = re.fullmatch(r"[0-9a-f]{6,64}", prefix)
    routes = [each for each in _incoming(writer) if valid and each.id.startswith(prefix)]
    found = Mail(writer).dispatches(routes)
    if len(found) != 1:
        message = _("«{id}» non identifica un messaggio o un intervento ricevuto in questo diario.")
        raise Refused(message.format(id=typed.strip()[:70]))
    if not found[0].read:
        book = OwnLogbook(writer)
        book.append(DispatchRead(found[0].id, book.now, book.operator))
    return found[0]


def _unanswered(dispatch: Dispatch) -> Handed:
    if dispatch.sent.handed is None:
        raise Refused(_("È un messaggio, non un intervento: basta confermarne la lettura."))
    if dispatch.accepted:
        message = _("È già stato preso in carico come {number}.")
        raise Refused(message.format(number=dispatch.accepted.number))
    if dispatch.declined:
        message = _("È già stato rifiutato, e {post} può averlo affidato ad altri.")
        raise Refused(message.format(post=dispatch.sent.sender))
    return dispatch.sent.handed


def _accept(desk: Desk, dispatch: Dispatch, handed: Handed) -> None:
    request = clean_request(handed.request, desk.board.types, desk.warnings)
    caller, tag = clean_caller(dispatch.caller), desk.book.seat.tag
    warn_of_duplicates(desk, request, caller)
    serial = desk.fold.next_serial(InterventionRecord, tag)
    number, asked = field_number(tag, serial), min(handed.time, desk.now)
    text = f"Preso in carico come {number} l'intervento {handed.number} di {dispatch.sent.sender}"
    desk.write(
        clean_text(say.sentences(text, say.request_summary(request)), ""),
        InterventionTaken(dispatch.intervention, asked, desk.by, tag, serial, request),
    )
    if fields := given(caller):
        desk.book.append(CallerSet(caller_subject(dispatch.id), caller, fields))
    desk.book.append(DispatchAccepted(dispatch.id, desk.now, desk.line, desk.by, number))
