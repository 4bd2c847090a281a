"""Two laptops joined by a cable, each in a network namespace. `test_discovery` runs this in one."""

import json
import os
import subprocess
import sys
from pathlib import Path

from app.post import Post
from app.sync import _links as links
from app.sync.service import Service
from tests.links.waiting import arrives, until
from tests.post.seats import set_up, write


def ip(command, inside=None):
    enter = ["nsenter", "-t", str(inside.pid), "-n"] if inside else []
    subprocess.run([*enter, "ip", *command.split()], check=True)


def open_sockets():
    tables = (Path("/proc/self/net", name) for name in ("tcp", "tcp6", "udp", "udp6"))
    return [
        row for each in tables if each.exists() for row in each.read_text("utf-8").splitlines()[1:]
    ]


def story(folder, other):
    with Post(folder / "second") as post:
        service = Service(post, lambda: None)
        service.start()
        service.refresh()
        assert not open_sockets()

        other.stdin.write(b"\n")
        other.stdin.flush()
        shown = json.loads(other.stdout.readline())
        service.look_around(True)
        [found] = until(lambda: [each for each in service.status.nearby if each.pairing])
        assert (found.post_name, found.tag, [found.address]) == (
            "PCA Città",
            "P1",
            shown["addresses"],
        )
        service.pair(found.address, shown["code"])
        assert service.status.nearby == ()
        service.stop()

        # Both get new addresses, so that neither can find the other by what it remembers.
        for inside, cable, number in ((None, "here", 12), (other, "there", 11)):
            ip(f"address flush dev {cable}", inside)
            ip(f"address add 10.77.1.{number}/24 dev {cable}", inside)
        service = Service(post, lambda: None)
        service.start()
        with Post(folder / "first") as first:
            write(first, "dal nuovo indirizzo")
            arrives("dal nuovo indirizzo", post)
            until(lambda: "10.77.1." in str([links.load(p).addresses for p in (post, first)]))
        service.stop()


def main(folder):
    assert not subprocess.check_output(["ip", "route"]), (
        "this must be a namespace of the test's own"
    )
    ip("link set lo up")
    del os.environ["CAMPALE_LAN_INTERFACE"]
    set_up(folder / "first", Post(folder).now, "PCA Città").close()
    listen = ["-m", "app", "--data", folder / "first", "--json", "seat", "listen", "--pair"]
    held = ["unshare", "-n", "sh", "-c", 'echo; read go; exec "$@"', "sh", sys.executable]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*held, *listen, "--seconds", "200"], **pipes) as other:
        try:
            other.stdout.readline()
            ip(f"link add here type veth peer name there netns {other.pid}")
            for inside, cable, number in ((None, "here", 2), (other, "there", 1)):
                ip(f"address add 10.77.0.{number}/24 dev {cable}", inside)
                ip(f"link set {cable} up", inside)
            story(folder, other)
        finally:
            other.kill()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
