"""The agenda: calling a meeting, and writing into the diario what came of it."""

import re
from hashlib import sha256

from msgspec.structs import replace

from app.domain import _board_wording as say
from app.domain import agenda, times
from app.domain._merging import differing, only
from app.domain._refusals import check_count
from app.domain.board import Done
from app.domain.entries import Entry, Kind, Line
from app.domain.errors import Refused
from app.domain.functions import COMMAND
from app.domain.language import _
from app.domain.papers import LONGEST_NOTICE, MEETING_LABELS, Meeting, MeetingSet
from app.domain.registers import ItemSet, Kept
from app.domain.text import clean_name, fold
from app.post._board import Boards, Desk, check_instant
from app.post._board_input import clean_note
from app.post._diario import Diario
from app.post._registers import adding, editing, item_of, removing

MAX_DECISIONS = 100
_EARLIEST = 6 * times.HOUR
_BULLET = re.compile(r"^[-–•*]\s+")


class Meetings:
    def __init__(self, boards: Boards, diario: Diario) -> None:
        self._boards, self._diario = boards, diario

    def add(self, meeting: Meeting) -> Done[Kept[Meeting]]:
        """One that is already in the agenda, by title and time, is not added again."""
        with self._boards._desk() as desk:
            meeting = _clean(replace(meeting, held=False, entries=()))
            if twin := _twin(desk, meeting):
                return Done(twin, (_("Questa riunione è già in agenda."),))
            _warn_if_past(desk, meeting)
            record = adding(desk, MeetingSet, meeting)
            said = _told(meeting, ("place", "called"), given_only=True)
            often = "Si ripete ogni giorno" * meeting.daily
            desk.write(say.sentences(f"In agenda: {_named(meeting)}", *said, often), record)
        return desk.done(desk.after.kept(MeetingSet)[record.item])

    def edit(
        self, id: str, meeting: Meeting, *, seen: Meeting | None = None
    ) -> Done[Kept[Meeting]]:
        """Only what differs from `seen`, by default the present meeting, is recorded."""
        with self._boards._desk() as desk:
            old = _to_hold(desk, id)
            typed = replace(meeting, held=False, entries=old.entries)

            def clean(new: Meeting) -> Meeting:
                # One that stops repeating stays on the day to which it had moved on.
                stays = not new.daily and new.time == old.time
                return _clean(replace(new, time=agenda.due(old, desk.now)) if stays else new)

            new, record = editing(desk, MeetingSet, id, typed, seen, clean)
            if record and "time" in record.fields:
                _warn_if_past(desk, new)
            if record and (said := _told(new, record.fields)):
                old = replace(old, time=agenda.due(old, desk.now))
                desk.write(say.sentences(f"Modifica in agenda: {_named(old)}", *said), record)
            elif record:
                desk.keep(record)
        return desk.done(desk.after.kept(MeetingSet)[id])

    def hold(
        self,
        id: str,
        participants: str,
        decisions: str = "",
        *,
        decided_by: str = "",
        time: int | None = None,
    ) -> Done[Kept[Meeting]]:
        """Write the participants as one entry, and each line of `decisions` as another.

        They are ordinary entries, which can be corrected. A daily meeting gets its next one.
        """
        with self._boards._desk() as desk:
            old = _to_hold(desk, id)
            entries = _minutes(desk, old, participants, decisions, decided_by, desk.when(time))
            ids = desk.book.append(*entries)
            desk.line = ids[0]
            # Held ahead of its time, it must not be listed as if in the future.
            due, time = agenda.due(old, desk.now), entries[0].time
            start = min(due, time)
            new = replace(old, held=True, time=start, entries=tuple(ids))
            fields = differing(old, new)
            # Written up late, the last one must not use up the one that is due next.
            following = due if due - time > _EARLIEST else agenda.next_day(old, desk.now)
            record = MeetingSet(id, desk.now, desk.by, only(new, fields), fields)
            desk.keep(record, *_next(desk, id, replace(old, time=following)))
        return desk.done(desk.after.kept(MeetingSet)[id])

    def cancel(self, id: str, *, once: bool = False) -> Done[Kept[Meeting]]:
        """With `once`, a daily meeting still takes place on the days that follow."""
        with self._boards._desk() as desk:
            old = _to_hold(desk, id)
            text = f"Annullata la riunione {_named(replace(old, time=agenda.due(old, desk.now)))}"
            following = replace(old, time=agenda.next_day(old, desk.now))
            after = _next(desk, id, following) if once else []
            said = say.sentences(text, "Non si ripete più" * (old.daily and not once))
            desk.write(said, removing(desk, MeetingSet, id), *after)
        return desk.done(desk.after.removed(MeetingSet)[id])

    def minutes(self, id: str) -> list[Line]:
        """Its participants and decisions, as the diario now has them."""
        found = self._boards.read().kept(MeetingSet).get(id)
        return self._diario.latest(found.value.entries if found else ())


def _clean(meeting: Meeting) -> Meeting:
    check_instant(meeting.time)
    if not meeting.time:
        raise Refused(_("Manca l'ora. Scrivi per esempio domani 8:00."))
    check_count(meeting.remind, _("Promemoria"), LONGEST_NOTICE)
    return replace(
        meeting,
        title=clean_name(meeting.title, _("Riunione"), required=True),
        place=clean_name(meeting.place, _("Luogo")),
        called=clean_note(meeting.called, _("Convocati")),
        topics=clean_note(meeting.topics, _("Argomenti")),
    )


def _to_hold(desk: Desk, id: str) -> Meeting:
    meeting = item_of(desk, MeetingSet, id).value
    if meeting.held:
        raise Refused(_("La riunione risulta già svolta. Aggiungi o rettifica le voci nel diario."))
    return meeting


def _twin(desk: Desk, meeting: Meeting, besides: str = "") -> Kept[Meeting] | None:
    for each in agenda.coming(desk.board, desk.now):
        at_that_time = meeting.time in (each.value.time, agenda.due(each.value, desk.now))
        if at_that_time and each.id != besides and fold(each.value.title) == fold(meeting.title):
            return each
    return None


def _warn_if_past(desk: Desk, meeting: Meeting) -> None:
    if meeting.time < desk.now - times.MINUTE:
        message = _("L'orario {time} è già passato.")
        desk.warnings.append(message.format(time=times.full_label(meeting.time)))


def _next(desk: Desk, id: str, following: Meeting) -> list[ItemSet[Meeting]]:
    if not following.daily or _twin(desk, following, besides=id):
        return []
    # Two seats that are apart, and both close today's, must add the same one.
    same = sha256(f"{id} {times.day_of(following.time)}".encode()).hexdigest()[:32]
    return [adding(desk, MeetingSet, following, same)]


def _minutes(
    desk: Desk, meeting: Meeting, participants: str, decisions: str, decided_by: str, time: int
) -> list[Entry]:
    who = _one_line(clean_note(participants, _("Partecipanti"), required=True))
    lines = clean_note(decisions, _("Decisioni")).splitlines()
    decided = [text for each in lines if (text := _BULLET.sub("", each.strip()))]
    if len(decided) > MAX_DECISIONS:
        message = _("Le decisioni, una per riga, possono essere al massimo {limit}.")
        raise Refused(message.format(limit=MAX_DECISIONS))
    name = f"Riunione «{meeting.title}»"
    text = say.sentences(", ".join(filter(None, (name, meeting.place))), f"Partecipanti: {who}")
    first = Entry(time, desk.book.today, COMMAND, text, desk.by, Kind.PARTICIPANTS, "Sala")
    by = clean_name(decided_by, _("Deciso da")) or "Partecipanti alla riunione"
    decision = replace(first, kind=Kind.DECISION, decided_by=by, notes=name)
    return [first, *(replace(decision, text=each) for each in decided)]


def _named(meeting: Meeting) -> str:
    return f"«{meeting.title}», {times.full_label(meeting.time)}"


def _one_line(names: str) -> str:
    return ", ".join(filter(None, (each.strip(" ,;") for each in names.splitlines())))


def _told(meeting: Meeting, fields: tuple[str, ...], *, given_only: bool = False) -> list[str]:
    values = {
        "title": meeting.title,
        "time": times.full_label(meeting.time),
        "place": meeting.place,
        "called": _one_line(meeting.called),
    }
    return [
        f"{MEETING_LABELS[name]}: {value or 'non indicato'}"
        for name, value in values.items()
        if name in fields and (value or not given_only)
    ]
