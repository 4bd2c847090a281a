"""What a released version stored opens whole in this one. The folders beside this never change."""

import json
import zipfile
from pathlib import Path

import pytest

from app.domain.catalogue import read_record
from app.domain.log import Header
from app.reports import jobs
from app.sync import bundles
from tests.formats.keeping import PASSPHRASE, opened, reading
from tests.post.seats import last_text, write

VERSIONS = sorted(each.parent for each in Path(__file__).parent.glob("*/expected.json"))


def unpack(kept, folder):
    with zipfile.ZipFile(kept / "folder.zip") as archive:
        archive.extractall(folder)
    return opened(folder)


def restore(kept, folder):
    post = opened(folder)
    post.care.restore(kept / "backup.zip")
    return post


def read_stick(kept, folder):
    post = opened(folder)
    bundles.read(post, kept / "stick.campale", passphrase=PASSPHRASE, trust=True)
    return post


def test_there_is_a_version_to_hold_to():
    assert VERSIONS


@pytest.mark.parametrize("way", [unpack, restore, read_stick])
@pytest.mark.parametrize("kept", VERSIONS, ids=lambda each: each.name)
def test_it_opens_whole_and_work_goes_on(kept, way, tmp_path):
    expected = json.loads((kept / "expected.json").read_text("utf-8"))
    ids = set(expected.pop("events").split())
    with way(kept, tmp_path / "data") as post:
        events = list(post.events())
        assert ids <= {each.id[:12] for each in events}
        whole = [(Header.decode(e.header).type, e.body) for e in events if e.is_whole()]
        assert [type for type, body in whole if read_record(type, body) is None] == []
        assert len(whole) < len(events), "what was erased stays so"
        found = reading(post)
        assert {key: found[key] for key in expected} == expected
        checked = jobs.check(post, kept / "sheet.pdf")
        assert checked.ok and [each.known_device for each in checked.seals] == [True]
        write(post, "Si continua")
        assert last_text(post) == "Si continua"
        assert post.care.verify().ok
