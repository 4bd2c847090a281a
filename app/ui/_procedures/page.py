"""What the two pages of a run share: its heading and countdown, a list, and a side panel."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFont, QHideEvent, QShowEvent, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QFrame, QMenu

from app.domain import times
from app.domain._run_steps import earlier_drills, listed
from app.domain.language import _
from app.domain.progress import Progress
from app.domain.runs import DrillTimed, Run
from app.ui._editor import Panels, Work
from app.ui._keys import Key
from app.ui._kit.controls import Area, Button, Elided, Label, restyle
from app.ui._kit.cursor import has_cursor
from app.ui._kit.layouts import Flow, Part, box, column, framed, row
from app.ui._procedures import naming
from app.ui._procedures.banded import BandedList, Group
from app.ui._procedures.forms import Questions
from app.ui._screen import Screen, Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout
    from app.ui._procedures.screen import ProceduresScreen

_MOST_ACTIONS = 4
_DRILLS_SHOWN = 5
_LAST_MINUTES = 5 * times.MINUTE


class Offer(NamedTuple):
    label: str
    run: Callable[[], object]
    applies: bool = True


class Countdown(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.digits, self.caption = Label("", "countdown"), Label("", "caption")
        line = row(self.caption, self.digits)
        line.setContentsMargins(12, 0, 12, 0)
        self.setLayout(line)
        self.hide()

    def show_for(self, run: Run | None, now: int) -> None:
        deadline = run and run.deadline
        self.setVisible(bool(deadline))
        if not (run and deadline):
            return
        left = deadline - (run.ended.time if run.ended else now)
        if run.ended:
            shown, caption = run.ended.time - run.started, _("Durata")
            tone = "green" if left >= 0 else "amber"
        elif left >= 0:
            shown, caption = left + times.SECOND - 1, _("Restano")
            tone = "blue" if left > _LAST_MINUTES else "amber"
        else:
            shown, caption, tone = -left, _("Oltre di"), "red"
        minutes, seconds = divmod(max(shown, 0) // times.SECOND, 60)
        hours = f"{minutes // 60}:" * (minutes >= 60)
        self.digits.setText(f"{hours}{minutes % 60:02}:{seconds:02}")
        # As wide as the widest digits, or the heading would shake every second.
        widest = "".join("0" if each.isdigit() else each for each in self.digits.text())
        self.digits.setMinimumWidth(self.digits.fontMetrics().horizontalAdvance(widest) + 8)
        self.caption.setText(caption)
        restyle(self, "tone", tone)
        restyle(self.digits, "ink", tone)


class RunPage(Screen):
    """A subclass lists what it has to show of the screen's chosen run."""

    def __init__(self, shell: Shell, home: "ProceduresScreen", name: str) -> None:
        super().__init__(shell)
        self.home = home
        self.drills: list[DrillTimed] = []
        self._shown = ""
        self._actions: Sequence[Offer] = ()
        self.title, self.summary = Elided("", "title"), Elided("", "muted")
        self.countdown, self.runs = Countdown(), Button("", lambda: None, icon="swap-horizontal")
        self.runs_menu = QMenu(self)
        self.runs.setMenu(self.runs_menu)
        self.new_button = Button(_("Avvia"), home.new, icon="plus")
        self.others = Button(_("Altro"), lambda: None, icon="dots-horizontal")
        self.menu = QMenu(self)
        self.others.setMenu(self.menu)
        self.list = BandedList(name)
        self.text = Area(_("Scheda"), role="reading")
        self.text.setReadOnly(True)
        self._text_shown = ""
        self.buttons = [
            Button("", partial(self._act, n), "" if n else "main") for n in range(_MOST_ACTIONS)
        ]
        card = column((self.text, 1), box(Flow(*self.buttons)), margin=8)
        self.panels = Panels(self.desk, box(card, "card"), 380)
        self.ask = Questions(self.desk, self.panels, self.move_on)
        self._clock = QTimer(self, interval=times.SECOND // 4)
        self._wire()

    @property
    def run(self) -> Run | None:
        return self.desk.board.runs.get(self.home.chosen)

    def groups(self, run: Run, now: int) -> list[Group]:
        raise NotImplementedError

    def described(self, run: Run, key: str) -> str:
        raise NotImplementedError

    def actions_for(self, run: Run, key: str) -> list[Offer]:
        """For a run in progress."""
        raise NotImplementedError

    def move_on(self) -> None:
        """The operator has dealt with the chosen item."""

    def arrange(self, *above_list: Part) -> None:
        named = column(self.title, self.summary, gap=0)
        listing = column(*above_list, (framed(self.list), 1))
        self.lay_out(
            row((named, 1), self.countdown, self.runs, self.new_button, self.others),
            (row((listing, 1), self.panels), 1),
        )

    def enter(self) -> None:
        self.refresh()
        self._read_drills()
        (self.list if self.panels.is_home else self.panels.current).setFocus()

    def back(self) -> None:
        if self.panels.is_home:
            super().back()
        else:
            self.panels.shut()

    def showEvent(self, event: QShowEvent) -> None:
        self._clock.start()
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._clock.stop()

    def write(self, work: Work) -> None:
        self.desk.write(work, self.desk.warn_of)

    def while_running(self, action: Callable[[Run], object]) -> None:
        if (run := self.run) and run.ended:
            message = _("«{title}» è conclusa: prima riaprila.")
            self.desk.notices.remark(message.format(title=run.title))
        elif run:
            action(run)

    def refresh(self) -> None:
        if not self.isVisible():
            return
        every, now = listed(self.desk.board.runs), self.desk.post.now()
        if self.run is None:
            self.home.chosen = every[0].id if every else ""
        run = self.run
        running = sum(not each.ended for each in every)
        self.runs.rename(_("In corso: {count}").format(count=running))
        self.runs.setVisible(len(every) > 1)
        self.others.setVisible(run is not None)
        self.panels.setVisible(run is not None)
        self.title.setText(run.title if run else _("Procedure"))
        self.summary.setText(naming.run_summary(run, now) if run else "")
        self.list.empty = _("Niente da mostrare.") if run else _nothing_started()
        if is_other := self._shown != self.home.chosen:
            self._shown, self.drills = self.home.chosen, []
            self.panels.go_home()
            self._read_drills()
        self.list.show_groups(self.groups(run, now) if run else [])
        if is_other or not self.list.key:
            self.list.choose(next(iter(self.list.keys), ""))
        self._show_selected()
        self._tick()

    def print(self) -> None:
        if run := self.run:
            self.shell.go(
                Key.PRINT, lambda screen: screen.show_others(self._documents(run), Key.PROCEDURES)
            )
        else:
            super().print()

    def _documents(self, run: Run) -> list[tuple[str, Callable[[Progress], "Printout"]]]:
        from app.reports import procedures

        post, papers = self.desk.post, [each.title for each in run.procedure.papers]
        chosen = [(title, [title]) for title in papers]
        chosen += [(_("Tutte le stampe"), papers)] * (len(papers) > 1)
        return [
            (_("Resoconto della procedura"), partial(procedures.record, post, run.id)),
            *((name, partial(procedures.papers, post, run.id, titles)) for name, titles in chosen),
        ]

    def _wire(self) -> None:
        self._clock.timeout.connect(self._tick)
        self.menu.aboutToShow.connect(self._fill_menu)
        self.runs_menu.aboutToShow.connect(self._offer_runs)
        self.list.chosen.connect(self._show_selected)
        self.panels.closed.connect(self.list.setFocus)
        self.desk.board_changed.connect(self.refresh)
        self.shell.alarm.ticked.connect(self.refresh)
        Key.NEW.bind(self, self.home.new)
        Key.LIST.bind(self, self.list.setFocus)
        Key.OTHERS.bind(self, lambda: self.others.showMenu() if self.run else None)
        Key.CONCLUDE.bind(self, partial(self.while_running, self.ask.end))
        Key.SEARCH.bind(self, lambda: self.runs.showMenu() if self.runs.isVisible() else None)
        self.runs.setToolTip(Key.SEARCH.label)
        self.new_button.setToolTip(Key.NEW.label)
        self.others.setToolTip(Key.OTHERS.label)

    def _tick(self) -> None:
        self.countdown.show_for(self.run, self.desk.post.now())

    def _offer_runs(self) -> None:
        self.runs_menu.clear()
        now = self.desk.post.now()
        for run in listed(self.desk.board.runs):
            label = naming.run_offered(run, now).replace("&", "&&")
            self.runs_menu.addAction(label).triggered.connect(partial(self._switch, run.id))

    def _switch(self, id: str, _checked: bool = False) -> None:
        self.home.chosen = id
        self.enter()

    def _read_drills(self) -> None:
        def show(run: Run, drills: list[DrillTimed]) -> None:
            if run.id == self._shown:
                self.drills = earlier_drills(run, drills, _DRILLS_SHOWN)
                self.refresh()

        if (run := self.run) and (run.drill or self.desk.emergency.exercise):
            read = partial(self.desk.post.runs.drills, run.procedure.title)
            self.desk.reader.submit(read, partial(show, run), self.desk.report)

    def _show_selected(self) -> None:
        run, key = self.run, self.list.key
        text = self.described(run, key) if run and key else ""
        if text != self._text_shown:
            self._text_shown, scrolled = text, self.text.verticalScrollBar().value()
            _fill(self.text, text)
            self.text.verticalScrollBar().setValue(scrolled)
        if run and run.ended:
            self._actions = [Offer(_("Stampa"), self.print), self._reopening(run)]
        else:
            self._actions = self.actions_for(run, key) if run and key else []
        for position, button in enumerate(self.buttons):
            if position < len(self._actions):
                button.rename(self._actions[position].label)
                # Disabling it would move the focus.
                button.setEnabled(self._actions[position].applies or has_cursor(button))
            button.setVisible(position < len(self._actions))

    def _act(self, position: int) -> None:
        if position < len(self._actions):
            self.list.setFocus()
            self._actions[position].run()

    def _reopening(self, run: Run) -> Offer:
        reopen = partial(self.desk.post.runs.reopen, run.id)
        return Offer(_("Riapri la procedura"), partial(self.write, reopen))

    def _fill_menu(self) -> None:
        self.menu.clear()
        if not (run := self.run):
            return
        running = [
            Offer(_("Persone nei ruoli"), partial(self.while_running, self.ask.people)),
            Offer(_("Concludi la procedura"), partial(self.while_running, self.ask.end)),
        ]
        actions = [self._reopening(run)] if run.ended else running
        for label, act, _applies in (Offer(_("Stampa"), self.print), *actions):
            self.menu.addAction(label).triggered.connect(lambda _on=False, act=act: act())


def _fill(area: Area, text: str) -> None:
    """The first line is the heading. It wraps and scrolls, since a step may be long."""
    heading, strong = text.partition("\n"), QTextCharFormat()
    strong.setFontWeight(QFont.Weight.DemiBold)
    area.clear()
    cursor = QTextCursor(area.document())
    cursor.insertText(heading[0], strong)
    cursor.insertText("".join(heading[1:]), QTextCharFormat())
    area.moveCursor(QTextCursor.MoveOperation.Start)


def _nothing_started() -> str:
    return _("Nessuna procedura in corso. Premi «Avvia» o Ctrl+N per sceglierne una.")
