"""Radio frames to the board: a gateway in one process, the real window in another."""

import itertools
import json
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject

from app.domain.coordinates import Point
from app.domain.signals import Protocol
from app.domain.squads import Card, ImportedSquad, Status
from app.radio.settings import LinkSettings
from app.radio.simulator import Gateway
from benchmarks import desk, logbooks

RATE = 200
SECONDS = 15
_RADIOS = [str(7000 + n) for n in range(50)]
_CODES = {32_770: Status.EN_ROUTE, 32_771: Status.ON_SCENE, 32_772: Status.RETURNING}


def _gateway(statuses: int) -> None:
    """Of each second's frames, that many are statuses, each a change. The rest are positions."""
    with Gateway(Protocol.TETRA) as gateway:
        print(gateway.url, flush=True)
        input()
        changes = ((radio, code) for code in itertools.cycle(_CODES) for radio in _RADIOS)
        sent, began = [], time.monotonic()
        for n in range(RATE * SECONDS):
            time.sleep(max(began + n / RATE - time.monotonic(), 0))
            if n % (RATE // statuses) == 0:
                sent.append((time.monotonic(), *next(changes)))
                gateway.status(*sent[-1][1:])
            else:
                gateway.position(_RADIOS[n % len(_RADIOS)], Point(42.6 + n / 1e5, 13.3))
        print(json.dumps(sent), flush=True)
        input()


class _Frames(QObject):
    """When each frame was painted, and how many statuses the board it showed had."""

    def __init__(self, window: desk.Window) -> None:
        super().__init__()
        self.painted: list[tuple[float, object]] = []
        self._window = window
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.UpdateRequest:
            return False
        watched.event(event)
        squads = self._window.desk.board.squads.values()
        counts = {s.card.radios[0]: len(s.messages) for s in squads if s.card.radios}
        self.painted.append((time.monotonic(), counts))
        return True


def _window(folder: Path, count: int, statuses: int) -> dict[str, object]:
    post = logbooks.open_post(folder, logbooks.clock_after(count))
    cards = [Card(f"RADIO {radio}", radios=(radio,)) for radio in _RADIOS]
    post.squads.import_cards([ImportedSquad(n, card) for n, card in enumerate(cards)])
    for code, status in _CODES.items():
        post.radio.map_code(code, status)
    window, _screen = desk.sit(post)
    command = [sys.executable, "-m", "benchmarks.radio", "gateway", str(statuses)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as gateway:
        service, heard = window.desk.radio.running(), []
        hear = service.receiver.hear
        service.receiver.hear = lambda each: (heard.append(None), hear(each))
        url = gateway.stdout.readline().strip()
        service.add_temporary(LinkSettings("Prova", Protocol.TETRA, url))
        desk.pause(2000)
        frames, tell = _Frames(window), partial(print, file=gateway.stdin, flush=True)
        tell()
        desk.pause(1000 * (SECONDS + 3))
        sent = json.loads(gateway.stdout.readline())
        tell()
    delays, turns = [], dict.fromkeys(_RADIOS, 0)
    for at, radio, _code in sent:
        turns[radio] += 1
        shown = (when for when, counts in frames.painted if counts[radio] >= turns[radio])
        if (when := next(shown, None)) is not None:
            delays.append(1000 * (when - at))
    return {"delays": delays, "statuses": len(sent), "frames": len(heard)}


if __name__ == "__main__":
    if sys.argv[1] == "gateway":
        _gateway(int(sys.argv[2]))
    else:
        print(json.dumps(_window(Path(sys.argv[1]), *map(int, sys.argv[2:]))), flush=True)
        os._exit(0)
