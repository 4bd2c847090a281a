"""End to end through ser2net, a serial gateway that others wrote."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from app.domain.squads import Card, Status
from app.radio import _tcp
from app.radio.simulator import Gateway
from tests.ports import free_port
from tests.radio.station import HOST, lines, link, running, until

SER2NET = shutil.which("ser2net") or shutil.which("ser2net", path="/usr/sbin")
pytestmark = pytest.mark.skipif(not SER2NET and "CI" not in os.environ, reason="needs ser2net")


@contextmanager
def ser2net(folder, scheme, port, device):
    accepter = "telnet(rfc2217),tcp" if scheme == "rfc2217" else "tcp"
    (folder / "ser2net.yaml").write_text(
        "connection: &radio\n"
        f"  accepter: {accepter},{HOST},{port}\n"
        f"  connector: serialdev(nouucplock),{device},9600n81,local\n"
        "  options:\n"
        "    chardelay: false\n",
        "utf-8",
    )
    command = [SER2NET, "-n", "-u", "-c", folder / "ser2net.yaml", "-P", folder / "ser2net.pid"]
    with subprocess.Popen(command) as process:
        try:
            yield
        finally:
            process.kill()


@pytest.mark.parametrize("scheme", ["socket", "rfc2217"])
def test_a_radio_behind_ser2net_outlives_a_restart_of_the_gateway(post, tmp_path, scheme):
    import termios

    squad = post.squads.check_in(Card("APS 1", radios=("1001",))).value
    port, codes = free_port(), {32770: Status.EN_ROUTE, 32771: Status.ON_SCENE}
    settings = link("tetra", f"{scheme}://{HOST}:{port}", speed=38400)
    with Gateway("tetra", pty=True) as radio, running(post) as station:
        for round, (code, status) in enumerate(codes.items(), 1):
            post.radio.map_code(code, status)
            with ser2net(tmp_path, scheme, port, radio.url):
                station.configure([settings])
                station.reaches("up")
                until(lambda n=round: station.written().count(b"AT+CTSP=1,3,130\r") == n)
                radio.status("1001", code)
                until(lambda s=status: post.board.read().squads[squad.id].status is s)
                id = station.send_text("APS 1", f"Prova {round}").id
                until(lambda id=id: post.board.read().radio.texts[id].state("1001") == "delivered")
                device = os.open(radio.url, os.O_RDONLY | os.O_NOCTTY)
                speed = termios.tcgetattr(device)[4]
                os.close(device)
                assert speed == (termios.B38400 if scheme == "rfc2217" else termios.B9600)
            assert f"{HOST}:{port}" in station.reaches("down").cause
        assert [each.text for each in radio.received] == ["Prova 1", "Prova 2"]
    said = lines(post, "Collegamento radio")
    assert ["ripristinato" in each for each in said] == [False, True, False]


@pytest.mark.parametrize(("spoken", "chosen"), [("rfc2217", "socket"), ("socket", "rfc2217")])
def test_the_wrong_kind_of_gateway_is_named(post, tmp_path, monkeypatch, spoken, chosen):
    monkeypatch.setattr(_tcp, "_CONNECT_SECONDS", 0.3)
    port = free_port()
    with (
        Gateway("nmea", pty=True) as radio,
        ser2net(tmp_path, spoken, port, radio.url),
        running(post, link("nmea", f"{chosen}://{HOST}:{port}")) as station,
    ):
        until(lambda: f"({spoken}://)" in station.states()[0].cause)
        assert station.states()[0].state == "down"
