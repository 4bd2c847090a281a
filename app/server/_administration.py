"""What the administrator decides and asks, each inside the caller's transaction."""

import re
from collections.abc import Collection
from hashlib import sha256

import msgspec
import sqlalchemy as sa
from msgspec import Struct
from sqlalchemy import Connection

from app.domain.codem import parse_codem
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.log import Event
from app.domain.text import clean_name, fold
from app.server._rights import Rights, is_upward
from app.server._schema import (
    add_missing,
    events,
    grants,
    kept_apart,
    links,
    logs,
    members,
    posts,
    scopes,
)

_SHORTEST_PREFIX = 4


class Member(Struct, frozen=True):
    """A device that has joined, or that a seat of its post has vouched for."""

    key: bytes
    post: str
    tag: str
    codems: tuple[str, ...]
    joined: int | None
    vouched_by: bytes | None
    revoked: int | None
    last_stored: int | None
    """When the server last took an event that it wrote."""
    kept_apart: int
    """How many of its events came after its revocation."""


class KeptApart(Struct, frozen=True):
    """An event of a revoked device that another brought. A personal one is blank."""

    post: str
    relay: bytes
    received: int
    event: Event


def find_post(connection: Connection, name: str, *, create: bool = False) -> tuple[int, str]:
    name = clean_name(name, _("Posto di comando"), required=True)
    hashed = sha256(fold(name).encode()).digest()
    if create:
        add_missing(connection, posts, [{"name": name, "name_hash": hashed}])
    found = connection.execute(sa.select(posts).where(posts.c.name_hash == hashed)).first()
    if found is None:
        message = _("Il server non conosce il posto di comando «{name}». Serve prima un invito.")
        raise Refused(message.format(name=name))
    return found.n, found.name


def codes(typed: Collection[str]) -> list[str]:
    return sorted({parse_codem(each).code for each in typed})


def grant(connection: Connection, name: str, codems: list[str], *, remove: bool) -> list[str]:
    post, name = find_post(connection, name)
    if not remove:
        add_missing(connection, grants, ({"post": post, "codem": each} for each in codems))
    for codem in codems if remove else ():
        if not connection.execute(sa.delete(grants).filter_by(post=post, codem=codem)).rowcount:
            raise Refused(_("{post} non ha il CODEM {codem}.").format(post=name, codem=codem))
    return sorted(Rights(connection).granted(post))


def link(connection: Connection, codem: str, under: str, *, remove: bool = False) -> None:
    row = {"codem": parse_codem(codem).code, "under": parse_codem(under).code}
    if not is_upward(codem, under):
        message = _(
            "{codem} non può stare sotto {under}: un CODEM si collega solo a uno di livello "
            "superiore (provinciale, regionale, nazionale)."
        )
        raise Refused(message.format_map(row))
    if not remove:
        add_missing(connection, links, [row])
    elif not connection.execute(sa.delete(links).filter_by(**row)).rowcount:
        raise Refused(_("{codem} non è collegato sotto {under}.").format_map(row))


def all_links(connection: Connection) -> list[tuple[str, str]]:
    return sorted((row.codem, row.under) for row in connection.execute(sa.select(links)))


def revoke(connection: Connection, device: bytes, now: int | None) -> set[int]:
    """With no time, reinstates it. Returns the posts that know it."""
    when = None if now is None else sa.func.coalesce(members.c.revoked, now)
    rows = members.c.device == device
    connection.execute(sa.update(members).where(rows).values(revoked=when))
    return set(connection.scalars(sa.select(members.c.post).where(rows)))


def find_device(connection: Connection, typed: str) -> bytes:
    """A fingerprint is the beginning of the key, so one search serves both."""
    prefix = re.sub(r"[\s:-]", "", typed).lower()
    if not re.fullmatch(f"[0-9a-f]{{{_SHORTEST_PREFIX},64}}", prefix):
        message = _("«{text}» non indica un PC: servono almeno {n} cifre della sua impronta.")
        raise Refused(message.format(text=typed[:80], n=_SHORTEST_PREFIX))
    first, last = (bytes.fromhex(prefix.ljust(64, digit)) for digit in "0f")
    query = sa.select(members.c.device).where(members.c.device.between(first, last)).distinct()
    found: list[bytes] = list(connection.scalars(query.limit(2)))
    if len(found) != 1:
        message = (
            _("Più PC hanno un'impronta che comincia con {prefix}. Scrivi altre cifre.")
            if found
            else _("Nessun PC ha un'impronta che comincia con {prefix}.")
        )
        raise Refused(message.format(prefix=prefix.upper()))
    return found[0]


def all_members(connection: Connection) -> list[Member]:
    grown = (
        sa.select(sa.func.max(logs.c.grown))
        .join(scopes)
        .where(logs.c.device == members.c.device, scopes.c.post == members.c.post)
    )
    query = sa.select(members, posts.c.name, grown.scalar_subquery().label("grown")).join(posts)
    apart = sa.select(*kept_apart.c["post", "device"], sa.func.count().label("n")).where(
        _still_outside()
    )
    counted = connection.execute(apart.group_by(*kept_apart.c["post", "device"]))
    counts, rights = {(row.post, row.device): row.n for row in counted}, Rights(connection)
    found = [
        Member(
            row.device,
            row.name,
            row.tag,
            tuple(sorted(rights.granted(row.post))),
            row.joined,
            row.vouched_by,
            row.revoked,
            row.grown,
            counts.get((row.post, row.device), 0),
        )
        for row in connection.execute(query).all()
    ]
    return sorted(found, key=lambda each: (fold(each.post), each.tag, each.key))


def all_kept_apart(connection: Connection) -> list[KeptApart]:
    query = sa.select(posts.c.name, kept_apart).join(posts).where(_still_outside())
    return [
        KeptApart(row.name, row.relay, row.received, msgspec.msgpack.decode(row.event, type=Event))
        for row in connection.execute(query.order_by(*kept_apart.c["received", "log", "seq", "id"]))
    ]


def _still_outside() -> sa.ColumnElement[bool]:
    """After a reinstatement they arrive again, and enter the log."""
    return ~sa.exists().where(
        logs.c.id == kept_apart.c.log,
        events.c.log == logs.c.n,
        events.c.seq == kept_apart.c.seq,
        events.c.id == kept_apart.c.id,
    )
