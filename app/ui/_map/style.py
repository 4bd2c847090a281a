"""The map's colours and signs. Each thing differs from the others by shape or icon too."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont

from app.domain.areas import AreaKind
from app.domain.interventions import State
from app.ui._kit.theme import NIGHT, Colours, font, look, room


class Earth(NamedTuple):
    sea: str
    abroad: str
    land: str
    coast: str
    comune: str
    province: str
    region: str
    glow: str


_DAY = Earth(
    "#cde0ee",
    "#e4e5e3",
    "#f8f7f2",
    "#8fb0c9",
    "#c9c5ba",
    "#a69fb0",
    "#7f7596",
    "#9cc2ee",
)
_NIGHT = Earth(
    "#0b1520",
    "#171d24",
    "#222b35",
    "#43617c",
    "#414e5c",
    "#68708a",
    "#8f8cb3",
    "#35629a",
)


class Style(NamedTuple):
    """The look of the moment, so that a picture drawn on another thread is all of one theme."""

    colours: Colours
    size: float
    """Signs and names grow less than other text, or they would leave no map."""
    ratio: float
    family: str

    @classmethod
    def current(cls, ratio: float) -> "Style":
        return cls(look.colours, room(100) / 100, ratio, font().family())

    @property
    def night(self) -> bool:
        return self.colours is NIGHT

    @property
    def earth(self) -> Earth:
        return _NIGHT if self.night else _DAY

    def ink(self, tone: str) -> str:
        found: str = getattr(self.colours, tone).ink
        return found

    def font(self, pixels: float, *, strong: bool = False) -> QFont:
        made = QFont(self.family)
        made.setPixelSize(round(pixels * self.size))
        made.setWeight(QFont.Weight.DemiBold if strong else QFont.Weight.Normal)
        return made


STATES = {
    State.WAITING: ("amber", "timer-sand"),
    State.ASSIGNED: ("blue", "arrow-right-bold"),
    State.ON_SCENE: ("teal", "account-hard-hat"),
    State.SUSPENDED: ("violet", "pause"),
    State.CONCLUDED: ("green", "check-bold"),
    State.TRANSFERRED: ("grey", "swap-horizontal-bold"),
    State.CANCELLED: ("grey", "close-thick"),
}


class AreaLook(NamedTuple):
    tone: str
    icon: str
    line: Qt.PenStyle = Qt.PenStyle.SolidLine
    hatch: Qt.BrushStyle = Qt.BrushStyle.NoBrush
    wash: int = 30
    """How opaque its inside is, out of 255."""


_Pen, _Brush = Qt.PenStyle, Qt.BrushStyle
AREAS = {
    AreaKind.POST: AreaLook("blue", "flag", hatch=_Brush.VerPattern),
    AreaKind.BASE_CAMP: AreaLook("green", "tent", hatch=_Brush.HorPattern),
    AreaKind.CRS: AreaLook("violet", "clipboard-check-outline", hatch=_Brush.FDiagPattern),
    AreaKind.LANDING_SITE: AreaLook("teal", "helicopter", hatch=_Brush.CrossPattern),
    AreaKind.ROAD_BLOCK: AreaLook("amber", "boom-gate", hatch=_Brush.DiagCrossPattern),
    AreaKind.RED_ZONE: AreaLook("red", "cancel", hatch=_Brush.BDiagPattern),
    AreaKind.POST_AREA: AreaLook("blue", "vector-polygon", _Pen.DashLine, wash=0),
    AreaKind.BULLETIN: AreaLook("amber", "bullhorn-outline", _Pen.DotLine, wash=14),
    AreaKind.OTHER: AreaLook("grey", "map-marker", wash=18),
}
"""The more important first."""
WIDE = (AreaKind.POST_AREA, AreaKind.BULLETIN)
"""The whole emergency may lie inside one, so a click takes them by their edge alone."""
ZONES = (*WIDE, AreaKind.RED_ZONE, AreaKind.OTHER)
"""Known by their edge and their name. The others are sites, which always have a sign."""
