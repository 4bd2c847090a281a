"""What the radios say, what it means, and the texts that go out to them."""

import secrets
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from msgspec.structs import replace

from app.domain import _board_wording as say
from app.domain import times
from app.domain._merging import only
from app.domain.board import Done
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.radio import (
    DeliverySet,
    EmergencyAcknowledged,
    Fix,
    FixesTaken,
    Heard,
    RadioHeard,
    TextSent,
    owner_of,
)
from app.domain.radio_codes import (
    MEANINGS,
    Code,
    CodeSet,
    Meaning,
    Sense,
    meaning_name,
    meaning_of,
    parse_code,
    parse_meaning,
)
from app.domain.signals import Delivery, Kind, Protocol, radio_key
from app.domain.squad_names import find_squad, name_order
from app.domain.squads import Squad, SquadEdited, Status
from app.domain.text import MAX_NAME, clean_name, clean_text
from app.post import _radio_hearing as hearing
from app.post._board import MAX_NOTE, Boards, Desk
from app.post._board_input import clean_note
from app.post._logbook import note_if_open
from app.post._radio_hearing import Said
from app.post._squad_messages import record_message
from app.store import _facts
from app.store._store import Reader, Store

_T = TypeVar("_T")
MAX_OUTGOING = 1000
_STILL_TRUE = 10 * times.MINUTE
_REMEMBERED = 5000


class Radio:
    def __init__(self, store: Store, boards: Boards) -> None:
        self._store, self._boards = store, boards
        self._matched: dict[str, None] = {}
        self._strangers = hearing.Strangers()
        self._riding: dict[str, int | None] = {}

    def codes(self) -> list[Code]:
        with self._store.reading() as reader:
            return _codes(reader)

    def map_code(
        self, code: str | int, meaning: Meaning | str | None, protocol: Protocol | str = ""
    ) -> Done[list[Code]]:
        """`code` is a status number or a canned text. With no `meaning` it leaves the table."""
        code, protocol = parse_code(code), Protocol(protocol).value if protocol else ""
        meant = parse_meaning(meaning) if meaning else None
        line = ""
        with self._store.writing() as writer:
            known = {(each.code, each.protocol): each.meaning for each in _codes(writer)}
            if known.get((code, protocol)) is not meant:
                writer.append(writer.seat.post, CodeSet(code, str(meant or ""), protocol))
                which = f"{code} ({protocol.upper()})" if protocol else code
                words = meaning_name(meant) if meant else "nessun significato"
                line = note_if_open(writer, f"Codice radio {which}: {words}.")
        if line and meant:
            self._catch_up(lambda heard: not heard.meaning)
        return Done(self.codes(), line=line)

    def assign(self, radio: str, squad: str) -> Done[Squad]:
        """Gives a squad a radio, taking it from any other. A status just heard from it applies."""
        radio = clean_name(radio, _("Radio"), required=True)
        key = radio_key(radio)
        with self._boards._desk() as desk:
            found = find_squad(desk.board, squad)
            for each in desk.board.squads.values():
                others = tuple(r for r in each.card.radios if radio_key(r) != key)
                has_it = others != each.card.radios
                if each is found and not has_it:
                    _set_radios(desk, each, (*others, radio), f"Radio {radio} assegnata a")
                elif each is not found and has_it:
                    _set_radios(desk, each, others, f"Radio {radio} tolta a")
        self._catch_up(lambda heard: heard.radio == key and not heard.squad)
        return desk.done(self._boards.read().squads[found.id])

    def hear(self, batch: Sequence[Heard]) -> None:
        """Record the statuses, texts and emergencies among these signals, each once.

        After a failure the same batch may be given again.
        """
        codes, riding = self.codes(), dict(self._riding)
        waiting = [said for heard in batch for said in self._understood(heard, codes, riding)]
        waiting.sort(key=lambda said: said.meaning is not Sense.EMERGENCY)
        while waiting:
            with self._boards._desk() as desk:
                waiting = self._hear_one_of_each(desk, waiting)
        self._riding = _trimmed(riding)
        self._matched = _trimmed(self._matched)

    def locate(self, fixes: Sequence[Fix]) -> None:
        """Positions get no diario line."""
        with self._boards._desk() as desk:
            desk.keep(FixesTaken(tuple(fixes)))

    def acknowledge(self, radio: str, note: str = "") -> Done[None]:
        """Silences that radio's emergency call, on every seat. A squad's name will do."""
        with self._boards._desk() as desk:
            calls = desk.board.radio.emergencies
            meant = [each for each in calls if each.radio == radio_key(radio)]
            if calls and not meant and not radio.strip().isdigit():
                squad = find_squad(desk.board, radio)
                meant = [each for each in calls if each.squad == squad.id]
            if not meant:
                desk.warnings.append(_("Non c'è una chiamata di emergenza da prendere in carico."))
            for key in dict.fromkeys(each.radio for each in meant):
                own = [each for each in meant if each.radio == key]
                owner = desk.board.squads.get(own[0].squad)
                who = owner.name if owner else f"radio {key or 'non identificata'}"
                text = say.sentences(
                    f"Presa in carico la chiamata di emergenza di {who}, "
                    f"ricevuta alle {times.clock_label(own[0].time, seconds=True)}",
                    say.capital(clean_note(note)),
                )
                lines = tuple(each.line for each in own)
                desk.write(text, EmergencyAcknowledged(key, desk.now, desk.by, lines))
        return desk.done(None)

    def begin_text(self, squad: str | None, text: str) -> TextSent:
        """Records a text for one squad or, with None, for all that are here. A link sends it."""
        text = clean_text(text, _("Testo"), required=True, limit=MAX_OUTGOING)
        with self._boards._desk() as desk:
            board = desk.board
            here = [each for each in board.squads.values() if each.present]
            squads = here if squad is None else [find_squad(board, squad)]
            radios = {radio_key(radio): radio for each in squads for radio in each.card.radios}
            if not radios and squad is None:
                raise Refused(_("Nessuna squadra in campo ha una radio nella sua scheda."))
            if not radios:
                message = _("{name} non ha una radio nella sua scheda: aggiungila e riprova.")
                raise Refused(message.format(name=squads[0].name))
            to = "tutte le squadre" if squad is None else squads[0].name
            without = ", ".join(each.name for each in squads if not each.card.radios)
            line = say.sentences(
                f"Testo via radio a {to}: «{text}»", say.labelled("Senza radio", without)
            )
            sent = TextSent(secrets.token_hex(16), desk.now, desk.by, to, text, (*radios.values(),))
            desk.write(line, sent)
        return sent

    def deliver(self, news: Sequence[DeliverySet]) -> None:
        """Only a failure gets a diario line."""
        with self._boards._desk() as desk:
            texts = desk.board.radio.texts
            failed: defaultdict[str, list[str]] = defaultdict(list)
            for each in news:
                if each.id in texts and texts[each.id].states.get(each.radio) != each:
                    desk.keep(each)
                    if each.state is Delivery.FAILED:
                        squad = owner_of(desk.board.squads, each.radio)
                        failed[each.id].append(f"{squad.name if squad else 'radio'} ({each.radio})")
            for id, names in failed.items():
                sent = times.clock_label(texts[id].sent.time)
                desk.write(f"Il testo via radio delle {sent} non è arrivato a {', '.join(names)}.")

    def note_link(self, name: str, *, up: bool, time: int, cause: str = "") -> None:
        with self._boards._desk() as desk:
            state = "ripristinato" if up else "interrotto"
            text = f"Collegamento radio «{clean_name(name[:MAX_NAME], '')}» {state}"
            cause = "" if up else say.capital(clean_note(cause[:MAX_NOTE]))
            desk.write(say.sentences(text, cause), time=min(time, desk.now))

    def _understood(
        self, heard: Heard, codes: Sequence[Code], riding: dict[str, int | None]
    ) -> Iterator[Said]:
        signal, radio = heard.signal, radio_key(heard.signal.sender[:MAX_NAME])
        if signal.emergency:
            yield Said(heard, radio, None, "", Sense.EMERGENCY)
        text = clean_note(signal.text[: MAX_NOTE // 2]) if signal.kind is Kind.TEXT else ""
        sent = text if signal.status is None else signal.status
        if sent == "":
            return
        meaning = meaning_of(codes, heard.protocol, sent)
        if signal.incidental:
            recorded = self._boards.read().radio.heard.get(radio, ())
            before = riding.pop(radio, recorded[-1].status if recorded else None)
            riding[radio] = signal.status
            if before == signal.status or meaning is None:
                return
        is_the_emergency = signal.emergency and not text and meaning in (None, Sense.EMERGENCY)
        if meaning is not Sense.IGNORE and not is_the_emergency:
            yield Said(heard, radio, signal.status, text, meaning)

    def _hear_one_of_each(self, desk: Desk, waiting: list[Said]) -> list[Said]:
        """A squad's second message must see the board that its first one made. Returns those."""
        spoken: set[str] = set()
        later = []
        for said in waiting:
            squad = owner_of(desk.board.squads, said.radio)
            who = squad.id if squad else said.radio
            if who in spoken:
                later.append(said)
            elif hearing.is_news(desk, said, self._matched) and (
                squad or said.meaning is Sense.EMERGENCY or self._strangers.admit(desk)
            ):
                spoken.add(who)
                hearing.record(desk, said)
        return later

    def _catch_up(self, was_unknown: Callable[[RadioHeard], bool]) -> None:
        """A radio's last status counts as soon as both the radio and the code are known."""
        with self._boards._desk() as desk:
            codes, done = _codes(desk.writer), set()
            for radio, heard in desk.board.radio.heard.items():
                statuses = (each for each in reversed(heard) if _may_be_a_status(each, codes))
                last, squad = next(statuses, heard[-1]), owner_of(desk.board.squads, radio)
                if not (squad and was_unknown(last) and 0 <= desk.now - last.time <= _STILL_TRUE):
                    continue
                sent = last.text if last.status is None else last.status
                meaning = meaning_of(codes, last.protocol, sent)
                is_latest = squad.id not in done and not _said_since(squad, last.time)
                if isinstance(meaning, Status) and is_latest:
                    done.add(squad.id)
                    record_message(desk, squad, meaning, last.time, None, "")


def _may_be_a_status(heard: RadioHeard, codes: list[Code]) -> bool:
    """A text or a call that came after a status does not unsay it."""
    if heard.meaning == Sense.EMERGENCY:
        return False
    meaning = meaning_of(
        codes, heard.protocol, heard.text if heard.status is None else heard.status
    )
    return isinstance(meaning, Status) or (meaning is None and heard.status is not None)


def _said_since(squad: Squad, time: int) -> bool:
    return any(each.time >= time and isinstance(each.what, Status) for each in squad.messages)


def _codes(reader: Reader) -> list[Code]:
    table = _facts.latest(_facts.history_of_post(reader.connection, "radio-code", reader.seat.post))
    return [
        Code(code, MEANINGS[meaning], protocol)
        for code in sorted(table, key=name_order)
        for protocol, meaning in sorted(table[code].items())
        if meaning in MEANINGS
    ]


def _set_radios(desk: Desk, squad: Squad, radios: tuple[str, ...], words: str) -> None:
    card = only(replace(squad.card, radios=radios), ("radios",))
    desk.write(
        f"{words} {squad.name}.", SquadEdited(squad.id, desk.now, desk.by, card, ("radios",))
    )


def _trimmed(latest_last: dict[str, _T]) -> dict[str, _T]:
    if len(latest_last) <= _REMEMBERED:
        return latest_last
    return dict(list(latest_last.items())[-_REMEMBERED // 2 :])
