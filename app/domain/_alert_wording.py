"""What the diario says of CAP messages. It enters the record, so it is never translated."""

from app.domain import _board_wording as say
from app.domain import times
from app.domain._shortening import clipped
from app.domain.alert_threads import Standing, Thread, is_superseded
from app.domain.alerts import Message, Purpose, Status

_LONGEST_QUOTE = 2_000
_LONGEST_PLACE = 400
_VERBS = {Purpose.UPDATE: "Aggiornamento", Purpose.CANCEL: "Revoca", Purpose.ERROR: "Rifiuto"}


def subject(thread: Thread) -> str:
    """With no description, which may name people, until an operator accepts it."""
    told = thread.told
    if request := thread.request:
        number = f"n. {told.number}" if told.number else ""
        return ", ".join(filter(None, (number, request.type, request.place)))
    return told.headline


def arrived(message: Message, thread: Thread, numbers: str, *, exercise: bool) -> str:
    """`numbers` are those of the thread's interventions."""
    if message.status is Status.EXERCISE:
        mark = "ESERCITAZIONE"
    else:
        mark = "MESSAGGIO REALE, NON DI ESERCITAZIONE" if exercise else ""
    is_incident = bool(thread.request or thread.interventions)
    what = _VERBS.get(message.purpose) or ("Richiesta" if is_incident else "Bollettino")
    head = f"{what} CAP del {times.full_label(message.sent)}"
    head += f" per l'intervento {numbers}" if numbers else ""
    about = subject(thread) if is_incident else message.headline or thread.told.headline
    head += f": {about}" if about else ""
    if is_superseded(message, thread):
        return say.sentences(mark, head, "Già superato da un messaggio successivo")
    if is_incident:
        return say.sentences(mark, head, *_incident(message, thread))
    alone = not about and len(thread.messages) == 1 and message.references
    return say.sentences(
        mark,
        head,
        f"Riguarda un messaggio mai arrivato qui ({message.references[-1]})" if alone else "",
        "" if about or alone or message.text else "Nessun contenuto",
        say.labelled("Zone", clipped(message.place, _LONGEST_PLACE)),
        validity(message),
        clipped(message.text, _LONGEST_QUOTE),
    )


def validity(message: Message) -> str:
    start = f" dal {times.full_label(message.onset)}" if message.onset else ""
    end = f" fino al {times.full_label(message.expires)}" if message.expires else ""
    return f"Vale{start}{end}" if start or end else ""


def _incident(message: Message, thread: Thread) -> list[str]:
    return [
        "Il mittente l'ha chiusa" if message.closed else "",
        clipped(message.text, _LONGEST_QUOTE) if message.purpose is Purpose.ERROR else "",
        "Da accettare o scartare" if thread.standing is Standing.WAITING else "",
        "L'intervento resta com'è finché non decide un operatore" if thread.interventions else "",
    ]
