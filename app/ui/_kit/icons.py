"""Material Design Icons, from the font that QtAwesome ships.

QtAwesome itself is not imported: it would load a dozen fonts before the window opens.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import msgspec
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap

_SHARPNESS = 2


def draw(painter: QPainter, name: str, box: QRect, colour: str) -> None:
    family, characters = _font()
    font = QFont(family)
    font.setPixelSize(min(box.width(), box.height()))
    painter.save()
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, chr(int(characters[name], 16)))
    painter.restore()


@cache
def icon(name: str, size: int, colour: str) -> QIcon:
    picture = QPixmap(size * _SHARPNESS, size * _SHARPNESS)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        draw(painter, name, picture.rect(), colour)
    return QIcon(picture)


@cache
def _font() -> tuple[str, dict[str, str]]:
    package = find_spec("qtawesome")
    assert package and package.origin
    folder = Path(package.origin).with_name("fonts")
    [font] = folder.glob("materialdesignicons6-webfont-*.ttf")
    [names] = folder.glob("materialdesignicons6-webfont-charmap-*.json")
    loaded = QFontDatabase.addApplicationFontFromData(font.read_bytes())
    characters = msgspec.json.decode(names.read_bytes(), type=dict[str, str])
    return QFontDatabase.applicationFontFamilies(loaded)[0], characters
