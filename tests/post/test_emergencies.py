"""Setting up a seat; opening, describing and closing emergencies."""

from pathlib import Path

import pytest

from app.domain.emergencies import Alert, Level
from app.domain.entries import NewEntry
from app.domain.errors import Refused
from app.domain.posts import Signer
from app.domain.sheets import Ending, State
from app.post import Post, Settings, Status
from tests.post.seats import (
    CODEM,
    hand_over,
    last_text,
    meet,
    printed,
    set_up,
    texts,
    texts_on,
    write,
)


def test_a_new_folder_says_what_to_do_next_and_looking_at_it_creates_nothing(tmp_path):
    with Post(tmp_path / "new") as post:
        assert post.status() == Status(None, "", None)
        with pytest.raises(Refused, match="campale init"):
            post.diario.lines()
        assert not (tmp_path / "new").exists()
        with pytest.raises(Refused, match="campale init"):
            write(post, "Prova")
        post.set_up("PCA Amatrice", "CS Bianchi")
        with pytest.raises(Refused, match="campale emergency open"):
            write(post, "Prova")


def test_setting_up_again_changes_nothing_and_another_post_is_refused(post):
    before = post.status(), post.events()
    assert post.set_up("pca amatrice", "cs bianchi") == before[0].seat
    with pytest.raises(Refused, match="già una postazione di PCA Amatrice"):
        post.set_up("PCA Norcia", "CS Neri")
    with pytest.raises(Refused, match="sigla"):
        post.set_up("PCA Amatrice", "CS Bianchi", "P/1")
    assert (post.status(), post.events()) == before


def test_renaming_the_post_leaves_sealed_sheets_as_they_were(post):
    sealed = hand_over(post)
    post.rename("PCA Accumoli", "p7")
    forms = [printed(post, sheet).form for sheet in (sealed, post.sheets.open())]
    assert [(form.post, form.seat) for form in forms] == [
        ("PCA Amatrice", "P1"),
        ("PCA Accumoli", "P7"),
    ]
    assert post.care.verify().ok


def test_several_emergencies_on_one_laptop_keep_their_own_entries_and_sheets(post):
    quake = post.emergencies.current()
    write(post, "Scossa")
    hand_over(post)
    flood = post.emergencies.open("Alluvione", "ALEMI17052026")
    write(post, "Argine")
    assert (texts(post), post.sheets.open().number) == (["Argine"], 1)
    post.diario.record(NewEntry("Replica"), emergency=quake.id)
    assert post.emergencies.current() == flood
    post.emergencies.select(quake.id)
    assert (texts(post), post.sheets.open().number) == (["Scossa", "Replica"], 2)
    with pytest.raises(Refused, match="non è un'emergenza"):
        post.emergencies.select("nessuna")


def test_opening_a_known_codem_or_an_uncoded_name_joins_it(post):
    quake = post.emergencies.current()
    fire = post.emergencies.open("Incendio")
    assert post.emergencies.open("Altro nome", CODEM.lower()) == quake
    assert post.emergencies.open("INCENDIO") == fire
    post.emergencies.close()
    assert post.emergencies.open("Incendio").id != fire.id


def test_a_bad_codem_or_name_opens_nothing(post):
    for name, codem, cause in [("Frana", "TRLAZ", "CODEM"), (" ", "", "vuoto")]:
        with pytest.raises(Refused, match=cause):
            post.emergencies.open(name, codem)
    assert len(post.emergencies.all()) == 1


def test_a_codem_is_added_and_corrected_later_and_a_sealed_sheet_gets_an_annotation(post):
    post.emergencies.open("Frana")
    post.emergencies.update(codem="mltos12032026")
    assert last_text(post) == "Assegnato il CODEM MLTOS12032026."
    sealed = hand_over(post)
    assert post.emergencies.update(codem="MLUMB12032026").codem == "MLUMB12032026"
    assert last_text(post) == "CODEM corretto da MLTOS12032026 a MLUMB12032026."
    sheet = printed(post, sealed)
    assert sheet.form.codem == "MLTOS12032026"
    assert sheet.annotations == ("Codice emergenza aggiornato: MLUMB12032026.",)


def test_a_typo_that_joins_two_emergencies_can_be_undone(post, clock):
    quake = post.emergencies.current()
    write(post, "Scossa")
    post.emergencies.open("Frana")
    write(post, "Masso")
    post.emergencies.update(codem=CODEM)
    assert len(post.emergencies.all()) == 1
    assert texts(post) == ["Scossa", "Masso"]
    assert post.emergencies.update(codem="MLTOS12032026").name == "Frana"
    assert texts(post) == ["Masso"]
    assert post.emergencies.select(quake.id) == quake
    assert texts(post) == ["Scossa"]


def test_an_exercise_never_mixes_with_the_real_emergency_of_the_same_codem(post):
    write(post, "Vera")
    assert post.emergencies.open("Sisma", CODEM, exercise=True).exercise
    write(post, "Finta")
    post.emergencies.open("Altra prova", exercise=True)
    post.emergencies.update(codem=CODEM)
    assert texts(post, all_posts=True) == ["Finta"]
    assert post.sheets.heading().exercise and printed(post, post.sheets.open()).form.exercise
    assert not post.emergencies.open("Sisma", CODEM).exercise
    assert texts(post, all_posts=True) == ["Vera"]


def test_another_posts_logbook_is_read_but_not_written(post, tmp_path, clock):
    write(post, "Nostra")
    with set_up(tmp_path / "other", clock, "PCA Norcia") as other:
        clock.advance()
        write(other, "Loro")
        meet(post, other)
        theirs = other.emergencies.current().id
    assert (texts(post), texts(post, all_posts=True)) == (["Nostra"], ["Nostra", "Loro"])
    post.emergencies.select(theirs)
    assert texts_on(post, post.sheets.open()) == ["Loro"]
    with pytest.raises(Refused, match="PCA Norcia si può leggere"):
        write(post, "Intrusa")


def test_alert_and_level_are_logged_and_a_level_needs_s2(post):
    assert post.emergencies.update(level=Level.REGIONAL).level is Level.REGIONAL
    assert last_text(post) == "Stato di allertamento: S2 emergenza, livello regionale."
    lowered = post.emergencies.update(alert=Alert.S1)
    assert (lowered.alert, lowered.level) == (Alert.S1, None)
    count = len(post.events())
    with pytest.raises(Refused, match="solo per lo stato S2"):
        post.emergencies.update(name="Altro", level=Level.NATIONAL)
    assert post.emergencies.update(alert=Alert.S1, name=lowered.name, codem=CODEM) == lowered
    assert len(post.events()) == count


def test_closing_ends_the_sheet_and_later_entries_make_a_supplement(post, clock):
    write(post, "Ultima")
    clock.advance(10)
    assert post.emergencies.close().closed
    [last] = post.sheets.all()
    assert (last.state, last.ending, last.supplement) == (State.WAITING, Ending.CLOSURE, False)
    post.sheets.sign(last, Signer("DCS Gallo"))
    with pytest.raises(Refused, match="già chiusa"):
        post.emergencies.close()
    with pytest.raises(Refused, match="ancora aperto"):
        post.sheets.sign(post.sheets.open(), Signer("DCS Gallo"))
    clock.advance(10)
    write(post, "Dimenticata")
    supplement = post.sheets.sign(post.sheets.open(), Signer("DCS Gallo"))
    assert (supplement.label, supplement.supplement) == ("2", True)
    assert texts_on(post, supplement) == ["Dimenticata"]


def test_reopening_lasts_and_is_logged(post):
    with pytest.raises(Refused, match="già aperta"):
        post.emergencies.reopen()
    post.emergencies.close()
    assert not post.emergencies.reopen().closed
    assert last_text(post) == "Emergenza riaperta."
    assert not post.sheets.open().supplement


def test_settings_and_drafts_outlive_the_process_and_garbage_gives_the_defaults(post):
    post.save_settings(Settings(theme="night"))
    post.save_drafts({"entry": "Testo a metà"})
    with Post(post.folder.root) as again:
        assert (again.settings().theme, again.drafts()) == ("night", {"entry": "Testo a metà"})
    post.folder.settings.write_bytes(b"\xff{")
    assert post.settings() == Settings()


def test_the_example_in_the_architecture_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    exec(page.split("```python")[1].split("```")[0], {})
    with Post(tmp_path / "example") as post:
        assert texts(post) == ["Squadra sul posto"]
