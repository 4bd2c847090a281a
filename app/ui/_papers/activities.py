"""Running and planned activities."""

from functools import partial

from app.domain import agenda
from app.domain.board import Board
from app.domain.language import _
from app.domain.papers import Activity, ActivitySet, Stage
from app.domain.registers import Kept
from app.ui._board.naming import history_text
from app.ui._board.screen import BoardScreen, View
from app.ui._keys import Key
from app.ui._kit.controls import Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs, section
from app.ui._notices import Action
from app.ui._papers import forms, naming
from app.ui._screen import Shell


def _views() -> dict[str, View]:
    def among(stage: Stage | None, board: Board, _now: int) -> list[str]:
        return [e.id for e in agenda.open_activities(board) if stage in (None, e.value.stage)]

    def late(board: Board, now: int) -> list[str]:
        return [e.id for e in agenda.open_activities(board) if agenda.is_late(e.value, now)]

    empty = _("Nessuna attività aperta. Ctrl+N ne aggiunge una; nel diario, Ctrl+B.")
    return {
        "open": View(_("Aperte"), partial(among, None), empty),
        "late": View(_("In ritardo"), late),
        "running": View(_("In corso"), partial(among, Stage.RUNNING)),
        "planned": View(_("Previste"), partial(among, Stage.PLANNED)),
        "done": View(_("Concluse"), lambda board, _now: [e.id for e in agenda.finished(board)]),
    }


class ActivitiesPage(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, _("Attività"), _("Nuova"), _views())
        self.bind_to_selected(Key.CONCLUDE, partial(self._move, Stage.DONE))

    def new(self) -> None:
        forms.new_activity(self.desk, self.panels)

    def edit(self) -> None:
        forms.edit_activity(self.desk, self.panels, self._current)

    def print(self) -> None:
        self.print_order(_("Attività"), "ACTIVITIES")

    def matching(self, board: Board, words: str) -> list[str]:
        every = [*agenda.open_activities(board), *agenda.finished(board)]
        return [each.id for each in agenda.search(every, words)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        found = board.kept(ActivitySet).get(key)
        return naming.activity_item(found, now) if found else None

    def described(self, board: Board, key: str) -> str:
        return naming.activity_text(board.kept(ActivitySet)[key].value, self.desk.post.now())

    def appendix(self, key: str) -> str:
        activities, now = self.desk.post.activities, self.desk.post.now()
        origin = activities.origin(key)
        return paragraphs(
            section(_("Dalla voce"), naming.line_text(origin, now)) if origin else "",
            history_text(activities.history(key), now),
        )

    def summarised(self, board: Board) -> str:
        now, found = self.desk.post.now(), [e.value for e in agenda.open_activities(board)]
        counts = {
            _("In ritardo"): sum(agenda.is_late(each, now) for each in found),
            _("In corso"): sum(each.stage is Stage.RUNNING for each in found),
            _("Previste"): sum(each.stage is Stage.PLANNED for each in found),
        }
        return joined(*(f"{name}: {count}" for name, count in counts.items() if count))

    def actions_for(self, key: str) -> list[Action]:
        stage, entry = self._current.value.stage, self._current.value.entry
        actions = []
        if stage is not Stage.RUNNING:
            label = _("Avvia") if stage is Stage.PLANNED else _("Riapri")
            actions.append(Action(label, partial(self._move, Stage.RUNNING)))
        if stage is not Stage.DONE:
            actions.append(Action(_("Concludi"), partial(self._move, Stage.DONE)))
        actions.append(Action(_("Modifica"), self.edit))
        if entry:
            show = partial(self.shell.go, Key.DIARIO, lambda screen: screen.open_entry(entry))
            actions.append(Action(_("Vedi la voce"), show))
        if stage is not Stage.DONE:
            actions.append(Action(_("Annulla l'attività"), self._cancel))
        return actions

    def other_actions(self) -> list[Action]:
        return [Action(_("Stampa le attività da affiggere"), self.print)]

    @property
    def _current(self) -> Kept[Activity]:
        return self.desk.board.kept(ActivitySet)[self.selected]

    def _move(self, stage: Stage) -> None:
        self.run(partial(self.desk.post.activities.move, self.selected, stage))

    def _cancel(self) -> None:
        cancel = partial(self.desk.post.activities.cancel, self.selected)
        self.ask(
            "activity-cancelled",
            _("Annulla l'attività"),
            lambda: {"reason": Field(_("Motivo"))},
            lambda values: partial(cancel, values["reason"]),
        )
