"""Records what a squad says, and ties it to the intervention that it is about."""

from collections.abc import Sequence

from msgspec.structs import replace

from app.domain import _board_wording as say
from app.domain import times
from app.domain.board import Board
from app.domain.entries import Amendment
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.records import Record
from app.domain.squad_names import find_squad
from app.domain.squads import (
    AT_WORK,
    STATUS_NAMES,
    Message,
    Presence,
    PresenceSet,
    Report,
    ReportWithdrawn,
    Squad,
    SquadReported,
    Status,
)
from app.domain.watch import WATCH_AHEAD, message_of
from app.post._board import MOMENT, Desk, check_instant
from app.post._board_input import clean_note

_Task = tuple[str, int]
_NO_TASK = ("", 0)
_TRAVELLING = (Status.EN_ROUTE, Status.RETURNING)


def record_message(
    desk: Desk, squad: Squad, what: Status | Report, time: int | None, eta: int | None, note: str
) -> None:
    time = desk.when(time)
    if found := new_message(desk, squad, what, time, eta, note):
        text, records = found
        desk.write(text, *records, time=time, speaker=squad.name)


def new_message(
    desk: Desk, squad: Squad, what: Status | Report, time: int, eta: int | None, note: str
) -> tuple[str, list[Record]] | None:
    """Its line and its records, unless it has only just been said."""
    new = Message(
        "", time, what, eta, clean_note(note), *_task(desk.board, squad, squad.messages, what, time)
    )
    _check_eta(new)
    if _is_repeat(desk.board, squad, new):
        return None
    more: list[Record] = []
    text = _text(desk.board, squad, new)
    if isinstance(what, Status) and _is_late(squad, time):
        desk.warnings.append(_late_warning(squad, desk.now))
    elif isinstance(what, Status) and _shows_arrival(squad, new):
        more.append(PresenceSet(squad.id, time, desk.by, Presence.ARRIVED))
        text = say.sentences(text, "La squadra è registrata come arrivata")
        desk.warnings.append(_("{name} risulta ora arrivata.").format(name=squad.name))
    if what is Status.OUT_OF_SERVICE and {*squad.queue} - {new.intervention}:
        message = _("{name} ha ancora interventi in coda: assegnali a un'altra squadra.")
        desk.warnings.append(message.format(name=squad.name))
    return text, [_record(desk, squad, new), *more]


def correct_message(
    desk: Desk,
    line: str,
    reason: str,
    *,
    what: Status | Report | None,
    time: int | None,
    eta: int | None,
    note: str | None,
    squad: str | None,
) -> Squad:
    speaker, old, amends = _amended(desk, line, reason, strike=False)
    meant = speaker if squad is None else find_squad(desk.board, squad)
    what = what or old.what
    time = old.time if time is None else desk.when(time)
    if eta is None and (what in _TRAVELLING or isinstance(what, Report)):
        eta = old.eta if (old.eta or 0) >= time else None
    new = replace(
        old, time=time, what=what, eta=eta, note=old.note if note is None else clean_note(note)
    )
    if meant is speaker and new == old:
        raise Refused(_("La rettifica è uguale alla voce: cambia almeno un dato."))
    if meant is not speaker or not old.intervention:
        others = [each for each in meant.messages if each is not old]
        intervention, turn = _task(desk.board, meant, others, what, time)
        new = replace(new, intervention=intervention, turn=turn)
    _check_eta(new)
    records: list[Record] = [replace(_record(desk, meant, new), replaces=old.line)]
    if meant is not speaker:
        records.append(ReportWithdrawn(speaker.id, desk.now, desk.by, old.line))
    desk.write(
        _text(desk.board, meant, new), *records, time=time, speaker=meant.name, amends=amends
    )
    return meant


def withdraw_message(desk: Desk, line: str, reason: str) -> Squad:
    squad, old, amends = _amended(desk, line, reason, strike=True)
    said = say.message(old.what, old.time, None)
    text = f"Annullata la voce del {times.full_label(old.time)} ({squad.name}: {said})."
    withdrawn = ReportWithdrawn(squad.id, desk.now, desk.by, old.line)
    desk.write(text, withdrawn, time=old.time, amends=amends)
    return squad


def _amended(
    desk: Desk, line: str, reason: str, *, strike: bool
) -> tuple[Squad, Message, Amendment]:
    found = message_of(desk.board, line)
    if found is None:
        raise Refused(
            _("La voce non è il messaggio di una squadra, oppure è già stata rettificata.")
        )
    reason = clean_note(reason, _("Motivo"), required=True)
    return *found, Amendment(line, found[1].time, reason, strike)


def _check_eta(new: Message) -> None:
    check_instant(new.eta)
    if new.eta is None:
        return
    if isinstance(new.what, Status) and new.what not in _TRAVELLING:
        raise Refused(_("L'arrivo previsto vale solo per una squadra in uscita o in rientro."))
    if new.eta < new.time - times.MINUTE:
        message = _("L'arrivo previsto, {eta}, precede il messaggio. Ricontrollalo.")
        raise Refused(message.format(eta=times.full_label(new.eta)))


def _record(desk: Desk, squad: Squad, new: Message) -> SquadReported:
    said = (new.what.value, new.eta, new.note, new.intervention, new.turn)
    return SquadReported(squad.id, new.time, desk.by, *said)


def _text(board: Board, squad: Squad, new: Message) -> str:
    at = board.interventions.get(new.intervention)
    return say.sentences(
        f"{squad.name}: {say.message(new.what, new.time, new.eta)}",
        f"Intervento {say.named(at)}" if at else "",
        say.capital(new.note),
    )


def _is_late(squad: Squad, time: int) -> bool:
    reported = any(each.time > time and isinstance(each.what, Status) for each in squad.messages)
    return reported or (squad.away and time < squad.since)


def _late_warning(squad: Squad, now: int) -> str:
    message = _("{name} ha uno stato più recente, «{status}», che resta valido.")
    if squad.since > now + WATCH_AHEAD:
        message = _(
            "{name} ha uno stato, «{status}», datato {time}: un orologio è sbagliato. "
            "Resta valido finché non ne rettifichi l'orario."
        )
    status, time = _(STATUS_NAMES[squad.status]), times.full_label(squad.since)
    return message.format(name=squad.name, status=status, time=time)


def _shows_arrival(squad: Squad, new: Message) -> bool:
    """A squad that works here is here, even if nobody checked it in again."""
    if squad.present:
        return False
    if new.what is Status.ON_SCENE or (new.what is Status.EN_ROUTE and new.intervention):
        return True
    return new.what is Status.AVAILABLE and not squad.away


def _is_repeat(board: Board, squad: Squad, new: Message) -> bool:
    last = next((each for each in reversed(squad.messages) if each.time <= new.time), None)
    if last is None or new.time - last.time > MOMENT:
        return False
    if board.roll_call and last.time < board.roll_call.started <= new.time:
        return False
    if (
        isinstance(new.what, Status)
        and new.what is not squad.status
        and not _is_late(squad, new.time)
    ):
        return False
    same_eta = abs((last.eta or 0) - (new.eta or 0)) <= MOMENT
    same_task = new.intervention in ("", last.intervention)
    return (last.what, last.note) == (new.what, new.note) and same_eta and same_task


def _task(
    board: Board, squad: Squad, messages: Sequence[Message], what: Status | Report, time: int
) -> _Task:
    """The assignment that a message is about, judged by what the squad was doing at `time`."""
    statuses = [each for each in messages if isinstance(each.what, Status)]
    before = next((each for each in reversed(statuses) if each.time <= time), None)
    after = next((each for each in statuses if each.time > time), None)
    doing = before.what if before else None
    carried = (before.intervention, before.turn) if before else _NO_TASK
    if what in AT_WORK:
        moves_on = what is Status.EN_ROUTE and doing is Status.ON_SCENE
        if after:
            stays = doing in AT_WORK and carried != _NO_TASK and not moves_on
            return carried if stays else (after.intervention, after.turn)
        queue = [task for task in _queue(board, squad) if not (moves_on and task == carried)]
        if queue:
            return queue[0]
        return carried if what is Status.ON_SCENE and doing is Status.ON_SCENE else _NO_TASK
    if doing in AT_WORK or doing is Status.RETURNING:
        return carried
    if not after and what in (Status.RETURNING, Report.ASSESSMENT, Report.RESOURCES, Report.UPDATE):
        return next(iter(_queue(board, squad)), _NO_TASK)
    return _NO_TASK


def _queue(board: Board, squad: Squad) -> list[_Task]:
    return [
        (id, each.turn)
        for id in squad.queue
        for each in board.interventions[id].assignments
        if each.active and each.squad == squad.id
    ]
