"""Layout 1 never changes. If a test here fails, undo the change: never renew the files.

`issued.pdf` stands for every PDF already in an archive. `layout-1.txt` lists its lines of text
with their positions, so that a failure shows what moved.
"""

from hashlib import sha256
from pathlib import Path

from msgspec.structs import replace

from app._bundled import RESOURCES
from app.domain.sheets import Ending, Role, Signature
from app.reports._diario import sheets_pdf
from app.reports.checking import check_pdf
from tests.reports.builders import attachment, entry, sheet, specimen
from tests.reports.reading import attached, pieces

GOLDEN = Path(__file__).with_name("golden")


def specimens() -> bytes:
    (photo,) = (data for name, data in issued_files().items() if "image" in name)
    sealed = specimen(attachment("facciata.png", photo))
    lost = entry(attachments=(attachment("persa.jpg", b"persa"),))
    draft = sheet([lost], sealed=False, number=13, supplement=True, codem="", emergency="W" * 200)
    sheets = [
        replace(sealed, label="12/P1", vigilia="481", annotations=("CODEM corretto.",)),
        replace(draft, annotations=("Una nota lunga. " * 500,)),
        sheet(number=14, ending=Ending.MIDNIGHT, signatures=(Signature(Role.COMMAND, "DV Gallo"),)),
    ]
    return sheets_pdf(sheets, images=lambda file: photo if file.name == "facciata.png" else None)


def issued_files() -> dict[str, bytes]:
    return attached((GOLDEN / "issued.pdf").read_bytes())


def positions(content: bytes) -> list[str]:
    return [
        f"{number} {piece.x} {piece.y} {piece.size} {piece.text}".strip()
        for number, page in enumerate(pieces(content), 1)
        for piece in page
    ]


def test_every_line_is_where_it_has_always_been():
    assert positions(specimens()) == (GOLDEN / "layout-1.txt").read_text("utf-8").splitlines()


def test_a_pdf_issued_by_the_first_release_still_verifies_page_by_page():
    # The added line break rules out the shortcut for identical files.
    check = check_pdf((GOLDEN / "issued.pdf").read_bytes() + b"\n")
    assert check.problems == ()
    assert [(seal.label, seal.entries) for seal in check.seals] == [("12/P1", 7), ("14", 0)]


def test_the_evidence_is_written_as_it_always_was():
    assert attached(specimens()) == issued_files()


def test_the_fonts_are_the_ones_that_sheets_were_sealed_with():
    fonts = sorted((RESOURCES / "fonts" / "print").glob("DejaVuSansCondensed*.ttf"))
    assert (
        sha256(b"".join(font.read_bytes() for font in fonts)).hexdigest()[:16] == "ac4f7ef22bdecd58"
    )
