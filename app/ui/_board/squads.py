"""The squads: check-in, status, presence, roll call and relief."""

from functools import partial
from pathlib import Path

from app.domain.board import Board, Done, RollCall, Step
from app.domain.forces import PHASES, due_for_relief, relief
from app.domain.language import _, ngettext
from app.domain.overview import unheard
from app.domain.progress import Progress
from app.domain.radio import locate
from app.domain.squad_names import matching_squads
from app.domain.squads import PRESENCE_NAMES, Presence, Squad
from app.domain.text import fold
from app.domain.watch import unanswered
from app.ui._board import naming, squad_card
from app.ui._board.column import by_attention
from app.ui._board.pad import Pad
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Input, Values, Work, time_field
from app.ui._keys import Key
from app.ui._kit.controls import Choice, Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined
from app.ui._notices import Action
from app.ui._screen import Shell


def _calling(board: Board) -> bool:
    return board.roll_call is not None and board.roll_call.closed is None


def _views() -> dict[str, View]:
    return {
        "here": View(
            _("In campo"),
            lambda board, now: by_attention(board, unheard(board, now)),
            _("Nessuna squadra. Ctrl+N registra la prima."),
        ),
        "expected": View(
            _("Attese"),
            lambda board, _now: [
                s.id for s in board.squads.values() if s.presence is Presence.EXPECTED
            ],
        ),
        "relief": View(
            _("Da avvicendare"),
            lambda board, now: [each.squad.id for each in due_for_relief(board, now)],
            _("Nessuna squadra va avvicendata nelle prossime 48 ore."),
        ),
        "silent": View(
            _("Senza risposta"),
            lambda board, _now: [each.id for each in unanswered(board)],
            _("Nessuna squadra manca all'ultimo appello."),
        ),
        "away": View(
            _("Partite"), lambda board, _now: [s.id for s in board.squads.values() if s.away]
        ),
        "all": View(_("Tutte"), lambda board, _now: list(board.squads)),
    }


class SquadsScreen(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        self.pad = Pad(shell.desk)
        super().__init__(shell, _("Squadre"), _("Squadra"), _views(), self.pad, fills_side=True)
        self.pad.recorded.connect(self._recorded)
        self.list.typed.connect(self._typed)
        self.bind_to_selected(Key.LOCATE, self._locate)

    def new(self) -> None:
        squad_card.check_in(self.panels)

    def edit(self) -> None:
        squad_card.edit(self.panels, self.desk.board.squads[self.selected])

    def print(self) -> None:
        self.print_order(_("Forze in campo"), "FORCES")

    def matching(self, board: Board, words: str) -> list[str]:
        wanted = fold(words).split()

        def holds(squad: Squad) -> bool:
            card = squad.card
            said = [card.name, card.module, card.body, card.comando, card.leader, card.base_camp]
            said += [f"{m.name} {m.rank} {m.skills}" for m in card.members]
            said += [*card.radios, card.phone, *(f"{v.kind} {v.plate}" for v in card.vehicles)]
            text = fold(" ".join(said))
            return all(word in text for word in wanted)

        found = (*matching_squads(board, words), *filter(holds, board.squads.values()))
        return list(dict.fromkeys(each.id for each in found))

    def item(self, board: Board, key: str, now: int) -> Item | None:
        if (squad := board.squads.get(key)) is None:
            return None
        item = naming.squad_item(board, squad, now)
        if self.view.key == "relief" and (due := relief(board, squad)):
            aside = _("entro {time}").format(time=naming.when(due.due, now))
            return item._replace(aside=aside, alert="amber" if due.due < now else item.alert)
        return item

    def described(self, board: Board, key: str) -> str:
        squad, form = board.squads[key], self.shell.settings.coordinates
        fix = locate(squad, self.desk.fixes)
        position = naming.position(fix, form, self.desk.post.now()) if fix else ""
        return naming.squad_text(board, squad, position)

    def history(self, key: str) -> list[Step]:
        return self.desk.post.squads.history(key)

    def summarised(self, board: Board) -> str:
        if _calling(board):
            count = len(unanswered(board))
            return ngettext("Appello: ne manca {n}", "Appello: ne mancano {n}", count)
        return joined(naming.forces_line(board), _("fase {phase}").format(phase=board.phase))

    def actions_for(self, key: str) -> list[Action]:
        self.pad.show_squad(key)
        arrive = partial(self.desk.post.squads.set_presence, key, Presence.ARRIVED)
        actions = [Action(_("Modifica"), self.edit), Action(_("Arrivo o partenza"), self._presence)]
        if self.desk.board.squads[key].card.radios:
            write = partial(self.shell.go, Key.RADIO, lambda screen: screen.write_to(key))
            actions.append(Action(_("Testo via radio"), write))
        squad = self.desk.board.squads[key]
        if not squad.away and locate(squad, self.desk.fixes):
            actions.append(Action(_("Mostra in mappa"), self._locate))
        if not squad.present:
            actions.insert(0, Action(_("È arrivata"), partial(self.run, arrive)))
        return actions

    def other_actions(self) -> list[Action]:
        calling = _calling(self.desk.board)
        return [
            Action(_("Chiudi l'appello") if calling else _("Fai l'appello"), self._roll_call),
            Action(_("Fase operativa…"), self._phase),
            Action(_("Intervallo tra i contatti…"), self._interval),
            Action(_("Stampa le forze in campo"), self.print),
            Action(
                _("Presenze e ore in Excel…"),
                partial(self.export, _("Presenze"), ".xlsx", self._hours),
            ),
            Action(_("Importa…"), partial(self.import_file, "SQUADS")),
            self.export_action(_("Esporta in Excel…"), "SQUADS", ".xlsx"),
            self.export_action(_("Esporta in CSV…"), "SQUADS", ".csv"),
        ]

    def _locate(self) -> None:
        self.shell.go(Key.MAP, lambda screen: screen.show_squad(self.selected))

    def _typed(self, key: str) -> None:
        if self.selected and self.panels.is_home:
            self.pad.press_key(key)

    def _recorded(self) -> None:
        if self.isVisible():
            if self.view.key == "silent":
                self.show_view("silent")  # A roll call goes on to the next squad.
            self.list.setFocus()

    def _roll_call(self) -> None:
        def done(result: Done[RollCall]) -> None:
            self.desk.warn_of(result)
            self.selected = ""
            self.show_view("silent")
            self.list.setFocus()

        squads = self.desk.post.squads
        self.desk.write(
            squads.close_roll_call if _calling(self.desk.board) else squads.start_roll_call, done
        )

    def _presence(self) -> None:
        def fields() -> dict[str, Input]:
            names = [(naming.capital(_(name)), each.value) for each, name in PRESENCE_NAMES.items()]
            destination = Field(_("Destinazione"), _("Se trasferita: a quale posto di comando"))
            return {
                "presence": Choice(_("Presenza"), names),
                "to": destination,
                "time": time_field(),
            }

        def plan(values: Values) -> Work:
            change = partial(
                self.desk.post.squads.set_presence, squad.id, Presence(values["presence"])
            )
            return partial(change, destination=values["to"], time=editor.time())

        squad = self.desk.board.squads[self.selected]
        editor = self.panels.editor("presence", _("Registra"), fields)
        usual = Presence.RELIEVED if squad.present else Presence.ARRIVED
        editor.begin(squad.id, squad.name, {"presence": usual}, plan)

    def _phase(self) -> None:
        def fields() -> dict[str, Input]:
            name = _("{phase}: {hours} ore, {days} giorni")
            options = [
                (name.format(phase=n, hours=p.hours, days=p.days), str(n))
                for n, p in PHASES.items()
            ]
            return {"phase": Choice(_("Fase operativa"), options)}

        note = _("La fase fissa le ore di lavoro al giorno e dopo quanti giorni si avvicenda.")
        self.panels.editor("phase", _("Salva"), fields, note).begin(
            "",
            _("Fase operativa"),
            {"phase": str(self.desk.board.phase)},
            lambda values: partial(self.desk.post.squads.set_phase, int(values["phase"])),
        )

    def _interval(self) -> None:
        note = _("Dopo questi minuti senza contatto suona l'allarme; 5 minuti prima, un avviso.")
        editor = self.panels.editor(
            "interval", _("Salva"), lambda: {"minutes": Field(_("Minuti"))}, note
        )
        editor.begin(
            "",
            _("Intervallo tra i contatti"),
            {"minutes": str(self.desk.board.interval)},
            lambda _values: partial(
                self.desk.post.squads.set_interval, editor.count("minutes") or 0
            ),
        )

    def _hours(self, path: Path, _progress: Progress) -> Path:
        from app.exchange.board import export_presence

        return export_presence(self.desk.post, path)
