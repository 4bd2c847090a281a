"""What a seat writes by itself when dispatches, or answers to them, arrive."""

from app.domain import _board_wording as say
from app.domain import times
from app.domain.dispatches import Dispatch, DispatchDelivered, Stage
from app.domain.entries import Entry, Kind
from app.domain.erasure import Erased
from app.domain.functions import COMMAND, OPERATIONS
from app.domain.text import MAX_TEXT, clean_name, clean_text
from app.post._expecting import expect
from app.post._logbook import OwnLogbook
from app.post._mail import Mail, Route
from app.store import _origins
from app.store._store import Reader, Writer

_CARRIED = "Cancellati in un'altra copia dell'intervento, affidato tra posti di comando."


def is_due(reader: Reader) -> bool:
    mail = Mail(reader)
    routes = mail.routes()
    return bool(_undelivered(mail, routes) or _unerased(reader, mail, routes))


def acknowledge(writer: Writer) -> int:
    """Write «delivered» for what has none yet, and carry erasures on. Returns how many arrived."""
    mail = Mail(writer)
    routes = mail.routes()
    carry_erasures(writer, routes)
    arrived = _undelivered(mail, routes)
    for each in arrived:
        book = OwnLogbook(writer, each.to)
        [line] = book.append(_line(book, each))
        book.append(DispatchDelivered(each.id, book.now, line))
        if each.sent.coming:
            expect(book, each.sent.coming)
    return len(arrived)


def carry_erasures(writer: Writer, routes: list[Route] | None = None) -> None:
    """A caller erased in one place goes from every other that this post can write in."""
    mail = Mail(writer)
    routes = mail.routes() if routes is None else routes
    # What was handed to this post may have been handed on: one erasure leads to the next.
    while due := _unerased(writer, mail, routes):
        for scope, subject in sorted(due):
            writer.append(scope, Erased(subject, _CARRIED, ""))


def _undelivered(mail: Mail, routes: list[Route]) -> list[Dispatch]:
    return mail.dispatches([r for r in routes if r.incoming and Stage.DELIVERED not in r.receipts])


def _unerased(reader: Reader, mail: Mail, routes: list[Route]) -> set[tuple[str, str]]:
    personal = [each for each in routes if each.subject]
    if not personal or not (erased := mail.erasures()):
        return set()
    own = _origins.own_scopes(reader.connection, reader.seat.post)
    reached = (each.copies() for each in personal if not erased.isdisjoint(each.copies()))
    return {copy for copies in reached for copy in copies if copy[0] in own} - erased


def _line(book: OwnLogbook, dispatch: Dispatch) -> Entry:
    """Another program may have written it: nothing in it may stop a sync or spoil a page."""
    sent, handed = dispatch.sent, dispatch.sent.handed
    when = f"inviato da {sent.by} il {times.full_label(sent.time)}"
    if handed:
        text = say.sentences(
            f"Ricevuto l'intervento {handed.number} di {sent.sender}, {when}",
            say.request_summary(handed.request),
            say.labelled("Messaggio", sent.text),
        )
    else:
        text = f"Messaggio {when}: {sent.text}"
    return Entry(
        book.now,
        book.today,
        OPERATIONS if handed else COMMAND,
        clean_text(text[:MAX_TEXT], ""),
        book.operator,
        Kind.COMMUNICATION,
        clean_name(sent.sender, ""),
        automatic=True,
    )
