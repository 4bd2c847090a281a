"""Campale's icon: the window's notebook, white on the service's red."""

import json
from importlib.metadata import distribution
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

SIZES = (16, 24, 32, 48, 64, 128, 256)

_RED = "#b3261e"
_DRAWN = 1024


def picture(size: int) -> Image.Image:
    fonts = Path(str(distribution("qtawesome").locate_file("qtawesome/fonts")))
    [font] = fonts.glob("materialdesignicons6-webfont-*.ttf")
    [names] = fonts.glob("materialdesignicons6-webfont-charmap-*.json")
    notebook = chr(int(json.loads(names.read_bytes())["notebook"], 16))
    image = Image.new("RGBA", (_DRAWN, _DRAWN))
    pen = ImageDraw.Draw(image)
    edge = _DRAWN // 32
    pen.rounded_rectangle((edge, edge, _DRAWN - edge, _DRAWN - edge), _DRAWN // 6, _RED)
    middle = (_DRAWN / 2, _DRAWN / 2)
    pen.text(middle, notebook, "white", ImageFont.truetype(font, _DRAWN * 3 // 4), anchor="mm")
    return image.resize((size, size), Image.Resampling.LANCZOS)


def write_ico(file: Path) -> None:
    """Every size in one file, for Windows."""
    picture(max(SIZES)).save(file, "ICO", sizes=[(size, size) for size in SIZES])


def write_theme(folder: Path) -> None:
    """Every size in its place under a freedesktop `icons` folder."""
    for size in SIZES:
        file = folder / "hicolor" / f"{size}x{size}" / "apps" / "campale.png"
        file.parent.mkdir(parents=True, exist_ok=True)
        picture(size).save(file)
