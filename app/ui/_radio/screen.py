"""The radio's pages: messages, codes, channels and the links' set-up."""

from app.domain.language import _
from app.ui._paged import PagedScreen
from app.ui._radio.channels import ChannelsPage
from app.ui._radio.codes import CodesPage
from app.ui._radio.messages import MessagesPage
from app.ui._radio.setup import SetupPage
from app.ui._screen import Shell


class RadioScreen(PagedScreen):
    def __init__(self, shell: Shell) -> None:
        pages = {
            "messages": (_("Messaggi"), MessagesPage),
            "codes": (_("Codici"), CodesPage),
            "channels": (_("Canali"), ChannelsPage),
            "setup": (_("Collegamenti"), SetupPage),
        }
        super().__init__(shell, pages)

    def write_to(self, squad: str = "") -> None:
        self.shown("messages", MessagesPage).new(squad)

    def show_text(self, id: str) -> None:
        self.shown("messages", MessagesPage).select(id)
