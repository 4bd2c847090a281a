"""Puts the three papers together."""

from app.domain.language import _
from app.ui._board.screen import BoardScreen
from app.ui._paged import PagedScreen
from app.ui._papers.activities import ActivitiesPage
from app.ui._papers.contacts import ContactsPage
from app.ui._papers.meetings import MeetingsPage
from app.ui._screen import Shell


class PapersScreen(PagedScreen):
    def __init__(self, shell: Shell) -> None:
        pages = {
            "meetings": (_("Agenda"), MeetingsPage),
            "activities": (_("Attività"), ActivitiesPage),
            "contacts": (_("Rubrica"), ContactsPage),
        }
        super().__init__(shell, pages)

    def show_item(self, page: str, id: str) -> None:
        shown = self.shown(page, BoardScreen)
        shown.search.clear()
        shown.select(id)
