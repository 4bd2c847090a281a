"""Remembers what was worked out from some views, for as long as they do not grow.

Every handover adds facts and a seal, and every entry needs them: without this, writing would
slow down as an emergency goes on.
"""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection, Table

from app.store._sqlite import driver

_P = ParamSpec("_P")
_T = TypeVar("_T")
_Query = Callable[Concatenate[Connection, _P], _T]
_KEPT = 512


def remembered(*views: Table) -> Callable[[_Query[_P, _T]], _Query[_P, _T]]:
    """For a query that reads only these views, takes hashable arguments and returns a constant.

    Views only gain rows, so the last row tells their state. It is told by its event as well as
    its number, which a transaction that is rolled back gives up to another.
    """
    last = "(SELECT rowid || event FROM {0} ORDER BY rowid DESC LIMIT 1)"
    ask = "SELECT " + ", ".join(last.format(view.name) for view in views)

    def decorate(query: _Query[_P, _T]) -> _Query[_P, _T]:
        @wraps(query)
        def answer(connection: Connection, /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
            state = driver(connection).execute(ask).fetchall()
            # Kept on the connection: one thread has it at a time, and it ends with its file.
            known: dict[Hashable, tuple[object, _T]] = connection.info.setdefault(query, {})
            key = (args, tuple(kwargs.items()))
            if key not in known or known[key][0] != state:
                if len(known) >= _KEPT:
                    known.clear()
                known[key] = (state, query(connection, *args, **kwargs))
            return known[key][1]

        return answer

    return decorate
