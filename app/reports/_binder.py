"""Binds sheets and their evidence into one PDF. Printing and checking both come through here."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count

import msgspec
from msgspec.structs import replace

from app.domain.entries import Entry
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.sheets import Row
from app.reports import _evidence, _layout1, _limits
from app.reports._evidence import AppendedImage, Evidence
from app.reports._layout1 import Plate, SheetContent
from app.reports._marks import Page
from app.reports._meter import Meter
from app.reports._writer import Writer

_Layout = Callable[[SheetContent, Sequence[Plate], Callable[[], None]], list[Page]]
_LAYOUTS: dict[int, _Layout] = {1: _layout1.lay_out}


class TooLarge(Refused):
    def __init__(self) -> None:
        message = _(
            "Il documento è troppo grande (al massimo {pages} pagine e {size} MB): "
            "va stampato in più parti, per esempio un giorno alla volta."
        )
        size = _limits.MAX_FILE // _limits.MIB
        super().__init__(message.format(pages=_limits.MAX_PAGES, size=size))


def rows_of(sheet: SheetContent) -> Iterator[tuple[Row, Entry]]:
    return ((row, sheet.entries[row.entry]) for row in sheet.form.rows())


class Binder:
    def __init__(self) -> None:
        self._writer = Writer("Diario di sala")
        self._sheets = self._pages = self._evidence_size = 0

    def add(
        self, evidence: Evidence, sheet: SheetContent, plates: Sequence[Plate], meter: Meter
    ) -> list[Page]:
        layout = _LAYOUTS.get(sheet.form.layout)
        if layout is None:
            message = _(
                "usa l'impaginazione {layout}, che questa versione non ha: aggiorna Campale."
            )
            raise Refused(message.format(layout=sheet.form.layout))
        _require_manageable(sheet)
        rows, laying_out, drawing = count(1), meter.part(0, 0.4), meter.part(0.4, 1)
        pages = layout(sheet, plates, lambda: laying_out.report(next(rows), len(sheet.entries)))
        images = tuple(
            AppendedImage(p.attachment.sha256, p.image if isinstance(p.image, str) else "shown")
            for p in plates
        )
        encoded = _evidence.encode(replace(evidence, images=images))
        self._sheets += 1
        self._pages += len(pages)
        self._evidence_size += len(encoded)
        if self._pages > _limits.MAX_PAGES or self._evidence_size > _limits.MAX_EVIDENCE:
            raise TooLarge
        self._writer.attach(_evidence.sheet_file(self._sheets), encoded, compress=True)
        for done, page in enumerate(pages, 1):
            self._writer.draw(page)
            drawing.report(done, len(pages))
        return pages

    def finish(self, originals: dict[str, bytes]) -> bytes:
        for sha256, original in originals.items():
            self._writer.attach(_evidence.image_file(sha256), original, compress=False)
        content = self._writer.finish()
        if len(content) > _limits.MAX_FILE:
            raise TooLarge
        return content


def _require_manageable(sheet: SheetContent) -> None:
    """Pages are only counted once laid out, by when a hostile file would have filled the memory."""
    text = msgspec.json.encode(sheet)
    paragraphs = text.count(b"\\n") + text.count(b'","')
    if len(text) > _limits.MAX_SHEET_TEXT or paragraphs > _limits.MAX_SHEET_PARAGRAPHS:
        raise TooLarge
