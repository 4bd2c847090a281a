"""The chronological list, blank forms and the handover page."""

import re
from datetime import date
from itertools import pairwise

import pytest
from msgspec.structs import replace

from app.domain.errors import Cancelled
from app.domain.functions import STANDARD
from app.domain.times import DAY
from app.reports._diario import blank_pdf, chronology_pdf, handover_pdf
from tests.reports.builders import HEADING, MORNING, attachment, entry, listed, numbered, picture
from tests.reports.reading import page_texts, picture_boxes, rendered, text_of

EXERCISE = replace(HEADING, exercise=True)
TOMORROW = entry("Domani.", time=MORNING + DAY, day=date(2026, 3, 13), function="Logistica")


def handover(sections=(), notes=""):
    people = {"outgoing": "CR Bellandi", "incoming": "VE De Santis"}
    return handover_pdf(
        EXERCISE, sheet="12", when="12/03/2026 20:00", sections=sections, notes=notes, **people
    )


def test_the_chronology_is_in_time_order_with_a_divider_for_each_day():
    text = text_of(
        chronology_pdf(HEADING, [listed(TOMORROW, sealed=False), listed(entry("Oggi."))])
    )
    assert re.search(
        r"Giovedì 12/03/2026 Orario Foglio Funzione .* 08:00 12 Operativa radio Oggi\. .*"
        r"Venerdì 13/03/2026 .* 08:00 13 BOZZA Logistica radio Domani\.",
        text,
    )
    assert "PERIODO 12/03/2026 – 13/03/2026 VOCI 2, di cui 1 in bozza" in text


def test_every_page_of_a_chronology_has_its_day_number_and_exercise_mark():
    pages = page_texts(chronology_pdf(EXERCISE, [listed(each) for each in numbered(120)]))
    assert len(pages) > 2
    for number, page in enumerate(pages, 1):
        assert f"Pagina {number} di {len(pages)}" in page
        assert "Giovedì 12/03/2026" in page and "ESERCITAZIONE" in page and "BOZZA" not in page
    assert re.findall(r"numero (\d+)", " ".join(pages)) == [f"{n:04}" for n in range(120)]


def test_an_empty_chronology_says_so():
    assert "Nessuna voce." in text_of(chronology_pdf(HEADING, []))


def test_a_chronology_can_have_its_images_appended():
    entries = [listed(entry(attachments=(attachment("foto.png", picture()),)))]
    content = chronology_pdf(HEADING, entries, images=lambda _file: picture())
    assert "foto.png Allegato alla voce con orario 12/03/2026 08:00" in page_texts(content)[1]
    assert len(picture_boxes(content, 1)) == 1


def test_a_chronology_can_be_cancelled():
    def cancel(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        chronology_pdf(HEADING, [listed(entry())], progress=cancel)


@pytest.mark.parametrize("count", range(9))
def test_a_blank_form_has_each_function_a_spare_table_and_the_closing_block(count):
    functions = [*STANDARD, "COEM", "Sanità", "STCS"][:count]
    pages = page_texts(blank_pdf(None, functions))
    text = " ".join(pages)
    assert re.findall(r"FUNZIONE (\w+) – Responsabile", text) == [f.upper() for f in functions]
    assert re.search(r"Funzione \.+ – Responsabile", text)
    assert all("Descrizione/Indicazione" in page for page in pages)
    assert "REGISTRATO SUL REGISTRO INTERNO DI VIGILIA" in pages[-1]
    assert "☒" not in text and "BOZZA" not in text


def test_a_blank_form_has_rows_a_centimetre_high():
    page = rendered(blank_pdf(None, STANDARD), 0)
    rules = [y for y in range(page.height) if page.getpixel((500, y)) < 200]
    assert sum(below - above >= 28 for above, below in pairwise(rules)) >= 16


def test_a_blank_form_can_bear_the_emergencys_heading():
    pages = page_texts(blank_pdf(EXERCISE, STANDARD))
    assert "EMERGENZA Sisma Valle Inventata" in pages[0]
    assert "CODICE EMERGENZA N1SISMA120326" in pages[0]
    assert all("ESERCITAZIONE" in page for page in pages)


def test_the_handover_page_has_its_sections_notes_and_signature_lines():
    sections = [("Decisioni del turno", [listed(entry("Evacuare."))]), ("Da seguire", [])]
    (page,) = page_texts(handover(sections, "Ponte <b>chiuso</b>."))
    assert page.startswith("PASSAGGIO DI CONSEGNE ESERCITAZIONE")
    assert "DATA E ORA 12/03/2026 20:00 FOGLIO N. 12" in page
    assert re.search(r"Decisioni del turno .* 12/03/2026 08:00 12 Operativa radio Evacuare\.", page)
    assert "Da seguire Nessuna voce. Note Ponte <b>chiuso</b>." in page
    assert "USCENTE CR Bellandi Firma RESPONSABILE DI SALA SUBENTRANTE VE De Santis Firma" in page


def test_a_long_handover_runs_over_several_pages_and_loses_nothing():
    pages = page_texts(handover([("Decisioni", [listed(e) for e in numbered(60)])], "ω" * 20_000))
    text = " ".join(pages)
    assert (text.count("Voce numero"), text.count("ω")) == (60, 20_000)
    assert "Decisioni (segue)" in pages[1] and "SUBENTRANTE" in pages[-1]
