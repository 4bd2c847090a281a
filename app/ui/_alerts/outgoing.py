"""Which interventions have gone out as CAP, and saving their next messages."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from app.domain import times, worklists
from app.domain.alerts import ADDRESSING, Addressing, AddressingSet, Issue
from app.domain.board import Board, Step
from app.domain.emergencies import Emergency
from app.domain.language import _
from app.domain.progress import Progress
from app.exchange._cap_writing import Writer, issues_by_intervention
from app.exchange.cap import export_cap
from app.ui._board import naming
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Input, Values, Work
from app.ui._keys import Key
from app.ui._kit.controls import Area, Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._notices import Action
from app.ui._screen import Shell


def save_message(screen: BoardScreen, intervention: str, *, personal: bool = False) -> None:
    def write(path: Path, progress: Progress) -> Path:
        return export_cap(screen.desk.post, path, progress, number=intervention, personal=personal)

    screen.export(f"CAP {screen.desk.board.interventions[intervention].number}", ".xml", write)


class Outgoing(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        self._kept: tuple[Board, Emergency, Writer] | None = None
        self._digests: dict[str, tuple[object, str]] = {}
        none = _("Nessun intervento. F7 prende una richiesta.")
        views = {
            "all": View(_("Tutti"), self._newest(lambda _id: True), none),
            "issued": View(_("Già usciti"), self._newest(lambda id: bool(self._issues(id)))),
            "changed": View(_("Da aggiornare"), self._newest(self._has_changed)),
        }
        super().__init__(shell, _("CAP in uscita"), _("Esporta tutti…"), views)
        self.new_button.hide()  # Nothing is added here.
        self.bind_to_selected(Key.SAVE, lambda: save_message(self, self.selected))

    def new(self) -> None:
        self._export_all(".atom")

    def edit(self) -> None:
        def fields() -> dict[str, Input]:
            return {
                "sender": Field(_("Mittente"), _("L'indirizzo di posta del posto")),
                "recipients": Area(_("Destinatari, uno per riga")),
            }

        def plan(values: Values) -> Work:
            new = Addressing(values["sender"], tuple(values["recipients"].split()))
            return partial(self.desk.post.alerts.address, new)

        kept = self.desk.board.kept(AddressingSet).get(ADDRESSING)
        old = kept.value if kept else Addressing()
        note = _("Finiscono nei messaggi, da ogni postazione. Campale non spedisce nulla da sé.")
        editor = self.panels.editor("cap-addressing", _("Salva"), fields, note)
        values = {"sender": old.sender, "recipients": "\n".join(old.recipients)}
        editor.begin("", _("Mittente e destinatari"), values, plan)

    def matching(self, board: Board, words: str) -> list[str]:
        return [each.id for each in reversed(worklists.search_interventions(board, words))]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        each, issues = board.interventions.get(key), self._issues(key)
        if each is None:
            return None
        if not issues:
            badge, tone = _("Mai uscito"), "grey"
        elif self._has_changed(key):
            badge, tone = _("Da aggiornare"), "amber"
        else:
            badge, tone = _("Aggiornato"), "green"
        title = joined(each.number, each.request.place or each.request.description)
        detail = joined(naming.state_name(each), each.request.type)
        return Item(
            key, title, detail, badge, tone, naming.when(issues[-1].sent, now) if issues else ""
        )

    def described(self, board: Board, key: str) -> str:
        emergency, issues = self.desk.emergency, self._issues(key)
        addressing = self._writer.addressing
        rows = [
            (
                _("Prossimo messaggio"),
                _("aggiornamento (Update)") if issues else _("primo (Alert)"),
            ),
            (_("Vale come"), _("esercitazione (Exercise)") if emergency.exercise else _("reale")),
            (_("Mittente"), addressing.sender),
            (_("Destinatari"), ", ".join(addressing.recipients) or _("non indicati")),
            (_("Ultimo messaggio"), times.full_label(issues[-1].sent) if issues else ""),
        ]
        said = _(
            "Escono tipologia, luogo, descrizione, orari, mezzi ed esito. Le note restano qui, e "
            "così il richiedente, se non lo chiedi. Il file va poi consegnato all'altra sala."
        )
        return paragraphs(dict(rows), said)

    def history(self, key: str) -> list[Step]:
        issues = issues_by_intervention(self.desk.board).get(key, [])
        personal = _("con il richiedente")
        return [
            Step(each.sent, each.sender, joined(each.identifier, personal * each.personal))
            for each in issues
        ]

    def summarised(self, board: Board) -> str:
        said = _("{issued} su {all} già usciti")
        count = len(board.interventions)
        return said.format(issued=len(self._writer.issues), all=count) if count else ""

    def actions_for(self, key: str) -> list[Action]:
        caller = self.desk.board.interventions[key].caller
        personal = partial(save_message, self, key, personal=True)
        return [
            Action(_("Salva il messaggio…"), partial(save_message, self, key)),
            *[Action(_("Salva con il richiedente…"), personal)] * bool(caller.name or caller.phone),
            Action(_("Esporta tutti…"), self.new),
            Action(_("Mittente e destinatari"), self.edit),
        ]

    def other_actions(self) -> list[Action]:
        return [
            Action(_("Esporta tutti in un feed Atom…"), self.new),
            Action(_("Esporta tutti in un archivio ZIP…"), partial(self._export_all, ".zip")),
            Action(_("Mittente e destinatari…"), self.edit),
        ]

    @property
    def _writer(self) -> Writer:
        board, emergency = self.desk.board, self.desk.emergency
        if self._kept is None or self._kept[0] is not board or self._kept[1] != emergency:
            self._kept = board, emergency, Writer(board, emergency)
        return self._kept[2]

    def _issues(self, id: str) -> list[Issue]:
        return self._writer.issues.get(id, [])

    def _has_changed(self, id: str) -> bool:
        board, issues = self.desk.board, self._issues(id)
        if not issues:
            return False
        each = board.interventions[id]
        cards = [board.squads[a.squad].card for a in each.assignments if a.squad in board.squads]
        # Writing every message again at each tick of the clock would hold the window up.
        facts = (each, cards, self.desk.emergency.post_name, self._writer.addressing)
        if id not in self._digests or self._digests[id][0] != facts:
            self._digests[id] = facts, self._writer.digest(each)
        return issues[-1].digest != self._digests[id][1]

    def _newest(self, wanted: Callable[[str], bool]) -> Callable[[Board, int], list[str]]:
        return lambda board, _now: [id for id in list(board.interventions)[::-1] if wanted(id)]

    def _export_all(self, suffix: str) -> None:
        self.export("CAP", suffix, partial(export_cap, self.desk.post))
