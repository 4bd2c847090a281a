"""An operator's work at one seat. Every name and place is invented."""

import io
import random
from itertools import count

from PIL import Image

from app._bundled import RESOURCES
from app.domain import agenda, times
from app.domain.coordinates import Point
from app.domain.entries import NewEntry
from app.domain.errors import Refused
from app.domain.interventions import Caller, Outcome, Request
from app.domain.papers import Activity, Contact, Meeting
from app.domain.people import Details
from app.domain.procedure_file import read_procedure
from app.domain.squads import Card, Status
from tests.rehearsal.ledger import Deed

RADIOS = ("2001", "2002", "2003")
CODES = {32769: "available", 32770: "en-route", 32771: "on-scene", 32772: "returning"}
USUAL = {
    "write": 14,
    "photograph": 1,
    "correct": 1,
    "move_squad": 4,
    "take_call": 2,
    "assign": 2,
    "conclude": 2,
    "list_person": 0.5,
    "erase_person": 0.3,
    "erase_caller": 0.3,
    "send_message": 0.5,
    "hand_intervention": 0.3,
    "answer": 2,
    "call_meeting": 0.3,
    "hold_meeting": 0.4,
    "plan_activity": 0.4,
    "add_contact": 0.3,
    "tick_step": 0.4,
}
_WORDS = [
    "squadra",
    "frazione",
    "crollo",
    "verifica",
    "strada",
    "tetto",
    "puntelli",
    "è",
    "già",
    "più",
    "località",
]


class _NothingToDo(Exception):
    """Such as an erasure, when nobody is listed."""


class Work:
    """`mark` is this process's alone, so that no text is ever written twice."""

    def __init__(self, post, mark):
        self._post, self._mark, self._numbers = post, mark, count(1)
        self._random = random.Random()
        self._last = self._typist = None

    def do(self, seed, kinds, typist):
        """`typist`, if there is a window, types the first entry into it and returns its id."""
        self._typist = typist
        self._random.seed(seed)
        for kind in kinds:
            try:
                done = getattr(self, kind)()
            except _NothingToDo:
                continue
            except Refused as refusal:
                # The other seat has got there first, or the dice chose what makes no sense.
                if kind in ("write", "photograph"):
                    raise
                yield Deed("refused", text=f"{kind}: {refusal}")
            else:
                yield done._replace(kind=kind) if isinstance(done, Deed) else Deed(kind, done.line)

    def prepare(self):
        post = self._post
        for number, radio in enumerate(RADIOS, 1):
            card = Card(name=f"APS {number}", headcount=5, radios=(radio,))
            yield Deed("check_in", post.squads.check_in(card).line)
        for code, meaning in CODES.items():
            post.radio.map_code(code, meaning)
        procedure = (RESOURCES / "procedures" / "allestimento-pca.txt").read_text("utf-8")
        yield Deed("start_procedure", post.runs.start(read_procedure(procedure)).line)

    def write(self):
        text = self._text()
        typist, self._typist = self._typist, None
        line = typist(text) if typist else self._post.diario.record(NewEntry(text))
        self._last = line
        return Deed("", line, text)

    def photograph(self):
        text, jpeg, diario = self._text(), io.BytesIO(), self._post.diario
        Image.frombytes("RGB", (160, 120), self._random.randbytes(57_600)).save(jpeg, "JPEG")
        photo = diario.attach_bytes("foto.jpg", jpeg.getvalue())
        return Deed("", diario.record(NewEntry(text, attachments=(photo,))), text)

    def correct(self):
        old, text = self._any(filter(None, [self._last])), self._text()
        self._last = self._post.diario.correct(old, NewEntry(text), "Errore di battitura")
        return Deed("", self._last, text)

    def move_squad(self):
        status = self._random.choice([Status.AVAILABLE, Status.EN_ROUTE, Status.ON_SCENE])
        return self._post.squads.set_status(self._any(self._board.squads), status)

    def take_call(self):
        point = Point(42.6 + self._random.random() / 10, 13.2 + self._random.random() / 10)
        request = Request(address=f"via Inventata {self._unique()}", point=point)
        return self._post.interventions.take(request, Caller(self._secret()))

    def assign(self):
        return self._post.interventions.assign(self._open(), self._any(self._board.squads))

    def conclude(self):
        return self._post.interventions.conclude(self._open(), Outcome("Messo in sicurezza"))

    def list_person(self):
        return self._post.people.add(Details(self._secret()))

    def erase_person(self):
        found = self._any(each for each in self._board.people.values() if each.details.name)
        done = self._post.people.erase(found.id, "Richiesta")
        return Deed("", done.line, erased=found.details.name)

    def erase_caller(self):
        found = self._any(each for each in self._board.interventions.values() if each.caller.name)
        done = self._post.interventions.erase_caller(found.id, "Richiesta")
        return Deed("", done.line, erased=found.caller.name)

    def send_message(self):
        return self._post.dispatches.send(self._neighbour(), f"Messaggio {self._unique()}")

    def hand_intervention(self):
        return self._post.dispatches.hand(self._neighbour(), self._open())

    def answer(self):
        dispatches = self._post.dispatches
        found = self._any(dispatches.attention().arrived)
        if not found.sent.handed:
            return dispatches.read(found.id)
        if self._random.random() < 0.3:
            return dispatches.decline(found.id, "Nessuna squadra libera")
        return dispatches.accept(found.id)

    def call_meeting(self):
        meeting = Meeting(f"Riunione {self._unique()}", self._post.now() + times.HOUR, "Tenda")
        return self._post.meetings.add(meeting)

    def hold_meeting(self):
        found = self._any(agenda.coming(self._board, self._post.now()))
        return self._post.meetings.hold(found.id, "CS Bianchi, CR Verdi", "Si prosegue a nord.")

    def plan_activity(self):
        deadline = self._post.now() + 5 * times.HOUR
        return self._post.activities.add(Activity(f"Attività {self._unique()}", "Sala", deadline))

    def add_contact(self):
        name = self._unique()
        return self._post.contacts.add(Contact(f"Referente {name}", email=f"{name}@example.org"))

    def tick_step(self):
        run = self._any(self._board.runs.values())
        task = self._any(run.open_tasks())
        return self._post.runs.do(run.id, task.phase, task.step)

    def acknowledge(self):
        return self._post.radio.acknowledge(self._any(self._board.radio.emergencies).radio)

    @property
    def _board(self):
        return self._post.board.read()

    def _any(self, things):
        if not (things := list(things)):
            raise _NothingToDo
        return self._random.choice(things)

    def _open(self):
        return self._any(id for id, each in self._board.interventions.items() if each.open)

    def _neighbour(self):
        ours = self._post.status().seat.post_name
        return self._any(each.id for each in self._post.emergencies.all() if each.post_name != ours)

    def _unique(self):
        return f"{self._mark}n{next(self._numbers)}"

    def _text(self):
        words = self._random.choices(_WORDS, k=self._random.randint(1, 5))
        return f"Voce {self._unique()}: {' '.join(words)}."

    def _secret(self):
        # Base64 drops up to two bytes, and what is left must not be the start of another name.
        return f"Segreto{self._unique()}xxx"
