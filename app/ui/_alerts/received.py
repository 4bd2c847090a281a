"""What other control rooms have sent: requests to accept or dismiss, and bulletins."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from app.domain.alert_threads import Standing, Thread, area_ids, threads, to_answer
from app.domain.areas import AreaSet
from app.domain.board import Board, Done, Step
from app.domain.geometry import in_force
from app.domain.interventions import Caller, Intervention
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.domain.text import fold
from app.post import Imported
from app.ui._alerts import wording
from app.ui._board import erasing
from app.ui._board.screen import BoardScreen, View
from app.ui._keys import Key
from app.ui._kit import picker
from app.ui._kit.controls import Field, restyle
from app.ui._kit.items import Item
from app.ui._kit.prose import joined
from app.ui._notices import Action
from app.ui._screen import Shell


def _views() -> dict[str, View]:
    def only(wanted: Callable[[Thread], bool]) -> Callable[[Board, int], list[str]]:
        def keys(board: Board, _now: int) -> list[str]:
            rest = (each for each in threads(board).values() if not each.needs_answer)
            return [each.id for each in (*to_answer(board), *rest) if wanted(each)]

        return keys

    nothing = _("Nessun messaggio CAP. Importa un file, o aggiungi un feed nella pagina «Feed».")
    return {
        "all": View(_("Tutti"), only(lambda _each: True), nothing),
        "waiting": View(
            _("Da decidere"), only(lambda each: each.needs_answer), _("Nulla attende una risposta.")
        ),
        "requests": View(_("Richieste"), only(lambda each: each.request is not None)),
        "bulletins": View(_("Bollettini"), only(lambda each: each.request is None)),
    }


class Received(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        self._verbs = shell.desk.post.alerts
        self._caller = ("", Caller())
        super().__init__(shell, _("Messaggi CAP"), _("Importa"), _views())
        self.bind_to_selected(Key.ANSWER, self._answer)
        self.bind_to_selected(Key.STRIKE, self._dismiss)
        # An erasure may change nothing on the board.
        self.desk.changed.connect(self.refresh)

    def new(self) -> None:
        filters = ["CAP (*.xml *.cap *.atom *.rss *.zip)"]
        picker.open_file(self, _("Importa"), filters, self._import)

    def edit(self) -> None:
        if self._current.interventions:
            self._open(self._current.holder)

    def matching(self, board: Board, words: str) -> list[str]:
        def holds(each: Thread) -> bool:
            text = wording.text(board, each, Caller(), exercise=False)
            said = fold(
                " ".join([wording.title(each), text, *(m.identifier for m in each.messages)])
            )
            return all(word in said for word in fold(words).split())

        return [each.id for each in threads(board).values() if holds(each)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        each, exercise = threads(board).get(key), self.desk.emergency.exercise
        return wording.item(board, each, now, exercise=exercise) if each else None

    def described(self, board: Board, key: str) -> str:
        self.desk.reader.submit(
            partial(self._verbs.caller, key), partial(self._show_caller, key), lambda _gone: None
        )
        exercise = self.desk.emergency.exercise
        return wording.text(board, threads(board)[key], self._caller_of(key), exercise=exercise)

    def history(self, key: str) -> list[Step]:
        each = threads(self.desk.board).get(key)
        return wording.history(each) if each else []

    def summarised(self, board: Board) -> str:
        now, known = self.desk.post.now(), threads(board).values()
        waiting = sum(each.needs_answer for each in known)
        valid = sum(e.standing is Standing.BULLETIN and not wording.is_over(e, now) for e in known)
        return joined(
            ngettext("{n} attende una risposta", "{n} attendono una risposta", waiting)
            * bool(waiting),
            ngettext("{n} bollettino in vigore", "{n} bollettini in vigore", valid) * bool(valid),
        )

    def actions_for(self, key: str) -> list[Action]:
        each, actions = self._current, []
        restyle(self.buttons[0], "role", "main" if each.needs_answer else "")
        if each.standing is Standing.CHANGED:
            if wording.changes(each):
                apply = partial(self._verbs.acknowledge, key, apply=True)
                actions.append(Action(_("Aggiorna l'intervento"), partial(self.run, apply)))
            actions.append(Action(_("Letto"), self._answer))
        if each.interventions:
            actions.append(Action(_("Apri l'intervento"), self.edit))
        elif each.request:
            waits = each.standing is Standing.WAITING
            actions.append(Action(_("Accetta") if waits else _("Accetta comunque"), self._accept))
            actions += [Action(_("Scarta"), self._dismiss)] * waits
        drawn, now = self.desk.board.kept(AreaSet), self.desk.post.now()
        shown = [
            id for id in area_ids(each.latest) if id in drawn and in_force(drawn[id].value, now)
        ]
        if shown:
            show = partial(self.shell.go, Key.MAP, lambda screen: screen.show_area(shown[0]))
            actions.append(Action(_("Mostra in mappa"), show))
        if self._caller_of(key) != Caller():
            actions.append(Action(_("Cancella il richiedente"), self._erase))
        return actions

    def other_actions(self) -> list[Action]:
        return [
            Action(_("Importa…"), self.new),
            Action(_("Aggiungi un feed…"), partial(self._on_page, "feeds")),
            Action(_("Esporta tutti gli interventi…"), partial(self._on_page, "outgoing")),
        ]

    @property
    def _current(self) -> Thread:
        return threads(self.desk.board)[self.selected]

    def _on_page(self, page: str) -> None:
        self.shell.go(Key.ALERTS, lambda screen: screen.begin(page))

    def _caller_of(self, key: str) -> Caller:
        return self._caller[1] if self._caller[0] == key else Caller()

    def _show_caller(self, key: str, caller: Caller) -> None:
        if key == self.selected and caller != self._caller_of(key):
            self._caller = key, caller
            self.refresh()

    def _answer(self) -> None:
        if self._current.standing is Standing.CHANGED:
            self.run(partial(self._verbs.acknowledge, self.selected))
        elif self._current.standing is Standing.WAITING:
            self._accept()

    def _accept(self) -> None:
        def accepted(done: Done[Intervention]) -> None:
            said = _("La richiesta è l'intervento {number}.").format(number=done.value.number)
            self.desk.notices.done(said, Action(_("Apri"), partial(self._open, done.value.id)))
            self.desk.warn_of(done)

        self.desk.write(partial(self._verbs.accept, self.selected), accepted)

    def _dismiss(self) -> None:
        if self._current.standing is Standing.WAITING:
            dismiss = partial(self._verbs.dismiss, self.selected)
            self.ask(
                "cap-dismissal",
                _("Scarta la richiesta"),
                lambda: {"reason": Field(_("Motivo"))},
                lambda values: partial(dismiss, values["reason"]),
                _("Il mittente non viene avvisato. Potrai ancora accettarla."),
            )

    def _erase(self) -> None:
        erasing.ask(self, self.heading.text(), partial(self._verbs.erase_caller, self.selected), ())

    def _open(self, intervention: str) -> None:
        self.shell.go(Key.INTERVENTIONS, lambda screen: screen.select(intervention))

    def _import(self, path: Path) -> None:
        def work(progress: Progress) -> Imported:
            from app.exchange.cap import import_cap

            return import_cap(self.desk.post, path, progress)

        def done(result: Imported) -> None:
            said = _("Messaggi ricevuti: {imported}. Già presenti o tralasciati: {skipped}.")
            self.desk.notices.done(said.format(imported=result.imported, skipped=result.skipped))
            self.desk.notices.remove("cap-import")
            if result.warnings:
                self.desk.notices.warn("cap-import", " ".join(result.warnings))
            # After the look that shows what came in.
            self.desk.write(lambda: None, lambda _nothing: self._choose_new(before))

        before = set(threads(self.desk.board))
        self.desk.job(_("Importazione"), work, done)

    def _choose_new(self, before: set[str]) -> None:
        new = [key for key in self.list.keys if key not in before]
        if new and self.panels.is_home:
            self.select(new[0])
        elif not self.selected and self.list.keys:
            self.select(self.list.keys[0])
