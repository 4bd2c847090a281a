"""What someone should know after a sync: whose devices these are, and what did not fit."""

from collections import Counter
from collections.abc import Iterator

from msgspec import Struct

from app.domain import times
from app.domain.catalogue import read_record
from app.domain.entries import Entry
from app.domain.language import _, ngettext
from app.domain.log import Event, Header
from app.domain.sheets import State
from app.domain.squad_names import name_order
from app.domain.watch import board_warnings
from app.post import Device, LogInfo, Post
from app.sync import _links as links
from app.sync.service import LinkStatus, Status
from app.sync.trouble import why_refused

_MOST_ENTRIES = 30


class Known(Struct, frozen=True):
    device: Device
    revoked: bool


class Review(Struct, frozen=True):
    own: bytes = b""
    """The key with which this laptop signs now."""
    devices: tuple[Known, ...] = ()
    refused: tuple[str, ...] = ()
    conflicts: tuple[str, ...] = ()


def review(post: Post, status: Status) -> Review:
    """The sentences are in the operator's language."""
    revoked, logs = links.load(post).revoked(), post.replica.logs()
    every = (*filter(None, [status.server]), *status.seats)
    devices, apart = post.membership.devices(), post.replica.kept_apart()
    names = {each.key: f"{each.post_name} {each.tag}" for each in devices}
    writers = {log: _writer(info) for log, info in logs.items()}
    writers |= {each.log.id: names[each.log.device] for each in apart if each.log.device in names}
    return Review(
        post.membership.device(),
        tuple(Known(each, each.key in revoked) for each in devices),
        (*(said for link in every for said in _refusals(link, writers)), *_kept_apart(apart)),
        (*_after_revocation(post, logs), *_forks(post, logs), *_sheets(post), *_board(post)),
    )


def unshared(post: Post) -> str | None:
    """A warning if the server keeps the current emergency and shows it to no other post."""
    standing, emergency = links.load(post).standing, post.status().emergency
    granted = {*standing.codems, *(child for child, _parent in standing.links)}
    if not standing.post_name or emergency is None or emergency.codem in granted:
        return None
    return _(
        "Il server conserva questa emergenza ma non la mostra ad altri posti: il suo CODEM "
        "({codem}) non è tra quelli concessi ({codems}). Controllalo, o chiama l'amministratore."
    ).format(codem=emergency.codem or "–", codems=", ".join(standing.codems) or "–")


def _writer(info: LogInfo | None) -> str:
    return f"{info.post_name} {info.tag}" if info else _("un PC sconosciuto")


def _refusals(link: LinkStatus, writers: dict[bytes, str]) -> Iterator[str]:
    is_server = link.link == links.SERVER
    other = _("il server") if is_server else _("la postazione {tag}").format(tag=link.label)
    there = _("Non accolti là ({other}): eventi di {writer}, perché {cause}. Qui restano.")
    here = _("Non accolti qui (li invia {other}): eventi di {writer}, perché {cause}.")
    for said, refused in ((there, link.refused_there), (here, link.refused_here)):
        found = {(writers.get(log) or _writer(None), each.reason) for log, each in refused.items()}
        for writer, reason in sorted(found):
            yield said.format(other=other, writer=writer, cause=why_refused(reason))


def _kept_apart(events: list[Event]) -> Iterator[str]:
    records = (read_record(Header.decode(e.header).type, e.body) for e in events)
    entries = [each for each in records if isinstance(each, Entry)]
    for each in entries[:_MOST_ENTRIES]:
        said = _("Tenuta a parte, da un PC revocato ({time}, {author}): {text}")
        yield said.format(
            time=times.full_label(each.time), author=each.author, text=each.text[:300]
        )
    if more := len(entries[_MOST_ENTRIES:]):
        yield ngettext(
            "Un'altra voce è tenuta a parte.", "Altre {n} voci sono tenute a parte.", more
        )


def _after_revocation(post: Post, logs: dict[bytes, LogInfo]) -> Iterator[str]:
    """These came before the news of the revocation, and may be on a sealed sheet by now."""
    revoked, counts = links.load(post).revoked(), Counter[str]()
    for log, tips in post.replica.heads().items():
        if (info := logs.get(log)) and (revocation := revoked.get(info.device)):
            counts[_writer(info)] += max(0, tips[-1].seq - revocation.last_seq(log))
    for writer, count in (+counts).items():
        yield ngettext(
            "L'ultimo evento di {writer} è nel diario, ma la sua revoca non lo copre: controllalo.",
            "Gli ultimi {n} eventi di {writer} sono nel diario, ma la sua revoca non li copre: "
            "controllali.",
            count,
        ).format(writer=writer)


def _forks(post: Post, logs: dict[bytes, LogInfo]) -> Iterator[str]:
    said = _(
        "Due copie dello stesso PC ({writer}) hanno scritto ciascuna per conto suo. Le voci di "
        "entrambe sono nel diario: spegni una delle due copie."
    )
    forked = {_writer(logs.get(log)) for log, tips in post.replica.heads().items() if len(tips) > 1}
    return (said.format(writer=writer) for writer in sorted(forked))


def _sheets(post: Post) -> Iterator[str]:
    if post.status().emergency is None:
        return
    sheets = post.sheets.all()
    twins = [each.label for each in sheets if each.state is State.SEALED and "/" in each.label]
    if twins:
        yield _(
            "Più postazioni hanno firmato lo stesso foglio mentre erano separate. Valgono tutti: "
            "{sheets}."
        ).format(sheets=", ".join(sorted(twins, key=name_order)))


def _board(post: Post) -> list[str]:
    return board_warnings(post.board.read())
