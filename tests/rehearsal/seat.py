"""One laptop's process: the product's post and services, and the driver's orders on a pipe."""

import faulthandler
import logging
import os
import pickle
import queue
import sys
import threading
import time
import traceback
from collections.abc import Generator, Mapping
from contextlib import suppress
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from app import _memory
from app.domain.posts import Signer
from app.domain.sheets import Proof, State
from app.domain.signals import Protocol
from app.post import Post
from app.radio import service as radio
from app.radio.settings import LinkSettings
from app.sync import _links as links
from app.sync import bundles
from app.sync.service import Service
from app.sync.trouble import LinkFailed
from tests.rehearsal.clock import Clock
from tests.rehearsal.ledger import Deed, Sealed
from tests.rehearsal.work import Work

_LEADS = ("CS Bianchi", "CR Verdi", "CS Neri")
_PATIENCE = 90


class Seat:
    """Each public method is an order. One that yields has each value sent at once."""

    def __init__(self, post, mark, for_main_thread):
        self._post, self._work, self._for_main_thread = post, Work(post, mark), for_main_thread
        self._links = Service(post, lambda: None)
        self._radio = self._window = None

    def set_up(self, name, codem):
        self._post.set_up(name, _LEADS[0])
        self._post.emergencies.open("Sisma inventato", codem, exercise=True)
        yield from self._work.prepare()

    def join(self, invitation):
        self._links.join(invitation)

    def use_port(self, port):
        with links.editing(self._post) as saved:
            saved.port = port

    def show_code(self):
        return self._links.open_pairing()

    def pair(self, address, code):
        self._links.pair(address, code)

    def meet(self, address):
        self._links.set_listening(True)
        self._links.add_address(address)

    def start(self, with_window):
        if with_window:
            opened = queue.SimpleQueue()
            self._for_main_thread.put(opened)
            self._window = window = opened.get()
            self._links, self._radio = window.links, window.radio
        else:
            _memory.keep_small()  # As the window does, in which every real seat runs.
            self._radio = radio.Service(self._post, lambda: None)
            self._radio.start()
            self._links.start()

    def port(self):
        """That on which it listens, which is another if its own was taken."""
        self._links.refresh()
        return links.load(self._post).port

    def stop(self):
        if self._window:
            self._window.close()
        else:
            self._radio.stop()
            self._links.stop()

    def plug_radio(self, url):
        self._radio.configure([LinkSettings("TETRA", Protocol.TETRA, url)])

    def wait_for_radio(self):
        _until(lambda: [each.state for each in self._radio.states()] == [radio.State.UP])

    def hear(self, text):
        """Waits until it is in the record, by this seat's hand or the other's."""

        def lines():
            heard = self._post.board.read().radio.heard.values()
            return [each.line for some in heard for each in some if each.text == text]

        _until(lambda: any(e.signal and e.signal.text == text for e in self._radio.traffic.lines()))
        yield Deed("radio", _until(lines)[0])

    def work(self, seed, kinds):
        return self._work.do(seed, kinds, self._window and self._window.type_entry)

    def look_round(self):
        if self._window:
            self._window.look_round()

    def back_up(self):
        if self._window:
            self._window.back_up()
        else:
            for problem in self._post.care.back_up_automatically():
                logging.warning(problem)
            _memory.give_back()

    def sync(self):
        """The operator's «Sincronizza ora». That a link is down is no news."""
        with suppress(LinkFailed):
            self._links.sync_now()

    def hand_over(self):
        sheets, known = self._post.sheets, self._seals()
        outgoing = self._post.emergencies.current().room_lead
        incoming = _LEADS[(_LEADS.index(outgoing) + 1) % len(_LEADS)]
        seen = sheets.briefing().entries
        sheet = sheets.hand_over(Signer(outgoing), Signer(incoming), "Nulla di nuovo.", seen=seen)
        yield self._printed(sheet, known)

    def sign(self):
        sheets = self._post.sheets
        while waiting := [each for each in sheets.all() if each.state is State.WAITING]:
            known = self._seals()
            yield self._printed(sheets.sign(waiting[0], Signer("DV Gialli")), known)

    def write_stick(self, path):
        bundles.write(self._post, path)

    def read_stick(self, path):
        return bundles.read(self._post, path)

    def save_backup(self, path):
        self._post.care.back_up(path)

    def restore(self, path):
        return self._post.care.restore(path)

    def device(self):
        return self._post.membership.device()

    def progress(self):
        """By log, its newest events; which logs are the post's own; the attachments lacking."""
        replica, files = self._post.replica, self._post.files
        heads = replica.heads()
        own = {log for log, info in replica.logs().items() if info.own}
        return heads, own, files.named().keys() - files.held()

    def view(self):
        post = self._post
        books, board = {}, post.board.read()
        for each in post.emergencies.all():
            sheets = post.sheets.of(each.id)
            books[each.post_name] = {
                "diario": post.diario.lines(emergency=each.id),
                "sheets": sheets.all(),
                "forms": [_comparable(sheet) for sheet in sheets.printable(sheets.all())],
            }
        with Post(post.folder.root, clock=post.now) as fresh:
            boards = {"live": board, "read afresh": fresh.board.read()}
        listed = []
        if self._window:
            boards["on screen"], listed = self._window.shown()
        return {
            "events": {each.id: each.is_blank() for each in post.events()},
            "books": books,
            "boards": {name: _plain(each) for name, each in boards.items()},
            "listed": listed,
        }

    def check_pdf(self, content):
        from app.reports.checking import check_pdf

        found = check_pdf(content)
        return found, all(self._post.care.knows_device(each.device) for each in found.seals)

    def verify(self):
        return self._post.care.verify()

    def _seals(self):
        return frozenset(each.seal for each in self._post.sheets.all() if each.seal)

    def _printed(self, sheet, known):
        from app.reports._diario import sheets_pdf

        printable = self._post.sheets.printable([sheet])
        pdf = sheets_pdf(printable, images=self._post.diario.attachment_bytes)
        return Sealed(sheet.seal, known, pdf)


def _comparable(sheet):
    """An entry travels without its signature where a later event of its log vouches for it."""
    if not sheet.proof:
        return sheet
    entries = tuple(replace(each, signature=None) for each in sheet.proof.entries)
    return replace(sheet, proof=Proof(sheet.proof.seal, entries))


def _plain(value):
    if isinstance(value, Struct):
        return {name: _plain(getattr(value, name)) for name in value.__struct_fields__}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value


def _until(found):
    deadline = time.monotonic() + _PATIENCE
    while not (value := found()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def _obey(seat, answers):
    def send(kind, value):
        answers.write(pickle.dumps((kind, value)))
        answers.flush()

    order = ""
    while order != "stop":
        try:
            order, arguments = pickle.load(sys.stdin.buffer)
        except EOFError:  # The driver has gone.
            os._exit(1)
        # An order that hangs ends the process, and leaves every thread's stack to be read.
        faulthandler.dump_traceback_later(4 * _PATIENCE, exit=True)
        try:
            result = getattr(seat, order)(*arguments)
            if isinstance(result, Generator):
                for each in result:
                    send("note", each)
                result = None
            send("done", result)
        except Exception:
            send("failed", traceback.format_exc())
        faulthandler.cancel_dump_traceback_later()


def main(folder, clock, skew, mark):
    faulthandler.enable()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with Post(Path(folder), clock=Clock(Path(clock), int(skew))) as post:
        logging.basicConfig(handlers=[logging.FileHandler(post.folder.errors, delay=True)])
        asked = queue.SimpleQueue()

        def obey():
            _obey(Seat(post, mark, asked), answers)
            asked.put(None)

        orders = threading.Thread(target=obey, daemon=True)
        orders.start()
        if opened := asked.get():
            from tests.rehearsal.window import OnScreen

            opened.put(window := OnScreen(post))
            window.stay()
        orders.join()


if __name__ == "__main__":
    main(*sys.argv[1:])
