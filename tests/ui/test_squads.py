"""Squads at the desk: check-in, status, the 30-minute rule, the roll call."""

import os
import wave

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.domain import times
from app.domain.squad_names import find_squad
from app.domain.squads import Card, Member, Presence, Report, Status, Vehicle
from app.ui._workplace import _SCREENS
from tests.post.seats import last_text
from tests.reports.reading import text_of


def squad(post, name):
    return find_squad(post.board.read(), name)


def column(me):
    return [
        (item.title, item.badge, item.aside, item.alert) for item in me.diario.squads.list.items
    ]


@pytest.fixture
def me(sit_at, post):
    for name in ("APS 1", "SOCC-TOS-02", "USARM-LAZ-01"):
        post.squads.check_in(Card(name, headcount=5))
    return sit_at(post)


def test_check_in_offers_the_usual_crew_and_reads_people_and_vehicles(me, post):
    me.press("Ctrl+3", "Ctrl+N")
    me.type("aps-01")
    assert "È già registrata come APS 1." in me.sees
    me.replace("SOCC-VEN-01")
    me.fill("Modulo", "mo socc")
    assert "di solito 9 unità" in me.sees
    me.fill("Personale", "Ada Žiga, CS, SAF 1B, TPSS")
    me.press("Return")
    me.type("Ugo Neri")
    me.fill("Mezzi", "APS VF 12345")
    me.fill("Radio", "0071, 72")
    me.press("Return")
    card = squad(post, "SOCC-VEN-01").card
    assert (card.module, card.radios) == ("MO.SOCC", ("0071", "72"))
    assert card.members == (Member("Ada Žiga", "CS", "SAF 1B, TPSS"), Member("Ugo Neri"))
    assert card.vehicles == (Vehicle("APS", "VF 12345"),)
    assert "Ada Žiga, CS" in me.screen.text.toPlainText()

    me.press("Ctrl+M")
    me.fill("Unità", "sette")
    me.press("Return")
    assert "Unità: scrivi un numero intero" in me.sees
    me.write("\b" * 5 + "7")
    assert (squad(post, "SOCC-VEN-01").people, squad(post, "SOCC-VEN-01").card.members) == (
        7,
        card.members,
    )


def test_an_unfinished_check_in_comes_back_after_a_restart(me, post, sit_at):
    me.press("Ctrl+3", "Ctrl+N")
    me.type("CIN-UMB")
    me.close()
    me = sit_at(post)
    me.press("Ctrl+3", "Ctrl+N")
    assert me.focus.text() == "CIN-UMB"


def test_a_status_takes_three_keys_and_the_cursor_comes_back(me, post):
    me.type("bozza")
    me.press("F4", "B", "3")
    assert squad(post, "socc2").status is Status.ON_SCENE
    assert me.listed[-1] == "SOCC-TOS-02: sul posto."
    assert column(me)[0][:2] == ("SOCC-TOS-02", "Sul posto")
    me.type("!")
    assert me.draft == "bozza!"


def test_the_letters_hold_still_while_the_operator_chooses(me, post):
    me.press("F4")
    post.squads.set_status("USARM-LAZ-01", Status.ON_SCENE)
    me.notice_news()
    me.press("A", "5")
    assert squad(post, "APS 1").status is Status.RESTING


def test_a_status_takes_a_touch_and_a_report_waits_for_its_words(me, post):
    me.click_row(me.diario.squads.list, 0)
    me.diario.pad.pad.eta.setText("15")
    me.click("2  In uscita")
    assert column(me)[0] == ("APS 1", "In uscita", "arrivo 08:15", "")
    me.press("F4", "A", "8")
    me.write("serve un'autoscala")
    said = squad(post, "APS 1").messages[-1]
    assert (said.what, said.note) == (Report.RESOURCES, "serve un'autoscala")


def test_a_slash_command_is_explained_completed_and_recorded(me, post):
    me.type("/socc2 su")
    me.press("Tab")
    assert me.draft == "/SOCC-TOS-02 sul posto"
    assert "SOCC-TOS-02: sul posto" in me.sees
    me.press("Return", "Return")
    assert me.listed.count("SOCC-TOS-02: sul posto.") == 1
    me.write("/nessuna sul posto")
    assert "Nessuna squadra si chiama «nessuna»" in me.sees
    assert me.draft == "/nessuna sul posto"


def test_silence_turns_amber_then_red_on_every_screen_until_contact(me, post, clock):
    me.write("/socc2 sul posto")
    clock.advance(24)
    me.notice_news()
    assert "senza contatto" not in me.sees
    me.type("bozza")
    clock.advance(1)
    me.notice_news()
    assert column(me)[0] == ("SOCC-TOS-02", "Sul posto", "25 min senza contatto", "amber")
    clock.advance(5)
    me.notice_news()
    assert column(me)[0][2:] == ("30 min senza contatto", "red")
    assert me.focus is me.diario.bar.text
    for key in _SCREENS:
        me.press("F2", key.value[0])
        assert "SOCC-TOS-02: 30 min senza contatto" in me.sees

    me.press("F2", "Ctrl+A", "Delete", "Alt+D")
    me.write("SOCC-TOS-02")
    me.write("Chiamata senza risposta")
    assert "senza contatto" in me.sees
    me.press("Alt+N")
    me.write("socc2")
    assert "Vale come contatto di SOCC-TOS-02" in me.sees
    me.write("Tutto bene")
    assert "senza contatto" not in me.sees
    clock.advance(5)
    me.write("Il sindaco chiede una torre faro")
    assert squad(post, "socc2").last_contact == post.now() - 5 * times.MINUTE


def test_an_acknowledgement_is_logged_and_lasts_one_interval(me, post, clock):
    me.press("Ctrl+3")
    me.other("Intervallo tra i contatti…")
    me.replace("20")
    me.press("Return", "F2")
    me.write("/aps1 sul posto")
    clock.advance(20)
    me.notice_news()
    me.click("Prendi atto")
    assert "senza contatto" not in me.sees
    assert "APS 1" in last_text(post)
    assert column(me)[0][2:] == ("20 min senza contatto", "amber")
    me.press("Ctrl+T")
    assert [item.title for item in me.screen.board.items] == ["APS 1"]
    clock.advance(20)
    me.notice_news()
    me.press("F8", "0")
    assert squad(post, "APS 1").last_contact == post.now()


def test_a_missed_arrival_shows(me, clock):
    me.write("/aps1 in uscita eta 10")
    clock.advance(11)
    me.notice_news()
    assert "APS 1: in ritardo dalle 08:10" in me.sees


@pytest.mark.skipif(os.name != "posix", reason="the player is a shell script")
def test_the_alarm_is_audible_and_repeats(me, clock, tmp_path, monkeypatch):
    player, heard = tmp_path / "campale-test-player", tmp_path / "heard"
    player.write_text(f'#!/bin/sh\necho "$1" >> "{heard}"\n', "utf-8")
    player.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    me.write("/aps1 sul posto")
    clock.advance(29)
    me.notice_news()
    assert not heard.exists()
    for count in (1, 2):
        clock.advance(1)
        me.until(lambda n=count: heard.exists() and len(heard.read_text("utf-8").splitlines()) == n)
    with wave.open(heard.read_text("utf-8").splitlines()[0]) as sound:
        assert sound.getnframes() > sound.getframerate()
        assert len(set(sound.readframes(2000))) > 100


def test_correcting_a_status_line_moves_the_board(me, post):
    me.write("/aps1 sul posto")
    me.press("Ctrl+R")
    me.fill("Squadra", "usarm1")
    me.fill("Motivo", "sigla capita male")
    me.press("Return")
    assert [squad(post, n).status for n in ("aps1", "usarm1")] == [
        Status.AVAILABLE,
        Status.ON_SCENE,
    ]
    me.press("Ctrl+K")
    me.write("mai arrivata")
    assert squad(post, "usarm1").status is Status.AVAILABLE


def test_a_roll_call_goes_from_squad_to_squad_and_names_the_silent(me, post, clock):
    clock.advance(5)
    me.press("Ctrl+3")
    me.other("Fai l'appello")
    assert "Appello: ne mancano 3" in me.sees
    me.press("0", "0")
    assert [item.title for item in me.screen.list.items] == ["USARM-LAZ-01"]
    me.other("Chiudi l'appello")
    assert "USARM-LAZ-01" in last_text(post)


def test_the_phase_sets_who_is_due_for_relief_and_a_squad_can_move(me, post, clock):
    clock.advance(6 * 24 * 60)
    me.notice_news()
    me.press("Ctrl+3")
    me.pick("Mostra", "Da avvicendare")
    assert [item.aside for item in me.screen.list.items] == ["entro 19/03 08:00"] * 3
    me.push("Arrivo o partenza")
    me.pick("Presenza", "Trasferita")
    me.fill("Destinazione", "PCA Accumoli")
    me.press("Return")
    assert (squad(post, "aps1").presence, squad(post, "aps1").destination) == (
        Presence.MOVED,
        "PCA Accumoli",
    )
    me.other("Fase operativa…")
    me.pick("Fase operativa", "3:")
    me.press("Ctrl+Return")
    me.press("Ctrl+3")
    assert me.screen.list.items == []


def test_squads_are_imported_through_a_preview_with_columns_reassigned(me, post, tmp_path):
    file = tmp_path / "arrivi.csv"
    file.write_text("Chi;Comando;unità\nCIN 1;Terni;4\nCIN 2;Perugia;molti\n", "utf-8")
    me.press("Ctrl+3")
    me.other("Importa…")
    me.choose_file(file)
    assert "CIN 1 | CIN 2" in me.sees
    assert "Così non si può importare" in me.sees
    me.pick("Chi", "Squadra")
    assert "Riga 3" in me.sees
    me.pick("unità", "(non importare)")
    assert "2 righe pronte." in me.sees and "«unità» non è assegnata" in me.sees
    me.press("Ctrl+Return")
    assert "Importate 2 righe." in me.sees and "non è assegnata" not in me.sees
    assert me.focus is me.screen.list
    assert squad(post, "cin2").card.comando == "Perugia"


def test_forces_print_and_hours_go_to_a_spreadsheet(me, post, clock, tmp_path):
    post.squads.edit("APS 1", Card("APS 1", members=(Member("=Ada Žiga", "CS"),)))
    clock.advance(2 * times.HOUR // times.MINUTE)
    me.notice_news()
    me.press("Ctrl+3")
    me.other("Presenze e ore in Excel…")
    me.choose_file(tmp_path / "ore")
    rows = [row for sheet in openpyxl.load_workbook(tmp_path / "ore.xlsx") for row in sheet.values]
    assert any("=Ada Žiga" in row and 2 in row for row in rows)
    me.press("Ctrl+P")
    me.until(lambda: me.screen.preview.printout)
    assert "USARM-LAZ-01" in text_of(me.screen.preview.printout.content)


@pytest.mark.parametrize(("typed", "eta"), [("07:40", "07:40"), ("5", "07:35")])
def test_an_estimated_arrival_counts_from_a_departure_that_was_set_back(me, post, typed, eta):
    me.press("Alt+O")
    me.write("0730")
    me.write(f"/aps1 in uscita {typed}")
    assert times.full_label(squad(post, "aps1").eta) == f"12/03/2026 {eta}"


def test_a_double_tap_in_a_roll_call_answers_for_one_squad(me, post, clock):
    clock.advance(5)
    me.press("Ctrl+3")
    me.other("Fai l'appello")
    me.click("0  Contatto")
    button = me.screen.pad.buttons[Report.CONTACT]
    QTest.mouseDClick(button, Qt.MouseButton.LeftButton)
    me.settle()
    assert "Appello: ne mancano 2" in me.sees


def test_a_status_in_the_middle_of_a_request_leads_back_to_the_same_field(me, post):
    me.press("F7")
    me.fill("Descrizione", "Cro")
    me.press("F4", "A", "3")
    me.write("llo")
    assert squad(post, "aps1").status is Status.ON_SCENE
    assert [each.request.description for each in post.board.read().interventions.values()] == [
        "Crollo"
    ]


def test_enter_on_a_completion_takes_it_and_confirms_nothing(me, post):
    me.press("Ctrl+3", "Ctrl+N")
    me.type("Nuova")
    me.tab_to("Modulo")
    me.type("usarm")
    me.press("Down", "Return")
    assert me.focus.text().startswith("MO.USARM")
    assert len(post.board.read().squads) == 3
