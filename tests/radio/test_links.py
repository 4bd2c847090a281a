"""Links on real pseudo-terminals and loopback sockets."""

import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.signals import Kind, Protocol
from app.domain.squads import Card, Status
from app.radio import _link, _serial, _tcp
from app.radio._address import parse_address
from app.radio._codecs.base import Packet
from app.radio._udp import UdpWire
from app.radio._wire import Lost
from app.radio.simulator import Gateway
from tests.ports import free_port
from tests.radio.station import HOST, Terminal, lines, link, running, status_frame, until

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs all of 127.0.0.0/8")
RMC = b"$GPRMC,070000,A,4237.800,N,01317.400,E,0.0,0.0,120326,,*%02X\r\n"


def sentence():
    checksum = 0
    for each in RMC[1 : RMC.index(b"*")]:
        checksum ^= each
    return RMC % checksum


def usb(device, serial_number="A1", name="USB Serial Port"):
    return SimpleNamespace(
        device=device,
        name=device.rpartition("/")[2],
        description=f"{name} ({device})",
        vid=0x0403,
        pid=0x6001,
        serial_number=serial_number,
        location="1-2:1.0",
    )


@pytest.fixture
def plugged(monkeypatch):
    """What the system lists: a pseudo-terminal is not on USB."""
    ports = []
    monkeypatch.setattr(_serial.list_ports, "comports", lambda: list(ports))
    return ports


@posix
def test_an_unplugged_adapter_shows_as_lost_and_is_found_again_as_another_port(post, plugged):
    squad = post.squads.check_in(Card("APS 1", radios=("1001",))).value
    post.radio.map_code(32770, Status.ON_SCENE)
    with Gateway("tetra", pty=True) as first, Gateway("tetra", pty=True) as second:
        plugged.append(usb(first.url))
        with running(post, link("tetra", first.url)) as station:
            assert station.reaches("up").label == "Collegato"
            assert station.settings()[0].adapter == "0403:6001:A1:1.0"
            until(lambda: b"AT+CTSP=1,3,130\r" in station.written())
            plugged.clear()
            first.stop()
            assert "cavo" in station.reaches("down").cause
            plugged.append(usb(second.url))
            assert station.reaches("up").place == second.url
            until(lambda: station.written().count(b"AT+CTSP=1,3,130\r") == 2)
            second.status("1001", 32770)
            until(lambda: post.board.read().squads[squad.id].status is Status.ON_SCENE)
        assert b"AT+CTSP=0,3,130\r" in station.written()
    lost, back = lines(post, "Collegamento radio")
    assert ("interrotto" in lost, "cavo" in lost, "ripristinato" in back) == (True, True, True)


def test_an_adapter_is_never_mistaken_for_another(plugged):
    plugged += [usb("COM4", None), usb("COM10", "B2", "Sepura")]
    first, second = _serial.serial_ports()
    assert (first.device, second.description) == ("COM4", "Sepura")
    assert _serial.find_port("COM3", first.adapter, []) == "COM4"
    for device, adapter, others, cause in (
        ("COM3", first.adapter, ["COM4"], "non c'è"),
        ("COM10", "0403:6001:A1:1.0", [], "un altro adattatore"),
    ):
        with pytest.raises(Lost, match=cause):
            _serial.find_port(device, adapter, others)
    plugged.append(usb("COM5", None))
    with pytest.raises(Lost, match="COM4, COM5"):
        _serial.find_port("COM3", first.adapter, [])


@posix
def test_each_link_tells_its_own_trouble_and_none_that_never_worked_is_logged(
    post, tmp_path, monkeypatch
):
    monkeypatch.setattr(_link, "_FIRST_ANSWER", 0.1)
    monkeypatch.setattr(_serial, "_LOOK_EVERY", 0.1)
    (tmp_path / "notes.txt").write_text("intatto")
    with Terminal() as mute, Terminal() as busy, socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind((HOST, 0))
        (tmp_path / "port").symlink_to(mute.device)
        wanted = {
            link("nmea", tmp_path / "port", "muta"): "non risponde",
            link("nmea", tmp_path / "ttyUSB0", "assente"): "non c'è",
            link("nmea", tmp_path / "notes.txt", "file"): "non è una porta seriale",
            link("nmea", busy.device, "occupata"): "altro programma",
            link("nmea", f"socket://{HOST}:{free_port()}", "spento"): "rifiuta",
            link("nmea", f"udp://{HOST}:{taken.getsockname()[1]}", "presa"): "altro programma",
        }
        with _serial.serial.Serial(busy.device, exclusive=True), running(post, *wanted) as station:
            until(lambda: all(each.is_lost for each in station.states()))
            for state, cause in zip(station.states(), wanted.values(), strict=True):
                assert cause in state.cause
                assert state.state == ("silent" if state.name == "muta" else "down")
            assert lines(post, "Collegamento radio") == []
            mute.write(sentence())
            assert station.reaches("up", "muta").last_frame == post.now()
            (tmp_path / "port").unlink()  # As with a driver that reads on from nothing.
            assert "cavo" in station.reaches("down", "muta").cause
    assert (tmp_path / "notes.txt").read_text("utf-8") == "intatto"


@posix
def test_a_burst_on_two_links_at_once_loses_nothing(post):
    count = 200
    with Terminal() as port, socket.create_server((HOST, 0)) as server:
        url = f"socket://{HOST}:{server.getsockname()[1]}"
        with running(post, link("tetra", port.device, "cavo"), link("tetra", url)) as station:
            os.read(port.master, 100)  # Its first command: the port is open.
            with server.accept()[0] as peer:
                for number in range(count):
                    port.write(status_frame(1000 + number, 32770))
                    peer.sendall(status_frame(5000 + number, 32770))
                until(lambda: station.traffic.signals == 2 * count)
            port.unplug()
    for name, first in (("cavo", 1000), ("TETRA", 5000)):
        heard = [e.signal.sender for e in station.traffic.lines() if e.signal and e.link == name]
        assert heard == [str(first + number) for number in range(count)]


@linux
def test_datagrams_are_taken_only_from_the_gateway_or_the_radios_network(post):
    port = free_port(socket.SOCK_DGRAM)
    gps = link("nmea", f"udp://{HOST}:{port}?gateway=127.0.0.7")
    with Gateway("mototrbo") as trbo, running(post, gps, link("mototrbo", trbo.url)) as station:
        state = station.reaches("up", "MOTOTRBO")
        assert state.label == "In ascolto"
        with socket.socket(type=socket.SOCK_DGRAM) as stranger:
            stranger.bind(("127.0.0.8", 0))
            stranger.sendto(sentence(), (HOST, port))
        with socket.socket(type=socket.SOCK_DGRAM) as gateway:
            gateway.bind(("127.0.0.7", 0))
            gateway.sendto(sentence(), (HOST, port))
        assert "127.0.0.8" in station.reaches("up", "NMEA").cause
        assert [each.point for each in station.signals()] == [Point(42.63, 13.29)]
        trbo.text("70001", "Più acqua")
        text = until(lambda: [each for each in station.signals() if each.kind is Kind.TEXT])[0]
        assert (text.sender, text.text) == ("70001", "Più acqua")
        until(lambda: station.states()[1].label == "Collegato")


@linux
def test_mototrbo_ignores_a_host_outside_the_radios_network():
    with Gateway("mototrbo") as trbo:
        address = replace(parse_address(trbo.url, Protocol.MOTOTRBO), network=12)
        wire = UdpWire(address)  # It only reads.
        try:
            trbo.register("70001")
            until(lambda: wire.read() == [] and "127.1.17.113" in wire.remark)
        finally:
            wire.close()


@pytest.fixture
def telnet():
    """A wire, and the gateway's end of it."""
    with socket.create_server((HOST, 0)) as server, ThreadPoolExecutor(1) as pool:
        chosen = link("tetra", f"rfc2217://{HOST}:{server.getsockname()[1]}", speed=65535)
        opening = pool.submit(_tcp.Rfc2217Wire, parse_address(chosen.url, chosen.protocol), chosen)
        with server.accept()[0] as peer:
            peer.sendall(b"presto\xff\xfb\x01\xff\xfd\x2c")
            wire = opening.result()
            yield wire, peer
            wire.close()


def test_rfc2217_keeps_what_comes_early_and_strips_telnet_wherever_reads_are_cut(telnet):
    wire, peer = telnet
    assert wire.read() == [Packet(b"presto")]
    assert wire._socket.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    wire.write(Packet(b"a\xffb"))
    sent = b""
    while not sent.endswith(b"a\xff\xffb"):
        sent += peer.recv(4096)
    assert b"\xff\xfe\x01" in sent  # No echo.
    assert b"\xff\xfa\x2c\x01\x00\x00\xff\xff\xff\xff\xff\xf0" in sent
    commands = st.sampled_from(
        [b"", b"\xff\xf1", b"\xff\xfd\x00", b"\xff\xfa\x2c\x6b\xff\xff\xff\xf0"]
    )

    @settings(max_examples=60)
    @given(st.lists(st.tuples(st.binary(max_size=8), commands), max_size=8), st.integers(1, 9))
    def check(pieces, step):
        stream = b"".join(data.replace(b"\xff", b"\xff\xff") + after for data, after in pieces)
        read = [wire._plain(stream[at : at + step]) for at in range(0, len(stream), step)]
        assert b"".join(read) == b"".join(data for data, _after in pieces)

    check()
    wire._plain(b"\xff\xfa" + b"x" * 5000)
    assert wire._plain(b"dopo") == b"dopo"


@pytest.mark.parametrize(
    ("protocol", "url", "cause"),
    [
        ("tetra", " ", "vuoto"),
        ("tetra", "loop://", "socket://"),
        ("tetra", "spy://COM3?file=x", "socket://"),
        ("tetra", "hwgrep://USB", "socket://"),
        ("tetra", "serial://COM3", "socket://"),
        ("tetra", "127.0.0.1:4001", "socket://"),
        ("tetra", "udp://127.0.0.1:4001", "socket://"),
        ("tetra", "socket://127.0.0.1", "socket://"),
        ("tetra", "socket://127.0.0.1:70000", "socket://"),
        ("tetra", "socket://a..b:1", "socket://"),
        ("tetra", "socket://[::1:1", "socket://"),
        ("tetra", "rfc2217://127.0.0.1:1?baud=1", "baud"),
        ("zvei1", "COM3", "rtp://"),
        ("zvei1", "rtp://127.0.0.1:5004?gateway=roip", "in cifre"),
        ("zvei1", "rtp://239.0.0.1:5004", "multicast"),
        ("mototrbo", "udp://127.0.0.1?network=12", "rete 12"),
        ("mototrbo", "udp://127.0.0.1?port_offset=65000", "da 0 a"),
        ("mototrbo", "udp://127.0.0.1:9", "port_offset"),
    ],
)
def test_a_bad_address_is_refused_with_an_example_or_its_cause(protocol, url, cause):
    with pytest.raises(Refused, match=cause):
        parse_address(url, Protocol(protocol))


@posix
def test_what_a_virtual_port_held_before_it_was_opened_is_heard(post):
    with Terminal() as terminal:
        terminal.write(status_frame(1001, 32_770))
        with running(post, link("tetra", terminal.device)) as station:
            assert until(station.signals)[0].status == 32_770
