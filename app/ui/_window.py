"""The one window. It shows the first-start page, the repair page or the workplace."""

from enum import Enum, auto
from functools import partial
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QWidget

from app.domain.errors import CampaleError, StoreDamaged
from app.domain.language import _
from app.post import Post
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit import theme
from app.ui._kit.layouts import bring_into_view, column
from app.ui._notices import Action, Notices
from app.ui._repair import RepairPage, recover
from app.ui._screen import TEXT_SIZES
from app.ui._support import save_diagnostics
from app.ui._workplace import Workplace

_SETTLED_MS = 2000


class Next(Enum):
    """What follows the closing of a window."""

    QUIT = auto()
    SAME = auto()
    REAL = auto()
    EXERCISE = auto()


def share_looks(source: Path, target: Path) -> None:
    """Language, theme and text size are the laptop's, in the exercise and out of it."""
    with Post(source) as giver, Post(target) as taker:
        second = taker.settings().second_backup_folder
        taker.save_settings(replace(giver.settings(), second_backup_folder=second))


def _application() -> QApplication:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    return application


class Window(QWidget):
    closed = Signal()

    def __init__(self, post: Post, home: Path | None = None) -> None:
        """`home` is the real data folder, when `post` is the exercise kept inside it.

        Raises `CampaleError` if the store does not open and no repair could help.
        """
        super().__init__()
        self.settings = post.settings()
        self.in_exercise_folder = home is not None
        self.next = Next.QUIT
        self._home = home or post.folder.root
        self._leaving_anyway = False
        self._apply_look()
        # With every screen built a new look takes half a second: keys pressed meanwhile share one.
        self._restyling = QTimer(self, singleShot=True, interval=0)
        self._restyling.timeout.connect(self._apply_look)
        self.notices = Notices(self)
        self.desk = Desk(post, self.notices, self)
        self.workplace: Workplace | None = None
        self.page: QWidget | None = None
        self._layout = column(self.notices, gap=0)
        self.setLayout(self._layout)
        self.setMinimumSize(1000, 600)
        self.resize(1366, 768)
        try:
            self.desk.start()
        except StoreDamaged as damage:
            self._show(RepairPage(self.desk, str(damage)))
        else:
            self._follow_state()
        self.desk.state_changed.connect(self._follow_state)
        self.desk.repair_wanted.connect(partial(recover, self.desk))
        self.desk.diagnostics_wanted.connect(partial(save_diagnostics, self, self.desk))
        self.desk.drafts.failed.connect(self._drafts_failed)
        self.desk.drafts.saved.connect(partial(self.notices.remove, "drafts"))
        _application().focusChanged.connect(self._focus_moved)
        Key.LARGER.bind(self, partial(self._resize_text, 1))
        Key.SMALLER.bind(self, partial(self._resize_text, -1))
        Key.THEME.bind(self, self._switch_theme)
        Key.NOTICE.bind(self, self.notices.take_focus)

    def change_settings(self, **changes: object) -> None:
        old, self.settings = self.settings, replace(self.settings, **changes)
        try:
            self.desk.post.save_settings(self.settings)
            if self.in_exercise_folder:
                share_looks(self.desk.post.folder.root, self._home)
        except CampaleError as error:
            self.desk.report(error)
        if (old.theme, old.text_percent) != (self.settings.theme, self.settings.text_percent):
            self._restyling.start()
        if old.language != self.settings.language:
            self._leave_for(Next.SAME)

    def switch_exercise(self) -> None:
        from app.post.exercise import prepare_exercise

        title = _("Preparazione dell'esercitazione")
        if self.in_exercise_folder:
            self._leave_for(Next.REAL)
        elif not self.desk.is_doing(title):
            self.desk.job(
                title,
                lambda progress: prepare_exercise(self._home, progress=progress),
                lambda _folder: self._leave_for(Next.EXERCISE),
            )

    def closeEvent(self, event: QCloseEvent) -> None:
        try:
            self.desk.drafts.save_now()
        except CampaleError as error:
            if not self._leaving_anyway:
                message = _("Se chiudi ora, il testo non registrato andrà perso. {cause}")
                action = Action(_("Chiudi comunque"), self._leave_anyway)
                self.notices.fail(message.format(cause=error), action, "closing")
                self.next = Next.QUIT
                event.ignore()
                return
        self.hide()
        if self.workplace:
            self.workplace.stop()
        self.desk.stop()
        self.closed.emit()

    def _leave_anyway(self) -> None:
        self._leaving_anyway = True
        self.close()

    def _leave_for(self, next: Next) -> None:
        self.next = next
        self.close()

    def _follow_state(self) -> None:
        emergency = self.desk.state.emergency
        names = (emergency.name, _("ESERCITAZIONE") * emergency.exercise) if emergency else ()
        self.setWindowTitle(" – ".join(filter(None, (*names, "Campale"))).replace("[*]", "[*][*]"))
        if emergency and not self.workplace:
            self.workplace = Workplace(self)
            self.workplace.content.insertWidget(1, self.notices)
            has_joined = getattr(self.page, "has_joined", False)
            self._show(self.workplace)
            self.workplace.go(Key.DIARIO)
            if has_joined:
                self._ask_who_is_here(self.workplace)
        elif not emergency and (self.page is None or isinstance(self.page, RepairPage)):
            from app.ui._welcome import WelcomePage

            self._show(WelcomePage(self.desk, self.switch_exercise))

    def _ask_who_is_here(self, workplace: Workplace) -> None:
        def change() -> None:
            self.notices.remove("operator")
            workplace.go(Key.DIARIO, lambda screen: screen.change_operator())

        def ask() -> None:
            said = _("Le voci scritte da questo PC avranno come autore {name}.")
            action = Action(_("Cambia operatore"), change)
            self.notices.warn("operator", said.format(name=self.desk.state.operator), action)

        def ask_again() -> None:
            """The warnings that came with the logbook have covered the question by now."""
            notice = self.notices.shown.get("operator")
            if notice and notice.isHidden():
                ask()

        ask()
        QTimer.singleShot(_SETTLED_MS, self, ask_again)

    def _show(self, page: QWidget) -> None:
        if self.page:
            self.page.hide()
        self.page = page
        self._layout.addWidget(page, 1)
        page.show()
        page.lower()
        page.setFocus()
        self.setWindowTitle(self.windowTitle() or "Campale")

    def _drafts_failed(self, cause: str) -> None:
        if "drafts" not in self.notices.shown and "unrecorded" not in self.notices.shown:
            self.notices.warn("drafts", _("Bozza non salvata. {cause}").format(cause=cause))

    def _apply_look(self) -> None:
        theme.apply(_application(), self.settings.theme, self.settings.text_percent)

    def _focus_moved(self, _old: QWidget | None, new: QWidget | None) -> None:
        # Not under a finger: the field would move away before it is released.
        if QApplication.mouseButtons() == Qt.MouseButton.NoButton:
            bring_into_view(new)

    def _resize_text(self, step: int) -> None:
        wanted = self.settings.text_percent + 10 * step
        self.change_settings(text_percent=min(max(wanted, TEXT_SIZES[0]), TEXT_SIZES[-1]))

    def _switch_theme(self) -> None:
        self.change_settings(theme="day" if self.settings.theme == "night" else "night")
