"""Another post's diario, to read and to print."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, QTimer

from app.domain.entries import Filter, Line
from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.neighbours import Neighbour
from app.ui._desk import Desk
from app.ui._diario.lines import Headings
from app.ui._diario.pages import Pages
from app.ui._keys import Key
from app.ui._kit.controls import Button, Elided, Field, restyle
from app.ui._kit.layouts import column, framed, row
from app.ui._kit.prose import joined
from app.ui._posts import wording
from app.ui._screen import Screen, Shell

_TYPING_PAUSE_MS = 120
_Position = tuple[int, int, str]


class _TheirPages(Pages):
    """Each entry is shown whole, since there is no panel in which to open it."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.emergency, self._whole = "", True

    def go_to_latest(self) -> None:
        super().go_to_latest()
        if self.wanted == Filter():
            self.empty = _("Di questo diario non è ancora arrivata nessuna voce.")

    def catch_up(self) -> None:
        super()._read_again()

    def _add(self, added: Sequence[Line]) -> None:
        """Those are this post's own."""

    def _read_again(self) -> None:
        """So is that news."""

    def _read(
        self, limit: int, *, before: _Position | None = None, after: _Position | None = None
    ) -> list[Line]:
        try:
            return self._desk.post.diario.lines(
                self.wanted,
                limit=limit,
                before=before,
                after=after,
                sheets=False,
                emergency=self.emergency,
            )
        except CampaleError as error:
            self._desk.report(error)
            return []


class TheirDiario(Screen):
    def __init__(
        self, shell: Shell, close: Callable[[], object], print: Callable[[Neighbour], object]
    ) -> None:
        super().__init__(shell)
        self.post: Neighbour | None = None
        self._close, self._print = close, print
        self.title, self.about = Elided("", "title"), Elided("", "muted")
        self.search = Field(_("Cerca nel diario"), f"{_('Cerca')}  {Key.SEARCH.label}")
        self.list = _TheirPages(self.desk)
        self.lay_out(
            row(
                Button(_("Torna ai posti"), close, "quiet", "arrow-left", bare=True),
                (column(self.title, self.about, gap=0), 3),
                (self.search, 1),
                Button(_("Stampa"), self.print, icon="printer"),
            ),
            (framed(Headings(self.list), self.list), 1),
        )
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._filter)
        self.search.textEdited.connect(lambda: self._pause.start())
        self.search.returnPressed.connect(self._filter)
        shell.alarm.ticked.connect(self._say_whose)
        Key.SEARCH.bind(self, lambda: self.search.setFocus(Qt.FocusReason.ShortcutFocusReason))
        Key.LIST.bind(self, self.list.setFocus)

    def begin(self, post: Neighbour) -> None:
        self.post, self.list.emergency, self.list.wanted = post, post.emergency.id, Filter()
        self.search.clear()
        self.list.go_to_latest()
        self._say_whose()

    def follow(self, post: Neighbour) -> None:
        if post != self.post:
            self.post, self.list.emergency = post, post.emergency.id
            self.list.catch_up()
            self._say_whose()

    def enter(self) -> None:
        self.list.setFocus()

    def print(self) -> None:
        if self.post:
            self._print(self.post)

    def back(self) -> None:
        if self.search.text():
            self.search.clear()
            self._filter()
        else:
            self._close()

    def _filter(self) -> None:
        self._pause.stop()
        self.list.filter(Filter(self.search.text().strip()))

    def _say_whose(self) -> None:
        if post := self.post:
            emergency, now = post.emergency, self.desk.post.now()
            title = _("Diario di {post}").format(post=emergency.post_name)
            self.title.setText(joined(_("ESERCITAZIONE") * emergency.exercise, title))
            self.about.setText(joined(_("Sola lettura"), wording.freshness(post, now)))
            restyle(self.about, "ink", "amber" * post.is_stale(now))
