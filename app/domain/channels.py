"""The service's radio channels, as this post has corrected them."""

from app.domain.records import Record

KINDS: tuple[type[Record], ...] = ()
