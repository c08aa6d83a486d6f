"""Statements on an alert's path. SQLAlchemy spends longer on each than SQLite itself does."""

from collections import namedtuple
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import itemgetter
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
        cursor = connection.connection.cursor()
        sql, arrange = self._sqlite(*values)
        cursor.execute(sql, arrange(values.values()))
        row_type = _row_type(*(column[0] for column in cursor.description))
        return list(map(row_type._make, cursor.fetchall()))

    def write(self, connection: Connection, **values: Any) -> None:
        self.write_many(connection, list(values), [values.values()])

    def write_many(
        self, connection: Connection, names: Sequence[str], rows: Iterable[Iterable[Any]]
    ) -> None:
        """Run it once for each row, which has a value for each of the names."""
        if is_postgres(connection):
            for row in rows:
                connection.execute(
                    self._statement("postgresql"), dict(zip(names, row, strict=True))
                )
        else:
            sql, arrange = self._sqlite(*names)
            connection.connection.cursor().executemany(sql, list(map(arrange, rows)))

    def _compile_for_sqlite(self, *names: str) -> tuple[str, Callable[[Iterable[Any]], Any]]:
        """The SQL, and a function that puts a row's values in the order of its placeholders."""
        compiled = self._statement("sqlite").compile(dialect=sqlite.dialect())
        binds = compiled.bind_names.items()
        constants = {name: bind.value for bind, name in binds if not bind.required}
        order = [[*names, *constants].index(name) for name in compiled.positiontup]
        pick = itemgetter(*order) if len(order) > 1 else lambda row: [row[order[0]]]
        return str(compiled), lambda row: pick((*row, *constants.values()))


@cache
def _row_type(*names: str) -> Any:
    return namedtuple("Row", names, rename=True)
