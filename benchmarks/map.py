"""Pans and zooms the real window's map over 5,000 markers: `python -m benchmarks.map`."""

import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median, quantiles

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QPainter, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.domain.areas import Area, AreaKind
from app.domain.coordinates import Point
from app.domain.geometry import circle
from app.domain.interventions import ImportedIntervention, Outcome, Priority, Request
from app.domain.radio import Fix
from app.domain.squads import Card, ImportedSquad
from app.post import Post
from app.ui._keys import Key
from app.ui._map.view import MapView
from benchmarks import desk, logbooks

INTERVENTIONS, SQUADS, ZONES = 4_500, 500, 20
_CENTRE = Point(42.63, 13.29)
_FRAMES = 120
_FRAME_MS = 16


def panning(folder: Path) -> Iterator[str]:
    """In a process of its own, like the other measurements of the window."""
    command = [sys.executable, "-m", "benchmarks.map"]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True)
    yield from done.stdout.splitlines()


def fill(post: Post) -> None:
    """Half crowd one town and half are strewn over a province, so that every zoom has work."""
    chance, now = random.Random(6), post.now()

    def somewhere() -> Point:
        spread = chance.choice((0.008, 0.15))
        return Point(chance.gauss(_CENTRE.lat, spread), chance.gauss(_CENTRE.lon, spread * 1.4))

    logbooks.begin(post)
    post.interventions.import_rows(
        [
            ImportedIntervention(
                n,
                Request(priority=chance.choice(list(Priority)), address=f"{n}", point=somewhere()),
                outcome=Outcome("Risolto" * (n % 2)),
            )
            for n in range(INTERVENTIONS)
        ]
    )
    cards = [Card(f"SOCC {n}", radios=(str(1000 + n),)) for n in range(SQUADS)]
    post.squads.import_cards([ImportedSquad(n, card) for n, card in enumerate(cards)])
    post.radio.locate([Fix(card.radios[0], now, somewhere()) for card in cards])
    for n in range(ZONES):
        post.areas.add(Area(str(n), AreaKind.RED_ZONE, circle(somewhere(), 300)))


def _frames(view: MapView, move: Callable[[int], object]) -> str:
    """From each input to the end of its frame, while scenes are composed in the background."""
    elapsed, used = [], []
    for step in range(_FRAMES):
        began, cpu = time.perf_counter(), time.process_time()
        move(step)
        QApplication.processEvents()
        elapsed.append(1000 * (time.perf_counter() - began))
        used.append(1000 * (time.process_time() - cpu))
        time.sleep(max(0, _FRAME_MS - elapsed[-1]) / 1000)
    return f"{_spread(elapsed)} (CPU time of all threads: {_spread(used)})"


def _drag(view: MapView) -> str:
    def at(step: int) -> QPoint:
        turn = math.tau * step / 60
        return view.rect().center() + QPoint(int(300 * math.sin(turn)), int(200 * math.cos(turn)))

    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=at(-1))
    taken = _frames(view, lambda step: QTest.mouseMove(view, at(step)))
    QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=at(_FRAMES - 1))
    return taken


def _wheel(view: MapView, step: int) -> None:
    at, turn = QPointF(view.rect().center()), QPoint(0, 40 if step < _FRAMES / 2 else -40)
    keys = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    event = QWheelEvent(at, at, QPoint(), turn, *keys, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(view, event)


def _sharpening(view: MapView) -> str:
    """From a jump to another zoom until its own scene has replaced the stretched one."""
    taken = []
    for zoom in [*range(8, 18)] * 2:
        began = time.perf_counter()
        view.show_point(_CENTRE, zoom)
        while view.scene is None or view.scene.view.zoom != zoom:
            desk.pause(1)
        taken.append(1000 * (time.perf_counter() - began))
    return _spread(taken)


def _floor(view: MapView) -> str:
    """Qt alone, drawing as many plain dots."""
    chance, taken = random.Random(6), []
    image = QImage(view.size(), QImage.Format.Format_RGB32)
    dots = [
        QPointF(chance.uniform(0, view.width()), chance.uniform(0, view.height()))
        for _dot in range(INTERVENTIONS + SQUADS)
    ]
    for _frame in range(20):
        began = time.perf_counter()
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setBrush(Qt.GlobalColor.red)
            for dot in dots:
                painter.drawEllipse(dot, 6, 6)
        taken.append(1000 * (time.perf_counter() - began))
    return _spread(taken)


def _spread(values: list[float]) -> str:
    return f"median {median(values):.1f} ms, p95 {quantiles(values, n=20)[-1]:.1f} ms"


def _measure(folder: Path) -> Iterator[str]:
    post = logbooks.open_post(folder, logbooks.clock_after(500))
    fill(post)
    window, _diario = desk.sit(post)
    assert window.workplace
    window.workplace.go(Key.MAP)
    desk.settle(window)
    view = window.findChild(MapView)
    assert view and len(view.in_sight()) == INTERVENTIONS + SQUADS + ZONES
    yield f"floor, 5,000 plain dots: {_floor(view)}"
    for zoom in (9, 12, 15):
        view.show_point(_CENTRE, zoom)
        desk.settle(window)
        yield f"pan at zoom {zoom}: {_drag(view)}"
    view.show_point(_CENTRE, 7)
    desk.settle(window)
    yield f"zoom from 7 to 17 and back: {_frames(view, lambda step: _wheel(view, step))}"
    desk.settle(window)
    yield f"sharp again after a zoom: {_sharpening(view)}"
    window.close()
    post.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        print(*_measure(Path(scratch)), sep="\n", flush=True)
    os._exit(0)
