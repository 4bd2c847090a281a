"""Images appended to a sheet."""

import re
from io import BytesIO

import pytest
from msgspec.structs import replace
from PIL import Image

from app.reports import _limits
from app.reports._diario import sheets_pdf
from app.reports.checking import check_pdf
from tests.reports.builders import attachment, entry, picture, sheet
from tests.reports.reading import attached, page_texts, picture_boxes, pieces, rendered


def with_image(content, name="foto.png"):
    file = attachment(name, content)
    return sheets_pdf([sheet([entry(attachments=(file,))])], images=lambda _file: content)


def saved(image):
    output = BytesIO()
    image.save(output, "PNG")
    return output.getvalue()


def shade(content, across, down):
    """The grey at a point of the last page's picture, given as fractions of its sides."""
    index = len(page_texts(content)) - 1
    ((left, bottom, right, top),) = picture_boxes(content, index)
    point = (left + across * (right - left), 842 - top + down * (top - bottom))
    return rendered(content, index).getpixel(tuple(map(int, point)))


@pytest.mark.parametrize("format", ["PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP"])
def test_an_image_follows_the_sheet_with_a_caption_and_verifies(format):
    original = picture(format=format)
    content = with_image(original, f"foto.{format}")
    caption = f"foto.{format} Allegato alla voce con orario 08:00 – Funzione Operativa SHA-256"
    assert caption in page_texts(content)[-1]
    assert shade(content, 0.2, 0.5) < 40 < 200 < shade(content, 0.8, 0.5)
    assert original in attached(content).values()
    assert check_pdf(content).ok


def test_images_leave_the_sheet_itself_as_it_is():
    sheets = [sheet([entry(attachments=(attachment("foto.png", picture()),))])]
    without = sheets_pdf(sheets)
    assert pieces(sheets_pdf(sheets, images=lambda _file: picture()))[:-1] == pieces(without)
    assert picture() not in attached(without).values()


def test_a_photo_taken_sideways_is_turned_upright_and_scaled_down():
    exif = Image.Exif()
    exif[0x0112] = 6
    content = with_image(picture((4000, 2000), "JPEG", exif=exif), "foto.jpg")
    ((left, bottom, right, top),) = picture_boxes(content, 1)
    assert (right - left, top - bottom) == pytest.approx((320, 640), abs=0.1)
    assert shade(content, 0.8, 0.2) < 40 < 200 < shade(content, 0.2, 0.8)
    assert b"/Height 1600" in content and b"/DeviceGray" in content


def test_transparency_prints_as_paper():
    assert shade(with_image(saved(Image.new("RGBA", (80, 80)))), 0.5, 0.5) > 250


def test_sixteen_bit_grey_keeps_its_shade():
    assert 55 < shade(with_image(saved(Image.new("I;16", (80, 80), 0x4000))), 0.5, 0.5) < 75


def test_an_image_one_pixel_high_prints():
    assert len(picture_boxes(with_image(saved(Image.new("L", (9000, 1)))), 1)) == 1


def unreadable(_file):
    raise PermissionError


PHOTO = attachment("foto.png", picture())


@pytest.mark.parametrize(
    ("file", "source", "note"),
    [
        (PHOTO, lambda _file: None, "non è sul computer"),
        (PHOTO, unreadable, "danneggiato"),
        (PHOTO, lambda _file: picture((9, 9)), "danneggiato"),
        (attachment("foto.png", picture()[:200]), lambda _file: picture()[:200], "danneggiato"),
        (attachment("foto.heic", b"ftypheic"), lambda _file: b"ftypheic", "formato non leggibile"),
        (replace(PHOTO, size=100 * 2**20), unreadable, "troppo grande"),
    ],
    ids=["missing", "unreadable", "another file", "cut short", "unknown format", "huge"],
)
def test_an_image_that_cannot_be_shown_leaves_a_note(file, source, note):
    content = sheets_pdf([sheet([entry(attachments=(file,))])], images=source)
    assert note in page_texts(content)[-1]
    check = check_pdf(content)
    assert check.ok and "non è riprodotta" in check.remarks[0]


def test_a_small_file_with_too_many_pixels_leaves_a_note():
    content = with_image(saved(Image.new("1", (9000, 9000))))
    assert "troppo grande" in page_texts(content)[-1]


def test_images_beyond_the_documents_allowance_leave_a_note(monkeypatch):
    photos = {
        attachment(f"{n}.png", picture((400 + n, 200))): picture((400 + n, 200)) for n in (1, 2)
    }
    monkeypatch.setattr(_limits, "MAX_IMAGES", len(picture()) * 3 // 2)
    content = sheets_pdf([sheet([entry(attachments=tuple(photos))])], images=photos.get)
    assert len(picture_boxes(content, 1)) == 1
    assert "troppo grande" in page_texts(content)[1]
    assert check_pdf(content).ok


def test_other_attachments_are_not_read_and_a_corrected_entrys_image_prints_once():
    asked = []
    files = (PHOTO, attachment("ordine.pdf", b"ordine"))
    corrected = sheet([entry(attachments=files)] * 2, rows={0: {"struck": True}})
    content = sheets_pdf([corrected], images=lambda file: asked.append(file) or picture())
    assert asked == [PHOTO]
    captions = re.findall(r"alla voce \D+[\d:]+", page_texts(content)[-1])
    assert captions == ["alla voce con orario 08:01"]
