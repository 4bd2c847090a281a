"""Checking the record, backing it up and repairing it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli import _bundle, _values
from app.cli._parsing import Command
from app.cli._session import Session
from app.domain.errors import CampaleError
from app.domain.language import N_, _, ngettext

if TYPE_CHECKING:
    from app.post import Restored


@click.command(
    cls=Command, help=N_("Verifica l'archivio, un PDF stampato da Campale o un pacchetto.")
)
@click.argument("file", type=_values.path, required=False)
@_bundle.passphrase_option
@click.pass_obj
def verify(session: Session, file: Path | None, passphrase: str | None) -> int:
    try:
        return _verify_store(session) if file is None else _verify_file(session, file, passphrase)
    except CampaleError as error:
        # A script that reads `ok` must find it even when nothing could be checked.
        session.answer({"ok": False, "problems": [str(error)], "error": str(error)}, "")
        raise


def _verify_store(session: Session) -> int:
    found = session.post.care.verify(session.progress)
    session.warn(*found.warnings)
    sound = ngettext(
        "L'archivio è integro: un evento verificato.",
        "L'archivio è integro: {n} eventi verificati.",
        found.events,
    )
    lines = [sound] if found.ok else [_("L'archivio NON è integro."), *_bullets(found.problems)]
    value = {"events": found.events, "warnings": found.warnings}
    return _verdict(session, found.ok, found.problems, value, lines)


def _verify_file(session: Session, file: Path, passphrase: str | None) -> int:
    from app.sync import bundles

    if not bundles.is_bundle(file):
        return _verify_pdf(session, file)
    found = _bundle.with_passphrase(
        session,
        passphrase,
        lambda secret: bundles.inspect(session.post, file, secret, session.progress),
    )
    value = {
        "known_device": found.known,
        "fingerprint": found.fingerprint,
        "post": found.post_name,
        "seat": found.tag,
        "created": _values.iso(found.created),
        "events": found.events,
        "files": found.files,
    }
    lines = [_("Il pacchetto è integro."), _bundle.describe(found)]
    if not found.known:
        lines.append(_("Questo PC non conosce il mittente: fatti confermare l'impronta."))
    return _verdict(session, True, [], value, lines)


def _verify_pdf(session: Session, file: Path) -> int:
    from app.reports import jobs

    found = jobs.check(session.post, file, session.progress)
    seals = [
        {
            "label": each.found.label,
            "day": each.found.day.isoformat(),
            "post": each.found.post,
            "seal": each.found.seal,
            "device": each.found.device,
            "known_device": each.known_device,
        }
        for each in found.seals
    ]
    known = bool(seals) and all(each.known_device for each in found.seals)
    lines = [
        _("Le pagine dicono ciò che è stato sigillato.")
        if found.ok
        else _("Il PDF NON supera la verifica."),
        *_bullets(found.problems),
        *(each.describe() for each in found.seals),
        *found.remarks,
    ]
    value = {"known_device": known, "seals": seals, "remarks": found.remarks}
    return _verdict(session, found.ok, found.problems, value, lines)


@click.command(cls=Command, help=N_("Scrive una copia di sicurezza di tutto, allegati compresi."))
@click.argument("file", type=_values.path)
@click.pass_obj
def backup(session: Session, file: Path) -> None:
    session.post.care.back_up(file, session.progress)
    session.answer({"file": str(file)}, _("Copia di sicurezza scritta in {path}").format(path=file))


@click.command(
    cls=Command, help=N_("Ripristina una copia di sicurezza. Le voci più recenti restano.")
)
@click.argument("file", type=_values.path)
@click.pass_obj
def restore(session: Session, file: Path) -> int:
    return _report_repair(session, session.post.care.restore(file, session.progress))


@click.command(
    cls=Command, help=N_("Ripara l'archivio con ciò che ne resta e l'ultima copia automatica.")
)
@click.pass_obj
def recover(session: Session) -> int:
    return _report_repair(session, session.post.care.recover(session.progress))


def _report_repair(session: Session, done: "Restored") -> int:
    session.warn(*done.warnings)
    message = _("Eventi nell'archivio: {events}, di cui {kept} assenti dalla copia di sicurezza.")
    lines = [message.format(events=done.events, kept=done.kept)]
    if done.backup:
        lines.append(_("Copia usata: {path}").format(path=done.backup))
    if done.set_aside:
        lines.append(_("L'archivio precedente è conservato in {path}").format(path=done.set_aside))
    if done.problems:
        lines += [_("Restano dei problemi:"), *_bullets(done.problems)]
    value = {
        "events": done.events,
        "kept": done.kept,
        "warnings": done.warnings,
        "backup": done.backup and str(done.backup),
        "set_aside": done.set_aside and str(done.set_aside),
    }
    return _verdict(session, not done.problems, done.problems, value, lines)


def _verdict(
    session: Session,
    ok: bool,
    problems: Sequence[str],
    details: Mapping[str, object],
    lines: Sequence[str],
) -> int:
    session.answer({"ok": ok, "problems": problems, **details}, "\n".join(lines))
    return 0 if ok else 1


def _bullets(problems: Sequence[str]) -> list[str]:
    return [f"- {each}" for each in problems]
