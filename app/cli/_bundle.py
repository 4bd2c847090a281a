"""Sync by USB stick."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from app.cli import _console, _values
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.domain import times
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.log import fingerprint
from app.domain.text import fold

if TYPE_CHECKING:
    from app.sync.bundles import Preview

_T = TypeVar("_T")

passphrase_option = option(
    "--passphrase",
    default=None,
    envvar="CAMPALE_PASSPHRASE",
    metavar="TEXT",
    help=N_("La frase segreta del pacchetto; «-» per digitarla. Vale anche CAMPALE_PASSPHRASE."),
)


@click.group(cls=Group, help=N_("Scambia i dati con un altro PC tramite una chiavetta USB."))
def bundle() -> None:
    pass


@bundle.command("export", help=N_("Scrive l'emergenza in corso in un pacchetto, con gli allegati."))
@click.argument("file", type=_values.path)
@option("--all", "everything", is_flag=True, help=N_("Tutte le emergenze di questo PC."))
@passphrase_option
@click.pass_obj
def export_bundle(session: Session, file: Path, everything: bool, passphrase: str | None) -> None:
    from app.sync import bundles

    chosen, post = _new_passphrase(session, passphrase), session.post
    done = bundles.write(
        post, file, passphrase=chosen, everything=everything, progress=session.progress
    )
    session.warn(*done.warnings)
    mark = fingerprint(post.membership.device().hex())
    value = {"events": done.events, "files": done.files, "file": str(file), "fingerprint": mark}
    text = _(
        "Pacchetto scritto e riletto: {file}\nEventi: {events}. Allegati: {files}.\n"
        "Impronta di questo PC, da confermare a chi lo importa: {fingerprint}"
    )
    session.answer(value | {"warnings": done.warnings}, text.format(**value))


@bundle.command("import", help=N_("Aggiunge ciò che un pacchetto ha di nuovo."))
@click.argument("file", type=_values.path)
@option("--trust", is_flag=True, help=N_("Accetta un mittente sconosciuto."))
@option(
    "--other-post",
    is_flag=True,
    help=N_("Il mittente è un altro posto di comando, anche se ha lo stesso nome."),
)
@passphrase_option
@click.pass_obj
def import_bundle(
    session: Session, file: Path, trust: bool, other_post: bool, passphrase: str | None
) -> None:
    from app.sync import bundles

    def attempt(secret: str, accepted: bool | bytes = trust) -> bundles.Read:
        try:
            return bundles.read(
                session.post,
                file,
                passphrase=secret,
                trust=accepted,
                same_post=False if other_post else None,
                progress=session.progress,
            )
        except bundles.UnknownSender as unknown:
            _ask_to_accept(session, str(unknown), unknown.preview, other_post=other_post)
            return attempt(secret, unknown.preview.sender)

    done = with_passphrase(session, passphrase, attempt)
    session.warn(*done.warnings, session.post.log_warning())
    value = {"events": done.events, "files": done.files, "warnings": done.warnings}
    session.answer(value, _("Eventi nuovi: {events}. Allegati nuovi: {files}.").format(**value))
    session.warn(*session.post.care.back_up_automatically())


def with_passphrase(session: Session, given: str | None, attempt: Callable[[str], _T]) -> _T:
    """On a terminal, asks for the passphrase if one proves to be needed."""
    from app.sync.bundles import PassphraseNeeded

    try:
        return attempt("" if given in (None, "-") else str(given))
    except PassphraseNeeded as needed:
        if given not in (None, "-"):
            raise
        session.progress.clear()
        if not (typed := session.ask_secret(_("Frase segreta: "))):
            hint = _("Indicala con --passphrase o in CAMPALE_PASSPHRASE.")
            raise Refused(f"{needed} {hint}") from None
    return attempt(typed)


def describe(preview: "Preview") -> str:
    message = _(
        "Esportato da {post} ({tag}) il {time}. Eventi: {events}. Allegati: {files}.\n"
        "Impronta: {fingerprint}"
    )
    return message.format(
        post=preview.post_name,
        tag=preview.tag,
        time=times.full_label(preview.created),
        events=preview.events,
        files=preview.files,
        fingerprint=preview.fingerprint,
    )


def _new_passphrase(session: Session, given: str | None) -> str:
    if given == "-":
        given = session.ask_secret(_("Frase segreta: ")) or ""
        if given and given != session.ask_secret(_("Ripeti la frase segreta: ")):
            raise Refused(_("Le due frasi segrete sono diverse. Nulla è stato scritto."))
    # An unset variable in a script must not come to mean a bundle that anyone can read.
    if given is not None and not given.strip():
        raise Refused(_("La frase segreta è vuota. Nulla è stato scritto."))
    return given or ""


def _ask_to_accept(session: Session, why: str, preview: "Preview", *, other_post: bool) -> None:
    if preview.same_name and not other_post:
        effect = _(
            "Accettandolo, i due PC diventano postazioni di {post} e scrivono lo stesso diario. "
            "Se è un altro posto di comando con lo stesso nome, usa --other-post."
        )
    else:
        effect = _("Accettandolo, il diario di {post} si potrà leggere, ma non scrivere.")
    said = f"{why} {effect.format(post=preview.post_name)}"
    if not _console.is_attended():
        raise Refused(f"{said} {_('Per accettarlo, ripeti il comando con --trust.')}")
    session.progress.clear()
    _console.to_errors(f"{said}\n{_('Accettare? Scrivi sì o no.')}")
    if fold(sys.stdin.readline()) not in ("s", "si", "y", "yes"):
        raise Refused(_("Mittente non accettato. Nulla è stato importato."))
