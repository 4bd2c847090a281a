"""The national server."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from app._files import explained
from app.cli import _values
from app.cli._console import table
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.domain import times
from app.domain.codem import parse_codem
from app.domain.language import N_, _
from app.domain.log import Header, fingerprint

if TYPE_CHECKING:
    from app.server import KeptApart, Member, Server
    from app.server._backups import Backup

_PORT = 8443
_HOURS = 72
_OBJECTS_BETWEEN_COLLECTIONS = 20_000

_database = option(
    "--database",
    metavar="URL",
    help=N_("postgresql://… Altrimenti vale CAMPALE_DATABASE, o SQLite nella cartella dei dati."),
)
_certificate = option(
    "--cert",
    type=_values.path,
    metavar="FILE",
    help=N_("Il certificato dell'organizzazione, con la sua catena, in formato PEM."),
)
_post = option("--post", required=True, metavar="NAME", help=N_("Il posto di comando."))
_codems = option(
    "--codem",
    "codems",
    multiple=True,
    metavar="CODEM",
    help=N_("Un'emergenza che il posto condivide e legge. Si può ripetere."),
)
_under = option(
    "--under", metavar="CODEM", help=N_("Il CODEM regionale o nazionale sotto cui collegare.")
)

server = Group("server", help=N_("Il server nazionale e la sua amministrazione."))


def _location(session: Session, database: str | None) -> str | Path:
    url = os.environ.get("CAMPALE_DATABASE") if database is None else database
    return session.post.folder.root / "server" / "server.db" if url is None else url


@contextmanager
def _opened(session: Session, database: str | None, *, create: bool = False) -> Iterator["Server"]:
    from app.server import Server

    with Server(_location(session, database), clock=session.post.now, create=create) as opened:
        yield opened


@server.command(help=N_("Avvia il server. Si ferma con Ctrl+C."))
@option(
    "--host",
    default="127.0.0.1",
    metavar="H",
    help=N_("L'indirizzo su cui ascoltare. Altrimenti risponde solo a questo PC."),
)
@option(
    "--port",
    default=str(_PORT),
    type=_values.count,
    metavar="P",
    help=N_("La porta. Altrimenti è 8443; con 0 ne sceglie una libera."),
)
@_database
@_certificate
@option("--key", type=_values.path, metavar="FILE", help=N_("La chiave del certificato."))
@option(
    "--proxy",
    "proxies",
    multiple=True,
    metavar="ADDRESS",
    help=N_("Un bilanciatore a cui credere per X-Forwarded-For. Si può ripetere."),
)
@click.pass_obj
def run(
    session: Session,
    host: str,
    port: int,
    database: str | None,
    cert: Path | None,
    key: Path | None,
    proxies: tuple[str, ...],
) -> None:
    if key and not cert:
        raise click.UsageError(_("Con --key serve anche --cert."))

    def listening(url: str) -> None:
        gc.freeze()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        session.answer({"url": url}, _("Il server è in ascolto su {url}").format(url=url))

    with _opened(session, database, create=True) as opened:
        opened.run(host, port, certificate=cert, key=key, proxies=proxies, listening=listening)


@server.command(help=N_("Crea l'invito con cui un PC si collega al server, una sola volta."))
@option("--url", required=True, metavar="URL", help=N_("L'indirizzo del server, visto dal PC."))
@_post
@_codems
@_under
@option(
    "--hours",
    default=str(_HOURS),
    type=_values.count,
    metavar="N",
    help=N_("Per quante ore vale l'invito. Altrimenti 72."),
)
@_certificate
@_database
@click.pass_obj
def invite(
    session: Session,
    url: str,
    post: str,
    codems: tuple[str, ...],
    under: str | None,
    hours: int,
    cert: Path | None,
    database: str | None,
) -> None:
    codes = _checked(session, *codems)
    with _opened(session, database) as opened:
        expires = session.post.now() + hours * times.HOUR
        made = opened.invite(url, post, codes, under=under, hours=hours, certificate=cert)
    value = {"post": made.post_name, "codems": codes, "expires": times.iso(expires)}
    session.answer({"invitation": made.text(), **value}, made.text())


@server.command(help=N_("Elenca i PC dei posti di comando."))
@_database
@click.pass_obj
def devices(session: Session, database: str | None) -> None:
    with _opened(session, database) as opened:
        found = opened.devices()
    rows = [
        (fingerprint(each.key.hex()), each.post, each.tag, _state(each), " ".join(each.codems))
        for each in found
    ]
    session.answer([_member(each) for each in found], table(rows) or _("Nessun PC."))


@server.command(help=N_("Revoca un PC, indicato con le prime cifre della sua impronta."))
@click.argument("device")
@option("--undo", is_flag=True, help=N_("Annulla la revoca."))
@_database
@click.pass_obj
def revoke(session: Session, device: str, undo: bool, database: str | None) -> None:
    with _opened(session, database) as opened:
        found = opened.revoke(device, undo=undo)
        vouched = [m for m in opened.devices() if m.vouched_by == found.key and m.revoked is None]
    for each in () if undo else vouched:
        warning = _("Resta ammesso il PC {device} ({tag}), di cui quello revocato era garante.")
        session.warn(warning.format(device=fingerprint(each.key.hex()), tag=each.tag))
    session.answer(_member(found), f"{found.post}, {found.tag}: {_state(found)}.")


@server.command(help=N_("Concede altri CODEM a un posto di comando, o li ritira."))
@_post
@_codems
@option("--remove", is_flag=True, help=N_("Ritira i CODEM indicati."))
@_database
@click.pass_obj
def grant(
    session: Session, post: str, codems: tuple[str, ...], remove: bool, database: str | None
) -> None:
    if not codems:
        raise click.UsageError(_("Indica almeno un CODEM con --codem."))
    with _opened(session, database) as opened:
        granted = opened.grant(post, _checked(session, *codems), remove=remove)
    session.answer({"post": post, "codems": granted}, f"{post}: {' '.join(granted) or '-'}")


@server.command(help=N_("Collega un CODEM sotto uno superiore. Da solo, elenca i collegamenti."))
@click.argument("codem", required=False)
@_under
@option("--remove", is_flag=True, help=N_("Toglie il collegamento."))
@_database
@click.pass_obj
def link(
    session: Session, codem: str | None, under: str | None, remove: bool, database: str | None
) -> None:
    if (codem is None) != (under is None) or (remove and codem is None):
        raise click.UsageError(_("Indica un CODEM e, con --under, quello superiore."))
    with _opened(session, database) as opened:
        if codem is not None and under is not None:
            _checked(session, codem, under)
            opened.link(codem, under, remove=remove)
        found = opened.links()
    session.answer(
        [{"codem": lower, "under": upper} for lower, upper in found],
        table([(lower, "<", upper) for lower, upper in found]) or _("Nessun CODEM collegato."),
    )


@server.command(help=N_("Elenca gli eventi dei PC revocati, tenuti a parte."))
@_database
@click.pass_obj
def refused(session: Session, database: str | None) -> None:
    with _opened(session, database) as opened:
        found = [_kept_apart(each) for each in opened.refused()]
    rows = [
        (each["received"], each["post"], each["device"][:16], each["type"], each["body"][:100])
        for each in found
    ]
    session.answer(found, table(rows) or _("Nessun evento tenuto a parte."))


@server.command(help=N_("Salva tutto il server in un file, o in una cartella con la data."))
@click.argument("file", type=_values.path)
@option(
    "--keep",
    type=_values.count,
    metavar="N",
    help=N_("Nella cartella, tiene solo gli ultimi N backup."),
)
@_database
@click.pass_obj
def backup(session: Session, file: Path, keep: int | None, database: str | None) -> None:
    from app.server import _backups

    now = session.post.now()
    with explained(file):
        dated = file.is_dir()
    if keep is not None and not (dated and keep):
        raise click.UsageError(_("Con --keep servono una cartella che esiste e un numero da 1."))
    if dated:
        file /= _backups.dated_name(now)
    made = _backups.back_up(_location(session, database), file, now)
    if keep:
        _backups.prune(file, keep)
    message = _("Backup scritto e riletto: {path}. Posti: {posts}, eventi: {events}.")
    value = _backup(file, made)
    session.answer(value, message.format(**value))


@server.command(help=N_("Ricrea il server da un backup, dove non ce n'è già uno."))
@click.argument("file", type=_values.path)
@_database
@click.pass_obj
def restore(session: Session, file: Path, database: str | None) -> None:
    from app.server import _backups

    found = _backups.restore(_location(session, database), file)
    session.warn(_("Prima di avviare il server, ripeti le revoche fatte dopo questo backup."))
    message = _("Server ripristinato com'era il {time}. Posti: {posts}, eventi: {events}.")
    value = _backup(file, found)
    session.answer(value, message.format(time=times.full_label(found.taken), **value))


def _backup(file: Path, made: "Backup") -> dict[str, object]:
    return {
        "path": str(file.absolute()),
        "taken": times.iso(made.taken),
        "posts": made.rows("posts"),
        "events": made.rows("events"),
        "identity": made.identity,
    }


def _checked(session: Session, *codems: str) -> list[str]:
    parsed = [parse_codem(each) for each in codems]
    session.warn(*(warning for each in parsed for warning in each.warnings))
    return sorted({each.code for each in parsed})


def _state(member: "Member") -> str:
    if member.revoked is not None:
        state = _("revocato il {time}").format(time=times.full_label(member.revoked))
    else:
        state = _("abbinato sul campo") if member.joined is None else _("ammesso con invito")
    if member.kept_apart:
        state += ", " + _("eventi tenuti a parte: {n}").format(n=member.kept_apart)
    return state


def _member(member: "Member") -> dict[str, object]:
    return {
        "device": member.key.hex(),
        "fingerprint": fingerprint(member.key.hex()),
        "post": member.post,
        "seat": member.tag,
        "codems": member.codems,
        "joined": _values.iso(member.joined),
        "vouched_by": member.vouched_by.hex() if member.vouched_by else None,
        "revoked": _values.iso(member.revoked),
        "last_stored": _values.iso(member.last_stored),
        "kept_apart": member.kept_apart,
    }


def _kept_apart(kept: "KeptApart") -> dict[str, str]:
    return {
        "id": kept.event.id,
        "post": kept.post,
        "device": kept.event.log.device.hex(),
        "relay": kept.relay.hex(),
        "received": times.iso(kept.received),
        "type": Header.decode(kept.event.header).type,
        "body": kept.event.body.decode(errors="replace"),
    }
