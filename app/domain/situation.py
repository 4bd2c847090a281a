"""The periodic situation report."""

from app.domain.records import Record

KINDS: tuple[type[Record], ...] = ()
