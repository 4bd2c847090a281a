"""Multicast never leaves the network namespaces that are made here."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from zeroconf import ServiceInfo

from app.sync._discovery import read_announcement

_APART = ["unshare", "--map-root-user", "--net"]


@pytest.mark.skipif(sys.platform != "linux", reason="network namespaces are Linux's")
def test_seats_find_each_other_and_follow_a_change_of_address(tmp_path):
    refused = not shutil.which("unshare") or subprocess.run([*_APART, "true"]).returncode
    if refused and "CI" not in os.environ:
        pytest.skip("network namespaces are refused here")
    command = [*_APART, sys.executable, "-m", "tests.links.in_the_van", tmp_path]
    root = Path(__file__).parents[2]
    done = subprocess.run(command, capture_output=True, text=True, cwd=root, timeout=240)
    assert done.returncode == 0, done.stderr


def heard(address="10.0.0.5", **said):
    kind = "_campale._tcp.local."
    info = ServiceInfo(kind, f"x.{kind}", port=1, properties=said, parsed_addresses=[address])
    return read_announcement(info)


def test_an_announcement_is_untrusted_text():
    found = heard(key="ab" * 32, post="PCA\x1b[2J\n\u202e" + "x" * 200, tag=b"\xff" * 50)
    assert found.post_name.isprintable() and (len(found.post_name), len(found.tag)) == (80, 8)
    assert heard() is heard(key="ab" * 33) is heard("127.0.0.1", key="ab" * 32) is None
