"""The command in an X server, where popups grab the keyboard and fields have keys of their own."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from app.domain.squads import Card, Status
from app.post import Post

pytestmark = pytest.mark.skipif(
    not os.environ.get("CI") and not (shutil.which("Xvfb") and shutil.which("xdotool")),
    reason="needs Xvfb and xdotool",
)


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def started(stack, command, **options):
    process = stack.enter_context(subprocess.Popen(command, text=True, **options))
    stack.callback(process.terminate)
    return process


def test_keys_reach_the_window_through_fields_and_completions(tmp_path):
    with ExitStack() as stack:
        post = stack.enter_context(Post(tmp_path / "data"))
        post.set_up("PCA Amatrice", "CS Bianchi")
        post.emergencies.open("Sisma")
        post.squads.check_in(Card("SAF-UMB-03"))
        screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1366x768x24"]
        number = started(stack, screen, stdout=subprocess.PIPE).stdout.readline().strip()
        environment = os.environ | {"DISPLAY": f":{number}", "QT_QPA_PLATFORM": "xcb"}
        command = [sys.executable, "-m", "app", "--data", str(post.folder.root)]
        window = started(stack, command, env=environment, stderr=subprocess.PIPE)

        def xdotool(*words):
            done = subprocess.run(["xdotool", *words], env=environment, capture_output=True)
            return done.stdout.split()

        def last():
            return post.diario.lines(limit=1)[0]

        [id] = until(lambda: xdotool("search", "--onlyvisible", "--name", "Sisma"))
        xdotool("windowfocus", "--sync", id)
        until(lambda: xdotool("key", "F2", "x") or '"text":"x' in post.drafts().get("entries", ""))
        xdotool("key", "ctrl+a", "Delete", "alt+n")
        xdotool("type", "SAF-UMB-03")
        xdotool("key", "F2")
        xdotool("type", "Tutto bene")
        xdotool("key", "Return")
        until(lambda: "bene" in last().entry.text)
        assert (last().entry.source, last().entry.text) == ("SAF-UMB-03", "Tutto bene")

        until(lambda: "bene" not in post.drafts()["entries"])
        xdotool("key", "ctrl+d")
        until(lambda: last().follow_up)
        xdotool("key", "F4", "a", "3")
        until(lambda: [s.status for s in post.board.read().squads.values()] == [Status.ON_SCENE])

        window.terminate()
        assert "Traceback" not in window.stderr.read()
        assert window.wait() == 0
        assert not post.folder.errors.exists()
