"""One sync over every link, asked for by the operator."""

from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress, unwatched
from app.post import Post
from app.sync import _seats, client, links
from app.sync._seats import SeatWire
from app.sync.exchange import Outcome
from app.sync.links import SERVER
from app.sync.trouble import LinkFailed


class Round(Struct):
    total: Outcome
    failed: dict[str, LinkFailed]
    """By link. Never the server, and never every link: those are raised."""


def sync_everything(post: Post, progress: Progress = unwatched, *, files: bool = False) -> Round:
    seats, saved = _seats.other_seats(post), links.load(post)
    attempts: dict[str, Callable[[], Outcome]] = {
        each.key.hex(): partial(sync_with_seat, post, each.key, progress)
        for each in seats
        if each.key.hex() in saved.addresses
    }
    if saved.server:
        attempts[SERVER] = partial(client.sync_with_server, post, progress, files=files)
    return go_round(attempts)


def sync_with_seat(post: Post, device: bytes, progress: Progress = unwatched) -> Outcome:
    with closing(SeatWire(post, device)) as wire:
        outcome = client.Session(post, device.hex(), wire).run(progress)
        _seats.report(post, device.hex(), wire)
        outcome.bytes = wire.used
        return outcome


def go_round(attempts: Mapping[str, Callable[[], Outcome]]) -> Round:
    """Seats first, so that the server gets theirs too; then again those who missed something."""
    if not attempts:
        raise Refused(
            _(
                "Questo PC non è collegato né a un server né a un'altra postazione. "
                "Usa «campale join» con un invito, oppure «campale seat pair»."
            )
        )
    result = Round(Outcome(), {})
    order = sorted(attempts, key=lambda link: link == SERVER)
    brought = [n for n, link in enumerate(order) if _attempt(link, attempts[link], result)]
    for link in order[: max(brought, default=0)]:
        if link not in result.failed:
            _attempt(link, attempts[link], result)
    if SERVER in result.failed or len(result.failed) == len(order):
        raise result.failed[order[-1]]
    return result


def _attempt(link: str, attempt: Callable[[], Outcome], result: Round) -> bool:
    """Whether it brought anything."""
    try:
        outcome = attempt()
    except LinkFailed as failure:
        result.failed[link] = failure
        return False
    add(result.total, outcome)
    return bool(outcome.received or outcome.files_received)


def add(total: Outcome, more: Outcome) -> None:
    total.sent += more.sent
    total.received += more.received
    total.bytes += more.bytes
    total.files_sent += more.files_sent
    total.files_received += more.files_received
    total.settled = more.settled
