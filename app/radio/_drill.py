"""Invented squads that call in through a simulated gateway, for training."""

import itertools
import logging
import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from app.domain.board import Board
from app.domain.coordinates import Point, distance
from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.radio import VAN, locate
from app.domain.radio_codes import Meaning, Sense
from app.domain.signals import Protocol
from app.domain.squads import Report, Squad, Status
from app.post import Post
from app.radio.settings import LinkSettings
from app.radio.simulator import Gateway

if TYPE_CHECKING:
    from app.radio.service import Service

_log = logging.getLogger(__name__)
_FIRST_PAUSE = 6.0
_PAUSE = 25.0
_OVER = 1.5
_STRIDE = 400
_STRANGER = "9999"
_TEXTS = (
    "Strada interrotta da macerie, proseguiamo a piedi.",
    "Servono altri puntelli, almeno dieci.",
    "Odore di gas nella via accanto, verifichiamo.",
    "Chiediamo acqua e pasti per la squadra.",
)
_NEXT = {Status.EN_ROUTE: Status.ON_SCENE, Status.RETURNING: Status.AVAILABLE}


class Drill:
    """The post's own squads, sending the codes of its own table.

    The one that has been silent longest stays silent, so that its alarm is practised too.
    """

    def __init__(self, gateway: Gateway, post: Post, pause: float = _PAUSE) -> None:
        self._gateway, self._post, self._pause = gateway, post, pause
        self._chance = random.Random(0)
        self._where: dict[str, Point] = {}
        self._texts = itertools.cycle(_TEXTS)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="radio-drill", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        usual = (self._status, self._call, self._status, self._text, self._status, self._ask)
        once = (self._stranger, self._status, self._call, self._emergency)
        pause = min(_FIRST_PAUSE, self._pause)
        for act in itertools.chain(usual, once, itertools.cycle(usual)):
            if self._stopping.wait(pause):
                return
            pause = self._pause
            try:
                self._play(act)
            except (CampaleError, OSError) as error:  # Such as a text on a link of tones.
                _log.info("the drill skipped a turn: %s", error)

    def _play(self, act: Callable[[list[Squad]], None]) -> None:
        board = self._post.board.read()
        here = [each for each in board.squads.values() if each.present and each.card.radios]
        out = [each for each in here if each.queue or each.status is Status.RETURNING]
        out.sort(key=lambda each: each.last_contact or 0)
        if talkers := out[1:] or here:
            act(talkers)
            for squad in talkers:
                self._move(board, squad)

    def _status(self, squads: list[Squad]) -> None:
        moving = next((each for each in squads if each.status in _NEXT), None)
        sent_out = next((e for e in squads if e.queue and e.status is Status.AVAILABLE), None)
        if sent_out:
            self._send(sent_out, Status.EN_ROUTE)
        elif moving:
            self._send(moving, _NEXT[moving.status])
        else:
            self._send(squads[0], Report.CONTACT)

    def _call(self, squads: list[Squad]) -> None:
        radio = self._chance.choice(squads).card.radios[0]
        self._gateway.call(radio)
        self._stopping.wait(min(_OVER, self._pause))
        self._gateway.end_call(radio)

    def _ask(self, squads: list[Squad]) -> None:
        self._send(self._chance.choice(squads), Sense.CALL)

    def _text(self, squads: list[Squad]) -> None:
        self._gateway.text(self._chance.choice(squads).card.radios[0], next(self._texts))

    def _stranger(self, _squads: list[Squad]) -> None:
        if (code := self._code(Status.AVAILABLE)) is not None:
            self._gateway.status(_STRANGER, code)

    def _emergency(self, squads: list[Squad]) -> None:
        squad = self._chance.choice(squads)
        self._gateway.emergency(squad.card.radios[0], self._where.get(squad.id))

    def _send(self, squad: Squad, meaning: Meaning) -> None:
        if (code := self._code(meaning)) is not None:
            self._gateway.status(squad.card.radios[0], code)

    def _code(self, meaning: Meaning) -> int | None:
        codes = (each for each in self._post.radio.codes() if each.meaning is meaning)
        usable = (each.code for each in codes if each.protocol in ("", self._gateway.protocol))
        return next((int(each) for each in usable if each.isdecimal()), None)

    def _move(self, board: Board, squad: Squad) -> None:
        fix, van = locate(squad, board.radio.fixes), board.radio.fixes.get(VAN)
        task = board.interventions[squad.queue[0]].request.point if squad.queue else None
        goal = task if task and squad.status is not Status.RETURNING else van and van.point
        start = self._where.get(squad.id) or (fix.point if fix else goal)
        if start and goal:
            away = distance(start, goal)
            share = min(_STRIDE / away, 1) if away > _STRIDE / 4 else 0
            lat, lon = (
                a + (b - a) * share for a, b in ((start.lat, goal.lat), (start.lon, goal.lon))
            )
            self._where[squad.id] = Point(lat, lon)
            self._gateway.position(squad.card.radios[0], self._where[squad.id])


@contextmanager
def drilling(post: Post, service: "Service") -> Iterator[None]:
    """Only for the invented exercise: a real record must never hold simulated traffic."""
    with Gateway(Protocol.TETRA) as gateway:
        service.add_temporary(LinkSettings(_("Simulatore"), Protocol.TETRA, gateway.url))
        drill = Drill(gateway, post)
        drill.start()
        try:
            yield
        finally:
            drill.stop()
            service.stop()  # While the gateway still answers, or its loss would be logged.
