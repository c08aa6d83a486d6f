"""One statement for many rows, since a fan-out writes a thousand at a time."""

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

# One row's values, by the name of their column.
Values = Mapping[str, ColumnElement[Any]]


class Bulk:
    """SQLite runs the statement once per row. PostgreSQL gets all rows at once, as JSON.

    `build` makes the statement from a dialect's name and the values of `columns`.
    """

    def __init__(
        self, columns: Iterable[ColumnElement[Any]], build: Callable[[str, Values], Executable]
    ) -> None:
        self._types = {each.name: each.type for each in columns}
        # A parameter may not share its name with a column of the table.
        self._keys = [f"given_{name}" for name in self._types]
        self._prepared = Prepared(lambda dialect: build(dialect, self._values(dialect)))

    def execute(self, connection: Connection, rows: Iterable[Sequence[object]]) -> None:
        """Each row has a value for each of the `columns`, in their order."""
        if not (listed := list(rows)):
            return
        if is_postgres(connection):
            named = [dict(zip(self._keys, row, strict=True)) for row in listed]
            self._prepared.write(connection, rows=encode(named))
        else:
            self._prepared.write_many(connection, self._keys, listed)

    def _values(self, dialect: str) -> Values:
        typed = list(zip(self._keys, self._types.values(), strict=True))
        values: Iterable[ColumnElement[Any]] = [bindparam(key, type_=kind) for key, kind in typed]
        if dialect == "postgresql":
            unpacked = func.json_to_recordset(cast(bindparam("rows", type_=Text), JSON))
            table = unpacked.table_valued(*(column(key, kind) for key, kind in typed))
            values = table.render_derived(with_types=True).c
        return dict(zip(self._types, values, strict=True))


def insert_values(dialect: str, table: Table, given: Values) -> Upsert:
    if dialect == "postgresql":
        return upsert(dialect, table).from_select(list(given), select(*given.values()))
    return upsert(dialect, table).values(dict(given)).inline()


def among_names(name: ColumnElement[str], dialect: str) -> ColumnElement[bool]:
    """The parameter `names` is a JSON array, so one statement serves any number of names."""
    if dialect == "postgresql":
        names = cast(bindparam("names", type_=Text), JSON)
        return name.in_(select(func.json_array_elements_text(names)))
    return name.in_(select(func.json_each(bindparam("names")).table_valued("value").c.value))
