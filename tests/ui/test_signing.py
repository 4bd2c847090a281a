"""Handover, waiting sheets, operators and emergencies."""

from app.domain.emergencies import Alert, Level
from app.domain.entries import Kind
from app.domain.posts import Signer
from app.domain.sheets import Ending, State
from tests.post.seats import printed, write
from tests.reports.reading import text_of


def test_the_handover_needs_both_confirmations(me, post):
    me.press("Ctrl+T", "Ctrl+Return")
    assert "Manca la conferma di CS Bianchi" in me.sees
    me.press("Space")
    me.fill("Monta", "CR Verdi")
    me.press("Ctrl+Return")
    assert "Manca la conferma di CR Verdi" in me.sees
    assert post.sheets.all() == []


def test_a_wrong_pin_is_refused_and_an_absent_colleague_is_put_on_record(me, post):
    post.operators.set_pin(Signer("CS Bianchi"), "1234")
    me.press("Ctrl+T")
    me.fill("PIN", "9999")
    me.push("Confermo e consegno")
    me.fill("Monta", "CR Verdi")
    me.push("Ho letto e prendo in carico")
    me.press("Ctrl+Return")
    assert "Il PIN di CS Bianchi non è corretto" in me.sees
    assert me.focus.accessibleName() == "PIN"
    me.push("Assente o senza PIN")
    me.type("in infermeria")
    me.press("Ctrl+Return")
    me.until(lambda: me.screen.preview.printout)
    assert "in infermeria" in text_of(me.screen.preview.printout.content)


def test_a_decision_that_arrives_meanwhile_must_be_read_too(me, post):
    me.press("Ctrl+T")
    me.fill("Monta", "CR Verdi")
    me.push("Ho letto e prendo in carico")
    write(post, "Evacuare la scuola", kind=Kind.DECISION)
    me.notice_news()
    assert [line.entry.text for line in me.screen.list.lines] == ["Evacuare la scuola"]
    assert not me.screen.form.incoming.agrees.isChecked()


def test_the_handover_page_prints(sit_at, post):
    write(post, "Richiamare il sindaco", follow_up=True)
    me = sit_at(post)
    me.press("Ctrl+T")
    me.type("Note libere")
    me.press("Ctrl+P")
    me.until(lambda: me.screen.preview.printout)
    paper = text_of(me.screen.preview.printout.content)
    assert "Richiamare il sindaco" in paper
    assert "Note libere" in paper


def test_yesterday_is_signed_for_comando_and_gets_its_vigilia_number(sit_at, post, clock):
    post.emergencies.set_functions({"Comando": "DV Gallo"})
    clock.set("2026-03-13T06:00")
    me = sit_at(post)
    me.click("Firma")
    assert me.tab_to("Firma per la funzione Comando").text() == "DV Gallo"
    me.press("Return")
    sheet = post.sheets.find("1")
    assert (sheet.state, sheet.ending) == (State.SEALED, Ending.MIDNIGHT)
    assert printed(post, sheet).form.signatures[0].name == "DV Gallo"
    me.write("4711")
    assert post.sheets.find("1").vigilia == "4711"
    assert "4711" in text_of(me.screen.preview.printout.content)


def test_functions_get_responsabili_and_a_change_ends_the_sheet(me, post):
    me.press("Ctrl+7")
    me.fill("Logistica", "CR Neri")
    me.fill("Altra funzione", "Sanità")
    me.press("Return")
    me.write("Dott. Blu")
    emergency = post.emergencies.current()
    assert (emergency.lead_of("Logistica"), emergency.lead_of("Sanità")) == ("CR Neri", "Dott. Blu")
    me.press("F2")
    me.write("Una voce")
    me.press("Ctrl+7")
    me.fill("Logistica", "CR Rossi")
    me.press("Return")
    assert post.sheets.find("1").ending is Ending.LEAD_CHANGE


def test_an_operator_with_a_pin_takes_the_desk(me, post):
    me.press("Ctrl+7")
    me.fill("Nuovo operatore", "VE Conti")
    me.press("Return")
    me.fill("Operatore", "VE Conti")
    me.fill("Nuovo PIN", "2468")
    me.fill("Ripeti il PIN", "2468")
    me.press("Return", "Ctrl+O")
    me.fill("Operatore", "ve conti")
    me.press("Return")
    assert "Serve il PIN" in me.sees
    me.fill("PIN", "2468")
    me.press("Return")
    me.write("Scrivo io")
    assert post.diario.lines(limit=1)[0].entry.author == "VE Conti"


def test_an_emergency_is_described_closed_and_followed_by_another(me, post):
    me.write("Della prima")
    me.press("Ctrl+6")
    me.fill("CODEM", "TRCON0112032026")
    assert "Codice nazionale n. 1" in me.sees
    me.pick("Livello", "nazionale")
    me.press("Ctrl+Return")
    now = post.emergencies.current()
    assert (now.codem, now.alert, now.level) == ("TRCON0112032026", Alert.S2, Level.NATIONAL)
    assert "S2 EMERGENZA · NAZIONALE" in me.sees

    me.push("Chiudi l'emergenza")
    assert not post.emergencies.current().closed
    me.press("Space")
    me.push("Chiudi l'emergenza")
    assert "EMERGENZA CHIUSA" in me.sees
    assert "Fine emergenza" in me.sees

    me.press("Ctrl+6")
    me.push("Nuova emergenza")
    me.type("Prova di evacuazione")
    me.push("È un'esercitazione")
    me.press("Ctrl+Return")
    assert me.listed == []
    assert "ESERCITAZIONE" in me.sees
    assert "ESERCITAZIONE" in me.window.windowTitle()

    me.press("Ctrl+6")
    position = [item.title for item in me.screen.list.items].index(now.name)
    me.click_row(me.screen.list, position)
    assert "Della prima" in me.listed
    assert "ESERCITAZIONE" not in me.sees


def test_part_of_a_name_is_completed_and_makes_no_new_operator(sit_at, post):
    post.operators.add("CS Rossi")
    me = sit_at(post)
    me.press("Ctrl+O")
    me.write("Ross")
    me.press("Ctrl+Return")
    assert post.status().operator == "CS Rossi"
    assert len(post.operators.all()) == 2


def test_the_pin_form_follows_the_operator_just_added(me, post):
    me.press("Ctrl+7")
    me.fill("Nuovo operatore", "CR Neri")
    me.press("Return")
    me.fill("Nuovo PIN", "2468")
    me.fill("Ripeti il PIN", "2468")
    me.press("Return")
    assert "Salvato il PIN di CR Neri." in me.sees
    assert [each.name for each in post.operators.all() if each.has_pin] == ["CR Neri"]
