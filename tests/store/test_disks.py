"""A full disk and a read-only folder, on a real file system."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest

from app.domain.errors import StorageFailed
from app.domain.posts import Signer
from app.post import Post, Settings
from app.store._frozen import frozen
from tests.post.seats import hand_over, set_up, texts, texts_on, write
from tests.store.children import child, run


def mount(*arguments):
    return subprocess.run(["mount", *map(str, arguments)], capture_output=True).returncode == 0


@pytest.fixture
def disk(tmp_path):
    """Two megabytes of a file system of its own."""
    point = tmp_path / "disk"
    point.mkdir()
    if sys.platform != "linux" or not mount("-t", "tmpfs", "-o", "size=2m", "tmpfs", point):
        # Root in an unprivileged container cannot mount either. The tests that limit the size
        # of files and drop permissions cover the same ground there, and never skip on Linux.
        pytest.skip("mounting a small file system is not permitted")
    yield point
    subprocess.run(["umount", "--lazy", point], check=True)


def fill(disk):
    with suppress(OSError), (disk / "filler").open("wb", buffering=0) as file:
        while file.write(bytes(4096)):
            pass


def test_on_a_full_disk_each_write_says_so_and_nothing_is_lost(disk, clock):
    with set_up(disk / "data", clock) as post:
        write(post, "Prima")
        post.save_drafts({"entry": "Bozza"})
        fill(disk)
        for attempt in (
            lambda: write(post, "Durante"),
            lambda: hand_over(post),
            lambda: post.diario.attach_bytes("foto", b"x"),
            lambda: post.save_drafts({"entry": "Bozza più lunga"}),
            lambda: post.operators.set_pin(Signer("CS Bianchi"), "1234"),
            lambda: post.care.back_up(disk / "copia.zip"),
            lambda: post.care.recover(),
        ):
            with pytest.raises(StorageFailed, match="disco è pieno"):
                attempt()
        assert (texts(post), post.drafts()) == (["Prima"], {"entry": "Bozza"})
        assert not list(disk.rglob("*.part*"))
        (disk / "filler").unlink()
        write(post, "Dopo")
        assert texts(post) == ["Prima", "Dopo"] and post.care.verify().ok


def test_a_disk_that_is_full_at_start_can_be_read_and_backed_up_elsewhere(disk, clock, tmp_path):
    (tmp_path / "stick").mkdir()
    with set_up(disk / "data", clock) as post:
        write(post, "Prima")
        post.save_settings(Settings(second_backup_folder=str(tmp_path / "stick")))
    fill(disk)
    with Post(disk / "data", clock=clock) as post:
        assert texts(post) == ["Prima"] and post.care.verify().ok
        with pytest.raises(StorageFailed, match="disco è pieno"):
            write(post, "Durante")
        [problem] = post.care.back_up_automatically()
        assert "disco è pieno" in problem
        assert [each.path.parent.name for each in post.care.automatic_backups()] == ["stick"]
        (disk / "filler").unlink()
        write(post, "Dopo")
        assert texts(post) == ["Prima", "Dopo"]


def test_writing_until_the_disk_fills_keeps_exactly_what_was_confirmed(disk, clock):
    confirmed = []
    with set_up(disk / "data", clock) as post, pytest.raises(StorageFailed, match="è pieno"):
        for count in range(1000):
            confirmed.append(write(post, f"{count} " + "parola " * 500))
    with Post(disk / "data", clock=clock) as post:
        assert [line.id for line in post.diario.lines()] == confirmed != []
        assert post.care.verify().ok


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_when_files_cannot_grow_exactly_what_was_confirmed_is_kept(post):
    script = """
import resource
from app.domain.errors import StorageFailed
resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))
try:
    for count in range(1000):
        print(post.diario.record(NewEntry(f"{count} " + "parola " * 500)))
except StorageFailed as failure:
    print(failure)
"""
    post.close()
    *confirmed, message = run(script, post.folder.root)
    assert "disco" in message
    assert [line.id for line in post.diario.lines()] == confirmed != []
    assert post.care.verify().ok


@pytest.mark.parametrize("left", ["closed", "killed", "killed, copied without its index"])
def test_a_read_only_disk_is_read_printed_and_verified(disk, post, clock, tmp_path, left):
    write(post, "Prima")
    sealed = hand_over(post)
    post.close()
    script = "print(post.diario.record(NewEntry('Ultima'))); input()"
    with child(script, post.folder.root) as process:
        assert process.stdout.readline()
    if left == "closed":
        post.status(), post.close()
    skipped = shutil.ignore_patterns("*-shm") if "index" in left else None
    folder = shutil.copytree(post.folder.root, disk / "dati #1?", ignore=skipped)
    assert mount("-o", "remount,ro", disk)
    with Post(folder, clock=clock) as reader:
        assert texts(reader) == ["Prima", "Ultima"]
        assert texts_on(reader, sealed) == ["Prima"] and reader.care.verify().ok
        reader.care.back_up(tmp_path / "copia.zip")
        for attempt in (lambda: write(reader, "No"), reader.claim_window, reader.care.recover):
            with pytest.raises(StorageFailed, match="sola lettura"):
                attempt()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_folder_without_permission_to_write_is_read_and_says_why_it_is_not_written(post):
    script = """
import os, shutil, tempfile
from app.domain.errors import StorageFailed
# Loads all that will be needed: the other user may not be able to read Python's own files.
post.care.verify(), post.diario.record(NewEntry("Prima")), post.close()
with tempfile.TemporaryDirectory() as top:
    folder = Path(shutil.copytree(post.folder.root, Path(top, "data")))
    for path in (Path(top), folder, *folder.rglob("*")):
        path.chmod(0o555)
    user = os.geteuid()
    os.seteuid(user or 65534)
    with Post(folder) as reader:
        print(reader.diario.lines()[0].entry.text, reader.care.verify().ok)
        try:
            reader.diario.record(NewEntry("No"))
        except StorageFailed as failure:
            print(failure)
    os.seteuid(user)
"""
    post.close()
    read, refused = run(script, post.folder.root)
    assert read == "Prima True" and "sola lettura o mancano i permessi" in refused


def test_a_read_without_locks_is_void_if_someone_wrote_meanwhile(post):
    post.close()
    with pytest.raises(StorageFailed, match="Riprova"), frozen(post.folder.database):
        write(post, "Intanto")


def test_a_data_folder_that_is_a_file_is_named(tmp_path):
    (tmp_path / "data").touch()
    with Post(tmp_path / "data") as post, pytest.raises(StorageFailed, match="c'è un file"):
        post.set_up("PCA Amatrice", "CS Bianchi")
