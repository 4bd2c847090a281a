import os
import sqlite3
from contextlib import ExitStack, closing
from itertools import count

import pytest
import sqlalchemy as sa

from app.post import Post
from app.server import Server
from app.sync._links import SERVER
from app.sync._protocol import client
from tests.post.seats import CODEM
from tests.server.authors import Author
from tests.server.running import name_in, postgresql, postgresql_programs
from tests.sync.wires import Direct

URL = "https://127.0.0.1:8443"


@pytest.fixture(scope="session")
def cluster():
    if "CI" not in os.environ and not postgresql_programs():
        pytest.skip("PostgreSQL is not installed")
    with postgresql() as started:
        yield started


class Databases:
    """Makes empty databases of one kind, and copies as its own backup tool would."""

    def __init__(self, folder, cluster):
        self.cluster, self._folder, self.made = cluster, folder, []

    def create(self, copy_of=None):
        if self.cluster:
            self.made.append(self.cluster.create(copy_of or "template1"))
            return self.made[-1]
        path = self._folder / f"server-{len(self.made)}.db"
        if copy_of:
            with closing(sqlite3.connect(sa.make_url(copy_of).database)) as source:
                source.execute("VACUUM INTO ?", [str(path)])
        self.made.append(f"sqlite:///{path}")
        return self.made[-1]


@pytest.fixture(params=["sqlite", "postgresql"])
def databases(request, tmp_path):
    cluster = request.getfixturevalue("cluster") if request.param == "postgresql" else None
    made = Databases(tmp_path, cluster)
    yield made
    for url in made.made if cluster else ():
        cluster.execute(f"DROP DATABASE {name_in(url)} WITH (FORCE)")


class Site:
    """A server, and the real laptops and the real client around it, with no network between."""

    def __init__(self, database, folder, clock, stack):
        self._folder, self._clock, self._stack, self._numbers = folder, clock, stack, count(1)
        self.open(database)

    def open(self, database):
        self.database = database
        self.server = self._stack.enter_context(Server(database, clock=self._clock))

    def respond(self, token, route, body):
        return self.server.respond(token, route, body)

    def invite(self, post, *codems, **options):
        return self.server.invite(URL, post, codems, **options)

    def author(self, post, *codems):
        made = Author(self)
        made.post = made.join(self.invite(post, *codems), may_merge=True).post
        return made

    def laptop(self, name=None, codem=CODEM):
        folder = self._folder / f"laptop-{next(self._numbers)}"
        post = self._stack.enter_context(Post(folder, clock=self._clock, use_keyring=False))
        if name:
            post.set_up(name, "CR Verdi")
            post.emergencies.open("Sisma", codem)
        return post

    def joined(self, name, codem=CODEM):
        post = self.laptop(name, codem)
        self.join(post, self.invite(name, codem))
        return post

    def join(self, post, invitation):
        return client.join(post, invitation, self.wire(""))

    def wire(self, token):
        return Direct(lambda route, body: self.respond(token, route, body))

    def sync(self, *posts):
        """Returns the last one's outcome."""
        wires = [(post, self.wire(client.server_token(post))) for post in posts]
        return [client.Session(post, SERVER, wire).run() for post, wire in wires][-1]

    def sql(self, statement):
        with self.server._database.writing() as connection:
            result = connection.exec_driver_sql(statement)
            return result.all() if result.returns_rows else None

    def contents(self):
        """Every row, to show that a refusal has stored nothing."""
        with self.server._database.reading() as connection:
            return {
                table: sorted(map(repr, connection.exec_driver_sql(f"SELECT * FROM {table}")))
                for table in sa.inspect(connection).get_table_names()
            }


@pytest.fixture
def site(databases, tmp_path, clock):
    with ExitStack() as stack:
        yield Site(databases.create(), tmp_path, clock, stack)
