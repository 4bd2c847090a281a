"""Opening a database, and living with its failures."""

import subprocess
import sys
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.domain.errors import Refused, StorageFailed
from app.server import Server, _database, _schema
from app.sync._protocol.invitations import read_invitation
from app.sync._protocol.messages import Denial
from tests.server.authors import denial


def test_the_migrations_build_the_schema_that_the_code_uses(site):
    assert ScriptDirectory(_database._MIGRATIONS).get_current_head() == _schema.REVISION
    with site.server._database.reading() as connection:
        options = {"version_table": _schema.VERSION_TABLE}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, _schema.metadata) == []
        for name, table in _schema.metadata.tables.items():
            key = sa.inspect(connection).get_pk_constraint(name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_processes_that_start_at_once_share_one_schema_and_one_certificate(databases):
    start = (
        "import sys; from app.server import Server; "
        "print(Server(sys.argv[1]).invite('https://127.0.0.1', 'PCA A').text())"
    )
    command = [sys.executable, "-c", start, databases.create()]
    started = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in "ab"]
    first, second = [read_invitation(each.communicate(timeout=120)[0]) for each in started]
    assert first.pin == second.pin
    assert first.secret != second.secret


def test_a_newer_database_is_refused_untouched(site):
    site.sql("UPDATE server_version SET version_num = '9999'")
    before = site.contents()
    with pytest.raises(Refused, match="più recente"):
        Server(site.database)
    assert site.contents() == before


def test_a_file_that_is_not_a_servers_is_refused_untouched(post, tmp_path):
    post.close()
    text = tmp_path / "note.txt"
    text.write_text("Non è un database. " * 100, encoding="utf-8")
    for path, cause in ((post.folder.database, "non è di un server"), (text, "not a database")):
        before = path.read_bytes()
        with pytest.raises((Refused, StorageFailed), match=cause):
            Server(path)
        assert path.read_bytes() == before


@pytest.mark.parametrize("url", ["", "mysql://a:segreta@b/c", "sqlite://", "postgresql://h:x/d"])
def test_an_unusable_url_is_refused_and_not_quoted(url):
    with pytest.raises(Refused, match="Indica il database") as refusal:
        Server(url)
    assert "segreta" not in str(refusal.value)


def test_a_failure_half_way_stores_nothing_and_says_unavailable(site):
    author = site.author("PCA A")
    author.look()
    site.sql("ALTER TABLE details RENAME TO elsewhere")
    chain, before = author.chain().add("person.details", name="Rossi"), site.contents()
    assert denial(author.push, chain) is Denial.UNAVAILABLE
    assert site.contents() == before
    site.sql("ALTER TABLE elsewhere RENAME TO details")
    assert author.push(chain) == {}


def test_the_server_needs_no_qt_and_says_when_it_needs_psycopg(tmp_path):
    script = """if True:
        import signal, sys
        sys.modules.update(dict.fromkeys(["PySide6", "shiboken6", "qtawesome", "psycopg"]))
        from app.cli import main
        from app.server import Server
        with Server(f"sqlite:///{sys.argv[1]}/s.db") as server:
            server.run("127.0.0.1", 0, listening=lambda url: signal.raise_signal(signal.SIGINT))
        print("served")
        sys.exit(main(["--data", sys.argv[1], "server", "devices", "--database", "postgresql://"]))
    """
    command = [sys.executable, "-c", script, tmp_path]
    done = subprocess.run(command, capture_output=True, cwd=Path(__file__).parents[2], timeout=120)
    assert (done.returncode, done.stdout.strip()) == (1, b"served")
    assert b"serve psycopg" in done.stderr
