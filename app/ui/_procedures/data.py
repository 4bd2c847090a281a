"""A run's people, values and lists, and a drill's result beside the earlier ones."""

from functools import partial
from typing import TYPE_CHECKING

from app.domain import times
from app.domain._procedure_values import Cells, shortfall, totals
from app.domain._run_steps import stopwatch, timed
from app.domain.language import _
from app.domain.procedures import Value, ValueKind
from app.domain.runs import DrillTimed, Run
from app.ui._board.naming import when
from app.ui._editor import Work
from app.ui._keys import Key
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._notices import Action
from app.ui._procedures.banded import Group
from app.ui._procedures.page import Offer, RunPage
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.ui._procedures.screen import ProceduresScreen


class DataPage(RunPage):
    """An item's key is its kind and its own key, and for a row its id, joined by colons."""

    def __init__(self, shell: Shell, home: "ProceduresScreen") -> None:
        super().__init__(shell, home, _("Dati"))
        self.arrange()
        edit = partial(self.while_running, self._edit)
        self.list.entered.connect(edit)
        Key.EDIT.bind(self, edit)
        Key.REMOVE_ROW.bind(self.list, partial(self.while_running, self._remove), inside=True)
        Key.ROLES.bind(self.list, partial(self.while_running, self.ask.people), inside=True)

    def groups(self, run: Run, now: int) -> list[Group]:
        lists = [each for each in run.procedure.values if each.kind is ValueKind.LIST]
        single = [_value_item(run, each, now) for each in run.procedure.values if each not in lists]
        people = [
            Item(f"role:{each.key}", each.name, run.people.get(each.key, _("Da assegnare")))
            for each in run.procedure.roles
        ]
        drills = [timed(run, run.ended.time if run.ended else now), *self.drills]
        return [
            (_("Prove a confronto"), [_drill_item(e, run) for e in drills] * bool(self.drills)),
            (_("Persone nei ruoli"), people),
            (_("Dati"), single),
            *((each.name, _list_items(run, each)) for each in lists),
        ]

    def described(self, run: Run, key: str) -> str:
        kind, value, row = _parts(run, key)
        item = self.list.item_at(self.list.keys.index(key))
        if value is None:
            return paragraphs(item.title, item.detail, item.aside)
        if kind == "row":
            cells = zip(value.columns, run.lists[value.key][row], strict=False)
            return paragraphs(value.name, "\n".join(f"{c.name}: {t or '–'}" for c, t in cells))
        rows, now = run.rows_of(value.key), self.desk.post.now()
        history = reversed(run.values.get(value.key, ())[-100:])
        return paragraphs(
            f"{value.name}: {run.text_of(value.key) or '–'}" if kind == "value" else value.name,
            value.hint,
            shortfall(value, run.text_of(value.key), rows),
            "\n".join(_totals(value, rows)) if kind == "list" else "",
            "\n".join(joined(when(e.time, now), e.text or "–", e.by) for e in history),
        )

    def actions_for(self, run: Run, key: str) -> list[Offer]:
        kind = key.partition(":")[0]
        offered = (
            (_("Modifica"), self._edit, ("role", "value", "row")),
            (_("Aggiungi righe"), self._add, ("list", "row")),
            (_("Togli la riga"), self._remove, ("row",)),
        )
        return [
            Offer(label, partial(self.while_running, act))
            for label, act, kinds in offered
            if kind in kinds
        ]

    def _edit(self, run: Run) -> None:
        kind, value, row = _parts(run, self.list.key)
        if kind == "role":
            self.ask.people(run, self.list.key.partition(":")[2])
        elif value and kind == "value":
            self.ask.values(run, value.key)
        elif value and kind == "row":
            self.ask.row(run, value, row)
        else:
            self._add(run)

    def _add(self, run: Run) -> None:
        if value := _parts(run, self.list.key)[1]:
            self.ask.rows(run, value, _("Ho finito"))

    def _remove(self, run: Run) -> None:
        kind, value, row = _parts(run, self.list.key)
        if value and kind == "row":
            runs = self.desk.post.runs
            restore = partial(runs.set_row, run.id, value.key, run.lists[value.key][row])
            undo = Action(_("Rimetti"), partial(self._restore, restore))
            self.list.choose(f"list:{value.key}")
            self.desk.write(
                partial(runs.remove_row, run.id, value.key, row),
                lambda _done: self.desk.notices.done(_("Riga tolta."), undo),
            )

    def _restore(self, work: Work) -> None:
        self.desk.notices.remove("done")
        self.write(work)


def _parts(run: Run, key: str) -> tuple[str, Value | None, str]:
    kind, name, row = [*key.split(":"), "", ""][:3]
    return kind, run.procedure.value(name) if kind in ("value", "list", "row") else None, row


def _value_item(run: Run, value: Value, now: int) -> Item:
    text, history = run.text_of(value.key), run.values.get(value.key)
    aside = joined(when(history[-1].time, now), history[-1].by) if history else ""
    item = Item(f"value:{value.key}", value.name, text or _("Da annotare"), aside=aside)
    return _warned(item, shortfall(value, text))


def _list_items(run: Run, value: Value) -> list[Item]:
    rows = run.rows_of(value.key)
    counted = joined(*_totals(value, rows))
    head = Item(f"list:{value.key}", value.name, counted, _("Invio aggiunge"), "blue")
    items = [_warned(head, shortfall(value, "", rows))]
    for id, cells in run.lists.get(value.key, {}).items():
        rest = zip(value.columns[1:], cells[1:], strict=False)
        detail = joined(*(f"{column.name}: {text}" for column, text in rest if text))
        items.append(Item(f"row:{value.key}:{id}", cells[0] or "–", detail))
    return items


def _totals(value: Value, rows: list[Cells]) -> list[str]:
    sums = (f"{name}: {count}" for name, count in totals(value, rows))
    return [_("Righe: {count}").format(count=len(rows)), *sums]


def _warned(item: Item, short: str) -> Item:
    warned = item._replace(detail=short, badge=_("Da verificare"), tone="amber", alert="amber")
    return warned if short else item


def _drill_item(drill: DrillTimed, run: Run) -> Item:
    done = sum(each.seconds is not None for each in drill.steps)
    detail = _("Passi fatti: {done} su {all} · in ritardo: {late}").format(
        done=done, all=len(drill.steps), late=sum(each.late for each in drill.steps)
    )
    title = _("Questa prova") if drill.run == run.id else times.full_label(drill.started)
    took = stopwatch((drill.ended - drill.started) // times.SECOND)
    return Item(f"drill:{drill.run}", title, detail, took, "blue")
