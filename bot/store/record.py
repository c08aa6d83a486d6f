"""The record: which events there were, and who was told what, and when."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select, true, tuple_

from bot.store import backlog, facts
from bot.store.codec import decode_or
from bot.store.delivery import AFTER_A_POST, DeliveryAction, Status, reason_in
from bot.store.outbox import NAMED, NO_ALARM
from bot.store.schema import deliveries, threads
from bot.support.clock import Clock
from bot.telegram.values import JST

Json = dict[str, Any]
_row, _thread = deliveries.c, threads.c
_REPEATS_A_STATE = (_row.thread == "state") & (_row.action == DeliveryAction.UPDATE.value)
# The record lists a skipped message only if a webhook would have mistaken it for an alarm.
_WAS_DUE = (_row.state != Status.SKIPPED.value) | _row.reason_code.is_not_distinct_from(NO_ALARM)
IS_MESSAGE = _row.action.not_in(AFTER_A_POST) & _WAS_DUE & ~_REPEATS_A_STATE
_HEAD = select(_thread.id, _thread.kind, _thread.drill, _thread.event_ids, _thread.pressed_at)
_AT_ONCE = 2000
_REACH_FACT = "record reaches back to"


def reaches_back_to(connection: Connection, now: float) -> float:
    """Return the monotonic time since which no message to the file's destinations was pruned."""
    noted: float | None = facts.get(connection, _REACH_FACT, None, float)
    if noted is not None:
        return noted
    columns = (_row.created_at, _thread.received_at)
    oldest = [connection.scalar(select(func.min(column))) for column in columns]
    return min([now, *filter(None, oldest)])


def note_reach(connection: Connection, now: float, pruned_before: float) -> None:
    facts.put(connection, _REACH_FACT, max(reaches_back_to(connection, now), pruned_before))


def messages(connection: Connection, clock: Clock, wall: float) -> Iterator[Json]:
    """Those since then, oldest first. They are read a few at a time."""
    recent = func.coalesce(_row.finished_at, _row.created_at) >= wall - clock.wall_at(0)
    after = 0
    while rows := _page(connection, recent, after, _AT_ONCE):
        yield from (as_line(row, clock) for row in rows)
        after = rows[-1].id
    unsent = (row for row in backlog.listed(connection) if clock.wall_at(row.created_at) >= wall)
    yield from (as_line(row, clock) for row in unsent)


def of_thread(connection: Connection, thread: str, after: int, most: int) -> Sequence[Any]:
    return _page(connection, _row.thread == thread, after, most)


def since(connection: Connection, thread_ids: Collection[str], created_at: float) -> Sequence[Any]:
    which = _row.thread.in_(list(thread_ids)) & (_row.created_at >= created_at)
    return _page(connection, which, 0, 100 * _AT_ONCE)


def _page(
    connection: Connection, which: ColumnElement[bool], after: int, most: int
) -> Sequence[Any]:
    query = NAMED.where(which, IS_MESSAGE, _row.id > after)
    return connection.execute(query.order_by(_row.id).limit(most)).all()


def as_line(row: Any, clock: Clock) -> Json:
    alert = decode_or(Json(), dict[str, Any], row.alert, f"message {row.uid}")
    moment = clock.wall_at(getattr(row, "finished_at", None) or row.created_at)
    return {
        "time": datetime.fromtimestamp(int(moment), JST).isoformat(),
        "destination": row.destination,
        "kind": alert.get("kind"),
        # Delivery keeps a state for as long as it would a revision.
        "action": "update" if alert.get("kind") == "state" else row.action,
        "drill": row.thread.startswith("drill:"),
        "outcome": row.state,
        "first_line": getattr(row, "first_line", None),
        "event_id": alert.get("event_id"),
        "reason": reason_in(row),
        "id": f"msg_{row.uid}",
    }


def events(
    connection: Connection,
    kinds: Collection[str],
    earliest: float,
    before: tuple[float, str] | None,
    most: int,
) -> list[Any]:
    """The heads of threads, the last pressed first. Each kind has its own part of the index."""
    earlier = tuple_(_thread.pressed_at, _thread.id) < before if before else true()
    query = _HEAD.where(_thread.pressed_at >= earliest, earlier)
    query = query.where(_thread.pressed_at <= before[0]) if before else query
    query = query.order_by(_thread.pressed_at.desc(), _thread.id.desc()).limit(most)
    by_kind = [connection.execute(query.where(_thread.kind == kind)).all() for kind in kinds]
    newest = heapq.merge(*by_kind, key=lambda row: (row.pressed_at, row.id), reverse=True)
    return list(islice(newest, most))


def event_ids_in(row: Any) -> list[str]:
    return decode_or(list[str](), list[str], row.event_ids, f"thread {row.id}") or [row.id]


def thread_of(connection: Connection, kind: str, event_id: str) -> str | None:
    """Of several, the newest that is no drill."""
    named = _thread.id.in_([f"{kind}:{event_id}", f"drill:{kind}:{event_id}"])
    family = _thread.family == ("tsunami" if kind == "tsunami" else event_id)
    for which in (named, family):
        rows = connection.execute(_HEAD.where(which)).all()
        if own := [row for row in rows if row.kind == kind and event_id in event_ids_in(row)]:
            return str(max(own, key=lambda row: (not row.drill, row.pressed_at)).id)
    return None
