"""Puts the procedures' pages together."""

from functools import partial

from app.domain.language import _
from app.ui._paged import PagedScreen
from app.ui._procedures.data import DataPage
from app.ui._procedures.library import LibraryPage
from app.ui._procedures.steps import StepsPage
from app.ui._screen import Shell
from app.ui._zone.page import ZonePage


class ProceduresScreen(PagedScreen):
    def __init__(self, shell: Shell) -> None:
        self.chosen = ""
        """The id of the run on show. Only the operator changes it."""
        super().__init__(
            shell,
            {
                "steps": (_("Passi"), partial(StepsPage, home=self)),
                "data": (_("Persone e dati"), partial(DataPage, home=self)),
                "library": (_("Testi"), partial(LibraryPage, home=self)),
                "zone": (_("Zona rossa"), ZonePage),
            },
        )

    def enter(self) -> None:
        """The red zone has a key of its own: there Ctrl+N, 1, Enter would let somebody in."""
        self.show_page("steps" if self.current == "zone" else self.current)

    def new(self) -> None:
        self.show_page("library")

    def show_run(self, id: str, step: str = "") -> None:
        self.chosen = id
        page = self.shown("steps", StepsPage)
        if step:
            page.show_step(step)
