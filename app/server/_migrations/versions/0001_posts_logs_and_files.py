"""Posts and their rights, the logs, and attachments."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy import BigInteger, Boolean, Integer, Text
from sqlalchemy import LargeBinary as Bytes

revision = "0001"
down_revision = None

_PARENTS = {"post": "posts.n", "scope": "scopes.id", "log": "logs.n"}


def _table(
    table: str,
    key: str,
    columns: dict[str, Any],
    *,
    optional: str = "",
    unique: str = "",
    indexed: str = "",
    foreign: str = "",
) -> None:
    op.create_table(
        table,
        *(sa.Column(c, kind, nullable=c in optional.split()) for c, kind in columns.items()),
        sa.PrimaryKeyConstraint(*key.split(), name=f"pk_{table}"),
        *(sa.UniqueConstraint(c, name=f"uq_{table}_{c}") for c in unique.split()),
        *(
            sa.ForeignKeyConstraint([c], [_PARENTS[c]], name=f"fk_{table}_{c}")
            for c in foreign.split()
        ),
    )
    for column in indexed.split():
        op.create_index(f"ix_{table}_{column}", table, [column])


def upgrade() -> None:
    _table("settings", "name", {"name": Text, "value": Bytes})
    _table("notices", "n", {"n": Integer, "payload": Text})
    _posts()
    _logs()
    _files()


def _posts() -> None:
    _table(
        "posts",
        "n",
        {"n": Integer, "name": Text, "name_hash": Bytes, "first_id": Bytes},
        optional="first_id",
        unique="name_hash",
    )
    _table(
        "invitations",
        "secret_hash",
        {"secret_hash": Bytes, "post": Integer, "codems": Text, "expires": BigInteger}
        | {"device": Bytes, "token_hash": Bytes, "confirmed": Boolean},
        optional="device token_hash",
        unique="token_hash",
        foreign="post",
    )
    _table(
        "members",
        "post device",
        {"post": Integer, "device": Bytes, "tag": Text}
        | {"joined": BigInteger, "vouched_by": Bytes, "revoked": BigInteger},
        optional="joined vouched_by revoked",
        indexed="device",
        foreign="post",
    )
    _table(
        "grants", "post codem", {"post": Integer, "codem": Text}, indexed="codem", foreign="post"
    )
    _table("links", "codem under", {"codem": Text, "under": Text})


def _logs() -> None:
    _table(
        "scopes",
        "id",
        {"id": Bytes, "post": Integer, "kind": Integer, "codem": Text, "codem_rank": Bytes}
        | {"under": Text, "under_rank": Bytes, "target": Bytes, "files_stamp": Bytes},
        indexed="post kind codem under target",
        foreign="post",
    )
    _table(
        "logs",
        "n",
        {"n": Integer, "id": Bytes, "device": Bytes, "scope": Bytes, "nonce": Bytes}
        | {"heads": Bytes, "grown": BigInteger},
        unique="id",
        indexed="device scope",
        foreign="scope",
    )
    _table(
        "events",
        "log seq id",
        {"log": Integer, "seq": BigInteger, "id": Bytes}
        | {"header": Bytes, "signature": Bytes, "salt": Bytes, "body": Bytes},
        optional="signature",
        foreign="log",
    )
    _table(
        "details",
        "scope event",
        {"scope": Bytes, "event": Bytes, "salt": Bytes, "body": Bytes},
        foreign="scope",
    )
    _table(
        "kept_apart",
        "post id",
        {"post": Integer, "id": Bytes, "device": Bytes, "log": Bytes, "seq": BigInteger}
        | {"relay": Bytes, "received": BigInteger, "event": Bytes},
        foreign="post",
    )


def _files() -> None:
    _table(
        "mentions",
        "file scope size",
        {"file": Bytes, "scope": Bytes, "size": Integer},
        foreign="scope",
    )
    _table(
        "files",
        "post file",
        {"post": Integer, "file": Bytes, "received": Integer, "complete": Boolean},
        foreign="post",
    )
    _table(
        "chunks",
        "post file start",
        {"post": Integer, "file": Bytes, "start": Integer, "data": Bytes},
        foreign="post",
    )
