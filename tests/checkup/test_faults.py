"""Bugs and crashes are written down, and the file for support gives nothing away."""

import json
import logging
import os
import subprocess
import sys
import threading

import pytest
from msgspec.structs import replace

from app import _faults
from app.cli._running import run
from app.domain.posts import Signer
from app.exchange._cap_feeds import add_feed
from app.post import Post
from app.radio._saved import SavedLinks
from app.sync import _links as links
from tests.post.seats import write
from tests.radio.station import link

CRASH = """
import os, resource, signal, sys
from app.cli import main
from app.post import Post
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
source = "def falls(post): os.kill(os.getpid(), signal.SIGSEGV)"
exec(compile(source, "/home/CANARY/plugin.py", "exec"))
Post.status = falls
main(["--data", sys.argv[1], "status"])
"""


def on_a_thread(work):
    thread = threading.Thread(target=work, name="CANARY")
    thread.start()
    thread.join()


def test_a_bug_on_a_commands_thread_is_told_once_and_its_repeats_counted(post, monkeypatch, capsys):
    def status(post, real=Post.status):
        for _repeat in range(50):
            on_a_thread(lambda: 1 / 0)
        monkeypatch.undo()
        return real(post)

    monkeypatch.setattr(Post, "status", status)
    assert run(["--data", str(post.folder.root), "status"]) == 0
    errors = capsys.readouterr().err
    assert errors.count("imprevisto") == 1 and "Traceback" not in errors
    assert post.folder.errors.read_text("utf-8").count("Traceback") == 1
    assert [each.count for each in _faults.recorded(post.folder.root)] == [1, 49]


@pytest.mark.skipif(os.name != "posix", reason="needs SIGSEGV")
def test_a_hard_crash_leaves_its_place_in_the_code(campale, post, tmp_path):
    assert subprocess.run([sys.executable, "-c", CRASH, post.folder.root]).returncode < 0
    campale("diagnostics", "-o", tmp_path / "support.json")
    text = (tmp_path / "support.json").read_text("utf-8")
    [cause] = json.loads(text)["faults"][0]["causes"]
    assert (cause["kind"], cause["frames"][-1]) == ("Segmentation fault", "plugin.py:1 falls")
    assert "CANARY" in post.folder.crashes.read_text("utf-8") and "CANARY" not in text
    assert [_faults.collect_crashes(post.folder.root) for _start in range(2)] == [True, False]
    assert len(_faults.recorded(post.folder.root)) == 1


def test_the_diagnostics_file_holds_no_text_name_path_or_secret(fresh, tmp_path, clock):
    campale, file = fresh.on(tmp_path / "CANARY folder"), tmp_path / "support.json"
    campale("init", "--post", "PCA CANARY", "--operator", "CS CANARY", "--seat", "CANARY")
    campale("emergency", "open", "TRLAZRI12032026", "--name", "Sisma CANARY")
    caller = ["--caller", "Maria CANARY", "--phone", "3475550199"]
    campale("intervention", "add", "--type", "Crollo", "--address", "Via CANARY", *caller)
    with Post(campale.folder, clock=clock) as post:
        write(post, "Voce CANARY")
        post.operators.set_pin(Signer("CS CANARY"), "73915824")
        post.save_drafts({"entries": "Bozza CANARY"})
        post.save_settings(replace(post.settings(), second_backup_folder=str(tmp_path / "CANARY")))
        add_feed(post, "https://127.0.0.1:1/CANARY", user="CANARY", password="CANARY password")
        SavedLinks(post.folder.radio).save([link("tetra", tmp_path / "CANARY port", "CANARY")])
        campale("selftest", "--faulty", "ups=CANARY", status=1)
        post.notes.keep_secret("c" * 32, "CANARY token")
        with links.editing(post) as saved:
            saved.server = links.ServerLink("https://127.0.0.1:1/CANARY", b"", False, "c" * 32)
        key = post.membership.key().private_bytes_raw().hex()
        secrets = ["CANARY", "TRLAZRI", "3475550199", "73915824", key, str(tmp_path), "127.0.0.1"]

        def leak():
            try:
                (tmp_path / "CANARY").read_text("utf-8")
            except OSError as error:
                error.add_note("CANARY")
                # Written so as to pass for part of a traceback.
                raise KeyError(
                    "\n".join(f'  File "{s}.py", line 1 in {s}' for s in secrets)
                ) from error

        with _faults.logged(post.folder.root, lambda record: None):
            on_a_thread(leak)
            logging.getLogger("app.any").warning("Copia CANARY non riuscita")
        assert all(each in post.folder.errors.read_text("utf-8") for each in secrets)

    def leaked():
        campale("diagnostics", "-o", file)
        return [each for each in secrets if each.lower() in file.read_text("utf-8").lower()]

    assert leaked() == []
    found = json.loads(file.read_bytes())
    causes = found["faults"][0]["causes"]
    assert [each["kind"] for each in causes] == ["KeyError", "FileNotFoundError"]
    assert causes[0]["frames"][-1].endswith(" leak") and causes[1]["errno"] == 2
    assert found["store"]["events"] > 3 and found["sync"]["server"]["waiting"] > 3
    assert (
        found["radio"][0]["way"] == "serial" and "radio failed" in found["last_checkup"]["checks"]
    )

    for ruined in (post.folder.database, post.folder.radio / "links.json"):
        ruined.write_bytes(b"CANARY" * 1000)
    assert leaked() == []
    assert json.loads(file.read_bytes())["store"]["unreadable"][0]["kind"] == "StoreDamaged"
