"""The codecs against frames of real radios and other projects, kept beside the checkout."""

import json
import os
import re
from datetime import datetime
from pathlib import Path

import pytest

from app.domain.signals import Delivery, Kind, radio_key
from tests.radio.frames import ARS, LRRP, REGISTRATION, TMS, Bench, decode, sds

VECTORS = Path(__file__).resolve().parents[3] / "shared" / "samples" / "radio" / "vectors.jsonl"
PORTS = {"mototrbo-tms": TMS, "mototrbo-ars": ARS, "mototrbo-lrrp": LRRP}
STREAMS = {"tetra-pei": "tetra", "tetra-lip": "tetra", "kenwood": "kenwood", "nmea0183": "nmea"}
KINDS = {
    Kind.TEXT: "simple_text text text_part ctsdsr_header",
    Kind.STATUS: "status truncated_then_status PKLID PKNID",
    Kind.DELIVERY: "report short_report send_result result",
    Kind.CALL: "incoming_call tx_grant id",
    Kind.CALL_END: "tx_ceased call_released",
    Kind.REGISTRATION: "availability register deregister",
    Kind.POSITION: "lip_short lip_long lip_short_no_fix lip_long_no_fix position error no_fix "
    "PKNDS PKNSH PKLDS PKLSH GGA RMC",
}

pytestmark = pytest.mark.skipif(
    not VECTORS.is_file() and os.environ.get("CI") != "true", reason="needs the reference samples"
)


def vectors(direction, protocols):
    rows = map(json.loads, VECTORS.read_text(encoding="utf-8").splitlines())
    return [row for row in rows if row["direction"] == direction and row["protocol"] in protocols]


def wire(row):
    if row["protocol"] == "tetra-lip":
        return sds(row["wire_hex"])
    return row["wire"].encode("latin-1") if "wire" in row else bytes.fromhex(row["wire_hex"])


def whole(row):
    """A header alone is given a body of the length that it states."""
    if row["kind"] != "ctsdsr_header":
        return wire(row)
    return wire(row) + b"0201".ljust(row["expect"]["bits"] // 4, b"4") + b"\r\n"


def kind_of(row):
    expect = row["expect"]
    if expect.get("checksum_ok") is False:
        return Kind.UNKNOWN
    if row["kind"] == "ptt_id":
        return Kind.CALL if expect["begin"] else Kind.CALL_END
    if row["kind"] == "ack" and expect.get("sequence"):
        return Kind.DELIVERY
    return next((kind for kind, names in KINDS.items() if row["kind"] in names.split()), None)


def check(row, signals):
    """All that a `Signal` carries. Speed, heading and altitude are not among it."""
    expect = row["expect"]
    assert [each.kind for each in signals] == list(filter(None, [kind_of(row)])), row
    for signal in signals:
        names = ("from", "caller_ssi", "talker_ssi", "device_id", "unit")
        for name in expect.keys() & names:
            assert signal.sender == f"{expect.get('fleet', '')}{expect[name] or ''}", row
        assert signal.status == expect.get("status"), row
        assert signal.emergency == expect.get("emergency", False), row
        if "text" in expect:
            gapped = {1: "{} […]", 2: "[…] {}"}.get(expect.get("part"), "{}")
            assert signal.text == gapped.format(expect["text"]), row
        if expect.get("lat") is None or expect.get("valid") is False:
            assert signal.point is None, row
        else:
            wanted = pytest.approx((expect["lat"], expect["lon"]), abs=row["tolerance"]["lat"])
            assert (signal.point.lat, signal.point.lon) == wanted, row
        if "radius_m" in expect:
            assert signal.accuracy == expect["radius_m"], row
        if (code := expect.get("position_error_code")) is not None:
            assert signal.accuracy == (None if code == 7 else 2 * 10**code), row
        moment = (
            f"{expect['date']}T{expect['time']}Z" if "date" in expect else expect.get("time", "")
        )
        if "T" in moment:
            assert signal.clock == datetime.fromisoformat(moment).timestamp() * 1000, row
        if (went := expect.get("sent", expect.get("ok"))) is not None:
            assert signal.delivery is (Delivery.SENT if went else Delivery.FAILED), row


def test_no_protocol_of_the_samples_goes_unchecked():
    rows = map(json.loads, VECTORS.read_text(encoding="utf-8").splitlines())
    assert {row["protocol"] for row in rows} == {*PORTS, *STREAMS, "selcall"}


def test_each_frame_of_a_stream_gives_its_values_wherever_the_reads_are_split():
    rows = vectors("rx", STREAMS)
    assert len(rows) >= 70
    for row in rows:
        protocol, data = STREAMS[row["protocol"]], whole(row)
        signals = decode(protocol, data)
        check(row, signals)
        assert decode(protocol, *(bytes([byte]) for byte in data)) == signals, row
        for cut in range(1, len(data)):
            assert decode(protocol, data[:cut], data[cut:]) == signals, (cut, row)


def test_each_datagram_gives_its_values():
    rows = vectors("rx", PORTS)
    assert len(rows) >= 20
    for row in rows:
        check(row, Bench("mototrbo").feed(wire(row), "", PORTS[row["protocol"]]))


def ready_to_send(protocol, reference):
    """The first reference comes from the clock."""
    bench = Bench(protocol)
    bench.now = reference
    bench.do("start")
    while bench.written():
        bench.feed(b"OK\r\n")
    return bench


def test_each_tetra_reference_reaches_its_ticket_or_is_answered():
    rows = [row for row in vectors("rx", ["tetra-pei"]) if "reference" in row["expect"]]
    assert len(rows) >= 15
    for row in rows:
        expect = row["expect"]
        bench = ready_to_send("tetra", expect["reference"])
        if kind_of(row) is Kind.DELIVERY:
            bench.do("send_text", "t", expect.get("from", "1"), "Uno")
            bench.feed(b"OK\r\n")
            bench.feed(b"OK\r\n")
            bench.written()
            state = {True: Delivery.SENT, False: Delivery.FAILED, None: Delivery.DELIVERED}
            assert [(each.ticket, each.delivery) for each in bench.feed(wire(row))] == [
                ("t", state[expect.get("sent")])
            ], row
        else:
            bench.feed(wire(row))
        bench.feed(b"OK\r\n")
        answers = re.findall(rb"\n82(1000|2001)(..)\x1a", b"".join(bench.written()))
        is_asked = expect.get("ack_required") or expect.get("report_request") == 1
        assert [int(each[1], 16) for each in answers] == [expect["reference"]] * is_asked, row


def test_each_mototrbo_text_is_acknowledged_with_its_sequence():
    (row,) = (each for each in vectors("rx", ["mototrbo-tms"]) if each["kind"] == "text")
    bench = Bench("mototrbo")
    bench.feed(wire(row), "1004", TMS)
    ((*_head, low, high),) = bench.written()
    assert low & 0x1F | high == row["expect"]["sequence"]


def test_what_we_write_is_what_other_programs_write():
    rows = vectors("tx", [*STREAMS, *PORTS])
    for row in (each for each in rows if each["kind"] == "send_text"):
        expect, protocol = row["expect"], STREAMS[row["protocol"]]
        bench = ready_to_send(protocol, expect.get("reference", 0))
        radio = f"{expect.get('fleet', '')}{expect.get('unit', expect.get('to'))}"
        bench.do("send_text", "t", radio_key(radio), expect["text"])
        bench.feed(b"OK\r\n")
        # We ask for a delivery report, which the sample does not.
        assert bench.written()[-1] == wire(row).replace(b"\n8202", b"\n8206"), row

    def named(kind):
        return [
            re.sub(b"(?s)\x22\x04....", b"\x22\x04\0\0\0\1", wire(e))
            for e in rows
            if e["kind"] == kind
        ]

    bench = Bench("mototrbo")
    bench.feed(REGISTRATION, "1004", ARS)
    answer, stop, start = bench.written()
    assert ([answer], [stop]) == (named("register_ack"), named("stop_request"))
    assert start[:-1] in [each[:-1] for each in named("start_request")]  # All but the period.
    bench.feed(*named("query"), "1004", ARS)
    assert bench.written() == [bytes.fromhex("00013F")]
