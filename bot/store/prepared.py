"""Statements on an alert's path, compiled once and handed straight to the driver."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from sqlalchemy import ClauseElement, Connection, CursorResult
from sqlalchemy.sql.compiler import SQLCompiler


class Prepared:
    """SQLAlchemy spends longer on each row's parameters than the database does on the row.

    The price: values must be of the driver's own types, and SQLite returns booleans as 0 and 1.
    """

    def __init__(self, build: ClauseElement | Callable[[str], ClauseElement]) -> None:
        """`build` is a statement, or makes one for a dialect's name."""
        self._build = build
        self._compiled: dict[str, tuple[str, dict[str, Any]]] = {}

    def run(self, connection: Connection, **values: Any) -> CursorResult[*tuple[Any, ...]]:
        sql, constants = self._compile(connection, values)
        return connection.exec_driver_sql(sql, constants | values)

    def run_many(self, connection: Connection, rows: Iterable[dict[str, Any]]) -> None:
        """Every row, in every call, has the same keys."""
        if listed := list(rows):
            sql, constants = self._compile(connection, listed[0])
            connection.exec_driver_sql(
                sql, [constants | r for r in listed] if constants else listed
            )

    def _compile(
        self, connection: Connection, keys: Mapping[str, Any]
    ) -> tuple[str, dict[str, Any]]:
        dialect = connection.dialect
        if dialect.name not in self._compiled:
            build = self._build
            statement = build if isinstance(build, ClauseElement) else build(dialect.name)
            compiled = statement.compile(
                dialect=dialect, column_keys=list(keys), for_executemany=True
            )
            assert isinstance(compiled, SQLCompiler)
            constants = {name: value for name, value in compiled.params.items() if name not in keys}
            self._compiled[dialect.name] = (str(compiled), constants)
        return self._compiled[dialect.name]
