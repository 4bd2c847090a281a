"""The real window of a seat, offscreen. It has the main thread, and is worked from another."""

from concurrent.futures import Future

from PySide6.QtCore import QObject, Qt, Signal

from app.ui._keys import Key
from app.ui._launch import start_application
from tests.ui.driver import Operator

_ROUND = (Key.SQUADS, Key.INTERVENTIONS, Key.SHEETS, Key.POSTS, Key.MAP, Key.SITUATION, Key.RADIO)


class OnScreen(QObject):
    _asked = Signal(object)

    def __init__(self, post):
        self._application = start_application()
        super().__init__()
        self._application.setQuitOnLastWindowClosed(False)
        post.claim_window()
        self._operator = operator = Operator(post)
        self._desk = desk = operator.window.desk
        operator.until(lambda: desk.radio.service)
        self.links, self.radio = desk.links.service, desk.radio.service
        self._asked.connect(self._answer, Qt.ConnectionType.QueuedConnection)

    def stay(self):
        self._application.exec()
        self._operator.close()

    def close(self):
        self._there(lambda: self._application.exit())

    def type_entry(self, text):
        """It counts as confirmed once the entry bar says so.

        The list need not hold it: a seat whose clock is ahead may have filled a page since.
        """
        operator = self._operator

        def write():
            self._go(Key.WRITE)
            bar = operator.diario.bar
            before = bar.last_recorded
            operator.write(text)
            operator.until(lambda: bar.last_recorded != before)
            return bar.last_recorded

        return self._there(write)

    def look_round(self):
        self._there(lambda: [self._go(key) for key in (*_ROUND, Key.WRITE)])

    def back_up(self):
        """The window's own timer counts real minutes."""

        def run():
            self._operator.window.workplace.upkeep.back_up()
            self._operator.settle()

        self._there(run)

    def shown(self):
        """The board and the diario's lines, as the window has come to hold them."""

        def read():
            self._go(Key.WRITE)
            self._operator.notice_news()
            return self._desk.board, list(self._operator.diario.list.lines)

        return self._there(read)

    def _go(self, key):
        self._operator.press(key.value[0])

    def _there(self, work):
        answer = Future()
        self._asked.emit((work, answer))
        return answer.result()

    def _answer(self, asked):
        work, answer = asked
        try:
            answer.set_result(work())
        except Exception as error:
            answer.set_exception(error)
