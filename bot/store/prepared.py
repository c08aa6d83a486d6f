"""Runs the statements that an alert waits for, bypassing SQLAlchemy on SQLite.

SQLAlchemy takes longer to process such a statement than SQLite takes to run it.
"""

from collections import namedtuple
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.dialects import sqlite

from bot.store.schema import is_postgres

# A row is a tuple whose columns can also be read as attributes.
Row = Any


class Prepared:
    """A statement that, on SQLite, is compiled once and then given straight to the driver.

    SQLAlchemy then converts nothing. So pass only the driver's own types, and expect booleans to
    come back as 0 and 1.
    """

    def __init__(self, build: Any) -> None:
        """`build` is a statement, or a function that makes one from a dialect's name."""
        self._statement: Callable[[str], Any]
        if callable(build):
            self._statement = cache(build)
        else:
            self._statement = lambda dialect: build
        self._sqlite = cache(self._compile_for_sqlite)

    def rows(self, connection: Connection, **values: Any) -> Sequence[Row]:
        """Run the statement with these parameters, and return all of its rows."""
        if is_postgres(connection):
            return connection.execute(self._statement("postgresql"), values).all()
        cursor = connection.connection.cursor()
        sql, arrange = self._sqlite(*values)
        cursor.execute(sql, arrange(values.values()))
        column_names = [column[0] for column in cursor.description]
        row_type = _row_type(*column_names)
        return list(map(row_type._make, cursor.fetchall()))

    def write(self, connection: Connection, **values: Any) -> None:
        """Run the statement once with these parameters."""
        self.write_many(connection, list(values), [values.values()])

    def write_many(
        self, connection: Connection, names: Sequence[str], rows: Iterable[Iterable[Any]]
    ) -> None:
        """Run the statement once for each row. A row has a value for each parameter in `names`."""
        if is_postgres(connection):
            for row in rows:
                connection.execute(
                    self._statement("postgresql"), dict(zip(names, row, strict=True))
                )
        else:
            sql, arrange = self._sqlite(*names)
            connection.connection.cursor().executemany(sql, list(map(arrange, rows)))

    def _compile_for_sqlite(self, *names: str) -> tuple[str, Callable[[Iterable[Any]], Any]]:
        """Return the SQL, and a function that puts a row's values in the placeholders' order."""
        compiled = self._statement("sqlite").compile(dialect=sqlite.dialect())
        # SQLAlchemy turns the statement's constants into placeholders too, so collect their values.
        constants = {}
        for parameter, name in compiled.bind_names.items():
            if not parameter.required:
                constants[name] = parameter.value
        all_names = [*names, *constants]
        positions = [all_names.index(name) for name in compiled.positiontup]
        pick = itemgetter(*positions)

        def arrange(row: Iterable[Any]) -> Any:
            picked = pick((*row, *constants.values()))
            # With a single position, `itemgetter` returns a bare value instead of a tuple.
            return picked if len(positions) > 1 else [picked]

        return str(compiled), arrange


@cache
def _row_type(*names: str) -> Any:
    return namedtuple("Row", names, rename=True)
