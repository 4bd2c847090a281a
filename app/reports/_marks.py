"""What a layout puts on a page, in points from the top left corner of an A4 sheet."""

from msgspec import Struct

PAGE_WIDTH = 595.28
PAGE_HEIGHT = 841.89


class Style(Struct, frozen=True):
    size: float
    leading: float
    bold: bool = False


class Text(Struct, frozen=True):
    """Consecutive lines in one style. `y` is the first baseline."""

    x: float
    y: float
    style: Style
    lines: list[str]


class Rule(Struct, frozen=True):
    x1: float
    y1: float
    x2: float
    y2: float
    weight: float
    dash: tuple[float, ...] = ()


class Picture(Struct, frozen=True):
    x: float
    y: float
    width: float
    height: float
    jpeg: bytes


class Page(Struct):
    texts: list[Text] = []
    rules: list[Rule] = []
    pictures: list[Picture] = []
