"""The situation report in the window, and the wall display."""

import json
import os
import subprocess
import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

from app.domain import times
from app.domain.areas import Area, AreaKind, Shape
from app.domain.coordinates import Point
from app.domain.interventions import Caller, Request
from app.domain.papers import Meeting
from app.domain.people import Details
from app.domain.radio import Heard
from app.domain.signals import Kind, Protocol, Signal
from app.domain.squads import Card, Member, Status
from app.ui._situation.paper import Part
from tests.reports.reading import text_of
from tests.situation.reading import worksheets


def on_screen(page, *parts):
    return [[c for c in row.cells if c != ""] for row in page.paper.rows if row.part in parts]


def test_screen_pdf_and_spreadsheet_have_the_same_figures(sit_at, exercise, tmp_path):
    me = sit_at(exercise)
    me.press("Ctrl+Shift+S")
    screen = me.screen
    assert "dal 11/03/2026 18:28 al 12/03/2026 14:37" in me.sees
    me.fill("Dal", "presto")
    me.press("Ctrl+Return")
    assert "non è un orario" in me.sees and len(exercise.situation.issued()) == 1
    me.replace("")
    me.push("Con i posti collegati")
    me.fill("Osservazioni", "<b>Piove</b>")
    me.press("Ctrl+Tab")
    assert not screen.events._drop.isEnabled(), "no event is chosen yet"
    me.press("End")
    assert screen.events._drop.isEnabled()
    last = screen.report.highlights[-1]
    me.press("Return")
    assert last not in screen.report.highlights
    exercise.interventions.take(Request("Verifica", comune="Posta"))
    me.notice_news()
    me.click("Ci sono novità: aggiorna")
    assert not screen.news.isVisible() and me.focus is screen.renew
    me.press("Ctrl+Return")
    assert "Rapporto di situazione n. 2" in me.sees
    report = exercise.situation.read(exercise.situation.find("2"))
    assert report == screen.report and last not in report.highlights
    assert (report.remarks, len(report.posts)) == ("<b>Piove</b>", 3)

    me.click("Cifre")
    lines = (Part.CELLS, Part.TOTAL)
    rows = on_screen(screen.figures, *lines) + on_screen(screen.events, *lines)
    tiles = [cell for row in on_screen(screen.figures, Part.TILES) for cell in row]
    tiles = list(map(list, zip(tiles[::2], tiles[1::2], strict=True)))
    assert ["Posta", 1, 0, 0, 0, 0, 0, 0, 1, 1, 0] in rows and len(rows) > 50
    boards = [exercise.board.read(), *(each.board for each in exercise.neighbours.read())]
    assert tiles[0] == ["Interventi", sum(len(each.interventions) for each in boards)]
    me.press("Ctrl+S")
    me.choose_file(tmp_path / "r.xlsx")
    saved = [row for sheet in worksheets(tmp_path / "r.xlsx").values() for row in sheet]
    assert [row for row in rows + tiles if row not in saved] == []
    me.press("Ctrl+P")
    printed = text_of(me.screen.preview.printout.content)
    assert [row for row in rows if " ".join(map(str, row)) not in printed] == []
    assert [tile for tile in tiles if f"{tile[0].upper()} {tile[1]} " not in printed] == []
    assert "ESERCITAZIONE" in printed and "P1-0034" in printed and "Scala 1:" in printed

    me.press("Ctrl+Shift+S")
    assert screen.form.texts() == ("", "")
    me.pick("Rapporto", "N. 1")
    me.press("Ctrl+Tab", "Ctrl+Tab")
    drawn = {each.label for sign in screen.pages["map"].map.scene.signs for each in sign.members}
    frozen = {each.number for each in screen.report.plan.interventions}
    assert {each for each in drawn if each.startswith("P1-")} == frozen
    assert "P1-0001" in frozen and "P1-0034" not in frozen


def test_the_wall_is_live_takes_no_focus_and_shows_no_personal_details(me, post, clock):
    crew = {"leader": "CS Segreto", "members": (Member("VF Segreto"),), "phone": "000 111"}
    post.squads.check_in(Card("APS 1", radios=("101",), headcount=5, **crew))
    request = Request("Verifica", address="via Segreta 1", point=Point(42.629, 13.293))
    case = post.interventions.take(request, Caller("Ottavia Zerbinati", "000 0000777")).value
    person = post.people.add(Details("Nando Segreti")).value
    post.interventions.assign(case.id, "APS 1")
    post.squads.set_status("APS 1", Status.ON_SCENE, note="Segreto")
    post.meetings.add(Meeting("Familiari di Nando Segreti", clock() + 2 * times.HOUR))
    post.areas.add(Area("Casa Ottavia Zerbinati", AreaKind.RED_ZONE, Shape(((42.64, 13.3),))))
    me.notice_news()
    me.type("sto scri")
    me.press("F11")
    assert QApplication.activeWindow() is me.window
    me.type("vendo")
    [wall] = [each for each in QApplication.topLevelWidgets() if type(each).__name__ == "Wall"]
    assert wall.isVisible() and me.screen is me.diario and me.draft == "sto scrivendo"
    assert "in corso 1; conclusi 0; squadre 1; unità 5" in wall.accessibleDescription()

    clock.advance(40)
    mayday = Signal(Kind.STATUS, "101", 0, emergency=True)
    post.radio.hear([Heard(clock(), "Prova", Protocol.TETRA, mayday)])
    post.squads.check_in(Card("APS 2"))
    post.squads.set_status("APS 2", Status.ON_SCENE, time=clock() - 35 * times.MINUTE)
    me.notice_news()
    said = wall.accessibleDescription()
    assert said.startswith("APS 1 (08:40); ") and "APS 2 35 min senza contatto" in said
    assert said.endswith("Familiari di [omissis] 10:00")
    assert [each.area.name for each in wall.map.scene.areas] == ["Casa [omissis]"]

    # With other personal details, it draws the very same picture.
    before = wall.grab().toImage()
    post.interventions.edit(case.id, Request("Verifica", address="via Altra", point=request.point))
    post.interventions.set_caller(case.id, Caller("Zerbinati Ottavia", "000 5"))
    post.people.edit(person.id, details=Details("Segreti Nando", "80", notes="Altro"))
    post.squads.edit("APS 1", Card("APS 1", radios=("101",), headcount=5, leader="CS Altro"))
    me.notice_news()
    assert wall.glance.board.people[person.id].details.age == "80"
    assert wall.grab().toImage() == before
    post.radio.acknowledge("101")
    me.notice_news()
    assert wall.glance.calls == "" and wall.grab().toImage() != before

    me.press("F11")
    assert not wall.isVisible()
    me.press("F11")
    assert wall.isVisible()
    me.window.close()
    assert not wall.isVisible()


ON_TWO_MONITORS = """
import sys
from pathlib import Path
from PySide6.QtWidgets import QApplication
from app.post import Post
from tests.ui.driver import Operator

me = Operator(Post(Path(sys.argv[1]), use_keyring=False))
me.press("F11")
[wall] = [each for each in QApplication.topLevelWidgets() if type(each).__name__ == "Wall"]
print(wall.screen().name(), wall.isFullScreen(), wall.width(), wall.height(), end=" ")
print(QApplication.activeWindow() is me.window)
me.close()
"""


def test_the_wall_fills_a_second_monitor(post, tmp_path):
    screens = [
        {"name": "laptop", "x": 0, "y": 0, "width": 1366, "height": 768},
        {"name": "briefing", "x": 1366, "y": 0, "width": 1920, "height": 1080},
    ]
    (tmp_path / "screens.json").write_text(json.dumps({"screens": screens}), "utf-8")
    # A relative path, because Qt splits its options at the colon of a Windows drive.
    settings = {
        "QT_QPA_PLATFORM": "offscreen:configfile=screens.json",
        "PYTHONPATH": str(Path(__file__).parents[2]),
    }
    command = [sys.executable, "-c", ON_TWO_MONITORS, post.folder.root]
    ran = subprocess.run(
        command, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True, timeout=90
    )
    assert ran.stdout.split() == ["briefing", "True", "1920", "1080", "True"], ran.stderr
