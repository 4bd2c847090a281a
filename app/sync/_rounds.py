"""One sync over every link, asked for by the operator."""

from collections.abc import Callable, Mapping
from contextlib import closing

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress
from app.post import Post
from app.sync import _seats
from app.sync._links import SERVER
from app.sync._protocol import client
from app.sync._seats import SeatWire
from app.sync.exchange import Outcome
from app.sync.trouble import LinkFailed


def sync_once(post: Post, link: str, progress: Progress, *, files: bool) -> Outcome:
    if link == SERVER:
        return client.sync_with_server(post, progress, files=files)
    with closing(SeatWire(post, bytes.fromhex(link))) as wire:
        outcome = client.Session(post, link, wire).run(progress)
        _seats.report(post, link, wire)
        outcome.bytes = wire.used
        return outcome


def go_round(attempts: Mapping[str, Callable[[], Outcome]]) -> Outcome:
    """Seats first, so that the server gets theirs too; then again those who missed something."""
    if not attempts:
        raise Refused(
            _(
                "Questo PC non è collegato né a un server né a un'altra postazione. "
                "Usa «campale join» con un invito, oppure «campale seat pair»."
            )
        )
    total, failed = Outcome(), dict[str, LinkFailed]()

    def brings_something(link: str) -> bool:
        try:
            outcome = attempts[link]()
        except LinkFailed as failure:
            failed[link] = failure
            return False
        add(total, outcome)
        return bool(outcome.received or outcome.files_received)

    order = sorted(attempts, key=lambda link: link == SERVER)
    brought = [n for n, link in enumerate(order) if brings_something(link)]
    for link in order[: max(brought, default=0)]:
        if link not in failed:
            brings_something(link)
    if SERVER in failed or len(failed) == len(order):
        raise failed[order[-1]]
    return total


def add(total: Outcome, more: Outcome) -> None:
    total.sent += more.sent
    total.received += more.received
    total.bytes += more.bytes
    total.files_sent += more.files_sent
    total.files_received += more.files_received
    total.settled = more.settled
