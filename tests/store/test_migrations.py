"""The schema, and moving from one version of it to the next."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.domain.errors import Refused
from app.post import Post
from app.store import _database, _upgrade
from app.store._schema import REVISION, metadata
from tests.post.seats import edit, query, write

NEXT = """
from alembic import op

revision, down_revision = "9000", "{current}"


def upgrade():
    op.execute("CREATE TABLE squads (name TEXT)")
    op.execute("DROP INDEX ix_events_clock")
    op.execute("DELETE FROM entries")
    {ending}
"""


@pytest.fixture
def next_version(tmp_path, monkeypatch):
    def install(ending):
        scripts = shutil.copytree(_upgrade.MIGRATIONS, tmp_path / "migrations")
        (scripts / "versions" / "9000.py").write_text(
            NEXT.format(current=REVISION, ending=ending), "utf-8"
        )
        monkeypatch.setattr(_upgrade, "MIGRATIONS", scripts)
        for module in (_upgrade, _database):
            monkeypatch.setattr(module, "REVISION", "9000")

    return install


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        names = connection.execute("SELECT type, name FROM sqlite_master").fetchall()
        return {
            name: kind == "table" and connection.execute(f"SELECT * FROM {name}").fetchall()
            for kind, name in names
        }


def test_the_migrated_schema_equals_the_models(post):
    def declared(name, kind, parents):
        return not (name or "").startswith("entry_search")

    assert ScriptDirectory(str(_upgrade.MIGRATIONS)).get_heads() == [REVISION]
    with post._store.database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": declared})
        assert compare_metadata(context, metadata) == []
    for table in metadata.tables.values():
        keys = query(post, f"SELECT name FROM pragma_table_info('{table}') WHERE pk ORDER BY pk")
        assert keys == [(column.name,) for column in table.primary_key]


def test_a_commit_is_flushed_and_deleted_content_is_overwritten(post):
    with post._store.database.writing() as connection:
        names = ("journal_mode", "synchronous", "secure_delete")
        found = [connection.exec_driver_sql(f"PRAGMA {name}").scalar() for name in names]
    assert found == ["wal", 2, 1]


def test_a_migration_is_preceded_by_a_backup_and_rebuilds_the_views(busy, next_version):
    lines, before = busy.diario.lines(), dump(busy.folder.database)
    busy.close()
    next_version("pass")
    assert busy.diario.lines() == lines and busy.care.verify().ok
    assert "squads" in dump(busy.folder.database)
    assert dump(busy.folder.set_aside / f"schema-{REVISION}.db") == before


def test_a_migration_that_fails_halfway_changes_nothing(busy, next_version):
    before = dump(busy.folder.database)
    busy.close()
    next_version("raise ZeroDivisionError")
    with pytest.raises(ZeroDivisionError):
        busy.status()
    assert dump(busy.folder.database) == before


def test_a_backup_from_an_older_version_is_restored(busy, next_version, tmp_path, clock):
    lines = busy.diario.lines()
    busy.care.back_up(tmp_path / "copia.zip")
    next_version("pass")
    with Post(tmp_path / "new", clock=clock) as new:
        new.care.restore(tmp_path / "copia.zip")
        assert new.diario.lines() == lines


def test_a_database_from_a_newer_version_is_refused_untouched(busy, tmp_path):
    def files():
        return {path: path.read_bytes() for path in busy.folder.root.rglob("*") if path.is_file()}

    busy.care.back_up(tmp_path / "copia.zip")
    busy.claim_window()
    edit(busy, "UPDATE alembic_version SET version_num = '9000'")
    before = files()
    for attempt in (
        busy.status,
        busy.care.verify,
        busy.care.recover,
        lambda: write(busy, "No"),
        lambda: busy.care.restore(tmp_path / "copia.zip"),
    ):
        with pytest.raises(Refused, match="versione più recente"):
            attempt()
    busy.close()
    assert files() == before
