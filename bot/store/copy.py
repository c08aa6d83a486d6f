"""Copy a SQLite database into PostgreSQL."""

from functools import partial

from sqlalchemy import Connection, func, insert, select, text

from bot.store.database import Database
from bot.store.locks import extend_idle_timeout
from bot.store.schema import backlog, deliveries, metadata, subscriptions
from bot.support.reasons import Reason

_BATCH = 200


class NotEmptyError(Exception):
    """The target holds data already."""


async def copy_database(sqlite_file: str, address: str) -> dict[str, int]:
    """The rows copied, by table. The target keeps all of them or none."""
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
        for rows in source.execute(select(table)).mappings().partitions(_BATCH):
            target.execute(insert(table), [dict(row) for row in rows])
            copied[table.name] += len(rows)
    for table in (backlog, deliveries, subscriptions):
        # Ids go on from the last one given out, even if its row has been deleted.
        last = text("SELECT seq FROM sqlite_sequence WHERE name = :name")
        if used := source.scalar(last, {"name": table.name}):
            target.execute(select(func.setval(func.pg_get_serial_sequence(table.name, "id"), used)))
    return copied
