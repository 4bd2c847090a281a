"""Compares a PDF's pages with those drawn again from its evidence."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from hashlib import sha256

from msgspec import Struct
from PIL import Image, ImageChops

from app.domain.language import _
from app.reports._marks import Picture
from app.reports._meter import Meter
from app.reports._pdfium import Document, PageImage

_SCALE = 1.5
# Two releases of a JPEG codec differ by a few shades. Outside photographs nothing may differ.
_PHOTO_TOLERANCE = 12


class ExpectedPage(Struct, frozen=True):
    """`place` names the page to the operator."""

    place: str
    pictures: Sequence[Picture]


def differences(
    found: Document, redrawn: Document | None, expected: Sequence[ExpectedPage], meter: Meter
) -> Iterator[str]:
    """One problem for each page that is changed, moved, added or missing."""
    have = _texts(found, meter.part(0, 0.1))
    want = _texts(redrawn, meter.part(0.1, 0.2)) if redrawn else []
    partner, moved = _pair(have, want)
    for index in range(found.pages):
        meter.part(0.2, 1).report(index, found.pages)
        twin = partner.get(index)
        if twin is None or redrawn is None:
            message = _("Pagina {page}: non appartiene ad alcun foglio verificabile.")
            yield message.format(page=index + 1)
            continue
        if index in moved:
            fault: str | None = _("è fuori posto")
        elif have[index] != want[twin]:
            fault = _("il testo non è quello originale")
        else:
            fault = _visual_fault(found, index, redrawn, twin, expected[twin].pictures)
        if fault:
            message = _("Pagina {page} ({place}): {fault}.")
            yield message.format(page=index + 1, place=expected[twin].place, fault=fault)
    for twin in sorted(set(range(len(want))) - set(partner.values())):
        message = _("Manca la pagina {page} del documento originale ({place}).")
        yield message.format(page=twin + 1, place=expected[twin].place)


def _texts(document: Document, meter: Meter) -> list[bytes]:
    digests = []
    for index in range(document.pages):
        meter.report(index, document.pages)
        digests.append(sha256(document.text(index).encode(errors="replace")).digest())
    return digests


def _pair(have: list[bytes], want: list[bytes]) -> tuple[dict[int, int], set[int]]:
    """Which expected page each page stands for, and which pages are out of order.

    Pairing by content keeps one missing page from putting all the later ones in the wrong.
    """
    partner: dict[int, int] = {}
    gaps = []
    for tag, start, end, twin_start, twin_end in SequenceMatcher(None, have, want).get_opcodes():
        pages, twins = range(start, end), range(twin_start, twin_end)
        if tag == "equal":
            partner.update(zip(pages, twins, strict=True))
        else:
            gaps.append((pages, twins))
    unclaimed = {want[twin]: twin for _pages, twins in gaps for twin in twins}
    moved = set()
    for index in (index for pages, _twins in gaps for index in pages):
        if have[index] in unclaimed:
            partner[index] = unclaimed.pop(have[index])
            moved.add(index)
    claimed = set(partner.values())
    for pages, twins in gaps:
        changed = [index for index in pages if index not in partner]
        partner.update(zip(changed, (twin for twin in twins if twin not in claimed), strict=False))
    return partner, moved


def _visual_fault(
    found: Document, index: int, redrawn: Document, twin: int, pictures: Sequence[Picture]
) -> str | None:
    makeup, original = found.makeup(index), redrawn.makeup(twin)
    if makeup.annotations:
        return _("sono stati aggiunti commenti o campi")
    if makeup.size != original.size:
        return _("è stata ritagliata, ruotata o ridimensionata")
    if not _alike(found.render(index, _SCALE), redrawn.render(twin, _SCALE), pictures):
        return _("l'aspetto non è quello originale")
    # A layer can be hidden on the screen and still come out of the printer.
    return _("contiene elementi nascosti") if makeup != original else None


def _alike(one: PageImage, other: PageImage, pictures: Sequence[Picture]) -> bool:
    if one == other:
        return True
    if (one.width, one.height) != (other.width, other.height):
        return False
    difference = ImageChops.difference(_image(one), _image(other))
    for picture in pictures:
        left, top = int(picture.x * _SCALE) - 1, int(picture.y * _SCALE) - 1
        right, bottom = (picture.x + picture.width) * _SCALE, (picture.y + picture.height) * _SCALE
        box = (left, top, int(right) + 3, int(bottom) + 3)
        excess = difference.crop(box).point(lambda shades: max(0, shades - _PHOTO_TOLERANCE))
        difference.paste(excess, box)
    return difference.getbbox() is None


def _image(page: PageImage) -> Image.Image:
    return Image.frombytes("L", (page.width, page.height), page.pixels, "raw", "L", page.stride)
