"""The links come back, and what must then be true."""

from base64 import b64encode
from collections import Counter
from itertools import pairwise

from msgspec.structs import replace

from app.sync import _links as links
from app.sync.trouble import LinkFailed
from tests.simulation.history import SHARED, TEAMS
from tests.simulation.network import link_to
from tests.sync.wires import backlog

_MOST_ROUNDS = 8


def heal_and_check(history):
    history.story.append("healing")
    history.network.noise, history.network.cut_off = 0, set()
    history.network.deliver_late(3)
    owed = {team: history.survivors(team) for team in TEAMS}
    routes = _routes(history)
    _heal(history, routes)
    _links_are_quiet(routes)
    for team in TEAMS:
        _seats_hold_all_that_survived(history, team, owed[team])
        _entries_are_there_once(history, team, _seats_show_the_same(history, team))
        _the_other_post_has_what_it_is_granted_and_no_more(history, team)
    _erased_details_are_nowhere(history)
    for laptop in history.laptops:
        _verifies(history, laptop)


def _routes(history):
    """As few as will do: a post's seats in a line, and one of them on the server."""
    routes = []
    for team in TEAMS:
        seats = history.random.sample(history.seats(team), team.seats)
        routes += [*pairwise(seats), (history.random.choice(seats), None)]
    return routes


def _heal(history, routes):
    """Until every link in turn has had nothing to carry."""
    quiet = 0
    for laptop, host in routes * _MOST_ROUNDS:
        ends = (laptop, host or laptop)
        before = [each.progress() for each in ends], history.story[-1]
        try:
            outcome = history.sync(laptop, host)
        except LinkFailed as failure:
            raise AssertionError(f"{laptop} to {host}: {failure.trouble}") from None
        if _is_a_stranger(history, laptop, host):
            history.introduce(laptop, host)
        moved = outcome.sent or outcome.files_sent
        moved = moved or before != ([each.progress() for each in ends], history.story[-1])
        quiet = 0 if moved else quiet + 1
        if quiet == len(routes):
            return
    raise AssertionError("the seats never settle")


def _is_a_stranger(history, laptop, host):
    """Whether events are refused for the one cause that takes an operator: a key nobody knows."""
    if not _refusals(laptop, host):
        return False
    if host:
        return host.post.membership.device() not in laptop.post.membership.members({})
    return laptop.post.membership.device() not in {m.key for m in history.centre.server.devices()}


def _refusals(laptop, host):
    memory = links.memory(laptop.post, link_to(host))
    return [each.reason for each in (*memory.refused_here.values(), *memory.refused_there.values())]


def _links_are_quiet(routes):
    for laptop, host in routes:
        refused = _refusals(laptop, host)
        assert not refused, f"{laptop} to {host}: logs stay refused: {refused}"
        waiting = backlog(laptop.post, link_to(host))
        assert not waiting.events, f"{laptop} to {host}: events are still said to wait"


def _seats_hold_all_that_survived(history, team, owed):
    first, *others = history.seats(team)
    events, named = _ids(first), first.post.files.named().keys()
    for laptop in others:
        assert _ids(laptop) == events, f"{first} and {laptop} hold different events"
    attached = history.attached
    assert owed - attached <= events | _awaiting(first), f"{team.name} has lost events"
    for laptop in (first, *others):
        assert owed & named <= laptop.post.files.held(), f"{laptop} lacks attachments"


def _seats_show_the_same(history, team):
    seats = history.seats(team)
    for laptop in seats:
        laptop.skew = 0
    views = [_view(laptop.post) for laptop in seats]
    for laptop, view in zip(seats[1:], views[1:], strict=True):
        assert view.keys() == views[0].keys(), f"{seats[0]} and {laptop} have other logbooks"
        for part, shown in view.items():
            assert shown == views[0][part], f"{seats[0]} and {laptop} differ in {part}"
    return views[0]


def _view(post):
    view = {"operators": [each.name for each in post.operators.all()]}
    for book in _own_logbooks(post):
        assert (book.codem, "diario") not in view, "one CODEM has two logbooks"
        if post.status().emergency != book:
            post.emergencies.select(book.id)
        view[book.codem, "emergency"] = replace(book, id="", post="")
        view[book.codem, "diario"] = post.diario.lines()
        view[book.codem, "sheets"] = post.sheets.all()
        view[book.codem, "board"] = post.board.read()
    return view


def _entries_are_there_once(history, team, view):
    post, forfeit = history.seats(team)[0].post, history.forfeit[team]
    shown = Counter()
    for book in _own_logbooks(post):
        lines = view[book.codem, "diario"]
        shown.update((book.codem, each.entry.text) for each in lines if not each.entry.automatic)
        assert all(each.sheets for each in lines), "an entry is on no sheet"
    assert set(shown.values()) <= {1}, f"doubled: {shown.most_common(1)}"
    for text, (author, codem, id, files) in history.confirmed.items():
        if author == team and id not in forfeit:
            assert shown[codem, text], f"«{text}» is lost"
            for file in (each for each in files if each.sha256 not in forfeit):
                assert post.diario.attachment_bytes(file), f"the attachment of «{text}» is lost"


def _the_other_post_has_what_it_is_granted_and_no_more(history, team):
    [other] = set(TEAMS) - {team}
    ours, theirs = history.seats(team)[0], history.seats(other)[0]
    books = {each.codem: set(each.scopes) for each in _own_logbooks(ours.post)}
    own = {each.scope for each in ours.post.replica.logs().values() if each.own}
    at_the_centre = history.centre.holdings(team.name, [])
    assert _ids(ours, own) <= at_the_centre, f"the server lacks events of {team.name}"
    assert _ids(ours, books.get(SHARED, ())) <= _ids(theirs), f"{other.name} lacks events"
    files = ours.post.files.named(books.get(SHARED, ())).keys() & ours.post.files.held()
    assert files <= theirs.post.files.held(), f"{other.name} lacks attachments"

    private = books.get(team.private, ())
    # A stick brings its post's operators and vouches, and the server does not.
    homes = {each.post.status().seat.post for each in history.seats(team)}
    hidden = {*private, *(() if other in history.read_sticks_of_others else homes)}
    assert not _ids(theirs, hidden), f"{other.name} sees what it was not granted"
    assert not ours.post.files.named(private).keys() & theirs.post.files.held()
    keys = {each.device for each in ours.post.replica.logs().values() if each.own}
    assert not keys & theirs.post.membership.members({}), f"{other.name} trusts a stranger"


def _erased_details_are_nowhere(history):
    names = [
        name.encode()
        for name, (team, events) in history.erased.items()
        if not events & history.forfeit[team]
    ]
    for folder in (history.centre.folder, *(each.folder for each in history.laptops)):
        for file in (each for each in folder.rglob("*") if each.is_file()) if names else ():
            content = file.read_bytes()
            left = [name for name in names if any(form in content for form in forms_of(name))]
            assert not left, f"{left} was erased, but is in {folder.name}/{file.name}"


def forms_of(name):
    """In clear, and in Base64 at each alignment, as the mirror would have it."""
    field = b'"name":"%s"' % name
    return [name, *(b64encode(field[n : len(field) - (len(field) - n) % 3]) for n in range(3))]


def _verifies(history, laptop):
    """It may only say, rightly, that an attachment was destroyed before it had been copied."""
    files, problems = laptop.post.files, laptop.post.care.verify().problems
    gone = history.forfeit[laptop.team] & files.named().keys() - files.held()
    excused = [each for each in problems if each.startswith("L'allegato")][: len(gone)]
    assert list(problems) == excused, f"{laptop} does not verify: {problems}"


def _own_logbooks(post):
    return [each for each in post.emergencies.all() if each.post == post.status().seat.post]


def _ids(laptop, scopes=None):
    events = laptop.post.events()
    return {each.id for each in events if scopes is None or each.log.scope.hex() in scopes}


def _awaiting(laptop):
    """Blank events whose erasure was destroyed: held and relayed, but outside the log."""
    replica = laptop.post.replica
    held = (event for log in replica.heads() for event in replica.events(log, 0))
    return {each.id for each in held if each.is_blank()}
