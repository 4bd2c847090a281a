"""The tables: the log, this seat's own state, and the views derived from the log."""

import sqlalchemy as sa
from sqlalchemy import Boolean, Column, Date, Index, Integer, LargeBinary, Table, Text

REVISION = "0001"
"""The newest migration. Known here so that an ordinary start need not import Alembic."""

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
    }
)

logs = Table(
    "logs",
    metadata,
    Column("id", LargeBinary, primary_key=True),
    Column("device", LargeBinary, nullable=False),
    Column("scope", LargeBinary, nullable=False),
    Column("nonce", LargeBinary, nullable=False),
)

# `n` is the order of arrival on this seat and means nothing elsewhere.
# (log, seq) is not unique: both branches of a fork are kept.
# `subject` is set while a personal event has its body. Blanking that is the only update allowed.
events = Table(
    "events",
    metadata,
    Column("n", Integer, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("log", LargeBinary, sa.ForeignKey("logs.id"), nullable=False),
    Column("seq", Integer, nullable=False),
    Column("clock", Integer, nullable=False),
    Column("header", LargeBinary, nullable=False),
    Column("salt", LargeBinary, nullable=False),
    Column("body", LargeBinary, nullable=False),
    Column("signature", LargeBinary),
    Column("subject", Text),
    Index("ix_events_log", "log", "seq"),
    Index("ix_events_clock", "clock"),
    Index("ix_events_subject", "subject", sqlite_where=sa.text("subject IS NOT NULL")),
)

# Blank events that arrived before their erasure. They are not part of the log until it does.
awaiting = Table(
    "awaiting",
    metadata,
    Column("id", Text, primary_key=True),
    Column("scope", Text, nullable=False),
    Column("event", LargeBinary, nullable=False),
)

# What a revoked device wrote after its revocation. It is shown, and has no effect.
kept_apart = Table(
    "kept_apart",
    metadata,
    Column("id", Text, primary_key=True),
    Column("event", LargeBinary, nullable=False),
)

seat_state = Table(
    "seat_state",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("state", LargeBinary, nullable=False),
)

scopes = Table(
    "scopes",
    metadata,
    Column("event", Text, primary_key=True),
    Column("scope", Text, nullable=False),
    Column("clock", Integer, nullable=False),
    Column("post", Text, nullable=False),
    Column("post_name", Text, nullable=False),
    Column("exercise", Boolean, nullable=False),
    Column("opened", Integer, nullable=False),
)

# Every value that a field ever had. Readers take the latest, so the losers stay on record.
facts = Table(
    "facts",
    metadata,
    Column("topic", Text, primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("field", Text, primary_key=True),
    Column("event", Text, primary_key=True),
    Column("scope", Text, nullable=False),
    Column("clock", Integer, nullable=False),
    Column("wall", Integer, nullable=False),
    Column("value", sa.JSON, nullable=False),
)

# Only what entries are sorted and filtered by: their words are read from the event itself.
# A placeholder for an unreadable event has no day. `sealed` counts seals of its own scope.
entries = Table(
    "entries",
    metadata,
    Column("n", Integer, primary_key=True, autoincrement=False),
    Column("id", Text, nullable=False),
    Column("scope", Text, nullable=False),
    Column("time", Integer, nullable=False),
    Column("clock", Integer, nullable=False),
    Column("day", Date),
    Column("function", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("has_attachments", Boolean, nullable=False),
    Column("amends", Text),
    Column("sealed", Boolean, nullable=False),
    # The last three let a filter that matches little be answered from the index alone.
    Index("ix_entries_time", "scope", "time", "clock", "function", "kind", "has_attachments"),
    Index("ix_entries_sheet", "scope", "sealed", "day", "clock"),
    Index("ix_entries_files", "scope", sqlite_where=sa.text("has_attachments = 1")),
    Index("ix_entries_amends", "amends", sqlite_where=sa.text("amends IS NOT NULL")),
)

cuts = Table(
    "cuts",
    metadata,
    Column("event", Text, primary_key=True),
    Column("scope", Text, nullable=False),
    Column("clock", Integer, nullable=False),
    Column("day", Date, nullable=False),
    Column("time", Integer, nullable=False),
    Column("ending", Text, nullable=False),
)

seals = Table(
    "seals",
    metadata,
    Column("event", Text, primary_key=True),
    Column("scope", Text, nullable=False),
    Column("clock", Integer, nullable=False),
    Column("number", Integer, nullable=False),
    Column("seat", Text, nullable=False),
    Column("day", Date, nullable=False),
    Column("started", Integer, nullable=False),
    Column("ended", Integer, nullable=False),
    Column("ending", Text, nullable=False),
    Column("supplement", Boolean, nullable=False),
    Column("cut", Text),
    Index("ix_seals_ended", "scope", "ended", "started"),
)

sealed_entries = Table(
    "sealed_entries",
    metadata,
    Column("entry", Text, primary_key=True),
    Column("seal", Text, primary_key=True),
    Column("scope", Text, nullable=False),
    Column("late", Boolean, nullable=False),
)

# The entries that came by radio, to find those that two seats both wrote.
hearings = Table(
    "hearings",
    metadata,
    Column("key", Text, primary_key=True),
    Column("time", Integer, primary_key=True),
    Column("entry", Text, primary_key=True),
    Column("scope", Text, nullable=False),
    Column("log", LargeBinary, nullable=False),
)

# An FTS5 table, which SQLAlchemy can query but not declare. Its rowid is the entry's `n`.
entry_search = sa.table("entry_search", sa.column("rowid"), sa.column("words"))

VIEWS = (scopes, facts, entries, cuts, seals, sealed_entries, hearings, entry_search)
