"""Taking requests, sending squads, and saying how it ended."""

import secrets
from bisect import bisect_left
from collections.abc import Sequence

from msgspec.structs import replace

from app.domain import _board_wording as say
from app.domain._area_wording import in_red_zones, red_zone_warning
from app.domain._board_history import intervention_history
from app.domain._intervention_fold import at_least, field_number
from app.domain._merging import given, only
from app.domain.board import Board, Done, Step, TypeSet
from app.domain.errors import Refused
from app.domain.geometry import red_zones_at
from app.domain.interventions import (
    STATE_NAMES,
    STOPPED,
    CalledBack,
    Caller,
    CallerSet,
    ImportedIntervention,
    Intervention,
    InterventionEdited,
    InterventionRecord,
    InterventionTaken,
    Outcome,
    OutcomeSet,
    ReportFiled,
    Request,
    SquadAssigned,
    SquadReleased,
    State,
    StateSet,
)
from app.domain.language import _
from app.domain.people import PersonState
from app.domain.progress import Progress, unwatched
from app.domain.records import Record
from app.domain.squad_names import find_squad
from app.domain.squads import PRESENCE_NAMES, STATUS_NAMES, Squad, SquadRecord, Status
from app.domain.text import clean_name, fold
from app.domain.watch import board_warnings
from app.domain.worklists import find_intervention, likely_duplicates, people_of
from app.post._board import MOMENT, Boards, Desk
from app.post._board_input import clean_caller, clean_note, clean_outcome, clean_request, edited
from app.post._importing import Imported
from app.post._intervention_import import import_interventions

_NO_CALLER = Caller()


class Interventions:
    """An `intervention` is given by id or by field number."""

    def __init__(self, boards: Boards) -> None:
        self._boards = boards

    def take(
        self, request: Request, caller: Caller = _NO_CALLER, *, time: int | None = None
    ) -> Done[Intervention]:
        """Gives it this seat's next field number. A likely duplicate is taken, with a warning."""
        with self._boards._desk() as desk:
            request = clean_request(request, desk.board.types, desk.warnings)
            caller, time = clean_caller(caller), desk.when(time)
            if twin := _just_taken(desk.board, request, caller, time):
                message = _("La stessa richiesta è appena stata registrata come {number}.")
                return Done(twin, (message.format(number=twin.number),))
            warn_of_duplicates(desk, request, caller)
            id, tag = secrets.token_hex(16), desk.book.seat.tag
            serial = desk.fold.next_serial(InterventionRecord, tag)
            records: list[Record] = [InterventionTaken(id, time, desk.by, tag, serial, request)]
            if fields := given(caller):
                records.append(CallerSet(desk.fold.subject_for(id), caller, fields))
            text = f"Richiesta di intervento {field_number(tag, serial)}"
            text = say.sentences(
                text, say.request_summary(request), warn_of_red_zone(desk, request)
            )
            desk.write(text, *records, time=time)
        return _done(desk, id)

    def edit(
        self, intervention: str, request: Request, *, seen: Request | None = None
    ) -> Done[Intervention]:
        """Only what differs from `seen`, by default the present request, is recorded."""
        with self._boards._desk() as desk:
            old = find_intervention(desk.board, intervention)
            edit_request(desk, old, request, seen)
        return _done(desk, old.id)

    def set_so115(self, intervention: str, number: str) -> Done[Intervention]:
        with self._boards._desk() as desk:
            old = find_intervention(desk.board, intervention)
            edit_request(desk, old, replace(old.request, so115=number), None)
        return _done(desk, old.id)

    def set_caller(
        self, intervention: str, caller: Caller, *, seen: Caller | None = None
    ) -> Done[Intervention]:
        with self._boards._desk() as desk:
            old = find_intervention(desk.board, intervention)
            new, fields = edited(old.caller, caller, seen, clean_caller)
            if fields:
                record = CallerSet(desk.fold.subject_for(old.id), only(new, fields), fields)
                desk.write(f"Intervento {old.number}: aggiornati i dati del richiedente.", record)
        return _done(desk, old.id)

    def erase_caller(self, intervention: str, reason: str) -> Done[Intervention]:
        """For good, here and on every seat that the erasure reaches."""
        with self._boards._desk() as desk:
            old = find_intervention(desk.board, intervention)
            text = f"Intervento {old.number}: cancellati i dati personali del richiedente."
            desk.erase(text, desk.fold.subjects_to_erase(old.id), reason)
        return _done(desk, old.id)

    def assign(
        self, intervention: str, squad: str, *, time: int | None = None
    ) -> Done[Intervention]:
        """A busy squad keeps its status and its work: this one joins its queue, with a warning."""
        with self._boards._desk() as desk:
            old, sent = find_intervention(desk.board, intervention), find_squad(desk.board, squad)
            time = desk.when(time)
            refuse_if_closed(old)
            if sent.away:
                message = _("{name} risulta {presence}: registrane prima l'arrivo.")
                raise Refused(
                    message.format(name=sent.name, presence=_(PRESENCE_NAMES[sent.presence]))
                )
            if sent.id in old.squads:
                message = _("{name} è già assegnata a {number}.")
                return Done(old, (message.format(name=sent.name, number=old.number),))
            ahead = ", ".join(desk.board.interventions[id].number for id in sent.queue)
            _warn_if_busy(desk, sent, ahead)
            resumes = old.state is State.SUSPENDED and not old.needs_outcome
            records: list[Record] = [StateSet(old.id, time, desk.by, State.WAITING)] * resumes
            turn = sum(each.squad == sent.id for each in old.assignments)
            records.append(SquadAssigned(old.id, time, desk.by, sent.id, turn))
            text = f"Intervento {say.named(old)} {'ripreso e ' * resumes}assegnato a {sent.name}"
            text += f", in coda dopo {ahead}" if ahead else ""
            desk.write(say.sentences(text), *records, time=time)
        return _done(desk, old.id)

    def unassign(self, intervention: str, squad: str) -> Done[Intervention]:
        """The squad's status stays what it last reported."""
        with self._boards._desk() as desk:
            old, sent = find_intervention(desk.board, intervention), find_squad(desk.board, squad)
            if sent.id not in old.squads:
                message = _("{name} non è assegnata a {number}.")
                raise Refused(message.format(name=sent.name, number=old.number))
            text = say.sentences(f"Intervento {say.named(old)} non più assegnato a {sent.name}")
            desk.write(text, *(each for each in _releases(desk, old) if each.squad == sent.id))
        return _done(desk, old.id)

    def set_state(
        self,
        intervention: str,
        state: State,
        *,
        reason: str = "",
        body: str = "",
        time: int | None = None,
    ) -> Done[Intervention]:
        """Any state but `ASSIGNED` and `ON_SCENE` frees its squads.

        `TRANSFERRED` needs the receiving `body`, and `CANCELLED` a `reason`.
        """
        with self._boards._desk() as desk:
            old = find_intervention(desk.board, intervention)
            _set_state(desk, old, State(state), reason, body, time, None)
        return _done(desk, old.id)

    def conclude(
        self, intervention: str, outcome: Outcome | None = None, *, time: int | None = None
    ) -> Done[Intervention]:
        with self._boards._desk() as desk:
            old = find_intervention(desk.board, intervention)
            _set_state(desk, old, State.CONCLUDED, "", "", time, outcome)
        return _done(desk, old.id)

    def reopen(self, intervention: str, reason: str = "") -> Done[Intervention]:
        """It waits again, and nothing that its former squads report can close it."""
        with self._boards._desk() as desk:
            old = find_intervention(desk.board, intervention)
            if old.state not in STOPPED:
                raise Refused(_("{number} è già aperto.").format(number=old.number))
            _set_state(desk, old, State.WAITING, reason, "", None, None)
        return _done(desk, old.id)

    def set_outcome(
        self, intervention: str, outcome: Outcome, *, seen: Outcome | None = None
    ) -> Done[Intervention]:
        with self._boards._desk() as desk:
            old = find_intervention(desk.board, intervention)
            _set_outcome(desk, old, outcome, seen)
        return _done(desk, old.id)

    def called_back(self, intervention: str, note: str = "") -> Done[Intervention]:
        """Takes it off the call-back list for another 12 hours."""
        with self._boards._desk() as desk:
            old, note = find_intervention(desk.board, intervention), clean_note(note)
            if note or old.called_back is None or abs(desk.now - old.called_back) > MOMENT:
                text = f"Intervento {say.named(old)}: richiamato il richiedente"
                record = CalledBack(old.id, desk.now, desk.by, note)
                desk.write(say.sentences(text, say.capital(note)), record)
        return _done(desk, old.id)

    def set_report_done(self, intervention: str, done: bool = True) -> Done[Intervention]:
        with self._boards._desk() as desk:
            old = find_intervention(desk.board, intervention)
            if done != old.report_done:
                text = f"Intervento {old.number}: rapporto {'redatto' if done else 'da redigere'}."
                desk.write(text, ReportFiled(old.id, desk.now, desk.by, done))
        return _done(desk, old.id)

    def add_type(self, name: str) -> Done[Board]:
        return self._offer(name, True, "Aggiunta la tipologia di intervento «{}».")

    def remove_type(self, name: str) -> Done[Board]:
        """Interventions of that type keep it."""
        return self._offer(name, False, "Tolta dall'elenco la tipologia di intervento «{}».")

    def history(self, intervention: str) -> list[Step]:
        """Oldest first, with its squads' messages and without personal details."""
        board = self._boards.read()
        found = find_intervention(board, intervention)
        squads = {a.squad: self._boards._records(SquadRecord, a.squad) for a in found.assignments}
        items = self._boards._records(InterventionRecord, found.id)
        return intervention_history(board, found.id, items, squads)

    def import_rows(
        self, rows: Sequence[ImportedIntervention], progress: Progress = unwatched
    ) -> Imported:
        """All or nothing. Rows that the board already holds, or that are identical, are skipped."""
        with self._boards._desk() as desk:
            return import_interventions(desk, rows, progress)

    def _offer(self, name: str, offered: bool, text: str) -> Done[Board]:
        with self._boards._desk() as desk:
            name = clean_name(name, _("Tipologia"), required=True)
            known = next((each for each in desk.board.types if fold(each) == fold(name)), None)
            if offered != bool(known):
                desk.write(text.format(known or name), TypeSet(known or name, offered))
        return desk.done(desk.after)


def warn_of_duplicates(desk: Desk, request: Request, caller: Caller) -> None:
    """Of the request, and of the number that it is about to get."""
    if alike := likely_duplicates(desk.board, request, desk.now, caller):
        numbers = ", ".join(each.number for each in alike)
        desk.warnings.append(_("Possibile doppione di {numbers}.").format(numbers=numbers))
    if desk.book.seat.tag in desk.board.shared_tags:
        desk.warnings += board_warnings(desk.board)


def transfer(desk: Desk, old: Intervention, post: str, reason: str) -> None:
    _set_state(desk, old, State.TRANSFERRED, reason, post, None, None)
    if not desk.line:
        desk.write(say.sentences(f"Intervento {say.named(old)} affidato di nuovo a {post}"))


def _done(desk: Desk, id: str) -> Done[Intervention]:
    return desk.done(desk.after.interventions[id])


def _just_taken(board: Board, request: Request, caller: Caller, time: int) -> Intervention | None:
    by_time = list(board.interventions.values())
    first = bisect_left(by_time, time - MOMENT, key=lambda each: each.time)
    recent = (each for each in by_time[first:] if each.time <= time + MOMENT)
    return next((e for e in recent if (e.request, e.caller) == (request, caller) and e.open), None)


def refuse_if_closed(old: Intervention) -> None:
    if not old.open:
        message = _("{number} risulta {state}: prima riaprilo.")
        raise Refused(message.format(number=old.number, state=_(STATE_NAMES[old.state])))


def _warn_if_busy(desk: Desk, squad: Squad, ahead: str) -> None:
    if ahead:
        message = _("{name} è già impegnata su {numbers}: questo intervento va in coda.")
        desk.warnings.append(message.format(name=squad.name, numbers=ahead))
    elif not squad.present:
        desk.warnings.append(_("{name} non è ancora arrivata.").format(name=squad.name))
    elif squad.status not in (Status.AVAILABLE, Status.RETURNING):
        message = _("{name} risulta {status}.")
        desk.warnings.append(message.format(name=squad.name, status=_(STATUS_NAMES[squad.status])))


def warn_of_red_zone(desk: Desk, request: Request) -> str:
    """Warns if its point is in one, and gives the words for the diario."""
    zones = red_zones_at(desk.board, request.point, desk.now)
    if zones:
        desk.warnings.append(red_zone_warning(zones))
    return in_red_zones(zones)


def _releases(desk: Desk, old: Intervention) -> list[SquadReleased]:
    active = (each for each in old.assignments if each.active)
    return [SquadReleased(old.id, desk.now, desk.by, each.squad, each.turn) for each in active]


def edit_request(desk: Desk, old: Intervention, request: Request, seen: Request | None) -> None:
    warnings: list[str] = []
    new, fields = edited(
        old.request, request, seen, lambda r: clean_request(r, desk.board.types, warnings)
    )
    desk.warnings += warnings if "comune" in fields else []
    if "so115" in fields and new.so115:
        twins = [
            e.number for e in desk.board.interventions.values() if e.request.so115 == new.so115
        ]
        if twins:
            message = _("Il numero SO115 {so115} è anche di {numbers}.")
            desk.warnings.append(message.format(so115=new.so115, numbers=", ".join(twins)))
    if fields:
        zone = warn_of_red_zone(desk, new) if "point" in fields else ""
        text = say.sentences(f"Intervento {old.number} aggiornato", *say.fields(new, fields), zone)
        desk.write(text, InterventionEdited(old.id, desk.now, desk.by, only(new, fields), fields))


def _outcome(
    desk: Desk, old: Intervention, outcome: Outcome, seen: Outcome | None
) -> tuple[Outcome, list[OutcomeSet]]:
    """As it will show, and the record that makes it so."""
    new, fields = edited(old.outcome, outcome, seen, clean_outcome)
    shown = at_least(new, [each.situation for each in people_of(desk.board, old.id)])
    if shown != new:
        desk.warnings.append(_("L'esito non può contare meno persone di quelle in elenco."))
    if shown == old.outcome:
        return shown, []
    # A count that the list of people overrules would only contradict it in the history.
    fields = tuple(name for name in fields if getattr(shown, name) != getattr(old.outcome, name))
    return shown, [OutcomeSet(old.id, desk.now, desk.by, only(new, fields), fields)]


def _set_outcome(desk: Desk, old: Intervention, outcome: Outcome, seen: Outcome | None) -> None:
    shown, records = _outcome(desk, old, outcome, seen)
    if records:
        said = say.outcome_summary(shown) or "Esito: non indicato"
        desk.write(say.sentences(f"Intervento {say.named(old)}", said), *records)


def _set_state(
    desk: Desk,
    old: Intervention,
    state: State,
    reason: str,
    body: str,
    time: int | None,
    outcome: Outcome | None,
) -> None:
    time = desk.when(time)
    reason = clean_note(reason, _("Motivo"), required=state is State.CANCELLED)
    body = clean_name(body, _("Ente"), required=True) if state is State.TRANSFERRED else ""
    unchanged = (state, body) == (old.state, old.transferred_to) and reason in ("", old.reason)
    if unchanged and not old.needs_outcome:
        _set_outcome(desk, old, outcome or old.outcome, None)
        return
    if state in (State.ASSIGNED, State.ON_SCENE):
        refuse_if_closed(old)
    if state is State.ASSIGNED and old.squads:
        raise Refused(_("Lo stato segue quello delle squadre assegnate: rettifica il loro."))
    shown, outcomes = _outcome(desk, old, outcome or old.outcome, None)
    frees = state in STOPPED or state is State.WAITING
    freed = ", ".join(
        desk.board.squads[id].name for id in old.squads if frees and id in desk.board.squads
    )
    missing = [p for p in people_of(desk.board, old.id) if p.situation.state is PersonState.MISSING]
    if missing and state in STOPPED:
        message = _("Risultano ancora disperse: {numbers}.")
        desk.warnings.append(message.format(numbers=", ".join(each.number for each in missing)))
    words = say.state(state, body)
    if state is State.WAITING:
        words = "di nuovo in attesa" if old.open else "riaperto"
    text = say.sentences(
        f"Intervento {say.named(old)} {words}",
        say.labelled("Motivo", reason),
        say.outcome_summary(shown) if state is State.CONCLUDED else "",
        say.labelled("Squadre liberate", freed),
    )
    releases = _releases(desk, old) if state is State.WAITING else []
    record = StateSet(old.id, time, desk.by, state, reason, body)
    desk.write(text, *releases, record, *outcomes, time=time)
