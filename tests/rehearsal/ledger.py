"""What the seats said they had done, kept by the driver and apart from every store."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple


class Deed(NamedTuple):
    """A seat sends one as soon as a verb has returned. `line` is the id of its diario entry."""

    kind: str
    line: str = ""
    text: str = ""
    erased: str = ""
    """The name that it erased."""


class Confirmed(NamedTuple):
    post: str
    laptop: str
    day: date
    deed: Deed


class Sealed(NamedTuple):
    seal: str
    known: frozenset[str]
    """The seals that its seat held just before."""
    pdf: bytes
    laptop: str = ""
    apart: bool = False
    """Whether the van's network was cut."""


@dataclass
class Ledger:
    confirmed: list[Confirmed] = field(default_factory=list)
    seals: dict[str, Sealed] = field(default_factory=dict)
    transmitted: list[tuple[str, str]] = field(default_factory=list)
    """The post and the text of each message on the air."""
    forfeit: set[str] = field(default_factory=set)
    """What the lost laptop confirmed after its last backup, while it had no link at all."""
    mishaps: list[str] = field(default_factory=list)
    uptime: dict[str, list[bool]] = field(default_factory=lambda: defaultdict(list))
    """For each kind of link, whether each one was up in each hour."""
    memory: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    """By process that was never killed, its resident MiB at the end of each day."""
