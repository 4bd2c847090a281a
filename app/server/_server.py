"""The server's one door: for requests, and for its administrator."""

import secrets
import time
from collections.abc import Callable, Collection
from hashlib import sha256
from pathlib import Path
from typing import Self

import sqlalchemy as sa

from app.domain import times
from app.domain.errors import Refused
from app.domain.language import _
from app.server import _administration, _identity
from app.server._administration import KeptApart, Member
from app.server._database import open_database
from app.server._desk import Desk
from app.server._schema import invitations
from app.server._waking import announce
from app.sync._protocol import answering
from app.sync._protocol.invitations import Invitation, checked_url
from app.sync._protocol.messages import Route

_HOURS = 72
_MOST_HOURS = 366 * 24


def _system_clock() -> int:
    return time.time_ns() // 1_000_000


class Server:
    """All its state is in the database, so any number may be open on one, in any processes.

    `database_url` is `postgresql://…`, `sqlite:///…` or the path of an SQLite file. Without
    `create`, a place that holds no server is refused.
    """

    def __init__(
        self,
        database_url: str | Path,
        *,
        clock: Callable[[], int] = _system_clock,
        create: bool = True,
    ) -> None:
        self._database, self._clock = open_database(database_url, create=create), clock
        self._desk = Desk(self._database, clock)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def respond(self, token: str | None, route: Route, body: bytes) -> bytes:
        """One request without HTTP: it never waits, and has no rate limit. Raises `Denied`."""
        if route is Route.JOIN:
            return self._desk.join(body)
        with self._desk.host(self._desk.admit(token or "")) as host:
            return answering.respond(host, route, body)

    def run(
        self,
        host: str,
        port: int,
        *,
        certificate: Path | None = None,
        key: Path | None = None,
        proxies: Collection[str] = (),
        listening: Callable[[str], object] = lambda url: None,
    ) -> None:
        """Serve HTTPS until interrupted. `proxies` may tell a caller's address."""
        from app.server._serving import serve

        serve(self._desk, (host, port), certificate, key, proxies, listening)

    def invite(
        self,
        url: str,
        post: str,
        codems: Collection[str] = (),
        *,
        under: str | None = None,
        hours: int = _HOURS,
        certificate: Path | None = None,
    ) -> Invitation:
        """For one laptop. Its post is granted `codems` when it joins; `under` links them now."""
        url, codes, secret = (
            checked_url(url),
            _administration.codes(codems),
            secrets.token_bytes(16),
        )
        if not 1 <= hours <= _MOST_HOURS:
            raise Refused(_("Un invito può durare da 1 a {n} ore.").format(n=_MOST_HOURS))
        if under is not None and not codes:
            raise Refused(_("Indica il CODEM da collegare sotto {under}.").format(under=under[:30]))
        pin, public = _identity.pin(self._database, certificate)
        with self._database.writing() as connection:
            n, name = _administration.find_post(connection, post, create=True)
            if under is not None:
                for code in codes:
                    _administration.link(connection, code, under)
                announce(self._database, connection, None)
            row = sa.insert(invitations).values(
                secret_hash=sha256(secret).digest(),
                post=n,
                codems=" ".join(codes),
                expires=self._clock() + hours * times.HOUR,
                confirmed=False,
            )
            connection.execute(row)
        return Invitation(url, pin, secret, name, public)

    def grant(self, post: str, codems: Collection[str], *, remove: bool = False) -> list[str]:
        """Returns all that the post now has."""
        codes = _administration.codes(codems)
        with self._database.writing() as connection:
            # It may open the post's scopes to others as well as theirs to it.
            announce(self._database, connection, None)
            return _administration.grant(connection, post, codes, remove=remove)

    def link(self, codem: str, under: str, *, remove: bool = False) -> None:
        with self._database.writing() as connection:
            _administration.link(connection, codem, under, remove=remove)
            announce(self._database, connection, None)

    def links(self) -> list[tuple[str, str]]:
        with self._database.reading() as connection:
            return _administration.all_links(connection)

    def revoke(self, device: bytes | str, *, undo: bool = False) -> Member:
        """`device` is a key, or the beginning of its hexadecimal form or fingerprint."""
        typed = device if isinstance(device, str) else device.hex()
        with self._database.writing() as connection:
            key = _administration.find_device(connection, typed)
            posts = _administration.revoke(connection, key, None if undo else self._clock())
            announce(self._database, connection, posts)
        found = (each for each in self.devices() if each.key == key)
        return min(found, key=lambda each: each.joined is None)

    def devices(self) -> list[Member]:
        with self._database.reading() as connection:
            return _administration.all_members(connection)

    def refused(self) -> list[KeptApart]:
        with self._database.reading() as connection:
            return _administration.all_kept_apart(connection)
