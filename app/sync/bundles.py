"""Sync by USB stick: one signed file that holds whole logs and their attachments."""

from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from msgspec import Struct

from app.domain.chains import Reason, Run
from app.domain.erasure import Erased
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.log import Header, fingerprint
from app.domain.posts import LogOpened, seat_changes
from app.domain.progress import Progress, unwatched
from app.domain.text import clean_name, fold
from app.post import Post
from app.sync import _links as links
from app.sync._bundle_contents import Bundle, Contents, Manifest
from app.sync._bundle_frames import Passphrase, PassphraseNeeded, is_bundle
from app.sync._bundle_writing import Export, Written
from app.sync.trouble import why_refused

__all__ = [
    "SUFFIX",
    "PassphraseNeeded",
    "Preview",
    "Read",
    "UnknownSender",
    "Written",
    "inspect",
    "is_bundle",
    "read",
    "write",
]

SUFFIX = ".campale"


class Preview(Struct, frozen=True):
    """The name, tag and time are the sender's own word. Only the fingerprint proves anything."""

    sender: bytes
    fingerprint: str
    post_name: str
    tag: str
    created: int
    events: int
    files: int
    known: bool
    """A seat of this post, or a sender that has been accepted before."""
    same_name: bool
    """Also true on a laptop that is not set up. Accepting then makes it a seat of this post."""


class Read(Struct, frozen=True):
    """The counts are of what was new here."""

    events: int
    files: int
    warnings: tuple[str, ...] = ()


class UnknownSender(Refused):
    def __init__(self, preview: Preview) -> None:
        message = _(
            "Il pacchetto viene da un PC sconosciuto, che dice di essere {post} ({tag}). "
            "Accettalo solo se chi lo ha esportato conferma l'impronta {fingerprint}."
        )
        super().__init__(
            message.format(post=preview.post_name, tag=preview.tag, fingerprint=preview.fingerprint)
        )
        self.preview = preview


def write(
    post: Post,
    path: Path,
    *,
    passphrase: str = "",
    everything: bool = False,
    progress: Progress = unwatched,
) -> Written:
    """The current emergency, or `everything`. `path` appears only once it has been read back."""
    post.refuse_if_practice()
    return Export(post, passphrase, progress, everything=everything).write(path)


def inspect(
    post: Post, path: Path, passphrase: str = "", progress: Progress = unwatched
) -> Preview:
    """Check the whole file, and store nothing. The laptop need not be set up."""
    return _preview(post, Bundle(path, Passphrase(passphrase)).check(progress))


def read(
    post: Post,
    path: Path,
    *,
    passphrase: str = "",
    trust: bool | bytes = False,
    same_post: bool | None = None,
    progress: Progress = unwatched,
) -> Read:
    """Store what is new, once the whole file has passed its check.

    `trust` accepts an unknown sender: any, or only the `Preview.sender` that the operator saw.
    It becomes a seat of this post if `same_post`, which is by default `Preview.same_name`.
    Stopped half-way, the import keeps what it has stored and can be repeated.
    """
    post.refuse_if_practice()
    bundle = Bundle(path, Passphrase(passphrase))
    contents = bundle.check(_third(progress, 0))
    preview, manifest = _preview(post, contents), contents.manifest
    trusted = trust is True or trust == preview.sender
    if not preview.known and not trusted:
        raise UnknownSender(preview)
    was_idle, before = post.status().emergency is None, post.status().seat
    if trusted and (same_post or (same_post is None and preview.same_name and not preview.known)):
        _accept_as_seat(post, manifest, preview)
    elif not preview.known:
        _accept_as_other_post(post, preview)
    else:
        _give_up_shared_tag(post, manifest)
    events, warnings = _take_events(post, bundle, contents, _third(progress, 1))
    post.replica.settle()
    if before:
        warnings += seat_changes(before, post.membership.seat())
    if was_idle:
        _go_where_the_sender_was(post, manifest)
    files, lacking = _take_files(post, bundle, contents, _third(progress, 2))
    if lacking:
        warnings.append(
            ngettext(
                "Un allegato non è stato copiato. Ripeti l'importazione.",
                "{n} allegati non sono stati copiati. Ripeti l'importazione.",
                lacking,
            )
        )
    return Read(events, files, tuple(warnings))


def _third(progress: Progress, part: int) -> Progress:
    return lambda done, total: progress(1000 * part + 1000 * done // max(total, 1), 3000)


def _preview(post: Post, contents: Contents) -> Preview:
    manifest, saved, seat = contents.manifest, links.load(post), post.status().seat
    sender, revoked = manifest.device, saved.revoked()
    name = clean_name(manifest.post_name, _("Nome del posto di comando"), required=True)
    tag = clean_name(manifest.tag, _("Postazione"))
    if sender in revoked:
        message = _("Il pacchetto viene da un PC revocato, {post} ({tag}), e non è accettato.")
        raise Refused(message.format(post=name, tag=tag))
    if seat is None:
        known = False
    else:
        known = sender.hex() in saved.senders or sender in post.membership.reached(revoked)
    return Preview(
        sender,
        fingerprint(sender.hex()),
        name,
        tag,
        manifest.created,
        contents.events,
        len(contents.files),
        known,
        seat is None or fold(seat.post_name) == fold(name),
    )


def _accept_as_seat(post: Post, manifest: Manifest, preview: Preview) -> None:
    post.membership.refuse_other_post(preview.post_name)
    taken, seat = _tags_of_others(post, manifest), post.status().seat
    if seat and seat.tag == manifest.tag and post.membership.device() > manifest.device:
        # Our stick may be on its way there, where the first free tag will be taken.
        taken.add(next(f"P{n}" for n in count(1) if f"P{n}" not in taken))
    post.membership.enter(manifest.post.hex(), preview.post_name, taken)
    post.membership.vouch(preview.sender, preview.tag)
    if preview.known:
        with links.editing(post) as saved:
            saved.senders.pop(preview.sender.hex(), None)


def _accept_as_other_post(post: Post, preview: Preview) -> None:
    post.membership.seat()  # Another post's logs need a post of our own to be read from.
    with links.editing(post) as saved:
        saved.senders[preview.sender.hex()] = f"{preview.post_name} ({preview.tag})"


def _give_up_shared_tag(post: Post, manifest: Manifest) -> None:
    """Two seats whose first sticks crossed have both moved to the same tag. One moves again."""
    seat, membership = post.membership.seat(), post.membership
    if manifest.tag == seat.tag and manifest.device < membership.device():
        others = {each.key for each in membership.devices() if each.own_post and not each.this_seat}
        if manifest.device in others:
            membership.enter(seat.post, seat.post_name, _tags_of_others(post, manifest))


def _tags_of_others(post: Post, manifest: Manifest) -> set[str]:
    here = post.membership.devices() if post.status().seat else []
    tags = {each.key: each.tag for each in here if each.own_post}
    tags |= manifest.seats | {manifest.device: manifest.tag}
    mine = {each.key for each in here if each.this_seat}
    return {tag for device, tag in tags.items() if device not in mine}


def _go_where_the_sender_was(post: Post, manifest: Manifest) -> None:
    for each in post.emergencies.all():
        if manifest.emergency.hex() in each.scopes and each.post == post.membership.seat().post:
            post.emergencies.select(each.id)


def _take_events(
    post: Post, bundle: Bundle, contents: Contents, progress: Progress
) -> tuple[int, list[str]]:
    revoked, new = links.load(post).revoked(), 0
    post.membership.vouch_for_known(revoked)
    while True:
        before = new
        refused: dict[bytes, Reason] = {}
        told: set[bytes] = set()
        for done, runs in enumerate(bundle.batches(contents)):
            progress(done, len(contents.batches))
            taken = post.replica.take(runs, revoked)
            new, refused = new + taken.new, taken.refused | refused
            told |= taken.refused.keys() & {r.log.id for r in runs if not _only_erases(r)}
        # A vouch in a later batch may let in what an earlier one held.
        if new == before or Reason.UNKNOWN_DEVICE not in refused.values():
            break
    return new, [
        ngettext(
            "Gli eventi di un registro non sono stati accolti: {cause}.",
            "Gli eventi di {n} registri non sono stati accolti: {cause}.",
            logs,
        ).format(cause=why_refused(reason))
        for reason, logs in sorted(Counter(refused[log] for log in told).items())
    ]


def _only_erases(run: Run) -> bool:
    """Another post signs such a log in our scope to blank its own copy of a late detail."""
    types = {Header.decode(event.header).type for event in run.events}
    return types <= {LogOpened.TYPE, Erased.TYPE}


def _take_files(
    post: Post, bundle: Bundle, contents: Contents, progress: Progress
) -> tuple[int, int]:
    """Those that an entry here names. Returns how many were kept, and how many could not be."""
    sizes = post.files.named()
    wanted = (contents.files & sizes.keys()) - post.files.held()
    lacking = wanted
    # The first attempt goes on from what another link had brought, which may prove wrong.
    for _attempt in range(2):
        done, total = 0, sum(sizes[file] for file in lacking)
        for file, size, pieces in bundle.files(contents) if lacking else ():
            if file in lacking and size == sizes[file]:
                for length in _receive(post, file, size, pieces):
                    done += length
                    progress(done, total)
        lacking = wanted - post.files.held()
    return len(wanted) - len(lacking), len(lacking)


def _receive(post: Post, file: str, size: int, pieces: Iterator[bytes]) -> Iterator[int]:
    start, offset = 0, post.files.offset(file)
    for piece in pieces if size else [b""]:
        end = start + len(piece)
        if start <= offset and (offset < end or end == size):
            offset = post.files.receive(file, size, offset, piece[offset - start :])
        start = end
        yield len(piece)
