"""What must be true at the end. Each check yields what is wrong, in words."""

import json
import zipfile
from collections import Counter, defaultdict
from itertools import combinations

from msgspec import Struct
from msgspec.structs import asdict

from tests.rehearsal.script import in_parallel
from tests.rehearsal.work import USUAL
from tests.simulation.outcome import forms_of

MOST_GROWTH = 0.15
"""Of resident memory, over what it was at the end of the second day."""
_MISHAPS = {"kill", "stick exchange", "laptop lost and revoked", "laptop replaced"}


class Outcome:
    """What each surviving seat shows, asked once."""

    def __init__(self, deployment):
        self.deployment, self.ledger = deployment, deployment.ledger
        self.laptops = laptops = deployment.laptops
        self.views = dict(zip(laptops, in_parallel(lambda e: e.ask("view"), laptops), strict=True))
        self.books = {
            van.name: self.views[van.laptops[0]]["books"][van.name] for van in deployment.vans
        }
        self.places = defaultdict(list)
        """By post and entry, the sheets that list it."""
        for post, book in self.books.items():
            for sheet in book["forms"]:
                for row in sheet.form.rows():
                    self.places[post, row.entry].append(sheet)


def seats_agree(outcome):
    for laptop, view in outcome.views.items():
        first = laptop.van.laptops[0]
        theirs = outcome.views[first]
        found = {"events": _difference(view["events"], theirs["events"])}
        found["logbooks"] = _difference(view["books"], outcome.books)
        for name, board in view["boards"].items():
            found[f"board {name}"] = _difference(board, theirs["boards"]["live"])
        if laptop.window:
            listed, lines = view["listed"], view["books"][laptop.van.name]["diario"]
            found["the window's diario"] = _difference(
                [each.id for each in listed], [each.id for each in lines[-len(listed) :]]
            )
        yield from (f"{laptop} differs in {part}{at}" for part, at in found.items() if at)


def entries_are_on_sealed_sheets(outcome):
    for post, laptop, day, deed in outcome.ledger.confirmed:
        if not deed.line or deed.line in outcome.ledger.forfeit:
            continue
        what = f"{deed.kind} {deed.line[:8]}, confirmed by {laptop} on {day},"
        if not (sheets := outcome.places.get((post, deed.line))):
            yield f"{what} is on no sheet of {post}"
        for sheet in sheets or ():
            if not sheet.proof or sheet.form.day != day:
                yield f"{what} is on sheet {sheet.label}, unsealed or of another day"
            if deed.text and sheet.entries[deed.line].text != deed.text:
                yield f"{what} has other words on sheet {sheet.label}"


def twice_only_if_sealed_apart(outcome):
    seals = outcome.ledger.seals
    for (post, entry), sheets in outcome.places.items():
        for pair in combinations(sheets, 2):
            one, other = (each.proof and seals.get(each.proof.seal.id) for each in pair)
            is_excused = (
                one
                and other
                and (one.apart or other.apart)
                and one.laptop != other.laptop
                and one.seal not in other.known
                and other.seal not in one.known
            )
            if not is_excused:
                yield f"{entry[:8]} of {post} is on sheets {pair[0].label} and {pair[1].label}"


def nothing_shows_twice(outcome):
    texts = {post: [e.entry for e in book["diario"]] for post, book in outcome.books.items()}
    for post, entries in texts.items():
        typed = Counter(each.text for each in entries if each.text.startswith("Voce "))
        yield from (f"«{text}» shows {n} times at {post}" for text, n in typed.items() if n > 1)
    for post, text in outcome.ledger.transmitted:
        if (shown := sum(text in each.text for each in texts[post])) != 1:
            yield f"«{text}», by radio, shows {shown} times at {post}"


def the_loss_is_as_stated(outcome):
    """Were one of these to turn up, the links that the script cut would not have been cut."""
    for laptop, view in outcome.views.items():
        if found := outcome.ledger.forfeit & view["events"].keys():
            yield f"{laptop} holds {len(found)} entries that never left the lost laptop"


def sealed_sheets_verify(outcome):
    """Each PDF was made as its sheet was sealed, and is checked by another seat."""
    ledger, jobs = outcome.ledger, defaultdict(list)
    held = {e.seal for book in outcome.books.values() for e in book["sheets"] if e.seal}
    for seal in held ^ ledger.seals.keys():
        yield f"seal {seal[:8]} is {'unaccounted for' if seal in held else 'lost'}"
    for number, sealed in enumerate(ledger.seals.values()):
        others = [each for each in outcome.laptops if each.name != sealed.laptop]
        jobs[others[number % len(others)]].append(sealed)

    def check(laptop):
        return [(each, *laptop.ask("check_pdf", each.pdf)) for each in jobs[laptop]]

    for results in in_parallel(check, outcome.laptops):
        for sealed, found, is_known in results:
            if not (found.ok and is_known and [e.seal for e in found.seals] == [sealed.seal]):
                yield f"the PDF of seal {sealed.seal[:8]} does not verify: {found.problems}"


def stores_verify(outcome):
    results = in_parallel(lambda laptop: laptop.ask("verify"), outcome.laptops)
    for laptop, found in zip(outcome.laptops, results, strict=True):
        yield from (f"{laptop}: {each}" for each in (*found.problems, *found.warnings))


def erased_names_are_nowhere(outcome):
    """Not on the server, nor in any file of a surviving laptop, its backups included."""
    names = {each.deed.erased for each in outcome.ledger.confirmed} - {""}
    forms = {form: name for name in names for form in forms_of(name.encode())}
    for machine in (outcome.deployment.centre, *outcome.laptops):
        for path, content in _contents(machine.folder):
            for name in {name for form, name in forms.items() if form in content}:
                yield f"{name} was erased, but is in {path.name} on {machine}"


def no_errors(outcome):
    """A seat logs every warning to errors.log. What nothing caught goes to standard error."""
    for each in outcome.deployment.processes:
        for path in (each.folder / "errors.log", each.stderr):
            lines = path.read_text("utf-8").splitlines() if path.exists() else []
            if lines := [line for line in lines if not _is_routine(line)]:
                yield f"{path.name} of {each} has {len(lines)} lines: {lines[0]} … {lines[-1]}"


def memory_is_flat(outcome):
    """In the first two days a process is still loading what it needs, such as printing."""
    for name, by_day in outcome.ledger.memory.items():
        if len(by_day) > 2 and max(by_day[2:]) > by_day[1] * (1 + MOST_GROWTH):
            yield f"{name} grew from {by_day[1]:.0f} to {max(by_day[2:]):.0f} MiB"


def the_script_was_played(outcome):
    """A run in which little happened would pass all the rest."""
    ledger = outcome.ledger
    done = {each.deed.kind for each in ledger.confirmed} | set(ledger.mishaps)
    for kind in sorted({*USUAL, *_MISHAPS, "radio", "acknowledge"} - done):
        yield f"there was no {kind}"
    if not any(len(sheets) > 1 for sheets in outcome.places.values()):
        yield "no entry was sealed by two seats"
    if not ledger.forfeit:
        yield "the lost laptop held nothing of its own"


CHECKS = (
    seats_agree,
    entries_are_on_sealed_sheets,
    twice_only_if_sealed_apart,
    nothing_shows_twice,
    the_loss_is_as_stated,
    sealed_sheets_verify,
    stores_verify,
    erased_names_are_nowhere,
    memory_is_flat,
    the_script_was_played,
)
"""For seats that are still running. `no_errors` comes when they have ended."""


def _difference(ours, theirs):
    """Where two values first differ, or nothing."""
    if ours == theirs:
        return ""
    if isinstance(ours, Struct) and isinstance(theirs, Struct):
        ours, theirs = asdict(ours), asdict(theirs)
    if isinstance(ours, list | tuple) and isinstance(theirs, list | tuple):
        ours, theirs = dict(enumerate(ours)), dict(enumerate(theirs))
    if not (isinstance(ours, dict) and isinstance(theirs, dict)):
        return f": {ours!r:.200} against {theirs!r:.200}"
    key = next(k for k in (*ours, *theirs) if ours.get(k, ...) != theirs.get(k, ...))
    return f" > {key}{_difference(ours.get(key, 'nothing'), theirs.get(key, 'nothing'))}"


def _contents(folder):
    for path in (each for each in folder.rglob("*") if each.is_file()):
        try:
            if path.suffix == ".zip":
                with zipfile.ZipFile(path) as backup:
                    yield from ((path, backup.read(name)) for name in backup.namelist())
            else:
                yield path, path.read_bytes()
        except FileNotFoundError:  # A running seat's scratch file.
            continue


def _is_routine(line):
    """The server's line for a request, or the offscreen platform's remark about itself."""
    if line.startswith("{"):
        return json.loads(line)["level"] == "info"
    return line.startswith("This plugin does not support")
