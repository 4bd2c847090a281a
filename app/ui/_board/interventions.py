"""The interventions: taking requests, sending squads, outcomes and the paperwork still due."""

from collections.abc import Callable
from functools import partial

from app.domain import worklists
from app.domain._shortening import first_few
from app.domain.board import Board, Done, Step
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.interventions import FIELD_LABELS, Intervention, Outcome, State
from app.domain.language import _
from app.domain.squads import Status
from app.domain.text import fold
from app.ui._board import erasing, naming, request
from app.ui._board.screen import BoardScreen, View
from app.ui._desk import Desk
from app.ui._editor import Input, Values, Work, draft_key, time_field
from app.ui._forms import Form
from app.ui._keys import Key
from app.ui._kit.controls import Area, Field, Remark, shortened
from app.ui._kit.items import Item
from app.ui._kit.layouts import captioned, row
from app.ui._kit.prose import joined
from app.ui._notices import Action
from app.ui._screen import Shell

_COUNTS = ("rescued", "injured", "dead", "evacuated")
_RELEASES_SHOWN = 4
_FREE_SHOWN = 5


def _view(name: str, find: Callable[[Board, int], list[Intervention]], empty: str = "") -> View:
    return View(name, lambda board, now: [each.id for each in find(board, now)], empty)


def _in(*states: State) -> Callable[[Board, int], list[Intervention]]:
    return lambda board, _now: [e for e in worklists.open_interventions(board) if e.state in states]


def _views() -> dict[str, View]:
    def newest(board: Board, _now: int) -> list[Intervention]:
        return list(board.interventions.values())[::-1]

    def waiting_first(board: Board, _now: int) -> list[Intervention]:
        found = worklists.open_interventions(board)
        return sorted(found, key=lambda e: e.state is not State.WAITING and not e.needs_outcome)

    return {
        "open": _view(
            _("Aperti"),
            waiting_first,
            _("Nessun intervento aperto. F7 prende una richiesta."),
        ),
        "waiting": _view(_("In attesa"), _in(State.WAITING)),
        "running": _view(_("In corso"), _in(State.ASSIGNED, State.ON_SCENE, State.SUSPENDED)),
        "call-back": _view(
            _("Da richiamare"),
            worklists.to_call_back,
            _("Nessuna richiesta non urgente attende da più di 12 ore."),
        ),
        "so115": _view(_("Senza SO115"), lambda board, _now: worklists.without_so115(board)),
        "report": _view(_("Senza rapporto"), lambda board, _now: worklists.without_report(board)),
        "concluded": _view(
            _("Conclusi"),
            lambda board, now: [e for e in newest(board, now) if e.state is State.CONCLUDED],
        ),
        "all": _view(_("Tutti"), newest),
    }


class _Assigning(Form):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Assegna"))
        self.intervention = ""
        self.squad = Field(_("Squadra da assegnare"), _("Scrivi, o tocca per l'elenco"))
        self.free = Remark()
        self.confirm_on_enter(self.squad)
        self.lay_out(captioned(self.squad, self.free), row(self.button), self.error, margin=0)
        self.setFocusProxy(self.squad)

    def show_for(self, each: Intervention) -> None:
        if each.id != self.intervention:
            self.intervention = each.id
            self.error.say("")
        present = [squad for squad in self.desk.board.squads.values() if squad.present]
        free = [s.name for s in present if s.status is Status.AVAILABLE and not s.queue]
        self.squad.offer(list(dict.fromkeys([*free, *(squad.name for squad in present)])))
        named = first_few([shortened(name, 30) for name in free], _FREE_SHOWN)
        self.free.say(
            _("Libere: {names}").format(names=named) if free else _("Nessuna squadra è libera.")
        )
        self.setVisible(each.open)

    def confirm(self) -> None:
        if not self.squad.text().strip():
            raise Refused(_("Scrivi il nome della squadra, anche abbreviato."))
        assign = self.desk.post.interventions.assign
        self.submit(partial(assign, self.intervention, self.squad.text()), self._assigned)

    def _assigned(self, done: Done[Intervention]) -> None:
        self.squad.clear()
        self.desk.warn_of(done)


class InterventionsScreen(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        self.assigning, self._verbs = _Assigning(shell.desk), shell.desk.post.interventions
        super().__init__(shell, _("Interventi"), _("Richiesta"), _views(), self.assigning)
        self.panels.saved.connect(self._go_on)
        self.bind_to_selected(Key.ASSIGN, lambda: self._opened(self.selected))
        self.bind_to_selected(Key.CONCLUDE, self._outcome)
        self.bind_to_selected(Key.HAND, self._hand)
        self.bind_to_selected(Key.LOCATE, self._locate)

    def new(self) -> None:
        request.take(self.panels)

    def new_at(self, point: Point) -> None:
        request.take_at(self.panels, point)

    def edit(self) -> None:
        request.edit(self.panels, self._current)

    def print(self) -> None:
        self.print_order(_("Interventi"), "INTERVENTIONS")

    def matching(self, board: Board, words: str) -> list[str]:
        return [each.id for each in reversed(worklists.search_interventions(board, words))]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        each = board.interventions.get(key)
        return naming.intervention_item(board, each, now) if each else None

    def described(self, board: Board, key: str) -> str:
        return naming.intervention_text(board, board.interventions[key], self.desk.post.now())

    def history(self, key: str) -> list[Step]:
        return self._verbs.history(key)

    def summarised(self, board: Board) -> str:
        due = {
            _("da richiamare"): worklists.to_call_back(board, self.desk.post.now()),
            _("senza SO115"): worklists.without_so115(board),
            _("senza rapporto"): worklists.without_report(board),
        }
        return joined(*(f"{len(found)} {name}" for name, found in due.items() if found))

    def actions_for(self, key: str) -> list[Action]:
        each, verbs, squads = self._current, self._verbs, self.desk.board.squads
        self.assigning.show_for(each)
        actions = [
            Action(
                _("Togli {name}").format(name=shortened(squads[id].name, 16)),
                partial(self.run, partial(verbs.unassign, key, id)),
            )
            for id in each.squads[:_RELEASES_SHOWN]
            if id in squads
        ]
        actions.append(Action(_("Concludi") if each.open else _("Esito"), self._outcome))
        actions += [Action(_("Modifica"), self.edit), Action(_("Numero SO115"), self._so115)]
        if each.request.point:
            actions.append(Action(_("Mostra in mappa"), self._locate))
        if each.state is State.WAITING:
            actions.append(Action(_("Richiamato"), self._called_back))
        if not each.open or each.state is State.SUSPENDED:
            actions.append(
                Action(_("Riapri"), partial(self._with_reason, "reopen", _("Riapri"), verbs.reopen))
            )
        if each.open:
            actions += [
                Action(name, partial(self._stop, state, name))
                for state, name in (
                    (State.SUSPENDED, _("Sospendi")),
                    (State.TRANSFERRED, _("Trasferisci")),
                    (State.CANCELLED, _("Annulla")),
                )
                if state is not each.state or each.needs_outcome
            ]
        else:
            file = partial(verbs.set_report_done, key, not each.report_done)
            name = _("Rapporto da rifare") if each.report_done else _("Rapporto fatto")
            actions.append(Action(name, partial(self.run, file)))
        card = partial(
            self.print_order,
            _("Scheda intervento"),
            "INTERVENTION",
            intervention=key,
            personal=True,
        )
        person = partial(self.shell.go, Key.PEOPLE, lambda screen: screen.new(key))
        actions += [Action(_("Aggiungi persona"), person), Action(_("Stampa la scheda"), card)]
        if each.caller.name or each.caller.phone:
            actions.append(Action(_("Cancella il richiedente"), self._erase))
        return actions

    def other_actions(self) -> list[Action]:
        still_open = partial(self.print_order, _("Interventi aperti"), "OPEN_INTERVENTIONS")
        return [
            Action(_("Stampa gli interventi aperti"), still_open),
            Action(_("Stampa tutti gli interventi"), self.print),
            *[Action(_("Affida a un altro posto"), self._hand)] * bool(self.selected),
            *[Action(_("Salva come messaggio CAP…"), self._save_cap)] * bool(self.selected),
            Action(_("Tipologie…"), self._types),
            Action(_("Importa…"), partial(self.import_file, "INTERVENTIONS")),
            self.export_action(_("Esporta in Excel…"), "INTERVENTIONS", ".xlsx"),
            self.export_action(
                _("Esporta in Excel, con i richiedenti…"), "INTERVENTIONS", ".xlsx", personal=True
            ),
            self.export_action(_("Esporta in CSV…"), "INTERVENTIONS", ".csv"),
            self.export_action(_("Esporta in GeoJSON…"), "INTERVENTIONS", ".geojson"),
        ]

    @property
    def _current(self) -> Intervention:
        return self.desk.board.interventions[self.selected]

    def _go_on(self, done: Done[object]) -> None:
        """What follows a new request is sending someone."""
        if (
            isinstance(done.value, Intervention)
            and done.value.state is State.WAITING
            and self.isVisible()
        ):
            self.assigning.setFocus()

    def _outcome(self) -> None:
        def fields() -> dict[str, Input]:
            named = {key: Field(_(FIELD_LABELS[key])) for key in ("text", *_COUNTS)}
            return {**named, "time": time_field()} if each.open else {**named}

        def plan(values: Values) -> Work:
            outcome = Outcome(values["text"], *(editor.count(key) or 0 for key in _COUNTS))
            if each.open:
                return partial(self._verbs.conclude, each.id, outcome, time=editor.time())
            return partial(self._verbs.set_outcome, each.id, outcome, seen=each.outcome)

        each = self._current
        kind, verb = ("conclusion", _("Concludi")) if each.open else ("outcome", _("Salva"))
        note = _("I conteggi non scendono mai sotto quelli dell'elenco delle persone.")
        editor = self.panels.editor(kind, verb, fields, note)
        values = {key: str(getattr(each.outcome, key) or "") for key in ("text", *_COUNTS)}
        editor.begin(each.id, self.heading.text(), values, plan)

    def _hand(self) -> None:
        number = self._current.number
        self.shell.go(Key.POSTS, lambda screen: screen.hand(number))

    def _locate(self) -> None:
        self.shell.go(Key.MAP, lambda screen: screen.show_intervention(self.selected))

    def _save_cap(self) -> None:
        from app.ui._alerts.outgoing import save_message

        save_message(self, self.selected)

    def _so115(self) -> None:
        each = self._current
        self.ask(
            "so115",
            _("Salva"),
            lambda: {"number": Field(_("Numero SO115"))},
            lambda values: partial(self._verbs.set_so115, each.id, values["number"]),
            values={"number": each.request.so115},
        )

    def _called_back(self) -> None:
        id = self.selected
        self.ask(
            "called-back",
            _("Registra"),
            lambda: {"note": Field(_("Che cosa risulta"))},
            lambda values: partial(self._verbs.called_back, id, values["note"]),
        )

    def _with_reason(
        self, kind: str, verb: str, work: Callable[[str, str], Done[Intervention]]
    ) -> None:
        id = self.selected
        self.ask(
            kind,
            verb,
            lambda: {"reason": Field(_("Motivo"))},
            lambda v: partial(work, id, v["reason"]),
        )

    def _stop(self, state: State, verb: str) -> None:
        def fields() -> dict[str, Input]:
            body = {"body": Field(_("A quale ente"))} if state is State.TRANSFERRED else {}
            return {**body, "reason": Field(_("Motivo"))}

        stop = partial(self._verbs.set_state, self.selected, state)
        title = _("{verb} l'intervento").format(verb=verb)
        self.ask(
            state,
            title,
            fields,
            lambda v: partial(stop, reason=v["reason"], body=v.get("body", "")),
        )

    def _erase(self) -> None:
        erase = partial(self._verbs.erase_caller, self.selected)
        erasing.ask(self, self.heading.text(), erase, [draft_key(request.EDIT, self.selected)])

    def _types(self) -> None:
        def plan(values: Values) -> Work:
            wanted = {fold(name): name for name in values["types"].splitlines() if name.strip()}

            def work() -> Done[Board]:
                for name in old:
                    if wanted.pop(fold(name), None) is None:
                        self._verbs.remove_type(name)
                for name in wanted.values():
                    self._verbs.add_type(name)
                return Done(self.desk.post.board.read())

            return work

        def fields() -> dict[str, Input]:
            area = Area(_("Tipologie, una per riga"))
            area.setMinimumHeight(400)
            return {"types": area}

        old = self.desk.board.types
        editor = self.panels.editor("types", _("Salva"), fields)
        editor.begin("", _("Tipologie"), {"types": "\n".join(old)}, plan)
