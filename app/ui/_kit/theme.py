"""Colours and sizes of the two themes."""

from functools import cache
from typing import NamedTuple

from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication

from app._bundled import RESOURCES

TOUCH = 44


class Tone(NamedTuple):
    ink: str
    ground: str


class Colours(NamedTuple):
    page: str
    card: str
    chip: str
    rule: str
    outline: str
    ink: str
    muted: str
    accent: str
    on_accent: str
    frame: str
    frame_chosen: str
    frame_ink: str
    frame_muted: str
    blue: Tone
    green: Tone
    amber: Tone
    red: Tone
    violet: Tone
    teal: Tone
    grey: Tone


DAY = Colours(
    page="#f2f4f7",
    card="#ffffff",
    chip="#eef1f5",
    rule="#d8dee5",
    outline="#7d8996",
    ink="#17202a",
    muted="#4f5b68",
    accent="#175cad",
    on_accent="#ffffff",
    frame="#1b2631",
    frame_chosen="#324354",
    frame_ink="#ffffff",
    frame_muted="#c3ccd6",
    blue=Tone("#175cad", "#e3eefb"),
    green=Tone("#1c6b39", "#e2f3e7"),
    amber=Tone("#7d4e00", "#fff2d0"),
    red=Tone("#b0231c", "#fbe7e5"),
    violet=Tone("#63399f", "#eee7f8"),
    teal=Tone("#0b6670", "#dff3f5"),
    grey=Tone("#2c3743", "#e3e7ec"),
)
NIGHT = Colours(
    page="#10161d",
    card="#19222c",
    chip="#25313e",
    rule="#2f3c4a",
    outline="#74828f",
    ink="#e4e9ee",
    muted="#a5b1bd",
    accent="#7db6f7",
    on_accent="#0b1622",
    frame="#0a0e13",
    frame_chosen="#25313e",
    frame_ink="#e4e9ee",
    frame_muted="#a5b1bd",
    blue=Tone("#93c4fa", "#1b3350"),
    green=Tone("#8bd8a4", "#17382a"),
    amber=Tone("#f4c86a", "#3d3014"),
    red=Tone("#ffa39b", "#48201f"),
    violet=Tone("#c9aef5", "#33274f"),
    teal=Tone("#7fd6df", "#12383e"),
    grey=Tone("#d5dce3", "#313e4c"),
)
TONES = ("blue", "green", "amber", "red", "violet", "teal", "grey")
# The header is dark in both themes.
ALARM = Tone("#ffffff", "#b3261e")
CAUTION = Tone("#1b1b1b", "#ffd54a")


class _Look:
    colours = DAY
    scale = 1.0


look = _Look()


def px(size: float) -> int:
    """A length that grows with the text."""
    return round(size * look.scale)


def room(size: float) -> int:
    """A length that grows less than the text does, so that 150% still fits a small screen."""
    return round(size * (1 + (look.scale - 1) * 0.4))


def tone(name: str) -> Tone:
    found: Tone = getattr(look.colours, name)
    return found


def font(size: int = 14, *, strong: bool = False) -> QFont:
    """Shared: copy it before changing it."""
    return _font(px(size), strong)


@cache
def _font(pixels: int, strong: bool) -> QFont:
    made = QFont(_family())
    made.setPixelSize(pixels)
    made.setWeight(QFont.Weight.DemiBold if strong else QFont.Weight.Normal)
    return made


def apply(application: QApplication, name: str, percent: int) -> None:
    look.colours, look.scale = (NIGHT if name == "night" else DAY), percent / 100
    # From one sheet to another, Qt restyles each widget again for every one of its ancestors.
    application.setStyleSheet("")
    application.setFont(font())
    application.setPalette(_palette(look.colours))
    application.setStyleSheet(_style_sheet(look.colours))


@cache
def _family() -> str:
    for file in sorted((RESOURCES / "fonts" / "screen").glob("*.otf")):
        QFontDatabase.addApplicationFontFromData(file.read_bytes())
    return "Inter"


def _palette(colours: Colours) -> QPalette:
    palette, role = QPalette(QColor(colours.chip), QColor(colours.page)), QPalette.ColorRole
    for roles, colour in (
        ((role.Base, role.AlternateBase, role.ToolTipBase), colours.card),
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), colours.ink),
        ((role.PlaceholderText,), colours.muted),
        ((role.Highlight, role.Link, role.Accent), colours.accent),
        ((role.HighlightedText,), colours.on_accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    return palette


def _style_sheet(c: Colours) -> str:
    inner = TOUCH - 2
    tones = "".join(
        f"""
        QFrame[tone="{name}"] {{ background: {tone(name).ground}; border-radius: 8px;
            border: 1px solid {tone(name).ink}; }}
        QLabel[ink="{name}"] {{ color: {tone(name).ink}; }}"""
        for name in TONES
    )
    return f"""
    QWidget {{ font-size: {px(14)}px; }}
    QLabel[role="title"] {{ font-size: {px(19)}px; font-weight: 600; }}
    QLabel[role="countdown"] {{ font-size: {room(36)}px; font-weight: 600; }}
    QLabel[role="heading"] {{ font-size: {px(15)}px; font-weight: 600; }}
    QLabel[role="muted"] {{ color: {c.muted}; font-size: {px(13)}px; }}
    QLabel[role="caption"] {{ color: {c.muted}; font-size: {px(12)}px; font-weight: 600; }}
    {tones}
    QFrame[role="card"] {{ background: {c.card}; border: 1px solid {c.rule}; border-radius: 8px; }}
    QFrame[role="bar"] {{ background: {c.card}; border: 2px solid {c.accent}; border-radius: 8px; }}
    QScrollArea, QWidget[role="scrolled"] {{ background: transparent; border: none; }}

    QFrame[role="frame"] {{ background: {c.frame}; }}
    QFrame[role="frame"] QLabel {{ color: {c.frame_ink}; }}
    QFrame[role="frame"] QLabel[role="muted"] {{ color: {c.frame_muted}; font-size: {px(12)}px; }}
    Header[role="frame"] QLabel[role=""] {{ font-size: {room(14)}px; }}
    Header[role="frame"] QLabel[role="title"] {{ font-size: {room(19)}px; }}
    Header[role="frame"] QLabel[role="muted"] {{ font-size: {room(12)}px; }}
    QFrame[role="frame"] QLabel[pill] {{ font-size: {room(12)}px; font-weight: 600;
        padding: 4px 10px; border-radius: 11px; background: {c.frame_chosen}; }}
    QFrame[role="frame"] QLabel[pill="alarm"] {{ color: {ALARM.ink}; background: {ALARM.ground}; }}
    QFrame[role="frame"] QLabel[pill="caution"] {{ color: {CAUTION.ink};
        background: {CAUTION.ground}; }}
    QFrame[role="mayday"] {{ background: {ALARM.ground}; border: 3px solid {ALARM.ground}; }}
    QFrame[role="mayday"][lit="true"] {{ border-color: {CAUTION.ground}; }}
    QFrame[role="mayday"] QLabel {{ color: {ALARM.ink}; }}
    QToolButton[role="place"] {{ color: {c.frame_muted}; font-size: {room(12)}px; padding: 2px 0;
        border: 2px solid transparent; border-radius: 8px; }}
    QToolButton[role="place"]:hover {{ color: {c.frame_ink}; border-color: {c.frame_chosen}; }}
    QToolButton[role="place"]:checked {{ color: {c.frame_ink}; background: {c.frame_chosen}; }}
    QToolButton[role="place"]:focus {{ border-color: {c.frame_ink}; }}

    QPushButton {{ background: {c.card}; color: {c.ink}; border: 1px solid {c.outline};
        border-radius: 6px; min-height: {inner}px; min-width: 18px; padding: 0 12px;
        font-size: {px(13)}px; font-weight: 600; outline: none; }}
    QPushButton:hover, QPushButton:checked {{ background: {c.blue.ground}; }}
    QPushButton[role="key"] {{ text-align: left; padding: 0 0 0 8px; font-size: {room(13)}px; }}
    QPushButton[role="quiet"] {{ background: transparent; border-color: transparent; }}
    QPushButton[role="quiet"]:hover, QPushButton[role="quiet"]:checked {{ background: {c.chip}; }}
    QPushButton[role="main"] {{ background: {c.accent}; color: {c.on_accent};
        border-color: {c.accent}; font-size: {px(14)}px; padding: 0 16px; }}
    QPushButton:focus {{ border: 3px solid {c.accent}; min-height: {inner - 4}px;
        padding: 0 10px; }}
    QPushButton[role="main"]:focus {{ border-color: {c.ink}; padding: 0 14px; }}
    QPushButton[role="key"]:focus {{ padding: 0 0 0 6px; }}
    QPushButton:disabled {{ color: {c.muted}; background: {c.chip}; border-color: {c.rule}; }}

    QLineEdit, QComboBox, QPlainTextEdit {{ background: {c.card}; color: {c.ink};
        border: 1px solid {c.outline}; border-radius: 6px; padding: 0 8px;
        placeholder-text-color: {c.muted}; }}
    QLineEdit, QComboBox {{ min-height: {inner}px; }}
    QPlainTextEdit {{ padding: 4px 6px; }}
    QComboBox QLineEdit {{ border: none; padding: 0; min-height: 0; background: transparent; }}
    QComboBox {{ combobox-popup: 0; }}
    QComboBox::drop-down {{ border: none; width: {room(26)}px; }}
    QComboBox::down-arrow {{ image: none; }}
    QListView[role="choices"] {{ background: {c.card}; color: {c.ink}; outline: none;
        border: 1px solid {c.outline}; }}
    QListView[role="choices"]::item {{ min-height: {TOUCH}px; padding: 0 8px; }}
    QListView[role="choices"]::item:selected {{ background: {c.accent}; color: {c.on_accent}; }}
    QLineEdit[role="chip"], QComboBox[role="chip"] {{ background: {c.chip}; border-color: {c.chip};
        font-size: {px(13)}px; font-weight: 600; }}
    QLineEdit:focus, QComboBox:focus {{ border: 2px solid {c.accent}; padding: 0 7px;
        min-height: {inner - 2}px; }}
    QPlainTextEdit:focus {{ border: 2px solid {c.accent}; padding: 3px 5px; }}
    QComboBox QLineEdit:focus {{ border: none; padding: 0; min-height: 0; }}
    QLineEdit:disabled, QComboBox:disabled {{ color: {c.muted}; background: {c.chip};
        border-color: {c.rule}; }}
    QLineEdit[wrong="true"] {{ border-color: {c.red.ink}; background: {c.red.ground}; }}
    QPlainTextEdit[role="entry"] {{ border: none; padding: 0; font-size: {px(16)}px; }}
    QPlainTextEdit[role="reading"] {{ border-color: transparent; }}
    QCheckBox {{ min-height: {TOUCH - 4}px; spacing: 8px; border: 2px solid transparent;
        border-radius: 6px; outline: none; }}
    QCheckBox:focus {{ border-color: {c.accent}; }}
    QCheckBox::indicator {{ width: {room(24)}px; height: {room(24)}px; background: transparent; }}

    QAbstractItemView[role="list"], QTextBrowser {{
        background: transparent; border: none; outline: none;
    }}
    Preview[role="list"] {{ border: 2px solid transparent; }}
    Preview[role="list"]:focus {{ border-color: {c.accent}; }}
    QMenu {{ background: {c.card}; color: {c.ink}; border: 1px solid {c.outline}; }}
    QMenu::item {{ min-height: {TOUCH}px; padding: 0 32px 0 18px; }}
    QMenu::item:selected {{ background: {c.accent}; color: {c.on_accent}; }}
    QPushButton::menu-indicator {{ image: none; width: 0; }}
    QScrollBar {{ background: transparent; }}
    QScrollBar:vertical {{ width: 14px; }}
    QScrollBar:horizontal {{ height: 14px; }}
    QScrollBar::handle {{ background: {c.outline}; border-radius: 4px; margin: 3px;
        min-height: {TOUCH}px; }}
    QScrollBar::handle:disabled {{ background: transparent; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
    QProgressBar {{ background: {c.card}; border: 1px solid {c.outline}; border-radius: 4px;
        max-height: 10px; }}
    QProgressBar::chunk {{ background: {c.accent}; border-radius: 3px; }}
    """
