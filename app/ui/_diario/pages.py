"""The logbook's list. It holds a few hundred entries at most, and fetches more as it scrolls."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent, QShowEvent

from app.domain import times
from app.domain.entries import Filter, Line
from app.domain.errors import CampaleError
from app.domain.language import _
from app.ui import _wording
from app.ui._desk import Desk
from app.ui._diario.lines import LineList

_PAGE = 40
_MOST = 160
_MARGIN_PX = 400
_LOWEST_ROW = 40
_START = (-1, 0, "")


class Pages(LineList):
    moved = Signal()
    """`at_latest` or `unseen` may have changed."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(_("Voci del diario"), lambda: times.day_of(desk.post.now()))
        self._desk = desk
        self.wanted = Filter()
        self.unseen = 0
        self._more_before = self._more_after = False
        self._logbook = ""
        self._fetching = QTimer(self, singleShot=True)
        self._fetching.timeout.connect(self._fetch_more)
        self.verticalScrollBar().valueChanged.connect(self._scrolled)
        desk.lines_added.connect(self._add)
        desk.changed.connect(self._read_again)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._more_before and not self.verticalScrollBar().maximum():
            self._fetching.start(0)
        self.moved.emit()

    def showEvent(self, event: QShowEvent) -> None:
        """Not sooner: only now is the width known for which the rows are measured."""
        super().showEvent(event)
        if not self._logbook:
            self.go_to_latest()

    @property
    def at_latest(self) -> bool:
        return self.at_bottom and not self._more_after

    def filter(self, wanted: Filter) -> None:
        if wanted != self.wanted:
            self.wanted = wanted
            self.go_to_latest()

    def go_to_latest(self) -> None:
        self._logbook = self._desk.emergency.id
        self.empty = (
            _("Nessuna voce corrisponde. Esc toglie ricerca e filtri.")
            if self.wanted != Filter()
            else _("Il diario è vuoto. Scrivi qui sotto la prima voce e premi Invio.")
        )
        # Measuring rows is most of the cost of a search: little more than a screenful comes first.
        enough = self.viewport().height() // _LOWEST_ROW + 8
        lines = self._read(enough)
        self._more_before, self._more_after, self.unseen = len(lines) == enough, False, 0
        self._show(lines, to_bottom=True)

    def show_own(self) -> None:
        """After the operator's own entry, go to the end, even if its time was set back."""
        if self._more_after:
            self.go_to_latest()
        if not self.at_bottom:
            self.scrollToBottom()
            self._settle()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_End:
            self.go_to_latest()
        elif event.key() == Qt.Key.Key_Home:
            lines = self._read(_PAGE, after=_START)
            self._more_before, self._more_after = False, len(lines) == _PAGE
            self._show(lines)
        super().keyPressEvent(event)

    def _read(
        self,
        limit: int,
        *,
        before: tuple[int, int, str] | None = None,
        after: tuple[int, int, str] | None = None,
    ) -> list[Line]:
        try:
            diario = self._desk.post.diario
            return diario.lines(self.wanted, limit=limit, before=before, after=after, sheets=False)
        except CampaleError as error:
            self._desk.report(error)
            return []

    def _show(self, lines: Sequence[Line], *, to_bottom: bool = False) -> None:
        banded, day_ends = [], -1
        for line in lines:
            band = ""
            if line.entry.time >= day_ends:
                day = times.day_of(line.entry.time)
                is_first = day_ends < 0
                band = "" if is_first and self._more_before else _wording.long_day(day)
                day_ends = times.day_end(day)
            banded.append((line, band))
        self.show_lines(banded, to_bottom=to_bottom)
        self._settle()

    def _follows(self) -> bool:
        """New entries scroll into view only for someone who is watching the end."""
        return self.at_latest and self.selected is None

    def _add(self, added: Sequence[Line]) -> None:
        if self.wanted != Filter():
            self._read_again()
            return
        lines, follows = self.lines, self._follows()
        self.unseen += len(added)
        if len(added) == 1 and 0 < len(lines) < _MOST and self._comes_next(lines[-1], added[0]):
            self.add_line(added[0], "", to_bottom=follows)
            self._settle()
            return
        known = {line.id for line in lines}
        for line in added:
            too_early = lines and self._more_before and line.position < lines[0].position
            too_late = lines and self._more_after and line.position > lines[-1].position
            if not (too_early or too_late or line.id in known):
                lines.append(line)
        lines.sort(key=lambda line: line.position)
        self._show(self._trimmed(lines, follows), to_bottom=follows)

    def _comes_next(self, last: Line, line: Line) -> bool:
        same_day = times.day_of(last.entry.time) == times.day_of(line.entry.time)
        return same_day and not self._more_after and last.position < line.position

    def _trimmed(self, lines: list[Line], follows: bool) -> list[Line]:
        if len(lines) <= _MOST:
            return lines
        if follows or self.rowAt(0) > len(lines) // 2:
            self._more_before = True
            return lines[-_MOST + 2 * _PAGE :]
        self._more_after = True
        return lines[: _MOST - _PAGE]

    def _read_again(self) -> None:
        old = self.lines
        if not old or self._follows() or self._logbook != self._desk.emergency.id:
            self.go_to_latest()
            return
        time, clock, _id = old[0].position
        limit = min(len(old), _MOST) + _PAGE
        lines = self._read(limit, after=(time, clock, "") if self._more_before else _START)
        self._more_after = len(lines) == limit
        self._show(self._trimmed(lines, False))

    def _scrolled(self) -> None:
        if not self.arranging:
            self._fetching.start(0)

    def _fetch_more(self) -> None:
        bar, lines = self.verticalScrollBar(), self.lines
        if bar.isSliderDown():  # Rows that arrived under a held slider would make it jump.
            self._fetching.start(100)
        elif lines and self._more_before and bar.value() < _MARGIN_PX:
            page = self._read(_PAGE, before=lines[0].position)
            self._more_before = len(page) == _PAGE
            self._more_after |= len(page) + len(lines) > _MOST
            self._show([*page, *lines][:_MOST])
        elif lines and self._more_after and bar.value() > bar.maximum() - _MARGIN_PX:
            page = self._read(_PAGE, after=lines[-1].position)
            self._more_after = len(page) == _PAGE
            self._more_before |= len(page) + len(lines) > _MOST
            self._show([*lines, *page][-_MOST:])
        self._settle()

    def _settle(self) -> None:
        if self.at_latest:
            self.unseen = 0
        self.moved.emit()
