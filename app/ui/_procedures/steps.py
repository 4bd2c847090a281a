"""What each role has to do now."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from app.domain._run_steps import OPEN, RunStep, Standing, steps_of
from app.domain.board import Done
from app.domain.language import _
from app.domain.runs import Run
from app.ui._keys import Key
from app.ui._kit.controls import Button, Choice, Elided, restyle, shortened
from app.ui._kit.layouts import Flow, box, column
from app.ui._kit.prose import paragraphs, start_of
from app.ui._notices import Action
from app.ui._procedures import naming
from app.ui._procedures.banded import Group
from app.ui._procedures.page import Offer, RunPage
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.ui._procedures.screen import ProceduresScreen

_PHASES_SHOWN = 6
_PHASE_NAME = 22


class StepsPage(RunPage):
    def __init__(self, shell: Shell, home: "ProceduresScreen") -> None:
        super().__init__(shell, home, _("Passi"))
        self._steps: dict[str, RunStep] = {}
        self._first_phase = 0
        self._next: list[str] = []
        self.role, self.shortfalls = Choice(_("Ruolo")), Elided()
        self.phases = [Button("", partial(self._tap_phase, n)) for n in range(_PHASES_SHOWN)]
        for button in self.phases:
            button.setToolTip(Key.PHASE.label)
        restyle(self.shortfalls, "ink", "amber")
        self._strip = box(column(box(Flow(self.role, *self.phases, gap=4)), self.shortfalls, gap=4))
        self.arrange(self._strip)
        self.role.setToolTip(Key.FILTER.label)
        self.role.currentIndexChanged.connect(self._filtered)
        self.list.entered.connect(partial(self._on_step, self._do_in_full))
        self.list.typed.connect(self._pick_role)
        Key.FILTER.bind(self, self.role.setFocus)
        for key, action in (
            (Key.STEP_DONE, partial(self._on_step, self._do)),
            (Key.STEP_SKIP, partial(self._on_step, self._skip)),
            (Key.STEP_BACK, partial(self._on_step, self._withdraw)),
            (Key.PHASE, partial(self.while_running, self._next_phase)),
            (Key.ROLES, partial(self.while_running, self.ask.people)),
        ):
            key.bind(self.list, action, inside=True)

    def show_step(self, key: str) -> None:
        if key not in self.list.keys:
            self.role.choose("")
        self.list.choose(key)

    def refresh(self) -> None:
        super().refresh()
        self._strip.setVisible(self.run is not None)

    def groups(self, run: Run, now: int) -> list[Group]:
        self._show_strip(run)
        self._steps = {each.key: each for each in steps_of(run, now, self.role.key)}
        last = _("prova precedente: {time}")
        earlier = {
            key: last.format(time=naming.took(theirs[0]))
            for key, theirs in naming.earlier_times(run, self.drills[:1]).items()
        }
        groups: list[Group] = []
        for standing, name in naming.BANDS.items():
            steps = (each for each in self._steps.values() if each.standing is standing)
            items = [naming.step_item(each, now, earlier.get(each.key, "")) for each in steps]
            groups.append((f"{_(name)}: {len(items)}", items))
        return groups

    def described(self, run: Run, key: str) -> str:
        step = self._steps[key]
        about = naming.step_text(step, self.desk.post.now(), self.drills)
        return paragraphs(step.task.duty.text, about)

    def actions_for(self, run: Run, key: str) -> list[Offer]:
        """Each keeps its place: another seat may mark the step just before a tap."""
        step = self._steps[key]
        actions = (
            (f"{_('Fatto')}  {Key.STEP_DONE.label}", self._do, _can_be_done(step)),
            (_("Orario e nota"), self._do_in_full, _can_be_done(step)),
            (f"{_('Salta')}  {Key.STEP_SKIP.label}", self._skip, step.task.is_open),
            (f"{_('Togli il segno')}  {Key.STEP_BACK.label}", self._withdraw, step.task.turns),
        )
        return [Offer(label, partial(self._on_step, act), bool(on)) for label, act, on in actions]

    def move_on(self) -> None:
        """To the most pressing open step, leaving for last those that the operator went past."""
        still_open = [key for key, each in self._steps.items() if each.standing in OPEN]
        following, self._next = [key for key in still_open if key in self._next], []
        self.list.choose(next(iter(following or still_open), ""))

    def _on_step(self, action: Callable[[RunStep], object]) -> None:
        if step := self._steps.get(self.list.key):
            after = self.list.keys[self.list.keys.index(step.key) + 1 :]
            self._next = [key for key in after if self._steps[key].standing in OPEN]
            self.while_running(lambda _run: action(step))

    def _do(self, step: RunStep) -> None:
        def done(result: Done[Run]) -> None:
            self.desk.warn_of(result)
            said = _("Fatto: {step}").format(step=start_of(step.task.duty.text, 60))
            self.desk.notices.done(said, Action(_("Togli il segno"), partial(self._withdraw, step)))
            if self.list.key == step.key:
                self.move_on()

        if not _can_be_done(step):
            self._say_it_is_marked()
        elif step.task.duty.values:
            self.ask.do(step)
        else:
            runs, task = self.desk.post.runs, step.task
            self.desk.write(partial(runs.do, step.run.id, task.phase, task.step), done)

    def _do_in_full(self, step: RunStep) -> None:
        if _can_be_done(step):
            self.ask.do(step, in_full=True)
        else:
            self._say_it_is_marked()

    def _skip(self, step: RunStep) -> None:
        if step.task.is_open:
            self.ask.skip(step)
        else:
            self._say_it_is_marked()

    def _withdraw(self, step: RunStep) -> None:
        self.desk.notices.remove("done")
        runs, task = self.desk.post.runs, step.task
        self.write(partial(runs.withdraw, step.run.id, task.phase, task.step))

    def _say_it_is_marked(self) -> None:
        message = _("Il passo è già segnato. Per cambiarlo, togli prima il segno con {key}.")
        self.desk.notices.remark(message.format(key=Key.STEP_BACK.label))

    def _show_strip(self, run: Run) -> None:
        roles = [(f"{n}  {each.name}", each.key) for n, each in enumerate(run.procedure.roles, 1)]
        self.role.offer([(_("Tutti i ruoli"), ""), *roles])
        phases, present = run.procedure.phases, run.stays[-1].phase
        self._first_phase = max(min(present - 2, len(phases) - _PHASES_SHOWN), 0)
        for n, button in enumerate(self.phases, self._first_phase):
            if n < len(phases):
                button.rename("► " * (n == present) + shortened(phases[n].name, _PHASE_NAME))
                restyle(button, "role", "main" if n == present else "")
            button.setVisible(1 < len(phases) > n)
        self.shortfalls.setText(" · ".join(run.shortfalls()))
        self.shortfalls.setVisible(bool(self.shortfalls.text()))

    def _tap_phase(self, position: int) -> None:
        self._next = []
        self.while_running(lambda run: self.ask.phase(run, self._first_phase + position))

    def _next_phase(self, run: Run) -> None:
        self._next, last = [], len(run.procedure.phases) - 1
        if last:
            self.ask.phase(run, min(run.stays[-1].phase + 1, last))

    def _pick_role(self, typed: str) -> None:
        if typed.isdecimal() and int(typed) < self.role.count():
            self.role.setCurrentIndex(int(typed))

    def _filtered(self) -> None:
        self.refresh()
        self.list.choose(next(iter(self.list.keys), ""))


def _can_be_done(step: RunStep) -> bool:
    return step.task.is_open or step.standing is Standing.SKIPPED
