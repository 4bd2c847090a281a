"""Attached images, made fit for a black and white page."""

from collections.abc import Callable, Iterable, Iterator
from hashlib import sha256
from io import BytesIO

from PIL import Image, ImageOps

from app.domain.entries import Attachment, Entry
from app.domain.errors import StorageFailed
from app.domain.sheets import Row
from app.reports import _limits
from app.reports._layout1 import Plate, Reproduction, Unshown

ImageSource = Callable[[Attachment], bytes | None]
"""An attachment's bytes, or None if they are not on this laptop."""

# HEIC cannot be decoded here, but a phone's photo deserves a note rather than silence.
_SUFFIXES = (".bmp", ".gif", ".heic", ".jfif", ".jpeg", ".jpg", ".png", ".tif", ".tiff", ".webp")
# Named one by one: for some other formats Pillow starts an external program.
_FORMATS = ("BMP", "GIF", "JPEG", "PNG", "TIFF", "WEBP")
_LONGEST_SIDE = 1600


class Album:
    """The images of one document. Each is read and converted once."""

    def __init__(self, source: ImageSource) -> None:
        self._source = source
        self._seen: dict[str, Reproduction | Unshown] = {}
        self._room = _limits.MAX_IMAGES
        self.originals: dict[str, bytes] = {}

    def image(self, attachment: Attachment) -> Reproduction | Unshown:
        if attachment.sha256 not in self._seen:
            self._seen[attachment.sha256] = self._load(attachment)
        return self._seen[attachment.sha256]

    def plates(self, rows: Iterable[tuple[Row, Entry]]) -> Iterator[Plate]:
        """A plate for each image, however many entries bear it."""
        for attachment, row, entry in first_bearers(rows).values():
            if attachment.name.lower().endswith(_SUFFIXES):
                yield Plate(
                    attachment, row.time, entry.function, row.struck, self.image(attachment)
                )

    def _load(self, attachment: Attachment) -> Reproduction | Unshown:
        limit = min(_limits.MAX_IMAGE, self._room)
        if attachment.size > limit:
            return "too-large"
        try:
            content = self._source(attachment)
        except (OSError, StorageFailed):
            return "damaged"
        if content is None:
            return "missing"
        if len(content) > limit or sha256(content).hexdigest() != attachment.sha256:
            return "damaged"
        image = _reproduce(content)
        if isinstance(image, Reproduction):
            self.originals[attachment.sha256] = content
            self._room -= len(content)
        return image


def first_bearers(rows: Iterable[tuple[Row, Entry]]) -> dict[str, tuple[Attachment, Row, Entry]]:
    """By hash. A correction repeats its original's attachments, and the one that stands wins."""
    found: dict[str, tuple[Attachment, Row, Entry]] = {}
    for row, entry in rows:
        for attachment in entry.attachments:
            earlier = found.get(attachment.sha256)
            if earlier is None or (earlier[1].struck and not row.struck):
                found[attachment.sha256] = (attachment, row, entry)
    return found


def _reproduce(content: bytes) -> Reproduction | Unshown:
    try:
        with Image.open(BytesIO(content), formats=_FORMATS) as original:
            if original.width * original.height > _limits.MAX_IMAGE_PIXELS:
                return "too-large"
            # The size is worked out here, not by Pillow, because it decides the page's layout.
            longest = max(*original.size, _LONGEST_SIDE)
            width, height = (max(1, side * _LONGEST_SIDE // longest) for side in original.size)
            original.draft("L", (width, height))
            stored = original.size
            grey = _grey(ImageOps.exif_transpose(original))
        if grey.size != stored:
            width, height = height, width
        output = BytesIO()
        grey.resize((width, height), Image.Resampling.LANCZOS).save(output, "JPEG", quality=88)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning, MemoryError):
        return "too-large"
    except Exception:
        # Pillow's decoders raise nearly anything on a damaged file.
        return "damaged"
    return Reproduction(output.getvalue(), width, height)


def _grey(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):
        # Converted directly, 16-bit samples are clipped to white rather than scaled.
        return image.convert("I").point(lambda sample: sample / 256).convert("L")
    if not image.has_transparency_data:
        return image.convert("L")
    shade, opacity = image.convert("RGBA").convert("LA").split()
    return Image.composite(shade, Image.new("L", image.size, 255), opacity)
