"""Prepared statements store and read exactly what SQLAlchemy would."""

from datetime import date

import pytest
import sqlalchemy as sa

from app.store._prepared import Change, Query
from app.store._sqlite import transaction_on

things = sa.Table(
    "things",
    sa.MetaData(),
    sa.Column("n", sa.Integer, primary_key=True),
    sa.Column("day", sa.Date),
    sa.Column("flag", sa.Boolean),
    sa.Column("value", sa.JSON),
    sa.Column("raw", sa.LargeBinary),
)
ROWS = [
    {"n": n, "day": day, "flag": bool(n % 2), "value": value, "raw": b"\0\xff" * n}
    for n, value in enumerate([True, 7, "7", "perché", None, ["a", 1]])
    for day in [date(2026, 3, n) if n else None]
]


@pytest.fixture
def connection(tmp_path):
    with transaction_on(tmp_path / "things.db") as connection:
        things.create(connection)
        yield connection


def test_a_change_stores_the_same_values_as_sqlalchemy(connection):
    connection.execute(things.insert(), ROWS)
    expected = connection.exec_driver_sql("SELECT * FROM things").all()
    connection.execute(things.delete())
    Change(things.insert()).run(connection, ROWS)
    assert connection.exec_driver_sql("SELECT * FROM things").all() == expected


def test_a_query_reads_the_same_values_as_sqlalchemy_for_lists_of_any_length(connection):
    connection.execute(things.insert(), ROWS)
    statement = sa.select(things).where(things.c.n.in_(sa.bindparam("wanted", expanding=True)))
    query = Query(statement.limit(10))
    for wanted in ([1], [4], [], [0, 5], list(range(500))):
        expected = [tuple(row) for row in connection.execute(statement, {"wanted": wanted})]
        assert repr(list(query.rows(connection, wanted=wanted))) == repr(expected)
