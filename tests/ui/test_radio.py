"""The radio at the desk: a simulated gateway on a real socket, and keys in the real window."""

import os
from contextlib import closing

import pytest

from app.domain.coordinates import Point
from app.domain.signals import Protocol
from app.domain.squads import Status
from app.radio import _drill as drill
from app.radio.settings import LinkSettings
from app.radio.simulator import Gateway
from app.radio.states import State
from app.ui._keys import Key
from app.ui._workplace import _SCREENS
from tests.board.desk import check_in, said, squad, take
from tests.post.seats import meet, second_seat
from tests.ui.test_looks import faults
from tests.ui.test_trouble import full_disk

ON_SCENE, ASKS = 32_771, 32_775
HERE = Point(42.62931, 13.28822)


def connect(me, gateway):
    link = LinkSettings("Prova", gateway.protocol, gateway.url)
    me.window.desk.radio.order(lambda service: service.configure([link]))
    me.until(lambda: [each.state for each in me.window.desk.radio.states] == [State.UP])
    assert gateway.wait_for_client(10)


@pytest.fixture
def air(me, post):
    for n in range(1, 21):
        check_in(post, f"APS {n}", radios=(str(1000 + n),))
    post.radio.map_code(ON_SCENE, "on-scene")
    post.radio.map_code(ASKS, "call")
    me.notice_news()
    with Gateway(Protocol.TETRA) as gateway, closing(me):
        connect(me, gateway)
        yield gateway


def waiting(me):
    return [each.source for each in me.window.workplace.calls.waiting]


def test_twenty_calls_while_typing_leave_text_and_cursor_alone(me, air, post, clock):
    clock.advance(1)
    me.type("Il sindaco chiede ")
    for n, letter in enumerate("un sopralluogo a Ret", 1):
        air.status(str(1000 + n), ON_SCENE)
        air.status(str(1000 + n), ASKS)
        me.until(lambda n=n: len(waiting(me)) == n)
        me.type(letter)
    assert (me.focus, me.draft) == (me.diario.bar.text, "Il sindaco chiede un sopralluogo a Ret")
    assert {each.status for each in me.window.desk.board.squads.values()} == {Status.ON_SCENE}
    assert "altre 19 in coda" in me.sees

    first = waiting(me)[0]
    me.press("Ctrl+3", "F5")
    assert (me.draft, me.diario.bar.fields.source.text()) == ("", first)
    me.write("Chiede una scala")
    assert post.diario.lines(limit=1)[0].entry.source == first
    assert (me.draft, len(waiting(me))) == ("Il sindaco chiede un sopralluogo a Ret", 19)
    me.press("F5", "Return")
    assert me.draft == "Il sindaco chiede un sopralluogo a Ret", "an unwanted call gives it back"


@pytest.mark.skipif(os.name != "posix", reason="the player is a shell script")
def test_an_emergency_shows_on_every_screen_and_sounds_until_it_is_taken(
    me, air, post, tmp_path, monkeypatch
):
    player, heard = tmp_path / "campale-test-player", tmp_path / "heard"
    player.write_text(f'#!/bin/sh\necho "$1" >> "{heard}"\n', "utf-8")
    player.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    banner = me.window.workplace.mayday
    me.type("bozza")
    air.emergency("1002", HERE)
    me.until(lambda: "Ultima posizione: 42.629" in me.sees)
    air.emergency("777")
    me.until(lambda: len(banner.calls) == 2)
    me.type("!")
    assert (me.focus, me.draft) == (me.diario.bar.text, "bozza!")
    me.press(*["Ctrl++"] * 5)
    for key in _SCREENS:
        me.press(key.value[0])
        assert "EMERGENZA · APS 2 · radio 1002" in me.sees
        assert list(faults(me)) == [], key
    me.until(lambda: heard.exists() and len(heard.read_text("utf-8").splitlines()) > 1)
    assert heard.read_text("utf-8").splitlines()[0].endswith("emergency.wav")
    me.press("F12")
    assert "EMERGENZA · radio 777" in me.sees and "Posizione non nota" in me.sees
    me.press("F12")
    assert not banner.isVisible() and not banner._timer.isActive()
    assert sum(each.startswith("Presa in carico") for each in said(post)) == 2


def test_large_text_leaves_the_callers_address_and_the_squads_buttons_in_sight(me, air, post):
    address = "Strada provinciale per Sommati, dopo il ponte, civico 114"
    post.interventions.assign(take(post, address, comune="Amatrice"), "APS 2")
    me.press(*["Ctrl++"] * 5, "Ctrl+3")
    air.emergency("1002", HERE)
    me.until(lambda: "Ultima posizione: 42.629" in me.sees and address in me.sees)
    assert list(faults(me)) == []
    where = me.window.workplace.mayday.where
    assert where.wordWrap() and where.heightForWidth(where.width()) <= where.height()
    assert where.height() < 3 * where.fontMetrics().height()
    for button in me.screen.buttons[:3]:
        assert button.visibleRegion().boundingRect() == button.rect()


def test_an_emergency_reaches_a_seat_that_has_no_radio(me, air, post, sit_at, tmp_path, clock):
    colleague = sit_at(second_seat(post, tmp_path / "p2", clock))
    air.emergency("1003", HERE)
    me.until(lambda: "Ultima posizione" in me.sees and post.board.read().radio.emergencies)
    meet(post, colleague.post)
    colleague.until(lambda: "EMERGENZA · APS 3" in colleague.sees)
    assert "Ultima posizione: 42.629" in colleague.sees
    colleague.press("F12")
    assert (
        "Emergenza di APS 3 presa in carico: ora chiamala. Ultima posizione: 42.629"
        in colleague.sees
    )
    meet(post, colleague.post)
    me.until(lambda: "EMERGENZA · APS 3" not in me.sees)


def test_on_a_full_disk_an_emergency_still_shows_and_nothing_heard_is_lost(me, air, post):
    with full_disk():
        air.status("1001", ON_SCENE)
        air.emergency("1002")
        me.until(lambda: "EMERGENZA · APS 2" in me.sees)
        assert "aspetta di essere registrato" in me.sees
        me.press("F12")
        assert "presa in carico non registrata" in me.sees
    air.position("1001", HERE)
    me.until(lambda: "radio-record" not in me.window.notices.shown)
    assert squad(post, "APS 1").status is Status.ON_SCENE
    me.notice_news()
    me.press("F12")
    assert not me.window.workplace.mayday.isVisible()


def test_a_lost_gateway_is_shown_and_logged_and_comes_back_by_itself(me, air, post):
    air.stop()
    me.until(lambda: "Radio «Prova» interrotta" in me.sees)
    air.start()
    me.until(lambda: "interrotta" not in me.sees and "ripristinato" in said(post)[-1])
    assert said(post)[-2].startswith("Collegamento radio «Prova» interrotto.")
    air.status("1001", ON_SCENE)
    me.until(lambda: "APS 1: sul posto." in me.listed)


def test_an_unknown_radio_and_code_are_taught_from_the_list(me, air, post):
    air.status("4444", 40_000)
    me.until(lambda: waiting(me) == ["Radio 4444"])
    assert "stato 40000, senza significato" in me.sees
    me.press(Key.RADIO.value[0], "Ctrl+M")
    me.write("APS 7")
    me.press("Return", "F3", "Home", "Ctrl+M")
    me.pick("Significato", "A riposo")
    me.press("Ctrl+Return")
    assert squad(post, "APS 7").status is Status.RESTING
    me.press("Ctrl+Tab", "Ctrl+F")
    me.write("riposo")
    me.click("Togli")
    assert [each.code for each in post.radio.codes()] == [str(ON_SCENE), str(ASKS)]
    assert "Tolto il codice 40000: a riposo." in me.sees
    me.click("Rimettilo")
    assert post.radio.codes()[-1].meaning is Status.RESTING

    air.status("1003", ASKS)
    me.until(lambda: "APS 3" in waiting(me))
    me.press("Ctrl+Tab", "Ctrl+Tab", "Ctrl+Tab")
    assert me.screen.page("messages").selected.startswith("call ")


def test_a_text_shows_as_delivered_or_failed(me, air):
    def send(to, text):
        me.press("Ctrl+E")
        me.pick("Destinatario", to)
        me.fill("Testo", text)
        me.press("Return")

    def badges():
        return {each.detail: each.badge for each in me.screen.page("messages").list.items}

    send("APS 1", "Più a sud <b>")
    me.until(lambda: badges() == {"Più a sud <b>": "Consegnato"})
    assert [tuple(each) for each in air.received] == [("1001", "Più a sud <b>")]
    air.unreachable = {"1002"}
    send("Tutte le squadre", "Scossa: uscire")
    me.until(lambda: len(air.received) == 20 and "non è arrivato a APS 2." in me.sees)
    assert badges()["Scossa: uscire"] == "1 non arrivato"


def test_the_vans_gps_warns_of_a_wrong_clock(me, clock):
    me.press("Ctrl+E")
    assert "Nessuna radio è collegata a questo PC" in me.sees
    with Gateway(Protocol.NMEA) as gps, closing(me):
        connect(me, gps)
        gps.position("", HERE)
        me.until(lambda: "l'orologio del PC è indietro di" in me.sees)
        assert me.window.desk.fixes["van"].time == clock()


def test_in_the_exercise_squads_call_in(sit_at, exercise, tmp_path, monkeypatch):
    monkeypatch.setattr(drill.Drill.__init__, "__defaults__", (0.05,))
    before = len(said(exercise))
    me = sit_at(exercise, tmp_path / "home")
    me.until(lambda: "EMERGENZA · " in me.sees and "Radio 9999" in waiting(me))
    me.close()
    new = "\n".join(said(exercise)[before:])
    for words in ("RECS-LAZ-01: sul posto", "APS Posta 1: disponibile", "testo via radio"):
        assert words in new
    assert "SOCC-TOS-02" not in new and "interrotto" not in new
