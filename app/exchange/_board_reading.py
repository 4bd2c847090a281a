"""From a surveyed file and the meaning of its columns to rows that the board will take."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from app.domain.errors import Refused
from app.domain.interventions import ImportedIntervention
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.domain.squad_names import squad_key
from app.domain.squads import STATUS_NAMES, ImportedSquad, Presence, Status
from app.exchange._cells import Times, is_blank, is_total
from app.exchange._grid import ROWS_PER_REPORT, excerpt, located
from app.exchange._headings import plain
from app.exchange._intervention_rows import read_intervention
from app.exchange._records import Column, Problems, Row
from app.exchange._rows import cell_fault
from app.exchange._squad_rows import read_squad
from app.exchange._surveying import Content
from app.post import Post
from app.post._board_input import clean_caller, clean_card, clean_outcome, clean_request

_PLACE_OR_DESCRIPTION = {"comune", "locality", "address", "lat", "point", "geometry", "description"}
_AVAILABLE = {"", Status.AVAILABLE.value, STATUS_NAMES[Status.AVAILABLE]}
_KINDS_OF_WARNING = 50


class BoardReader:
    """Judges each row as the board will, so that all the bad ones can be named at once."""

    def __init__(
        self, post: Post, content: Content, columns: Sequence[Column], mapping: Sequence[str]
    ) -> None:
        self._post, self._content = post, content
        self._columns = {column.key: column for column in columns}
        if len(mapping) != len(content.recognised):
            raise Refused(_("Serve un campo, anche vuoto, per ogni colonna del file."))
        if unknown := [key for key in mapping if key and key not in self._columns]:
            message = _("Il campo «{name}» non esiste. Scegli tra: {choices}.")
            raise Refused(
                message.format(name=excerpt(unknown[0]), choices=", ".join(self._columns))
            )
        self._keys = dict(zip(content.recognised, mapping, strict=True))
        self._times = Times(post.now())
        self._remarks: defaultdict[str, list[Row]] = defaultdict(list)
        self.problems = Problems()

    def squads(self, progress: Progress) -> list[ImportedSquad]:
        self._require({"name"}, _("Squadra"))
        statuses = [name for name, key in self._content.recognised.items() if key == "status"]
        known = {squad_key(each.name): each for each in self._post.board.read().squads.values()}
        found: dict[str, ImportedSquad] = {}
        squads = []
        for raw, row in self._rows(progress):
            warnings: list[str] = []
            try:
                squad = read_squad(row, self._times, warnings)
                if squad:
                    squad = replace(squad, card=clean_card(squad.card, warnings))
            except Refused as refusal:
                self.problems.add(row.line, row.sheet, str(refusal))
                continue
            if squad and (key := squad_key(squad.card.name)) not in known:
                first = found.setdefault(key, squad)
                if replace(first.card, name="") != replace(squad.card, name=""):
                    cause = _("{name} è già alla riga {line}, con altri dati. Cambia uno dei nomi.")
                    self.problems.add(
                        row.line, row.sheet, cause.format(name=first.card.name, line=first.line)
                    )
                    continue
                busy = any(plain(raw[name]) not in _AVAILABLE for name in statuses)
                if busy and squad.presence is Presence.ARRIVED:
                    warnings.append(_("lo stato non si importa: la squadra risulta disponibile."))
            elif squad and squad.card.headcount == known[key].people:
                # An export gives the usual crew where the card gives none, which is no change.
                squad = replace(squad, card=replace(squad.card, headcount=None))
            squads += [squad] if squad else []
            self._remark(row, warnings)
        return squads

    def interventions(self, progress: Progress) -> list[ImportedIntervention]:
        self._require(_PLACE_OR_DESCRIPTION, _("Indirizzo"))
        board, codem = self._post.board.read(), self._post.emergencies.current().codem
        ignored = [heading for heading, key in self._keys.items() if not key]
        variants: defaultdict[object, dict[tuple[str, ...], int]] = defaultdict(dict)
        found = []
        for raw, row in self._rows(progress):
            warnings: list[str] = []
            if raw is self._content.rows[-1] and is_total(
                next(iter(raw.values.values()), ""), warnings
            ):
                self._remark(row, warnings)
                continue
            try:
                each = read_intervention(row, self._times, codem, warnings)
                clean_request(each.request, board.types, warnings)
                clean_outcome(each.outcome)
                clean_caller(each.caller)
            except Refused as refusal:
                self.problems.add(row.line, row.sheet, str(refusal))
                continue
            # Rows that differ only in a column left out are still two requests. The cell itself
            # stays out of the record, since it may be personal.
            alike = variants[replace(each, line=0)]
            if turn := alike.setdefault(tuple(raw[name] for name in ignored), len(alike)):
                each = replace(each, number=f"{each.number}#{turn}")
            if each.time is None:
                warnings.append(_("mancano data e ora: vale il momento dell'importazione."))
            found.append(each)
            self._remark(row, warnings)
        return found

    def warnings(self, from_the_board: Sequence[str] = ()) -> tuple[str, ...]:
        """Each kind once, with its first line, however many rows it is about."""
        filled = {
            name for row in self._content.rows for name, v in row.values.items() if not is_blank(v)
        }
        message = _("La colonna «{name}» non è assegnata a un campo e non viene importata.")
        found = [*self._content.warnings]
        found += [
            message.format(name=excerpt(heading))
            for heading, key in self._keys.items()
            if not key and heading in filled and self._is_wanted(heading)
        ]
        remarks = []
        for text, rows in self._remarks.items():
            more = ngettext("Vale per un'altra riga.", "Vale per altre {n} righe.", len(rows) - 1)
            remarks.append(
                located(rows[0].line, rows[0].sheet, f"{text} {more}" if rows[1:] else text)
            )
        said = {located(row.line, "", text) for text, rows in self._remarks.items() for row in rows}
        remarks += [each for each in from_the_board if each not in said]
        if (hidden := len(remarks) - _KINDS_OF_WARNING) > 0:
            remarks[_KINDS_OF_WARNING:] = [
                ngettext("C'è un altro avviso.", "Ci sono altri {n} avvisi.", hidden)
            ]
        if not self._content.rows:
            found.append(_("Il file ha le intestazioni ma nessuna voce."))
        return (*found, *remarks)

    def _is_wanted(self, heading: str) -> bool:
        key = self._content.recognised[heading]
        return not key or key in self._columns

    def _require(self, keys: set[str], label: str) -> None:
        if not keys & set(self._keys.values()):
            message = _(
                "Manca la colonna «{label}»; ci sono {found}. "
                "Correggi l'intestazione, o indica che cosa contiene ogni colonna."
            )
            found = ", ".join(f"«{excerpt(heading)}»" for heading in list(self._keys)[:12])
            raise Refused(message.format(label=label, found=found))

    def _rows(self, progress: Progress) -> Iterator[tuple[Row, Row]]:
        """Each sound row by its headings, and by its fields."""
        for index, raw in enumerate(self._content.rows):
            if index % ROWS_PER_REPORT == 0:
                progress(index, len(self._content.rows))
            try:
                if cause := self._content.faults.get((raw.line, raw.sheet)):
                    raise Refused(cause)
                yield raw, replace(raw, values=self._values(raw))
            except Refused as refusal:
                self.problems.add(raw.line, raw.sheet, str(refusal))
        self._times.check_order(self.problems)
        progress(1, 1)

    def _values(self, raw: Row) -> dict[str, str]:
        values: dict[str, str] = {}
        sources: dict[str, str] = {}
        for heading, key in self._keys.items():
            if not key or not (cell := raw[heading]):
                continue
            column = self._columns[key]
            if cause := cell_fault(cell, heading, nested=column.nested):
                raise Refused(cause)
            if column.many:
                own = plain(heading) in (plain(column.key), plain(column.italian))
                values[key] = (
                    f"{values.get(key, '')}\n{'' if own else heading + ': '}{cell}".strip()
                )
            elif values.setdefault(key, cell) != cell:
                cause = _(
                    "le colonne «{first}» e «{second}» indicano la stessa cosa. "
                    "Togline una o cambiale nome."
                )
                raise Refused(cause.format(first=excerpt(sources[key]), second=excerpt(heading)))
            sources[key] = heading
        return values

    def _remark(self, row: Row, warnings: Sequence[str]) -> None:
        for text in dict.fromkeys(warnings):
            self._remarks[text].append(row)
