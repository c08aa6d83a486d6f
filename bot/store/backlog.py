"""The backlog's rows. The lock on the shared limits guards them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, delete, func, literal_column, select, update

from bot.engine import Alert
from bot.store.bulk import Bulk, insert_values
from bot.store.codec import decode_or, encode, report_unreadable
from bot.store.delivery import (
    DeliveryAction,
    Priority,
    Status,
    decode_alert,
    encode_alert,
    reason_columns,
)
from bot.store.prepared import Prepared, Row
from bot.store.schema import backlog, destinations
from bot.support.reasons import Reason

EXPIRED = Reason("delivery.expired")
_WHAT = "row of the backlog"
_row = backlog.c
IS_WAITING = _row.state == literal_column("'waiting'")
_OF_THREAD = Prepared(select(backlog).where(_row.thread == bindparam("thread"), IS_WAITING))
_FRONT = Prepared(
    select(backlog)
    .where(IS_WAITING, _row.gate == bindparam("gate"))
    .order_by(_row.priority, _row.turn)
    .limit(bindparam("most"))
)
_COUNT = Prepared(
    select(func.sum(_row.size)).where(IS_WAITING, _row.priority <= bindparam("least_urgent"))
)
_POSTS_SINCE = Prepared(
    select(_row.destinations).where(
        IS_WAITING, _row.created_at < bindparam("before"), _row.priority <= int(Priority.MESSAGE)
    )
)
_DELETE = Bulk([_row.id], lambda dialect, given: delete(backlog).where(_row.id == given["id"]))
_INSERT = Bulk(
    [column for column in backlog.c if column.name != "id"],
    lambda dialect, given: insert_values(dialect, backlog, given),
)


class Owed(NamedTuple):
    """What each destination of a row is to be sent."""

    gate: str
    thread: str
    action: DeliveryAction
    priority: int
    alert: Alert
    created_at: float
    clock_offset: float | None


class Listed(NamedTuple):
    """One destination's part of a row, with the columns that a delivery would have."""

    uid: str
    destination: str
    thread: str
    action: str
    state: str
    created_at: float
    alert: str
    reason: str | None
    reason_code: str | None
    reason_values: str | None
    attempts: int = 0


def _owed_in(row: Row) -> Owed:
    action, alert = DeliveryAction(row.action), decode_alert(row.alert)
    return Owed(row.gate, row.thread, action, row.priority, alert, row.created_at, row.clock_offset)


def keys_in(row: Row) -> list[str]:
    return decode_or(list[str](), list[str], row.destinations, _WHAT)


def of_thread(connection: Connection, thread: str) -> Iterator[tuple[Row, Owed]]:
    return _readable(connection, _OF_THREAD.rows(connection, thread=thread))


def front(connection: Connection, gate: str, most: int) -> Iterator[tuple[Row, Owed]]:
    """The most needed first."""
    return _readable(connection, _FRONT.rows(connection, gate=gate, most=most))


def _readable(connection: Connection, rows: Iterable[Row]) -> Iterator[tuple[Row, Owed]]:
    """The others are listed as failed."""
    for row in rows:
        try:
            owed = _owed_in(row)
        except ValueError as error:
            report_unreadable(_WHAT, str(error))
            close(connection, row, Status.FAILED)
        else:
            yield row, owed


def add(connection: Connection, rows: Iterable[tuple[Owed, float, Sequence[str]]]) -> None:
    """Each has its turn and its destinations' keys."""
    values = (
        (
            *owed[:2],
            str(owed.action),
            owed.priority,
            turn,
            Status.WAITING.value,
            *owed[-2:],
            len(keys),
            encode_alert(owed.alert),
            encode(keys),
        )
        for owed, turn, keys in rows
    )
    _INSERT.execute(connection, values)


def remove(connection: Connection, rows: Iterable[Row]) -> None:
    _DELETE.execute(connection, ((row.id,) for row in rows))


def keep_only(connection: Connection, row: Row, keys: Sequence[str]) -> None:
    changed = update(backlog).values(size=len(keys), destinations=encode(keys))
    connection.execute(changed.where(_row.id == row.id))


def close(connection: Connection, row: Row, state: Status) -> None:
    connection.execute(update(backlog).where(_row.id == row.id).values(state=state.value))


def waiting_count(connection: Connection, least_urgent: int) -> int:
    return int(_COUNT.rows(connection, least_urgent=int(least_urgent))[0][0] or 0)


def waiting_since(connection: Connection, before: float) -> Iterator[str]:
    """The names of those whose post has waited since before then."""
    if rows := _POSTS_SINCE.rows(connection, before=before):
        names = _names(connection)
        yield from (names.get(key, key) for row in rows for key in keys_in(row))


def listed(connection: Connection) -> Iterator[Listed]:
    rows = connection.execute(select(backlog).order_by(_row.id)).all()
    names = _names(connection) if rows else {}
    for row in rows:
        reason = EXPIRED if row.state == Status.EXPIRED else None
        shared = (
            row.thread,
            row.action,
            row.state,
            row.created_at,
            row.alert,
            *reason_columns(reason),
        )
        for number, key in enumerate(keys_in(row)):
            yield Listed(f"backlog-{row.id}-{number}", names.get(key, key), *shared)


def _names(connection: Connection) -> dict[str, str]:
    return dict(connection.execute(select(destinations.c.key, destinations.c.name)).all())
