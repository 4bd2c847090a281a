"""What Windows does to files. There it is provoked for real, and elsewhere imitated."""

import errno
import os
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import keyring
import pytest

from app import _files
from app._files import explained, immutable_uri, safe_name, save_document, write_file
from app.domain.errors import StorageFailed
from app.store._keys import Keys

only_there = pytest.mark.skipif(os.name != "nt", reason="needs Windows")


def refusal(winerror):
    error = PermissionError(errno.EACCES, "Accesso negato")
    error.winerror = winerror
    return error


@pytest.fixture
def hold(monkeypatch):
    """Opens a file as a viewer or a virus scanner would."""
    held, replace = {}, Path.replace

    def refusing(source, target):
        if target in held and not held[target].closed:
            raise refusal(5)
        return replace(source, target)

    if os.name != "nt":
        monkeypatch.setattr(_files, "_ON_WINDOWS", True)
        monkeypatch.setattr(Path, "replace", refusing)
    yield lambda path: held.setdefault(path, path.open("rb"))
    for file in held.values():
        file.close()


def test_a_write_outlasts_a_virus_scanner(hold, tmp_path):
    path = tmp_path / "drafts.json"
    write_file(path, b"prima")
    scanner = threading.Timer(0.05, hold(path).close)
    scanner.start()
    write_file(path, b"dopo\n\x1a")
    scanner.join()
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"dopo\n\x1a"]


def test_a_document_that_a_viewer_keeps_open_is_saved_beside_it(hold, tmp_path, monkeypatch):
    monkeypatch.setattr(_files, "_SECONDS_FOR_READERS", 0.03)
    path = save_document(tmp_path / "diario.pdf", b"primo")
    hold(path)
    assert save_document(path, b"secondo").name == "diario (2).pdf"
    assert sorted(file.read_bytes() for file in tmp_path.iterdir()) == [b"primo", b"secondo"]


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (refusal(32), "aperto in un altro programma"),
        (refusal(21), "l'unità non è pronta"),
        (refusal(5), "mancano i permessi"),
        (PermissionError(errno.EACCES, "Permission denied", str(Path.cwd())), "è una cartella"),
        (PermissionError(errno.EACCES, "Permission denied", __file__), "mancano i permessi"),
    ],
)
def test_its_one_refusal_is_told_apart_by_cause(error, said, monkeypatch):
    monkeypatch.setattr(_files, "_ON_WINDOWS", True)
    with pytest.raises(StorageFailed, match=said), explained(Path("E:\\copia.zip")):
        raise error


def test_no_name_is_that_of_a_device():
    names = ["COM¹.txt", "conin$", "LPT1 .pdf", "Aux"]
    assert [safe_name(name) for name in names] == [f"_{name}" for name in names]
    assert safe_name("COM10.txt") == "COM10.txt"


def test_a_database_on_a_network_share_has_a_uri_that_sqlite_accepts(tmp_path):
    assert not immutable_uri(Path("//nas/pca/campale.db")).startswith("file://")
    path = tmp_path / "100% città #1.db"
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 7")
    with closing(sqlite3.connect(immutable_uri(path), uri=True)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (7,)


@only_there
def test_each_secret_has_a_credential_that_stays_on_this_pc(tmp_path):
    from keyring.backends.Windows import WinVaultKeyring, win32cred

    before, keys, name = (
        keyring.get_keyring(),
        Keys(tmp_path, use_keyring=True),
        os.urandom(8).hex(),
    )
    keyring.set_keyring(WinVaultKeyring())
    try:
        keys.keep_secret(name, "vecchio")
        keys.keep_secret(name, "nuovo")
        found = win32cred.CredRead(f"campale/{name}", win32cred.CRED_TYPE_GENERIC)
        assert found["Persist"] == win32cred.CRED_PERSIST_LOCAL_MACHINE
        assert keyring.get_password(f"{name}@campale/{name}", name) is None
        assert keys.secret(name) == "nuovo" and not any(tmp_path.iterdir())
        # Windows keeps 2560 bytes at most, and a longer secret goes to a file.
        keys.keep_secret(name, "a" * 3000)
        assert keys.secret(name) == "a" * 3000
    finally:
        keys.forget_secret(name)
        keyring.set_keyring(before)
