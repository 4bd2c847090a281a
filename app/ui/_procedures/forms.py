"""The questions that a run asks, in the side panel."""

from collections.abc import Callable, Mapping, Sequence, Sized
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeyEvent

from app.domain._procedure_values import linked_names, shortfall
from app.domain._run_steps import RunStep, undone
from app.domain.board import Done
from app.domain.language import _
from app.domain.procedures import Column, Value, ValueKind
from app.domain.runs import Run
from app.ui._desk import Desk
from app.ui._editor import Editor, Input, Panels, Values, Work, time_field
from app.ui._forms import NameField
from app.ui._kit.controls import Check, Choice, Field, Label, shortened
from app.ui._kit.layouts import bring_into_view
from app.ui._kit.rows import ENTER

_NAME_SHOWN = 26
_SHORTFALL_SHOWN = 70
_ROWS_RECALLED = 4


class Pick(Choice):
    """Enter confirms its form, as it does in a field."""

    returnPressed = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER:
            self.returnPressed.emit()
        else:
            super().keyPressEvent(event)


class Tick(Check):
    returnPressed = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER:
            self.returnPressed.emit()
        else:
            super().keyPressEvent(event)


def fit(editor: Editor) -> None:
    """Names come from a Comando's file, so they may be of any length."""
    for caption in editor.findChildren(Label):
        if caption.property("role") == "caption":
            caption.setWordWrap(True)
            caption.setMinimumWidth(1)
    for field in editor.fields.values():
        if isinstance(field, Pick | Tick):
            field.returnPressed.connect(editor.try_to_confirm)


def _ask_in_turn(editor: Editor, keys: Sequence[str]) -> None:
    """Enter goes on to the next of these that is empty, and confirms only when none follows.

    Were the form to close sooner, the next answer would be typed into the list of steps, where a
    space marks one as done.
    """

    def entered(position: int) -> None:
        if empty := [key for key in keys[position + 1 :] if not editor.values[key].strip()]:
            _start_at(editor, empty[0])
        else:
            editor.try_to_confirm()

    for position, key in enumerate(keys):
        field = editor.fields[key]
        assert isinstance(field, Field | Pick)
        field.returnPressed.disconnect()
        field.returnPressed.connect(partial(entered, position))


class Questions:
    """An editor's kind names its run, whose text never changes, and so fixes its fields."""

    def __init__(self, desk: Desk, panels: Panels, finished: Callable[[], object]) -> None:
        self._desk, self._panels, self._runs = desk, panels, desk.post.runs
        self._finished = finished
        self._then: Callable[[], object] | None = None
        panels.saved.connect(self._saved)

    def people(self, run: Run, first: str = "") -> None:
        def fields() -> dict[str, Input]:
            return {each.key: NameField(self._desk, each.name) for each in run.procedure.roles}

        def plan(typed: Values) -> Work:
            changed = {k: name for k, name in typed.items() if name != run.people.get(k, "")}
            return partial(self._runs.fill, run.id, changed)

        roles = [each.key for each in run.procedure.roles]
        editor = self._open(
            f"run-people.{run.id}", _("Registra"), fields, _in_turn_note(roles), in_turn=roles
        )
        editor.begin("", _("Persone nei ruoli"), run.people, plan)
        _start_at(editor, first)

    def phase(self, run: Run, wanted: int) -> None:
        phases = run.procedure.phases

        def fields() -> dict[str, Input]:
            options = [(each.name, str(n)) for n, each in enumerate(phases)]
            reason = Field(_("Motivo"))
            return {"phase": Pick(_("Fase"), options), "reason": reason, "time": time_field()}

        def explain(editor: Editor, _key: str) -> None:
            chosen, run_now = int(editor.values["phase"]), self._desk.board.runs.get(run.id, run)
            if chosen != run_now.stays[-1].phase and any(s.phase == chosen for s in run_now.stays):
                again = _("Ci sei già passato: i suoi passi tornano tutti da fare.")
                editor.remarks["phase"].say(again, "amber")
            else:
                editor.remarks["phase"].say(phases[chosen].when)

        def plan(typed: Values) -> Work:
            phase, time = int(typed["phase"]), editor.time()
            self._then = self._finished
            return partial(self._runs.enter, run.id, phase, typed["reason"], time=time)

        editor = self._open(f"run-phase.{run.id}", _("Cambia fase"), fields, watch=explain)
        editor.begin(str(wanted), _("Cambio di fase"), {"phase": str(wanted)}, plan)
        if count := undone(run):
            editor.warning.say(_("Non fatti nella fase: {count}").format(count=count), "amber")

    def end(self, run: Run) -> None:
        def plan(typed: Values) -> Work:
            return partial(self._runs.end, run.id, typed["note"], time=editor.time())

        editor = self._open("run-end", _("Concludi la procedura"), _note_and_time)
        editor.begin(run.id, run.title, {}, plan)
        count = undone(run)
        left = [_("Non fatti nella fase: {count}").format(count=count)] * bool(count)
        lacking = (shortened(each, _SHORTFALL_SHOWN) for each in run.shortfalls()[:3])
        editor.warning.say("\n".join([*left, *lacking]), "amber")

    def skip(self, step: RunStep) -> None:
        def plan(typed: Values) -> Work:
            self._then = self._finished
            return partial(self._runs.skip, run.id, task.phase, task.step, typed["reason"])

        run, task = step.run, step.task
        editor = self._open("run-skip", _("Salta il passo"), lambda: {"reason": Field(_("Motivo"))})
        editor.begin(f"{run.id}.{step.key}", task.duty.text, {}, plan)

    def do(self, step: RunStep, *, in_full: bool = False) -> None:
        """Asks for the rows of each list, then for the other values, the note and the time."""
        run, task = step.run, step.task
        asked = [value for key in task.duty.values if (value := run.procedure.value(key))]
        lists = [each for each in asked if each.kind is ValueKind.LIST]
        single = [each for each in asked if each not in lists]

        def ask(position: int) -> None:
            if position == len(lists):
                self._details(step, single)
            elif position + 1 < len(lists) or single or in_full:
                self.rows(run, lists[position], _("Avanti"), then=partial(ask, position + 1))
            else:
                work = partial(self._runs.do, run.id, task.phase, task.step)
                self.rows(run, lists[position], _("Passo fatto"), work, self._finished)

        ask(0)

    def values(self, run: Run, first: str) -> None:
        single = [each for each in run.procedure.values if each.kind is not ValueKind.LIST]
        given = {each.key: run.text_of(each.key) for each in single}

        def plan(typed: Values) -> Work:
            changed = {key: text for key, text in typed.items() if text != given[key]}
            return partial(self._runs.record, run.id, changed)

        fields, watch = partial(_inputs, single), partial(_check, single)
        editor = self._open(f"run-values.{run.id}", _("Registra"), fields, watch=watch)
        editor.begin("", _("Dati"), given, plan)
        _start_at(editor, first)

    def rows(
        self,
        run: Run,
        value: Value,
        last: str,
        work: Work | None = None,
        then: Callable[[], object] | None = None,
    ) -> None:
        """One row after another. Confirming an empty one, labelled `last`, does `work`."""

        def plan(typed: Values) -> Work:
            if any(map(str.strip, typed.values())):
                self._then = partial(self.rows, run, value, last, work, then)
                return partial(self._runs.set_row, run.id, value.key, list(typed.values()))
            self._then = then
            return work or partial(Done, run)

        def rename(editor: Editor, _key: str) -> None:
            is_empty = not any(map(str.strip, editor.values.values()))
            editor.button.rename(editor.property("last") if is_empty else _("Aggiungi la riga"))

        note = _("Invio aggiunge la riga. Quando hai finito, premi Invio sulla riga vuota.")
        editor = self._row_editor("run-rows", run, value, f"{value.hint}\n{note}".strip(), rename)
        editor.setProperty("last", last)
        editor.begin("", value.name, {}, plan)
        rows = self._latest(run).rows_of(value.key)
        names = [shortened(next(filter(None, e), "–"), _NAME_SHOWN) for e in rows[-_ROWS_RECALLED:]]
        said = "…, " * (len(rows) > len(names)) + ", ".join(names)
        short = shortfall(value, "", rows)
        listed = _("Righe: {count}").format(count=len(rows)) + f" ({said})" * bool(rows)
        editor.warning.say(f"{listed}\n{short}".strip(), "amber" * bool(short))

    def row(self, run: Run, value: Value, row: str) -> None:
        def plan(typed: Values) -> Work:
            return partial(self._runs.set_row, run.id, value.key, list(typed.values()), row)

        cells = {str(n): text for n, text in enumerate(run.lists[value.key][row])}
        self._row_editor("run-row", run, value, value.hint).begin(row, value.name, cells, plan)

    def _details(self, step: RunStep, single: Sequence[Value]) -> None:
        run, task = self._latest(step.run), step.task
        given = {f":{each.key}": run.text_of(each.key) for each in single}

        def plan(typed: Values) -> Work:
            # What was not touched may have been changed at another seat in the meantime.
            latest, time = self._latest(run), editor.time()
            values = {
                key[1:]: latest.text_of(key[1:]) if typed[key] == text else typed[key]
                for key, text in given.items()
            }
            self._then = self._finished
            what = (run.id, task.phase, task.step, values, typed["note"])
            return partial(self._runs.do, *what, time=time)

        def fields() -> dict[str, Input]:
            # No key of a procedure has a colon, so none is taken for the note or the time.
            return {**_inputs(single, ":"), "time": time_field(), "note": Field(_("Nota"))}

        kind = ".".join(("run-step", run.id, *given))
        watch = partial(_check, single, prefix=":")
        editor = self._open(
            kind, _("Passo fatto"), fields, _in_turn_note(given), watch=watch, in_turn=list(given)
        )
        editor.begin(step.key, task.duty.text, given, plan)
        _start_at(editor, next(iter(given), "time"))

    def _row_editor(
        self,
        kind: str,
        run: Run,
        value: Value,
        note: str,
        watch: Callable[[Editor, str], object] | None = None,
    ) -> Editor:
        def fields() -> dict[str, Input]:
            return {str(n): _input(each) for n, each in enumerate(value.columns)}

        editor = self._open(f"{kind}.{run.id}.{value.key}", _("Registra"), fields, note, watch)
        latest = self._latest(run)
        for column, field in zip(value.columns, editor.fields.values(), strict=True):
            names = linked_names(latest.procedure, latest.lists, value, column)
            if names and isinstance(field, Field):
                field.offer(names)
        return editor

    def _open(
        self,
        kind: str,
        verb: str,
        fields: Callable[[], Mapping[str, Input]],
        note: str = "",
        watch: Callable[[Editor, str], object] | None = None,
        in_turn: Sequence[str] = (),
    ) -> Editor:
        def wire(editor: Editor) -> None:
            fit(editor)
            _ask_in_turn(editor, in_turn)
            if watch:
                editor.edited.connect(partial(watch, editor))

        self._then = None
        editor = self._panels.editor(kind, verb, fields, note, wire)
        editor.warning.say("")
        return editor

    def _latest(self, run: Run) -> Run:
        return self._desk.board.runs.get(run.id, run)

    def _saved(self, _done: object) -> None:
        then, self._then = self._then, None
        if then and self._panels.isVisible():
            then()


def _in_turn_note(keys: Sized) -> str:
    return _("Invio va avanti; Ctrl+Invio conferma.") * (len(keys) > 1)


def _note_and_time() -> dict[str, Input]:
    return {"note": Field(_("Nota")), "time": time_field()}


def _inputs(values: Sequence[Value], prefix: str = "") -> dict[str, Input]:
    return {prefix + each.key: _input(each) for each in values}


def _input(what: Value | Column) -> Input:
    if what.kind is ValueKind.CHOICE:
        return Pick(what.name, [("–", ""), *((each, each) for each in what.options)])
    hints = {ValueKind.NUMBER: _("Numero"), ValueKind.TIME: _("Orario, come 14:30")}
    return Field(what.name, hints.get(what.kind, ""))


def _check(values: Sequence[Value], editor: Editor, key: str, prefix: str = "") -> None:
    if value := next((each for each in values if prefix + each.key == key), None):
        short = shortfall(value, editor.values[key].strip())
        editor.remarks[key].say(short or value.hint, "amber" * bool(short))


def _start_at(editor: Editor, key: str) -> None:
    field = editor.fields.get(key) or next(iter(editor.fields.values()))
    field.setFocus()
    if isinstance(field, Field):
        field.selectAll()
    editor.desk.soon(partial(bring_into_view, field))
