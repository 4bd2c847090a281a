"""Moves CAP messages between a post and a file. No link in a file is ever followed."""

from pathlib import Path

from app._files import explained, save_document
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress, unwatched
from app.domain.worklists import find_intervention
from app.exchange._cap_documents import MAX_SIZE, read_contents
from app.exchange._cap_writing import Writer, archive, document
from app.exchange._grid import phase
from app.exchange._guards import refuse_if_switched
from app.exchange._refusals import checked_suffix
from app.post import Imported, Post
from app.post._alerts import unfit

_SUFFIXES = (".xml", ".cap", ".atom", ".zip")
_ONE = _SUFFIXES[:2]
_MOST_WARNINGS = 20


def import_cap(post: Post, path: Path, progress: Progress = unwatched) -> Imported:
    """Take in a message, or those of a feed or a zip. Refused if none of them can be taken."""
    emergency = post.emergencies.current()
    with explained(path), path.open("rb") as file:
        content = file.read(MAX_SIZE + 1)
    found = read_contents(content, path.name, phase(progress, 0, 40))
    problems = list(found.problems)
    if found.links:
        problems.append(
            ngettext(
                "Una voce del feed rimanda a un indirizzo in rete, che da un file non viene "
                "aperto. Per riceverla, aggiungi il feed con il suo indirizzo.",
                "{n} voci del feed rimandano a indirizzi in rete, che da un file non vengono "
                "aperti. Per riceverle, aggiungi il feed con il suo indirizzo.",
                len(found.links),
            )
        )
    causes = [unfit(each.message, exercise=emergency.exercise) for each in found.arrivals]
    if all(causes) and (said := [*causes, *problems]):
        raise Refused(_("{cause} Nulla è stato importato.").format(cause=said[0]))
    if not found.arrivals:
        return Imported(0, 0, (_("Il feed è vuoto: non contiene messaggi."),))
    done = post.alerts.receive(found.arrivals, phase(progress, 40, 100), emergency=emergency.id)
    warnings = [*problems, *done.warnings]
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings[_MOST_WARNINGS:] = [ngettext("E un altro avviso.", "E altri {n} avvisi.", more)]
    skipped = done.skipped + len(found.problems) + len(found.links)
    return Imported(done.imported, skipped, tuple(warnings))


def export_cap(
    post: Post,
    path: Path,
    progress: Progress = unwatched,
    *,
    number: str = "",
    personal: bool = False,
) -> Path:
    """Write in the format of the extension, and return where the file was saved.

    An `.xml` file is always a new message, about the latest intervention or the one with that
    `number`. A feed or a zip has a message for each intervention, new only if that has changed.
    The caller is left out unless `personal`: no erasure reaches a file.
    """
    suffix = checked_suffix(path, _SUFFIXES)
    post.folder.refuse_as_target(path)
    emergency, board, seat = post.emergencies.current(), post.board.read(), post.status().seat
    refuse_if_switched(post, emergency)
    if seat is None or seat.post != emergency.post:
        message = _("Gli interventi di {post} escono in CAP solo dalle sue postazioni.")
        raise Refused(message.format(post=emergency.post_name))
    chosen = [find_intervention(board, number)] if number else list(board.interventions.values())
    if not chosen:
        raise Refused(_("Non c'è ancora nessun intervento da scrivere in CAP."))
    one, now = suffix in _ONE, post.now()
    writer, written = Writer(board, emergency), []
    for done, each in enumerate(chosen[-1:] if one else chosen):
        progress(done, len(chosen))
        written.append(writer.write(each, now, seat.tag, personal=personal, repeat=not one))
    if one:
        content = document(written[0].alert)
    else:
        content = archive(written) if suffix == ".zip" else writer.atom(written, now)
    # The file comes first: after a failed save, the next message must still be the Alert.
    saved = save_document(path, content)
    if new := [each.issue for each in written if each.is_new]:
        post.alerts.record_issues(new, saved.name, emergency=emergency.id)
    return saved
