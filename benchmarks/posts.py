"""Times the CON's view of 120 invented posts, in a process of its own."""

import os
import secrets
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from PySide6.QtWidgets import QApplication

from app.domain.interventions import Request
from app.domain.log import NO_PREVIOUS, Header, Log, sign_event
from app.domain.squads import Card, Status
from app.post import Post
from app.ui._posts.search import Search
from tests.conftest import Clock
from tests.post.seats import hand_over, set_up, write
from tests.posts.region import CALLER, NATIONAL
from tests.ui.driver import Operator

POSTS = 120


def a_days_work(post, clock):
    post.emergencies.update(under=NATIONAL)
    for n in range(25):
        post.squads.check_in(Card(f"APS {n + 1}", headcount=5))
    for n in range(42):
        clock.advance(5)
        taken = post.interventions.take(Request(address=f"via Inventata {n}"), CALLER).value
        post.interventions.assign(taken.id, f"APS {n % 25 + 1}")
        post.squads.set_status(f"APS {n % 25 + 1}", Status.ON_SCENE)
        write(post, f"Aggiornamento {n}", source=f"APS {n % 25 + 1}")
        if n % 2:
            post.interventions.conclude(taken.id)
    hand_over(post)


def as_another_post(model, name):
    key, id = Ed25519PrivateKey.generate(), secrets.token_hex(16).encode()
    log = Log(key.public_key().public_bytes_raw(), os.urandom(16), os.urandom(16))
    emergency, previous = model.emergencies.current(), NO_PREVIOUS
    for event in model.events():
        if event.log.scope.hex() == emergency.id:
            body = event.body.replace(emergency.post.encode(), id).replace(b"Amatrice", name)
            old = Header.decode(event.header)
            kept = {field: getattr(old, field) for field in ("seq", "clock", "wall", "type")}
            new = sign_event(log, key.sign, previous=previous, body=body, salt=event.salt, **kept)
            previous = bytes.fromhex(new.id)
            yield new


def timed(label, work, before=lambda: None, times=1):
    spent = []
    for _n in range(times):
        before()
        start = time.perf_counter()
        work()
        spent.append(time.perf_counter() - start)
    print(f"{label}: {median(spent) * 1000:.1f} ms")


def measure(folder):
    clock = Clock()
    with set_up(folder / "model", clock) as model, Post(folder / "con", clock=clock) as con:
        a_days_work(model, clock)
        con.set_up("CON", "DV Neri")
        con.emergencies.open("Sisma", NATIONAL)
        logs = [list(as_another_post(model, b"%d" % n)) for n in range(POSTS)]
        seals = [log.pop() for log in logs]
        entries = [log.pop() for log in logs]
        print(sum(con.take_in(log) for log in logs), "events")
        timed("own board, first reading", con.board.read)
        me = Operator(con)
        me.press("Ctrl+9", wait=False)
        start, pauses = time.perf_counter(), []
        while not me.screen.surveyor.survey.complete:
            before = time.perf_counter()
            time.sleep(0.002)
            QApplication.processEvents()
            pauses.append(time.perf_counter() - before)
        print(f"screen, first filling: {time.perf_counter() - start:.1f} s")
        print(
            f"  window's pauses: {median(pauses) * 1000:.0f} ms, at most {max(pauses) * 1000:.0f}"
        )
        # A seal changes the responsabile di sala, so every emergency is worked out again.
        for name, spare in (("an entry", entries), ("a seal", seals)):

            def trickle(spare=spare):
                con.take_in([spare.pop()])

            timed(f"all boards, after {name}", con.neighbours.read, trickle, 21)
            timed(f"own entry, after {name}", lambda: write(con, secrets.token_hex()), trickle, 21)
            timed(f"nothing to acknowledge, after {name}", con.dispatches.acknowledge, trickle, 21)
        overview = me.screen.overview
        overview.show_view("all")
        print(len(overview.list.keys), "interventions,", len(overview.survey.squads), "squads")
        timed("window's thread, new survey", overview.refresh, times=11)
        timed("search", lambda: Search().keys(overview.survey, "inventata 7"), times=3)
        me.close()


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        measure(Path(scratch))
