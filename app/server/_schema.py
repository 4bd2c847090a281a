"""The server's tables. A change here needs a migration."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

import msgspec
import sqlalchemy as sa
from sqlalchemy import BigInteger, Boolean, Connection, ForeignKey, Integer, LargeBinary, Text
from sqlalchemy.dialects import postgresql, sqlite

from app.domain.chains import Tip

REVISION = "0001"
VERSION_TABLE = "server_version"

_T = TypeVar("_T")
_PARAMETERS_A_QUERY = 900

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


def _column(name: str, kind: Any, *extra: Any, **settings: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *extra, **{"nullable": False, **settings})


def _key(name: str, kind: Any, *extra: Any) -> sa.Column[Any]:
    return _column(name, kind, *extra, primary_key=True)


settings = sa.Table("settings", metadata, _key("name", Text), _column("value", LargeBinary))

posts = sa.Table(
    "posts",
    metadata,
    _key("n", Integer),
    _column("name", Text),
    _column("name_hash", LargeBinary, unique=True),
    _column("first_id", LargeBinary, nullable=True),
)

invitations = sa.Table(
    "invitations",
    metadata,
    _key("secret_hash", LargeBinary),
    _column("post", Integer, ForeignKey("posts.n")),
    _column("codems", Text),
    _column("expires", BigInteger),
    # Once it is used, the row is that device's credential.
    _column("device", LargeBinary, nullable=True),
    _column("token_hash", LargeBinary, nullable=True, unique=True),
    _column("confirmed", Boolean),
)

# A vouch is one post's word alone, so it cannot take a key away from another post.
members = sa.Table(
    "members",
    metadata,
    _key("post", Integer, ForeignKey("posts.n")),
    _column("device", LargeBinary, primary_key=True, index=True),
    _column("tag", Text),
    _column("joined", BigInteger, nullable=True),
    _column("vouched_by", LargeBinary, nullable=True),
    _column("revoked", BigInteger, nullable=True),
)

grants = sa.Table(
    "grants",
    metadata,
    _key("post", Integer, ForeignKey("posts.n")),
    _column("codem", Text, primary_key=True, index=True),
)

links = sa.Table("links", metadata, _key("codem", Text), _key("under", Text))

scopes = sa.Table(
    "scopes",
    metadata,
    _key("id", LargeBinary),
    _column("post", Integer, ForeignKey("posts.n"), index=True),
    _column("kind", Integer, index=True),
    _column("codem", Text, index=True),
    _column("codem_rank", LargeBinary),
    _column("under", Text, index=True),
    _column("under_rank", LargeBinary),
    _column("target", LargeBinary, index=True),
    _column("files_stamp", LargeBinary),
)

logs = sa.Table(
    "logs",
    metadata,
    _key("n", Integer),
    _column("id", LargeBinary, unique=True),
    _column("device", LargeBinary, index=True),
    _column("scope", LargeBinary, ForeignKey("scopes.id"), index=True),
    _column("nonce", LargeBinary),
    _column("heads", LargeBinary),
    _column("grown", BigInteger),
)

# Only ever added to. Personal events are blank here, and have their content in `details`.
events = sa.Table(
    "events",
    metadata,
    _key("log", Integer, ForeignKey("logs.n")),
    _key("seq", BigInteger),
    _key("id", LargeBinary),
    _column("header", LargeBinary),
    _column("signature", LargeBinary, nullable=True),
    _column("salt", LargeBinary),
    _column("body", LargeBinary),
)

# An empty row stands for an erasure, and keeps a later copy out.
details = sa.Table(
    "details",
    metadata,
    _key("scope", LargeBinary, ForeignKey("scopes.id")),
    _key("event", LargeBinary),
    _column("salt", LargeBinary),
    _column("body", LargeBinary),
)

kept_apart = sa.Table(
    "kept_apart",
    metadata,
    _key("post", Integer, ForeignKey("posts.n")),
    _key("id", LargeBinary),
    _column("device", LargeBinary),
    _column("log", LargeBinary),
    _column("seq", BigInteger),
    _column("relay", LargeBinary),
    _column("received", BigInteger),
    _column("event", LargeBinary),
)

mentions = sa.Table(
    "mentions",
    metadata,
    _key("file", LargeBinary),
    _key("scope", LargeBinary, ForeignKey("scopes.id")),
    _key("size", Integer),
)

files = sa.Table(
    "files",
    metadata,
    _key("post", Integer, ForeignKey("posts.n")),
    _key("file", LargeBinary),
    _column("received", Integer),
    _column("complete", Boolean),
)

chunks = sa.Table(
    "chunks",
    metadata,
    _key("post", Integer, ForeignKey("posts.n")),
    _key("file", LargeBinary),
    _key("start", Integer),
    _column("data", LargeBinary),
)

# What NOTIFY is to PostgreSQL, which leaves this table empty.
notices = sa.Table("notices", metadata, _key("n", Integer), _column("payload", Text))


def upsert(connection: Connection, table: sa.Table) -> postgresql.Insert | sqlite.Insert:
    """An insert that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def add_missing(connection: Connection, table: sa.Table, rows: Iterable[dict[str, Any]]) -> None:
    for batch in batches(rows):
        connection.execute(upsert(connection, table).on_conflict_do_nothing(), batch)


def batches(values: Iterable[_T]) -> Iterator[list[_T]]:
    remaining = iter(values)
    while batch := list(islice(remaining, _PARAMETERS_A_QUERY)):
        yield batch


encode_heads = msgspec.msgpack.Encoder().encode
decode_heads = msgspec.msgpack.Decoder(tuple[Tip, ...]).decode
