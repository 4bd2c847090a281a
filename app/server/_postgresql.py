"""The server's database on PostgreSQL, shared by any number of processes."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import psycopg
import sqlalchemy as sa
from sqlalchemy import Connection

from app.server._database import Database, Row, translated

_CONNECTIONS = 10
_CHANNEL = "campale"
_LOCK_SPACE = int.from_bytes(b"CMPL")
_DEFAULTS = {
    "application_name": "campale",
    "client_encoding": "utf8",
    "connect_timeout": "10",
    # A connection that only listens would otherwise never notice that the other end has gone.
    "keepalives_idle": "20",
    "keepalives_interval": "5",
    "keepalives_count": "3",
}
# A machine that dies in a transaction must not keep its post locked.
_TIMEOUTS = "SET lock_timeout = '30s'; SET idle_in_transaction_session_timeout = '60s'"
_LOCK_ALL = sa.text(f"SELECT pg_advisory_xact_lock({_LOCK_SPACE}, 0)")
_LOCK_POST = sa.text(
    f"SELECT pg_advisory_xact_lock_shared({_LOCK_SPACE}, 0), "
    f"pg_advisory_xact_lock({_LOCK_SPACE}, CAST(:post AS integer))"
)
_NOTIFY = sa.text(f"SELECT pg_notify('{_CHANNEL}', :payload)")


class Postgresql(Database):
    def __init__(self, url: sa.URL) -> None:
        self.engine = sa.create_engine(
            url.set(drivername="postgresql+psycopg", query={**_DEFAULTS, **url.query}),
            # A writer must see what was committed while it waited for its lock.
            isolation_level="READ COMMITTED",
            pool_size=_CONNECTIONS,
            max_overflow=0,
            pool_pre_ping=True,
            hide_parameters=True,
        )
        sa.event.listen(self.engine, "connect", _set_timeouts)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with translated(psycopg.Error), self.engine.connect() as connection:
            yield connection.execution_options(isolation_level="REPEATABLE READ")

    @contextmanager
    def writing(self, post: int | None = None) -> Iterator[Connection]:
        with translated(psycopg.Error), self.engine.begin() as connection:
            connection.execute(_LOCK_ALL if post is None else _LOCK_POST, {"post": post})
            yield connection

    def announce(self, connection: Connection, payload: str) -> None:
        connection.execute(_NOTIFY, {"payload": payload})

    def listen(self, heard: Callable[[str], None], stop: threading.Event) -> None:
        arguments, settings = self.engine.dialect.create_connect_args(self.engine.url)
        with (
            translated(psycopg.Error),
            psycopg.connect(*arguments, **settings, autocommit=True) as driver,
        ):
            driver.execute(f"LISTEN {_CHANNEL}")
            heard("")
            while not stop.is_set():
                for notice in driver.notifies(timeout=0.2):
                    heard(notice.payload)

    def load(self, connection: Connection, table: sa.Table, rows: Sequence[Row]) -> None:
        driver = connection.connection.driver_connection
        assert isinstance(driver, psycopg.Connection)
        statement = f"COPY {table.name} ({', '.join(table.c.keys())}) FROM STDIN (FORMAT BINARY)"
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            copy.set_types([each.type.compile(connection.dialect).lower() for each in table.c])
            for row in rows:
                copy.write_row(row)

    def scrub(self, connection: Connection) -> None:
        """Old row versions and the WAL are for the administrator: see docs/server.md."""


def _set_timeouts(driver: psycopg.Connection[Any], record: object) -> None:
    driver.execute(_TIMEOUTS)
    driver.commit()
