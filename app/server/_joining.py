"""From an invitation to a bearer token, and from a token to its device."""

import itertools
from hashlib import sha256
from typing import Any

import sqlalchemy as sa
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from sqlalchemy import Connection

from app.server._database import Database
from app.server._intake import claim_post_id
from app.server._meaning import storable_tag
from app.server._rights import find_scopes
from app.server._schema import (
    add_missing,
    grants,
    invitations,
    logs,
    members,
    posts,
    scopes,
    upsert,
)
from app.server._waking import announce
from app.sync._protocol.messages import Denial, Denied, Join, Joined

_BY_TOKEN = (
    sa.select(*invitations.c["device", "post", "confirmed"], members.c.revoked)
    .join_from(
        invitations,
        members,
        (members.c.post == invitations.c.post) & (members.c.device == invitations.c.device),
    )
    .where(invitations.c.token_hash == sa.bindparam("token"))
)


def admit(database: Database, token: str) -> tuple[bytes, int]:
    """The device and its post."""
    hashed = sha256(token.encode(errors="replace")).digest()
    with database.reading() as connection:
        found = connection.execute(_BY_TOKEN, {"token": hashed}).first()
    if found is None:
        raise Denied(Denial.NO_CREDENTIALS, "the token is not known")
    if found.revoked is not None:
        raise Denied(Denial.REVOKED)
    if not found.confirmed:
        with database.writing(found.post) as connection:
            confirm = sa.update(invitations).where(invitations.c.token_hash == hashed)
            connection.execute(confirm.values(confirmed=True))
    return found.device, found.post


def join(database: Database, request: Join, now: int) -> Joined:
    try:
        key = Ed25519PublicKey.from_public_bytes(request.device)
        key.verify(request.signature, request.signed())
    except (InvalidSignature, ValueError):
        raise Denied(Denial.FORBIDDEN, "the signature is not the device's") from None
    # A stranger must not get as far as the lock that every writer waits for.
    with database.reading() as connection:
        _invitation(connection, request, now)
    with database.writing() as connection:
        invitation = _invitation(connection, request, now)
        _check_device(connection, request, invitation)
        first_id = _bind_post_id(connection, request, invitation)
        tags = _enrol(connection, request, invitation.post, now)
        use = sa.update(invitations).where(invitations.c.secret_hash == invitation.secret_hash)
        connection.execute(use.values(device=request.device, token_hash=request.token))
        # Once only: a grant that was withdrawn meanwhile stays withdrawn.
        if invitation.device is None and (codems := invitation.codems.split()):
            add_missing(connection, grants, ({"post": invitation.post, "codem": c} for c in codems))
            announce(database, connection, None)
        return Joined(first_id, invitation.name, tags)


def _invitation(connection: Connection, request: Join, now: int) -> Any:
    query = sa.select(invitations, *posts.c["name", "first_id"]).join_from(invitations, posts)
    hashed = sha256(request.secret).digest()
    found = connection.execute(query.where(invitations.c.secret_hash == hashed)).first()
    if found is None:
        raise Denied(Denial.INVITATION_UNKNOWN)
    # The device that never got the reply may ask again.
    if found.confirmed or found.device not in (None, request.device):
        raise Denied(Denial.INVITATION_USED)
    if now >= found.expires:
        raise Denied(Denial.INVITATION_EXPIRED)
    return found


def _check_device(connection: Connection, request: Join, invitation: Any) -> None:
    known = connection.execute(sa.select(members).where(members.c.device == request.device)).all()
    if any(each.revoked is not None for each in known):
        raise Denied(Denial.REVOKED)
    wrote_for = sa.select(scopes.c.post).join(logs).where(logs.c.device == request.device)
    enrolled_in = (each.post for each in known if each.joined is not None)
    if {*enrolled_in, *connection.scalars(wrote_for)} - {invitation.post}:
        raise Denied(Denial.OTHER_POST, "the device is another post's")
    holder = connection.execute(_BY_TOKEN, {"token": request.token}).first()
    if holder and request.token != invitation.token_hash:
        raise Denied(Denial.FORBIDDEN, "each join needs a new token")


def _bind_post_id(connection: Connection, request: Join, invitation: Any) -> bytes:
    found = find_scopes(connection, [request.post]).get(request.post)
    if found and found.post != invitation.post:
        raise Denied(Denial.OTHER_POST, "the post id is another post's")
    if not found and invitation.first_id and not request.may_merge:
        raise Denied(Denial.OTHER_POST, "the invited post has another id")
    claim_post_id(connection, invitation.post, request.post, found)
    first_id: bytes = invitation.first_id or request.post
    connection.execute(
        sa.update(posts).where(posts.c.n == invitation.post).values(first_id=first_id)
    )
    return first_id


def _enrol(connection: Connection, request: Join, post: int, now: int) -> list[str]:
    """Returns the other devices' tags. From them the laptop chooses as is done here."""
    others = sa.select(members.c.tag).where(
        members.c.post == post, members.c.device != request.device
    )
    taken = set(connection.scalars(others)) - {""}
    choices = itertools.chain([storable_tag(request.tag)], (f"P{n}" for n in itertools.count(1)))
    state = {"tag": next(each for each in choices if each not in taken), "joined": now}
    enrol = upsert(connection, members).on_conflict_do_update(
        index_elements=["post", "device"], set_=state
    )
    connection.execute(enrol, {"post": post, "device": request.device, **state})
    return sorted(taken)
