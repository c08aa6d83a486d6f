"""Read the queue: what is waiting, what has failed, and the record of who was told what."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, func, select

from bot.engine import Action, Alert
from bot.engine.decide.actions import AFTER_A_POST
from bot.queue import backlog
from bot.queue.lanes import is_disabled
from bot.queue.model import (
    EXPIRED,
    IDLE,
    NO_ALARM,
    PACED,
    STATE_THREAD,
    Priority,
    Status,
    decode_alert,
    reason_columns,
    reason_in,
)
from bot.store import key_values, schema
from bot.store.codec import decode_or
from bot.store.destinations import name_of
from bot.store.prepared import Prepared
from bot.store.schema import IS_ARCHIVED, IS_WAITING, deliveries, destinations, disabled, threads
from bot.support.clock import Clock
from bot.support.reasons import Reason
from bot.telegram.values import JST

Json = dict[str, Any]


class Listed(NamedTuple):
    """A message to one destination, from the outbox or the backlog, as reports list it."""

    # A message in the backlog has no id.
    id: int | None
    uid: str
    # The destination's present name, and not its key.
    destination: str
    thread: str
    action: str
    state: str
    created_at: float
    # The stored JSON, which may be unreadable.
    alert: str
    reason: str | None
    reason_code: str | None
    reason_values: str | None
    attempts: int = 0
    finished_at: float | None = None
    first_line: str | None = None


_row = deliveries.c
_backlog_row = schema.backlog.c
_PAGE_SIZE = 2000
_REACH_KEY = "record reaches back to"
_EDITS = (Action.UPDATE, *AFTER_A_POST)
_UNDELIVERED = (Status.WAITING, Status.FAILED, Status.EXPIRED, Status.DROPPED)
_REASON_COLUMNS = ("reason", "reason_code", "reason_values")
_DESTINATION_NAME = name_of(_row.destination).label("destination")
_LISTED = select(_row.id, _row.uid, _DESTINATION_NAME, *_row[Listed._fields[3:]])

_REPEATS_A_STATE = (_row.thread == STATE_THREAD) & (_row.action == Action.UPDATE.value)
# The history leaves out skipped messages, except those that were withheld because a webhook would
# have mistaken them for an alarm.
_WAS_DUE = (_row.state != Status.SKIPPED.value) | _row.reason_code.is_not_distinct_from(NO_ALARM)
IS_ON_RECORD = _row.action.not_in(AFTER_A_POST) & _WAS_DUE & ~_REPEATS_A_STATE

# These queries are built once, because the watchdog runs them every second.
_DISABLED_NOW = select(name_of(disabled.c.destination), *disabled.c[_REASON_COLUMNS]).where(
    is_disabled(bindparam("now"))
)
_STUCK_IN_OUTBOX = (
    select(_DESTINATION_NAME, *_row[_REASON_COLUMNS])
    .where(IS_WAITING, _row.created_at < bindparam("before"))
    .where(_row.action.not_in(_EDITS), _row.reason_code.is_distinct_from(PACED))
    # A swarm's summary is posted at most hourly, so it is stuck only after an attempt has failed.
    .where(~_row.thread.startswith("swarm:") | (_row.attempts > 0))
    .distinct()
)
_STUCK_IN_BACKLOG = Prepared(
    select(_backlog_row.destinations).where(
        backlog.IS_WAITING,
        _backlog_row.created_at < bindparam("before"),
        _backlog_row.priority <= int(Priority.MESSAGE),
    )
)
_COUNT_IN_OUTBOX = Prepared(
    select(func.count()).where(IS_WAITING, _row.priority <= bindparam("least_urgent"))
)
_COUNT_IN_BACKLOG = Prepared(
    select(func.sum(_backlog_row.size)).where(
        backlog.IS_WAITING, _backlog_row.priority <= bindparam("least_urgent")
    )
)


def waiting_count(connection: Connection, least_urgent: int = IDLE) -> int:
    """Count the waiting messages whose priority number is at most `least_urgent`."""
    total = 0
    for query in (_COUNT_IN_OUTBOX, _COUNT_IN_BACKLOG):
        ((count,),) = query.rows(connection, least_urgent=int(least_urgent))
        total += int(count or 0)
    return total


def disabled_now(connection: Connection, now: float) -> dict[str, str]:
    """Map the name of each disabled destination to the reason why it is disabled."""
    rows = connection.execute(_DISABLED_NOW, {"now": now})
    return {row[0]: reason_in(row) or "" for row in rows}


def stuck(connection: Connection, before: float) -> dict[str, str]:
    """Map the name of each destination with a post waiting since `before` to the reason why."""
    queued = Reason("delivery.queued")
    reasons: dict[str, str] = {}
    backlog_rows = _STUCK_IN_BACKLOG.rows(connection, before=before)
    if backlog_rows:
        names = _names_by_key(connection)
        for row in backlog_rows:
            for key in backlog.keys_in(row):
                reasons[names.get(key, key)] = queued
    for row in connection.execute(_STUCK_IN_OUTBOX, {"before": before}):
        reasons[row.destination] = reason_in(row) or reasons.get(row.destination, queued)
    return reasons


def undelivered(connection: Connection) -> list[Listed]:
    """Return the messages that are waiting, have failed, have expired or were dropped.

    Messages that are kept only for the record, after their event was pruned, are left out.
    """
    in_outbox = _list_outbox(connection, _row.state.in_(_UNDELIVERED) & ~IS_ARCHIVED)
    return [*in_outbox, *_list_backlog(connection)]


def counts(connection: Connection, names: Collection[str]) -> dict[tuple[str, str], int]:
    """Count the messages to these destinations. The result is keyed by (name, status)."""
    wanted = set(names)
    totals: Counter[tuple[str, str]] = Counter()
    query = (
        select(name_of(_row.destination), _row.state, func.count())
        .where(_row.action.not_in([Action.MAP, Action.SHRINK]), ~IS_ARCHIVED)
        .group_by(_row.destination, _row.state)
    )
    for name, state, count in connection.execute(query):
        if name in wanted:
            totals[name, state] = count
    for message in _list_backlog(connection):
        if message.destination in wanted:
            totals[message.destination, message.state] += 1
    return totals


def last_delivered(connection: Connection, lane_names: Collection[str]) -> dict[str, float]:
    """Return the time of each lane's last successful request."""
    query = (
        select(_row.lane, func.max(_row.finished_at))
        .where(_row.lane.in_(list(lane_names)), _row.state == Status.DELIVERED)
        .group_by(_row.lane)
    )
    return dict(connection.execute(query).all())


def posts_of_thread(connection: Connection, thread: str, most: int) -> list[Listed]:
    """Return the outbox's first messages of a thread, without updates and edits."""
    return _list_outbox(connection, (_row.thread == thread) & _row.action.not_in(_EDITS), most)


def alert_of(connection: Connection, delivery_id: int, uid: str) -> tuple[str, Alert] | None:
    """Return a delivery's destination and alert. The random `uid` keeps its link unguessable."""
    query = select(_DESTINATION_NAME, _row.alert).where(
        _row.id == delivery_id, _row.uid == uid, ~IS_ARCHIVED
    )
    row = connection.execute(query).first()
    if row is None:
        return None
    return row.destination, decode_alert(row.alert)


def record(connection: Connection, clock: Clock, wall: float) -> Iterator[Json]:
    """Yield the delivery history since this wall time: the outbox's rows, then the backlog's."""
    is_recent = func.coalesce(_row.finished_at, _row.created_at) >= wall - clock.wall_at(0)
    after = 0
    while True:
        page = _list_outbox(connection, is_recent & IS_ON_RECORD & (_row.id > after), _PAGE_SIZE)
        if not page:
            break
        for message in page:
            yield as_line(message, clock)
        after = page[-1].id or 0
    for message in _list_backlog(connection):
        if clock.wall_at(message.created_at) >= wall:
            yield as_line(message, clock)


def record_of_thread(connection: Connection, thread: str, after: int, most: int) -> list[Listed]:
    """Return one page of an event's delivery history. `after` is the last id already seen.

    Messages in the backlog are left out.
    """
    which = (_row.thread == thread) & IS_ON_RECORD & (_row.id > after)
    return _list_outbox(connection, which, most)


def record_since(
    connection: Connection, thread_ids: Collection[str], created_at: float
) -> list[Listed]:
    """Return these threads' delivery history since a monotonic time, without the backlog."""
    which = _row.thread.in_(list(thread_ids)) & IS_ON_RECORD & (_row.created_at >= created_at)
    return _list_outbox(connection, which, 100 * _PAGE_SIZE)


def as_line(message: Listed, clock: Clock) -> Json:
    """Describe a message as one entry of the history that `yurebot history` and the API show."""
    alert = decode_or(Json(), dict[str, Any], message.alert, f"message {message.uid}")
    moment = clock.wall_at(message.finished_at or message.created_at)
    action = message.action
    if message.thread == STATE_THREAD:
        # A `send: state` message is shown as an update. It is queued as a revision only so that
        # delivery keeps retrying it.
        action = Action.UPDATE.value
    return {
        "time": datetime.fromtimestamp(int(moment), JST).isoformat(),
        "destination": message.destination,
        "kind": alert.get("kind"),
        "action": action,
        "drill": message.thread.startswith("drill:"),
        "outcome": message.state,
        "first_line": message.first_line,
        "event_id": alert.get("event_id"),
        "reason": reason_in(message),
        "id": f"msg_{message.uid}",
    }


def reaches_back_to(connection: Connection, now: float) -> float:
    """Return the monotonic time from which the history is complete for configured destinations."""
    noted: float | None = key_values.get(connection, _REACH_KEY, None, float)
    if noted is not None:
        return noted
    earliest = now
    for column in (_row.created_at, threads.c.received_at):
        oldest = connection.scalar(select(func.min(column)))
        if oldest:
            earliest = min(earliest, oldest)
    return earliest


def note_reach(connection: Connection, now: float, pruned_before: float) -> None:
    """Store how far back the delivery history will reach once it has been pruned."""
    key_values.put(connection, _REACH_KEY, max(reaches_back_to(connection, now), pruned_before))


def _list_outbox(
    connection: Connection, which: ColumnElement[bool], most: int | None = None
) -> list[Listed]:
    rows = connection.execute(_LISTED.where(which).order_by(_row.id).limit(most))
    return [Listed(*row) for row in rows]


def _list_backlog(connection: Connection) -> Iterator[Listed]:
    """Yield a message for each destination of each row, whether it is waiting or has ended."""
    rows = connection.execute(select(schema.backlog).order_by(_backlog_row.id)).all()
    if not rows:
        return
    names = _names_by_key(connection)
    for row in rows:
        reason = reason_columns(EXPIRED if row.state == Status.EXPIRED else None)
        for number, key in enumerate(backlog.keys_in(row)):
            uid = f"backlog-{row.id}-{number}"
            name = names.get(key, key)
            yield Listed(
                None,
                uid,
                name,
                row.thread,
                row.action,
                row.state,
                row.created_at,
                row.alert,
                *reason,
            )


def _names_by_key(connection: Connection) -> dict[str, str]:
    return dict(connection.execute(select(destinations.c.key, destinations.c.name)).all())
