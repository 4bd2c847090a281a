"""`server backup` and `server restore`, on both databases and from one to the other."""

import json
import os
import zipfile

import pytest

from app.server import Server
from app.sync._protocol import client
from tests.cli.conftest import Campale
from tests.post.seats import CODEM, set_up, texts, write
from tests.server.conftest import URL
from tests.server.running import Running


@pytest.fixture
def campale(tmp_path, clock, capsys):
    return Campale(tmp_path / "data", clock, capsys)


def rows(site):
    """The key is a row on PostgreSQL only, and notices are on SQLite only."""
    found = site.contents()
    return {name: found[name] for name in found.keys() - {"settings", "notices"}}


def test_laptops_go_on_with_a_server_restored_on_another_database(
    cluster, campale, post, tmp_path, clock
):
    file, database, content = tmp_path / "copia.zip", cluster.create(), os.urandom(600_000)
    with set_up(tmp_path / "reader", clock, "DOA Rieti") as reader:
        with Running(tmp_path / "old") as old:
            client.join(post, old.invite("PCA Amatrice", CODEM))
            client.join(reader, old.invite("DOA Rieti", CODEM))
            write(post, "Prima", attachments=(post.diario.attach_bytes("foto.jpg", content),))
            client.sync_with_server(post)
            assert campale("server", "backup", file, "--database", old.database)["identity"]
            live = campale.refusal("server", "restore", file, "--database", old.database)
            assert "c'è già un server" in live
            write(post, "Dopo")
            client.sync_with_server(post)
        assert campale("server", "restore", file, "--database", database)["posts"] == 2
        with Running(tmp_path / "new", database, port=old.port):
            client.sync_with_server(reader)
            assert texts(reader, all_posts=True) == ["Prima"]
            again = client.sync_with_server(post)
            assert (again.sent, again.files_sent) == (1, 0)
            client.sync_with_server(reader)
        assert sorted(texts(reader, all_posts=True)) == ["Dopo", "Prima"]


def test_every_row_and_the_key_come_back_and_new_posts_can_join(site, databases, campale, tmp_path):
    post, file = site.joined("PCA A"), tmp_path / "copia.zip"
    write(post, "Con foto", attachments=(post.diario.attach_bytes("foto.jpg", b"foto"),))
    site.sync(post)
    site.server.revoke(site.author("PCA B").device)
    pin, before = site.invite("PCA A").pin, rows(site)
    made = campale("server", "backup", file, "--database", site.database)
    assert (made["posts"], made["events"]) == (2, len(before["events"]))
    assert os.name == "nt" or file.stat().st_mode & 0o077 == 0

    campale("server", "restore", file)
    with Server(campale.folder / "server" / "server.db") as on_sqlite:
        assert on_sqlite.invite(URL, "PCA A").pin == pin
    campale("server", "restore", file, "--database", restored := databases.create())
    site.open(restored)
    assert rows(site) == before
    assert site.sync(post).sent == 0
    assert site.sync(site.joined("PCA C")).sent
    assert site.invite("PCA A").pin == pin
    now = site.contents()
    assert "c'è già un server" in campale.refusal("server", "restore", file, "--database", restored)
    assert site.contents() == now


def test_nothing_is_overwritten_and_nothing_damaged_is_restored(campale, tmp_path, clock):
    source, folder = tmp_path / "source" / "server.db", tmp_path / "backups"
    with Server(source) as server:
        server.invite(URL, "PCA A")
    backup = ("server", "backup", "--database", f"sqlite:///{source}")
    for precious in (source, source.with_name("identity.pem")):
        assert "scegli un altro nome" in campale.refusal(*backup, precious)
    campale.refusal(*backup, folder, "--keep", "2", status=2)
    folder.mkdir()
    campale.refusal(*backup, folder, "--keep", "0", status=2)
    campale(*backup, file := folder / "a mano.zip")
    campale(*backup, file)
    for _day in range(3):
        campale(*backup, folder, "--keep", "2")
        clock.advance(24 * 60)
    kept = ["a mano.zip", "server-20260313-070000Z.zip", "server-20260314-070000Z.zip"]
    assert sorted(each.name for each in folder.iterdir()) == kept

    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    newer = json.dumps({**json.loads(parts["manifest.json"]), "revision": "9999"})
    bad = tmp_path / "bad.zip"
    for cause, changes in (
        ("danneggiato", {"posts": parts["posts"].replace(b"PCA A", b"PCA B")}),
        ("danneggiato", {"invitations": b""}),
        ("danneggiato", {"identity.pem": None}),
        ("più recente", {"manifest.json": newer}),
    ):
        with zipfile.ZipFile(bad, "w") as archive:
            for name, content in (parts | changes).items():
                if content is not None:
                    archive.writestr(name, content)
        assert cause in campale.refusal("server", "restore", bad)
    bad.write_bytes(file.read_bytes()[:-40])
    assert "danneggiato" in campale.refusal("server", "restore", bad)
    assert "non è un backup del server" in campale.refusal("server", "restore", source)
    assert not (campale.folder / "server").exists()

    stranger = campale.folder / "server" / "identity.pem"
    stranger.parent.mkdir(parents=True)
    stranger.write_text("di un altro")
    assert "chiave di un altro server" in campale.refusal("server", "restore", file)
    assert stranger.read_text("utf-8") == "di un altro"
    stranger.unlink()
    assert campale("server", "restore", file)["posts"] == 1
