"""The simulator against the codecs, over real sockets and a real pseudo-terminal."""

import select
import socket
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager
from ipaddress import IPv4Address
from urllib.parse import parse_qs, urlsplit

import pytest
import serial

from app.domain.coordinates import Point, distance
from app.domain.errors import Refused
from app.domain.signals import TONE_PROTOCOLS, Delivery, Kind, Signal
from app.radio.simulator import Gateway
from tests.radio.frames import ARS, LRRP, TMS, Bench, texts

QUEUED, SENT, FAILED, DELIVERED = Delivery
HERE = Point(-42.35, -13.4)
LONG = "Unità " * 30 + "fine"
WIRES = [
    False,
    pytest.param(True, marks=pytest.mark.skipif(sys.platform == "win32", reason="POSIX")),
]


class Client(Bench):
    """The least that a link does. `exchange` writes what waits and reads what has come."""

    def __init__(self, gateway, exchange, **settings):
        super().__init__(gateway.protocol, **settings)
        self._exchange = exchange

    def until(self, condition):
        deadline = time.monotonic() + 10
        while not condition():
            assert time.monotonic() < deadline, self.signals
            self._exchange(self)
            self.now += 0.005
            self.do("tick")

    def hears(self, count):
        self.until(lambda: len(self.signals) >= count)
        heard, self.signals = self.signals, []
        return heard


@contextmanager
def on_the_line(gateway):
    def exchange(client):
        for data in client.written():
            line.write(data)
        client.feed(line.read(4096))

    with closing(serial.serial_for_url(gateway.url, timeout=0.005)) as line:
        client = Client(gateway, exchange)
        client.do("start")
        client.until(lambda: client.codec.idle)
        assert gateway.wait_for_client(5)
        yield client


@contextmanager
def on_udp(gateway, offset, ports, **settings):
    def exchange(client):
        while client.packets:
            data, radio, port = client.packets.pop(0)
            sockets[port].sendto(data, (str(IPv4Address("127.0.0.0") + int(radio)), port + offset))
        ready = select.select(sockets.values(), [], [], 0.005)[0]
        for port in (port for port in ports if sockets[port] in ready):
            data, (host, _port) = sockets[port].recvfrom(4096)
            client.feed(data, str(int(IPv4Address(host)) % 2**24), port)

    with ExitStack() as stack:
        sockets = {p: stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for p in ports}
        for port, each in sockets.items():
            each.bind(("127.0.0.1", port + offset))
        client = Client(gateway, exchange, **settings)
        client.until(lambda: gateway.wait_for_client(0))
        yield client


def is_here(signal):
    return distance(signal.point, HERE) < 2


@pytest.mark.parametrize("pty", WIRES)
def test_tetra_in_both_directions(pty):
    with Gateway("tetra", pty=pty) as gateway, on_the_line(gateway) as client:
        gateway.status("1004", 0x8003)
        gateway.text("1004", LONG)
        gateway.position("1004", None)
        gateway.emergency("1005")
        gateway.call("1004")
        gateway.end_call("1004")
        gateway.position("1004", HERE)
        gateway.emergency("1005", HERE)
        *plain, moved, alarm = client.hears(9)
        assert plain == [
            Signal(Kind.STATUS, "1004", 0x8003),
            Signal(Kind.TEXT, "1004", text=LONG),
            Signal(Kind.POSITION, "1004"),
            Signal(Kind.STATUS, "1005", 0, emergency=True),
            Signal(Kind.CALL, "1004"),
            Signal(Kind.CALL_END, "1004"),
            Signal(Kind.CALL_END),
        ]
        assert is_here(moved) and is_here(alarm) and alarm.emergency and not moved.emergency

        gateway.unreachable.add("0001005")
        client.do("send_text", "a", "1004", LONG)
        client.do("send_text", "b", "1005", "Uno")
        client.do("send_text", "c", "1004", "Ωμέγα")
        client.do("send_status", "d", "1004", 0x8004)
        client.until(lambda: SENT in client.states("d"))
        assert [client.states(each)[-1] for each in "abc"] == [DELIVERED, FAILED, DELIVERED]
        assert gateway.received == [("1004", LONG), ("1004", "Ωμέγα")]
        client.do("stop")
        client.until(lambda: client.codec.idle)


@pytest.mark.parametrize("pty", WIRES)
def test_after_a_drop_or_a_restart_the_same_url_works_again(pty):
    with Gateway("tetra", pty=pty) as gateway:
        url = gateway.url
        assert not gateway.wait_for_client(0.02)
        gateway.status("1004", 1)  # Nobody hears it.
        for cut in (gateway.drop, gateway.stop):
            with on_the_line(gateway) as client:
                gateway.status("1004", 2)
                assert [each.status for each in client.hears(1)] == [2]
                cut()
                with pytest.raises(OSError):
                    client.hears(1)
        with pytest.raises(OSError):
            serial.serial_for_url(url)
        gateway.start()
        with on_the_line(gateway) as client:
            assert gateway.url == url and client.codec.answering(0)


def test_the_tetra_radio_echoes_and_refuses_as_a_real_one_does():
    with Gateway("tetra") as gateway, serial.serial_for_url(gateway.url, timeout=5) as line:
        for command, answer in [
            (b"ATE0\r", b"ATE0\r\r\nOK"),
            (b"AT+CTOM=1\r", b"\r\n+CME ERROR: 4"),
            (b"AT+CMGS=1004,24\r\n8003\x1a", b"\r\n+CME ERROR: 35"),
            (b"AT+CMGS=0,40\r\n8206000141\x1a", b"\r\n+CME ERROR: 35"),
            (b"AT+CMGS=1004,1048\r\n" + b"82" * 131 + b"\x1a", b"\r\n+CME ERROR: 24"),
        ]:
            line.write(command)
            assert line.read(len(answer) + 2) == answer + b"\r\n"


def test_frames_from_several_threads_do_not_mingle():
    def chatter(radio):
        for number in range(1, 101):
            gateway.status(radio, number)

    with Gateway("tetra") as gateway, on_the_line(gateway) as client:
        threads = [threading.Thread(target=chatter, args=(radio,)) for radio in "123"]
        for thread in threads:
            thread.start()
        heard = client.hears(300)
        for thread in threads:
            thread.join()
    for radio in "123":
        assert [each.status for each in heard if each.sender == radio] == list(range(1, 101))


@pytest.mark.parametrize(("radio", "away"), [("1001004", "100-1005"), ("U00012", "13")])
def test_kenwood_in_both_directions(radio, away):
    with Gateway("kenwood") as gateway, on_the_line(gateway) as client:
        gateway.call(radio)
        gateway.end_call(radio)
        gateway.status(radio, 15)
        gateway.position(radio, None)
        gateway.position(radio, HERE)
        *plain, moved = client.hears(5)
        kinds = ((Kind.CALL, None), (Kind.CALL_END, None), (Kind.STATUS, 15), (Kind.POSITION, None))
        assert plain == [Signal(kind, radio, status) for kind, status in kinds] and is_here(moved)
        gateway.unreachable.add(away)
        client.do("send_text", "a", radio, "Sì")
        client.do("send_text", "b", away, "No")
        client.until(lambda: client.codec.idle)
        assert (client.states("a"), client.states("b")) == ([QUEUED, SENT], [QUEUED, FAILED])
        assert gateway.received == [(radio, "Si'")]


@pytest.mark.parametrize("pty", WIRES)
def test_nmea_gives_the_place_and_the_time(pty):
    with Gateway("nmea", pty=pty) as gateway, on_the_line(gateway) as client:
        before = int(time.time()) * 1000
        gateway.position("", None)
        gateway.position("", HERE)
        searching, found = client.hears(2)
        assert searching.point is None and is_here(found)
        assert before <= found.clock <= time.time() * 1000


@pytest.mark.skipif(sys.platform == "darwin", reason="only 127.0.0.1 is a loopback address there")
def test_mototrbo_in_both_directions():
    with Gateway("mototrbo") as gateway:
        query = parse_qs(urlsplit(gateway.url).query)
        assert query["network"] == ["127"] and not gateway.wait_for_client(0.02)
        with on_udp(gateway, int(query["port_offset"][0]), (ARS, TMS, LRRP)) as client:
            gateway.register("70000")
            assert client.hears(1) == [Signal(Kind.REGISTRATION, "70000")]
            gateway.text("1004", "Unità 2")
            assert texts(client.hears(2)) == ["Unità 2"]
            gateway.position("1004", None)
            gateway.position("1004", HERE)
            searching, found = client.hears(2)
            assert searching.point is None and is_here(found) and found.sender == "1004"

            gateway.unreachable.add("1004")
            client.do("send_text", "a", "1004", "Uno")
            client.do("send_text", "b", "70000", "Due")
            client.until(lambda: DELIVERED in client.states("b"))
            client.wait(30)
            assert client.states("a") == [QUEUED, SENT, FAILED]
            assert gateway.received == [("70000", "Due")]


@pytest.mark.parametrize("protocol", TONE_PROTOCOLS)
def test_selective_calls_come_as_rtp(protocol):
    with Gateway(protocol, layout="IIIIISS") as gateway:
        assert not gateway.wait_for_client(0)
        with on_udp(gateway, 0, [urlsplit(gateway.url).port], layout="IIIIISS") as client:
            for radio, status in (("11200", 3), ("22222", 44)):
                gateway.status(radio, status)
                assert [(each.sender, each.status) for each in client.hears(1)] == [(radio, status)]


def test_what_a_protocol_cannot_say_is_refused():
    for protocol, method, arguments in [
        ("mototrbo", "status", ("1004", 1)),
        ("mototrbo", "text", ("1", "Il suo indirizzo è quello del portatile")),
        ("kenwood", "text", ("1001004", "Uno")),
        ("kenwood", "emergency", ("1001004",)),
        ("nmea", "call", ("1",)),
        ("zvei1", "position", ("12345", HERE)),
        ("zvei1", "status", ("12345", 3)),
        ("tetra", "status", ("1004\r\nOK", 1)),
        ("tetra", "status", ("1004", 70_000)),
    ]:
        with pytest.raises(Refused):
            getattr(Gateway(protocol), method)(*arguments)
    with pytest.raises(Refused, match="porta seriale"):
        Gateway("mototrbo", pty=True)
