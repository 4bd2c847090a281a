"""CAP messages as rows of a list, and as text to read."""

from app.domain import _board_wording as say
from app.domain import times
from app.domain._merging import differing
from app.domain.alert_threads import STANDING_NAMES, Standing, Thread, mark_of
from app.domain.alerts import Message, Purpose, Status
from app.domain.board import Board, Step
from app.domain.coordinates import format_point
from app.domain.interventions import FIELD_LABELS, PRIORITY_NAMES, Caller, Priority
from app.domain.language import N_, _
from app.ui._board.naming import capital, when
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs

_TONES = {
    Standing.WAITING: "amber",
    Standing.CHANGED: "amber",
    Standing.ACCEPTED: "green",
    Standing.BULLETIN: "blue",
}
_PURPOSES = {
    Purpose.ALERT: N_("Primo messaggio"),
    Purpose.UPDATE: N_("Aggiornamento"),
    Purpose.CANCEL: N_("Revoca"),
    Purpose.ACK: N_("Ricevuta"),
    Purpose.ERROR: N_("Rifiuto"),
}


def title(thread: Thread) -> str:
    request = thread.request
    about = request and (request.place or request.description or request.type)
    return about or thread.told.headline or _(_PURPOSES[thread.latest.purpose])


def numbers(board: Board, thread: Thread) -> str:
    made = (board.interventions.get(id) for id in thread.interventions)
    return ", ".join(each.number for each in made if each)


def is_urgent(thread: Thread) -> bool:
    request = thread.request
    return request is not None and request.priority is Priority.URGENT and not thread.ended


def is_over(thread: Thread, now: int) -> bool:
    return thread.standing is Standing.BULLETIN and (thread.told.expires or now) < now


def changes(thread: Thread) -> tuple[str, ...]:
    """The fields of the request that have changed since an operator last looked."""
    if thread.standing is not Standing.CHANGED or not (thread.seen and thread.request):
        return ()
    return tuple(each for each in differing(thread.seen, thread.request) if each != "notes")


def item(board: Board, thread: Thread, now: int, *, exercise: bool) -> Item:
    urgent = is_urgent(thread) and thread.needs_answer
    over = is_over(thread, now)
    return Item(
        thread.id,
        capital(joined(numbers(board, thread), title(thread))),
        joined(
            mark_of(thread, exercise=exercise),
            thread.request.type if thread.request else "",
            thread.told.who,
        ),
        _("Scaduto") if over else capital(_(STANDING_NAMES[thread.standing])),
        "grey" if over else _TONES.get(thread.standing, "grey"),
        joined(_("URGENTE") * urgent, when(thread.messages[-1].sent, now)),
        "red" * urgent,
    )


def text(board: Board, thread: Thread, caller: Caller, *, exercise: bool) -> str:
    told, request = thread.told, thread.request
    head = [_warning(thread, exercise), _news(board, thread)]
    rows: list[tuple[str, object]] = [(_("Mittente"), joined(told.sender_name, told.sender))]
    if request:
        values = {
            "type": request.type,
            "priority": _(PRIORITY_NAMES[request.priority]),
            "address": request.address,
            "comune": request.comune,
            "point": request.point and format_point(request.point),
            "description": request.description,
            "involved": request.involved,
            "so115": request.so115,
        }
        rows += [(_(FIELD_LABELS[key]), value) for key, value in values.items()]
        rows += [(_("Richiedente"), joined(caller.name, caller.phone))]
        rows += [(_("Numero del mittente"), told.number)]
    else:
        rows += [
            (_("Zone"), told.place),
            (_("Valido dal"), told.onset and times.full_label(told.onset)),
            (_("Valido fino al"), told.expires and times.full_label(told.expires)),
        ]
    return paragraphs("\n".join(filter(None, head)), dict(rows), told.text)


def history(thread: Thread) -> list[Step]:
    def step(each: Message) -> Step:
        said = (_(_PURPOSES[each.purpose]), each.identifier, each.origin)
        # What another room adds is nowhere else on the page.
        other = each is not thread.told and each.purpose is not Purpose.ALERT
        return Step(each.sent, each.who, joined(*said, each.text if other else ""))

    return [step(each) for each in thread.messages]


def _warning(thread: Thread, exercise: bool) -> str:
    if thread.latest.status is Status.EXERCISE:
        return _("Messaggio di ESERCITAZIONE.")
    return _("Messaggio REALE, arrivato durante un'esercitazione.") if exercise else ""


def _news(board: Board, thread: Thread) -> str:
    said = []
    if made := numbers(board, thread):
        said.append(_("È l'intervento {number}.").format(number=made))
    if thread.latest.purpose is Purpose.CANCEL:
        said.append(_("Il mittente ha revocato il messaggio."))
    elif thread.ended:
        said.append(_("Il mittente ha chiuso la richiesta."))
    if thread.ended and thread.standing is Standing.CHANGED:
        said.append(_("Se va concluso o annullato, fallo dagli Interventi."))
    if thread.request and (fields := changes(thread)):
        changed = "; ".join(say.fields(thread.request, fields))
        said.append(_("È cambiato: {fields}").format(fields=changed))
    return " ".join(said)
