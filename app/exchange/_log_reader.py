"""From the rows of someone's logbook to entries."""

import json
from datetime import date, timedelta

from app.domain import times
from app.domain.entries import KIND_NAMES, ImportedEntry, Kind, NewEntry
from app.domain.errors import Refused
from app.domain.functions import OPERATIONS
from app.domain.language import _, ngettext
from app.exchange._grid import excerpt, located
from app.exchange._headings import plain
from app.exchange._log_form import Form
from app.exchange._moments import Moment, instant, read_date, read_time
from app.exchange._tables import Nested, Problems, Row

_KINDS = {plain(word): kind for kind in Kind for word in (kind.value, KIND_NAMES[kind])} | {
    "eventi": Kind.EVENT,
    "comunicazioni": Kind.COMMUNICATION,
    "decisioni": Kind.DECISION,
}
_YES = {"si", "s", "yes", "y", "x", "true", "vero", "1", "✓", "✔"}
_NO = {"", "no", "n", "false", "falso", "0", "-", "–", "—", "/", "//", "nessuno", "none"}
_OVERNIGHT = timedelta(hours=12)


class EntryReader:
    """Is given a file's rows in order, because a caption holds for the rows under it."""

    def __init__(self) -> None:
        self.exercise = False
        self._form = Form()
        self._last_clock = timedelta()
        self._with_attachments: list[Row] = []
        self._american: Row | None = None
        self._day_first = False

    def entry(self, row: Row) -> ImportedEntry:
        """Raises `Refused` with the cause, and leaves naming the line to the caller."""
        if row.sheet != self._form.sheet:
            self._form, self._last_clock = Form(row.sheet), timedelta()
        for caption in row.captions:
            self._last_clock = timedelta()
            self._form.read(caption)
        self.exercise |= plain(row["exercise"]) not in _NO or self._form.exercise
        time, strike = self._time(row), _flag(row["strike"])
        if not row["text"] and not strike:
            raise Refused(_("manca la descrizione. Scrivila o togli la riga."))
        if strike and not row["corrects"]:
            raise Refused(_("annulla una voce senza dire quale. Scrivi il suo ID in «Corregge»."))
        entry = NewEntry(
            text=str(row["text"] or "Voce annullata."),
            time=time,
            function=str(row["function"] or self._form.function or OPERATIONS),
            kind=_kind(row["kind"]),
            source=str(row["source"]),
            addressee=str(row["addressee"]),
            decided_by=str(row["decided_by"]),
            notes=self._notes(row),
            follow_up=_flag(row["follow_up"]),
        )
        # A `Number` is a subclass of `str`, which the log's encoder does not take.
        author, key, amends, reason = (str(row[k]) for k in ("author", "id", "corrects", "reason"))
        return ImportedEntry(row.line, entry, author, key, amends, reason, strike)

    def check_date_order(self, problems: Problems) -> None:
        """A wrong date cannot be taken out of the record again, so a doubt stops the import."""
        if (row := self._american) and not self._day_first:
            cause = _(
                "con l'orario all'americana non è chiaro se viene prima il giorno o il mese. "
                "Scrivi le date come 2026-03-12, oppure gli orari come 14:30."
            )
            problems.add(row.line, row.sheet, cause)

    def warnings(self) -> list[str]:
        found = []
        if rows := self._with_attachments:
            cause = ngettext(
                "gli allegati non sono nel file. I loro nomi restano nelle note.",
                "gli allegati di {n} voci, da questa in poi, non sono nel file. "
                "I loro nomi restano nelle note.",
                len(rows),
            )
            found.append(located(rows[0].line, rows[0].sheet, cause))
        return found

    def _time(self, row: Row) -> int:
        dated = read_date(row["date"]) if row["date"] else Moment()
        timed = read_time(row["time"]) if row["time"] else dated
        if timed.clock is None:
            raise Refused(_("manca l'orario. Scrivilo, per esempio 14:30, o togli la riga."))
        day = timed.day or dated.day
        if day is None:
            day = self._day_of_title(row, timed.clock)
        elif day != self._form.day:
            # From here on, a row with no date could belong to either day.
            self._form.day = None
        time = instant(day, timed)
        if dated.day not in (None, day, times.day_of(time)):
            cause = _("la data «{date}» e l'orario «{time}» indicano giorni diversi.")
            raise Refused(cause.format(date=excerpt(row["date"]), time=excerpt(row["time"])))
        if timed.am_pm and (timed.either_way or dated.either_way):
            self._american = self._american or row
        self._day_first |= timed.day_first or dated.day_first
        return time

    def _day_of_title(self, row: Row, clock: timedelta) -> date:
        if self._form.day is None:
            cause = _(
                "l'orario «{time}» non ha una data. "
                "Aggiungi una colonna «Data» e compilala in ogni riga."
            )
            raise Refused(cause.format(time=excerpt(row["time"])))
        if self._last_clock - clock > _OVERNIGHT:
            cause = _(
                "l'orario sembra passare la mezzanotte, e il giorno del titolo non basta. "
                "Scrivi anche la data, per esempio 13/03/2026 00:10."
            )
            raise Refused(cause)
        self._last_clock = clock
        return self._form.day

    def _notes(self, row: Row) -> str:
        names = _attachment_names(row["attachments"])
        if not names or plain(names) in _NO:
            return str(row["notes"])
        self._with_attachments.append(row)
        # This enters the record, so it is never translated.
        return f"{row['notes']}\nAllegati non importati: {names}".lstrip()


def withdrawal(row: Row) -> str:
    """What a row of one of our exports says became of it, if it no longer holds."""
    state = plain(row["entry_state"])
    if state.startswith("annullata") or plain(row["struck_out"]) in _YES:
        return "annullata"
    return "corretta" if state.startswith("corretta") or row["corrected_by"] else ""


def _attachment_names(cell: str) -> str:
    if not isinstance(cell, Nested):
        return cell
    value = json.loads(cell)
    items = value if isinstance(value, list) else [value]
    return "; ".join(str(it.get("name", it) if isinstance(it, dict) else it) for it in items)


def _kind(cell: str) -> Kind:
    if not cell:
        return Kind.COMMUNICATION
    if kind := _KINDS.get(plain(cell)):
        return kind
    cause = _("«{text}» non è un tipo di voce. Scrivi uno tra: {kinds}.")
    raise Refused(cause.format(text=excerpt(cell), kinds=", ".join(KIND_NAMES.values())))


def _flag(cell: str) -> bool:
    word = plain(cell) if cell else ""
    if word not in _YES and word not in _NO:
        raise Refused(_("al posto di «{text}» scrivi «sì» o «no».").format(text=excerpt(cell)))
    return word in _YES
