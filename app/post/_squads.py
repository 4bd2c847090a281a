"""Checking squads in, and following them until they go home."""

from collections.abc import Sequence
from itertools import count

from app.domain import _board_wording as say
from app.domain import times
from app.domain._board_history import squad_history
from app.domain._merging import differing, given, merged, only
from app.domain._squad_fold import crew_of
from app.domain.board import (
    LONGEST_INTERVAL,
    SHORTEST_INTERVAL,
    Board,
    Done,
    IntervalSet,
    PhaseSet,
    RollCall,
    RollCallSet,
    Step,
)
from app.domain.errors import Refused
from app.domain.forces import PHASES
from app.domain.interventions import SquadReleased
from app.domain.language import _
from app.domain.progress import Progress, unwatched
from app.domain.records import Record
from app.domain.squad_commands import Command
from app.domain.squad_names import find_squad, squad_id, squad_key, squad_named
from app.domain.squads import (
    AWAY,
    AlarmAcknowledged,
    Card,
    ImportedSquad,
    Presence,
    PresenceSet,
    Report,
    Squad,
    SquadCheckedIn,
    SquadEdited,
    SquadRecord,
    Status,
)
from app.domain.text import clean_name
from app.domain.watch import Level, unanswered, watch
from app.post._board import Boards, Desk, check_instant
from app.post._board_input import at_line, clean_card, clean_note, edited
from app.post._importing import Imported
from app.post._squad_messages import correct_message, record_message, withdraw_message

_NAMED = 50


class Squads:
    """A `squad` is given by id, by any spelling of its name, or by a shortening that is unique."""

    def __init__(self, boards: Boards) -> None:
        self._boards = boards

    def check_in(
        self, card: Card, *, expected: bool = False, eta: int | None = None, time: int | None = None
    ) -> Done[Squad]:
        """A name that is already known is that squad: what the card gives is added to its own."""
        with self._boards._desk() as desk:
            card, time = clean_card(card, desk.warnings), desk.when(time)
            check_instant(eta)
            presence, eta = (Presence.EXPECTED, eta) if expected else (Presence.ARRIVED, None)
            if known := squad_named(desk.board, card.name):
                id = known.id
                _check_in_again(desk, known, card, presence, time, eta)
            else:
                id = _free_id(desk.board, card.name)
                _warn_of_shared_radios(desk, id, card)
                text = say.sentences(
                    f"Squadra {card.name} {say.presence(presence, '', time, eta)}",
                    say.card_summary(card, crew_of(card)),
                )
                desk.write(text, SquadCheckedIn(id, time, desk.by, card, expected, eta), time=time)
        return _done(desk, id)

    def edit(self, squad: str, card: Card, *, seen: Card | None = None) -> Done[Squad]:
        """Only what differs from `seen`, by default the present card, is recorded."""
        with self._boards._desk() as desk:
            old = find_squad(desk.board, squad)
            new, fields = edited(old.card, card, seen, lambda c: clean_card(c, desk.warnings))
            twin = squad_named(desk.board, new.name)
            if twin and squad_key(new.name) != squad_key(old.name):
                message = _("C'è già una squadra di nome «{name}». Scegline un altro.")
                raise Refused(message.format(name=twin.name))
            if "radios" in fields:
                _warn_of_shared_radios(desk, old.id, new)
            if fields:
                desk.write(
                    say.sentences(
                        f"Squadra {old.name}, scheda aggiornata", *say.fields(new, fields)
                    ),
                    SquadEdited(old.id, desk.now, desk.by, only(new, fields), fields),
                )
        return _done(desk, old.id)

    def set_presence(
        self,
        squad: str,
        presence: Presence,
        *,
        destination: str = "",
        eta: int | None = None,
        time: int | None = None,
    ) -> Done[Squad]:
        """A squad that leaves is taken off its interventions. `MOVED` needs a `destination`."""
        with self._boards._desk() as desk:
            found, time = find_squad(desk.board, squad), desk.when(time)
            presence = Presence(presence)
            check_instant(eta)
            eta = eta if presence is Presence.EXPECTED else None
            moved = presence is Presence.MOVED
            destination = clean_name(destination, _("Destinazione"), required=True) if moved else ""
            if presence in AWAY and found.stays and time < found.stays[-1].start:
                message = _("{name} è arrivata il {time}: non può essere partita prima.")
                arrived = times.full_label(found.stays[-1].start)
                raise Refused(message.format(name=found.name, time=arrived))
            if (presence, destination) != (found.presence, found.destination) or eta not in (
                None,
                found.eta,
            ):
                released = _release_all(desk, found, time) if presence in AWAY else {}
                text = say.sentences(
                    f"Squadra {found.name} {say.presence(presence, destination, time, eta)}",
                    say.labelled("Non è più assegnata a", ", ".join(released)),
                )
                record = PresenceSet(found.id, time, desk.by, presence, destination, eta)
                desk.write(text, record, *released.values(), time=time)
        return _done(desk, found.id)

    def set_status(
        self,
        squad: str,
        status: Status,
        *,
        time: int | None = None,
        eta: int | None = None,
        note: str = "",
    ) -> Done[Squad]:
        """It also moves the squad's intervention. A late status leaves a newer one alone."""
        return self.run(Command(squad, Status(status), time, eta, note))

    def report(
        self,
        squad: str,
        report: Report,
        note: str = "",
        *,
        time: int | None = None,
        eta: int | None = None,
    ) -> Done[Squad]:
        return self.run(Command(squad, Report(report), time, eta, note))

    def contact(self, squad: str, note: str = "", *, time: int | None = None) -> Done[Squad]:
        return self.report(squad, Report.CONTACT, note, time=time)

    def run(self, command: Command) -> Done[Squad]:
        """The same message repeated within moments is written once."""
        with self._boards._desk() as desk:
            found = find_squad(desk.board, command.squad)
            record_message(desk, found, command.what, command.time, command.eta, command.note)
        for id in found.queue:
            left = desk.after.interventions[id]
            if left.needs_outcome:
                message = _(
                    "Nessuna squadra è più su {number}: indica l'esito o assegnane un'altra."
                )
                desk.warnings.append(message.format(number=left.number))
        return _done(desk, found.id)

    def acknowledge(self, squad: str, note: str = "") -> Done[Squad]:
        """Silence an alarm for one more interval. It does not count as contact."""
        with self._boards._desk() as desk:
            found, note = find_squad(desk.board, squad), clean_note(note)
            state = watch(desk.board, found, desk.now)
            if state.level is Level.CALM:
                desk.warnings.append(_("{name} non è in allarme.").format(name=found.name))
            else:
                cause = "nessun contatto"
                if state.missed_eta and found.eta is not None:
                    cause = f"l'arrivo era previsto alle {times.clock_label(found.eta)}"
                elif state.silent_minutes is not None:
                    cause += f" da {say.counted(state.silent_minutes, 'minuto', 'minuti')}"
                text = f"Preso in carico l'allarme per {found.name}: {cause}"
                record = AlarmAcknowledged(found.id, desk.now, desk.by, note)
                desk.write(say.sentences(text, say.capital(note)), record)
        return _done(desk, found.id)

    def correct(
        self,
        line: str,
        reason: str,
        *,
        what: Status | Report | None = None,
        time: int | None = None,
        eta: int | None = None,
        note: str | None = None,
        squad: str | None = None,
    ) -> Done[Squad]:
        """Correct the status or report behind a diario line. What is not given is kept."""
        with self._boards._desk() as desk:
            found = correct_message(
                desk, line, reason, what=what, time=time, eta=eta, note=note, squad=squad
            )
        return _done(desk, found.id)

    def withdraw(self, line: str, reason: str) -> Done[Squad]:
        """Strike out the line: the squad and its intervention are as if it had not been said."""
        with self._boards._desk() as desk:
            found = withdraw_message(desk, line, reason)
        return _done(desk, found.id)

    def start_roll_call(self) -> Done[RollCall]:
        """Of the squads that are here and neither resting nor out of service."""
        with self._boards._desk() as desk:
            if desk.board.roll_call and desk.board.roll_call.closed is None:
                raise Refused(_("Un appello è già in corso: chiudilo prima di iniziarne un altro."))
            off = (Status.RESTING, Status.OUT_OF_SERVICE)
            called = tuple(
                s.id for s in desk.board.squads.values() if s.present and s.status not in off
            )
            if not called:
                raise Refused(_("Non ci sono squadre in servizio da chiamare."))
            text = f"Iniziato l'appello di {say.counted(len(called), 'squadra', 'squadre')}."
            desk.write(text, RollCallSet(desk.now, called))
        return desk.done(RollCall(desk.now, called))

    def close_roll_call(self) -> Done[RollCall]:
        """Its line names those who have not answered."""
        with self._boards._desk() as desk:
            call = desk.board.roll_call
            if call is None or call.closed is not None:
                raise Refused(_("Non c'è un appello in corso."))
            silent = [each.name for each in unanswered(desk.board)]
            answers = say.counted(len(call.squads) - len(silent), "risposta", "risposte")
            started = times.clock_label(call.started)
            text = say.sentences(
                f"Chiuso l'appello delle {started}: {answers} su {len(call.squads)}",
                say.labelled("Senza risposta", ", ".join(silent)),
            )
            desk.write(text, RollCallSet(call.started, closed=desk.now))
            if silent:
                desk.warnings.append(_("Senza risposta: {names}.").format(names=", ".join(silent)))
        return desk.done(RollCall(call.started, call.squads, desk.now))

    def set_interval(self, minutes: int) -> Done[Board]:
        if not SHORTEST_INTERVAL <= minutes <= LONGEST_INTERVAL:
            message = _("L'intervallo tra i contatti va da {least} a {most} minuti.")
            raise Refused(message.format(least=SHORTEST_INTERVAL, most=LONGEST_INTERVAL))
        with self._boards._desk() as desk:
            if minutes != desk.board.interval:
                text = f"Le squadre sul posto aggiornano la sala almeno ogni {minutes} minuti"
                desk.write(f"{text} (prima: {desk.board.interval}).", IntervalSet(minutes))
        return desk.done(desk.after)

    def set_phase(self, phase: int, *, time: int | None = None) -> Done[Board]:
        if phase not in PHASES:
            raise Refused(_("La fase operativa è 1, 2 o 3."))
        with self._boards._desk() as desk:
            time, rule = desk.when(time), PHASES[phase]
            if phase != desk.board.phase:
                text = (
                    f"Fase operativa {phase}: orario di lavoro di {rule.hours} ore su 24, "
                    f"avvicendamento entro {rule.days} giorni."
                )
                desk.write(text, PhaseSet(time, phase), time=time)
        return desk.done(desk.after)

    def history(self, squad: str) -> list[Step]:
        """Oldest first. Ordinary entries are in the diario, not here."""
        board = self._boards.read()
        found = find_squad(board, squad)
        return squad_history(board, found, self._boards._records(SquadRecord, found.id))

    def import_cards(
        self, rows: Sequence[ImportedSquad], progress: Progress = unwatched
    ) -> Imported:
        """All or nothing. A name that is already known is skipped, and its card left alone."""
        with self._boards._desk() as desk:
            known = {squad_key(each.name): each.card for each in desk.board.squads.values()}
            records: list[Record] = []
            names = []
            for done, row in enumerate(rows):
                progress(done, len(rows))
                warnings: list[str] = []
                with at_line(row.line):
                    card, time = clean_card(row.card, warnings), desk.when(row.time)
                if old := known.get(squad_key(card.name)):
                    message = _("{name} è già registrata con altri dati, che restano validi.")
                    differs = set(differing(old, card)) & set(given(card)) - {"name"}
                    warnings = [message.format(name=old.name)] if differs else []
                else:
                    known[squad_key(card.name)] = card
                    names.append(card.name)
                    id, expected = (
                        _free_id(desk.board, card.name),
                        row.presence is Presence.EXPECTED,
                    )
                    records.append(SquadCheckedIn(id, time, desk.by, card, expected))
                    if row.presence in AWAY:
                        records.append(PresenceSet(id, time, desk.by, row.presence))
                message = _("Riga {line}: {warning}")
                desk.warnings += [message.format(line=row.line, warning=w) for w in warnings]
            if names:
                what = say.counted(len(names), "squadra registrata", "squadre registrate")
                listed = ", ".join(names[:_NAMED]) + (" e altre" if len(names) > _NAMED else "")
                desk.write(say.sentences(f"{what} da un file: {listed}"), *records)
        return Imported(len(names), len(rows) - len(names), tuple(desk.warnings))


def _done(desk: Desk, id: str) -> Done[Squad]:
    return desk.done(desk.after.squads[id])


def _free_id(board: Board, name: str) -> str:
    return next(id for earlier in count() if (id := squad_id(name, earlier)) not in board.squads)


def _check_in_again(
    desk: Desk, known: Squad, card: Card, presence: Presence, time: int, eta: int | None
) -> None:
    desk.warnings.append(_("{name} era già registrata.").format(name=known.name))
    new = merged(known.card, card, set(given(card)) - {"name"})
    fields = differing(known.card, new)
    records: list[Record] = []
    opening = f"Squadra {known.name}, scheda aggiornata"
    if fields:
        records.append(SquadEdited(known.id, time, desk.by, only(new, fields), fields))
    if not known.present and (presence is not known.presence or eta not in (None, known.eta)):
        records.append(PresenceSet(known.id, time, desk.by, presence, eta=eta))
        opening = f"Squadra {known.name} {say.presence(presence, '', time, eta)}"
    if records:
        desk.write(say.sentences(opening, *say.fields(new, fields)), *records, time=time)


def _release_all(desk: Desk, squad: Squad, time: int) -> dict[str, SquadReleased]:
    released = {
        intervention.number: SquadReleased(intervention.id, time, desk.by, squad.id, each.turn)
        for intervention in (desk.board.interventions[id] for id in squad.queue)
        for each in intervention.assignments
        if each.active and each.squad == squad.id
    }
    if released:
        message = _("{name} non è più assegnata a: {numbers}.")
        desk.warnings.append(message.format(name=squad.name, numbers=", ".join(released)))
    return released


def _warn_of_shared_radios(desk: Desk, id: str, card: Card) -> None:
    message = _("La radio {radio} è anche della squadra {name}.")
    for other in desk.board.squads.values() if card.radios else ():
        if other.id != id and not other.away:
            shared = (radio for radio in card.radios if radio in other.card.radios)
            desk.warnings += [message.format(radio=radio, name=other.name) for radio in shared]
