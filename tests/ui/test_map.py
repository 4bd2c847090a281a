"""The map, worked by mouse, keys and fingers."""

import json
import os
from collections import Counter
from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.domain import language
from app.domain._markers import MarkerKind, markers
from app.domain.areas import Area, AreaKind, AreaSet, Shape
from app.domain.coordinates import Form, Point, distance, format_point
from app.domain.geometry import circle
from app.domain.interventions import Request
from app.domain.radio import VAN, Fix, Heard
from app.domain.signals import Kind, Protocol, Signal
from app.domain.squads import Card
from app.domain.times import DAY, MINUTE
from app.exchange.board import Subject, import_file
from app.post._basemap import names, outlines
from app.post.places import comune_at
from app.ui._keys import Key
from app.ui._kit.theme import ALARM
from app.ui._map.area_wording import numerals
from app.ui._map.style import Style
from tests.map.test_shared_parts import holds
from tests.map.tile_files import mbtiles, picture
from tests.ui.test_looks import faults

SAMPLES = Path(__file__).resolve().parents[2].parent / "shared" / "samples"
TOWN, TOWER, FIELD = Point(42.628, 13.291), Point(42.62868, 13.2912), Point(42.6315, 13.2985)
LEFT = Qt.MouseButton.LeftButton


def at_map(me, point=None):
    me.press("Ctrl+Shift+M")
    if point:
        me.screen.view.show_point(point, 16)
        me.settle()
    return me.screen.view


def pixel(view, point):
    return QPointF(*view.viewport.pixel(point)).toPoint()


def click(me, point):
    QTest.mouseClick(me.screen.view, LEFT, pos=pixel(me.screen.view, point))
    me.settle()


def card(me):
    things = me.screen.things
    return f"{things.heading.text()}\n{things.text.toPlainText()}" * things.text.isVisible()


def shown(view):
    return {m.label: m for sign in view.scene.signs for m in sign.members}


def colour(view, at):
    return view.grab().toImage().pixelColor(at)


def test_the_mouse_moves_selects_measures_and_starts_a_request(sit_at, exercise):
    me = sit_at(exercise)
    view = at_map(me)
    placed = [each for each in me.window.desk.board.interventions.values() if each.request.point]
    assert {each.id for each in placed} <= {thing.id for thing in view.in_sight()}
    boxes = [
        QRectF(QPointF(), t.picture.size()).translated(
            t.x + t.dx - t.picture.width() / 2, t.y + t.dy - t.picture.height() / 2
        )
        for t in view.scene.texts
        if t.picture.width() > 10
    ]
    assert len(boxes) > 15
    buttons = [QRectF(QPointF(*box[:2]), QPointF(*box[2:])) for box in view.order().covered]
    assert len(buttons) == 3 and not any(a.intersects(b) for a in boxes for b in buttons)
    assert not any(a.adjusted(1, 1, -1, -1).intersects(b) for a, b in combinations(boxes, 2))

    crowd, zoom = max(view.scene.signs, key=lambda sign: len(sign.members)), view.viewport.zoom
    me.screen.things.list.scrollToBottom()
    click(me, crowd.members[0].point)
    assert me.screen.things.list.verticalScrollBar().value() == 0
    assert view.viewport.zoom > zoom + 1
    assert f"Nel gruppo: {len(crowd.members)}" in me.sees

    at_map(me, TOWN)
    start, selected = pixel(view, TOWER), view.selected
    QTest.mousePress(view, LEFT, pos=start)
    QTest.mouseMove(view, start + QPoint(-60, 40))
    QTest.mouseRelease(view, LEFT, pos=start + QPoint(-60, 40))
    assert (pixel(view, TOWER), view.selected) == (start + QPoint(-60, 40), selected)
    at = QPointF(pixel(view, TOWER))
    rest = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase)
    QApplication.sendEvent(view, QWheelEvent(at, at, QPoint(), QPoint(0, -120), *rest, False))
    me.settle()
    assert view.viewport.zoom == 15.5
    assert (pixel(view, TOWER) - at.toPoint()).manhattanLength() <= 1

    at_map(me, TOWN)
    click(me, TOWER)
    assert card(me).startswith("P1-0016\nSul posto · URGENTE · zona rossa")
    assert list(faults(me)) == []
    me.click("Apri")
    assert me.screen.heading.text().startswith("P1-0016")
    me.click("Mostra in mappa")
    assert distance(view.viewport.centre, TOWER) < 1
    click(me, Point(42.6300, 13.2885))
    assert card(me).startswith("Zona rossa «Centro storico»")
    me.click("Apri")
    assert "varchi 1 e 2" in me.screen.areas.text.toPlainText()
    me.press("Esc", "Esc")

    me.click("Misura")
    for point in (TOWN, FIELD, Point(42.63, 13.28)):
        click(me, point)
    me.press("Backspace")
    said = next(line for line in me.sees.splitlines() if line.startswith("Distanza"))
    assert int(said.split()[1]) == pytest.approx(distance(TOWN, FIELD), abs=4)
    assert list(faults(me)) == []
    me.press("Esc")

    click(me, FIELD)
    assert card(me).startswith("Punto scelto")
    assert me.screen.position.text().endswith("Amatrice (RI)")
    me.click("Richiesta qui")
    me.write("cascina isolata")
    taken = list(exercise.board.read().interventions.values())[-1].request
    assert (taken.address, taken.comune) == ("cascina isolata", "Amatrice")
    assert distance(taken.point, FIELD) < 2


def test_keys_alone_find_select_filter_and_draw(me, post):
    first = post.interventions.take(Request(address="<b>via Roma", point=TOWER)).value
    post.interventions.take(Request(address="senza punto"))
    me.notice_news()
    view = at_map(me)
    assert "2 interventi aperti · 1 senza coordinate" in me.sees

    def find(text):
        me.press("Ctrl+F")
        me.replace(text)
        me.settle()
        me.press("Return")

    find("pozzuo")
    assert (comune_at(view.viewport.centre).name, me.focus) == ("Pozzuoli", view)
    find("Paperopoli")
    assert "Nessun comune si chiama «Paperopoli»" in me.sees
    find("13.2985 42.6315")
    assert view.pin == FIELD and "invertite" in me.sees
    me.pick("Forma delle coordinate", "UTM")
    assert format_point(FIELD, Form.UTM) in card(me)
    assert post.settings().coordinates is Form.UTM

    me.press("F3", "Esc", "Home", "Right", "Shift+Down", "+", "-", "-")
    assert pixel(view, TOWER) == pixel(view, view.viewport.centre) - QPoint(40, 4)
    me.press("Home", "Return")
    assert "<b>via Roma" in card(me)
    me.press("Esc", "Ctrl+L", "Space")
    assert shown(view) == {} and list(faults(me)) == []
    me.press("Space", "Esc", "F3", "Enter")
    assert (me.window.workplace.current, me.screen.selected) == (Key.INTERVENTIONS, first.id)

    me.press("Ctrl+Shift+V")
    drawn = []
    view.draw("polygon", drawn.append)
    me.press("Space", "Right", "Space", "Up", "Space", "Backspace", "Down", "Down", "Space")
    me.press("Return")
    [[ring]] = drawn.pop().polygons
    assert [pixel(view, Point(*each)) - pixel(view, TOWER) for each in ring] == [
        QPoint(0, 0),
        QPoint(80, 0),
        QPoint(80, 80),
    ]
    view.draw("line", drawn.append)
    me.press("Space", "Esc", "Esc")
    assert (drawn, me.window.workplace.current) == ([], Key.MAP)
    me.press("Home", "Ctrl+N", "Return")
    assert me.screen.panels.current.values["point"] == format_point(TOWER)


def test_fingers_drag_pinch_tap_and_press_the_buttons(me, post):
    post.interventions.take(Request(address="via Roma", point=TOWER))
    me.notice_news()
    view, screen = at_map(me, TOWER), QTest.createTouchDevice()
    window = me.window.windowHandle()

    def touch(*steps):
        """Each step is where every finger is."""
        for verb, fingers in zip(
            ["press", *["move"] * (len(steps) - 1), "release"], [*steps, steps[-1]], strict=True
        ):
            sequence = QTest.touchEvent(window, screen, False)
            for id, at in enumerate(fingers):
                getattr(sequence, verb)(id, view.mapTo(me.window, at), window)
            sequence.commit()
        me.settle()

    start = pixel(view, TOWER)
    touch([start], [start + QPoint(30, 0)], [start + QPoint(70, 50)])
    middle, apart = pixel(view, TOWER), QPoint(40, 0)
    assert (middle, view.selected) == (start + QPoint(70, 50), None)
    touch([middle - apart, middle + apart], [middle - apart * 2, middle + apart * 2])
    assert view.viewport.zoom == pytest.approx(17)
    assert (pixel(view, TOWER) - middle).manhattanLength() <= 2
    touch([middle + QPoint(18, 0)], [middle + QPoint(19, 3)])
    assert "via Roma" in card(me)
    touch([QPoint(view.width() - 30, 30)])
    assert view.viewport.zoom == pytest.approx(18)
    assert "via Roma" in card(me)


def test_news_shows_but_moves_neither_view_nor_selection(me, post, clock):
    squad = post.squads.check_in(Card("SAF 1", radios=("7",))).value
    post.radio.locate([Fix("7", post.now(), TOWER)])
    until = post.now() + 10 * MINUTE
    post.areas.add(Area("Vento", AreaKind.BULLETIN, circle(TOWN, 20), until=until))
    post.areas.add(Area("Piazzola", AreaKind.LANDING_SITE, Shape(((42.63, 13.29),))))
    me.notice_news()
    me.press("Ctrl+3")
    me.click("Mostra in mappa")
    view = me.screen.view
    before = view.viewport.centre, view.viewport.zoom, view.selected
    assert view.selected == (MarkerKind.SQUAD, squad.id) and "Posizione: adesso" in card(me)
    assert shown(view).keys() == {"SAF 1", "Vento", "Piazzola"}
    fresh = colour(view, pixel(view, TOWER) + QPoint(0, 11))

    clock.advance(20)
    post.interventions.take(Request(point=Point(45.46, 9.19)))
    me.notice_news()
    assert "20 min fa · potrebbe essersi spostata" in card(me)
    assert colour(view, pixel(view, TOWER) + QPoint(0, 11)) != fresh
    assert shown(view).keys() == {"SAF 1", "Piazzola"}
    assert len(me.window.desk.board.kept(AreaSet)) == 2

    me.press("Esc", "Ctrl+L", "Tab", "Tab", "Space")
    assert "SAF 1" not in shown(view)
    post.radio.locate([Fix("7", post.now(), TOWN)])
    call = Signal(Kind.STATUS, "7", emergency=True)
    post.radio.hear([Heard(post.now(), "Prova", Protocol.TETRA, call)])
    me.notice_news()
    assert colour(view, pixel(view, TOWN) + QPoint(0, 16)) == QColor(ALARM.ground)
    assert (view.viewport.centre, view.viewport.zoom) == before[:2]
    assert me.focus.accessibleName() == "Squadre e furgone"

    me.window.workplace.mayday._map.click()
    me.settle()
    assert card(me).startswith("SAF 1\nChiamata di emergenza in corso.")
    assert "Amatrice" in {name.text for name in names(view.viewport)}
    me.press("F12")
    assert "SAF 1" in shown(view), "it stays in sight once the call is taken"


def test_a_file_of_tiles_is_chosen_remembered_and_calmly_missed(me, post, sit_at, tmp_path):
    tiles = mbtiles(tmp_path / "a.mbtiles", {(1, 1, 0): picture("red")}, attribution="<i>Prova</i>")
    vector = mbtiles(tmp_path / "b.mbtiles", {(1, 1, 0): b"x"}, format="pbf")
    view, sea = at_map(me), Point(40, 12)
    assert colour(view, pixel(view, sea)) == QColor(Style.current(1).earth.sea)
    me.press("Ctrl+L")
    for path in (vector, tiles):
        me.push("Scegli la carta…")
        me.choose_file(path)
        assert ("è una carta vettoriale" in me.sees) == (path == vector)
    assert colour(view, pixel(view, sea)) == QColor("red")
    assert view.scene.ground.credit.startswith("Prova · © ISTAT")
    me.close()
    tiles.rename(tmp_path / "away")
    me = sit_at(post)
    view = at_map(me)
    assert "Resta la mappa di base" in me.sees and "failure" not in me.window.notices.shown
    (tmp_path / "away").rename(tiles)
    me.press("+")
    assert colour(view, pixel(view, sea)) == QColor("red")
    assert "Resta la mappa di base" not in me.sees


@pytest.mark.skipif(not SAMPLES.is_dir() and "CI" not in os.environ, reason="needs the samples")
def test_the_campi_flegrei_interventions_are_drawn_in_their_comuni(sit_at, post):
    path = SAMPLES / "interventions" / "campi-flegrei-2025-triage.geojson"
    import_file(post, Subject.INTERVENTIONS, path)
    view = at_map(sit_at(post))
    scene = view.scene
    assert len(view.in_sight()) == 457  # Of 458 rows, one is there twice.
    counted = Counter()
    for sign in scene.signs:
        counted[comune_at(scene.view.point_at(sign.x, sign.y)).name] += len(sign.members)
    rows = {json.dumps(each["properties"]) for each in json.loads(path.read_bytes())["features"]}
    said = Counter(json.loads(row)["Comune"] for row in rows)
    # The gazetteer's own tests place the 13 rows that name no comune.
    assert said.pop(None) == 13
    assert counted == said + Counter({"Pozzuoli": 9, "Napoli": 4})
    drawn = outlines(scene.view).land
    members = [scene.view.place(m.x, m.y) for sign in scene.signs for m in sign.members]
    # The coast is generalised, and cuts off a few doors on Pozzuoli's seafront.
    at_sea = [(x, y) for x, y in members if not holds(drawn, x, y)]
    inland = 100 / scene.view.metres_per_pixel
    assert len(at_sea) <= 8 and all(holds(drawn, x, y - inland) for x, y in at_sea)


def test_a_map_first_seen_empty_shows_what_has_come_at_the_next_visit(me, post):
    view = at_map(me)
    post.interventions.take(Request(point=TOWN), time=post.now() - 365 * DAY)
    me.notice_news()
    assert view.viewport.zoom < 7
    me.press("F2")
    assert at_map(me).viewport.zoom == 12, "a lone sign is shown among its towns"
    assert distance(view.viewport.centre, TOWN) < 20
    me.until(lambda: me.screen.things.list.items)
    assert "12/03/2025" in me.screen.things.list.items[0].aside
    me.other("Stampa in A3")
    assert "1 pagina A3" in me.sees


def test_english_has_its_own_decimal_marks_but_paper_stays_italian(post):
    post.radio.locate([Fix(VAN, post.now(), TOWN)])
    board = post.board.read()
    assert (numerals("190.721"), numerals("1,5")) == ("190.721", "1,5")
    english = {"1.000,5": "1,000.5", "Furgone": "Van"}
    language.install(SimpleNamespace(gettext=lambda message: english.get(message, message)))
    assert (numerals("190.721"), numerals("1,5")) == ("190,721", "1.5")
    assert [each.label for each in markers(board, board.radio.fixes, post.now())] == ["Furgone"]
