"""CAP messages that came in or went out."""

from app.domain.records import Record

KINDS: tuple[type[Record], ...] = ()
