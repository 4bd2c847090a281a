"""The page «Zona rossa»: who is inside, and for how long yet."""

from collections.abc import Callable
from functools import partial
from typing import Any

from app.domain.board import Board, Done
from app.domain.language import _, ngettext
from app.domain.red_zone import Visitor, ZoneEntered, ZoneExtended, ZoneLeft
from app.domain.zone_watch import (
    companions,
    gone_out,
    head_counts,
    last_moved_by,
    search,
    squad_of,
    timing,
    timings,
)
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Editor, Input, Values, Work, time_field
from app.ui._keys import Key
from app.ui._kit.controls import Choice, Field, shortened
from app.ui._kit.items import Item
from app.ui._notices import Action
from app.ui._screen import Shell
from app.ui._zone import naming
from app.ui._zone.counts import Counts
from app.ui._zone.entry import begin_entry


def _views() -> dict[str, View]:
    def inside(board: Board, now: int) -> list[str]:
        return [each.person.id for each in timings(board, now)]

    def out(board: Board, _now: int) -> list[str]:
        return [each.id for each in gone_out(board)]

    empty = _("Nessuno è in zona rossa. Ctrl+N registra un ingresso.")
    return {"inside": View(_("Dentro"), inside, empty), "out": View(_("Usciti"), out)}


class ZonePage(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, _("Zona rossa"), _("Ingresso"), _views())
        self.counts = Counts()
        self.middle.insertWidget(0, self.counts)
        for key, action in (
            (Key.ZONE_OUT, self._leave),
            (Key.ZONE_GROUP_OUT, partial(self._leave, together=True)),
            (Key.ZONE_EXTEND, self.edit),
            (Key.ZONE_UNDO, self._take_back),
        ):
            key.bind(self.list, partial(self._if_selected, action), inside=True)

    def new(self) -> None:
        begin_entry(self.desk, self.panels)

    def edit(self) -> None:
        def plan(editor: Editor, people: list[str], values: Values) -> Work:
            minutes = editor.count("minutes") or 0
            return partial(self.desk.post.zone.extend, people, minutes, values["reason"])

        def fields() -> dict[str, Input]:
            return {"minutes": Field(_("Minuti in più")), "reason": Field(_("Motivo"))}

        if self._current.inside:
            self._ask("zone-extension", _("Proroga"), fields, plan, self._group)

    def print(self) -> None:
        self.print_order(_("Zona rossa"), "ZONE")

    def show_person(self, id: str) -> None:
        self.panels.go_home()
        self.show_view("inside")
        self.select(id)
        self.list.setFocus()

    def refresh(self) -> None:
        super().refresh()
        if self.isVisible():
            self.counts.show_counts(head_counts(self.desk.board, self.desk.post.now()))

    def matching(self, board: Board, words: str) -> list[str]:
        return [each.id for each in search(board, [*board.gate.inside, *gone_out(board)], words)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        found = board.gate.people.get(key)
        return naming.visitor_item(board, found, now) if found else None

    def described(self, board: Board, key: str) -> str:
        return naming.visitor_text(board, board.gate.people[key], self.desk.post.now())

    def summarised(self, board: Board) -> str:
        inside = len(board.gate.inside)
        said = _("Dentro: {inside} · Usciti: {out}")
        return said.format(inside=inside, out=len(board.gate.people) - inside)

    def actions_for(self, key: str) -> list[Action]:
        undo = Action(f"{self._undoing}  {Key.ZONE_UNDO.label}", self._take_back)
        if not self._current.inside:
            return [Action(_("Rientra"), self._again), undo]
        actions = [Action(f"{_('Esce')}  {Key.ZONE_OUT.label}", self._leave)]
        if (count := len(self._group)) > 1:
            label = _("Esce il gruppo ({count})").format(count=count)
            together = partial(self._leave, together=True)
            actions.append(Action(f"{label}  {Key.ZONE_GROUP_OUT.label}", together))
        actions += [
            Action(f"{_('Proroga')}  {Key.ZONE_EXTEND.label}", self.edit),
            Action(_("Uscita con orario"), self._leave_earlier),
            undo,
        ]
        found = timing(self._current, self.desk.post.now())
        if found.level and not found.hushed:
            work = partial(self.desk.post.zone.acknowledge, [each.id for each in self._group])
            actions.append(Action(_("Prendi atto del tempo"), partial(self.run, work)))
        return actions

    def other_actions(self) -> list[Action]:
        return [Action(_("Stampa chi è dentro, ingressi e uscite"), self.print)]

    @property
    def _current(self) -> Visitor:
        return self.desk.board.gate.people[self.selected]

    @property
    def _group(self) -> list[Visitor]:
        return companions(self.desk.board, self._current)

    @property
    def _undoing(self) -> str:
        names = {
            ZoneEntered: _("Annulla l'ingresso"),
            ZoneLeft: _("Annulla l'uscita"),
            ZoneExtended: _("Annulla la proroga"),
        }
        return names[type(self._current.visit.last_move)]

    def _if_selected(self, action: Callable[[], object]) -> None:
        if self.selected:
            action()

    def _saved(self, done: Done[Any]) -> None:
        if done.value:
            self.select(done.value[0].id)

    def _again(self) -> None:
        person = self._current
        squad = squad_of(self.desk.board, person)
        begin_entry(self.desk, self.panels, f"{person.name} ({squad})" if squad else person.name)

    def _leave(self, *, together: bool = False) -> None:
        if self._current.inside:
            people = [each.id for each in (self._group if together else [self._current])]
            self.desk.write(partial(self.desk.post.zone.leave, people), self._left)

    def _left(self, done: Done[list[Visitor]]) -> None:
        """One key ends an alarm, so the notice says whose, and offers the way back."""
        people = done.value
        said = ngettext("Fuori: {names}.", "Fuori in {n}: {names}.", len(people))
        names = shortened(", ".join(each.name for each in people), 60)
        act, ids = people[0].visit.last_move.act, [each.id for each in people]
        undo = partial(self.run, partial(self.desk.post.zone.take_back, act, ids))
        self.desk.notices.done(said.format(names=names), Action(_("Annulla l'uscita"), undo))

    def _leave_earlier(self) -> None:
        def plan(editor: Editor, people: list[str], _values: Values) -> Work:
            return partial(self.desk.post.zone.leave, people, time=editor.time())

        verb = _("Registra l'uscita")
        self._ask("zone-exit", verb, lambda: {"time": time_field()}, plan, self._group)

    def _take_back(self) -> None:
        """It asks first: a key pressed twice would take back the exit and then the entry."""
        move = self._current.visit.last_move

        def plan(_editor: Editor, people: list[str], values: Values) -> Work:
            return partial(self.desk.post.zone.take_back, move.act, people, values["reason"])

        group = last_moved_by(self.desk.board, move.act)
        self._ask(move.TYPE, self._undoing, lambda: {"reason": Field(_("Motivo"))}, plan, group)

    def _ask(
        self,
        kind: str,
        verb: str,
        fields: Callable[[], dict[str, Input]],
        plan: Callable[[Editor, list[str], Values], Work],
        group: list[Visitor],
    ) -> None:
        """For the chosen person or, if the operator says so, for all of `group`."""
        person = self._current
        editor = self.panels.editor(kind, verb, lambda: {**fields(), "whom": Choice(_("Per chi"))})
        whom = editor.fields["whom"]
        assert isinstance(whom, Choice)
        everyone = (_("Tutto il gruppo: {count}").format(count=len(group)), "group")
        whom.offer([(_("Solo questa persona"), ""), *([everyone] if len(group) > 1 else [])])

        def planned(values: Values) -> Work:
            return plan(editor, [e.id for e in (group if values["whom"] else [person])], values)

        editor.begin(person.id, person.name, {}, planned)
