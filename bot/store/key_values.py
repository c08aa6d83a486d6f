"""Small shared values, and the marks that let something happen once among many instances."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, Insert, bindparam, delete, select

from bot.store.bulk import Bulk, insert_values
from bot.store.codec import decode_or, encode
from bot.store.locks import lock
from bot.store.prepared import Prepared
from bot.store.schema import facts, seen, upsert

_VALUE = Prepared(select(facts.c.value).where(facts.c.name == bindparam("name")))
_CHUNK = 500


@Prepared
def _put(dialect: str) -> Insert:
    insert = upsert(dialect, facts)
    return insert.on_conflict_do_update(
        index_elements=["name"], set_={"value": insert.excluded.value}
    )


_MARK = Bulk(
    seen.c, lambda dialect, given: insert_values(dialect, seen, given).on_conflict_do_nothing()
)


def get(connection: Connection, name: str, default: Any = None, kind: Any = Any) -> Any:
    """One that is no `kind` counts as missing."""
    found = _VALUE.rows(connection, name=name)
    return decode_or(default, kind, found[0].value, f"value `{name}`") if found else default


def get_locked(connection: Connection, name: str, default: Any = None, kind: Any = Any) -> Any:
    """Nobody else reads it this way until the transaction ends."""
    lock(connection, [f"fact {name}"])
    return get(connection, name, default, kind)


def put(connection: Connection, name: str, value: object) -> None:
    _put.write(connection, name=name, value=encode(value))


def forget(connection: Connection, prefix: str) -> None:
    connection.execute(delete(facts).where(facts.c.name.startswith(prefix)))


def take_turn(connection: Connection, job: str, now: float, next_in: float) -> bool:
    """True for the one caller that finds the job due."""
    if get_locked(connection, f"turn {job}", 0, float) > now:
        return False
    put(connection, f"turn {job}", now + next_in)
    return True


def hold_turn(connection: Connection, job: str, until: float) -> None:
    """Keep others from a job that is taking longer than its turn."""
    put(connection, f"turn {job}", max(until, get_locked(connection, f"turn {job}", 0, float)))


def names(connection: Connection, prefix: str) -> list[str]:
    return list(connection.scalars(select(facts.c.name).where(facts.c.name.startswith(prefix))))


def unseen(connection: Connection, keys: Collection[str]) -> set[str]:
    listed = list(keys)
    remaining = set(keys)
    for start in range(0, len(listed), _CHUNK):
        query = select(seen.c.key).where(seen.c.key.in_(listed[start : start + _CHUNK]))
        remaining.difference_update(connection.scalars(query))
    return remaining


def mark_seen(connection: Connection, keys: Collection[str], now: float) -> None:
    _MARK.execute(connection, ((key, now) for key in sorted(keys)))


def first_to_see(connection: Connection, key: str, now: float) -> bool:
    insert = upsert(connection.dialect.name, seen).values(key=key, at=now)
    return connection.scalar(insert.on_conflict_do_nothing().returning(seen.c.key)) is not None
