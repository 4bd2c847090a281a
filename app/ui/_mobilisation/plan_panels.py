"""Bottone Rosso's side panels: choosing an event, the travel times, and validating."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from app.domain._plan_wording import underway
from app.domain.board import Done
from app.domain.channels import zone_name
from app.domain.emergencies import Emergency
from app.domain.errors import CampaleError, Refused
from app.domain.language import _, ngettext
from app.domain.mobilisation import Order, Plan, Quake
from app.domain.planner import Proposal
from app.domain.times import full_label
from app.exchange.travel import UNIT_NAMES, Unit, export_travel, import_travel
from app.post import Imported
from app.post._mobilisation import struck_post
from app.ui._desk import Desk
from app.ui._exporting import export_file
from app.ui._forms import Form, SignerBox
from app.ui._kit import picker
from app.ui._kit.controls import Button, Choice, Elided, Paragraph, Remark, shortened
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import STRETCH, captioned, column, scrolling, title_row
from app.ui._kit.prose import joined
from app.ui._mobilisation.plan_naming import totals

_Close = Callable[[], object]
_UNCHOSEN = "?"


def post_options(posts: Sequence[Emergency]) -> list[tuple[str, str]]:
    """Of `Mobilisation.posts`, whose first is this one."""
    others = [(shortened(joined(each.post_name, each.codem), 60), each.id) for each in posts[1:]]
    return [(_("Questo posto"), posts[0].id), *others]


class QuakeChooser(QFrame):
    chosen = Signal(object)

    def __init__(self, close: _Close) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._quakes: Sequence[Quake] = ()
        self.list = ItemList(_("Eventi del file"))
        heading = title_row(Elided(_("Scegli l'evento"), "heading"), close)
        self.setLayout(column(heading, (self.list, 1), margin=10))
        self.setFocusProxy(self.list)
        self.list.opened.connect(self._opened)

    def offer(self, quakes: Sequence[Quake]) -> None:
        def item(key: str) -> Item:
            each = quakes[int(key)]
            size = "" if each.magnitude is None else f"{each.scale or 'M'} {each.magnitude:.1f}"
            return Item(key, each.place or each.id, full_label(each.time), size, "blue")

        self._quakes = quakes
        self.list.show_keys([str(n) for n in range(len(quakes))], item)
        self.list.choose("0")

    def _opened(self, key: str) -> None:
        if key:
            self.chosen.emit(self._quakes[int(key)])


class TravelPanel(QFrame):
    def __init__(self, desk: Desk, close: _Close) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._desk, self._verbs = desk, desk.post.mobilisation
        self.state, self.outcome = Paragraph(), Remark()
        units = [(_(name), unit.value) for unit, name in UNIT_NAMES.items()]
        self.unit = Choice(_("I numeri senza unità sono"), [(_("da riconoscere"), ""), *units])
        load = Button(_("Importa una tabella…"), self._choose, "main")
        self._forget = Button(_("Torna alla stima"), self._remove)
        parts = (captioned(self.unit), load, Button(_("Esporta da compilare…"), self._export))
        form = column(self.state, self.outcome, *parts, self._forget, STRETCH)
        heading = title_row(Elided(_("Tempi di percorrenza"), "heading"), close)
        self.setLayout(column(heading, (scrolling(form), 1), margin=10))
        self.setFocusProxy(self.unit)
        desk.changed.connect(self._look)
        self._look()

    def _look(self) -> None:
        self._desk.reader.submit(lambda: len(self._verbs.travel()), self._show, self._desk.report)

    def _show(self, count: int) -> None:
        some = ngettext(
            "La tabella del posto ha un tempo. Gli altri, e i voli, sono stimati.",
            "La tabella del posto ha {n} tempi. Quelli che mancano, e i voli, sono stimati.",
            count,
        )
        none = _("Non c'è una tabella: i tempi sono stimati dalla distanza, traghetti compresi.")
        self.state.setText(some if count else none)
        self._forget.setEnabled(bool(count))

    def _choose(self) -> None:
        filters = [_("Tabelle (*.xlsx *.csv *.txt)")]
        picker.open_file(self, _("Tempi di percorrenza"), filters, self._import)

    def _import(self, path: Path) -> None:
        def done(imported: Imported) -> None:
            self.outcome.say(" ".join(imported.warnings[:10]), "amber")

        def failed(error: CampaleError) -> None:
            self.outcome.say(str(error), "red")

        unit = Unit(self.unit.key) if self.unit.key else None
        work = partial(import_travel, self._desk.post, path, unit)
        self._desk.job(_("Importazione"), work, done, failed)

    def _export(self) -> None:
        write = partial(export_travel, self._desk.post)
        export_file(self._desk, self, "Tempi di percorrenza.xlsx", write)

    def _remove(self) -> None:
        self.unit.setFocus()
        self._desk.write(partial(self._verbs.set_travel, {}), lambda _done: self.outcome.say(""))


class Validation(Form):
    """It holds the plan that the officer saw on opening it, and no later one."""

    validated = Signal(object)

    def __init__(self, desk: Desk, close: _Close) -> None:
        super().__init__(desk, _("Valida e stampa"), "card")
        self._plan: Plan | None = None
        self.summary, self.underway = Paragraph(), Remark()
        self.signer = SignerBox(desk, _("Chi valida"))
        self.post = Choice(_("Posto che attende i moduli"))
        note = Paragraph(_("L'ordine resta nel diario, e i moduli non sono più pronti."), "muted")
        form = column(self.summary, self.underway, self.signer, captioned(self.post), note, STRETCH)
        heading = title_row(Elided(_("Valida l'ordine"), "heading"), close)
        self.lay_out(heading, (scrolling(form), 1), self.error, self.button, margin=10)
        self.setFocusProxy(self.signer)
        self.confirm_on_enter(self.signer.name, self.signer.pin, self.signer.reason)

    def begin(self, proposal: Proposal, posts: list[Emergency]) -> None:
        plan = proposal.plan
        self.underway.say(underway(proposal), "amber")
        self._plan, struck = plan, struck_post(posts, plan.draft.province)
        self.summary.setText(f"{zone_name(plan.draft.province)}\n{totals(plan)}")
        self.signer.reset()
        asking = [(_("Scegli il posto…"), _UNCHOSEN)] * (struck is None)
        self.post.offer([*asking, *post_options(posts), (_("Da scegliere più tardi"), "")])
        self.post.choose(struck.id if struck else _UNCHOSEN)
        self.error.say("")

    def confirm(self) -> None:
        def done(order: Done[Order]) -> None:
            self.desk.warn_of(order)
            self.validated.emit(order.value)

        assert self._plan
        if self.post.key == _UNCHOSEN:
            self.post.setFocus()
            raise Refused(_("Scegli il posto che attende i moduli."))
        verb = self.desk.post.mobilisation.validate
        self.submit(partial(verb, self._plan, self.signer.signer(), self.post.key), done)
