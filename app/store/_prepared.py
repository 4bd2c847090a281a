"""Statements that run at every key press, compiled once and handed straight to the driver.

SQLAlchemy spends several times longer on a small query than SQLite does.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection
from sqlalchemy.dialects import sqlite
from sqlalchemy.sql.compiler import ExpandedState, SQLCompiler

from app.store._sqlite import driver

_DIALECT = sqlite.dialect(paramstyle="named")
_LENGTHS_KEPT = 16
_Convert = Callable[[Any], Any]


class _Prepared:
    def __init__(self, statement: sa.Select[*tuple[Any, ...]] | sa.Insert | sa.Update) -> None:
        self._statement = statement

    @cached_property
    def _compiled(self) -> SQLCompiler:
        return self._statement.compile(dialect=_DIALECT)

    @cached_property
    def _constants(self) -> dict[str, Any]:
        binds = self._compiled.bind_names.items()
        return {name: bind.value for bind, name in binds if not bind.required}


class Query(_Prepared):
    """A SELECT. Its rows are plain tuples, and its parameters must be types that SQLite has."""

    def __init__(self, statement: sa.Select[*tuple[Any, ...]]) -> None:
        super().__init__(statement)
        self._columns = statement.selected_columns
        self._expanded = lru_cache(_LENGTHS_KEPT)(self._expand)

    def rows(self, connection: Connection, **given: Any) -> Iterator[Any]:
        expanded = self._expanded(*[len(given[name]) for name in self._lists])
        values = self._constants | given
        for name, places in expanded.parameter_expansion.items():
            values.update(zip(places, given[name], strict=True))
        cursor = driver(connection).execute(expanded.statement, values)
        return map(self._converted, cursor) if self._converters else cursor

    def scalar(self, connection: Connection, **given: Any) -> Any:
        """The first value of the only row, or None."""
        rows = list(self.rows(connection, **given))
        return rows[0][0] if rows else None

    def _expand(self, *lengths: int) -> ExpandedState:
        """The SQL has a place for each item of a list, so it depends on the lists' lengths."""
        lists = {name: [None] * length for name, length in zip(self._lists, lengths, strict=True)}
        return self._compiled.construct_expanded_state(self._compiled.params | lists)

    def _converted(self, row: tuple[Any, ...]) -> tuple[Any, ...]:
        values = list(row)
        for place, convert in self._converters:
            values[place] = convert(values[place])
        return tuple(values)

    @cached_property
    def _lists(self) -> list[str]:
        binds = self._compiled.bind_names.items()
        return [name for bind, name in binds if bind.expanding]

    @cached_property
    def _converters(self) -> list[tuple[int, _Convert]]:
        types = (column.type.dialect_impl(_DIALECT) for column in self._columns)
        found = (each.result_processor(_DIALECT, None) for each in types)
        return [(place, convert) for place, convert in enumerate(found) if convert]


class Change(_Prepared):
    """An INSERT, which takes every column, or an UPDATE."""

    def run(self, connection: Connection, rows: Iterable[Mapping[str, Any]]) -> None:
        driver(connection).executemany(self._compiled.string, map(self._converted, rows))

    def _converted(self, row: Mapping[str, Any]) -> dict[str, Any]:
        values = {**self._constants, **row}
        for name, convert in self._converters:
            values[name] = convert(values[name])
        return values

    @cached_property
    def _converters(self) -> list[tuple[str, _Convert]]:
        return [
            (name, convert)
            for bind, name in self._compiled.bind_names.items()
            if (convert := bind.type.dialect_impl(_DIALECT).bind_processor(_DIALECT))
        ]
