"""The place called «Posti»: the overview or, in its stead, one post's diario."""

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QStackedLayout

from app.domain.dispatches import Dispatch
from app.domain.neighbours import Neighbour
from app.domain.sheets import Sheet
from app.ui._keys import Key
from app.ui._posts.diario import TheirDiario
from app.ui._posts.overview import Overview
from app.ui._posts.survey import Surveyor
from app.ui._screen import Screen, Shell


class PostsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.surveyor = Surveyor(self.desk, self)
        self.overview = Overview(shell, self.surveyor, self._read, self._print)
        self.diario = TheirDiario(shell, self._close_diario, self._print)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.overview)
        self._stack.addWidget(self.diario)
        self.surveyor.changed.connect(self._surveyed)

    @property
    def current(self) -> Screen:
        return self.diario if self._stack.currentWidget() is self.diario else self.overview

    def showEvent(self, event: QShowEvent) -> None:
        self.surveyor.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self.surveyor.stop()

    def enter(self) -> None:
        self.current.enter()

    def print(self) -> None:
        self.current.print()

    def back(self) -> None:
        self.current.back()

    def show_inbox(self) -> None:
        self._close_diario()
        self.overview.show_view("inbox")

    def show_dispatch(self, dispatch: Dispatch) -> None:
        self.overview.panels.go_home()
        self._close_diario()
        self.overview.show_dispatch(dispatch)

    def hand(self, number: str) -> None:
        self._close_diario()
        self.overview.show_view("posts")
        self.surveyor.when_complete(lambda: self.overview.hand(number, ""))

    def _read(self, post: Neighbour) -> None:
        self.diario.begin(post)
        self._stack.setCurrentWidget(self.diario)
        self.diario.enter()

    def _close_diario(self) -> None:
        self._stack.setCurrentWidget(self.overview)
        self.overview.enter()

    def _surveyed(self) -> None:
        if self.current is self.diario and self.diario.post:
            if post := self.surveyor.survey.posts.get(self.diario.post.emergency.id):
                self.diario.follow(post)
            else:
                self._close_diario()

    def _print(self, post: Neighbour) -> None:
        book = self.desk.post.sheets.of(post.emergency.id)

        def show(sheets: list[Sheet]) -> None:
            if self.isVisible():
                self.shell.go(Key.PRINT, lambda screen: screen.show_logbook(post.emergency, sheets))

        self.desk.reader.submit(lambda: book.all() or [book.open()], show, self.desk.report)
