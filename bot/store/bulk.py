"""Writes many rows with one statement, since an alert may go to a thousand destinations at once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import (
    JSON,
    ColumnElement,
    Connection,
    Executable,
    Table,
    Text,
    bindparam,
    cast,
    column,
    func,
    select,
)

from bot.store.codec import encode
from bot.store.prepared import Prepared
from bot.store.schema import Upsert, is_postgres, upsert

# This maps each column's name to the SQL expression that supplies its value in each row.
Values = Mapping[str, ColumnElement[Any]]


class Bulk:
    """A statement for many rows. SQLite runs it once per row, and PostgreSQL gets all rows as JSON.

    `build` takes the dialect's name and an SQL expression for each column, and returns a statement.
    """

    def __init__(
        self, columns: Iterable[ColumnElement[Any]], build: Callable[[str, Values], Executable]
    ) -> None:
        self._types = {given.name: given.type for given in columns}
        # Parameter names get a prefix, because SQLAlchemy reserves the names of a table's columns.
        self._keys = [f"given_{name}" for name in self._types]
        self._prepared = Prepared(lambda dialect: build(dialect, self._values(dialect)))

    def execute(self, connection: Connection, rows: Iterable[Sequence[object]]) -> None:
        """Run the statement for these rows. A row has one value for each column, in their order."""
        listed = list(rows)
        if not listed:
            return
        if is_postgres(connection):
            named = [dict(zip(self._keys, row, strict=True)) for row in listed]
            self._prepared.write(connection, rows=encode(named))
        else:
            self._prepared.write_many(connection, self._keys, listed)

    def _values(self, dialect: str) -> Values:
        """Return an expression for each column: a parameter, or on PostgreSQL a field of JSON."""
        keys_and_types = list(zip(self._keys, self._types.values(), strict=True))
        values: Iterable[ColumnElement[Any]]
        if dialect == "postgresql":
            records = func.json_to_recordset(cast(bindparam("rows", type_=Text), JSON))
            fields = [column(key, kind) for key, kind in keys_and_types]
            values = records.table_valued(*fields).render_derived(with_types=True).c
        else:
            values = [bindparam(key, type_=kind) for key, kind in keys_and_types]
        return dict(zip(self._types, values, strict=True))


def insert_values(dialect: str, table: Table, given: Values) -> Upsert:
    """Return an insert of the given values, for use in a `Bulk` statement."""
    if dialect == "postgresql":
        return upsert(dialect, table).from_select(list(given), select(*given.values()))
    return upsert(dialect, table).values(dict(given)).inline()


def among_names(name: ColumnElement[str], dialect: str) -> ColumnElement[bool]:
    """Return the SQL condition that `name` is listed in the statement's parameter `names`.

    That parameter is a JSON array, so one prepared statement serves any number of names.
    """
    if dialect == "postgresql":
        names = cast(bindparam("names", type_=Text), JSON)
        return name.in_(select(func.json_array_elements_text(names)))
    return name.in_(select(func.json_each(bindparam("names")).table_valued("value").c.value))
