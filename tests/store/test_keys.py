"""The signing key, with a keyring that works, is missing, is locked or forgets."""

import os
import shutil
import threading

import keyring
import pytest
from keyring.backend import KeyringBackend
from keyring.errors import KeyringLocked

from app.checkup import _laptop
from app.domain.catalogue import read_record
from app.domain.checkup import Verdict
from app.post import Post
from app.store import _keys
from tests.post.seats import set_up, texts, write


class Wallet(KeyringBackend):
    """Stands in for the system's keyring, which a test must not touch."""

    priority = 0

    def __init__(self):
        super().__init__()
        self.secrets = {}
        self.trouble = ""
        self.answered = threading.Event()

    def _open(self):
        if self.trouble == "asks for a password":
            self.answered.wait()
        if self.trouble in ("locked", "asks for a password"):
            raise KeyringLocked
        return {} if self.trouble == "keeps nothing" else self.secrets

    def get_password(self, service, username):
        return self._open().get(username)

    def set_password(self, service, username, password):
        self._open()[username] = password


@pytest.fixture
def wallet():
    before, wallet = keyring.get_keyring(), Wallet()
    keyring.set_keyring(wallet)
    yield wallet
    wallet.answered.set()
    keyring.set_keyring(before)


def devices(post):
    return {event.log.device.hex() for event in post.events()}


def test_with_a_keyring_the_key_is_there_and_in_no_file(wallet, tmp_path, clock):
    set_up(tmp_path / "data", clock).close()
    with Post(tmp_path / "data", clock=clock) as post:
        post.unlock_key()
        write(post, "Prima")
        [device] = devices(post)
        assert device in wallet.secrets and post.care.knows_device(device)
        assert not post.care.knows_device("00" * 32)
        assert post.key_warning() is None and not post.folder.keys.exists()


def test_with_no_keyring_the_key_is_in_a_private_file_and_the_operator_is_told(post, clock):
    [file] = post.folder.keys.iterdir()
    assert os.name != "posix" or file.stat().st_mode & 0o077 == 0
    assert "portachiavi" in post.key_warning() and str(post.folder.keys) in post.key_warning()
    with Post(post.folder.root, clock=clock) as again:
        write(again, "Prima")
    assert len(devices(post)) == 1


@pytest.mark.parametrize("trouble", ["locked", "asks for a password", "keeps nothing", "emptied"])
def test_a_locked_or_lost_keyring_never_stops_the_logbook(
    wallet, tmp_path, clock, monkeypatch, trouble
):
    with set_up(tmp_path / "data", clock) as post:
        head = write(post, "Prima")
    if trouble == "emptied":
        wallet.secrets.clear()
    elif trouble == "asks for a password":
        monkeypatch.setattr(_keys, "_KEYRING_PATIENCE", 0.1)
    wallet.trouble = trouble
    for text in ("Seconda", "Terza"):
        with Post(tmp_path / "data", clock=clock) as post:
            write(post, text)
    with Post(tmp_path / "data", clock=clock) as post:
        assert (texts(post), len(devices(post))) == (["Prima", "Seconda", "Terza"], 2)
        opened = read_record("log.opened", post.events()[-3].body)
        assert (opened.follows, opened.cause) == (head, "key-lost")
        assert (post.key_warning() is None) == (trouble == "emptied")
        checked = post.care.verify()
        assert checked.ok and "chiave di firma" in checked.warnings[0]


def test_after_a_restore_only_a_locked_keyring_is_to_be_unlocked(wallet, tmp_path, clock):
    with set_up(tmp_path / "old", clock) as post:
        post.care.back_up(tmp_path / "copy.zip")
    wallet.secrets.clear()
    with Post(tmp_path / "new", clock=clock) as post:
        post.care.restore(tmp_path / "copy.zip")
        assert post.health.key_missing().startswith("La copia ripristinata non contiene")
        assert _laptop.keyring(post).verdict is Verdict.WARNING
        wallet.trouble = "locked"
        assert "sbloccalo" in post.health.key_missing()
        wallet.trouble = ""
        write(post, "Sul PC nuovo")
        assert post.health.key_missing() is None
    wallet.secrets.clear()
    with Post(tmp_path / "new", clock=clock) as post:
        assert "sbloccalo" in post.health.key_missing()


@pytest.mark.parametrize("content", [None, b"", b"\xff", b"00" * 32])
def test_a_lost_or_spoiled_key_file_never_stops_the_logbook(post, clock, content):
    [file] = post.folder.keys.iterdir()
    shutil.rmtree(file.parent) if content is None else file.write_bytes(content)
    with Post(post.folder.root, clock=clock) as again:
        write(again, "Comunque")
    assert len(devices(post)) == 2 and post.care.verify().ok
