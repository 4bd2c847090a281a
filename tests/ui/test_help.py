"""The guide and its card, from F1."""

import re

from app.post import Post
from app.post._guide import chapters
from app.reports._operator_card import card_printout
from app.ui._keys import Key
from scripts import update_translations
from tests.reports import reading

GUIDE = " ".join(" ".join(chapters().values()).split())


def test_f1_leads_to_the_guide_which_is_searched_and_prints_its_card(me):
    me.press("F1", "Ctrl+Tab", "Ctrl+F")
    me.type("CAMBIO turno")
    assert "Sigilla il foglio" in me.screen.page("guide").guide.text.toPlainText()
    me.press("Ctrl+P")
    me.until(lambda: me.window.workplace.current is Key.PRINT)
    assert "Scheda dell'operatore" in me.screen.what.currentText()


def test_f1_shows_the_guide_before_there_is_a_logbook(sit_at, tmp_path, clock):
    me = sit_at(Post(tmp_path / "new", clock=clock))
    me.type("PCA")
    me.press("F1", "Down")
    assert "Inizia il diario" in me.window.page.guide.text.toPlainText()
    me.press("Esc")
    for text in (" Amatrice", "CS Bianchi", "Frana", ""):
        me.write(text)
    assert me.post.status().seat.post_name == "PCA Amatrice"
    me.press("F1")
    assert me.window.workplace.current is Key.HELP


def test_the_card_is_one_page_with_every_row():
    [page] = reading.page_texts(card_printout().content)
    rows = re.findall(r"^\| \*\*.*?\| (.*) \|$", chapters()["In breve"], re.MULTILINE)
    assert len(rows) > 15
    assert [each for each in rows if each not in " ".join(page.split())] == []


def test_every_key_that_the_guide_names_exists():
    named = set(re.findall(r"\b(?:(?:Ctrl|Alt)(?:\+\w+)+|F[0-9]+)\b", GUIDE))
    spelt = {each.replace("Maiusc", "Shift").replace("Invio", "Return") for each in named}
    assert len(named) > 30
    assert spelt - {each.toString() for key in Key for each in key.sequences} == set()
    assert "Shift" not in GUIDE


def test_every_label_that_the_guide_quotes_is_in_the_window():
    messages = update_translations.translations(update_translations.CATALOGUE)
    said = "\n".join(text for forms in messages for text in forms).casefold()
    quoted = {each.casefold().rstrip("…") for each in re.findall("«(.*?)»", GUIDE)}
    assert {each for each in quoted if each not in said} == set()
