"""Runs of events, less all that the receiver can work out again."""

import struct
from collections.abc import Iterator, Sequence
from hashlib import sha256
from typing import Annotated

from msgspec import Meta, Struct

from app.domain.chains import Run, Tip
from app.domain.log import SALT_SIZE, Event, Header, Log

MAX_EVENTS = 10_000

_Key = Annotated[bytes, Meta(min_length=32, max_length=32)]
_Id = Annotated[bytes, Meta(min_length=16, max_length=16)]
_Steps = Annotated[list[int], Meta(max_length=MAX_EVENTS)]


class Packed(Struct, array_like=True):
    """One run, column by column, since like beside like compresses best."""

    device: _Key
    scope: _Id
    nonce: _Id
    after: Tip
    clocks: _Steps
    """Each less the one before, the first less 0. So too `walls`."""
    walls: _Steps
    types: list[Annotated[str, Meta(max_length=255)]]
    salts: bytes
    """Of the events that are not blank."""
    signatures: dict[int, bytes]
    blanks: dict[int, _Key]
    """By position, the body hash of each blank event."""
    bodies: list[bytes]


def pack(runs: Sequence[Run]) -> list[Packed]:
    return [_packed(run) for run in runs]


def unpack(packed: Sequence[Packed]) -> list[Run]:
    """Raises `ValueError` if the columns make no events. Whether they are authentic is open."""
    if sum(len(each.bodies) for each in packed) > MAX_EVENTS:
        raise ValueError("too many events")
    runs = []
    for each in packed:
        log = Log(each.device, each.scope, each.nonce)
        try:
            runs.append(Run(log, tuple(_events(log, each))))
        except struct.error as error:
            raise ValueError("counter out of range") from error
    return runs


def _packed(run: Run) -> Packed:
    headers = [Header.decode(event.header) for event in run.events]
    return Packed(
        run.log.device,
        run.log.scope,
        run.log.nonce,
        run.after,
        _steps([header.clock for header in headers]),
        _steps([header.wall for header in headers]),
        [header.type for header in headers],
        b"".join(event.salt for event in run.events),
        {n: event.signature for n, event in enumerate(run.events) if event.signature},
        {n: headers[n].body_hash for n, event in enumerate(run.events) if not event.salt},
        [event.body for event in run.events],
    )


def _steps(values: list[int]) -> list[int]:
    return [_wrapped(value - last) for last, value in zip([0, *values], values, strict=False)]


def _wrapped(value: int) -> int:
    """MessagePack has 64 bits, and two wrong clocks can differ by more."""
    return (value + 2**63) % 2**64 - 2**63


def _events(log: Log, packed: Packed) -> Iterator[Event]:
    count, (seq, previous) = len(packed.bodies), packed.after
    if not count or len(previous) != 32:
        raise ValueError("not a run")
    clock = wall = offset = 0
    columns = zip(packed.clocks, packed.walls, packed.types, packed.bodies, strict=True)
    for n, (clock_step, wall_step, type, body) in enumerate(columns):
        clock, wall, salt = clock + clock_step, _wrapped(wall + wall_step), b""
        if n not in packed.blanks:
            salt, offset = packed.salts[offset : offset + SALT_SIZE], offset + SALT_SIZE
        body_hash = packed.blanks.get(n) or sha256(salt + body).digest()
        header = Header(log.id, seq + n + 1, previous, clock, wall, body_hash, type).encode()
        Header.decode(header)
        previous = sha256(header).digest()
        yield Event(log, header, salt, body, packed.signatures.get(n))
    if offset != len(packed.salts):
        raise ValueError("salts and events differ in number")
