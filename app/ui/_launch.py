"""From a data folder to a running window, and from one window to the next."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QEventLoop, QLibraryInfo, QLocale, QSize, Qt, QTimer, QTranslator
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from app import _memory
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.post import Post
from app.ui._kit import icons, theme
from app.ui._support import Bugs
from app.ui._window import Next, Window, share_looks
from app.ui._worker import presentable

_REFUSAL_SHOWN_MS = 6000
_TITLE_BAR = 32


def run(folder: Path, *, exercise: bool = False) -> int:
    """Open the window on a data folder, or on its exercise. Returns the exit status."""
    application = start_application()
    next: Next = Next.EXERCISE if exercise else Next.REAL
    while next is not Next.QUIT:
        exercise = next is Next.EXERCISE or (next is Next.SAME and exercise)
        try:
            with _exercise_in(folder) if exercise else Post(folder) as post:
                speak(application, post)
                post.claim_window()
                next = _open(post, folder if exercise else None)
        except CampaleError as error:
            _refuse(error)
            return 1
    return 0


def start_application() -> QApplication:
    application = QApplication.instance() or QApplication(["campale"])
    assert isinstance(application, QApplication)
    # While a long job runs, the window waits this long each time it needs Python's lock.
    # Windows rounds down to whole milliseconds, and with none the threads would only spin.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0005)
    _memory.keep_small()
    application.setApplicationName("Campale")
    application.setDesktopFileName("campale")  # Wayland finds the menu's icon by it.
    application.setQuitOnLastWindowClosed(False)
    application.setStyle("Fusion")
    application.setWindowIcon(icons.icon("notebook", 64, theme.ALARM.ground))
    return application


def speak(application: QApplication, post: Post) -> None:
    """Our messages, Qt's own, and the names of days, all in this seat's language."""
    post.speak()
    italian = post.settings().language == "it"
    QLocale.setDefault(QLocale("it_IT" if italian else "en_GB"))
    translator = application.findChild(QTranslator) or QTranslator(application)
    application.removeTranslator(translator)
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if italian and translator.load("qtbase_it", folder):
        application.installTranslator(translator)


def _exercise_in(folder: Path) -> Post:
    from app.post.exercise import prepare_exercise

    exercise = prepare_exercise(folder)
    share_looks(folder, exercise)
    return Post(exercise, use_keyring=False)


def _open(post: Post, home: Path | None) -> Next:
    """A bug goes to the error log, and the logbook stays usable if it opens at all."""
    bugs = Bugs()
    with bugs.watched(post.folder.root):
        try:
            window = Window(post, home)
        except Exception as error:
            if presentable(error) is error:
                raise
            message = _(
                "Un errore imprevisto impedisce di aprire la finestra. Ciò che è registrato è al "
                "sicuro. Per l'assistenza usa «campale diagnostics -o diagnostica.json»."
            )
            raise CampaleError(message) from error
        bugs.show_at(window.desk)
        return _stay(window, post)


def _stay(window: Window, post: Post) -> Next:
    loop = QEventLoop()
    window.closed.connect(loop.quit)
    with _closed_by_signals(window):
        if QApplication.platformName() == "offscreen":
            window.show()
        else:
            show_within(window, window.screen().availableSize())
        loop.exec()
        if window.workplace:
            for problem in post.care.back_up_automatically(at_once=True):
                logging.getLogger(__name__).warning(problem)
    window.deleteLater()
    return window.next


def show_within(window: QWidget, screen: QSize) -> None:
    """Windows often scales a small screen: 1366x768 at 125% leaves 1093x574 above the taskbar.

    A window that insisted on more would have its entry bar out of sight.
    """
    room = screen - QSize(0, _TITLE_BAR)
    window.setMinimumSize(window.minimumSize().boundedTo(room))
    if room.width() <= window.width() + 200 or room.height() < window.height():
        window.showMaximized()
    else:
        window.show()


@contextmanager
def _closed_by_signals(window: Window) -> Iterator[None]:
    """Ctrl+C and a shutdown save the drafts, as closing the window does."""
    handled = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(s, lambda *_a: QTimer.singleShot(0, window.close)) for s in handled]
    # Python runs a handler only when it next runs any code.
    pulse = QTimer(window, interval=300)
    pulse.timeout.connect(lambda: None)
    pulse.start()
    try:
        yield
    finally:
        for each, handler in zip(handled, before, strict=True):
            signal.signal(each, handler)


def _refuse(error: CampaleError) -> None:
    if sys.stderr:
        print(error, file=sys.stderr, flush=True)
    box = QMessageBox(QMessageBox.Icon.Warning, "Campale", "")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(str(error))
    # Forgotten behind the first window, this one would keep a process alive for days.
    if isinstance(error, Refused) or QApplication.platformName() == "offscreen":
        QTimer.singleShot(_REFUSAL_SHOWN_MS, box, box.accept)
    box.exec()
