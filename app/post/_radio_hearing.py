"""Turns one transmission into its diario line and its records, unless it is a repeat."""

from collections import deque
from hashlib import sha256
from typing import NamedTuple

from app.domain import _board_wording as say
from app.domain import times
from app.domain.coordinates import Form, format_point
from app.domain.radio import TWIN_SPAN, Fix, Heard, RadioHeard, locate, owner_of
from app.domain.radio_codes import Meaning, Sense, meaning_name
from app.domain.records import Record
from app.domain.squads import Report, Squad, SquadReported
from app.post._board import MOMENT, Desk
from app.post._squad_messages import new_message

EMERGENCY_PAUSE = times.MINUTE
"""A radio goes on repeating its emergency: for this long after the answer, that is no news."""
_STRANGERS_A_MINUTE = 60
_BETWEEN_TELLINGS = 10 * times.MINUTE


class Said(NamedTuple):
    """A signal that is worth a line. `radio` is a key, and `text` is clean."""

    heard: Heard
    radio: str
    status: int | None
    text: str
    meaning: Meaning | None

    def is_in(self, known: RadioHeard) -> bool:
        said = (self.status, self.text, self.meaning or "")
        return said == (known.status, known.text, known.meaning)


def is_news(desk: Desk, said: Said, matched: dict[str, None]) -> bool:
    """`matched` holds the lines of other seats that have already stood for something heard here."""
    traffic, time = desk.board.radio, said.heard.time
    if said.meaning is Sense.EMERGENCY:
        answered = abs(time - traffic.acknowledged.get(said.radio, 0)) < EMERGENCY_PAUSE
        return not answered and all(each.radio != said.radio for each in traffic.emergencies)
    earlier = traffic.heard.get(said.radio, ())
    for each in earlier:
        from_another_seat = each.seat != desk.book.seat.tag and each.line not in matched
        if from_another_seat and said.is_in(each) and abs(time - each.time) <= MOMENT:
            matched[each.line] = None
            return False
    return not (earlier and said.is_in(earlier[-1]) and _repeats(desk, earlier[-1], time))


class Strangers:
    """Radios of no squad get only so many lines: a wrong set-up must not bury the diario."""

    def __init__(self) -> None:
        self._admitted: deque[int] = deque(maxlen=_STRANGERS_A_MINUTE)
        self._told = 0

    def admit(self, desk: Desk) -> bool:
        is_full = len(self._admitted) == _STRANGERS_A_MINUTE
        if not is_full or abs(desk.now - self._admitted[0]) >= times.MINUTE:
            self._admitted.append(desk.now)
            return True
        if abs(desk.now - self._told) >= _BETWEEN_TELLINGS:
            self._told = desk.now
            desk.write(
                f"Più di {_STRANGERS_A_MINUTE} messaggi in un minuto da radio non assegnate a una "
                "squadra: quelli oltre il limite non sono registrati."
            )
        return False


def record(desk: Desk, said: Said) -> None:
    squad = owner_of(desk.board.squads, said.radio)
    when = min(said.heard.time, desk.now)
    who = squad.name if squad else f"Radio {said.radio or 'non identificata'}"
    worded = _worded(desk, said, squad, who, when)
    if worded is None:
        return
    text, records = worded
    key = _key(desk, said, text)
    if is_emergency := said.meaning is Sense.EMERGENCY:
        fixes = desk.board.radio.fixes
        text = say.sentences(text, _where(locate(squad, fixes) if squad else fixes.get(said.radio)))
    desk.write(text, *records, time=when, speaker=who, heard=key, is_event=is_emergency)
    origin = (said.heard.protocol.value, desk.book.seat.tag, desk.line, key)
    content = (said.status, said.text, str(said.meaning or ""), squad.id if squad else "")
    desk.keep(RadioHeard(said.radio, when, *origin, *content))


def _repeats(desk: Desk, last: RadioHeard, time: int) -> bool:
    """Soon after, it still counts if the room has since changed the status or called the roll."""
    board = desk.board
    if board.roll_call and last.time < board.roll_call.started <= time:
        return False
    squad = owner_of(board.squads, last.radio)
    if (squad.id if squad else "") != last.squad:
        return False
    overtaken = squad is not None and any(each.time > last.time for each in squad.messages[-1:])
    return abs(time - last.time) <= (MOMENT if overtaken else TWIN_SPAN)


def _worded(
    desk: Desk, said: Said, squad: Squad | None, who: str, time: int
) -> tuple[str, list[Record]] | None:
    meaning = said.meaning
    if meaning is Sense.EMERGENCY:
        radio = f" (radio {said.radio})" if squad else ""
        return f"CHIAMATA DI EMERGENZA: {who}{radio}", []
    if squad and meaning and not isinstance(meaning, Sense):
        return new_message(desk, squad, meaning, time, None, "")
    if said.status is None and not meaning:
        words = f"testo via radio «{said.text}»"
    elif not meaning:
        words = f"stato radio {said.status}, senza un significato assegnato"
    else:
        words = meaning_name(meaning)
    if squad is None:
        return say.sentences(f"{who}, non assegnata a una squadra: {words}"), []
    contact = SquadReported(squad.id, time, desk.by, Report.CONTACT, note=say.capital(words))
    return say.sentences(f"{who}: {words}"), [contact]


def _key(desk: Desk, said: Said, text: str) -> str:
    """It takes in the one before, so that a status that soon comes back is not its own twin.

    Only one of its own sort: an emergency overtakes what waits, and a seat that is apart may word
    a status otherwise. Neither must part the keys of all that follows.
    """
    sort = _sort(said.meaning, said.text)
    earlier = desk.board.radio.heard.get(said.radio, ())
    last = [each for each in earlier if _sort(each.meaning, each.text) == sort][-1:]
    before = [each.key for each in last if abs(said.heard.time - each.time) <= TWIN_SPAN]
    return sha256("\n".join((said.radio, *before, text)).encode()).hexdigest()[:16]


def _sort(meaning: str | None, text: str) -> tuple[bool, str]:
    """Emergencies are one sort and statuses another. Each free text is its own."""
    return meaning == Sense.EMERGENCY, "" if meaning else text


def _where(fix: Fix | None) -> str:
    if fix is None:
        return "Posizione non nota"
    return (
        f"Ultima posizione: {format_point(fix.point, Form.DECIMAL)}, {times.full_label(fix.time)}"
    )
