"""The agenda."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from app.domain import agenda, times
from app.domain.board import Board, Done
from app.domain.language import _, ngettext
from app.domain.papers import MEETING_LABELS, Meeting, MeetingSet
from app.domain.registers import Kept
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Input, Values, Work, time_field
from app.ui._keys import Key
from app.ui._kit.controls import Area, Check, Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, section
from app.ui._notices import Action
from app.ui._papers import forms, naming
from app.ui._screen import Shell

_TEXTS = ("title", "place", "called", "topics")


def _views() -> dict[str, View]:
    return {
        "coming": View(
            _("In programma"),
            lambda board, now: [each.id for each in agenda.coming(board, now)],
            _("Nessuna riunione in programma. Ctrl+N ne aggiunge una."),
        ),
        "held": View(_("Svolte"), lambda board, _now: [each.id for each in agenda.held(board)]),
    }


def _fields() -> dict[str, Input]:
    labels = {key: _(label) for key, label in MEETING_LABELS.items()}
    return {
        "title": Field(labels["title"], _("Briefing del mattino")),
        "time": Field(labels["time"], _("1830, domani 8:00, tra 2 ore")),
        "daily": Check(_("Ogni giorno")),
        "place": Field(labels["place"]),
        "called": Area(labels["called"]),
        "topics": Area(labels["topics"]),
        "remind": Field(_("Promemoria, minuti prima")),
    }


def _outcome_fields() -> dict[str, Input]:
    return {
        "participants": Area(_("Partecipanti")),
        "decisions": Area(_("Decisioni"), _("Una per riga")),
        "decided_by": Field(_("Deciso da"), _("I partecipanti")),
        "time": time_field(),
    }


class MeetingsPage(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, _("Agenda"), _("Riunione"), _views())
        self.bind_to_selected(Key.CONCLUDE, self.hold)

    def new(self) -> None:
        self._ask("", _("Nuova riunione"), Meeting(), self.desk.post.meetings.add)

    def edit(self) -> None:
        old = self._current
        if old.value.held:
            self._repeat()
            return
        shown = replace(old.value, time=agenda.due(old.value, self.desk.post.now()))
        change = partial(self.desk.post.meetings.edit, old.id, seen=shown)
        self._ask(old.id, _("Modifica la riunione"), shown, change)

    def hold(self) -> None:
        def plan(values: Values) -> Work:
            typed = values["time"].strip()
            time = times.parse_time(typed, self.desk.post.now()) if typed else None
            said = (values["participants"], values["decisions"])
            hold = self.desk.post.meetings.hold
            return partial(hold, old.id, *said, decided_by=values["decided_by"], time=time)

        old = self._current
        if not old.value.held:
            given = {"participants": old.value.called}
            self.ask("meeting-held", _("Scrivi nel diario"), _outcome_fields, plan, values=given)

    def print(self) -> None:
        self.print_order(_("Agenda"), "AGENDA")

    def matching(self, board: Board, words: str) -> list[str]:
        every = [*agenda.coming(board, self.desk.post.now()), *agenda.held(board)]
        return [each.id for each in agenda.search(every, words)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        found = board.kept(MeetingSet).get(key)
        return naming.meeting_item(found, now) if found else None

    def described(self, board: Board, key: str) -> str:
        return naming.meeting_text(board.kept(MeetingSet)[key].value, self.desk.post.now())

    def appendix(self, key: str) -> str:
        now = self.desk.post.now()
        lines = (naming.line_text(each, now) for each in self.desk.post.meetings.minutes(key))
        return section(_("Nel diario"), "\n".join(lines))

    def summarised(self, board: Board) -> str:
        now = self.desk.post.now()
        dues = [agenda.due(each.value, now) for each in agenda.coming(board, now)]
        ahead = [each for each in dues if each > now]
        past = len(dues) - len(ahead)
        return joined(
            _("Prossima: {time}").format(time=naming.moment(ahead[0], now)) if ahead else "",
            ngettext("{n} da registrare", "{n} da registrare", past) if past else "",
        )

    def actions_for(self, key: str) -> list[Action]:
        meeting = self._current.value
        if meeting.held:
            show = partial(self.shell.go, Key.DIARIO, lambda s: s.open_entry(meeting.entries[0]))
            seen = [Action(_("Vedi nel diario"), show)] if meeting.entries else []
            return [*seen, Action(_("Convoca di nuovo"), self._repeat)]
        skip = partial(self.run, partial(self.desk.post.meetings.cancel, key, once=True))
        return [
            Action(_("Segna come svolta"), self.hold),
            Action(_("Modifica"), self.edit),
            *([Action(_("Salta questa volta"), skip)] if meeting.daily else []),
            Action(_("Annulla la riunione"), self._cancel),
        ]

    def other_actions(self) -> list[Action]:
        return [Action(_("Stampa l'agenda da affiggere"), self.print)]

    @property
    def _current(self) -> Kept[Meeting]:
        return self.desk.board.kept(MeetingSet)[self.selected]

    def _repeat(self) -> None:
        old = self._current
        clock = times.clock_label(old.value.time)[:5]
        again = replace(old.value, time=0, daily=False)
        self._ask(f"again-{old.id}", _("Nuova riunione"), again, self.desk.post.meetings.add, clock)

    def _cancel(self) -> None:
        def undo(done: Done[Kept[Meeting]]) -> None:
            again = replace(done.value.value, time=agenda.due(done.value.value, post.now()))
            action = Action(
                _("Rimetti in agenda"), partial(self.run, partial(post.meetings.add, again))
            )
            self.desk.notices.done(_("Riunione annullata."), action)

        post = self.desk.post
        self.desk.write(partial(post.meetings.cancel, self.selected), undo)

    def _ask(
        self,
        subject: str,
        name: str,
        old: Meeting,
        save: Callable[[Meeting], Done[Kept[Meeting]]],
        proposed: str = "",
    ) -> None:
        def plan(values: Values) -> Work:
            time = forms.typed_time(editor, "time", old.time or None) or 0
            new = replace(old, time=time, daily=bool(values["daily"]))
            texts = {key: values[key] for key in _TEXTS}
            return partial(save, replace(new, remind=editor.count("remind") or 0, **texts))

        wire = partial(forms.explain_time, key="time")
        editor = self.panels.editor("meeting", _("Salva"), _fields, wire=wire)
        known = [each.value for each in self.desk.board.kept(MeetingSet).values()]
        for key in ("title", "place"):
            editor.line(key).offer(
                list(dict.fromkeys(filter(None, (getattr(e, key) for e in known))))
            )
        values = {key: getattr(old, key) for key in _TEXTS} | {
            "time": times.full_label(old.time) if old.time else proposed,
            "daily": "yes" * old.daily,
            "remind": str(old.remind),
        }
        editor.begin(subject, name, values, plan)
