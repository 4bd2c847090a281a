"""Real server processes, and a real PostgreSQL, all on loopback."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

_ROOT = Path(__file__).parents[2]


class Running:
    """`campale server run` in a process of its own, listening by the time that this returns.

    Use it in a `with`. `stop` or `kill` and then `start` bring it back on the same port.
    """

    def __init__(self, folder, database=None, *options, port=0):
        self.folder, self.port, self._options = Path(folder), port, options
        self.database = database or f"sqlite:///{self.folder / 'server' / 'server.db'}"
        self._where = ["--database", database] if database else []
        self.folder.mkdir(parents=True, exist_ok=True)
        self._errors = self.folder / "stderr.log"
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.kill()

    def start(self):
        command = self._command("run", "--port", self.port, *self._options)
        with self._errors.open("ab") as errors:
            self.process = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=errors, cwd=_ROOT
            )
        with self.process.stdout as output:
            answer = json.loads(output.readline() or "{}")
        if "url" not in answer:
            self.kill()
            raise AssertionError(f"the server did not start: {self.errors()}")
        self.url = answer["url"]
        self.port = int(self.url.rpartition(":")[2])

    def stop(self):
        """Returns its exit status."""
        self.process.terminate()
        return self.process.wait(30)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def admin(self, *words):
        """The JSON answer of `campale server WORDS`, run beside it."""
        done = subprocess.run(self._command(*words), capture_output=True, cwd=_ROOT, timeout=120)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def invite(self, post, *codems, url=None):
        """An `Invitation`. `url` is where the laptop will look for the server, as at a proxy."""
        from app.server import Server

        with Server(self.database) as server:
            return server.invite(url or self.url, post, codems)

    def errors(self):
        return self._errors.read_text(encoding="utf-8")

    def _command(self, *words):
        campale = [sys.executable, "-m", "app", "--data", self.folder, "--json", "server"]
        return list(map(str, [*campale, *words, *self._where]))


class Cluster:
    def __init__(self, folder):
        self._folder, self._made = folder, 0

    def create(self, template="template1"):
        """The URL of a new database: empty, or a copy of the one at another URL."""
        self._made += 1
        self.execute(f"CREATE DATABASE d{self._made} TEMPLATE {name_in(template)}")
        return self._url(f"d{self._made}")

    def execute(self, sql):
        import psycopg

        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(sql)

    def _url(self, name):
        return f"postgresql://postgres@/{name}?host={self._folder}"


def name_in(url):
    return url.partition("?")[0].rpartition("/")[2]


def postgresql_programs():
    """Their folder, which Debian keeps off the PATH. None where there is none, or no sockets."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return Path(found).resolve().parent if found and os.name == "posix" else None


@contextmanager
def postgresql():
    """A cluster that lasts as long as the block, and listens only on a socket in its folder."""
    programs = postgresql_programs()
    assert programs, "PostgreSQL is not installed"
    # It refuses to run as root, so its folder cannot lie under the tests' own.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="campale-pg-") as folder:

        def run(program, *words):
            command = [programs / program, "-D", f"{folder}/data", *words]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(folder, user)
        run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        run("pg_ctl", "start", "-l", f"{folder}/log", "-o", f"-h '' -k {folder}")
        try:
            yield Cluster(folder)
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
