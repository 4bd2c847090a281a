"""What a released server stored goes on serving in this version."""

import json
import zipfile

import pytest

from app.server import _backups
from app.sync._protocol.messages import Denial
from app.sync.trouble import LinkFailed
from tests.formats.keeping import opened, reading
from tests.formats.keeping_server import URL, administered, join, served, sync
from tests.formats.test_released import VERSIONS
from tests.post.seats import write
from tests.server.conftest import cluster, databases  # noqa: F401

pytestmark = pytest.mark.parametrize("kept", VERSIONS, ids=lambda each: each.name)


def check(kept, database, folder):
    its = json.loads((kept / "server.json").read_text("utf-8"))
    expected = json.loads((kept / "expected.json").read_text("utf-8"))
    del expected["events"]
    with served(database) as server, opened(folder) as post:
        assert administered(server) == its["administered"]
        assert server.invite(URL, its["post"]).pin.hex() == its["pin"]
        join(server, post, its["post"])
        with pytest.raises(LinkFailed) as refusal:
            sync(server, post, its["revoked"])
        assert refusal.value.trouble is Denial.REVOKED
        sync(server, post, its["token"])
        assert set(its["events"].split()) <= {each.id[:12] for each in post.events()}
        found = reading(post)
        assert {key: found[key] for key in expected} == expected
        write(post, "Si continua")
        assert sync(server, post).sent
        assert post.care.verify().ok


def test_its_folder_opens(kept, tmp_path):
    with zipfile.ZipFile(kept / "server-folder.zip") as archive:
        archive.extractall(tmp_path / "server")
    check(kept, tmp_path / "server" / "server.db", tmp_path / "data")


def test_its_backup_is_restored(kept, databases, tmp_path):  # noqa: F811
    _backups.restore(database := databases.create(), kept / "server-backup.zip")
    check(kept, database, tmp_path / "data")
