"""Whether a PDF's pages still say what was sealed.

Nothing printed on a page is trusted. The pages are drawn again from the evidence that the file
carries, once its seals and entries have been checked, and the two are compared.
"""

from collections.abc import Iterator
from contextlib import nullcontext
from datetime import date

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress, unwatched
from app.domain.times import day_label
from app.reports import _evidence, _limits, _pdfium
from app.reports._binder import Binder, TooLarge, rows_of
from app.reports._comparison import ExpectedPage, differences
from app.reports._evidence import Evidence, Sealed
from app.reports._layout1 import Plate, SheetContent
from app.reports._meter import Meter
from app.reports._pdfium import Document
from app.reports._pictures import Album, first_bearers

__all__ = ["MAX_PDF_SIZE", "PdfCheck", "SealFound", "check_pdf"]

MAX_PDF_SIZE = _limits.MAX_FILE
_MOST_PROBLEMS = 30


class SealFound(Struct, frozen=True):
    """A seal that `device` did sign. Whether that device is to be trusted is another question."""

    seal: str
    device: str
    label: str
    post: str
    seat: str
    emergency: str
    day: date
    entries: int


class PdfCheck(Struct, frozen=True):
    """`remarks` name what is on the pages but is covered by no seal."""

    problems: tuple[str, ...] = ()
    seals: tuple[SealFound, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return bool(self.seals) and not self.problems


def check_pdf(content: bytes, progress: Progress = unwatched) -> PdfCheck:
    """Whatever is wrong with the file is a problem in the result, not an exception."""
    try:
        _require_plausible(content)
        with Document(content) as document:
            return _Inspection(content, document).run(Meter(progress))
    except Refused as error:
        return PdfCheck(problems=(str(error),))


def _require_plausible(content: bytes) -> None:
    if len(content) > _limits.MAX_FILE:
        raise _beyond_limits()
    if b"%PDF-" not in content[:1024]:
        raise Refused(_("Il file non è un PDF."))
    # PDFium would quietly repair a file that was cut short.
    if b"%%EOF" not in content[-1024:]:
        raise _pdfium.damaged()


def _beyond_limits() -> Refused:
    message = _(
        "Il PDF supera i limiti di un documento di Campale: "
        "{size} MB, {pages} pagine, {evidence} MB di dati di verifica."
    )
    size, evidence = _limits.MAX_FILE // _limits.MIB, _limits.MAX_EVIDENCE // _limits.MIB
    return Refused(message.format(size=size, pages=_limits.MAX_PAGES, evidence=evidence))


class _Inspection:
    def __init__(self, content: bytes, document: Document) -> None:
        if document.encrypted:
            raise _pdfium.encrypted()
        if document.pages > _limits.MAX_PAGES or document.files > 10 * _limits.MAX_PAGES:
            raise _beyond_limits()
        self._content, self._document = content, document
        self._names = [document.file_name(index) for index in range(document.files)]
        self._files = {name: index for index, name in enumerate(self._names)}
        self._used: set[int] = set()
        self._album = Album(lambda each: self._take(_evidence.image_file(each.sha256)))
        self._binder = Binder()
        self._expected: list[ExpectedPage] = []
        self._problems: list[str] = []
        self._seals: list[SealFound] = []
        self._remarks: list[str] = []

    def run(self, meter: Meter) -> PdfCheck:
        self._redraw(meter.part(0, 0.2))
        self._find_additions()
        self._compare(meter.part(0.2, 1))
        if not self._seals and not self._problems:
            self._problems.append(_("Il PDF contiene solo bozze: nessun foglio è sigillato."))
        meter.report(1, 1)
        problems = self._problems[:_MOST_PROBLEMS]
        if more := len(self._problems) - len(problems):
            problems.append(ngettext("E {n} altro problema.", "E altri {n} problemi.", more))
        return PdfCheck(tuple(problems), tuple(self._seals), tuple(dict.fromkeys(self._remarks)))

    def _take(self, name: str, limit: int = _limits.MAX_IMAGE) -> bytes | None:
        if name not in self._files:
            return None
        self._used.add(self._files[name])
        return self._document.file(self._files[name], limit)

    def _redraw(self, meter: Meter) -> None:
        names = sorted(filter(_evidence.SHEET_FILE.fullmatch, self._files))
        if not names:
            raise Refused(
                _(
                    "Il PDF non contiene fogli sigillati. Non ne hanno gli elenchi cronologici, "
                    "i moduli in bianco, le consegne, le scansioni e i file di altri programmi."
                )
            )
        room = _limits.MAX_EVIDENCE
        for position, name in enumerate(names):
            encoded = self._take(name, room)
            if encoded is None:
                raise _beyond_limits()
            room -= len(encoded)
            share = meter.part(position / len(names), (position + 1) / len(names))
            share.report(0, 1)
            try:
                self._add(_evidence.decode(encoded), share)
            except TooLarge as error:
                raise _beyond_limits() from error
            except Refused as error:
                message = _("{position}º foglio del PDF: {cause}")
                self._problems.append(message.format(position=position + 1, cause=error))

    def _add(self, evidence: Evidence, meter: Meter) -> None:
        sheet = _evidence.content_of(evidence)
        form = sheet.form
        name = _("foglio {number} del {day}").format(number=form.number, day=day_label(form.day))
        plates = list(self._plates(evidence, sheet, name, meter))
        pages = self._binder.add(evidence, sheet, plates, meter)
        first = len(self._expected) + 1
        self._expected += [ExpectedPage(name, page.pictures) for page in pages]
        if isinstance(evidence.sheet, Sealed):
            self._seals.append(_seal_found(evidence.sheet, sheet))
            self._remarks += _unsealed_parts(name, sheet, plates)
        else:
            message = ngettext(
                "La pagina {first} è una bozza ({sheet}): nessun sigillo la copre.",
                "Le pagine da {first} a {last} sono una bozza ({sheet}): nessun sigillo le copre.",
                len(pages),
            )
            self._remarks.append(message.format(first=first, last=len(self._expected), sheet=name))

    def _plates(
        self, evidence: Evidence, sheet: SheetContent, name: str, meter: Meter
    ) -> Iterator[Plate]:
        bearers = first_bearers(rows_of(sheet))
        for appended in evidence.images:
            meter.report(0, 1)
            if appended.sha256 not in bearers:
                raise Refused(_("un'immagine non è tra gli allegati delle sue voci."))
            attachment, row, entry = bearers.pop(appended.sha256)
            image = self._album.image(attachment) if appended.state == "shown" else appended.state
            if appended.state == "shown" and isinstance(image, str):
                message = _(
                    "L'originale dell'immagine «{name}» ({sheet}) manca o è stato alterato."
                )
                self._problems.append(message.format(name=_tame(attachment.name), sheet=name))
            yield Plate(attachment, row.time, entry.function, row.struck, image)

    def _find_additions(self) -> None:
        if self._document.interactive:
            self._problems.append(_("Al PDF sono stati aggiunti moduli compilabili o script."))
        # A sheet that could not be read leaves its images unclaimed, through no fault of theirs.
        excused = bool(self._problems)
        for index, name in enumerate(self._names):
            if index not in self._used and not (excused and _evidence.IMAGE_FILE.fullmatch(name)):
                message = _("Al PDF è stato aggiunto il file «{name}».")
                self._problems.append(message.format(name=_tame(name)))

    def _compare(self, meter: Meter) -> None:
        redrawn = self._binder.finish(self._album.originals) if self._expected else None
        # An untouched file of this release is reproduced byte for byte, which settles it.
        if redrawn == self._content:
            return
        with Document(redrawn) if redrawn else nullcontext() as original:
            self._problems += differences(self._document, original, self._expected, meter)


def _seal_found(sealed: Sealed, sheet: SheetContent) -> SealFound:
    form = sheet.form
    # The label is not sealed. It is passed on only where the seal's own facts spell it.
    with_seat = f"{form.number}/{form.seat}"
    return SealFound(
        seal=sealed.seal.id,
        device=sealed.seal.log.device.hex(),
        label=_tame(with_seat) if sheet.label == with_seat else str(form.number),
        post=_tame(form.post),
        seat=_tame(form.seat),
        emergency=_tame(form.emergency),
        day=form.day,
        entries=len(sheet.entries),
    )


def _unsealed_parts(name: str, sheet: SheetContent, plates: list[Plate]) -> Iterator[str]:
    parts = []
    if sheet.vigilia:
        parts.append((_("il numero di Vigilia «{text}»"), sheet.vigilia))
    if sheet.label not in ("", str(sheet.form.number)):
        parts.append((_("l'indicazione «{text}»"), sheet.label))
    parts += [(_("l'annotazione «{text}»"), text) for text in sheet.annotations]
    for part, text in parts:
        message = _("Il sigillo del {sheet} non copre {part}.")
        yield message.format(sheet=name, part=part.format(text=_tame(text)))
    for plate in plates:
        if isinstance(plate.image, str):
            message = _("L'immagine «{name}» ({sheet}) non è riprodotta nel PDF.")
            yield message.format(name=_tame(plate.attachment.name), sheet=name)


def _tame(text: str) -> str:
    """Text from the file, as one short line that cannot pass for a line of the verdict."""
    line = "".join(each if each.isprintable() else " " for each in text[:200])
    return line + "…" if len(text) > 200 else line
