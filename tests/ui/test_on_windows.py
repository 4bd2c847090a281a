"""A laptop that would fall asleep, a scaled screen, and the Italian keyboard."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QWidget

from app.domain.squads import Card
from app.ui._board import alarm
from app.ui._keys import Key
from app.ui._launch import show_within


def test_the_laptop_is_kept_awake_only_while_a_squad_is_out(sit_at, post, monkeypatch):
    post.squads.check_in(Card("APS 1", headcount=5))
    me, wishes = sit_at(post), []
    monkeypatch.setattr(alarm, "keep_awake", wishes.append)
    for typed, awake in (("in uscita", True), ("disponibile", False), ("sul posto", True)):
        me.write(f"/aps1 {typed}")
        me.window.workplace.alarm.check()
        assert wishes[-1] is awake
    me.close()
    assert wishes[-1] is False


def test_the_window_never_asks_for_more_than_a_scaled_screen_has(qtbot):
    def shown(width, height):
        qtbot.addWidget(window := QWidget())
        window.setMinimumSize(1000, 600)
        window.resize(1366, 768)
        show_within(window, QSize(width, height))
        return window.isMaximized(), window.minimumSize().toTuple()

    assert shown(1093, 574) == (True, (1000, 542))
    assert shown(1707, 672) == (True, (1000, 600))
    assert shown(1920, 1032) == (False, (1000, 600))


def test_no_shortcut_is_typed_with_altgr_or_taken_by_windows():
    """AltGr is Ctrl+Alt there: on the Italian keyboard it writes @, #, [, ] and €."""
    altgr = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
    taken = {"Alt+F4", "Alt+Space", "Alt+Tab", "Alt+Esc", "Ctrl+Esc", "Ctrl+Shift+0"}
    for sequence in (each for key in Key for each in key.sequences):
        assert altgr not in sequence[0].keyboardModifiers() and sequence.toString() not in taken
