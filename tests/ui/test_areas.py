"""Zones, sites and layers, from the map's side panel."""

import json

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint, Qt
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtTest import QTest

from app.domain import geometry
from app.domain.coordinates import Point
from app.domain.interventions import Request
from app.post import Settings
from app.reports import pages
from app.reports._pdfium import Document
from app.ui._keys import Key
from app.ui._printing import printers
from tests.layers.ground import INSIDE, ZONE, feature, geojson, on_the_map, site
from tests.post.seats import meet, second_seat
from tests.ui.test_looks import faults


def open_tools(me):
    me.press(Key.MAP.value[0], Key.AREAS.value[0])
    return me.screen.areas


def choose(me, menu, label):
    menu.popup(me.window.geometry().center())
    for _step in menu.actions():
        me.press("Down", wait=False)
        if menu.activeAction().text() == label:
            return me.press("Return")
    raise AssertionError(f"the menu does not offer {label!r}")


def test_a_red_zone_is_drawn_named_and_marks_its_intervention(me, post):
    post.interventions.take(Request(address="via Roma", point=INSIDE))
    me.notice_news()
    tools = open_tools(me)
    view = me.screen.view
    view.show_point(INSIDE, 15)
    choose(me, tools.draw_menu, "Zona rossa")
    for x, y in ((-100, -80), (100, -80), (0, 120)):
        QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=view.rect().center() + QPoint(x, y))
    me.press("Return")
    assert (me.focus.accessibleName(), on_the_map(post)) == ("Nome", [])
    me.write("<b>Centro")
    [zone] = on_the_map(post)
    assert (zone.name, geometry.vertex_count(zone.shape)) == ("<b>Centro", 3)
    assert "Interventi aperti al suo interno: P1-0001" in tools.text.toPlainText()
    me.press("Ctrl+2")
    assert "zona rossa" in me.screen.list.items[0].aside
    assert "IN ZONA ROSSA: «<b>Centro»" in me.screen.text.toPlainText()

    me.press(Key.MAP.value[0])
    me.click("Ridisegna")
    me.press("Right", "Right", "Space", "Right", "Space", "Down", "Space", "Return")
    assert "cambia anche la posizione" in me.sees
    me.press("Return")
    [moved] = on_the_map(post)
    assert moved.name == zone.name
    assert not geometry.contains(moved.shape, INSIDE)
    me.push("Togli")
    me.press("Space")
    assert on_the_map(post) == [moved]
    me.push("Togli")
    me.push("Togli dalla mappa")
    assert (on_the_map(post), me.focus) == ([], tools.list)


def test_a_circle_is_typed_and_its_draft_outlives_the_window(me, post, sit_at):
    choose(me, open_tools(me).draw_menu, "Zona rossa")
    me.press("Esc")
    me.type("42.63, 13.29")
    me.fill("Raggio, per un cerchio", "trecento")
    me.press("Return")
    assert "Raggio: scrivi una distanza" in me.sees
    me.fill("Raggio, per un cerchio", "300 m")
    me.close()
    me = sit_at(post)
    choose(me, open_tools(me).draw_menu, "Zona rossa")
    me.press("Ctrl+Return")
    [zone] = on_the_map(post)
    assert geometry.area(zone.shape) == pytest.approx(282_743, rel=0.002)
    assert geometry.contains(zone.shape, Point(42.63, 13.29))
    assert geometry.overlap(geometry.bounds(zone.shape), me.screen.view.viewport.bounds)


def test_an_open_form_keeps_what_another_seat_changed_meanwhile(sit_at, post, tmp_path, clock):
    camp = post.areas.add(site("base-camp", "Nord", beds=80)).value
    post.save_settings(Settings(theme="night", text_percent=150))
    me = sit_at(post)
    tools = open_tools(me)
    assert list(faults(me)) == []
    me.click_row(tools.list, 0)
    assert "Moduli logistici (MSL): 2\n  WC: 8" in tools.text.toPlainText()
    me.push("Modifica")
    me.type("130")
    with second_seat(post, tmp_path / "second", clock) as other:
        other.areas.edit(camp.id, replace(camp.value, beds=120))
        other.areas.add(ZONE)
        meet(post, other)
        me.notice_news()
        assert (me.focus.text(), list(faults(me))) == ("130", [])
        me.press("Return")
        meet(post, other)
        assert replace(camp.value, beds=120, occupied=130) in on_the_map(other)
    assert "Mancano 10 posti letto." in me.sees
    assert "Lavabi: 26" in tools.text.toPlainText()
    assert list(faults(me)) == []
    me.press("Esc")
    assert [(e.title, e.badge) for e in tools.list.items] == [("Centro", ""), ("Nord", "130/120")]


def test_a_layer_in_metres_is_imported_exported_printed_and_removed(me, post, tmp_path):
    ring = [[359000, 4721000], [360000, 4721000], [360000, 4722000], [359000, 4722000]]
    (tmp_path / "piano.geojson").write_text(
        geojson(feature("Polygon", [ring], nome="Frana")), "utf-8"
    )
    tools = open_tools(me)
    choose(me, tools.menu, "Importa un livello…")
    me.choose_file(tmp_path / "piano.geojson")
    assert "non sono in gradi" in me.sees
    me.press("Down", "Down")
    assert "Luogo: Amatrice (RI)" in me.sees
    assert list(faults(me)) == []
    me.pick("Tipo", "Zona rossa")
    me.push("Importa")
    me.notice_news()
    assert [each.title for each in tools.list.items] == ["Frana", "piano"]

    choose(me, tools.menu, "Esporta in GeoJSON…")
    me.choose_file(tmp_path / "fuori.geojson")
    [exported] = json.loads((tmp_path / "fuori.geojson").read_bytes())["features"]
    assert exported["properties"]["kind"] == "red-zone"

    choose(me, tools.menu, "Stampa in A3")
    assert "1 pagina A3" in me.sees
    printout, printer = me.screen.preview.printout, QPrinter()
    with Document(printout.content) as document:
        assert "Frana" in document.text(0)
    printer.setOutputFileName(str(tmp_path / "carta.pdf"))
    printers.send(printout, printer, 1, lambda done, total: None)
    sent = pages.page_size((tmp_path / "carta.pdf").read_bytes())
    assert sent == pytest.approx(pages.page_size(printout.content), abs=1)

    me.press(Key.MAP.value[0])
    me.click_row(tools.list, 1)
    me.push("Togli")
    me.push("Togli dalla mappa")
    assert on_the_map(post) == []
