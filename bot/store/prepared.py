"""Statements on an alert's path. SQLAlchemy spends longer on each than SQLite itself does."""

from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.dialects import sqlite

from bot.store.schema import is_postgres

# A tuple whose columns are also attributes.
Row = Any


class Prepared:
    """For SQLite it is compiled once and given straight to the driver.

    So values must be of the driver's own types, and booleans come back as 0 and 1.
    """

    def __init__(self, build: Any) -> None:
        """`build` is a statement, or a function that makes one for a dialect's name."""
        self._statement: Callable[[str], Any] = cache(build) if callable(build) else lambda _: build
        self._sqlite = cache(self._compile_for_sqlite)

    def rows(self, connection: Connection, **values: Any) -> Sequence[Row]:
        if is_postgres(connection):
            return connection.execute(self._statement("postgresql"), values).all()
        sql, constants = self._sqlite()
        cursor = connection.connection.cursor()
        cursor.execute(sql, constants | values)
        row_type = _row_type(*(column[0] for column in cursor.description))
        return list(map(row_type._make, cursor.fetchall()))

    def write(self, connection: Connection, rows: Iterable[Mapping[str, Any]]) -> None:
        """Run it once for each row of values."""
        if is_postgres(connection):
            for row in rows:
                connection.execute(self._statement("postgresql"), row)
        else:
            sql, constants = self._sqlite()
            connection.connection.cursor().executemany(sql, [{**constants, **row} for row in rows])

    def _compile_for_sqlite(self) -> tuple[str, dict[str, Any]]:
        compiled = self._statement("sqlite").compile(dialect=sqlite.dialect(paramstyle="named"))
        binds = compiled.bind_names.items()
        return str(compiled), {name: bind.value for bind, name in binds if not bind.required}


@cache
def _row_type(*names: str) -> Any:
    return namedtuple("Row", names, rename=True)
