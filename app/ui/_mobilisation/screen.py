"""The pages of mobilisation."""

from app.domain.language import _
from app.ui._mobilisation.holdings import HoldingsPage
from app.ui._mobilisation.modules import ModulesPage
from app.ui._mobilisation.orders import Orders
from app.ui._mobilisation.plan import PlanPage
from app.ui._mobilisation.requests import RequestsPage
from app.ui._mobilisation.zones import ZonesPage
from app.ui._paged import PagedScreen
from app.ui._screen import Shell


class MobilisationScreen(PagedScreen):
    def __init__(self, shell: Shell) -> None:
        pages = {
            "plan": (_("Bottone Rosso"), PlanPage),
            "modules": (_("Prontezza"), ModulesPage),
            "zones": (_("Comandi"), ZonesPage),
            "holdings": (_("Dotazione"), HoldingsPage),
            "requests": (_("Richiesta di risorse"), RequestsPage),
            "orders": (_("Ordini"), Orders),
        }
        super().__init__(shell, pages)

    def show_modules(self, words: str) -> None:
        self.shown("modules", ModulesPage).look_for(words)

    def new_module(self, **values: str) -> None:
        self.shown("modules", ModulesPage).new(**values)
