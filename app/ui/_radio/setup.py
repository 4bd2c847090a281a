"""This laptop's radio links, their state, and their traffic."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent

from app.domain.board import Done
from app.domain.language import _
from app.radio._wording import protocol_name
from app.radio.settings import LinkSettings
from app.radio.states import LinkState, State
from app.ui._board import naming
from app.ui._keys import Key
from app.ui._kit import picker
from app.ui._kit.controls import Area, Button, Elided, Label, Remark
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import Flow, box, column, framed, row
from app.ui._kit.prose import joined, paragraphs
from app.ui._notices import Action
from app.ui._radio.link_form import LinkForm
from app.ui._radio.traffic import TrafficView
from app.ui._screen import Screen, Shell

if TYPE_CHECKING:
    from app.radio.service import Service

_LOOK_MS = 200
_TONES = {State.SILENT: "amber", State.DOWN: "red", State.CONNECTING: "blue", State.UP: "blue"}
Change = Callable[[list[LinkSettings]], list[LinkSettings]]


class SetupPage(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.summary, self.remark = Elided("", "muted"), Remark()
        self.links = ItemList(_("Collegamenti radio"), _("Nessuno. Ctrl+N aggiunge il primo."))
        self.told = Area(_("Stato del collegamento"), role="reading")
        self.told.setReadOnly(True)
        self.record = Button(_("Registra il traffico"), self._record, icon="record-circle-outline")
        self.replay = Button(_("Riproduci"), self._replay, icon="history")
        self.new_button = Button(_("Collegamento"), self.new, "main", "plus")
        self.new_button.setToolTip(Key.NEW.label)
        self.switch = Button(_("Spegni"), self._switch)
        self._actions = box(
            Flow(Button(_("Modifica"), self.edit), self.switch, Button(_("Togli"), self._remove))
        )
        self._chosen = box(
            column((self.told, 1), row(self._actions, margin=6), gap=0, margin=4), "card"
        )
        self.traffic = TrafficView(shell)
        self.panels = self.traffic.panels
        self._form: LinkForm | None = None
        named = column(Label(_("Collegamenti radio"), "title"), self.summary, gap=0)
        left = column((framed(self.links), 1), (self._chosen, 1))
        self.lay_out(
            row((named, 1), self.record, self.replay, self.new_button),
            self.remark,
            (row((left, 5), (self.traffic, 6), self.panels), 1),
        )
        self._look = QTimer(self, interval=_LOOK_MS)
        self._look.timeout.connect(self.refresh)
        self.links.chosen.connect(lambda: self._show_chosen())
        self.links.opened.connect(lambda: self.panels.is_home and self.focusNextChild())
        self.panels.closed.connect(self._panel_closed)
        self.desk.radio.states_changed.connect(self.refresh)
        Key.NEW.bind(self, self.new)
        Key.EDIT.bind(self, self.edit)
        Key.FILTER.bind(self, self.traffic.filter.setFocus)
        Key.LIST.bind(self, self.traffic.list.setFocus)

    def enter(self) -> None:
        self.desk.radio.start()
        self.traffic.read_codes()
        self.refresh()
        (self.links if self.panels.is_home else self.panels.current).setFocus()

    def back(self) -> None:
        if not self.panels.is_home:
            self.panels.shut()
        elif self.traffic.is_held:
            self.links.setFocus()
            self.traffic.follow()
        else:
            super().back()

    def showEvent(self, event: QShowEvent) -> None:
        self._look.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._look.stop()

    def new(self) -> None:
        self._open_form().ask(None)

    def edit(self) -> None:
        if (link := self._settings()) and (state := self._state()):
            self._open_form().ask(link, state.place)

    def refresh(self) -> None:
        if not self.isVisible():
            return
        states, now = self.desk.radio.states, self.desk.post.now()
        self.links.show_items([_item(each, now) for each in states])
        if states and not self.links.key:
            self.links.choose(next((e for e in states if e.is_lost), states[0]).name)
        on = [each for each in states if each.state is not State.OFF]
        working = sum(each.state is State.UP for each in on)
        summary = _("{n} in funzione su {all}")
        summary = summary.format(n=working, all=len(on)) if on else _("Su questo PC")
        service = self.desk.radio.service
        self.summary.setText(joined(*(self._show_files(service) if service else ()), summary))
        self.traffic.name_links([each.name for each in states])
        self.traffic.look()
        self._show_chosen()

    def _state(self) -> LinkState | None:
        return next((each for each in self.desk.radio.states if each.name == self.links.key), None)

    def _settings(self) -> LinkSettings | None:
        saved = self.desk.radio.service.settings() if self.desk.radio.service else []
        return next((each for each in saved if each.name == self.links.key), None)

    def _show_chosen(self) -> None:
        state, link = self._state(), self._settings()
        self._chosen.setVisible(state is not None)
        self._actions.setVisible(link is not None)
        self.switch.rename(_("Accendi") if link and not link.enabled else _("Spegni"))
        text = _told(state, self.desk.post.now()) if state else ""
        if text != self.told.toPlainText():
            self.told.setPlainText(text)

    def _show_files(self, service: "Service") -> list[str]:
        """Returns what is being recorded or replayed."""
        recorder, played = service.traffic.recorder, service.replaying
        recording, playing = recorder and recorder.running, played and played.running
        self.record.rename(_("Ferma la registrazione") if recording else _("Registra il traffico"))
        self.replay.rename(_("Ferma la riproduzione") if playing else _("Riproduci"))
        news = []
        if recorder and recording:
            message = _("Registrazione: {size} MB su {limit}")
            size, limit = recorder.size >> 20, recorder.limit >> 20
            news.append(message.format(size=size, limit=limit))
        if playing and self.desk.emergency.exercise:
            news.append(_("La riproduzione entra nell'esercitazione"))
        elif playing:
            news.append(_("La riproduzione non entra nel diario"))
        troubles = (service.trouble, recorder and recorder.ended, played and played.trouble)
        self.remark.say(" ".join(each for each in troubles if each), "amber")
        return news

    def _open_form(self) -> LinkForm:
        if self._form is None:
            self._form = LinkForm(self.desk)
            self._form.closed.connect(self.panels.shut)
            self._form.saved.connect(self._saved)
        self.panels.open(self._form)
        return self._form

    def _saved(self, done: Done[str]) -> None:
        if self.panels.current is self._form:
            (self.panels.shut if self.isVisible() else self.panels.go_home)()
        self.refresh()
        self.links.choose(done.value)

    def _panel_closed(self) -> None:
        (self.links if self.panels.current is self._form else self.traffic.list).setFocus()

    def _change(self, change: Change, done: Callable[[], object] = lambda: None) -> None:
        def work(service: "Service") -> None:
            service.configure(change(service.settings()))

        self.desk.radio.order(work, lambda _none: done())

    def _switch(self) -> None:
        if link := self._settings():
            new = replace(link, enabled=not link.enabled)
            self._change(lambda links: [new if each == link else each for each in links])

    def _remove(self) -> None:
        if link := self._settings():
            undo = Action(_("Rimettilo"), partial(self._change, lambda links: [*links, link]))
            message = _("Tolto il collegamento «{name}».").format(name=link.name)
            self.links.setFocus()
            self._change(
                lambda links: [each for each in links if each != link],
                partial(self.desk.notices.done, message, undo),
            )

    def _record(self) -> None:
        def work(service: "Service") -> Path | None:
            if (recorder := service.traffic.recorder) and recorder.running:
                service.stop_recording()
                return recorder.path
            service.record()
            return None

        def done(saved: Path | None) -> None:
            self.refresh()
            if saved:
                self.desk.notices.done(_("Salvato in {path}").format(path=saved))

        self.desk.radio.order(work, done)

    def _replay(self) -> None:
        def play(path: Path) -> None:
            self.desk.radio.order(lambda each: each.replay(path), lambda _r: self.traffic.follow())

        service = self.desk.radio.service
        if service and service.replaying and service.replaying.running:
            self.desk.radio.order(lambda each: each.stop_replay(), lambda _none: self.refresh())
            return
        filters = [f"{_('Registrazioni del traffico radio')} (*.jsonl)"]
        folder = self.desk.post.folder.radio_recordings
        start = folder if folder.is_dir() else None
        picker.open_file(self, _("Riproduci"), filters, play, start)


def _item(state: LinkState, now: int) -> Item:
    tone = "green" if state.proven else _TONES.get(state.state, "grey")
    detail = joined(protocol_name(state.protocol), state.place)
    aside = naming.when(state.since, now) if state.is_lost else ""
    return Item(state.name, state.name, detail, state.label, tone, aside, tone if aside else "")


def _told(state: LinkState, now: int) -> str:
    last = _("nessuno") if state.last_frame is None else naming.when(state.last_frame, now)
    facts = {
        state.label: _("dalle {time}").format(time=naming.when(state.since, now)),
        _("Porta o indirizzo"): state.place,
        _("Ultimo dato"): last,
    }
    hint = ""
    if state.temporary:
        hint = _("È il simulatore dell'esercitazione.")
    elif state.state is State.DOWN:
        hint = _("Si ricollega da solo.")
    elif state.state is State.UP and not state.proven:
        hint = _("La porta è aperta. Fai trasmettere una radio per provarla.")
    return f"{state.cause} {hint}\n\n{paragraphs(facts)}".strip()
