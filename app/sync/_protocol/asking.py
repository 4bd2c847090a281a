"""The side that asks: one exchange, until each has what the other may give it."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

from app.domain import times
from app.domain.chains import START, Heads, Reason, Run, Tip, missing
from app.domain.progress import Progress, unwatched
from app.post import Post
from app.sync import _links as links
from app.sync._links import SERVER, Refusal
from app.sync._protocol import messages
from app.sync._protocol.messages import (
    BATCH_BYTES,
    BATCH_EVENTS,
    EVERY_BUCKET,
    Answer,
    Ask,
    Denial,
    Denied,
    Message,
    Route,
    Standing,
    bucket_of,
    is_in,
)
from app.sync._protocol.packing import pack, unpack
from app.sync.exchange import Outcome
from app.sync.trouble import LinkFailed

_M = TypeVar("_M")
_WORTH_ASKING_FIRST = 16
_MAX_LOOKS = 8
_RETRY_AFTER = 10 * times.MINUTE


class Wire(Protocol):
    used: int

    def call(self, route: Route, body: bytes, *, wait: int = 0) -> bytes:
        """Raises `LinkFailed`."""

    def close(self) -> None: ...


def ask(wire: Wire, route: Route, message: Message, kind: type[_M], *, level: int = 3) -> _M:
    wait = message.wait if isinstance(message, Ask) else 0
    reply = wire.call(route, messages.encode(message, level), wait=wait)
    try:
        return messages.decode(reply, kind)
    except Denied as denied:
        raise LinkFailed(denied.denial) from None


class Exchange:
    """The server gets this post's logs and is believed; a seat gets every log, and is checked.

    Logs that were refused lately are passed over, unless `insist` is set.
    """

    def __init__(
        self, post: Post, link: str, wire: Wire, *, insist: bool, limit: int = BATCH_EVENTS
    ) -> None:
        self.outcome = Outcome()
        self.files_mark = b""
        self._post, self._link, self._wire, self._limit = post, link, wire, limit
        self._with_server = link == SERVER
        self._links = links.load(post)
        self._memory = memory = links.memory(post, link)
        self._theirs: Heads = dict(memory.theirs or {})
        self._stale = EVERY_BUCKET if memory.theirs is None else 0
        self._looks = 0
        self._acknowledged: dict[bytes, set[Tip]] = {}
        self._received: dict[bytes, set[Tip]] = {}
        self._barren: set[bytes] = set()
        now = post.now()
        self._not_sent, self._not_wanted = (
            {
                log
                for log, each in refused.items()
                if not insist and abs(now - each.time) < _RETRY_AFTER
            }
            for refused in (memory.refused_there, memory.refused_here)
        )

    def run(self, progress: Progress = unwatched) -> None:
        """What was stored before a failure stays stored, and is remembered."""
        try:
            self._until_done(progress)
            moved = -1
            # What was refused for want of a vouch may pass now that more has gone across.
            while moved < (moved := self.outcome.sent + self.outcome.received) and self._vouched():
                self._until_done(progress)
            if self._post.replica.settle():
                self._until_done(progress)
            self._forget_past_refusals()
        finally:
            with links.remembering(self._post, self._link) as kept:
                kept.theirs = None if self._stale == EVERY_BUCKET else self._theirs
                kept.refused_there = self._memory.refused_there
                kept.refused_here = self._memory.refused_here

    def _forget_past_refusals(self) -> None:
        """What was refused may since have gone across by another way."""
        here, there = self._memory.refused_here, self._memory.refused_there
        mine = self._post.replica.heads() if here or there else {}
        for log in [*here]:
            if self._shared(log, mine) == set(self._theirs.get(log, ())):
                del here[log]
        for log in [*there]:
            if set(mine.get(log, ())) <= set(self._theirs.get(log, ())):
                del there[log]

    def _vouched(self) -> bool:
        there, here = (
            {log for log, each in refused.items() if each.reason is Reason.UNKNOWN_DEVICE}
            for refused in (self._memory.refused_there, self._memory.refused_here)
        )
        wrote = bool(there) and self._post.membership.vouch_for_known(self._links.revoked())
        if not (there or here) or not (wrote or self.outcome.sent or self.outcome.received):
            return False
        self._not_sent -= there
        self._not_wanted -= here
        return True

    def _until_done(self, progress: Progress) -> None:
        checked = False
        while True:
            mine = self._post.replica.heads()
            lacking = self._lacking(mine)
            buckets = self._stale | _buckets(lacking)
            runs = [] if self._stale else self._to_send(mine)
            if checked and not buckets and not runs:
                return
            if not checked and sum(len(run.events) for run in runs) > _WORTH_ASKING_FIRST:
                runs = []  # Another seat may have carried them already.
            moved = self.outcome.sent + self.outcome.received
            left = sum(_ahead(self._theirs[log], mine.get(log, ())) for log in lacking)
            left += sum(
                _ahead(t, self._theirs.get(log, ())) for log, t in self._offered(mine).items()
            )
            progress(moved, moved + left)
            self._round(mine, runs, 0 if runs else buckets, lacking)
            checked = True

    def _round(self, mine: Heads, runs: list[Run], buckets: int, lacking: list[bytes]) -> None:
        expected = self._theirs | _extended(self._theirs, runs)
        have = {log: self._have(log, mine) for log in {*mine, *expected} if is_in(buckets, log)}
        have = {log: tips for log, tips in have.items() if tips}
        digest = messages.digest_outside(buckets, messages.bucket_digests(expected))
        standing = messages.digest_of(self._links.standing) if self._with_server else b""
        message = Ask(digest, standing, pack(runs), buckets, have, self._limit)
        answer = ask(self._wire, Route.SYNC, message, Answer, level=19 if self._with_server else 3)

        self.files_mark, self._stale = answer.files, self._stale & ~buckets
        # A newer server's standing may have more fields, and so never match our digest.
        if self._with_server and answer.standing and answer.standing != self._links.standing:
            self._note_standing(answer.standing)
        self._note_sent(runs, answer.refused)
        outside = {log: tips for log, tips in self._theirs.items() if not is_in(buckets, log)}
        self._theirs = outside | {log: tips for log, tips in (have | answer.heads).items() if tips}
        if not self._take(answer) and buckets:
            self._barren.update(lacking)
        if answer.digests is not None:
            self._look_again(_differing(self._theirs, answer.digests))

    def _look_again(self, buckets: int) -> None:
        self._looks += 1
        if self._looks <= _MAX_LOOKS:
            self._stale |= buckets
        elif buckets:
            self.outcome.settled = False

    def _lacking(self, mine: Heads) -> list[bytes]:
        return [
            log
            for log, tips in self._theirs.items()
            if tips != mine.get(log)
            and log not in self._barren
            and log not in self._not_wanted
            and set(tips) - self._shared(log, mine)
        ]

    def _shared(self, log: bytes, mine: Heads) -> set[Tip]:
        """Their tips that are here, and not beyond a hole."""
        reach = max(mine.get(log, ()), default=START).seq
        return self._post.replica.held(
            log, [t for t in self._theirs.get(log, ()) if t.seq <= reach]
        )

    def _have(self, log: bytes, mine: Heads) -> tuple[Tip, ...]:
        theirs, own = self._theirs.get(log, ()), mine.get(log, ())
        if log in self._not_wanted and theirs:
            return theirs
        if theirs == own:
            return own
        shared = self._shared(log, mine)
        if any(tip not in shared and own and tip.seq <= own[-1].seq for tip in theirs):
            # A fork. They would wait for our longer branch, which they may not be given.
            own = tuple(tip for tip in own if tip.seq <= theirs[-1].seq)
        return tuple(sorted({*own, *shared, *self._received.get(log, ())}))

    def _offered(self, mine: Heads) -> Heads:
        if all(self._theirs.get(log) == tips for log, tips in mine.items()):
            return {}
        return {
            log: mine[log]
            for log, info in self._post.replica.logs().items()
            if log in mine and log not in self._not_sent and (info.own or not self._with_server)
        }

    def _to_send(self, mine: Heads) -> list[Run]:
        offered = self._offered(mine)
        theirs = {
            log: [*self._theirs.get(log, ()), *self._acknowledged.get(log, ())] for log in offered
        }
        return missing(self._post.replica, offered, theirs, events=self._limit, size=BATCH_BYTES)

    def _note_standing(self, standing: Standing) -> None:
        with links.editing(self._post) as saved:
            saved.standing = self._links.standing = standing
        self._not_sent.clear()

    def _note_sent(self, runs: list[Run], refused: dict[bytes, Reason]) -> None:
        for run in runs:
            log, reason = run.log.id, refused.get(run.log.id)
            if reason in (None, Reason.REVOKED):
                self._acknowledged.setdefault(log, set()).add(run.end)
            if reason is None:
                self.outcome.sent += len(run.events)
                self._theirs |= _extended(self._theirs, [run])
                self._memory.refused_there.pop(log, None)
                self._barren.discard(log)
            elif reason is Reason.GAP and self._looks < _MAX_LOOKS:
                # They have lost what they had acknowledged, as after a restore.
                self._acknowledged.pop(log, None)
                self._look_again(1 << bucket_of(log))
            else:
                self._memory.refused_there[log] = Refusal(reason, self._post.now())
                if reason is not Reason.REVOKED:
                    self._not_sent.add(log)

    def _take(self, answer: Answer) -> bool:
        """Whether the answer brought anything, if only something to refuse."""
        try:
            runs = unpack(answer.runs)
        except ValueError:
            raise LinkFailed(Denial.MALFORMED) from None
        taken = self._post.replica.take(runs, self._links.revoked(), vetted=self._with_server)
        self.outcome.received += taken.new
        moved = False
        for run in runs:
            log, reason = run.log.id, taken.refused.get(run.log.id)
            if reason in (None, Reason.REVOKED):
                moved |= run.end not in self._received.setdefault(log, set())
                self._received[log].add(run.end)
            if reason is None:
                self._memory.refused_here.pop(log, None)
                continue
            self._memory.refused_here[log] = Refusal(reason, self._post.now())
            if reason is not Reason.REVOKED or run.end in self._theirs.get(log, ()):
                moved |= log not in self._not_wanted
                self._not_wanted.add(log)
        return moved


def _buckets(logs: Iterable[bytes]) -> int:
    return sum({1 << bucket_of(log) for log in logs})


def _differing(heads: Heads, digests: dict[int, bytes]) -> int:
    ours = messages.bucket_digests(heads)
    return sum(1 << n for n in range(messages.BUCKETS) if ours.get(n) != digests.get(n))


def _ahead(tips: tuple[Tip, ...], others: tuple[Tip, ...]) -> int:
    return max(0, max(tips, default=START).seq - max(others, default=START).seq)


def _extended(heads: Heads, runs: list[Run]) -> Heads:
    """The heads of these runs' logs, once they are stored."""
    changed: Heads = {}
    for run in runs:
        log, ids = run.log.id, {event.id for event in run.events}
        old = changed.get(log, heads.get(log, ()))
        kept = (tip for tip in old if tip != run.after and tip.id.hex() not in ids)
        changed[log] = tuple(sorted({*kept, run.end}))
    return changed


def has_news(post: Post, link: str, wire: Wire, files: bytes, seconds: int) -> bool:
    """Waits that long for the other side to have something that this seat has not heard of."""
    standing = messages.digest_of(links.load(post).standing) if link == SERVER else b""
    theirs = links.memory(post, link).theirs or {}
    digest = messages.digest_outside(0, messages.bucket_digests(theirs))
    answer = ask(wire, Route.SYNC, Ask(digest, standing, wait=seconds, files=files), Answer)
    # It may only be what this seat has sent meanwhile.
    theirs = links.memory(post, link).theirs or {}
    changed = answer.digests is not None and bool(_differing(theirs, answer.digests))
    return changed or answer.standing is not None or answer.files != files
