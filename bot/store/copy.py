"""Copy a SQLite database into PostgreSQL."""

from functools import partial

from sqlalchemy import Connection, func, insert, select, text

from bot.store.database import Database
from bot.store.locks import extend_idle_timeout
from bot.store.schema import backlog, deliveries, metadata, subscriptions
from bot.support.reasons import Reason

_ROWS_PER_INSERT = 200


class NotEmptyError(Exception):
    """The database that is to be copied into already holds data."""


async def copy_database(sqlite_file: str, address: str) -> dict[str, int]:
    """Copy every table in one transaction, and return the number of rows copied for each."""
    async with Database(sqlite_file) as source, Database(address) as target:
        return await target.run(partial(_copy_all, source))


def _copy_all(source: Database, target: Connection) -> dict[str, int]:
    with source.snapshot() as connection:
        return _copy_tables(connection, target)


def _copy_tables(source: Connection, target: Connection) -> dict[str, int]:
    extend_idle_timeout(target, 120)
    copied = {}
    for table in metadata.sorted_tables:
        target.execute(text(f"LOCK TABLE {table.name}"))
        if target.scalar(select(func.count()).select_from(table)):
            raise NotEmptyError(Reason("database.not_empty", name=table.name))
        copied[table.name] = 0
        for rows in source.execute(select(table)).mappings().partitions(_ROWS_PER_INSERT):
            target.execute(insert(table), [dict(row) for row in rows])
            copied[table.name] += len(rows)
    for table in (backlog, deliveries, subscriptions):
        # Make new ids follow the last one that SQLite gave out, even if that row has been deleted.
        query = text("SELECT seq FROM sqlite_sequence WHERE name = :name")
        last_id = source.scalar(query, {"name": table.name})
        if last_id:
            sequence = func.pg_get_serial_sequence(table.name, "id")
            target.execute(select(func.setval(sequence, last_id)))
    return copied
