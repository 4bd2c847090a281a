"""Days at two posts, drawn from a seed: work, sync and accidents. Every name is invented."""

import random
import shutil
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from app.domain import times
from app.domain.entries import NewEntry
from app.domain.errors import Refused
from app.domain.interventions import Caller, Request
from app.domain.posts import Signer
from app.domain.squads import Card, Status
from app.sync import _links as links
from app.sync import bundles
from app.sync._protocol.messages import Denial
from app.sync.trouble import LinkFailed
from tests.simulation.machines import URL, Centre, Crash, Laptop
from tests.simulation.network import Network
from tests.sync.wires import pair

SHARED = "TRLAZRI12032026"
_STEPS = (15, 45)
_START = 1_773_298_800_000
_YEAR = 365 * times.DAY


class Team(NamedTuple):
    """A post. The server grants it `SHARED` and `private`, which the other must never see."""

    name: str
    private: str
    seats: int


TEAMS = (Team("PCA Amatrice", "ALLAZRM01032026", 3), Team("DOA Rieti", "ALLAZVT02032026", 2))


class Stick(NamedTuple):
    path: Path
    team: Team
    for_all: bool


class History:
    """`confirmed`, `erased` and `forfeit` are what the checks hold the outcome to."""

    def __init__(self, seed, folder, template):
        self.random, self.folder, self.now = random.Random(seed), folder, _START
        shutil.copytree(template / "server", folder / "server")
        self.centre = Centre(folder / "server", lambda: self.now)
        self.network = Network(self.random, self.centre)
        self.laptops = [
            Laptop(f"{team.name[:3]}{n}", team, folder / f"{team.name[:3]}{n}", lambda: self.now)
            for team in TEAMS
            for n in range(1, team.seats + 1)
        ]
        for laptop in self.laptops:
            shutil.copytree(template / "laptop", laptop.folder)
        self.story = []
        self.confirmed = {}
        """By text, the team, CODEM, id and attachments of each entry that a seat confirmed."""
        self.erased = {}
        """By caller's name, the team that erased it and the ids of the events that did."""
        self.forfeit = {team: set() for team in TEAMS}
        """Events and files of which an accident destroyed their post's last copy."""
        self.attached = set()
        self.sticks = []
        self.read_sticks_of_others = set()
        self._numbers = count(1)

    def close(self):
        for laptop in self.laptops:
            laptop.post.close()
        self.centre.server.close()

    def seats(self, team):
        return [each for each in self.laptops if each.team == team]

    def play(self):
        self.centre.take_image()
        for team in TEAMS:
            for laptop in self.seats(team):
                self.commission(laptop)
        self.network.noise = self.random.choice([0, 0.1, 0.3])
        steps, weights = zip(*self._steps().items(), strict=True)
        for step in self.random.choices(steps, weights, k=self.random.randint(*_STEPS)):
            self.now += self.random.choice([1, 1, 5, 30, 300]) * times.MINUTE
            laptop = self.random.choice(self.laptops)
            self.story.append(f"{laptop} {step.__name__}")
            with suppress(LinkFailed):
                step(laptop)

    def _steps(self):
        return {
            self.write: 16,
            self.move_squad: 4,
            self.take_call: 4,
            self.correct_caller: 3,
            self.erase_caller: 3,
            self.hand_over: 4,
            self.send_message: 3,
            self.sync_with_server: 14,
            self.sync_with_seat: 14,
            self.export_stick: 5,
            self.import_stick: 6,
            self.crash: 6,
            self.partition: 3,
            self.deliver_late: 2,
            self.set_clock: 2,
            self.take_copies: 4,
            self.restore_laptop: 3,
            self.copy_folder: 2,
            self.lose_key: 1,
            self.restore_server: 2,
        }

    def figures(self):
        """So that a run shows what it has put to the test."""
        post, told = self.laptops[0].post, " ".join(self.story)
        at_risk = [
            id for team, _codem, id, _f in self.confirmed.values() if id in self.forfeit[team]
        ]
        return {
            "entries confirmed": len(self.confirmed),
            "of them, destroyed with their post's last copy": len(at_risk),
            "erasures": len(self.erased),
            "crashes": told.count("lost power"),
            "histories with a fork": "due rami" in (post.log_warning() or ""),
        }

    def note(self, words):
        self.story[-1] += f" [{words}]"

    # Becoming a seat

    def commission(self, laptop):
        """Blank or set up by itself, and then introduced by the server, a seat or a stick."""
        post, others = laptop.post, [e for e in self._mates(laptop) if e.post.status().seat]
        self.story.append(f"{laptop} commission")
        if not others or self.random.random() < 0.4:
            self.note("set up apart")
            post.set_up(laptop.team.name, "CS Bianchi")
            post.emergencies.open("Sisma", SHARED)
        way = self.random.choice(["server", "pairing", "stick"]) if others else "server"
        self.note(way)
        if way == "server":
            self.enrol(laptop)
        elif way == "pairing":
            pair(self.random.choice(others).post, post)
        else:
            path = self._file(".campale")
            bundles.write(self.random.choice(others).post, path, everything=True)
            bundles.read(post, path, trust=True)
        laptop.take_image()

    def enrol(self, laptop):
        team = laptop.team
        self.network.join(laptop, self.centre.server.invite(URL, team.name, [SHARED, team.private]))

    # Work

    def write(self, laptop):
        codem, post = self._open(laptop), laptop.post
        text, files = f"Voce {next(self._numbers)} di {laptop}", ()
        if self.random.random() < 0.25:
            content = self.random.randbytes(self.random.choice([10, 40_000]))
            files = (post.diario.attach_bytes("foto.jpg", content),)
            self.attached.add(files[0].sha256)
        # As the window does: in the logbook that is shown, whatever the write then catches up on.
        shown = post.emergencies.current().id
        id = post.diario.record(NewEntry(text, attachments=files), emergency=shown)
        self.confirmed[text] = (laptop.team, codem, id, files)

    def move_squad(self, laptop):
        self._open(laptop)
        if squads := list(laptop.post.board.read().squads):
            with suppress(Refused):
                laptop.post.squads.set_status(*map(self.random.choice, (squads, list(Status))))
        else:
            laptop.post.squads.check_in(Card(name=f"Squadra {self.random.randrange(3)}"))

    def take_call(self, laptop):
        self._open(laptop)
        request = Request(address=f"via Roma {next(self._numbers)}")
        return laptop.post.interventions.take(request, self._caller()).value

    def correct_caller(self, laptop):
        laptop.post.interventions.set_caller(self._call(laptop).id, self._caller())

    def erase_caller(self, laptop):
        found, before = self._call(laptop), laptop.holdings()
        laptop.post.interventions.erase_caller(found.id, "Richiesta")
        self.erased[found.caller.name] = (laptop.team, laptop.holdings() - before)

    def hand_over(self, laptop):
        self._open(laptop)
        outgoing, incoming = self.random.sample(["CS Bianchi", "CR Verdi", "VE Neri"], 2)
        laptop.post.sheets.hand_over(Signer(outgoing), Signer(incoming))

    def send_message(self, laptop):
        """Its receipt is written by every seat that it reaches first."""
        self._open(laptop, SHARED)
        others = [e for e in laptop.post.emergencies.all() if e.post_name != laptop.team.name]
        if others:
            laptop.post.dispatches.send(others[0].id, f"Messaggio {next(self._numbers)}")
        self.sync_with_server(laptop)

    def _open(self, laptop, codem=None):
        """A seat that has not yet received the logbook opens another, and the two must meet."""
        codem = codem or (SHARED if self.random.random() < 0.8 else laptop.team.private)
        status = laptop.post.status()
        ours = (codem, status.seat.post)
        if not status.operator:
            laptop.post.operators.take_desk(Signer("CR Verdi"))
        if not status.emergency or (status.emergency.codem, status.emergency.post) != ours:
            laptop.post.emergencies.open("Sisma", codem)
        return codem

    def _caller(self):
        # Base64 drops up to two bytes, and what is left must not be the start of another name.
        return Caller(f"Segreto{next(self._numbers)}xx")

    def _call(self, laptop):
        self._open(laptop)
        calls = [e for e in laptop.post.board.read().interventions.values() if e.caller.name]
        if calls:
            return self.random.choice(calls)
        taken = self.take_call(laptop)
        self.sync_with_server(laptop)
        return taken

    # Sync

    def sync_with_server(self, laptop):
        if links.load(laptop.post).server is None and self.random.random() < 0.6:
            return self.sync_with_seat(laptop)
        return self.sync(laptop, None, insist=self.random.random() < 0.5)

    def sync_with_seat(self, laptop):
        return self._sync_with(laptop, self.random.choice(self._mates(laptop)))

    def _sync_with(self, laptop, host):
        self.note(f"with {host}")
        return self.sync(laptop, host, insist=self.random.random() < 0.5)

    def sync(self, laptop, host, **options):
        """A laptop that is told it is not known is invited or paired again, as the message says."""
        try:
            return self.network.sync(laptop, host, **options)
        except LinkFailed as failure:
            if failure.trouble is not Denial.NO_CREDENTIALS:
                raise
        self.introduce(laptop, host)
        return self.network.sync(laptop, host, **options)

    def introduce(self, laptop, host):
        self.note(f"{laptop} introduced to {host or 'server'}")
        if host:
            pair(host.post, laptop.post)
        else:
            self.enrol(laptop)

    def export_stick(self, laptop):
        stick = Stick(self._file(".campale"), laptop.team, self.random.random() < 0.6)
        self._open(laptop, SHARED)
        bundles.write(laptop.post, stick.path, everything=not stick.for_all)
        self.sticks.append(stick)

    def import_stick(self, laptop):
        """Any stick ever written, however old."""
        sticks = [each for each in self.sticks if each.for_all or each.team == laptop.team]
        if not sticks:
            return self.export_stick(laptop)
        stick = self.random.choice(sticks)
        self.note(stick.path.name)
        if stick.team != laptop.team:
            self.read_sticks_of_others.add(laptop.team)
        return bundles.read(laptop.post, stick.path, trust=True)

    # Accidents

    def crash(self, laptop):
        host = self.random.choice(self._mates(laptop))
        victim, work = self.random.choice(
            [
                (laptop, lambda: self.sync_with_server(laptop)),
                (laptop, lambda: self._sync_with(laptop, host)),
                (host, lambda: self._sync_with(laptop, host)),
                (laptop, lambda: self.import_stick(laptop)),
                (laptop, lambda: self.write(laptop)),
                (laptop, lambda: self.erase_caller(laptop)),
            ]
        )
        try:
            with victim.losing_power(self.random.randint(1, 4)):
                work()
        except Crash:
            self.note(f"{victim} lost power")

    def partition(self, _laptop):
        self.network.cut_off = set(self.random.sample(self.laptops, self.random.randrange(4)))

    def deliver_late(self, _laptop):
        self.network.deliver_late(5)

    def set_clock(self, laptop):
        laptop.skew = self.random.choice([-25, -3, 0, 2, 40]) * _YEAR

    def take_copies(self, laptop):
        self.centre.take_image()
        laptop.backup = self._file(".zip")
        laptop.post.care.back_up(laptop.backup)
        laptop.take_image()

    def restore_laptop(self, laptop):
        way = self.random.choice(["disk", "database", "backup", "blank"])
        way = "disk" if way == "backup" and not laptop.backup else way
        self.note(way)
        with self._destroying(laptop.team):
            if way in ("disk", "database"):
                laptop.roll_back(database_only=way == "database")
            else:
                laptop.replace()
            if way == "backup":
                laptop.post.care.restore(laptop.backup)
                laptop.take_image()
        if way == "blank":
            self.commission(laptop)

    def copy_folder(self, laptop):
        source, unnoticed = self.random.choice(self._mates(laptop)), self.random.random() < 0.6
        self.note(f"of {source}" + ", unnoticed" * unnoticed)
        with self._destroying(laptop.team):
            laptop.replace(source, unnoticed=unnoticed)
        laptop.take_image()
        for twin in (laptop, source):
            self.write(twin)

    def lose_key(self, laptop):
        laptop.lose_key()

    def restore_server(self, _laptop):
        with self._destroying(*TEAMS):
            self.centre.roll_back()

    @contextmanager
    def _destroying(self, *teams):
        """An accident may cost what no seat of the post, nor the server, still has. No more."""
        before = {team: self.survivors(team) for team in teams}
        yield
        for team in teams:
            self.forfeit[team] |= before[team] - self.survivors(team)

    def survivors(self, team):
        return self._at_the_centre(team).union(*(each.holdings() for each in self.seats(team)))

    def _at_the_centre(self, team):
        return self.centre.holdings(team.name, self.attached)

    def _mates(self, laptop):
        return [each for each in self.seats(laptop.team) if each is not laptop]

    def _file(self, suffix):
        return self.folder / f"{next(self._numbers)}{suffix}"
