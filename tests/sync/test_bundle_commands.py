"""`bundle export`, `bundle import` and `verify`, as a script and a person use them."""

import getpass
import io

import pytest

from app.cli import _console
from tests.cli.conftest import Campale


@pytest.fixture
def sender(post, clock, capsys):
    campale = Campale(post.folder.root, clock, capsys)
    campale("log", "add", "Frana al km 12")
    return campale


@pytest.fixture
def receiver(sender, tmp_path):
    return sender.on(tmp_path / "receiver")


@pytest.fixture
def stick(tmp_path):
    return tmp_path / "chiavetta.bin"


def test_there_and_back(sender, receiver, stick):
    written = sender("bundle", "export", stick)
    refusal = receiver.refusal("bundle", "import", stick)
    assert written["fingerprint"] in refusal
    assert "--trust" in refusal
    assert receiver("bundle", "import", stick, "--trust")["events"] == written["events"]
    assert receiver("bundle", "import", stick)["events"] == 0
    receiver("log", "add", "Strada riaperta")
    receiver("bundle", "export", stick, "--all")
    sender("bundle", "import", stick, "--trust")
    assert sender.texts() == receiver.texts() == ["Frana al km 12", "Strada riaperta"]


def test_a_post_of_the_same_name_can_be_kept_apart(sender, receiver, stick):
    receiver("init", "--post", "PCA Amatrice", "--operator", "CR Verdi")
    receiver("emergency", "open", "TRLAZRI12032026", "--name", "Sisma")
    sender("bundle", "export", stick)
    receiver("bundle", "import", stick, "--trust", "--other-post")
    assert (receiver.texts(), receiver.texts("--all-posts")) == ([], ["Frana al km 12"])


def test_verify_tells_a_bundle_by_its_content_and_needs_no_store(sender, receiver, stick):
    written = sender("bundle", "export", stick)
    assert sender("verify", stick)["known_device"]
    found = receiver("verify", stick)
    assert (found["ok"], found["problems"], found["known_device"]) == (True, [], False)
    assert (found["events"], found["fingerprint"]) == (written["events"], written["fingerprint"])
    stick.write_bytes(stick.read_bytes()[:-9])
    found = receiver("verify", stick, status=1)
    assert not found["ok"]
    assert "incompleto" in found["problems"][0]
    assert not receiver.folder.exists()


def test_a_script_gives_the_passphrase_by_option_or_variable(sender, receiver, stick, monkeypatch):
    for empty in ("", "-"):
        assert "vuota" in sender.refusal("bundle", "export", stick, "--passphrase", empty)
    sender("bundle", "export", stick, "--passphrase", "tre parole lunghe")
    assert "--passphrase" in receiver.refusal("bundle", "import", stick, "--trust")
    assert "non apre" in receiver("verify", stick, "--passphrase", "no", status=1)["problems"][0]
    monkeypatch.setenv("CAMPALE_PASSPHRASE", "tre parole lunghe")
    assert receiver("bundle", "import", stick, "--trust")["events"]


def test_a_person_is_asked_for_the_passphrase_and_the_fingerprint(
    sender, receiver, stick, monkeypatch
):
    typed = iter(["una", "altra", *["tre parole lunghe"] * 4])
    monkeypatch.setattr(_console, "is_attended", lambda: True)
    monkeypatch.setattr(getpass, "getpass", lambda _prompt: next(typed))
    monkeypatch.setattr("sys.stdin", io.StringIO("no\nSì\n"))
    assert "diverse" in sender.refusal("bundle", "export", stick, "--passphrase", "-")
    written = sender("bundle", "export", stick, "--passphrase", "-")
    assert "non accettato" in receiver.refusal("bundle", "import", stick)
    assert written["fingerprint"] in receiver.err
    assert receiver("bundle", "import", stick)["events"] == written["events"]
