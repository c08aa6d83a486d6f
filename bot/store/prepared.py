"""Statements on an alert's path, compiled once and handed straight to the driver."""

from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any, ClassVar, NamedTuple

from sqlalchemy import (
    JSON,
    ClauseElement,
    Connection,
    Dialect,
    Table,
    Text,
    bindparam,
    cast,
    func,
    literal_column,
    select,
)
from sqlalchemy.sql.compiler import SQLCompiler

from bot.store.codec import encode
from bot.store.schema import Upsert, is_postgres, upsert

# A tuple whose columns are also attributes.
Row = Any


class _Compiled(NamedTuple):
    sql: str
    constants: dict[str, Any]
    # Values by name, in the form that the driver binds fastest.
    arranged: Callable[[Mapping[str, Any]], Any]

    def bound(self, rows: Iterable[Mapping[str, Any]]) -> list[Any]:
        whole = ({**self.constants, **row} for row in rows) if self.constants else rows
        return list(map(self.arranged, whole))


def _arranger(order: Sequence[str] | None) -> Callable[[Mapping[str, Any]], Any]:
    if not order:
        return dict
    return itemgetter(*order) if len(order) > 1 else lambda row: (row[order[0]],)


class Prepared:
    """SQLAlchemy spends longer on each statement and row than SQLite does.

    The price: values must be of the driver's own types, and SQLite returns booleans as 0 and 1.
    """

    _all: ClassVar[list["Prepared"]] = []

    def __init__(
        self, build: ClauseElement | Callable[[str], ClauseElement], sets: Iterable[str] = ()
    ) -> None:
        """`build` is a statement, or makes one for a dialect's name.

        An insert or update writes the columns that it `sets`; by default, all.
        """
        self._build, self._sets = build, list(sets) or None
        self._by_dialect: dict[str, _Compiled] = {}
        self._make_row: Callable[[Iterable[Any]], Row] | None = None
        self._all.append(self)

    @classmethod
    def compile_all(cls, dialect: Dialect) -> None:
        for each in cls._all:
            each._compiled(dialect)

    def rows(self, connection: Connection, **values: Any) -> Sequence[Row]:
        compiled = self._compiled(connection.dialect)
        (bound,) = compiled.bound([values])
        if is_postgres(connection):
            return connection.exec_driver_sql(compiled.sql, bound).all()
        cursor = connection.connection.cursor()
        cursor.execute(compiled.sql, bound)
        if self._make_row is None:
            names = [column[0] for column in cursor.description]
            self._make_row = namedtuple("Row", names, rename=True)._make  # type: ignore[attr-defined]
        return list(map(self._make_row, cursor.fetchall()))

    def write(self, connection: Connection, rows: Iterable[Mapping[str, Any]]) -> None:
        """Run it once for each row of values."""
        compiled = self._compiled(connection.dialect)
        if not (bound := compiled.bound(rows)):
            return
        if is_postgres(connection):
            connection.exec_driver_sql(compiled.sql, bound)
        else:
            connection.connection.cursor().executemany(compiled.sql, bound)

    def _compiled(self, dialect: Dialect) -> _Compiled:
        if dialect.name not in self._by_dialect:
            build = self._build
            statement = build if isinstance(build, ClauseElement) else build(dialect.name)
            made = statement.compile(dialect=dialect, column_keys=self._sets, for_executemany=True)
            assert isinstance(made, SQLCompiler)
            constants = {n: bind.value for bind, n in made.bind_names.items() if not bind.required}
            arranged = _arranger(made.positiontup)
            self._by_dialect[dialect.name] = _Compiled(str(made), constants, arranged)
        return self._by_dialect[dialect.name]


class Inserts:
    """Any number of rows for one table. To PostgreSQL they go as one statement, in JSON."""

    def __init__(
        self, table: Table, columns: Sequence[str], amend: Callable[[Upsert], Upsert] | None = None
    ) -> None:
        self._table, self._columns, self._amend = table, columns, amend
        self._prepared = Prepared(self._statement, columns)

    def write(self, connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
        """They are inserted in this order."""
        packed = [{"rows": encode(rows)}] if is_postgres(connection) else rows
        self._prepared.write(connection, packed)

    def _statement(self, dialect: str) -> Upsert:
        insert = upsert(dialect, self._table).inline()
        if dialect == "postgresql":
            unpacked = func.json_populate_recordset(
                literal_column(f"NULL::{self._table.name}"),
                cast(bindparam("rows", type_=Text), JSON),
            )
            rows = unpacked.table_valued(*self._columns, with_ordinality="ordinality")
            chosen = select(*(rows.c[name] for name in self._columns)).order_by(rows.c.ordinality)
            insert = insert.from_select(self._columns, chosen)
        return self._amend(insert) if self._amend else insert
