"""The page on which radio links are set up."""

import sys

import pytest

from app.domain.squads import Card, Status
from app.radio import _serial
from app.radio.simulator import Gateway
from tests.radio.station import HOST, lines, link
from tests.radio.test_links import usb
from tests.ui.test_looks import faults


def open_page(me):
    me.press("Ctrl+Shift+R")
    me.click("Collegamenti")
    return me.screen.page("setup")


def asked(page):
    return [
        each.accessibleName() for each in page.panels.current.fields.values() if each.isVisible()
    ]


def choose_line(me, page, words):
    def found():
        return [at for at, each in enumerate(page.traffic.list.items) if words in each.title]

    me.until(found)
    me.click_row(page.traffic.list, found()[0])


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_radio_is_linked_taught_recorded_unplugged_and_removed(me, post, monkeypatch):
    squad = post.squads.check_in(Card("APS 1")).value
    me.notice_news()
    with Gateway("tetra", pty=True) as gateway:
        monkeypatch.setattr(
            _serial.list_ports, "comports", lambda: [usb(gateway.url, name="Sepura")]
        )
        page = open_page(me)
        me.press("Ctrl+N", "Ctrl+Return")
        assert "Porta seriale: il campo non può restare vuoto" in me.sees
        me.pick("Porta seriale", "Sepura")
        me.fill("Nome", "<b>Furgone")
        me.press("Return")
        me.until(lambda: [each.badge for each in page.links.items] == ["Collegato"])
        service = me.window.desk.radio.service
        assert service.settings() == [
            link("tetra", gateway.url, "<b>Furgone", adapter="0403:6001:A1:1.0")
        ]

        me.click("Registra il traffico")
        me.until(lambda: any(b"1,3,10\r" in each.data for each in service.traffic.lines()))
        gateway.status("1001", 32770)
        choose_line(me, page, "Radio 1001 · stato 32770")
        assert "8002" in page.traffic.text.toPlainText()
        held = page.traffic.list.keys
        gateway.status("1002", 32771)
        me.until(lambda: service.traffic.signals == 2)
        page.refresh()
        assert page.traffic.list.keys == held
        me.click("Dai un significato")
        me.pick("Significato", "Sul posto")
        me.press("Ctrl+Return")
        me.click("Assegna la radio")
        me.type("APS 1")
        me.press("Tab", "Ctrl+Return")
        assert post.board.read().squads[squad.id].status is Status.ON_SCENE
        assert page.traffic.heading.text() == "APS 1 · stato 32770: sul posto"
        assert list(faults(me)) == []
        me.press("Esc")
        assert any("Radio 1002" in each.title for each in page.traffic.list.items)

        me.click("Ferma la registrazione")
        me.click("Riproduci")
        written = len(post.events())
        me.choose_file(*post.folder.radio_recordings.iterdir())
        me.until(lambda: not service.replaying.running)
        me.until(lambda: page.traffic.list.items[0].badge == "Riprodotto")
        assert len(post.events()) == written

    me.until(lambda: page.links.items[0].badge == "Interrotto")
    assert "cavo" in page.told.toPlainText()
    me.until(lambda: lines(post, "«<b>Furgone» interrotto"))
    me.click("Spegni")
    assert page.links.items[0].badge == "Spento"
    me.click("Togli")
    assert service.settings() == []
    me.click("Rimettilo")
    assert [each.name for each in service.settings()] == ["<b>Furgone"]


def test_the_form_asks_only_what_the_protocol_needs_and_gives_a_link_back_unchanged(me):
    page = open_page(me)
    me.press("Ctrl+N")
    me.pick("Collegata con", "TCP")
    assert asked(page)[2:] == ["Indirizzo del gateway", "Porta di rete", "Nome"]
    me.pick("Protocollo", "MOTOTRBO")
    assert asked(page)[1:] == ["Nome", "Indirizzo di questo PC", "Rete CAI", "Scarto delle porte"]
    me.pick("Protocollo", "ZVEI1")
    me.fill("Indirizzo del gateway", HOST)
    me.fill("Porta di rete", "5004")
    me.fill("Cifre: I identificativo, S stato", "sss")
    me.press("Return")
    assert "Schema delle cifre «SSS»" in me.sees
    me.press("Esc")

    tones = (2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200, 2800, 2600)
    links = [
        link(
            "ccir", f"rtp://{HOST}:5004?gateway=127.0.0.7", tone_ms=70, tones=tones, enabled=False
        ),
        link("mototrbo", f"udp://{HOST}?network=127&port_offset=9", enabled=False),
        link("kenwood", "rfc2217://[::1]:2217", speed=14400, flow_control=True, enabled=False),
        link("nmea", "COM77", adapter="0403:6001:A1:", enabled=False),
    ]
    me.window.desk.radio.order(lambda service: service.configure(links))
    me.settle()
    for position in range(len(links)):
        me.click_row(page.links, position)
        me.press("Ctrl+M", "Ctrl+Return")
        assert page.panels.is_home
    assert me.window.desk.radio.service.settings() == links
