"""Letting people into a red zone and out of it. Each verb leaves its line in the diario."""

import secrets
from collections import defaultdict
from collections.abc import Iterable, Sequence

from app.domain import _board_wording as say
from app.domain import times
from app.domain.board import Board, Done
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.red_zone import (
    LONGEST_LIMIT,
    Visitor,
    ZoneAcknowledged,
    ZoneEntered,
    ZoneExtended,
    ZoneLeft,
    ZoneWithdrawn,
)
from app.domain.text import clean_name, fold
from app.domain.times import MINUTE
from app.domain.watch import Level
from app.domain.zone_party import Entrant, lookalikes, party
from app.domain.zone_watch import last_moved_by, squad_of, timing, zone_names
from app.post._board import Boards, Desk
from app.post._board_input import clean_note

_TAKEN_BACK = {
    ZoneEntered: "Annullato l'ingresso in",
    ZoneLeft: "Annullata l'uscita da",
    ZoneExtended: "Annullata la proroga in",
}


class RedZone:
    """`people` are ids of `Board.gate.people`. A verb gives those it concerned, as they now are."""

    def __init__(self, boards: Boards) -> None:
        self._boards = boards

    def enter(
        self,
        who: str,
        zone: str = "",
        minutes: int | None = None,
        *,
        task: str = "",
        how_many: int | None = None,
        time: int | None = None,
    ) -> Done[list[Visitor]]:
        """`who` and `how_many` are read by `party`. Zone and limit default to the last used."""
        with self._boards._desk() as desk:
            board, time, act = desk.board, desk.when(time), secrets.token_hex(16)
            entrants = _not_yet_inside(desk, party(board, who, how_many))
            zone, task = _zone(desk, zone), clean_name(task, _("Compito"))
            if minutes is None and board.gate.latest:
                minutes = board.gate.latest.minutes
            minutes = _checked(minutes)
            records = [
                ZoneEntered(
                    secrets.token_hex(16),
                    act,
                    _after_last_exit(desk, each, time),
                    desk.by,
                    zone,
                    each.id,
                    each.name,
                    minutes,
                    each.squad,
                    task,
                )
                for each in entrants
            ]
            until = times.label_on(times.day_of(time), time + minutes * MINUTE)
            text = say.sentences(
                f"Ingresso in zona rossa «{zone}»: {_listed(board, entrants)}",
                f"Tempo massimo: {minutes} min, fino alle {until}",
                say.labelled("Compito", task),
            )
            desk.write(text, *records, time=time)
        return _done(desk, (each.id for each in entrants))

    def leave(self, people: Sequence[str], *, time: int | None = None) -> Done[list[Visitor]]:
        with self._boards._desk() as desk:
            found, act = _inside(desk, people), secrets.token_hex(16)
            given, time = time is not None, desk.when(time)
            for each in found:
                # «14:05» is no earlier than an entry at 14:05:20.
                if given and time < each.since - each.since % MINUTE:
                    message = _("{name} è dentro dalle {time}: l'uscita non può venire prima.")
                    raise Refused(
                        message.format(name=each.name, time=times.clock_label(each.since))
                    )
            records = [
                ZoneLeft(
                    visit.entered.stay, act, max(time, visit.entered.time), desk.by, visit.turn
                )
                for each in found
                for visit in each.open
            ]
            stayed = [max(time - each.since, 0) // MINUTE for each in found]
            late = max(time - each.visit.limit for each in found) // MINUTE
            text = say.sentences(
                f"Uscita da {_where(found)}: {_listed(desk.board, found)}",
                f"Permanenza: {'fino a ' * (len(set(stayed)) > 1)}{max(stayed)} min",
                f"Tempo massimo superato di {late} min" if late > 0 else "",
            )
            desk.write(text, *records, time=time)
        return _done(desk, people)

    def extend(self, people: Sequence[str], minutes: int, reason: str) -> Done[list[Visitor]]:
        """From each one's limit or, if that has passed, from now."""
        with self._boards._desk() as desk:
            found, act = _inside(desk, people), secrets.token_hex(16)
            minutes, reason = _checked(minutes), clean_note(reason, _("Motivo"), required=True)
            limits = {e.id: max(e.visit.limit, desk.now) + minutes * MINUTE for e in found}
            records = [
                ZoneExtended(v.entered.stay, act, desk.now, desk.by, v.limit, limits[e.id], reason)
                for e in found
                for v in e.open
                if v.limit < limits[e.id]
            ]
            labels = (times.label_on(desk.book.today, e) for e in sorted(limits.values()))
            text = say.sentences(
                f"Proroga di {minutes} min in {_where(found)}: {_listed(desk.board, found)}",
                f"Fino alle {', '.join(dict.fromkeys(labels))}",
                f"Motivo: {reason}",
            )
            desk.write(text, *records)
        return _done(desk, people)

    def acknowledge(self, people: Sequence[str]) -> Done[list[Visitor]]:
        """Ends a warning, and hushes an alarm for a few minutes. Only the alarm gets a line."""
        with self._boards._desk() as desk:
            act = secrets.token_hex(16)
            watched = (timing(e, desk.now) for e in desk.board.gate.inside if e.id in people)
            found = [each for each in watched if each.level and not each.hushed]
            records = [
                ZoneAcknowledged(
                    each.person.visit.entered.stay,
                    act,
                    desk.now,
                    desk.by,
                    each.person.visit.limit,
                    each.level is Level.RED,
                )
                for each in found
            ]
            if late := [each.person for each in found if each.level is Level.RED]:
                text = f"Preso atto del tempo scaduto in {_where(late)}"
                desk.write(say.sentences(f"{text}: {_listed(desk.board, late)}"), *records)
            elif records:
                desk.keep(*records)
        return _done(desk, (each.person.id for each in found))

    def take_back(self, act: str, people: Sequence[str], reason: str = "") -> Done[list[Visitor]]:
        """Undoes the entry, exit or extension `act`, for those of `people` whose last it is."""
        with self._boards._desk() as desk:
            found = [each for each in last_moved_by(desk.board, act) if each.id in people]
            if not found:
                raise Refused(_("Nel frattempo è cambiato qualcosa: ricontrolla l'elenco."))
            own, move = secrets.token_hex(16), found[0].visit.last_move
            records = [
                ZoneWithdrawn(visit.entered.stay, own, desk.now, desk.by, act)
                for each in found
                for visit in each.visits
                if visit.last_move.act == act
            ]
            text = say.sentences(
                f"{_TAKEN_BACK[type(move)]} {_where(found)} del {times.full_label(move.time)}: "
                + _listed(desk.board, found),
                say.labelled("Motivo", clean_note(reason, _("Motivo"))),
            )
            desk.write(text, *records)
        return _done(desk, (each.id for each in found))


def _done(desk: Desk, ids: Iterable[str]) -> Done[list[Visitor]]:
    people = desk.after.gate.people
    return desk.done([people[id] for id in ids if id in people])


def _checked(minutes: int | None) -> int:
    if minutes is None or not 1 <= minutes <= LONGEST_LIMIT:
        raise Refused(_("Indica il tempo in minuti, da 1 a {limit}.").format(limit=LONGEST_LIMIT))
    return minutes


def _zone(desk: Desk, typed: str) -> str:
    latest = desk.board.gate.latest
    name = clean_name(typed.strip() or (latest.zone if latest else ""), _("Zona"), required=True)
    return next((e for e in zone_names(desk.board, desk.now) if fold(e) == fold(name)), name)


def _not_yet_inside(desk: Desk, entrants: list[Entrant]) -> list[Entrant]:
    inside = {each.id: each for each in desk.board.gate.inside}
    new = [each for each in entrants if each.id not in inside]
    if twice := [inside[each.id] for each in entrants if each.id in inside]:
        message = _("Già dentro, in «{zone}»: {names}.").format(
            zone=twice[0].visit.entered.zone, names=", ".join(each.name for each in twice)
        )
        if not new:
            raise Refused(message)
        desk.warnings.append(message)
    for each in new:
        for other in lookalikes(desk.board, each)[:1]:
            message = _("Dentro c'è già {other}: se è {name}, annulla questo ingresso.")
            desk.warnings.append(message.format(other=other.name, name=each.name))
    everyone: list[Entrant | Visitor] = [*new, *inside.values()]
    for id in dict.fromkeys(each.squad for each in new):
        squad, count = desk.board.squads.get(id), sum(each.squad == id for each in everyone)
        if squad and count > squad.people > 0:
            message = _("{name} ha {people} unità, ma dentro ne risultano {count}.")
            desk.warnings.append(message.format(name=squad.name, people=squad.people, count=count))
    return new


def _after_last_exit(desk: Desk, entrant: Entrant, time: int) -> int:
    """An entry is never refused for its time: the person is inside all the same."""
    known = desk.board.gate.people.get(entrant.id)
    out = min(known.visit.end(0), desk.now) if known else 0
    if out - time >= MINUTE:
        message = _("{name} era dentro fino alle {time}: l'ingresso conta da allora.")
        desk.warnings.append(message.format(name=entrant.name, time=times.clock_label(out)))
    return max(time, out)


def _inside(desk: Desk, ids: Sequence[str]) -> list[Visitor]:
    if found := [each for each in desk.board.gate.inside if each.id in ids]:
        return found
    raise Refused(_("Nessuna delle persone indicate risulta in zona rossa."))


def _where(people: Iterable[Visitor]) -> str:
    zones = (zone for each in people for zone in each.zones or [each.visit.entered.zone])
    return "zona rossa " + ", ".join(f"«{zone}»" for zone in dict.fromkeys(zones))


def _listed(board: Board, people: Sequence[Entrant | Visitor]) -> str:
    """By squad. Those with no name are known by number, as «APS 1 n. 3»."""
    squads: defaultdict[str, list[str]] = defaultdict(list)
    for each in people:
        squads[squad_of(board, each)].append(each.name)
    said = "; ".join(
        ", ".join(names) + (f" ({squad})" if squad else "") for squad, names in squads.items()
    )
    return f"{len(people)} persone, {said}" if len(people) > 1 else said
