"""Readiness, holdings and requests for resources, by keyboard."""

from collections import Counter

from app.domain import times
from app.domain.readiness import Level
from tests.post.seats import last_text, meet, set_up
from tests.readiness.modules import DOGS, SOCC, USAR, change, declare, levels
from tests.reports.reading import text_of


def page_of(me):
    return me.screen.page(me.screen.current)


def rows(me):
    return {each.title: each.badge for each in page_of(me).list.items}


def printed(me, monkeypatch):
    made = []
    monkeypatch.setattr(me.window.workplace, "print_other", lambda _name, make: made.append(make))
    me.press("Ctrl+P")
    return text_of(made[0](lambda *_progress: None).content)


def test_a_comando_keeps_its_modules_and_sees_what_the_con_does(
    me, post, tmp_path, clock, monkeypatch
):
    me.press("Ctrl+Shift+B", "Ctrl+Tab", "Ctrl+N")
    me.type(SOCC)
    me.press("Ctrl+Return")
    assert "Manca il Comando" in me.sees
    me.fill("Comando", "Torino")
    me.push("Automezzi efficienti")
    assert "vale come potenziamento" in me.sees
    me.fill("Equipaggio", "TO-1")
    me.press("Ctrl+Return")
    assert rows(me) == {SOCC: "Potenziamento"}
    assert "✗  Automezzi efficienti: manca" in page_of(me).text.toPlainText()

    me.press("Ctrl+M")
    me.push("Automezzi efficienti")
    change(post, SOCC, notes="Da un'altra postazione")
    me.press("Ctrl+Return")
    assert rows(me) == {SOCC: "Immediata"}
    assert post.readiness.all()[0].card.notes == "Da un'altra postazione"

    file = tmp_path / "moduli.csv"
    file.write_text(
        f"sigla;comando;prontezza;equipaggio\n{USAR};TO;immediata;TO-1\n{DOGS};RM;no;", "utf-8"
    )
    page_of(me).other_actions()[1].run()
    me.choose_file(file)
    clock.advance(25 * 60)
    with set_up(tmp_path / "con", clock, "CON") as centre:
        meet(post, centre)
        centre.readiness.send([USAR], "Rieti")
        meet(post, centre)
    me.until(lambda: rows(me).get(USAR) == "Inviato")
    assert rows(me) == {DOGS: "Non disponibile", SOCC: "Senza equipaggio", USAR: "Inviato"}
    assert [(each.aside, each.alert) for each in page_of(me).list.items[1:]] == [
        ("25 ore fa", "amber"),
        ("adesso", ""),
    ]
    me.pick("Mostra", "Inviati")
    assert "CON" in page_of(me).text.toPlainText()
    text = printed(me, monkeypatch)
    assert USAR in text and DOGS not in text
    me.push("È rientrato")
    me.press("Ctrl+F")
    me.write("Roma")
    me.push("Integrativa")
    assert levels(post) == {DOGS: "supplementary", SOCC: "immediate", USAR: "immediate"}
    me.push("Togli dal quadro…")
    me.press("Ctrl+Return")
    assert DOGS in levels(post)
    me.press("Space", "Ctrl+Return")
    assert rows(me) == {} and DOGS not in levels(post)

    me.press("Esc", "F2")
    post.emergencies.open("Prova", exercise=True)
    me.notice_news()
    me.press("Ctrl+Shift+B", wait=False)
    assert rows(me) == {}


def test_regions_comandi_and_holdings_lead_to_their_modules(me, post, clock, monkeypatch):
    declare(post, SOCC, crew="A")
    declare(post, USAR, crew="A")
    declare(post, "MO.SOCC-PIE-02", "Cuneo", Level.REINFORCEMENT)
    clock.advance(90)
    me.press("Ctrl+Shift+B", "Ctrl+Tab", "Ctrl+Tab")
    assert rows(me)["Piemonte"] == "20 unità pronte"
    me.press("Ctrl+F")
    me.write("TO")
    me.push("Personale in servizio…")
    me.write("140")
    me.push("Conferma tutti i moduli…")
    me.press("Space", "Ctrl+Return")
    assert page_of(me).list.items[0].detail == "2 moduli · 2 pronti · 140 in servizio"
    ages = [(clock() - each.told.time) // times.MINUTE for each in post.readiness.all()]
    assert ages == [90, 0, 0]
    me.push("Mostra i moduli")
    assert list(rows(me)) == [SOCC, USAR]

    me.press("Ctrl+Tab", "Ctrl+Tab")
    me.pick("Mostra", "Piemonte")
    assert "MO.USARH USAR pesante ½ 0 0" in printed(me, monkeypatch)
    me.press("Ctrl+F")
    me.write("mo.socc")
    assert list(rows(me).values()) == ["ne mancano 8"]
    me.press("Ctrl+N")
    assert me.focus.text() == "MO.SOCC-PIE-03"


def test_a_wave_becomes_a_request_that_is_printed_and_sent(sit_at, exercise, monkeypatch):
    ready = Counter(each.type for each in exercise.readiness.all() if each.ready)
    assert ready["MO.SOCC"] >= 80 and ready["MO.USARM"] >= 5
    assert {each.effective for each in exercise.readiness.all()} == set(Level)
    me = sit_at(exercise)
    me.press("Ctrl+Shift+B")
    me.click("Richiesta di risorse")
    me.press("Down", "Ctrl+N")
    me.type("0")
    me.fill("MO.USARM", "due")
    me.press("Ctrl+Return")
    assert "MO.USARM: scrivi un numero intero" in me.sees
    me.replace("2")
    me.fill("Altro", "3 torri faro")
    me.press("Ctrl+Return")
    assert "Potenziamento e integrativa): 2 MO.USARM (USAR medio); 1 ML.MED" in last_text(exercise)
    me.push("Invia a un altro posto…")
    me.press("Down", "Ctrl+Return")
    sent = exercise.dispatches.outbox()[-1].sent
    assert "3 torri faro" in sent.text and rows(me)["Richiesta delle 14:37"] == "inviata"
    text = printed(me, monkeypatch)
    assert all(
        each in text for each in ("2 MO.USARM USAR medio 68", sent.recipient, "ESERCITAZIONE")
    )
