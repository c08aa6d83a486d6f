"""Stores small named values, and records that stop several instances doing the same work twice."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, Insert, bindparam, delete, select

from bot.store.bulk import Bulk, insert_values
from bot.store.codec import decode_or, encode
from bot.store.locks import lock
from bot.store.prepared import Prepared
from bot.store.schema import facts, seen, upsert

_VALUE = Prepared(select(facts.c.value).where(facts.c.name == bindparam("name")))
_KEYS_PER_QUERY = 500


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
    """Return the value with this name, or `default` if it is missing or not of the type `kind`."""
    rows = _VALUE.rows(connection, name=name)
    if not rows:
        return default
    return decode_or(default, kind, rows[0].value, f"value `{name}`")


def get_locked(connection: Connection, name: str, default: Any = None, kind: Any = Any) -> Any:
    """Lock a value and return it. Other callers that lock it wait until this transaction ends."""
    lock(connection, [f"fact {name}"])
    return get(connection, name, default, kind)


def put(connection: Connection, name: str, value: object) -> None:
    _put.write(connection, name=name, value=encode(value))


def forget(connection: Connection, prefix: str) -> None:
    """Delete every value whose name starts with the prefix."""
    connection.execute(delete(facts).where(facts.c.name.startswith(prefix)))


def take_turn(connection: Connection, job: str, now: float, next_in: float) -> bool:
    """Return true if the job is due, and make it due again in `next_in` seconds.

    When several instances ask at once, only one of them gets true.
    """
    if get_locked(connection, f"turn {job}", 0, float) > now:
        return False
    put(connection, f"turn {job}", now + next_in)
    return True


def hold_turn(connection: Connection, job: str, until: float) -> None:
    """Postpone a job's next run to `until`, so that no other instance starts it while it runs."""
    next_turn = get_locked(connection, f"turn {job}", 0, float)
    put(connection, f"turn {job}", max(until, next_turn))


def names(connection: Connection, prefix: str) -> list[str]:
    """Return the names of the stored values that start with the prefix."""
    return list(connection.scalars(select(facts.c.name).where(facts.c.name.startswith(prefix))))


def unseen(connection: Connection, keys: Collection[str]) -> set[str]:
    """Return the keys that have not been marked as seen."""
    listed = list(keys)
    remaining = set(keys)
    for start in range(0, len(listed), _KEYS_PER_QUERY):
        query = select(seen.c.key).where(seen.c.key.in_(listed[start : start + _KEYS_PER_QUERY]))
        remaining.difference_update(connection.scalars(query))
    return remaining


def mark_seen(connection: Connection, keys: Collection[str], now: float) -> None:
    _MARK.execute(connection, [(key, now) for key in sorted(keys)])


def first_to_see(connection: Connection, key: str, now: float) -> bool:
    """Mark a key as seen, and return true if it had not been marked before."""
    insert = upsert(connection.dialect.name, seen).values(key=key, at=now)
    return connection.scalar(insert.on_conflict_do_nothing().returning(seen.c.key)) is not None
