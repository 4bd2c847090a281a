"""Pages as pictures."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from app.domain.errors import Refused
from app.reports._diario import sheets_pdf
from app.reports.checking import check_pdf
from app.reports.pages import page_count, render_page
from tests.reports.builders import entry, numbered, sheet


@pytest.fixture(scope="module")
def content():
    return sheets_pdf([sheet(), sheet(number=13)])


def test_a_page_is_rendered_in_grey_at_the_scale_asked_for(content):
    page = render_page(content, 1, 2)
    assert page_count(content) == 2
    assert (page.width, page.height) == (1191, 1684)
    assert page.width <= page.stride < page.width + 4
    assert len(page.pixels) == page.stride * page.height
    assert page.pixels[0] == 255 and 0 in page.pixels
    assert page != render_page(content, 0, 2)


@pytest.mark.parametrize(
    ("index", "scale", "error"),
    [(2, 1, IndexError), (-1, 1, IndexError), (0, 0, ValueError), (0, 1000, Refused)],
)
def test_an_impossible_page_or_scale_is_rejected(content, index, scale, error):
    with pytest.raises(error):
        render_page(content, index, scale)


def test_something_that_is_not_a_pdf_is_refused():
    with pytest.raises(Refused, match="danneggiato"):
        page_count(b"not a PDF")


def test_threads_print_render_and_check_side_by_side():
    def job(number):
        content = sheets_pdf([sheet([entry(chr(0x410 + number) * 9), *numbered(5)])])
        return content, render_page(content, 0, 1), check_pdf(content + b"\n").ok

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(job, range(8)))
    assert together == [job(number) for number in range(8)]
    assert all(ok for _content, _page, ok in together)
