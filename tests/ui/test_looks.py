"""What holds for every screen: it fits, reads well, and treats text as text."""

from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialogButtonBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QToolButton,
    QWidget,
)

from app.domain import times
from app.domain.interventions import Request
from app.domain.people import Details
from app.domain.posts import Signer
from app.domain.squads import Card, Status
from app.post import Settings
from app.ui._diario.lines import LineList
from app.ui._frame import Header
from app.ui._keys import Key
from app.ui._kit import picker, theme
from app.ui._kit.controls import Elided
from app.ui._kit.items import ItemList
from app.ui._printing.preview import Preview
from app.ui._window import Next
from app.ui._workplace import _SCREENS

CONTROLS = (QAbstractButton, QComboBox, QLineEdit, QPlainTextEdit, QAbstractItemView)


def tour(me):
    """Stops at every screen and side panel."""
    for keys in ("F2", "F3 Return", "Ctrl+R", "Esc Ctrl+K", "Esc Ctrl+O", "Esc Alt+D Ctrl+L"):
        me.press(*keys.split())
        yield keys
    for key in _SCREENS:
        me.press("F2", key.value[0])
        assert me.window.workplace.current is key
        yield key.name
        for page in list(getattr(me.window.workplace.screens[key], "tabs", ()))[1:]:
            me.press("Ctrl+Tab")
            yield f"{key.name} {page}"
    if me.window.desk.board.squads:
        panels = (
            "F4",
            "F4 A",
            "F7",
            "Ctrl+3 Ctrl+N",
            "Esc Ctrl+M",
            "Ctrl+4 Ctrl+N",
            "Ctrl+2 Esc Ctrl+U",
        )
        for keys in panels:
            me.press(*keys.split())
            yield keys


def on_show(me, kind):
    return [each for each in me.window.findChildren(kind) if each.isVisible()]


def faults(me):
    for _level in range(12):  # Qt lays out one level of nesting at a time.
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    if (me.window.width(), me.window.height()) != (1366, 768):
        yield f"the window grew to {me.window.size()}"
    for area in on_show(me, QScrollArea):
        if area.horizontalScrollBar().maximum():
            yield "a form scrolls sideways"
    for label in on_show(me, QLabel):
        if label.textFormat() != Qt.TextFormat.PlainText:
            yield f"{label.text()!r} would read markup"
        wraps = label.wordWrap()
        needed = label.heightForWidth(label.width()) if wraps else label.sizeHint().height()
        narrow = (
            not wraps and not isinstance(label, Elided) and label.width() < label.sizeHint().width()
        )
        if label.text() and (narrow or label.height() < needed):
            yield f"{label.text()!r} is cut off"
    for control in on_show(me, QWidget):
        if isinstance(control, CONTROLS) and not isinstance(control, QHeaderView):
            name = control.accessibleName()
            if not name:
                yield f"a {type(control).__name__} has no accessible name"
            if min(control.width(), control.height()) < theme.TOUCH:
                yield f"{name!r} is too small to touch: {control.size()}"
            if (
                isinstance(control, QAbstractButton)
                and control.width() < control.sizeHint().width()
            ):
                yield f"{name!r} is cut off"
            if not control.parentWidget().rect().contains(control.geometry()):
                yield f"{name!r} sticks out"


@pytest.mark.parametrize(
    "settings",
    [Settings(), Settings(theme="night", text_percent=150), Settings("en", text_percent=150)],
    ids=["day", "night-150", "english-150"],
)
def test_every_screen_fits_a_small_laptop(sit_at, exercise, settings):
    exercise.save_settings(settings)
    me = sit_at(exercise)
    assert [(stop, fault) for stop in tour(me) for fault in faults(me)] == []


def test_the_longest_names_do_not_stretch_any_screen(sit_at, post):
    name = "<b>" + "W" * 190
    post.rename(name, "WWWWWWWW")
    post.emergencies.update(name=name)
    post.emergencies.set_functions({name: name})
    post.operators.take_desk(Signer(name))
    post.squads.check_in(Card(name, comando=name))
    post.interventions.assign(post.interventions.take(Request(address=name)).value.id, name)
    post.squads.set_status(name, Status.ON_SCENE, time=post.now() - 40 * times.MINUTE)
    post.people.add(Details(name))
    me = sit_at(post)
    me.write("Una voce")
    assert [(stop, fault) for stop in tour(me) for fault in faults(me)] == []


def test_large_text_cuts_no_header_summary_or_place_under_a_taskbar(sit_at, exercise):
    me = sit_at(exercise)
    me.press("Ctrl+9")
    me.until(lambda: "in corso" in me.screen.overview.summary.text())
    me.window.change_settings(text_percent=150)
    me.window.resize(1366, 690)
    me.settle()
    header = me.window.findChild(Header)
    whole = [me.screen.overview.summary, *filter(Elided.isVisible, header.findChildren(Elided))]
    assert [each.text() for each in whole if each.width() < each.sizeHint().width()] == []
    for place in me.window.workplace.navigation.findChildren(QToolButton):
        assert place.iconSize().height() >= 16
        assert place.height() >= QToolButton.sizeHint(place).height() - 3  # Qt's spare room


def test_only_the_lists_on_show_keep_pictures_of_their_rows(sit_at, exercise):
    me = sit_at(exercise)
    for key in (Key.SQUADS, Key.INTERVENTIONS, Key.SHEETS, Key.WRITE, Key.SQUADS):
        me.press(key.value[0])
        me.window.grab()
        lists = [*me.window.findChildren(ItemList), *me.window.findChildren(LineList)]
        holding = [each for each in lists if each._painter.picture.cache_info().currsize]
        assert holding and all(each.isVisible() for each in holding)


def test_the_night_theme_dims_the_preview(me):
    me.window.change_settings(theme="night")
    me.press("Ctrl+P")
    me.until(lambda: on_show(me, Preview) and on_show(me, Preview)[0].printout)
    page = on_show(me, Preview)[0].viewport().grab().toImage()
    assert 120 < page.pixelColor(page.width() // 2, 20).lightness() < 180


def test_a_file_dialog_lists_the_usb_sticks(me, tmp_path, monkeypatch):
    stick = tmp_path / "media" / "vvf" / "CHIAVETTA"
    stick.mkdir(parents=True)
    monkeypatch.setenv("USER", "vvf")
    monkeypatch.setattr(picker, "_STICKS", [tmp_path / "media"])
    me.press("Alt+A")
    assert stick in [Path(each.toLocalFile()) for each in me.dialog.sidebarUrls()]


def luminance(colour):
    channels = QColor(colour).getRgbF()[:3]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


def contrast(one, other):
    dark, light = sorted(map(luminance, (one, other)))
    return (light + 0.05) / (dark + 0.05)


@pytest.mark.parametrize("c", [theme.DAY, theme.NIGHT], ids=["day", "night"])
def test_both_themes_meet_wcag_aa(c):
    tones = [getattr(c, name) for name in theme.TONES]
    grounds = [c.page, c.card, c.chip, *(each.ground for each in tones)]
    pairs = [(ink, ground) for ink in (c.ink, c.muted) for ground in grounds]
    pairs += [(each.ink, ground) for each in tones for ground in (each.ground, *grounds[:4])]
    pairs += [(i, g) for i in (c.frame_ink, c.frame_muted) for g in (c.frame, c.frame_chosen)]
    pairs += [(c.on_accent, c.accent), theme.ALARM, theme.CAUTION]
    assert [pair for pair in pairs if contrast(*pair) < 4.5] == []
    assert min(contrast(c.outline, c.card), contrast(c.outline, c.page)) >= 3


def test_keys_change_text_size_and_theme_without_touching_the_draft(me, post):
    me.write("Una voce")
    me.type("bozza")
    height = me.diario.list.rowHeight(0)
    me.press(*["Ctrl++"] * 6, "Ctrl+-", "Ctrl+Shift+N")
    assert (post.settings().text_percent, post.settings().theme) == (140, "night")
    assert me.diario.list.rowHeight(0) > height
    assert me.window.palette().window().color() == QColor(theme.NIGHT.page)
    me.type("!")
    assert me.draft == "bozza!"


def test_a_list_of_choices_opens_whole_the_first_time(me):
    me.press("Alt+T")
    view = me.diario.bar.fields.kind.view()
    assert view.isVisible() and view.verticalScrollBar().maximum() == 0


def test_f1_lists_every_key_and_no_key_has_two_meanings(me):
    me.press("F1")
    assert all(key.purpose in me.sees for key in Key)
    sequences = [each.toString() for key in Key for each in key.sequences]
    assert len(sequences) == len(set(sequences))


def test_qt_speaks_italian_too_and_english_is_a_setting(me, post, sit_at):
    def cancel():
        box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        return box.buttons()[0].text().replace("&", "")

    assert cancel() == "Annulla"
    me.press("Ctrl+8")
    me.tab_to("Lingua")
    me.press("Down", wait=False)
    assert me.window.next is Next.SAME
    me.close()
    me = sit_at(post)
    assert "Sheet 1" in me.sees
    assert cancel() == "Cancel"


def test_a_passing_notice_moves_nothing(me):
    before = me.diario.geometry(), me.diario.mapTo(me.window, me.diario.pos())
    me.window.notices.done("Fatto")
    me.settle()
    assert "Fatto" in me.sees
    assert (me.diario.geometry(), me.diario.mapTo(me.window, me.diario.pos())) == before


def test_lasting_notices_share_one_row_and_no_warning_hides_a_failure(me):
    notices = me.window.notices
    notices.remove("key")
    notices.fail("Disco pieno")
    me.settle()
    before = me.diario.geometry()
    for text in ("Riunione", "Orologio"):
        notices.warn(text, text)
    on_show = []
    for _turn in range(3):
        me.settle()
        on_show += [each for each in ("Disco pieno", "Riunione", "Orologio") if each in me.sees]
        assert me.diario.geometry() == before
        me.click("Altri 2 avvisi")
    assert on_show == ["Disco pieno", "Orologio", "Riunione"]
