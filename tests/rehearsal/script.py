"""The deployment, hour by hour. docs/rehearsal.md tells it in words."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from itertools import count

from app.domain.coordinates import Point
from tests.links.network import Relay
from tests.rehearsal.clock import Clock
from tests.rehearsal.ledger import Ledger
from tests.rehearsal.machines import ROME, Centre, Laptop, Van
from tests.rehearsal.work import CODES, RADIOS, USUAL

CODEM = "TRLAZRI21102026"
# The handover on the evening before the clocks go back. The set mishaps count their hours from it.
_EVE = datetime(2026, 10, 24, 20, 10, tzinfo=ROME).astimezone(UTC)
_HANDOVERS = (8, 20)
_NIGHT = (-1, 0, 1, 3, 4, 6, 7, 9, 13)
_SECONDS_TO_SETTLE = 240


class Deployment:
    """With no `days`, some hours of the night of the clock change, and one post fewer."""

    def __init__(self, folder, seed, days=None, tell=lambda news: None):
        self.folder, self.seed, self.days, self._tell = folder, seed, days, tell
        self.hours = _hours_of(days) if days else _NIGHT
        self.ledger, self.clock = Ledger(), Clock(folder / "clock")
        self.processes, self.vans = [], []
        self._open = ExitStack()
        self._numbers = count(1)
        self._parted = "PCA Arquata" if days else "PCA Amatrice"
        """The post whose seats spend that night apart."""

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self._open.close()

    @property
    def laptops(self):
        return [each for van in self.vans for each in van.laptops]

    def play(self):
        self._set_clock(self.hours[0] - 1)
        self._commission()
        for passed, hour in enumerate(self.hours):
            local = self._set_clock(hour)
            in_parallel(lambda van, at=(hour, local): self._spend_hour(van, *at), self.vans)
            if self.days and passed and local.hour == 8:
                self._weigh()
                self._tell(f"{local:%a %d %b}: {len(self.ledger.confirmed)} deeds")
        self._set_clock(self.hours[-1] + 1)
        self._wind_up()

    def pack_up(self):
        for each in (*self.laptops, self.centre):
            assert (status := each.stop()) == 0, f"{each} ended with status {status}"

    # Before and after

    def _commission(self):
        self.centre = self._keep(Centre(self.folder, self.clock))
        names = ("PCA Amatrice", "PCA Accumoli", "PCA Arquata", "DOA Rieti")
        self.vans = a, b, c, d = [Van(n, random.Random(f"{self.seed} {n}")) for n in names]
        self._add(a, "A1", window=True)
        self._add(a, "A2", window=bool(self.days))
        for van, name in ((b, "B1"), (b, "B2"), (d, "D1")):
            self._add(van, name)
        if self.days:
            self._add(c, "C1")
            self._add(c, "C2")
        else:
            self.vans.remove(c)
        port = self.centre.wait_for_port()
        for van in self.vans:
            van.relay = self._open.enter_context(Relay(port))
        in_parallel(self._commission_van, self.vans)
        self._settle(by_hand=True)

    def _commission_van(self, van):
        first, *others = van.laptops
        for each in van.laptops:
            each.ask("use_port", each.door.port)
        first.ask("set_up", van.name, CODEM)
        self._enrol(first)
        first.start()
        for second in others:
            code = first.ask("show_code")
            second.ask("pair", first.door.address, code)
            # At Arquata one seat reaches the server only through the other.
            if second.name != "C2":
                self._enrol(second)
            second.start()
        for each in van.laptops:
            if each.name in ("A1", "A2", "B1", "C2"):
                each.plug_radio()

    def _wind_up(self):
        """The links come back, and the last sheets are sealed."""
        for van in self.vans:
            van.set_lan(True)
            van.set_uplink(True)
        began = time.monotonic()
        self._settle(by_hand=not self.days)
        self.seconds_to_settle = time.monotonic() - began
        in_parallel(lambda van: van.laptops[0].ask("work", self.seed, ["answer"] * 3), self.vans)
        for order in ("sign", "hand_over"):
            in_parallel(lambda van, order=order: van.laptops[0].ask(order), self.vans)
        self._settle(by_hand=not self.days)
        in_parallel(lambda laptop: laptop.ask("back_up"), self.laptops)

    def _settle(self, *, by_hand):
        """Until twice running no seat lacks what another has of a log that both hold or own."""
        deadline, calm = time.monotonic() + _SECONDS_TO_SETTLE, 0
        while calm < 2 and time.monotonic() < deadline:
            if by_hand and not calm:
                in_parallel(lambda van: [each.ask("sync") for each in van.laptops], self.vans)
            time.sleep(0.1 if by_hand else 0.5)
            calm = calm + 1 if self._is_in_step() else 0

    def _is_in_step(self):
        held = {each: each.ask("progress") for each in self.laptops}
        for laptop, (heads, _own, lacking) in held.items():
            for other, (theirs, own, _lacking) in held.items():
                shared = theirs if other.van is laptop.van else own & heads.keys()
                knows_post = own & heads.keys()
                if lacking or not knows_post or any(heads.get(e) != theirs[e] for e in shared):
                    return False
        return True

    # An hour at one post

    def _spend_hour(self, van, hour, local):
        self._weather(van, hour)
        self._radio(van, hour)
        orders = {each: self._chores(each, hour) for each in van.laptops}
        in_parallel(lambda each: each.ask("work", *orders[each]), van.laptops)
        if van.uplink and van.random.random() < 0.8:
            van.laptops[0].ask("sync")
        if local.hour in _HANDOVERS:
            self._seal(van, "hand_over")
        if local.hour == 0:
            self._seal(van, "sign")
        for each in van.laptops:
            if local.hour in (0, 12):
                each.ask("back_up")
            if local.hour == 16:
                each.ask("look_round")
        self._mishaps(van, hour)

    def _weather(self, van, hour):
        chance = van.random.random
        uplink = chance() < (0.4 if van.uplink else 0.15)
        lan = chance() < (0.85 if van.lan else 0.6)
        if van.name == self._parted and -1 <= hour <= 6:
            # In the short night both seats have joined, and would meet at the server.
            uplink, lan = uplink and bool(self.days), False
        if van.name == "PCA Accumoli" and 3 <= hour <= 8:
            uplink, lan = False, hour < 5
        van.set_uplink(uplink)
        van.set_lan(lan)
        self.ledger.uptime["server"].append(uplink)
        if len(van.laptops) > 1:
            self.ledger.uptime["van"].append(lan)

    def _chores(self, laptop, hour):
        dice = laptop.van.random
        kinds = ["write", *dice.choices([*USUAL], [*USUAL.values()], k=dice.randint(2, 12))]
        if not self.days:
            kinds = kinds[:2]
        if laptop.name == "B2" and hour == self.hours[0]:
            kinds += ["take_call", "take_call", "take_call", *USUAL]
        if laptop.name == "B1" and hour > 6:
            kinds = ["write", "photograph"]
        return dice.random(), ["acknowledge", *kinds]

    def _radio(self, van, hour):
        dice, listeners = van.random, [each for each in van.laptops if each.gateway]
        is_due = hour in (1, 9) or dice.random() < (0.9 if self.days else 0.2)
        if not (listeners and is_due) or (listeners[0].name == "B1" and hour > 6):
            return
        radio, code = dice.choice(RADIOS), dice.choice([*CODES])
        point = Point(42.6 + dice.random() / 10, 13.2 + dice.random() / 10)
        text = f"Qui {radio}, messaggio {next(self._numbers)}, passo"
        is_emergency = hour == 1 or dice.random() < 0.15
        for each in listeners:
            each.ask("wait_for_radio")
        for each in listeners:
            each.gateway.position(radio, point)
            each.gateway.status(radio, code)
            each.gateway.text(radio, text)
            if is_emergency:
                each.gateway.emergency(radio, point)
        self.ledger.transmitted.append((van.name, text))
        for each in listeners:
            each.ask("hear", text)

    def _seal(self, van, order):
        """Seats that cannot see each other may both do it. At one post they always do."""
        both = not van.lan and (van.random.random() < 0.5 or van.name == self._parted)
        for each in van.laptops if both else [van.random.choice(van.laptops)]:
            each.ask("sync")
            each.ask(order)

    # Mishaps

    def _mishaps(self, van, hour):
        set_pieces = {
            ("PCA Amatrice", 1): self._kill,
            (self._parted, 6): self._carry_stick,
            ("PCA Accumoli", 6): self._back_up_to_stick,
            ("PCA Accumoli", 7): self._lose_laptop,
            ("PCA Accumoli", 9): self._replace_laptop,
        }
        if mishap := set_pieces.get((van.name, hour)):
            mishap(van)
        elif self.days and len(van.laptops) > 1 and van.random.random() < 1 / 20:
            self._kill(van)

    def _kill(self, van):
        dice = van.random
        [laptop] = (each for each in van.laptops if each.name in ("A2", "B2", "C1"))
        kinds = dice.choices(["write", "photograph", "take_call", "move_squad"], k=500)
        laptop.kill_at_work(dice.random(), kinds, dice.randint(1, 6), dice.random() / 20)
        self.ledger.memory.pop(laptop.name, None)
        laptop.boot()
        laptop.start()
        self.ledger.mishaps.append("kill")

    def _carry_stick(self, van):
        for giver, taker in (van.laptops, van.laptops[::-1]):
            giver.ask("write_stick", path := self.folder / f"{giver}.campale")
            read = taker.ask("read_stick", path)
            assert read.events and not read.warnings, f"the stick of {giver}: {read}"
        self.ledger.mishaps.append("stick exchange")

    def _back_up_to_stick(self, van):
        van.laptops[0].ask("save_backup", self.folder / "B1.zip")
        self._backed_up = len(self.ledger.confirmed)

    def _lose_laptop(self, van):
        """It is revoked at once, before anyone has brought its last hours to the server."""
        lost = van.laptops.pop(0)
        self._lost_device = lost.ask("device")
        lost.kill()
        since = self.ledger.confirmed[self._backed_up :]
        self.ledger.forfeit = {each.deed.line for each in since if each.laptop == lost.name} - {""}
        self.ledger.memory.pop(lost.name, None)
        self.centre.admin.revoke(self._lost_device)
        self.ledger.mishaps.append("laptop lost and revoked")

    def _replace_laptop(self, van):
        [twin], admin = van.laptops, self.centre.admin
        new = self._add(van, "B3")
        restored = twin.ask("restore", self.folder / "B1.zip")
        assert not restored.problems, restored.problems
        van.set_uplink(True)
        van.set_lan(True)
        twin.ask("sync")
        assert admin.refused(), "the server took a revoked laptop's events"
        admin.revoke(self._lost_device, undo=True)
        twin.ask("sync")
        admin.revoke(self._lost_device)
        new.ask("use_port", new.door.port)
        self._enrol(new)
        new.start()
        new.ask("sync")
        new.ask("meet", twin.door.address)
        new.plug_radio()
        self.ledger.mishaps.append("laptop replaced")

    # Means

    def _add(self, van, name, window=False):
        laptop = Laptop(name, van, self, window=window, skew=van.random.randint(-9000, 9000))
        van.laptops.append(self._keep(laptop))
        return laptop

    def _keep(self, process):
        self._open.callback(process.close)
        self.processes.append(process)
        return process

    def _enrol(self, laptop):
        van = laptop.van
        laptop.ask("join", self.centre.admin.invite(van.relay.url, van.name, [CODEM]).text())

    def _set_clock(self, hour):
        moment = _local(hour)
        self.clock.set(int(moment.timestamp() * 1000))
        return moment

    def _weigh(self):
        for each in (self.centre, *self.laptops):
            if each.starts == 1 and each.name != "B3":
                self.ledger.memory[each.name].append(each.resident())


def _local(hour):
    return (_EVE + timedelta(hours=hour)).astimezone(ROME)


def _hours_of(days):
    """Every fourth by the wall clock, from one morning's handover to another's, and the night's."""
    first = -12 - 24 * ((days - 1) // 2)
    every = range(first, first + 24 * days + 2)
    return [hour for hour in every if _local(hour).hour % 4 == 0 or hour in _NIGHT]


def in_parallel(work, things):
    with ThreadPoolExecutor(len(things)) as pool:
        return list(pool.map(work, things))
