"""Joining the server, and syncing with it and with other seats."""

import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from app.cli import _console, _values
from app.cli._console import table
from app.cli._parsing import Command, Group, option
from app.cli._session import Session
from app.domain import times
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.log import fingerprint
from app.domain.posts import Seat, seat_changes

if TYPE_CHECKING:
    from app.sync.service import LinkStatus, Service, Status

_MAX_INVITATION = 20_000
_SHORTEST_FINGERPRINT = 4
_LOOK_SECONDS = 0.1
_SECONDS_FOR_THE_WINDOW = 3


def _service(session: Session) -> "Service":
    from app.sync.service import Service

    return Service(session.post, lambda: None)


def _status(session: Session) -> "Status":
    service = _service(session)
    service.refresh()
    return service.status


@click.command(
    cls=Command, help=N_("Collega questo PC al server con un invito. Con - lo legge dall'ingresso.")
)
@click.argument("invitation")
@click.pass_obj
def join(session: Session, invitation: str) -> None:
    if invitation == "-":
        data = sys.stdin.buffer.read(_MAX_INVITATION) if sys.stdin else b""
        # An invitation is ASCII, so this reads PowerShell's UTF-16 too.
        invitation = data.replace(b"\0", b"").decode("ascii", "ignore")
    before, service = session.post.status().seat, _service(session)
    found = service.join(invitation)
    _warn_of_changes(session, before, found)
    url = service.status.server.label if service.status.server else ""
    text = _("{post}, postazione {tag}: collegata a {url}.")
    session.answer(
        {"post": found.post_name, "seat": found.tag, "url": url},
        text.format(post=found.post_name, tag=found.tag, url=url),
    )


def _warn_of_changes(session: Session, before: Seat | None, after: Seat) -> None:
    for each in seat_changes(before, after):
        session.warn(each)
    session.warn(session.post.key_warning())


@click.command(cls=Command, help=N_("Scambia gli eventi con il server e con le altre postazioni."))
@option("--attachments", is_flag=True, help=N_("Anche gli allegati trattenuti per il satellite."))
@click.pass_obj
def sync(session: Session, attachments: bool) -> None:
    from app.sync.review import unshared

    service = _service(session)
    done = service.sync_now(attachments, session.progress)
    status = service.status
    for each in _links(status):
        _warn_of_trouble(session, each)
    session.warn(unshared(session.post))
    if status.satellite and status.held_back.count:
        message = _("Allegati trattenuti per il satellite: {n}. Passano con --attachments.")
        session.warn(message.format(n=status.held_back.count))
    value = {
        "sent": done.sent,
        "received": done.received,
        "bytes": done.bytes,
        "attachments_sent": done.files_sent,
        "attachments_received": done.files_received,
    }
    text = _(
        "Eventi inviati: {sent}, ricevuti: {received}. Allegati inviati: {attachments_sent}, "
        "ricevuti: {attachments_received}. Byte: {bytes}."
    )
    with session.writing():
        session.answer(value, text.format(**value))


def _links(status: "Status") -> list["LinkStatus"]:
    return [*filter(None, [status.server]), *status.seats]


def _warn_of_trouble(session: Session, found: "LinkStatus") -> None:
    from app.sync.trouble import explain, why_refused

    if found.trouble:
        session.warn(f"{found.label}: {explain(found.trouble)}")
    for refused, message in (
        (found.refused_there, _("{link} ha rifiutato alcuni eventi: {why}.")),
        (found.refused_here, _("Alcuni eventi arrivati da {link} sono stati rifiutati: {why}.")),
    ):
        for reason in sorted({each.reason for each in refused.values()}):
            session.warn(message.format(link=found.label, why=why_refused(reason)))


link = Group("link", help=N_("Il collegamento con il server."))


@link.command("status", help=N_("Mostra i collegamenti e ciò che attende di partire."))
@click.pass_obj
def link_status(session: Session) -> None:
    status = _status(session)
    for each in _links(status):
        _warn_of_trouble(session, each)
    server, held = status.server, status.held_back
    value = {
        "server": {"url": server.label, **_figures(server)} if server else None,
        "seats": [_seat_json(each) for each in status.seats],
        "satellite": status.satellite,
        "listening": status.listening,
        "held_back": {"count": held.count, "bytes": held.bytes},
    }
    rows = [
        (_("Server:"), f"{server.label}, {_describe(server)}" if server else "-"),
        *((f"{each.label}:", _describe(each)) for each in status.seats),
        (_("Satellite:"), _("sì") if status.satellite else _("no")),
        (_("Byte scambiati con il server:"), str(server.used) if server else "-"),
        (_("Allegati in attesa:"), str(held.count)),
        (_("Ascolto sulla rete locale:"), _("sì") if status.listening else _("no")),
    ]
    session.answer(value, table(rows))


def _figures(found: "LinkStatus") -> dict[str, object]:
    return {
        "reached": _values.iso(found.reached),
        "trouble": found.trouble,
        "waiting": found.waiting.events,
        "waiting_entries": found.waiting.entries,
        "waiting_since": _values.iso(found.waiting.since),
        "bytes": found.used,
        "bytes_since": _values.iso(found.used_since),
        "refused_there": sorted({each.reason for each in found.refused_there.values()}),
        "refused_here": sorted({each.reason for each in found.refused_here.values()}),
    }


def _seat_json(found: "LinkStatus") -> dict[str, object]:
    return {
        "seat": found.label,
        "device": found.link,
        "fingerprint": fingerprint(found.link),
        "address": found.address or None,
        **_figures(found),
    }


def _describe(found: "LinkStatus") -> str:
    last = "-" if found.reached is None else times.full_label(found.reached)
    text = _("ultimo scambio: {time}, eventi in attesa: {n}")
    return text.format(time=last, n=found.waiting.events)


@link.command(help=N_("Con on gli allegati non viaggiano verso il server né dal server."))
@click.argument("state", metavar="on|off")
@option("--reset", is_flag=True, help=N_("Azzera il conteggio dei byte."))
@click.pass_obj
def satellite(session: Session, state: str, reset: bool) -> None:
    if state.lower() not in ("on", "off"):
        raise click.UsageError(_("Scegli tra on e off."))
    service, on = _service(session), state.lower() == "on"
    service.set_satellite(on)
    if reset:
        service.reset_counter()
    text = _("Gli allegati sono trattenuti.") if on else _("Gli allegati viaggiano con gli eventi.")
    session.answer({"satellite": on}, text)


@link.command(help=N_("Scollega questo PC dal server. Il diario resta."))
@click.pass_obj
def leave(session: Session) -> None:
    before = _status(session).server
    _service(session).leave_server()
    if before and before.waiting.events:
        message = _("Eventi che il server non ha ricevuto: {n}.")
        session.warn(message.format(n=before.waiting.events))
    session.answer({"server": None}, _("Questo PC non è più collegato al server."))


seat = Group("seat", help=N_("Le altre postazioni di questo posto di comando."))


@seat.command(help=N_("Ascolta sulla rete locale e sincronizza, senza finestra, fino a Ctrl+C."))
@option("--pair", "pairing", is_flag=True, help=N_("Mostra un codice per abbinare un altro PC."))
@option("--port", type=_values.count, metavar="P", help=N_("La porta. Viene ricordata."))
@option("--seconds", type=_values.count, metavar="N", help=N_("Si ferma dopo tanti secondi."))
@option("--off", is_flag=True, help=N_("Spegne l'ascolto, anche quello della finestra."))
@click.pass_obj
def listen(
    session: Session, pairing: bool, port: int | None, seconds: int | None, off: bool
) -> None:
    if port is not None and not 0 < port < 2**16:
        raise click.UsageError(_("La porta è un numero da 1 a 65535."))
    if off and (pairing or port or seconds is not None):
        raise click.UsageError(_("--off non si usa con altre opzioni."))
    service = _service(session)
    service.set_listening(not off, port)
    if off:
        session.answer({"listening": False}, _("Questo PC non è più in ascolto."))
        return
    service.start()
    try:
        service.set_listening(True)
        _announce(session, service, service.open_pairing() if pairing else None, port)
        with suppress(KeyboardInterrupt):
            _keep_listening(service, seconds)
    finally:
        service.stop()


def _announce(session: Session, service: "Service", code: str | None, port: int | None) -> None:
    # If it is the window that listens, it takes a moment to say where.
    deadline = time.monotonic() + _SECONDS_FOR_THE_WINDOW
    while not service.status.addresses and time.monotonic() < deadline:
        time.sleep(_LOOK_SECONDS)
    addresses = service.status.addresses
    if not addresses:
        session.warn(_("Questo PC non è su nessuna rete. Collega il cavo o il Wi-Fi."))
    elif port and not addresses[0].endswith(f":{port}"):
        session.warn(_("La porta {port} non è disponibile: ne uso un'altra.").format(port=port))
    lines = [_("In ascolto su {addresses}").format(addresses=", ".join(addresses) or "-")]
    if code:
        lines.append(_("Codice di abbinamento, valido 10 minuti: {code}").format(code=code))
    session.answer({"listening": True, "addresses": addresses, "code": code}, "\n".join(lines))


def _keep_listening(service: "Service", seconds: int | None) -> None:
    began, seen = time.monotonic(), set[str]()
    while service.status.listening and (seconds is None or time.monotonic() - began < seconds):
        for each in service.status.seats:
            if each.connected and each.link not in seen:
                seen.add(each.link)
                _console.to_errors(_("La postazione {tag} è collegata.").format(tag=each.label))
        time.sleep(_LOOK_SECONDS)


@seat.command(
    help=N_("Abbina questo PC alla postazione che mostra il codice, e ne riceve il diario.")
)
@click.argument("address")
@click.argument("code", nargs=-1, required=True, metavar="CODE")
@click.pass_obj
def pair(session: Session, address: str, code: tuple[str, ...]) -> None:
    before, service = session.post.status().seat, _service(session)
    found = service.pair(address, "".join(code), session.progress)
    _warn_of_changes(session, before, found)
    for each in service.status.seats:
        _warn_of_trouble(session, each)
    text = _(
        "{post}, postazione {tag}: abbinata. D'ora in poi, a finestra aperta, "
        "questo PC resta in ascolto sulla rete locale."
    )
    session.answer(
        {"post": found.post_name, "seat": found.tag, "listening": True},
        text.format(post=found.post_name, tag=found.tag),
    )


@seat.command(help=N_("Indica dove risponde una postazione già abbinata."))
@click.argument("address")
@click.pass_obj
def add(session: Session, address: str) -> None:
    service = _service(session)
    device = service.add_address(address)
    [found] = (each for each in service.status.seats if each.link == device.key.hex())
    session.answer(_seat_json(found), f"{found.label}: {found.address}")


@seat.command("list", help=N_("Elenca le altre postazioni."))
@click.pass_obj
def list_seats(session: Session) -> None:
    found = _status(session).seats
    rows = [(s.label, fingerprint(s.link), s.address or "-", _describe(s)) for s in found]
    session.answer(list(map(_seat_json, found)), table(rows) or _("Nessun'altra postazione."))


@seat.command(help=N_("Esclude una postazione, indicata con la sigla o l'inizio dell'impronta."))
@click.argument("name", metavar="SEAT")
@click.pass_obj
def drop(session: Session, name: str) -> None:
    typed, seats = "".join(name.split()).lower(), _status(session).seats
    found = [each for each in seats if each.label.lower() == typed] or [
        each
        for each in seats
        if len(typed) >= _SHORTEST_FINGERPRINT and each.link.startswith(typed)
    ]
    if len(found) != 1:
        message = (
            _("«{name}» indica più postazioni. Usa l'impronta: «campale seat list» la mostra.")
            if found
            else _("«{name}» non è tra le altre postazioni. «campale seat list» le elenca.")
        )
        raise Refused(message.format(name=name[:100]))
    _service(session).drop(bytes.fromhex(found[0].link))
    text = _("La postazione {tag} è esclusa su questo PC. Un nuovo abbinamento la riammette.")
    session.answer(_seat_json(found[0]), text.format(tag=found[0].label))
