"""The log, the seat's state and the logbook's views."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy import Boolean, Date, Integer, LargeBinary, Text

revision = "0001"
down_revision = None

_BLANKING = (
    "old.subject IS NOT NULL AND new.subject IS NULL AND new.salt IS x'' AND new.body IS x'' "
    "AND (new.n, new.id, new.log, new.seq, new.clock, new.header, new.signature) "
    "IS (old.n, old.id, old.log, old.seq, old.clock, old.header, old.signature)"
)


def _table(name: str, key: list[str], /, *extra: Any, **columns: Any) -> None:
    required = [sa.Column(column, kind, nullable=False) for column, kind in columns.items()]
    op.create_table(name, *required, *extra, sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"))


def upgrade() -> None:
    _table("logs", ["id"], id=LargeBinary, device=LargeBinary, scope=LargeBinary, nonce=LargeBinary)
    _table(
        "events",
        ["n"],
        sa.Column("signature", LargeBinary),
        sa.Column("subject", Text),
        sa.UniqueConstraint("id", name="uq_events_id"),
        sa.ForeignKeyConstraint(["log"], ["logs.id"], name="fk_events_log"),
        n=Integer,
        id=Text,
        log=LargeBinary,
        seq=Integer,
        clock=Integer,
        header=LargeBinary,
        salt=LargeBinary,
        body=LargeBinary,
    )
    op.create_index("ix_events_log", "events", ["log", "seq"])
    op.create_index("ix_events_clock", "events", ["clock"])
    op.create_index(
        "ix_events_subject", "events", ["subject"], sqlite_where=sa.text("subject IS NOT NULL")
    )
    for table in ("logs", "events"):
        for action in ("update", "delete"):
            unless = f"WHEN NOT ({_BLANKING}) " if (table, action) == ("events", "update") else ""
            op.execute(
                f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} {unless}"
                "BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END"
            )
    _table("awaiting", ["id"], id=Text, scope=Text, event=LargeBinary)
    _table("kept_apart", ["id"], id=Text, event=LargeBinary)
    _table("seat_state", ["id"], id=Integer, state=LargeBinary)

    origin = {"event": Text, "scope": Text, "clock": Integer}
    _table(
        "scopes", ["event"], **origin, post=Text, post_name=Text, exercise=Boolean, opened=Integer
    )
    _table(
        "facts",
        ["topic", "subject", "field", "event"],
        **origin,
        topic=Text,
        subject=Text,
        field=Text,
        wall=Integer,
        value=sa.JSON,
    )
    _table(
        "entries",
        ["n"],
        sa.Column("day", Date),
        sa.Column("amends", Text),
        n=Integer,
        id=Text,
        scope=Text,
        time=Integer,
        clock=Integer,
        function=Text,
        kind=Text,
        has_attachments=Boolean,
        sealed=Boolean,
    )
    op.create_index(
        "ix_entries_time",
        "entries",
        ["scope", "time", "clock", "function", "kind", "has_attachments"],
    )
    op.create_index("ix_entries_sheet", "entries", ["scope", "sealed", "day", "clock"])
    op.create_index(
        "ix_entries_files", "entries", ["scope"], sqlite_where=sa.text("has_attachments = 1")
    )
    op.create_index(
        "ix_entries_amends", "entries", ["amends"], sqlite_where=sa.text("amends IS NOT NULL")
    )
    _table("cuts", ["event"], **origin, day=Date, time=Integer, ending=Text)
    _table(
        "seals",
        ["event"],
        sa.Column("cut", Text),
        **origin,
        number=Integer,
        seat=Text,
        day=Date,
        started=Integer,
        ended=Integer,
        ending=Text,
        supplement=Boolean,
    )
    op.create_index("ix_seals_ended", "seals", ["scope", "ended", "started"])
    _table("sealed_entries", ["entry", "seal"], entry=Text, seal=Text, scope=Text, late=Boolean)
    _table(
        "hearings",
        ["key", "time", "entry"],
        key=Text,
        time=Integer,
        entry=Text,
        scope=Text,
        log=LargeBinary,
    )
    op.execute("CREATE VIRTUAL TABLE entry_search USING fts5(words, prefix='1 2', detail=full)")
