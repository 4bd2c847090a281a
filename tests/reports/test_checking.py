"""What `check_pdf` accepts, and the alterations that it finds."""

import base64
import ctypes
import json
import random
from io import BytesIO

import pypdfium2
import pypdfium2.raw as raw
import pytest
from msgspec.structs import replace
from PIL import Image
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.pdfgen.canvas import Canvas

from app.domain.errors import Cancelled, Refused
from app.reports import _limits
from app.reports._diario import blank_pdf, chronology_pdf, sheets_pdf
from app.reports.checking import SealFound, check_pdf
from tests.reports import builders
from tests.reports.builders import HEADING, attachment, entry, listed, numbered, picture, sheet
from tests.reports.reading import (
    attached,
    edited,
    page_texts,
    retype,
    text_of,
    with_evidence,
    with_files,
)

PHOTO = attachment("foto.png", picture())
SHEET = sheet([*numbered(70), entry(attachments=(PHOTO,))])
PLACE = "foglio 12 del 12/03/2026"


@pytest.fixture(scope="module")
def content():
    """Three pages of sheet and one of images."""
    printed = sheets_pdf([SHEET], images=lambda _file: picture())
    assert len(page_texts(printed)) == 4
    return printed


def problems(content):
    check = check_pdf(content)
    assert not check.ok
    return list(check.problems)


def foreign(**options):
    output = BytesIO()
    canvas = Canvas(output, **options)
    canvas.drawString(100, 700, "Diario di sala")
    canvas.save()
    return output.getvalue()


def replace_picture(document, change):
    page = document[3]
    (image,) = page.get_objects([raw.FPDF_PAGEOBJ_IMAGE])
    output = BytesIO()
    change(Image.open(BytesIO(image.get_data()))).save(output, "JPEG", quality=80)
    image.load_jpeg(output, pages=[page], inline=True)
    page.gen_content()


def add_box(page, shade, alpha=255):
    box = raw.FPDFPageObj_CreateNewRect(186, 500, 150, 12)
    raw.FPDFPageObj_SetFillColor(box, shade, shade, shade, alpha)
    raw.FPDFPath_SetDrawMode(box, raw.FPDF_FILLMODE_WINDING, False)
    raw.FPDFPage_InsertObject(page, box)


def test_an_untouched_pdf_passes_and_names_its_seal_and_device(content):
    check = check_pdf(content)
    seal, device = SHEET.proof.seal.id, builders.LOG.device.hex()
    found = SealFound(seal, device, "12", HEADING.post, "P1", HEADING.emergency, builders.DAY, 71)
    assert check.ok
    assert (check.seals, check.remarks) == ((found,), ())


def test_a_pdf_saved_again_without_changes_passes(content):
    resaved = edited(content, lambda document: None)
    assert resaved != content and check_pdf(resaved).ok


def test_a_photo_encoded_by_another_codec_release_passes(content):
    assert check_pdf(edited(content, lambda d: replace_picture(d, lambda same: same))).ok


@pytest.mark.parametrize("sealed", [True, False])
def test_the_evidence_holds_no_entry_that_the_sheet_does_not_list(sealed):
    ours, theirs = sheet([entry("Nostra.")], sealed=sealed), sheet([entry("Altrui.")])
    ours = replace(ours, entries=ours.entries | theirs.entries)
    if sealed:
        extra = ours.proof.entries + theirs.proof.entries
        ours = replace(ours, proof=replace(ours.proof, entries=extra))
    (evidence,) = attached(sheets_pdf([ours])).values()
    assert len(json.loads(evidence)["sheet"]["entries"]) == 1
    assert b"Altrui" not in evidence


def test_edited_text_is_found_on_its_page(content):
    forged = edited(content, lambda document: retype(document[1], "0040", "Voce numero 9999."))
    assert "9999" in page_texts(forged)[1]
    assert problems(forged) == [f"Pagina 2 ({PLACE}): il testo non è quello originale."]


def test_a_white_box_with_a_picture_over_it_is_found(content):
    def cover(document):
        page, image = document[1], pypdfium2.PdfImage.new(document)
        add_box(page, 255)
        image.load_jpeg(BytesIO(picture((40, 8), "JPEG")), inline=True)
        image.set_matrix(pypdfium2.PdfMatrix().scale(40, 8).translate(190, 502))
        page.insert_obj(image)
        page.gen_content()

    forged = edited(content, cover)
    assert text_of(forged) == text_of(content)
    assert problems(forged) == [f"Pagina 2 ({PLACE}): l'aspetto non è quello originale."]


def test_a_drawing_that_does_not_show_on_screen_is_found(content):
    def hide(document):
        page = document[0]
        add_box(page, 0, alpha=0)
        page.gen_content()

    assert problems(edited(content, hide)) == [f"Pagina 1 ({PLACE}): contiene elementi nascosti."]


def test_an_annotation_is_found_even_if_it_shows_only_on_paper(content):
    def annotate(document):
        note = raw.FPDFPage_CreateAnnot(document[2], raw.FPDF_ANNOT_SQUARE)
        raw.FPDFAnnot_SetRect(note, raw.FS_RECTF(100, 500, 300, 400))
        raw.FPDFAnnot_SetFlags(note, raw.FPDF_ANNOT_FLAG_NOVIEW | raw.FPDF_ANNOT_FLAG_PRINT)
        raw.FPDFPage_CloseAnnot(note)

    expected = f"Pagina 3 ({PLACE}): sono stati aggiunti commenti o campi."
    assert problems(edited(content, annotate)) == [expected]


def test_a_form_field_is_found(content):
    output = BytesIO()
    canvas = Canvas(output)
    canvas.acroForm.textfield(value="Nessun ferito", x=186, y=500)
    canvas.showPage()
    canvas.save()
    assert "moduli compilabili" in problems(with_files(output.getvalue(), attached(content)))[0]


def test_a_cropped_page_is_found(content):
    forged = edited(content, lambda document: document[0].set_cropbox(0, 0, 480, 841.89))
    assert problems(forged) == [
        f"Pagina 1 ({PLACE}): è stata ritagliata, ruotata o ridimensionata."
    ]


@pytest.mark.parametrize("index", [0, 1, 3])
def test_a_removed_page_is_named_and_the_others_are_not_blamed(content, index):
    forged = edited(content, lambda document: document.del_page(index))
    assert problems(forged) == [f"Manca la pagina {index + 1} del documento originale ({PLACE})."]


def test_a_moved_page_is_found(content):
    forged = edited(content, lambda d: raw.FPDF_MovePages(d, (ctypes.c_int * 1)(0), 1, 2))
    assert problems(forged) == [f"Pagina 3 ({PLACE}): è fuori posto."]


@pytest.mark.parametrize("index", [0, 2, 4])
def test_an_added_page_is_found(content, index):
    forged = edited(content, lambda document: document.new_page(595, 842, index))
    assert problems(forged) == [f"Pagina {index + 1}: non appartiene ad alcun foglio verificabile."]


def test_a_flood_of_problems_is_cut_short(content):
    found = problems(edited(content, lambda d: [d.new_page(595, 842) for _ in range(100)]))
    assert len(found) == 31 and found[-1] == "E altri 70 problemi."


def test_a_swapped_picture_is_found(content):
    forged = edited(content, lambda d: replace_picture(d, lambda image: image.rotate(180)))
    assert problems(forged) == [f"Pagina 4 ({PLACE}): l'aspetto non è quello originale."]


def test_a_swapped_original_is_found(content):
    files = attached(content) | {f"campale-image-{PHOTO.sha256}": picture((400, 201))}
    first, second = problems(with_files(content, files))
    assert "«foto.png»" in first and second.startswith("Pagina 4")


def test_another_sheets_evidence_does_not_vouch_for_these_pages():
    ours, theirs = (sheets_pdf([sheet([entry(text)])]) for text in ("Due feriti.", "Illesi."))
    forged = with_files(ours, attached(theirs))
    assert problems(forged) == [f"Pagina 1 ({PLACE}): il testo non è quello originale."]


def test_an_added_file_is_found(content):
    forged = with_files(content, attached(content) | {"rettifica.txt": b"Nessun ferito."})
    assert problems(forged) == ["Al PDF è stato aggiunto il file «rettifica.txt»."]


def reword(event, old, new):
    event["body"] = base64.b64encode(base64.b64decode(event["body"]).replace(old, new)).decode()


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda e: reword(e["sheet"]["entries"][3], b"Voce", b"Nota"), "una voce è stata alterata"),
        (lambda e: reword(e["sheet"]["seal"], b"Ferraro", b"Ferrari"), "sigillo è stato alterato"),
        (lambda e: e["sheet"]["seal"].update(signature=None), "firma del sigillo non è valida"),
        (lambda e: e["sheet"]["seal"].update(signature="A" * 86 + "=="), "firma del sigillo"),
        (lambda e: e["sheet"]["entries"].pop(), "le voci non sono quelle"),
        (lambda e: e["sheet"]["entries"].append(e["sheet"]["entries"][0]), "le voci non sono"),
        (lambda e: e["images"][0].update(sha256="0" * 64), "non è tra gli allegati"),
        (lambda e: e.update(version=2), "aggiorna Campale"),
        (lambda e: e.update(sheet=7), "illeggibili"),
    ],
)
def test_altered_evidence_vouches_for_no_page(content, edit, cause):
    check = check_pdf(with_evidence(content, edit))
    assert cause in check.problems[0]
    assert [each.split(":")[0] for each in check.problems[1:]] == [
        f"Pagina {n}" for n in range(1, 5)
    ]
    assert check.seals == ()


def test_later_facts_and_drafts_pass_but_are_named_as_unsealed():
    later = replace(sheet(), label="12/P1", vigilia="481", annotations=("CODEM corretto.",))
    check = check_pdf(sheets_pdf([later, sheet(sealed=False, number=13)]))
    assert check.ok and [seal.label for seal in check.seals] == ["12/P1"]
    assert check.remarks == (
        f"Il sigillo del {PLACE} non copre il numero di Vigilia «481».",
        f"Il sigillo del {PLACE} non copre l'indicazione «12/P1».",
        f"Il sigillo del {PLACE} non copre l'annotazione «CODEM corretto.».",
        "La pagina 2 è una bozza (foglio 13 del 12/03/2026): nessun sigillo la copre.",
    )


def test_unsealed_text_cannot_pose_as_sealed():
    posing = replace(sheet(), label="99", annotations=("x\n\x1b[2JFUNZIONE COMANDO\nIllesi.",))
    content = sheets_pdf([posing])
    check = check_pdf(content)
    assert check.seals[0].label == "12"
    assert all(remark.isprintable() for remark in check.remarks)
    sealed, _, later = text_of(content).partition("non coperte dal sigillo")
    assert "FOGLIO N. 12" in sealed and "Illesi." not in sealed and "Illesi." in later


def test_a_sealed_looking_page_cannot_be_passed_off_with_a_drafts_evidence():
    genuine, made_up = sheet(), sheet([entry("Mai accaduto.")], number=13)
    files = attached(sheets_pdf([genuine, replace(made_up, proof=None)]))
    (problem,) = problems(with_files(sheets_pdf([genuine, made_up]), files))
    assert problem.startswith("Pagina 2")


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: sheets_pdf([sheet(sealed=False)]), "solo bozze"),
        (lambda: blank_pdf(HEADING, ["Comando"]), "non contiene fogli sigillati"),
        (lambda: chronology_pdf(HEADING, [listed(entry())]), "non contiene fogli sigillati"),
        (foreign, "non contiene fogli sigillati"),
        (lambda: with_files(sheets_pdf([sheet()]), {}), "non contiene fogli sigillati"),
        (lambda: b"", "non è un PDF"),
        (picture, "non è un PDF"),
        (lambda: b"%PDF-1.7\nniente\n%%EOF", "danneggiato"),
        (lambda: sheets_pdf([sheet()])[:-400], "danneggiato o incompleto"),
        (lambda: foreign(encrypt="parola"), "cifrato"),
        (lambda: foreign(encrypt=StandardEncryption("", "parola", canModify=0)), "cifrato"),
    ],
)
def test_a_file_with_nothing_to_verify_says_why(make, reason):
    (problem,) = problems(make())
    assert reason in problem


def test_random_damage_never_raises_and_never_passes_changed_text():
    original, chance = sheets_pdf([sheet(numbered(3))]), random.Random(115)
    verdicts = set()
    for _ in range(40):
        damaged = bytearray(original)
        damaged[chance.randrange(len(damaged))] ^= 1 << chance.randrange(8)
        ok = check_pdf(bytes(damaged)).ok
        assert not ok or text_of(bytes(damaged)) == text_of(original)
        verdicts.add(ok)
    assert False in verdicts


@pytest.mark.parametrize(
    "limit", ["MAX_FILE", "MAX_PAGES", "MAX_EVIDENCE", "MAX_SHEET_TEXT", "MAX_SHEET_PARAGRAPHS"]
)
def test_what_is_too_large_to_check_is_also_too_large_to_print(content, monkeypatch, limit):
    monkeypatch.setattr(_limits, limit, 2)
    (problem,) = problems(content)
    assert "supera i limiti" in problem
    with pytest.raises(Refused, match="troppo grande"):
        sheets_pdf([SHEET])


def test_a_small_file_that_would_expand_to_endless_pages_is_refused():
    draft = sheets_pdf([sheet(sealed=False)])
    endless = with_evidence(draft, lambda e: e["sheet"]["form"].update(notes="\n" * 2_000_000))
    assert "supera i limiti" in problems(endless)[0]


def test_checking_reports_progress_and_can_be_cancelled(content):
    shares = []
    check_pdf(content + b"\n", lambda done, total: shares.append(done / total))
    assert shares == sorted(shares) and shares[-1] == 1

    def cancel_midway(done, total):
        if done > total / 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        check_pdf(content + b"\n", cancel_midway)
