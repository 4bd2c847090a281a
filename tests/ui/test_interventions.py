"""Requests, their course, and the people concerned."""

import json

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.domain.interventions import Caller, Priority, Request, State
from app.domain.people import Details, PersonState
from app.domain.squads import Card, Status
from app.domain.worklists import find_intervention
from tests.reports.reading import text_of


def first(post):
    return find_intervention(post.board.read(), "P1-0001")


def counters(me):
    return [each.count for each in me.diario.squads.counters.values()]


def titles(me):
    return [item.title for item in me.screen.list.items]


def test_by_keyboard_from_the_request_to_the_squads_return_and_onto_paper(me, post, clock):
    me.press("Ctrl+3", "Ctrl+N")
    me.write("SOCC-TOS-02")

    clock.set("2026-03-12T09:00")
    me.press("F7")
    me.type("via Roma 18")
    me.tab_to("Comune")
    me.type("amatr")
    me.until(lambda: me.focus.completer().popup().isVisible())
    me.press("Tab")
    me.fill("Descrizione", "Persona sotto le macerie")
    me.pick("Priorità", "Urgente")
    me.fill("Richiedente", "Livia Segreti")
    me.press("Return")
    assert (first(post).request.comune, first(post).request.priority) == (
        "Amatrice",
        Priority.URGENT,
    )
    clock.advance(2)
    me.write("socc2")
    me.press("F2")
    assert counters(me) == [0, 1, 0]

    for moment, keys in (("09:05", "2"), ("09:20", "3"), ("10:30", "4"), ("10:50", "1")):
        clock.set(f"2026-03-12T{moment}")
        me.press("F4", "A", keys)
    me.press("Ctrl+2")
    assert me.screen.list.items[0].badge == "Da chiudere"
    me.press("Ctrl+U")
    me.type("Estratta viva")
    me.fill("Salvati", "1")
    me.press("Return", "F2")
    assert (first(post).state, first(post).outcome.rescued) == (State.CONCLUDED, 1)
    assert counters(me) == [0, 0, 1]

    me.press("Ctrl+P", "Ctrl+P")
    [pdf] = post.folder.printouts.iterdir()
    paper, position = text_of(pdf.read_bytes()), 0
    steps = ("09:00", "Richiesta di intervento P1-0001", "09:02", "assegnat", "09:05", "in uscita")
    steps += ("09:20", "sul posto", "10:30", "in rientro", "10:50", "disponibile", "Estratta viva")
    for step in steps:
        position = paper.index(step, position)
    assert "Segreti" not in paper


def test_a_likely_duplicate_and_swapped_coordinates_are_pointed_out(sit_at, post):
    post.interventions.take(Request(address="Via Roma, 18"))
    me = sit_at(post)
    me.press("F7")
    me.type("v. roma 18")
    me.until(lambda: "Forse è già registrata: P1-0001" in me.sees)
    me.fill("Coordinate", "13,2886 42,6293")
    me.until(lambda: "42.62930, 13.28860 · Amatrice (RI)" in me.sees)
    me.press("Return")
    assert find_intervention(post.board.read(), "P1-0002").request.comune == "Amatrice"


def test_a_request_with_nothing_or_with_bad_coordinates_stays_in_its_form(me, post):
    me.press("F7", "Return")
    assert me.screen.panels.current.error.isVisible()
    me.type("Crollo")
    me.fill("Coordinate", "42°75' 13°10'")
    me.press("Return")
    assert post.board.read().interventions == {}
    me.press("F2")
    me.write("Intanto il diario")
    me.press("F7")
    assert me.focus.text() == "Crollo"


def test_a_busy_squad_gets_a_warning_and_a_queue(sit_at, post):
    post.squads.check_in(Card("APS 1"))
    for address in ("via Uno", "via Due"):
        post.interventions.take(Request(address=address))
    post.interventions.assign("P1-0001", "APS 1")
    post.squads.set_status("APS 1", Status.ON_SCENE)
    me = sit_at(post)
    me.press("Ctrl+2", "Ctrl+G")
    me.write("aps1")
    assert "P1-0001" in me.window.notices.shown["remark"].text
    assert [item.badge for item in me.screen.list.items] == ["Sul posto", "Assegnato"]
    me.click("Togli APS 1")
    assert [item.badge for item in me.screen.list.items] == ["In attesa", "Sul posto"]


def test_a_squad_is_assigned_by_mouse_alone_and_the_free_ones_come_first(sit_at, post):
    for name in ("APS 1", "APS 2"):
        post.squads.check_in(Card(name))
    post.squads.set_status("APS 1", Status.RESTING)
    post.interventions.take(Request(address="via Uno"))
    me = sit_at(post)
    me.press("Ctrl+2", "Ctrl+G", "Down", "Tab")
    field = me.screen.assigning.squad
    assert field.text() == ""
    QTest.mouseClick(field, Qt.MouseButton.LeftButton)
    me.click_row(field.completer().popup(), 0)
    me.click("Assegna")
    assert me.screen.list.items[0].detail == "APS 2"


def test_escape_goes_back_to_the_list_before_it_leaves_the_screen(sit_at, post):
    post.interventions.take(Request(address="via Uno"))
    me = sit_at(post)
    me.press("Ctrl+2", "Return", "Esc")
    assert me.focus.accessibleName() == "Interventi"
    me.press("Esc")
    assert me.screen is me.diario


def test_the_card_marks_its_names_and_tells_a_request_in_one_line(sit_at, post, clock):
    clock.set("2026-03-12T09:00")
    post.interventions.take(Request(address="via Uno", description="<b>Crollo"))
    me = sit_at(post)
    me.press("Ctrl+2")
    document = me.screen.text.document()
    blocks = [document.findBlockByNumber(n) for n in range(document.blockCount())]
    marked = [each.text()[: mark.length] for each in blocks for mark in each.layout().formats()]
    assert (marked[0], *marked[-3:]) == ("Stato:", "Rapporto:", "CRONOLOGIA", "09:00")
    assert blocks[-1].text() == (
        "09:00  Richiesta ricevuta. Indirizzo: via Uno. Descrizione: <b>Crollo."
    )


def test_transfer_reopening_call_back_and_the_paperwork_lists(sit_at, post, clock):
    post.interventions.take(Request(address="via Uno"))
    clock.advance(13 * 60)
    me = sit_at(post)
    me.press("Ctrl+2")
    assert "1 da richiamare · 1 senza SO115" in me.sees
    me.click("Richiamato")
    me.write("ancora in attesa")
    me.click("Numero SO115")
    me.write("004711")
    assert "da richiamare" not in me.sees
    assert "senza SO115" not in me.sees
    me.click("Trasferisci")
    me.write("ENEL")
    assert (first(post).state, first(post).transferred_to, titles(me)) == (
        State.TRANSFERRED,
        "ENEL",
        ["P1-0001 · via Uno"],
    )
    me.click("Riapri")
    me.write("non di loro competenza")
    me.click("Concludi")
    me.write("Risolto")
    me.pick("Mostra", "Senza rapporto")
    assert titles(me) == ["P1-0001 · via Uno"]
    me.click("Rapporto fatto")
    me.press("Ctrl+2")
    assert titles(me) == []
    me.press("Ctrl+F")
    me.write("4711")
    assert "non di loro competenza" in me.screen.text.toPlainText()


def test_an_edit_leaves_alone_what_someone_else_changed_meanwhile(sit_at, post):
    post.interventions.take(Request(address="via Uno", description="due\nrighe"))
    me = sit_at(post)
    me.press("Ctrl+2", "Ctrl+M")
    me.replace("via Uno 3")
    post.interventions.set_so115("P1-0001", "77")
    me.notice_news()
    me.press("Return")
    request = first(post).request
    assert (request.address, request.so115, request.description) == (
        "via Uno 3",
        "77",
        "due\nrighe",
    )


def test_the_list_of_types_can_be_edited(me, post):
    me.press("Ctrl+2")
    me.other("Tipologie…")
    me.replace("Verifica")
    me.press("Return")
    me.type("Recupero salme")
    me.press("Ctrl+Return")
    assert post.board.read().types == ("Verifica", "Recupero salme")


def test_a_relative_gets_an_answer_and_the_details_can_be_erased(sit_at, post):
    post.interventions.take(Request(address="via Uno"), Caller("Livia Segreti", "0746 000"))
    post.care.recover()
    me = sit_at(post)
    me.press("Ctrl+2")
    me.click("Aggiungi persona")
    me.write("Niccolò Riservato")
    me.press("Ctrl+F")
    me.write("NICCOLO")
    assert [item.badge for item in me.screen.list.items] == ["Dispersa"]
    me.press("Ctrl+M")
    me.pick("Situazione", "Salvata")
    me.fill("Destinazione", "Ospedale di Rieti")
    me.press("Return")
    assert "Ospedale di Rieti" in me.screen.text.toPlainText()
    assert first(post).outcome.rescued == 1

    me.press("Ctrl+M")
    me.type(" in bozza")
    me.press("Esc")
    me.click("Cancella i dati personali")
    me.write("richiesta della famiglia")
    assert "Conferma prima la cancellazione" in me.sees
    me.press("Space", "Ctrl+Return", "Ctrl+2")
    me.click("Cancella il richiedente")
    me.type("fine emergenza")
    me.push("So che è per sempre")
    me.press("Ctrl+Return")
    assert "Richiedente: dati cancellati" in me.screen.text.toPlainText()
    me.click("Elimina quei file")
    me.close()
    [person] = post.board.read().people.values()
    assert (person.details, person.situation.state) == (Details(), PersonState.RESCUED)
    stored = b"".join(f.read_bytes() for f in post.folder.root.rglob("*") if f.is_file())
    assert b"Riservato" not in stored
    assert b"Segreti" not in stored
    assert post.care.verify().ok


def test_interventions_go_out_as_geojson_and_one_prints_as_a_card(sit_at, exercise, tmp_path):
    me = sit_at(exercise)
    me.press("Ctrl+2")
    me.other("Esporta in GeoJSON…")
    me.choose_file(tmp_path / "mappa")
    features = json.loads((tmp_path / "mappa.geojson").read_text("utf-8"))["features"]
    assert len(features) == len(exercise.board.read().interventions)
    number = me.screen.heading.text().split()[0]
    me.click("Stampa la scheda")
    me.until(lambda: me.screen.preview.printout)
    assert number in text_of(me.screen.preview.printout.content)


def test_the_handover_shows_forces_alarms_open_interventions_and_the_missing(sit_at, exercise):
    me = sit_at(exercise)
    me.press("Ctrl+T")
    still_open = sum(each.open for each in exercise.board.read().interventions.values())
    for said in (
        "in campo",
        "Senza contatto: 1",
        f"Interventi aperti: {still_open}",
        "Persone disperse: 2",
        "Attività aperte: 4",
    ):
        assert said in me.sees
    assert len(me.screen.board.items) == 1 + 5 + 4 + still_open + 2
    assert sum("sicurezza del PCA" in each.detail for each in me.screen.board.items) == 2
    assert me.screen.board.items[0].aside.endswith("senza contatto")
