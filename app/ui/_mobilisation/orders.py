"""The mobilisation orders of this emergency: reading, printing, and telling the struck post."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from app.domain import _plan_wording as wording
from app.domain import times
from app.domain.board import Board
from app.domain.channels import zone_name
from app.domain.emergencies import Emergency
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.mobilisation import Order
from app.domain.progress import Progress
from app.domain.text import fold
from app.post._mobilisation import away_on, struck_post
from app.ui._board import naming
from app.ui._board.screen import View
from app.ui._editor import Values, Work
from app.ui._keys import Key
from app.ui._kit.controls import Check, Choice
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._mobilisation import plan_naming
from app.ui._mobilisation.plan_panels import post_options
from app.ui._mobilisation.readiness_page import ReadinessPage
from app.ui._notices import Action
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout


def print_order(shell: Shell, order: Order) -> None:
    def make(progress: Progress) -> "Printout":
        from app.reports.mobilisation import order_printout

        return order_printout(shell.desk.post, order, progress)

    shell.print_other(_title(order), make)


def _title(order: Order) -> str:
    return _("Ordine n. {number}").format(number=order.issued.number)


class Orders(ReadinessPage):
    def __init__(self, shell: Shell) -> None:
        self._orders: Mapping[str, Order] = {}
        self._posts: list[Emergency] = []
        none = _("Nessun ordine. Prepara un piano in Bottone Rosso, e validalo.")
        views = {"all": View(_("Tutti"), lambda _board, _now: list(self._orders), none)}
        super().__init__(shell, _("Ordini"), _("Nuovo piano"), views)
        self.view.hide()
        self.others.hide()
        self.desk.changed.connect(self._look)

    def enter(self) -> None:
        super().enter()
        self._look()

    def new(self) -> None:
        self.shell.go(Key.MOBILISATION, lambda screen: screen.show_page("plan"))

    def edit(self) -> None:
        order = self._orders[self.selected]

        def plan(values: Values) -> Work:
            return partial(self.desk.post.mobilisation.route, order.id, values["to"])

        def fields() -> dict[str, Choice]:
            return {"to": Choice(_("Posto che attende i moduli"))}

        note = _("Un altro posto compare qui quando il suo diario arriva su questo PC.")
        editor = self.panels.editor("order-route", _("Invia"), fields, note)
        choice, struck = (
            editor.fields["to"],
            struck_post(self._posts, order.issued.plan.draft.province),
        )
        assert isinstance(choice, Choice)
        choice.offer(post_options(self._posts))
        editor.begin(order.id, _title(order), {"to": struck.id if struck else ""}, plan)

    def print(self) -> None:
        if order := self._orders.get(self.selected):
            print_order(self.shell, order)
        else:
            super().print()

    def matching(self, board: Board, words: str) -> list[str]:
        texts = {id: f"{_title(e)} {self.described(board, id)}" for id, e in self._orders.items()}
        return [
            id for id, text in texts.items() if all(w in fold(text) for w in fold(words).split())
        ]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        if (order := self._orders.get(key)) is None:
            return None
        plan = order.issued.plan
        badge, tone = (_("Moduli attesi"), "green") if order.posts else (_("Senza posto"), "amber")
        if self.ready.modules and not self._away(key):
            badge, tone = _("Rientrati"), "grey"
        title = joined(_title(order), zone_name(plan.draft.province))
        when = naming.when(order.issued.time, now)
        return Item(key, title, plan_naming.totals(plan), badge, tone, when)

    def described(self, board: Board, key: str) -> str:
        order = self._orders[key]
        issued, plan = order.issued, order.issued.plan
        facts = {
            _("Validato da"): joined(issued.validated.name, times.full_label(issued.time)),
            _("Vittime stimate"): str(plan.draft.victims),
            _("Moduli attesi a"): ", ".join(order.posts.values()) or _("nessun posto, per ora"),
            _("Ancora fuori sede"): ngettext("{n} modulo", "{n} moduli", self._away(key)),
        }
        modules = (
            joined(
                each.name,
                zone_name(each.comando),
                wording.time_to_arrive(each),
                times.label_on(times.day_of(issued.time), each.arrival(issued.time)),
            )
            for each in plan.modules
        )
        listed = "\n".join([_("Moduli").upper(), *modules])
        return "\n\n".join([paragraphs(facts), plan_naming.described(plan), listed])

    def summarised(self, board: Board) -> str:
        return ngettext("{n} ordine", "{n} ordini", len(self._orders)) if self._orders else ""

    def actions_for(self, key: str) -> list[Action]:
        while_away = [
            Action(_("Scegli il posto colpito"), self.edit),
            Action(_("Sono rientrati tutti…"), self._ask_if_back),
        ]
        return [Action(_("Stampa"), self.print), *(while_away if self._away(key) else ())]

    def other_actions(self) -> list[Action]:
        return []

    def _away(self, key: str) -> int:
        return len(away_on(self._orders[key], self.ready))

    def _ask_if_back(self) -> None:
        def plan(values: Values) -> Work:
            if not values["sure"]:
                raise Refused(_("Spunta la casella per confermare."))
            return partial(self.desk.post.mobilisation.bring_back, key)

        key = self.selected
        self.ask(
            "order-back",
            _("Registra il rientro"),
            lambda: {"sure": Check(_("I moduli sono in sede"))},
            plan,
            _("Tornano pronti per tutti i posti. Le squadre del posto colpito non cambiano."),
        )

    def _look(self) -> None:
        def show(found: tuple[list[Order], list[Emergency]]) -> None:
            self._orders, self._posts = {each.id: each for each in reversed(found[0])}, found[1]
            self.refresh()
            if not self.selected:
                self.select(next(iter(self.list.keys), ""))

        if self.isVisible():
            verbs = self.desk.post.mobilisation
            self.desk.reader.submit(lambda: (verbs.orders(), verbs.posts()), show, self.desk.report)
