"""The page «Zona rossa» and its alarm, by keyboard."""

import pytest

from app.domain import times
from app.domain.areas import Area, AreaKind, Shape
from app.domain.squads import Card, Member, Status
from app.domain.zone_watch import timings
from app.ui._kit.sound import Siren
from app.ui._situation.glance import Line, glance
from tests.ui.test_looks import faults


@pytest.fixture
def sounds(monkeypatch):
    heard = []
    monkeypatch.setattr(Siren, "sound", lambda siren: heard.append(siren))
    return heard


def rows(me):
    return [(each.title, each.badge) for each in me.screen.page("zone").list.items]


def test_a_squad_goes_in_and_comes_out_by_keyboard(sit_at, post, clock):
    crew = (Member("Anna Neri", "CS"), Member("Ugo Sala", "VF"))
    post.squads.check_in(Card("APS 1", members=crew))
    post.areas.add(Area("Borgo <b>", AreaKind.RED_ZONE, Shape(((42.6, 13.3),))))
    me = sit_at(post)
    me.press("Ctrl+Shift+I", "Ctrl+N")
    me.type("aps")
    me.press("Tab")
    assert "Entrano 2 persone: CS Anna Neri, VF Ugo Sala" in me.sees
    me.write("20")
    clock.advance(5)
    me.press("Ctrl+N")
    me.write("Eva Dini")
    me.notice_news()
    assert rows(me) == [
        ("CS Anna Neri", "ancora 15 min"),
        ("VF Ugo Sala", "ancora 15 min"),
        ("Eva Dini", "ancora 20 min"),
    ]
    assert "3\nBorgo <b>\npersone dentro" in me.sees
    me.press("Ctrl+Shift+P")
    assert me.screen.current == "steps"
    me.press("Ctrl+6")
    assert "In zona rossa ci sono 3 persone: se cambi emergenza" in me.sees
    me.press("Ctrl+Shift+I")

    me.press("R")
    me.write("10")
    assert "Motivo: il campo non può restare vuoto." in me.sees
    assert list(faults(me)) == []
    assert me.focus.accessibleName() == "Motivo"
    me.write("Ferito")
    assert rows(me)[2] == ("Eva Dini", "ancora 30 min")
    me.press("U", "U")
    assert rows(me)[2] == ("Eva Dini", "Fuori")
    me.click("Annulla l'uscita")
    assert rows(me)[2] == ("Eva Dini", "ancora 30 min")
    me.press("A", "Return")
    assert rows(me)[2] == ("Eva Dini", "ancora 20 min")
    me.press("Home", "G")
    assert [each.name for each in post.board.read().gate.inside] == ["Eva Dini"]

    clock.advance(2)
    me.click("Rientra")
    me.press("Return")
    clock.advance(3)
    me.notice_news()
    card = me.screen.page("zone").text.toPlainText()
    assert "In tutto dentro: 8 min" in card
    assert "08:07 – in corso · 3 min · Borgo <b>\n08:00 – 08:05 · 5 min" in card
    me.press("Ctrl+T")
    assert "In zona rossa: 2" in me.sees
    assert [each.title for each in me.screen.board.items] == ["Eva Dini", "CS Anna Neri"]


def test_the_alarm_takes_no_focus_and_sounds_until_they_are_out(sit_at, post, clock, sounds):
    def after(minutes):
        sounds.clear()
        clock.advance(minutes)
        me.notice_news()
        alarm = me.window.workplace.alarm
        return alarm.text.text() if alarm.isVisible() else "", bool(sounds)

    post.squads.check_in(Card("APS 2"))
    post.squads.set_status("APS 2", Status.ON_SCENE)
    post.zone.enter("Eva Dini, Ivo Re", "Nave", 20)
    who = "Eva Dini e un'altra persona"
    me = sit_at(post)
    me.type("sto scri")
    assert after(14) == ("", False)
    assert after(1) == (f"Zona rossa, ancora 5 min: {who} · Nave", False)
    me.click("Prendi atto")
    assert after(1) == ("", False)
    assert after(4) == (f"Zona rossa, tempo scaduto: {who} · Nave", True)
    assert after(0.5)[1]
    me.click("Prendi atto")
    assert after(2) == (f"Zona rossa, scaduto da 2 min: {who} · silenziato · Nave", False)
    me.type("vendo")
    assert me.draft == "sto scrivendo"

    me.close()
    clock.advance(10)
    me = sit_at(post)
    assert after(0.5) == (f"Zona rossa, scaduto da 13 min: {who} · Nave", True)
    assert "e un altro allarme" in me.sees
    me.click("Prendi atto")
    assert after(0.5) == ("APS 2: 33 min senza contatto", True)
    me.click("Prendi atto")
    me.press("F8")
    assert "dentro · 2 oltre il limite" in me.sees
    assert after(3)[1]
    me.push("Prendi atto del tempo")
    assert not after(0.5)[1]
    me.press("F8", "G")
    assert after(5) == ("", False)


def test_the_exercise_has_people_inside_and_the_wall_only_counts_them(exercise):
    board, now = exercise.board.read(), exercise.now()
    soon = timings(board, now + 15 * times.MINUTE)
    assert [(e.person.zones, e.level) for e in soon] == [(["Centro storico"], 0)] * 5
    assert glance(board, now).counts[-1] == Line("zona rossa", "5")
    later = glance(board, now + times.HOUR)
    assert later.counts[-1] == Line("zona rossa", "5", "red")
    assert later.overdue[0] == Line("Zona rossa", "2 oltre il limite", "red")
