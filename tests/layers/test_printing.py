import re

import numpy
import pytest

from app.domain.areas import Area, AreaKind, Shape
from app.domain.coordinates import Point, distance
from app.domain.geometry import Bounds
from app.domain.interventions import Caller, Priority, Request
from app.domain.radio import Fix
from app.domain.squads import Card
from app.reports import pages
from app.reports._pdfium import Document
from app.reports.maps import Paper, map_printout
from tests.layers.ground import INSIDE, OUTSIDE, SQUARE, ZONE, site


def text_of(printout):
    with Document(printout.content) as document:
        assert document.pages == 1
        return " ".join(document.text(0).split())


def test_the_page_explains_what_it_shows_and_owns_up_to_the_rest(post, clock):
    assert "Roma" in text_of(map_printout(post))
    post.emergencies.open("Prova <b>", exercise=True)
    post.areas.add(ZONE)
    post.areas.add(site("base-camp", "Nord & <i>中"))
    for request in (
        Request(address="a", point=INSIDE, priority=Priority.URGENT),
        Request(address="b", point=OUTSIDE),
        Request(address="c", point=Point(4.26, 13.2)),
        Request(address="d"),
    ):
        post.interventions.take(request, Caller("Zeno Neri"))
    post.squads.check_in(Card("APS 1", radios=("101",)))
    fixes = {"101": Fix("101", clock(), Point(42.615, 13.285))}
    clock.advance(20)
    printout = map_printout(post, fixes=fixes)
    text = text_of(printout)
    wanted = (
        "ESERCITAZIONE|Prova <b>|PCA Amatrice|P1-0001|P1-0002|APS 1 (08:00)|Nord & <i>[U+4E2D]"
        "|Centro|Zona rossa|Campo base|Intervento urgente in attesa|almeno 15 minuti|42°38'00\"N"
        "|13°18'00\"E|ISTAT|Interventi fuori dalla carta: 1. Interventi senza coordinate: 1."
    )
    assert [each for each in wanted.split("|") if each not in text] == []
    assert not re.search("Zeno|Cancello|P1-0003", text)
    assert b"/Subtype /Image" not in printout.content


@pytest.mark.parametrize(
    ("paper", "bounds", "size"),
    [
        (Paper.A4, Bounds(42.6, 13.27, 42.66, 13.31), (595, 842)),
        (Paper.A3, Bounds(42.61, 13.25, 42.65, 13.34), (1191, 842)),
    ],
)
def test_a_ruler_on_the_paper_agrees_with_the_scale(post, paper, bounds, size):
    post.areas.add(Area("", AreaKind.BASE_CAMP, Shape(polygons=((SQUARE,),))))
    printout = map_printout(post, paper, bounds)
    assert tuple(map(round, pages.page_size(printout.content))) == size
    image = pages.render_page(printout.content, 0, 1)
    grey = numpy.frombuffer(image.pixels, numpy.uint8).reshape(image.height, image.stride) == 204
    across = numpy.median([count for count in grey.sum(axis=1) if count > 100])
    ratio = int(re.search(r"Scala 1:([\d.]+)", text_of(printout))[1].replace(".", ""))
    side = distance(Point(*SQUARE[0]), Point(*SQUARE[1]))
    assert across * 0.0254 / 72 * ratio == pytest.approx(side, rel=0.035)


def test_a_crowd_keeps_its_names_and_its_urgent_numbers(post, clock):
    for n, priority in enumerate((Priority.URGENT, *[Priority.ORDINARY] * 4)):
        post.interventions.take(Request(address=f"via {n}", point=INSIDE, priority=priority))
    for n in range(10, 22):
        post.squads.check_in(Card(f"APS {n}", radios=(str(n),)))
    fixes = {str(n): Fix(str(n), clock(), INSIDE) for n in range(10, 22)}
    text = text_of(map_printout(post, fixes=fixes))
    wanted = ("P1-0001 +4", *(f"APS {n} (08:00)" for n in range(10, 22)))
    assert [each for each in wanted if each not in text] == []
