"""Writing and reading entries."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Any

import click
from msgspec.structs import replace

from app.cli import _values
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.domain import times
from app.domain.entries import KIND_NAMES, Filter, Kind, Line, NewEntry
from app.domain.errors import Refused
from app.domain.functions import known_spelling
from app.domain.language import N_, _

if TYPE_CHECKING:
    from app.post import Post

_SHORT_ID = 12

_function = option("--function", metavar="NAME", help=N_("La funzione ICS."))
_kind = option(
    "--kind",
    type=_values.one_of(KIND_NAMES),
    metavar="KIND",
    help=N_("Il tipo: evento, comunicazione, decisione o partecipanti."),
)
_reason = option("--reason", required=True, metavar="TEXT", help=N_("Il motivo."))

log = Group("log", help=N_("Scrive, rettifica e legge le voci del diario."))


def _entry_options(command: Callable[..., None]) -> Callable[..., None]:
    """But for `at` and `attach`, each is named as the field of `NewEntry` that it sets."""
    options = [
        _function,
        option("--source", metavar="NAME", help=N_("Da chi viene la notizia.")),
        option("--at", metavar="TIME", help=N_("Quando è accaduto: 1430, ieri 23:50 o ISO 8601.")),
        option(
            "--attach",
            type=_values.path,
            multiple=True,
            metavar="FILE",
            help=N_("Un file da allegare. Si può ripetere."),
        ),
        _kind,
        option("--to", "addressee", metavar="NAME", help=N_("Il destinatario.")),
        option("--decided-by", metavar="NAME", help=N_("Chi ha preso la decisione.")),
        option("--notes", metavar="TEXT", help=N_("Le note.")),
        option("--follow-up", is_flag=True, default=None, help=N_("Segna la voce da seguire.")),
    ]
    for each in reversed(options):
        command = each(command)
    return command


@log.command(help=N_("Registra una voce."))
@click.argument("text")
@_entry_options
@click.pass_obj
def add(session: Session, /, text: str, **given: Any) -> None:
    with _recording(session) as post:
        kind = Kind.DECISION if given["decided_by"] else Kind.COMMUNICATION
        new = _filled(session, NewEntry(text, kind=kind), **given)
        _answer(session, post.diario.record(new))


@log.command(help=N_("Rettifica una voce. L'originale resta; ciò che non indichi non cambia."))
@click.argument("id")
@click.argument("text")
@_reason
@_entry_options
@click.pass_obj
def correct(session: Session, /, id: str, text: str, reason: str, **given: Any) -> None:
    with _recording(session) as post:
        old = post.diario.line(id)
        new = _filled(session, replace(old.as_new(), text=text), **given)
        _answer(session, post.diario.correct(old.id, new, reason))


@log.command(help=N_("Annulla una voce, che resta leggibile."))
@click.argument("id")
@_reason
@click.pass_obj
def strike(session: Session, id: str, reason: str) -> None:
    with _recording(session) as post:
        _answer(session, post.diario.strike(id, reason))


@log.command(help=N_("Segna una voce da seguire: comparirà al cambio turno."))
@click.argument("id")
@option("--done", is_flag=True, help=N_("Toglie il segno."))
@click.pass_obj
def follow(session: Session, id: str, done: bool) -> None:
    with session.writing() as post:
        post.diario.follow_up(id, open=not done)
        _answer(session, id)


@log.command("list", help=N_("Elenca le voci, dalla più vecchia."))
@option("--search", default="", metavar="WORDS", help=N_("Solo le voci con queste parole."))
@option("--all-posts", is_flag=True, help=N_("Anche quelle degli altri posti di comando."))
@option("--last", type=_values.count, metavar="N", help=N_("Solo le ultime N."))
@_function
@_kind
@option("--day", metavar="DAY", help=N_("Solo un giorno: oggi, ieri o 12/03/2026."))
@option("--follow-up", is_flag=True, help=N_("Solo le voci da seguire."))
@click.pass_obj
def list_entries(
    session: Session,
    search: str,
    all_posts: bool,
    last: int | None,
    function: str | None,
    kind: Kind | None,
    day: str | None,
    follow_up: bool,
) -> None:
    post = session.post
    wanted = Filter(
        words=search,
        function=_known_function(post, function) if function else "",
        kind=kind,
        day=None if day is None else _values.day(day, post.now()),
        follow_up=follow_up,
        all_posts=all_posts,
    )
    lines = post.diario.lines(wanted, limit=last, linking=session.linking() if all_posts else None)[
        :last
    ]
    if session.as_json:
        session.answer([entry_as_json(line) for line in lines], "")
    else:
        session.answer(None, "\n".join(entry_as_text(line, with_post=all_posts) for line in lines))


@contextmanager
def _recording(session: Session) -> Iterator["Post"]:
    with session.writing() as post:
        before = post.emergencies.current()
        yield post
        session.warn_of_new_functions(before, post.emergencies.current())
        if before.closed:
            session.warn(_("L'emergenza è chiusa: la voce è su un foglio di supplemento."))


def _filled(
    session: Session, new: NewEntry, *, at: str | None, attach: tuple[Path, ...], **fields: Any
) -> NewEntry:
    post = session.post
    if at is not None:
        now = post.now()
        fields["time"] = times.parse_time(at, now)
        if fields["time"] > now + times.MINUTE:
            message = _("L'orario indicato, {time}, è nel futuro.")
            session.warn(message.format(time=times.full_label(fields["time"])))
    attachments = (*new.attachments, *map(post.diario.attach_file, attach))
    given = {name: value for name, value in fields.items() if value is not None}
    new = replace(new, attachments=attachments, **given)
    if new.kind is Kind.DECISION and not new.decided_by.strip():
        session.warn(_("Una decisione dovrebbe dire chi l'ha presa (--decided-by)."))
    return new


def _known_function(post: "Post", typed: str) -> str:
    names = [each.name for each in post.emergencies.current().functions]
    if name := known_spelling(typed, names):
        return name
    message = _("La funzione «{name}» non esiste. Scegli tra: {choices}.")
    raise Refused(message.format(name=typed[:60], choices=", ".join(names)))


def _answer(session: Session, id: str) -> None:
    line = session.post.diario.line(id)
    session.answer(entry_as_json(line) if session.as_json else None, entry_as_text(line))


def entry_as_json(line: Line) -> dict[str, object]:
    from app.exchange._log_file import line_as_json

    return line_as_json(line)


def entry_as_text(line: Line, *, with_post: bool = False) -> str:
    entry = line.entry
    heading = [
        line.id[:_SHORT_ID],
        times.full_label(entry.time),
        line.post if with_post else "",
        entry.function,
        " > ".join(filter(None, [entry.source, entry.addressee])),
        f"({entry.author})",
    ]
    body = [entry.text, *(f"[{remark}]" for remark in _remarks(line))]
    return "  ".join(filter(None, heading)) + "\n" + indent("\n".join(body), "    ")


def _remarks(line: Line) -> Iterator[str]:
    entry = line.entry
    if line.amended_by:
        verdict = (
            _("ANNULLATA dalla voce {id}") if line.struck_out else _("RETTIFICATA dalla voce {id}")
        )
        yield verdict.format(id=line.amended_by[:_SHORT_ID])
    if amends := entry.amends:
        verb = _("Annulla {id}: {reason}") if amends.strike else _("Rettifica {id}: {reason}")
        yield verb.format(id=amends.entry[:_SHORT_ID], reason=amends.reason)
    if entry.decided_by:
        yield _("Deciso da: {name}").format(name=entry.decided_by)
    if entry.notes:
        yield _("Note: {notes}").format(notes=entry.notes)
    for each in entry.attachments:
        yield _("Allegato: {name}").format(name=each.name)
    if line.recorded_later:
        yield _("Registrata il {time}").format(time=times.full_label(line.recorded))
    if line.follow_up:
        yield _("Da seguire")
