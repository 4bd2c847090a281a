"""Holds the code to `docs/log-format.md` and its vectors, which never change."""

import json
import re
from hashlib import sha256
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from msgspec.structs import replace

from app.domain import catalogue
from app.domain.erasure import PersonalRecord
from app.domain.log import (
    PERSONAL_TYPES,
    Event,
    Header,
    Log,
    MalformedEvent,
    fingerprint,
    sign_event,
)
from scripts import list_records

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "log-format.md").read_text("utf-8")
VECTORS = json.loads((DOCS / "log-vectors.json").read_text("utf-8"))
KEY = Ed25519PrivateKey.from_private_bytes(bytes.fromhex(VECTORS["private_key"]))
raw = bytes.fromhex


def published():
    for chain in VECTORS["logs"]:
        log = Log(raw(VECTORS["device"]), raw(chain["scope"]), raw(chain["nonce"]))
        for v in chain["events"]:
            yield (
                v,
                Event(
                    log, raw(v["header"]), raw(v["salt"]), v["body"].encode(), raw(v["signature"])
                ),
            )


@pytest.mark.parametrize("chain", VECTORS["logs"], ids=["post", "emergency", "erasure"])
def test_the_vectors_follow_from_the_page_without_campale(chain):
    device = KEY.public_key().public_bytes_raw()
    log_id = sha256(b"campale-log-1" + device + raw(chain["scope"]) + raw(chain["nonce"])).digest()
    assert (device.hex(), log_id.hex()) == (VECTORS["device"], chain["id"])
    layout = re.findall(r"^\| (\d+) \| (\d+|rest) \|", PAGE, re.MULTILINE)
    previous = bytes(32)
    for seq, vector in enumerate(chain["events"], 1):
        body_hash = sha256(raw(vector["salt"]) + vector["body"].encode()).digest()
        kind = vector["type"].encode()
        values = [b"CMPL", 1, log_id, seq, previous, vector["clock"], vector["wall"], body_hash]
        header = b""
        for (offset, size), value in zip(layout, [*values, len(kind), kind], strict=True):
            assert len(header) == int(offset)
            header += value if isinstance(value, bytes) else value.to_bytes(int(size), "big")
        previous = sha256(header).digest()
        results = [raw(vector[name]) for name in ("body_hash", "header", "id", "signature")]
        assert results == [body_hash, header, previous, KEY.sign(header)]


def test_campale_writes_and_reads_every_vector_byte_for_byte():
    heads = {}
    for vector, event in published():
        record = catalogue.read_record(vector["type"], event.body)
        given = {name: vector[name] for name in ("seq", "clock", "wall", "type")}
        previous = heads.get(event.log, bytes(32))
        written = sign_event(
            event.log, KEY.sign, previous=previous, body=record.encode(), salt=event.salt, **given
        )
        assert written == event and event.id == vector["id"]
        assert event.is_whole() and event.is_signed()
        assert Header.decode(event.header).encode() == event.header
        heads[event.log] = raw(event.id)


def test_the_vectors_make_a_sealed_logbook(post):
    post.take_in([event for _vector, event in published()])
    post.emergencies.select(VECTORS["logs"][1]["scope"])
    [sheet] = post.sheets.printable(post.sheets.all())
    assert (sheet.label, sheet.vigilia, sheet.form.ending) == ("1", "41", "closure")
    original, correction, _closure = post.diario.lines()
    assert original.entry.text.endswith("Žiga Ελένη Пётр 🚒") and original.sealed
    assert (original.amended_by, correction.entry.text) == (correction.id, "2 feriti")


def test_the_vectors_erasure_blanks_the_details_and_nothing_else(post):
    post.take_in([event for _vector, event in published()])
    [blank] = [event for event in post.events() if not event.is_whole()]
    assert blank.id == VECTORS["logs"][2]["events"][2]["id"]
    assert blank.is_blank() and blank.is_signed()
    checked = post.care.verify()
    assert checked.ok
    assert "Un allegato" in checked.warnings[-1], "the vectors name one, but carry none"


def test_the_personal_types_are_those_of_the_page_and_of_the_catalogue():
    [named] = re.findall(r"\*\*personal\*\* types are (.*), and no others", PAGE)
    personal = {kind.TYPE for kind in catalogue.KINDS if issubclass(kind, PersonalRecord)}
    assert set(re.findall("`(.*?)`", named)) == personal == PERSONAL_TYPES


def test_the_list_of_records_is_that_of_the_catalogue():
    """If it fails, a stored format has changed: see `docs/contributing.md`."""
    assert (DOCS / "records.md").read_text("utf-8") == list_records.page()


def test_no_byte_of_an_event_can_change_unnoticed():
    def flipped(data):
        return (data[:i] + bytes([data[i] ^ 1]) + data[i + 1 :] for i in range(len(data)))

    _vector, event = next(published())
    changed = [
        replace(event, **{part: other})
        for part in ("header", "salt", "body", "signature")
        for other in flipped(getattr(event, part))
    ] + [
        replace(event, log=replace(event.log, **{part: other}))
        for part in ("device", "scope", "nonce")
        for other in flipped(getattr(event.log, part))
    ]
    changed.append(replace(event, salt=event.salt + event.body[:1], body=event.body[1:]))
    assert not any(each.is_whole() and each.is_signed() for each in changed)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda header: header[:-1],
        lambda header: header + b"x",
        lambda header: header[:125] + b"\x00",
        lambda header: header[:-1] + b"\n",
        lambda header: header[:4] + b"\x02" + header[5:],
        lambda header: header[:37] + bytes(8) + header[45:],
        lambda header: header[:77] + (2**53).to_bytes(8) + header[85:],
    ],
)
def test_a_header_outside_the_format_is_malformed(spoil):
    with pytest.raises(MalformedEvent):
        Header.decode(spoil(next(published())[1].header))


def test_a_fingerprint_is_128_bits_in_groups_of_four():
    assert fingerprint("0123456789abcdef" * 4) == "0123 4567 89AB CDEF 0123 4567 89AB CDEF"
