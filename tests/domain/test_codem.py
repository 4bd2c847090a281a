"""The CODEM, whole and as it is typed."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain.codem import explain_codem, parse_codem
from app.domain.errors import Refused
from app.domain.regions import REGIONS

FORMS = {
    "MLTOSGR23122019": ("provincial", "TOS", "GR", None),
    "MLTOS23122019": ("regional", "TOS", None, None),
    "MLCON0123122019": ("national", None, None, 1),
}


@pytest.mark.parametrize("code", FORMS)
def test_each_of_the_three_forms_is_read(code):
    codem = parse_codem(code)
    assert (codem.level, codem.region, codem.province, codem.number) == FORMS[code]
    assert (codem.type, codem.date, codem.warnings) == ("ML", date(2019, 12, 23), ())


def test_case_and_spaces_do_not_matter():
    assert parse_codem(" tr laz ri 12032026\n").code == "TRLAZRI12032026"


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("", "forma"),
        ("MLTOSG23122019", "forma"),
        ("MLTOSGR231220190", "forma"),
        ("MLCON23122019", "forma"),
        ("MLCONGR23122019", "forma"),
        ("MLTOS٢٣١٢٢٠١٩", "forma"),
        ("MLTOS29022019", "29/02/2019, non esiste"),
        ("MLTOS01010000", "non esiste"),
        ("MLCON0023122019", "da 01 a 99"),
    ],
)
def test_a_wrong_shape_or_date_is_refused_with_its_cause(code, cause):
    with pytest.raises(Refused, match=cause):
        parse_codem(code)


@pytest.mark.parametrize(
    ("code", "warning"),
    [
        ("XXTOSGR23122019", "tipo XX"),
        ("MLZZZ23122019", "regione ZZZ"),
        ("MLTOSQQ23122019", "provincia QQ non è tra"),
        ("MLTOSRI23122019", "RI non è in Toscana"),
    ],
)
def test_what_is_only_unfamiliar_is_accepted_with_a_warning(code, warning):
    [found] = parse_codem(code).warnings
    assert warning in found
    explained = explain_codem(code)
    assert explained.usable and explained.doubtful and warning in explained.text


def test_every_province_and_former_code_is_at_home_in_its_region():
    codes = [region + code for region, known in REGIONS.items() for code in known.provinces]
    assert (len(REGIONS), len(codes)) == (20, 107)
    for code in (*codes, "EMIFO", "MARPS"):
        assert parse_codem(f"AL{code}17052023").warnings == ()


@pytest.mark.parametrize("code", FORMS)
def test_a_code_being_typed_is_never_called_wrong_nor_usable_too_soon(code):
    for length in range(1, len(code)):
        explained = explain_codem(code[:length])
        assert not explained.usable and not explained.doubtful, code[:length]
    assert explain_codem(code).usable


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("", "Si può aggiungere dopo"),
        ("t", "Due lettere per il tipo"),
        ("TR", "Terremoto: ora tre lettere per la regione"),
        ("TRLAZ", "Terremoto, Lazio: ora la sigla della provincia"),
        ("TRLAZRI", "Terremoto, Lazio, Rieti: ora la data"),
        ("TRCON", "ora il numero"),
        ("TRCON01", "ora la data"),
        ("TRLAZRI12032026", "Codice provinciale: terremoto, Lazio, Rieti, 12/03/2026."),
    ],
)
def test_the_explanation_says_what_is_known_and_what_comes_next(typed, words):
    assert words in explain_codem(typed).text


@given(st.text("TRLAZCONI0123 {}ß", max_size=17) | st.text(max_size=17))
def test_any_text_gets_an_explanation(typed):
    explained = explain_codem(typed)
    assert explained.text
    if explained.usable and typed.strip():
        assert parse_codem(typed).code
