"""Taking in CAP messages, answering them, and remembering those that went out."""

import re
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from app.domain import _alert_wording as tell
from app.domain import _board_wording as say
from app.domain import times
from app.domain._intervention_fold import field_number
from app.domain._merging import differing, given
from app.domain._refusals import emergency_switched
from app.domain._shortening import clipped
from app.domain.alert_threads import (
    Standing,
    Thread,
    area_ids,
    find_thread,
    is_superseded,
    stale_areas,
    threads,
    threads_with,
)
from app.domain.alerts import (
    ADDRESSING,
    Addressing,
    AddressingSet,
    Answer,
    AnswerSet,
    Arrival,
    Issue,
    IssueSet,
    Message,
    MessageSet,
    Purpose,
    Status,
    derived_id,
)
from app.domain.areas import Area, AreaSet
from app.domain.board import Done
from app.domain.erasure import Erased
from app.domain.errors import Refused
from app.domain.interventions import (
    Caller,
    CallerSet,
    Intervention,
    InterventionRecord,
    InterventionTaken,
    Request,
)
from app.domain.language import N_, _
from app.domain.progress import Progress, unwatched
from app.domain.records import Record
from app.domain.text import MAX_NAME, clean_name
from app.post._areas import clean_area, refuse_if_map_is_full
from app.post._board import Boards, Desk
from app.post._board_input import clean_caller, clean_note, clean_request
from app.post._importing import Imported
from app.post._interventions import edit_request, warn_of_duplicates, warn_of_red_zone
from app.post._registers import adding, removing
from app.store._events import batches

_MOST_RECIPIENTS = 50
_ADDRESS = re.compile(r"[^\s,<&\"]+")
_MOVED = "Spostati sotto la richiesta CAP a cui appartengono."
_NOT_MEANT = {
    Status.TEST: N_("Il messaggio {id} è una prova tecnica (Test): non entra nel diario."),
    Status.SYSTEM: N_("Il messaggio {id} è di servizio (System): non entra nel diario."),
    Status.DRAFT: N_("Il messaggio {id} è una bozza (Draft): non entra nel diario."),
}


def unfit(message: Message, *, exercise: bool) -> str:
    """Why a logbook does not take it; empty if it does."""
    if message.status in _NOT_MEANT:
        cause = _(_NOT_MEANT[message.status])
    elif message.status is Status.EXERCISE and not exercise:
        cause = _(
            "Il messaggio {id} è di esercitazione, e questa è un'emergenza reale: "
            "apri un'esercitazione e importalo lì."
        )
    elif message.purpose is Purpose.ACK:
        cause = _("Il messaggio {id} è solo una ricevuta (Ack): non entra nel diario.")
    else:
        return ""
    return cause.format(id=clipped(message.identifier, 60))


class Alerts:
    """A `thread` is given as `find_thread` takes it."""

    def __init__(self, boards: Boards) -> None:
        self._boards = boards

    def receive(
        self, arrivals: Sequence[Arrival], progress: Progress = unwatched, *, emergency: str = ""
    ) -> Imported:
        """All or nothing. Repeats are skipped, and so, with a warning, is what is not for here.

        With the id of an `emergency`, it is refused if another has since become current.
        """
        # Thinning is slow, and the desk holds up every other write.
        cleaned = [_cleaned(each) for each in arrivals]
        with self._boards._desk() as desk:
            _refuse_if_switched(desk, emergency)
            new = _news(desk, cleaned)
            if new:
                _take_in(desk, new, progress)
        return Imported(len(new), len(arrivals) - len(new), tuple(dict.fromkeys(desk.warnings)))

    def accept(self, thread: str) -> Done[Intervention]:
        """Makes its intervention: the same one on every seat, even on seats that are apart."""
        with self._boards._desk() as desk:
            found = find_thread(desk.board, thread)
            if made := desk.board.interventions.get(found.holder):
                message = _("La richiesta è già stata accettata: è l'intervento {number}.")
                return Done(made, (message.format(number=made.number),))
            request = _request_of(found)
            if not (request.place or request.description):
                request = replace(request, description="Richiesta senza luogo né descrizione.")
            request = clean_request(request, desk.board.types, desk.warnings)
            _warn_if_real(desk, found.latest)
            if found.ended:
                desk.warnings.append(_("Il mittente ha già chiuso o revocato questa richiesta."))
            warn_of_duplicates(desk, request, _gather(desk, found))
            tag, first = desk.book.seat.tag, found.messages[0]
            serial = desk.fold.next_serial(InterventionRecord, tag)
            time = min(first.onset or first.sent, desk.now)
            text = say.sentences(
                f"Accettata la richiesta CAP di {found.told.who}: "
                f"intervento {field_number(tag, serial)}",
                say.request_summary(request),
                warn_of_red_zone(desk, request),
            )
            taken = InterventionTaken(found.holder, time, desk.by, tag, serial, request)
            desk.write(text, taken, *_answers(desk, found, Answer(True, found.holder)))
        return desk.done(desk.after.interventions[found.holder])

    def dismiss(self, thread: str, reason: str = "") -> Done[Thread]:
        """It can still be accepted later."""
        with self._boards._desk() as desk:
            found, reason = find_thread(desk.board, thread), clean_note(reason, _("Motivo"))
            if found.interventions:
                message = _("La richiesta è già l'intervento {number}: semmai annulla quello.")
                raise Refused(message.format(number=_numbers(desk, found)))
            _request_of(found)
            if found.standing is not Standing.DISMISSED:
                text = f"Scartata la richiesta CAP di {found.told.who}"
                text = say.sentences(text, tell.subject(found), say.labelled("Motivo", reason))
                desk.write(text, *_answers(desk, found, Answer(True)))
        return _done(desk, found)

    def acknowledge(self, thread: str, *, apply: bool = False) -> Done[Thread]:
        """Says that its news was read. `apply` copies what changed into the intervention."""
        with self._boards._desk() as desk:
            found = find_thread(desk.board, thread)
            made = desk.board.interventions.get(found.holder)
            if made is None:
                raise Refused(
                    _("Questo messaggio CAP non riguarda un intervento di questo diario.")
                )
            if found.standing is Standing.CHANGED:
                if apply and found.request and found.seen:
                    edit_request(
                        desk, made, replace(found.request, notes=found.seen.notes), found.seen
                    )
                answers = _answers(desk, found, Answer(True))
                desk.write(f"Intervento {made.number}: letto il messaggio CAP.", *answers)
        return _done(desk, found)

    def caller(self, thread: str) -> Caller:
        with self._boards._reading() as fold:
            if fold is None:
                return Caller()
            held = (fold.caller_of(id)[0] for id in _holders(find_thread(fold.board(), thread)))
            return next((each for each in held if given(each)), Caller())

    def erase_caller(self, thread: str, reason: str) -> Done[Thread]:
        """For good, also from its intervention. Later messages do not bring the details back."""
        with self._boards._desk() as desk:
            found = find_thread(desk.board, thread)
            subjects = [s for id in _holders(found) for s in desk.fold.subjects_to_erase(id)]
            text = (
                f"Richiesta CAP di {found.told.who}: cancellati i dati personali del richiedente."
            )
            desk.erase(text, subjects, reason)
        return _done(desk, found)

    def tidy(self) -> None:
        """Takes off the map the areas of a bulletin whose update reached another seat."""
        with self._boards._desk() as desk:
            _lift(desk, threads(desk.board).values())

    def address(self, addressing: Addressing) -> Done[Addressing]:
        """An empty sender is made from the post's name."""
        new = _clean_addressing(addressing)
        with self._boards._desk() as desk:
            old = desk.board.kept(AddressingSet).get(ADDRESSING)
            if fields := differing(old.value if old else Addressing(), new):
                text = say.sentences(
                    f"Messaggi CAP in uscita. Mittente: {new.sender or 'non indicato'}",
                    f"Destinatari: {', '.join(new.recipients) or 'non indicati'}",
                )
                desk.write(text, AddressingSet(ADDRESSING, desk.now, desk.by, new, fields))
        return desk.done(new)

    def record_issues(self, issues: Sequence[Issue], file: str, *, emergency: str = "") -> None:
        """So that the next message about each of these interventions, from any seat, follows on."""
        with self._boards._desk() as desk:
            _refuse_if_switched(desk, emergency)
            if len(issues) == 1:
                number = desk.board.interventions[issues[0].intervention].number
                what = "aggiornamento" if issues[0].references else "primo messaggio"
                text = f"Intervento {number}: {what} CAP"
            else:
                text = f"Messaggi CAP di {len(issues)} interventi"
            text += f" nel file «{clean_name(clipped(file, MAX_NAME), '')}»"
            text += ", con i dati dei richiedenti" if any(e.personal for e in issues) else ""
            desk.write(say.sentences(text))
            for batch in batches(issues):
                ids = (derived_id("issue", each.key, each.sent) for each in batch)
                desk.keep(*(adding(desk, IssueSet, *p) for p in zip(batch, ids, strict=True)))


def _refuse_if_switched(desk: Desk, emergency: str) -> None:
    if emergency and emergency not in desk.book.scopes:
        raise emergency_switched()


def _done(desk: Desk, thread: Thread) -> Done[Thread]:
    return desk.done(find_thread(desk.after, thread.messages[0].id))


def _request_of(thread: Thread) -> Request:
    if thread.request is None:
        raise Refused(_("Questo messaggio CAP non è una richiesta di intervento."))
    return thread.request


def _numbers(desk: Desk, thread: Thread) -> str:
    made = (desk.board.interventions.get(id) for id in thread.interventions)
    return ", ".join(each.number for each in made if each)


def _answers(desk: Desk, thread: Thread, answer: Answer) -> list[Record]:
    return [adding(desk, AnswerSet, answer, each.id) for each in thread.messages]


def _cleaned(arrival: Arrival) -> Arrival:
    """An area that cannot be drawn must not cost the bulletin."""
    areas: list[Area] = []
    warnings = list(arrival.warnings)
    for each in arrival.areas:
        try:
            areas.append(clean_area(each))
        except Refused as refusal:
            said = _("L'area «{name}» non va in mappa. {cause}")
            warnings.append(said.format(name=clipped(each.name, 60), cause=refusal))
    message = replace(arrival.message, areas=len(areas))
    return Arrival(message, clean_caller(arrival.caller), tuple(areas), tuple(warnings))


def _news(desk: Desk, arrivals: Sequence[Arrival]) -> list[Arrival]:
    held = {id: each.value for id, each in desk.board.kept(MessageSet).items()}
    ours = {each.value.key for each in desk.board.kept(IssueSet).values()}
    new = []
    for each in arrivals:
        message = each.message
        if cause := unfit(message, exercise=desk.book.emergency.exercise):
            desk.warnings.append(cause)
        elif message.key in ours:
            desk.warnings.append(_("I messaggi CAP usciti da questo diario non vi rientrano."))
        elif (old := held.get(message.id)) is None:
            held[message.id] = message
            new.append(each)
            desk.warnings += each.warnings
        elif {*differing(old, message)} - {"holder", "origin"}:
            said = _("Il messaggio {id} era già arrivato con un altro contenuto: resta il primo.")
            desk.warnings.append(said.format(id=clipped(message.identifier, 60)))
    return sorted(new, key=lambda each: each.message.sent)


def _take_in(desk: Desk, new: Sequence[Arrival], progress: Progress) -> None:
    found = threads_with(desk.board, (each.message for each in new))
    thread_of = {message.id: each for each in found.values() for message in each.messages}
    exercise = desk.book.emergency.exercise
    drawn = [each.value for each in desk.board.kept(AreaSet).values()]
    touched: dict[str, Caller] = {}
    for done, each in enumerate(new):
        progress(done, len(new))
        message, thread = each.message, thread_of[each.message.id]
        text = tell.arrived(message, thread, _numbers(desk, thread), exercise=exercise)
        areas = () if is_superseded(message, thread) else _with_room(desk, drawn, each.areas)
        if given(each.caller):
            touched[thread.id], message = each.caller, replace(message, holder=thread.holder)
        touched.setdefault(thread.id, Caller())
        desk.write(
            text,
            adding(desk, MessageSet, message, message.id),
            *(adding(desk, AreaSet, *pair) for pair in zip(areas, area_ids(message), strict=False)),
            speaker=clipped(message.who, MAX_NAME),
        )
        if message.request:
            _warn_if_real(desk, message)
        if message.expires and message.expires < desk.now and not message.request:
            said = _("Il bollettino «{name}» è scaduto il {time}.")
            name, time = clipped(message.headline, 60), times.full_label(message.expires)
            desk.warnings.append(said.format(name=name, time=time))
    for id, caller in touched.items():
        _gather(desk, found[id], caller)
    _lift(desk, (found[id] for id in touched))


def _warn_if_real(desk: Desk, message: Message) -> None:
    if desk.book.emergency.exercise and message.status is Status.ACTUAL:
        desk.warnings.append(_("La richiesta è REALE, e questa è un'esercitazione."))


def _with_room(desk: Desk, drawn: list[Area], areas: Sequence[Area]) -> Sequence[Area]:
    try:
        if areas:
            refuse_if_map_is_full([*drawn, *areas])
    except Refused as refusal:
        desk.warnings.append(str(refusal))
        return ()
    drawn += areas
    return areas


def _lift(desk: Desk, among: Iterable[Thread]) -> None:
    for batch in batches(stale_areas(desk.board, among)):
        desk.keep(*(removing(desk, AreaSet, id) for id in batch))


def _holders(thread: Thread) -> list[str]:
    named = (each.holder for each in thread.messages if each.holder)
    return list(dict.fromkeys([thread.holder, *named]))


def _gather(desk: Desk, thread: Thread, offered: Caller | None = None) -> Caller:
    """Keeps the caller under the id of the intervention alone, where its erasure will look.

    What is there stays, since an operator may have typed it, and what was erased stays erased.
    """
    holder, *others = _holders(thread)
    others = [id for id in others if id not in desk.board.interventions]
    caller, erased = desk.fold.caller_of(holder)
    strays = {id: desk.fold.caller_of(id) for id in others}
    if not (erased or any(gone for _caller, gone in strays.values())):
        for each in (offered or Caller(), *(held for held, _gone in strays.values())):
            if fields := tuple(name for name in given(each) if not getattr(caller, name)):
                more = Caller(**{name: getattr(each, name) for name in fields})
                desk.keep(CallerSet(desk.fold.subject_for(holder), more, fields))
                caller = Caller(caller.name or more.name, caller.phone or more.phone)
    elif not erased and not given(caller):
        desk.keep(Erased(desk.fold.subject_for(holder), _MOVED, desk.by))
    moved = [s for id in others if given(strays[id][0]) for s in desk.fold.subjects_to_erase(id)]
    for scope in desk.book.scopes:
        desk.writer.append(scope, *(Erased(each, _MOVED, desk.by) for each in moved))
    return caller


def _clean_addressing(addressing: Addressing) -> Addressing:
    sender = clean_name(addressing.sender, _("Mittente"))
    named = (clean_name(each, _("Destinatari")) for each in addressing.recipients)
    recipients = tuple(dict.fromkeys(filter(None, named)))
    if len(recipients) > _MOST_RECIPIENTS:
        raise Refused(_("I destinatari sono al massimo {limit}.").format(limit=_MOST_RECIPIENTS))
    for each in filter(None, (sender, *recipients)):
        if not _ADDRESS.fullmatch(each):
            message = _(
                "«{address}» non va bene: un indirizzo CAP non ha spazi, virgole, virgolette, "
                "«<» o «&». Di solito è un indirizzo di posta."
            )
            raise Refused(message.format(address=each))
    return Addressing(sender, recipients)
