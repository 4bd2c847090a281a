"""Cleaning and comparing what people type."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain.errors import Refused
from app.domain.functions import STANDARD, known_spelling
from app.domain.text import MAX_TEXT, clean_name, clean_text, fold


def test_markup_formulas_and_other_alphabets_stay_as_typed():
    typed = "<b>&amp;</b> =1+1 \"È\" 'Žiga' Ελένη Пётр\n\t🚒 fine"
    assert clean_text(typed, "Testo") == typed


def test_line_breaks_are_unified_and_unstorable_characters_made_visible():
    assert clean_text(" a\r\nb\rc\x00\ud800\u202ed ", "Testo") == "a\nb\nc\ufffd\ufffd\ufffdd"
    assert clean_name(" CS \n Bianchi ", "Nome") == "CS Bianchi"


def test_a_refusal_names_the_field_and_the_limit():
    with pytest.raises(Refused, match=r"Testo: 100001 caratteri, il massimo è 100000"):
        clean_text("x" * (MAX_TEXT + 1), "Testo")
    with pytest.raises(Refused, match="Nome: il campo non può restare vuoto"):
        clean_name(" \n", "Nome", required=True)


@given(st.text(st.characters()))
def test_cleaning_twice_changes_nothing_more(typed):
    cleaned = clean_text(typed, "Testo")
    assert clean_text(cleaned.encode().decode(), "Testo") == cleaned


def test_comparison_is_blind_to_case_accents_strokes_and_spacing():
    assert fold(" FORLÌ  Sant’Agata Đurić Łukasz ΕΛΈΝΗ") == "forli sant'agata duric lukasz ελενη"


@pytest.mark.parametrize("typed", ["operativa", "Funzione OPERATIVA", "Operazioni", "operations"])
def test_a_function_is_recognised_in_its_other_spellings(typed):
    assert known_spelling(typed, STANDARD) == "Operativa"
    assert known_spelling(typed + " aeree", STANDARD) is None
