"""What Scheda 9 says once it is printed."""

import re
import unicodedata
from gettext import NullTranslations

import pytest
from msgspec.structs import replace

from app.domain import language
from app.domain.entries import Kind
from app.domain.errors import Cancelled, Refused
from app.domain.log import fingerprint
from app.domain.sheets import Ending, Role, Signature
from app.reports._diario import sheets_pdf
from tests.reports.builders import LEADS, attachment, entry, numbered, sheet, specimen
from tests.reports.reading import opened, page_texts, pieces, rendered, text_of

COLUMNS = "Orario Fonte Descrizione/Indicazione Note Allegati"


def printed(*entries, **fields):
    return text_of(sheets_pdf([sheet(entries, **fields)]))


def assert_tidy(content):
    """All text is inside the margins, and no line runs into another."""
    for page in pieces(content):
        boxes = sorted((piece.box for piece in page if piece.text), key=lambda box: box[1])
        for index, (left, bottom, right, top) in enumerate(boxes):
            assert left >= 48 and right <= 564 and bottom >= 22 and top <= 815
            for other in boxes[index + 1 : index + 12]:
                assert other[1] >= top - 0.5 or other[0] >= right or other[2] <= left


def test_the_heading_has_the_official_fields():
    assert (
        "EMERGENZA Sisma Valle Inventata DIARIO DI SALA DEL GIORNO 12/03/2026 "
        "ORARIO DI INIZIO 08:00 CODICE EMERGENZA N1SISMA120326 FOGLIO N. 12 "
        "POSTO DI COMANDO PCA Borgo Finto RESPONSABILE DI SALA CR Bellandi"
    ) in printed()


def test_each_function_has_its_table_even_when_empty():
    text = printed(entry("Frana."), leads=LEADS | {"Sanità": "dott. Rossi"})
    assert f"FUNZIONE COMANDO – Responsabile DCS Ferraro {COLUMNS} Nessuna voce." in text
    assert f"FUNZIONE OPERATIVA – Responsabile IA Marchetti {COLUMNS} 08:00 radio Frana." in text
    assert "FUNZIONE AMMINISTRAZIONE – Responsabile non indicato" in text
    assert "FUNZIONE SANITÀ – Responsabile dott. Rossi" in text


def test_a_row_shows_all_that_the_entry_says():
    file = attachment("ordine.pdf", b"ordine")
    full = entry(
        "Evacuare.",
        kind=Kind.DECISION,
        addressee="COC",
        decided_by="Prefetto",
        notes="Urgente",
        follow_up=True,
        imported_by="VE Neri",
        attachments=(file,),
    )
    text = printed(full, rows={0: {"time": "11/03/2026 23:50", "remarks": ("Voce tardiva",)}})
    assert (
        "11/03/2026 23:50 radio a: COC DECISIONE Evacuare. Deciso da: Prefetto Urgente "
        "Voce tardiva ► Da seguire Autore: CS Esposito Importata da: VE Neri "
        f"ordine.pdf #{file.sha256[:8]}"
    ) in text


@pytest.mark.parametrize("struck", [False, True])
def test_only_a_struck_row_has_a_line_through_its_text(struck):
    content = sheets_pdf([sheet([entry("l          l")], rows={0: {"struck": struck}})])
    left, bottom, right, top = next(p.box for p in pieces(content)[0] if p.text.startswith("l "))
    between = (left + 5, 842 - top, right - 5, 842 - bottom)
    darkest, _ = rendered(content, 0, 3).crop([round(3 * side) for side in between]).getextrema()
    assert (darkest < 128) == struck


@pytest.mark.parametrize(
    ("ending", "reason"),
    [
        (Ending.CLOSURE, "Fine"),
        (Ending.HANDOVER, "Cambio turno"),
        (Ending.MIDNIGHT, "Cambio giorno"),
        (Ending.LEAD_CHANGE, "Cambio responsabile funzione"),
    ],
)
def test_the_closing_block_ticks_the_one_reason(ending, reason):
    text = printed(ending=ending)
    assert "CAMBIO GIORNO/CAMBIO RESPONSABILE FUNZIONE 20:00" in text
    assert f"☒ {reason}" in text
    assert text.count("☒") == 1


def test_a_handover_prints_notes_signatures_and_a_line_for_the_comando():
    text = printed(notes="Ricontrollare il ponte.")
    assert "CONSEGNE Ricontrollare il ponte." in text
    assert "USCENTE CR Bellandi Firma confermata con PIN – 12/03/2026 20:02" in text
    assert "SUBENTRANTE VE De Santis Firma in deroga" in text
    assert "Motivo della deroga: PIN dimenticato" in text
    assert "FUNZIONE COMANDO DCS Ferraro Firma REGISTRATO SUL REGISTRO INTERNO DI VIGILIA" in text


def test_the_comando_signature_replaces_the_line_for_a_pen():
    text = printed(signatures=(Signature(Role.COMMAND, "DV Gallo"),))
    assert "FIRMATO DAL RESPONSABILE DELLA FUNZIONE COMANDO DV Gallo Firma senza PIN" in text
    assert "USCENTE" not in text


def test_every_page_is_a4_and_names_its_sheet_seal_and_place():
    first = sheet(numbered(90), exercise=True, supplement=True)
    content = sheets_pdf([first, sheet(number=13)])
    *pages, other = page_texts(content)
    assert len(pages) >= 3
    for number, page in enumerate(pages, 1):
        assert (
            f"Foglio n. 12 del 12/03/2026 – postazione P1 Pagina {number} di {len(pages)}" in page
        )
        assert fingerprint(first.proof.seal.id) in page
        assert "ESERCITAZIONE" in page and "SUPPLEMENTO" in page and "BOZZA" not in page
    assert "Pagina 1 di 1" in other and "ESERCITAZIONE" not in other
    assert f"IA Marchetti (segue) {COLUMNS}" in pages[1]
    assert re.findall(r"numero (\d+)", " ".join(pages)) == [f"{n:04}" for n in range(90)]
    with opened(content) as document:
        assert {tuple(map(round, page.get_size())) for page in document} == {(595, 842)}


def test_a_draft_says_so_on_every_page_and_shows_no_signature():
    claimed = (Signature(Role.COMMAND, "DV Gallo", pin=True),)
    pages = page_texts(sheets_pdf([sheet(numbered(60), sealed=False, signatures=claimed)]))
    assert len(pages) > 1
    for page in pages:
        assert "BOZZA" in page and "12 (provvisorio)" in page
        assert "Impronta" not in page and "DV Gallo" not in page


def test_a_table_head_is_never_left_alone_at_the_foot_of_a_page():
    for count in range(20, 36):
        for page in page_texts(sheets_pdf([sheet(numbered(count))])):
            assert not re.search(r"(Allegati|CHIUSURA DEL FOGLIO) Foglio n\.", page)


@pytest.mark.parametrize(
    "typed",
    [
        "<b>a</b> &amp; & =1+1 (x) \\ %s {0}",
        "\"sì\" l’unità «perché» È 'no' € 5°",
        "Žiga Kovačič, Đurđa Šuštar",
        "Νίκος Παπαδόπουλος",
        "Олена Їжакевич, Ђорђе",
        "livello ≥ 3 m → argine",
        "Андре\u0301й",
    ],
)
def test_text_prints_as_typed(typed):
    text = printed(entry(typed), emergency=typed, leads={"Operativa": typed})
    assert f"radio {typed} Autore" in text
    assert f"EMERGENZA {typed} DIARIO" in text
    assert f"Responsabile {typed} Orario" in text


def test_decomposed_accents_print_like_composed_ones():
    name = "Cannavò Kovačič Νίκος Йосип"
    assert name in printed(entry(unicodedata.normalize("NFD", name)))


def test_a_character_the_font_lacks_prints_as_its_code():
    assert "a [U+674E] b [U+1F692] c [U+0639] d" in printed(entry("a 李 b 🚒\ufe0f c ع d"))


def test_more_letters_than_one_font_subset_holds_all_print():
    letters = [chr(code) for code in (*range(0x100, 0x180), *range(0x400, 0x482), *range(192, 256))]
    assert "".join(letters) in printed(entry("".join(letters))).replace(" ", "")


@pytest.mark.parametrize("separator", [" ", ""], ids=["words", "one unbroken word"])
@pytest.mark.parametrize("field", ["text", "notes", "source"])
def test_twenty_thousand_characters_print_whole(field, separator):
    long = separator.join("".join("αβγδεζηθικ"[int(d)] for d in f"{n:05}") for n in range(4000))
    content = sheets_pdf([sheet([replace(entry(), **{field: long}), entry("Quella dopo.")])])
    text = text_of(content)
    assert re.sub("[^α-κ]", "", text) == long.replace(" ", "")
    assert "Quella dopo." in text
    assert_tidy(content)


def test_long_handover_notes_print_whole_before_the_signatures():
    content = sheets_pdf([sheet(notes="ω" * 20_000)])
    before, _, after = text_of(content).partition("RESPONSABILE DI SALA USCENTE")
    assert (before.count("ω"), after.count("ω")) == (20_000, 0)
    assert_tidy(content)


def test_names_of_two_hundred_characters_print_whole_and_in_their_boxes():
    emergency, post, room_lead, function, lead = (letter * 200 for letter in "ЖШЩЮФ")
    entries = [entry(function=function)] * 40
    names = {"emergency": emergency, "post": post, "room_lead": room_lead, "seat": "W" * 200}
    content = sheets_pdf([sheet(entries, leads={function: lead}, exercise=True, **names)])
    first = page_texts(content)[0].replace(" ", "")
    assert all(name in first for name in (emergency, post, room_lead, function, lead))
    assert_tidy(content)


def test_a_hundred_attachments_are_all_listed():
    files = tuple(attachment(f"doc{n}.pdf", bytes([n])) for n in range(100))
    text = printed(entry(attachments=files))
    assert all(file.name in text and f"#{file.sha256[:8]}" in text for file in files)


def test_a_full_sheet_is_tidy():
    assert_tidy(sheets_pdf([specimen(attachment("a.png", b"a"), supplement=True, sealed=False)]))


@pytest.mark.parametrize("annotations", [1, 150])
def test_later_facts_are_labelled_and_move_nothing_sealed(annotations):
    plain = sheet(numbered(30))
    facts = tuple(f"Nota {n}." for n in range(annotations))
    content = sheets_pdf([replace(plain, label="12/P1", vigilia="481", annotations=facts)])
    before, after = pieces(sheets_pdf([plain])), pieces(content)
    assert all(set(old) <= set(new) for old, new in zip(before, after, strict=False))
    assert (len(after) > len(before)) == (annotations > 1)
    sealed, title, later = text_of(content).partition("– non coperte dal sigillo")
    assert title and "481" not in sealed.replace(fingerprint(plain.proof.seal.id), "")
    assert all(fact in later for fact in ("Vigilia: n. 481", "12/P1", *facts))
    assert all("non coperte dal sigillo" in page for page in page_texts(content)[len(before) :])


def test_the_vigilia_number_always_finds_room_under_the_closing_block():
    for count in range(0, 30, 2):
        plain = sheet(numbered(count))
        pages = page_texts(sheets_pdf([replace(plain, vigilia="481")]))
        assert "INTERNO DI VIGILIA" in pages[-1] and "n. 481" in pages[-1]


def test_a_sealed_sheet_prints_what_was_sealed_whatever_the_views_say():
    honest = sheet([entry("Vero.")])
    wrong = {id: replace(each, text="Falso.") for id, each in honest.entries.items()}
    skewed = replace(honest, form=replace(honest.form, emergency="Altra"), entries=wrong)
    assert sheets_pdf([skewed]) == sheets_pdf([honest])


def test_the_language_of_the_window_does_not_reach_the_paper(monkeypatch):
    class Shouting(NullTranslations):
        def gettext(self, message):
            return message.swapcase()

    sheets = [specimen(attachment("a.png", b"a"))]
    italian = sheets_pdf(sheets)
    monkeypatch.setattr(language, "_catalogue", Shouting())
    assert sheets_pdf(sheets) == italian


def test_an_unknown_layout_is_refused():
    with pytest.raises(Refused, match=r"foglio 12: usa l'impaginazione 2.*aggiorna"):
        sheets_pdf([sheet(layout=2)])


def test_a_sheet_whose_proof_lacks_an_entry_is_refused():
    whole = sheet(numbered(2))
    with pytest.raises(Refused, match="le voci non sono quelle"):
        sheets_pdf([replace(whole, proof=replace(whole.proof, entries=whole.proof.entries[1:]))])


def test_printing_nothing_is_refused():
    with pytest.raises(Refused, match="alcun foglio"):
        sheets_pdf([])


def test_progress_only_advances_and_reaches_the_end():
    shares = []
    sheets_pdf([sheet(numbered(80))] * 2, progress=lambda done, total: shares.append(done / total))
    assert shares == sorted(shares) and shares[-1] == 1 and len(shares) > 100


def test_printing_can_be_cancelled():
    def cancel(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        sheets_pdf([sheet(numbered(5))], progress=cancel)
