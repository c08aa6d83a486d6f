"""Take deliveries out of the outbox: claim lanes, and store what became of their requests.

A lane is a queue of deliveries with one request in flight. An instance leases the lane for that
request, and releases it together with the result.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import (
    BindParameter,
    ColumnElement,
    Connection,
    Double,
    Insert,
    Integer,
    Select,
    Table,
    Update,
    and_,
    bindparam,
    delete,
    false,
    func,
    literal_column,
    null,
    or_,
    select,
    tuple_,
    update,
)

from bot.engine import Action
from bot.engine.alert import ThreadAlert
from bot.engine.decide.actions import MAY_BE_NEWS
from bot.queue import backlog
from bot.queue.model import (
    IDLE,
    Delivery,
    Priority,
    Status,
    decode_alert,
    reason_columns,
    reason_in,
)
from bot.store import schema
from bot.store.bulk import Bulk, Values, among_names
from bot.store.codec import encode
from bot.store.prepared import Prepared, Row
from bot.store.schema import IS_WAITING, LEASE_SECONDS, deliveries, disabled, lanes, posts, upsert
from bot.telegram import Kind


class Queued(NamedTuple):
    """A waiting delivery, with what the database knows about its destination."""

    row: Delivery
    # The destination's key.
    destination: str
    lane: str
    # The JSON of the `Post` that records what the destination has received about this event, if
    # anything.
    post: str | None
    # The reason why the destination is disabled, if it is.
    disabled: str | None
    # True if the destination is disabled only for a while.
    for_now: bool = False
    # The reason why the stored row cannot be read. `row` then has a made-up action and alert.
    unreadable: str | None = None


class Release(NamedTuple):
    """The values that are stored for a queue (lane) when this process stops working on it."""

    name: str
    priority: int
    # The time at which the lane is next due, or `None` if nothing waits in it.
    due_at: float | None
    # The JSON of the lane's `RateLimit`.
    rate_limit: str
    # At this time a more urgent message in the queue may become ready, so the queue must be planned
    # again.
    replan_at: float | None = None


class DeliveryUpdate(NamedTuple):
    """A delivery that is to be saved with a new status."""

    row: Delivery
    status: Status
    reason: str | None
    # The first line of the message as it was sent, which is kept for the history.
    first_line: str | None = None


def is_disabled(now: float | ColumnElement[float]) -> ColumnElement[bool]:
    """Return the SQL condition that a row of the `disabled` table has not yet expired."""
    return or_(disabled.c.until.is_(None), disabled.c.until > now)


Rows = Sequence[Row]
_NOW: BindParameter[float] = bindparam("now", type_=Double)
_row = deliveries.c
_backlog_row = schema.backlog.c
# A queue (lane) with more waiting messages than this counts as long. When very many messages wait,
# only the most urgent ones of a long queue are read.
_LONG_LANE = 40
_IS_FREE = lanes.c.leased_until <= _NOW
_FIRST_PRIORITY_OF_EDITS = literal_column(str(int(Priority.UPDATE)), Integer)
_IS_ITS_POST = and_(posts.c.thread == _row.thread, posts.c.destination == _row.destination)

_DUE = Prepared(
    select(lanes)
    .where(lanes.c.gate == bindparam("gate"), lanes.c.due_at.is_not(None))
    .where(lanes.c.due_at <= _NOW, _IS_FREE)
    .where(lanes.c.priority < bindparam("below"))
    .order_by(lanes.c.priority, lanes.c.due_at)
    .limit(bindparam("most"))
    .with_for_update(skip_locked=True)
)
# The three parts of the union select the waiting queues (lanes), those to be planned again, and the
# backlog. Grouping in the order of the indexes saves sorting thousands of lanes.
_NEXT_DUE = Prepared(
    select(lanes.c.gate, lanes.c.priority >= _FIRST_PRIORITY_OF_EDITS, func.min(lanes.c.due_at))
    .where(lanes.c.due_at.is_not(None), _IS_FREE)
    .group_by(lanes.c.gate, lanes.c.priority)
    .union_all(
        select(lanes.c.gate, false(), func.min(lanes.c.replan_at))
        .where(lanes.c.replan_at.is_not(None), _IS_FREE)
        .group_by(lanes.c.gate),
        select(
            _backlog_row.gate,
            _backlog_row.priority >= _FIRST_PRIORITY_OF_EDITS,
            literal_column("0"),
        )
        .where(backlog.IS_WAITING)
        .group_by(_backlog_row.gate, _backlog_row.priority),
    )
)
_PROMOTE = Prepared(
    update(lanes)
    .where(lanes.c.replan_at.is_not(None), lanes.c.replan_at <= _NOW, _IS_FREE)
    # An expression on `gate` makes SQLite use the index on `replan_at`, which is almost empty.
    .where(lanes.c.gate.concat("") == bindparam("own_gate"))
    .values(priority=literal_column("0"), replan_at=null())
)
_WAITING = (
    select(*_row[Delivery._fields])
    .add_columns(_row.destination, _row.lane, posts.c.post, disabled.c.until)
    .add_columns(disabled.c.reason, disabled.c.reason_code, disabled.c.reason_values)
    .outerjoin(posts, _IS_ITS_POST)
    .outerjoin(disabled, and_(disabled.c.destination == _row.destination, is_disabled(_NOW)))
    .where(IS_WAITING)
)
_WAITS_IN_LANE = and_(IS_WAITING, _row.lane == bindparam("lane"))
_SOONEST = select(func.min(_row.due_at), func.min(_row.priority)).where(_WAITS_IN_LANE)


def _bulk_update(table: Table, keys: Sequence[str], changed: Sequence[str]) -> Bulk:
    """Build a bulk UPDATE. Each input row holds the `keys` to match, then the `changed` values."""

    def build(dialect: str, given: Values) -> Update:
        statement = update(table)
        for key in keys:
            statement = statement.where(table.c[key] == given[key])
        return statement.values({name: given[name] for name in changed})

    return Bulk(table.c[(*keys, *changed)], build)


def _postpone(dialect: str, given: Values) -> Update:
    chosen = and_(_row.thread == given["thread"], _row.destination == given["destination"])
    return update(deliveries).where(IS_WAITING, chosen).values(due_at=given["due_at"])


def _save_post(dialect: str, given: Values) -> Insert:
    # Read the thread's id from the delivery's row, because the thread may have been merged into
    # another while the request was in flight.
    source = select(_row.thread, _row.destination, given["post"]).where(_row.id == given["id"])
    insert = upsert(dialect, posts).from_select(["thread", "destination", "post"], source)
    return insert.on_conflict_do_update(
        index_elements=["thread", "destination"], set_={"post": insert.excluded.post}
    )


_RELEASE = _bulk_update(
    lanes, ["name"], ["priority", "due_at", "rate_limit", "replan_at", "lease", "leased_until"]
)
_LEASE = _bulk_update(lanes, ["name"], ["lease", "priority", "leased_until"])
_SAVE_RATE_LIMITS = _bulk_update(lanes, ["name"], ["rate_limit"])
_RENEW = _bulk_update(lanes, ["name", "lease"], ["leased_until"])
_SAVE_DELIVERIES = _bulk_update(
    deliveries,
    ["id"],
    [
        "state",
        "attempts",
        "plain",
        "due_at",
        "finished_at",
        "first_line",
        "reason",
        "reason_code",
        "reason_values",
    ],
)
_SAVE_MERGED = _bulk_update(
    deliveries, ["id"], ["action", "priority", "created_at", "due_at", "clock_offset", "alert"]
)
_POSTPONE = Bulk([_row.thread, _row.destination, _row.due_at], _postpone)
_SAVE_POSTS = Bulk([_row.id, posts.c.post], _save_post)


@Prepared
def _lock(dialect: str) -> Select[Any]:
    chosen = select(lanes).where(among_names(lanes.c.name, dialect))
    return chosen.order_by(lanes.c.name).with_for_update()


@Prepared
def _outranked(dialect: str) -> Select[str]:
    chosen = select(lanes.c.name).where(among_names(lanes.c.name, dialect))
    return chosen.where(lanes.c.priority < bindparam("below"))


@Prepared
def _of_lanes(dialect: str) -> Select[Any]:
    return _WAITING.where(among_names(_row.lane, dialect)).limit(bindparam("most"))


@Prepared
def _long_lanes(dialect: str) -> Select[str]:
    chosen = select(_row.lane).where(IS_WAITING, among_names(_row.lane, dialect))
    return chosen.group_by(_row.lane).having(func.count() > _LONG_LANE)


@Prepared
def _front(dialect: str) -> Select[Any]:
    """Select one queue's waiting messages, but only for its four most urgent groups.

    A group is the messages of one thread to one destination.
    """
    first_rows = (
        select(_row.thread, _row.destination, _row.priority, _row.id)
        .where(_WAITS_IN_LANE, _row.due_at <= _NOW)
        .order_by(_row.priority, _row.id)
        .limit(16)
        .subquery()
        .c
    )
    first_pairs = (
        select(first_rows.thread, first_rows.destination)
        .group_by(first_rows.thread, first_rows.destination)
        .order_by(func.min(first_rows.priority), func.min(first_rows.id))
        .limit(4)
    )
    # An expression on `lane` makes SQLite use the index on threads, which is shorter to search.
    lane = _row.lane.concat("") if dialect == "sqlite" else _row.lane
    pair = tuple_(_row.thread, _row.destination)
    return _WAITING.where(lane == bindparam("lane"), pair.in_(first_pairs))


@Prepared
def _priorities(dialect: str) -> Select[str, int]:
    chosen = select(_row.lane, func.min(_row.priority)).where(IS_WAITING)
    return chosen.where(among_names(_row.lane, dialect)).group_by(_row.lane)


def claim_due(connection: Connection, gate: str, now: float, most: int, below: int) -> Rows:
    """Lock and return the most urgent queues (lanes) that are due and not leased.

    Only lanes under the shared rate limit `gate`, with a priority number less than `below`, are
    chosen.
    """
    return _DUE.rows(connection, gate=gate, now=now, most=most, below=below)


def lock_named(connection: Connection, names: Collection[str]) -> Rows:
    """Lock and return the lanes with these names."""
    return _lock.rows(connection, names=encode(list(names)))


def next_due(connection: Connection, now: float) -> Sequence[tuple[str, bool, float]]:
    """List the times at which the backlog and the unleased queues next have something to send.

    Each item is (name of the shared rate limit, whether the message is an edit, due time).
    """
    return _NEXT_DUE.rows(connection, now=now)


def next_in_line(connection: Connection, gate: str, passed_over: Rows) -> int:
    """Return the priority of the most urgent message left waiting for a shared rate limit.

    That message is in one of the lanes that were `passed_over`, or in the backlog.
    """
    left = [lane.priority for lane in passed_over]
    in_backlog = backlog.first_priority(connection, gate)
    if in_backlog is not None:
        left.append(in_backlog)
    return min(left, default=IDLE)


def promote(connection: Connection, gate: str, now: float) -> None:
    """Give top priority to the lanes whose `replan_at` has come, so that they are planned next."""
    _PROMOTE.write(connection, own_gate=gate, now=now)


def priorities(connection: Connection, names: Collection[str]) -> dict[str, int]:
    """Return the most urgent priority in each of these lanes that has something waiting."""
    rows = _priorities.rows(connection, names=encode(list(names)))
    return {row[0]: row[1] for row in rows}


def waiting(
    connection: Connection, names: Collection[str], now: float
) -> tuple[dict[str, list[Queued]], set[str]]:
    """Map each named queue to its waiting deliveries. Also return the queues read only in part."""
    if not names:
        return {}, set()
    all_names = encode(list(names))
    most = 4 * len(names) + _LONG_LANE
    rows = list(_of_lanes.rows(connection, names=all_names, now=now, most=most))
    long_lanes: set[str] = set()
    if len(rows) == most:
        # Very many rows are waiting. The lanes are locked, so reading all would delay a warning.
        long_lanes = {row[0] for row in _long_lanes.rows(connection, names=all_names)}
        short_names = encode([name for name in names if name not in long_lanes])
        most = _LONG_LANE * len(names)
        rows = list(_of_lanes.rows(connection, names=short_names, now=now, most=most))
        for name in sorted(long_lanes):
            rows += _front.rows(connection, lane=name, now=now)
    by_lane: dict[str, list[Queued]] = {name: [] for name in names}
    for row in rows:
        by_lane[row.lane].append(_queued(row))
    return by_lane, long_lanes


def _queued(row: Row) -> Queued:
    unreadable = None
    try:
        action = Action(row.action)
        alert = decode_alert(row.alert)
    except ValueError as error:
        action = Action.NEW
        # The row is only going to be marked as failed, so an empty alert can stand in.
        alert = ThreadAlert(kind=Kind.NOTICE, event_id="", pressed_at=0, cause="")
        unreadable = str(error)
    delivery = Delivery(
        row.id,
        row.uid,
        row.thread,
        action,
        row.priority,
        row.attempts,
        bool(row.plain),
        row.created_at,
        row.due_at,
        alert,
        row.clock_offset,
    )
    for_now = row.until is not None
    return Queued(
        delivery, row.destination, row.lane, row.post, reason_in(row), for_now, unreadable
    )


def soonest(connection: Connection, lane: str) -> tuple[float | None, int | None]:
    """Return the earliest due time and the most urgent priority in a lane."""
    due_at, priority = connection.execute(_SOONEST, {"lane": lane}).one()
    return due_at, priority


def threads_of(connection: Connection, ids: Collection[int]) -> dict[int, str]:
    """Map each of these delivery ids to the id of the thread that the delivery is in now."""
    return dict(connection.execute(select(_row.id, _row.thread).where(_row.id.in_(ids))).all())


def posts_of_news(connection: Connection, ids: Collection[int]) -> Sequence[Any]:
    """Return (id, stored `Post`) for those of these deliveries that a cancel would take back."""
    query = (
        select(_row.id, posts.c.post)
        .outerjoin(posts, _IS_ITS_POST)
        .where(_row.id.in_(list(ids)), _row.action.in_(MAY_BE_NEWS))
    )
    return connection.execute(query).all()


def lease(connection: Connection, leases: Iterable[tuple[str, str, int]], until: float) -> None:
    """Reserve queues (lanes) for this process. Each item is (lane name, token, request priority).

    Queueing a more urgent delivery later lowers the lane's priority number, and `wanted_sooner`
    detects that.
    """
    _LEASE.execute(connection, [(lane, token, priority, until) for lane, token, priority in leases])


def wanted_sooner(connection: Connection, names: Collection[str], below: int) -> list[str]:
    """Return the named queues that now hold a message with a priority number under `below`."""
    if not names:
        return []
    return [row.name for row in _outranked.rows(connection, names=encode(list(names)), below=below)]


def renew(connection: Connection, leases: Iterable[tuple[str, str]], until: float) -> None:
    """Extend leases, each given as a lane and a token, unless another instance has taken over."""
    _RENEW.execute(connection, [(lane, token, until) for lane, token in sorted(leases)])


def release(connection: Connection, released: Iterable[Release], now: float) -> None:
    """End the leases of these lanes."""
    # The lease ends well in the past, so that an instance whose clock is behind sees it as ended.
    ended_at = now - LEASE_SECONDS
    _RELEASE.execute(connection, [(*lane, None, ended_at) for lane in released])


def release_all(connection: Connection) -> None:
    """End every lease. Call this only at the start of the one process that uses a database."""
    # The leases' tokens are kept, because they show which requests were in flight when the last
    # process stopped.
    connection.execute(update(lanes).where(lanes.c.lease.is_not(None)).values(leased_until=0))


def rate_limits(connection: Connection) -> dict[str, str]:
    """Lock every lane until the transaction ends, and return their stored rate limits."""
    query = select(lanes.c.name, lanes.c.rate_limit).order_by(lanes.c.name).with_for_update()
    return dict(connection.execute(query).all())


def save_rate_limits(connection: Connection, rows: Iterable[tuple[str, str]]) -> None:
    """Save rate limits. Each item holds a lane's name and the JSON of its limit."""
    _SAVE_RATE_LIMITS.execute(connection, rows)


def save_deliveries(connection: Connection, updates: Iterable[DeliveryUpdate], now: float) -> None:
    """Save each delivery's status, and how and when it is to be tried next."""
    rows = []
    for row, status, reason, first_line in updates:
        finished_at = None if status is Status.WAITING else now
        progress = (status.value, row.attempts, row.plain, row.due_at, finished_at, first_line)
        rows.append((row.id, *progress, *reason_columns(reason)))
    _SAVE_DELIVERIES.execute(connection, rows)


def save_merged(connection: Connection, merged: Iterable[Delivery]) -> None:
    """Save deliveries into which others of their thread have been merged."""
    rows = []
    for row in merged:
        times = (row.created_at, row.due_at, row.clock_offset)
        rows.append((row.id, str(row.action), row.priority, *times, encode(row.alert)))
    _SAVE_MERGED.execute(connection, rows)


def postpone(connection: Connection, queues: Iterable[tuple[str, str, float]]) -> None:
    """Delay deliveries. Each item holds a thread, a destination's key, and their new due time."""
    _POSTPONE.execute(connection, queues)


def save_posts(connection: Connection, rows: Iterable[tuple[int, str]]) -> None:
    """Save records of what destinations have received. Each item is (delivery id, `Post` JSON)."""
    _SAVE_POSTS.execute(connection, rows)


def disable(connection: Connection, key: str, reason: str, now: float, until: float | None) -> None:
    """Disable a destination until a monotonic time, or with `None` until someone enables it."""
    english, code, reason_values = reason_columns(reason)
    values = {
        "reason": english,
        "reason_code": code,
        "reason_values": reason_values,
        "since": now,
        "until": until,
    }
    statement = upsert(connection.dialect.name, disabled).values(destination=key, **values)
    connection.execute(statement.on_conflict_do_update(index_elements=["destination"], set_=values))


def enable(connection: Connection, keys: Collection[str]) -> None:
    """Enable the disabled destinations that have these keys."""
    if keys:
        connection.execute(delete(disabled).where(disabled.c.destination.in_(list(keys))))
