"""The other posts, from the keyboard."""

import pytest

from app.domain.interventions import State
from app.domain.squads import Card, Status
from app.post import Settings
from app.ui._keys import Key
from tests.post.seats import hand_over, write
from tests.posts.region import (
    CALLER,
    COLLAPSE,
    REGIONAL,
    carry,
    exchange,
    hand,
    id_of,
    region,
    said,
)
from tests.reports.reading import text_of
from tests.ui.test_looks import faults

__all__ = ["region"]


@pytest.fixture
def other(region, post):
    other = region.post("PCA Accumoli")
    other.squads.check_in(Card("APS 7", headcount=5))
    other.interventions.assign(other.interventions.take(COLLAPSE, CALLER).value.id, "APS 7")
    other.squads.set_status("APS 7", Status.ON_SCENE)
    write(other, "Ponte <b>chiuso</b>")
    exchange(other, post)
    return other


def news(me):
    me.notice_news()
    if me.window.workplace.current is Key.POSTS:
        me.screen.surveyor.look()
        me.settle()


def rows(me):
    return me.screen.overview.list.items


def card(me):
    return me.screen.overview.text.toPlainText()


def test_with_no_other_post_it_says_what_to_do_and_a_link_is_set_beside_the_codem(me, post):
    me.press("Ctrl+9", "Ctrl+N")
    assert "dal server o da una chiavetta" in me.screen.overview.list.empty
    assert "Si può scrivere solo" in me.sees
    me.press("Ctrl+6")
    me.fill("CODEM superiore", "TRMAR12032026")
    me.press("Return")
    assert "regione diversa" in me.sees
    me.replace(REGIONAL)
    me.press("Return")
    assert post.emergencies.current().under == REGIONAL


def test_posts_squads_and_interventions_say_their_age_and_raise_no_alarm(
    other, me, post, region, clock
):
    carry(region.post("PCA Prova", exercise=True), post)
    me.press("Ctrl+9")
    [row] = rows(me)
    assert (row.title, row.badge) == ("PCA Accumoli", "Adesso")
    assert row.detail == "1 squadra · 5 unità · 0 in attesa · 1 in corso"
    clock.advance(130)
    news(me)
    assert rows(me)[0].badge == "Non aggiornato: 2 ore fa"
    assert "DATI NON AGGIORNATI" in card(me) and not me.window.workplace.alarm.isVisible()
    me.pick("Mostra", "Squadre")
    assert [(r.title, r.aside, r.alert) for r in rows(me)] == [
        ("APS 7", "Non aggiornato: 2 ore fa", "")
    ]
    other.squads.check_in(Card("APS 1"))
    carry(other, post)
    news(me)
    assert [(r.title, r.aside) for r in rows(me)] == [("APS 1", "Adesso"), ("APS 7", "Adesso")]
    assert me.screen.overview.heading.text() == "APS 7"
    me.pick("Mostra", "Esercitazioni")
    assert [r.title for r in rows(me)] == ["PCA Prova"]
    me.press("Ctrl+F")
    me.write("accumoli roma")
    assert [r.title for r in rows(me)] == ["P1-0001 · via Roma 18"]
    assert CALLER.name in card(me) and "CRONOLOGIA" in card(me)
    me.press("Ctrl+6")
    assert [item.title for item in me.screen.list.items] == ["Sisma Alta Valle del Tronto"]


def test_another_posts_diario_is_read_and_printed_while_the_bar_writes_our_own(other, me, post):
    def theirs():
        return [line.entry.text for line in me.screen.diario.list.lines]

    def previewed():
        me.until(lambda: me.window.workplace.current is Key.PRINT and me.screen.preview.page_count)
        return text_of(me.screen.preview.printout.content)

    me.press("Ctrl+9", "Return", "Return")
    assert "Diario di PCA Accumoli" in me.sees and theirs()[-1] == "Ponte <b>chiuso</b>"
    me.press("F2")
    me.write("Nostra")
    hand_over(other)
    write(other, "Dopo il cambio")
    carry(other, post)
    me.press("Ctrl+9")
    assert theirs() == said(other) and said(post) == ["Nostra"]
    me.press("Ctrl+F")
    me.write("ponte")
    assert theirs() == ["Ponte <b>chiuso</b>"]
    me.press("Ctrl+P")
    assert "Dopo il cambio" in previewed() and "Ponte" not in previewed()
    me.pick("Che cosa", "Tutta")
    assert "Ponte <b>chiuso</b>" in previewed() and "Nostra" not in previewed()
    me.press("Esc")
    assert me.screen.diario.isVisible()
    me.press("F2", "Ctrl+P")
    assert "Nostra" in previewed()


def test_an_arrival_stays_on_show_without_taking_the_focus_until_it_is_answered(other, me, post):
    me.type("sto scriv")
    other.dispatches.send(id_of(post), "Riunione <i>alle 18</i>")
    other.dispatches.hand(id_of(post), "P1-0001")
    carry(other, post)
    news(me)
    me.type("endo")
    assert me.draft == "sto scrivendo"
    assert "Messaggio da PCA Accumoli: Riunione <i>alle 18</i> (e un altro avviso)" in me.sees
    me.press("Ctrl+3", "F9")
    assert card(me).startswith("Riunione <i>alle 18</i>") and "Messaggio da" in me.sees
    me.press("Ctrl+I")
    assert "PCA Accumoli affida un intervento: via Roma 18" in me.sees
    me.press("F9", "Ctrl+I")
    assert "Preso in carico come P1-0001." in me.sees
    assert "arrivals" not in me.window.notices.shown
    assert [r.badge for r in rows(me)] == ["Preso in carico", "Letto"]
    me.click("Apri l'intervento")
    assert CALLER.name in me.screen.text.toPlainText()


def test_what_is_sent_shows_delivered_read_and_the_recipients_number(other, me, post):
    me.press("Ctrl+9", "Ctrl+N", "Ctrl+Return")
    assert "non può restare vuoto" in me.sees
    me.type("Quanti siete?")
    me.press("Ctrl+Return")
    assert [(r.title, r.badge) for r in rows(me)] == [("A PCA Accumoli", "Non ancora consegnato")]
    exchange(post, other)
    news(me)
    assert rows(me)[0].badge == "Consegnato"
    other.dispatches.read(other.dispatches.inbox()[0].id)
    carry(other, post)
    news(me)
    assert "Letto: 12/03/2026 08:00 · DV Neri" in card(me)

    me.pick("Mostra", "Posti")
    me.click("Affida una nuova richiesta")
    me.write("via Bixio 2")
    me.write("Appena potete")
    carry(post, other)
    other.dispatches.accept(other.dispatches.inbox()[1].id)
    carry(other, post)
    news(me)
    assert "Adesso: P1-0002, in attesa" in card(me) and "via Bixio 2" in card(me)


def test_a_declined_intervention_comes_back_as_a_notice_until_it_is_reopened(other, me, post):
    post.interventions.take(COLLAPSE)
    news(me)
    me.press("Ctrl+2", "Ctrl+J", "Ctrl+Return")
    assert "Scegli il posto" in me.sees
    me.pick("A chi", "PCA Accumoli")
    me.press("Ctrl+Return", "F2")
    carry(post, other)
    other.dispatches.decline(other.dispatches.inbox()[0].id, "Strada interrotta")
    carry(other, post)
    news(me)
    assert "PCA Accumoli ha rifiutato P1-0001" in me.sees
    me.press("F9")
    assert "Motivo: Strada interrotta" in card(me)
    me.click("Apri l'intervento")
    me.click("Riapri")
    me.press("Return")
    assert [each.state for each in post.board.read().interventions.values()] == [State.WAITING]
    assert "ha rifiutato" not in me.sees


def test_what_came_with_a_backup_is_delivered_and_can_be_declined(other, post, sit_at, tmp_path):
    other.interventions.conclude("P1-0001")
    hand(other, post)
    other.care.back_up(tmp_path / "copy.zip")
    post.care.restore(tmp_path / "copy.zip")
    me = sit_at(post)
    assert me.listed[-1].startswith("Ricevuto l'intervento P1-0002")
    me.press("F9")
    me.click("Rifiuta")
    me.write("Fuori zona")
    assert [r.badge for r in rows(me)] == ["Rifiutato"]


def test_the_longest_names_fit_with_large_text(region, post, sit_at):
    name = "<b>" + "W" * 190
    other = region.post(name)
    other.squads.check_in(Card(name))
    hand(other, post)
    other.dispatches.send(id_of(post), name * 40)
    carry(other, post)
    post.save_settings(Settings(theme="night", text_percent=150))
    me, found = sit_at(post), []
    for keys in ("Ctrl+9", "Ctrl+N", "Esc Ctrl+J", "Esc Return Return", "Ctrl+P", "F9", "Up"):
        me.press(*keys.split())
        found += [(keys, fault) for fault in faults(me)]
    assert found == []
