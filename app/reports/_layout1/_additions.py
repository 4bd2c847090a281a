"""What is printed beside a sheet without being part of it: later annotations, and images."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from app.domain.entries import Attachment
from app.reports._layout1._cells import LABEL, SMALL, SMALL_STRONG, STRONG
from app.reports._layout1._flow import GAP, LEFT, WIDTH, Flow, Span, strip
from app.reports._marks import Page, Picture

NOTES_ROOM = 60

Unshown = Literal["missing", "damaged", "too-large"]

_NOTES_TITLE = "ANNOTAZIONI SUCCESSIVE – non coperte dal sigillo"
_DASHES = (3.0, 2.0)
_TALLEST = 640
_POINTS_PER_PIXEL = 0.75
_EXCUSES: dict[Unshown, str] = {
    "missing": "Immagine non riprodotta: il file non è sul computer che ha stampato.",
    "damaged": "Immagine non riprodotta: il file è danneggiato o in un formato non leggibile.",
    "too-large": "Immagine non riprodotta: è troppo grande per questo documento.",
}


class Reproduction(Struct, frozen=True):
    jpeg: bytes
    width: int
    height: int


class Plate(Struct, frozen=True):
    """An attached image, with the time and function of its entry."""

    attachment: Attachment
    time: str
    function: str
    struck: bool
    image: Reproduction | Unshown


def annotate(flow: Flow, facts: Sequence[str]) -> list[Page]:
    """Box `facts` under the sheet if they fit. Otherwise, return them on pages of their own."""
    if not facts:
        return []
    # No seal vouches for this text. It stays in a dashed box under its title, in one plain style
    # and without line breaks of its own, so it cannot be dressed up as a part of the sheet.
    lines = [Span("• " + fact.replace("\n", " "), SMALL) for fact in facts]
    title = strip((WIDTH,), [[Span(_NOTES_TITLE, SMALL_STRONG)]], dash=_DASHES)
    body = strip((WIDTH,), [lines], dash=_DASHES)
    if GAP + title.height + body.height <= flow.room:
        flow.gap()
        flow.add(title, body)
        return []
    apart = Flow()
    apart.open_table([title], body, [title])
    return apart.pages


def plate_pages(plates: Sequence[Plate]) -> list[Page]:
    if not plates:
        return []
    flow = Flow()
    for plate in plates:
        flow.gap()
        where = f"Allegato alla voce {'barrata ' if plate.struck else ''}con orario {plate.time}"
        caption = [
            Span(plate.attachment.name, STRONG),
            Span(f"{where} – Funzione {plate.function}", SMALL),
            Span(f"SHA-256 {plate.attachment.sha256}", LABEL),
        ]
        if isinstance(plate.image, str):
            flow.add(strip((WIDTH,), [[*caption, Span(_EXCUSES[plate.image], SMALL_STRONG)]]))
        else:
            _add_image(flow, caption, plate.image)
    return flow.pages


def _add_image(flow: Flow, caption: list[Span], image: Reproduction) -> None:
    scale = min(_POINTS_PER_PIXEL, (WIDTH - 12) / image.width, _TALLEST / image.height)
    width, height = max(1, round(image.width * scale)), max(1, round(image.height * scale))
    above, box = strip((WIDTH,), [caption]), strip((WIDTH,), [[]], at_least=height + 12)
    flow.need(above.height + box.height)
    flow.add(above)
    flow.need(box.height)
    left = LEFT + (WIDTH - width) // 2
    flow.pages[-1].pictures.append(Picture(left, flow.y + 6, width, height, image.jpeg))
    flow.add(box)
