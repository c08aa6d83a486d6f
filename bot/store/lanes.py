"""Taking deliveries out of the outbox: claiming lanes, and recording what became of requests."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import (
    BindParameter,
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
    select,
    tuple_,
    update,
)

from bot.engine import Alert
from bot.store import backlog, schema
from bot.store.bulk import Bulk, Values, among_names
from bot.store.codec import encode
from bot.store.delivery import (
    Delivery,
    DeliveryAction,
    Priority,
    decode_alert,
    decode_reason,
    encode_alert,
    reason_columns,
)
from bot.store.outbox import is_disabled
from bot.store.prepared import Prepared, Row
from bot.store.schema import IS_WAITING, LEASE_SECONDS, deliveries, disabled, lanes, posts, upsert


class Queued(NamedTuple):
    """A waiting delivery, with its destination's stored `Post` and any reason that disables it."""

    row: Delivery
    destination: str
    lane: str
    post: str | None
    disabled: str | None
    # It is disabled only for a while.
    for_now: bool = False
    # Why it cannot be read. `row` then has a made-up action and alert.
    unreadable: str | None = None


class Release(NamedTuple):
    """A lane as it is left for whoever claims it next."""

    name: str
    priority: int
    due_at: float | None
    rate_limit: str
    replan_at: float | None = None


class DeliveryUpdate(NamedTuple):
    """The columns of a delivery that change."""

    id: int
    state: str
    attempts: int
    plain: bool
    due_at: float
    finished_at: float | None
    reason: str | None
    reason_code: str | None = None
    reason_values: str | None = None
    first_line: str | None = None


Rows = Sequence[Row]
_NOW: BindParameter[float] = bindparam("now", type_=Double)
_row = deliveries.c
# Once a claim meets a backlog, only the front is read of a lane with more rows than this.
_LONG_LANE = 40

_DUE = Prepared(
    select(lanes)
    .where(lanes.c.gate == bindparam("gate"), lanes.c.due_at.is_not(None))
    .where(lanes.c.due_at <= _NOW, lanes.c.leased_until <= _NOW)
    .where(lanes.c.priority < bindparam("below"))
    .order_by(lanes.c.priority, lanes.c.due_at)
    .limit(bindparam("most"))
    .with_for_update(skip_locked=True)
)
_EDITS = literal_column(str(int(Priority.UPDATE)), Integer)
_IS_FREE = lanes.c.leased_until <= _NOW
# Grouped in the order of the indexes, which saves sorting thousands of lanes.
_NEXT_DUE = Prepared(
    select(lanes.c.gate, lanes.c.priority >= _EDITS, func.min(lanes.c.due_at))
    .where(lanes.c.due_at.is_not(None), _IS_FREE)
    .group_by(lanes.c.gate, lanes.c.priority)
    .union_all(
        select(lanes.c.gate, false(), func.min(lanes.c.replan_at))
        .where(lanes.c.replan_at.is_not(None), _IS_FREE)
        .group_by(lanes.c.gate),
        select(schema.backlog.c.gate, schema.backlog.c.priority >= _EDITS, literal_column("0"))
        .where(backlog.IS_WAITING)
        .group_by(schema.backlog.c.gate, schema.backlog.c.priority),
    )
)
_PROMOTE = Prepared(
    update(lanes)
    .where(lanes.c.replan_at.is_not(None), lanes.c.replan_at <= _NOW, _IS_FREE)
    # An expression on `gate` makes SQLite use the other index, which is all but empty.
    .where(lanes.c.gate.concat("") == bindparam("own_gate"))
    .values(priority=literal_column("0"), replan_at=null())
)
_WAITING = (
    select(*(_row[name] for name in Delivery._fields))
    .add_columns(_row.destination, _row.lane, posts.c.post, disabled.c.until)
    .add_columns(disabled.c.reason, disabled.c.reason_code, disabled.c.reason_values)
    .outerjoin(posts, and_(posts.c.thread == _row.thread, posts.c.destination == _row.destination))
    .outerjoin(disabled, and_(disabled.c.destination == _row.destination, is_disabled(_NOW)))
    .where(IS_WAITING)
)
_ONE_LANE = and_(IS_WAITING, _row.lane == bindparam("lane"))
_FIRST_ROWS = (
    select(_row.thread, _row.destination, _row.priority, _row.id)
    .where(_ONE_LANE, _row.due_at <= _NOW)
    .order_by(_row.priority, _row.id)
    .limit(16)
    .subquery()
    .c
)
_FIRST_QUEUES = (
    select(_FIRST_ROWS.thread, _FIRST_ROWS.destination)
    .group_by(_FIRST_ROWS.thread, _FIRST_ROWS.destination)
    .order_by(func.min(_FIRST_ROWS.priority), func.min(_FIRST_ROWS.id))
    .limit(4)
)
_SOONEST = select(func.min(_row.due_at), func.min(_row.priority)).where(_ONE_LANE)


def _bulk_update(table: Table, keys: Sequence[str], changed: Sequence[str]) -> Bulk:
    def build(dialect: str, given: Values) -> Update:
        found = update(table).where(*(table.c[key] == given[key] for key in keys))
        return found.values({name: given[name] for name in changed})

    return Bulk([table.c[name] for name in (*keys, *changed)], build)


def _postpone(dialect: str, given: Values) -> Update:
    queue = and_(_row.thread == given["thread"], _row.destination == given["destination"])
    return update(deliveries).where(IS_WAITING, queue).values(due_at=given["due_at"])


def _save_post(dialect: str, given: Values) -> Insert:
    # The thread is read from the delivery, because another may have absorbed it meanwhile.
    source = select(_row.thread, _row.destination, given["post"]).where(_row.id == given["id"])
    insert = upsert(dialect, posts).from_select(["thread", "destination", "post"], source)
    return insert.on_conflict_do_update(
        index_elements=["thread", "destination"], set_={"post": insert.excluded.post}
    )


_RELEASE = _bulk_update(lanes, ["name"], [*Release._fields[1:], "lease", "leased_until"])
_LEASE = _bulk_update(lanes, ["name"], ["lease", "priority", "leased_until"])
_SAVE_RATE_LIMITS = _bulk_update(lanes, ["name"], ["rate_limit"])
_RENEW = _bulk_update(lanes, ["name", "lease"], ["leased_until"])
_SAVE_DELIVERIES = _bulk_update(deliveries, ["id"], DeliveryUpdate._fields[1:])
_MERGED = ("action", "priority", "created_at", "due_at", "clock_offset", "alert")
_SAVE_MERGED = _bulk_update(deliveries, ["id"], _MERGED)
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
    # An expression on `lane` makes SQLite use the index on threads, which is the shorter to search.
    lane = _row.lane.concat("") if dialect == "sqlite" else _row.lane
    queue = tuple_(_row.thread, _row.destination)
    return _WAITING.where(lane == bindparam("lane"), queue.in_(_FIRST_QUEUES))


@Prepared
def _priorities(dialect: str) -> Select[str, int]:
    chosen = select(_row.lane, func.min(_row.priority)).where(IS_WAITING)
    return chosen.where(among_names(_row.lane, dialect)).group_by(_row.lane)


def claim_due(connection: Connection, gate: str, now: float, most: int, below: int) -> Rows:
    """The most urgent lanes that are free and due, of a priority number `below` this."""
    return _DUE.rows(connection, gate=gate, now=now, most=most, below=below)


def lock_named(connection: Connection, names: Collection[str]) -> Rows:
    return _lock.rows(connection, names=encode(list(names)))


def next_due(connection: Connection, now: float) -> Sequence[tuple[str, bool, float]]:
    """Of the backlog and the lanes that nobody holds: a gate, whether for an edit, and when."""
    return _NEXT_DUE.rows(connection, now=now)


def promote(connection: Connection, gate: str, now: float) -> None:
    """Put the lanes first whose urgent message has fallen due. Planning gives them their rank."""
    _PROMOTE.write(connection, own_gate=gate, now=now)


def priorities(connection: Connection, names: Collection[str]) -> dict[str, int]:
    """The most urgent priority in each of these lanes that has something waiting."""
    rows = _priorities.rows(connection, names=encode(list(names)))
    return {row[0]: row[1] for row in rows}


def waiting(
    connection: Connection, names: Collection[str], now: float
) -> tuple[dict[str, list[Queued]], set[str]]:
    """Waiting rows by lane, and the lanes so long that only their front was read."""
    if not names:
        return {}, set()
    listed, most = encode(list(names)), 4 * len(names) + _LONG_LANE
    rows = list(_of_lanes.rows(connection, names=listed, now=now, most=most))
    long: set[str] = set()
    if len(rows) == most:
        # A backlog. The lanes are locked meanwhile, so a warning would wait for all that is read.
        long = {row[0] for row in _long_lanes.rows(connection, names=listed)}
        short = encode([name for name in names if name not in long])
        rows = list(_of_lanes.rows(connection, names=short, now=now, most=_LONG_LANE * len(names)))
        for name in sorted(long):
            rows += _front.rows(connection, lane=name, now=now)
    found: dict[str, list[Queued]] = {name: [] for name in names}
    for queued in map(_queued, rows):
        found[queued.lane].append(queued)
    return found, long


def _queued(columns: Sequence[Any]) -> Queued:
    number, uid, thread, action, priority, attempts, plain, created_at, due_at = columns[:9]
    alert, offset, key, lane, post, until, *refusal = columns[9:]
    try:
        action, alert, unreadable = DeliveryAction(action), decode_alert(alert), None
    except ValueError as error:
        action, alert, unreadable = DeliveryAction.NEW, Alert("", "", 0), str(error)
    head = (number, uid, thread, action, priority, attempts, bool(plain))
    row = Delivery(*head, created_at, due_at, alert, offset)
    reason = refusal[0] and decode_reason(*refusal)
    return Queued(row, key, lane, post, reason, until is not None, unreadable)


def soonest(connection: Connection, lane: str) -> tuple[float | None, int | None]:
    """The earliest due time and the most urgent priority in a lane."""
    due_at, priority = connection.execute(_SOONEST, {"lane": lane}).one()
    return due_at, priority


def lease(connection: Connection, leases: Iterable[tuple[str, str, int]], until: float) -> None:
    """Each is a lane, a token, and the priority of its request. New rows may lower that number."""
    _LEASE.execute(connection, ((*each, until) for each in leases))


def wanted_sooner(connection: Connection, names: Collection[str], below: int) -> list[str]:
    """Those of these leased lanes that have since been given a priority number `below` this."""
    if not names:
        return []
    return [row[0] for row in _outranked.rows(connection, names=encode(list(names)), below=below)]


def posts_of(connection: Connection, ids: Collection[int]) -> Sequence[Any]:
    """The id and action of each of these deliveries, and the stored `Post` of its thread."""
    its_post = and_(posts.c.thread == _row.thread, posts.c.destination == _row.destination)
    query = select(_row.id, _row.action, posts.c.post).outerjoin(posts, its_post)
    return connection.execute(query.where(_row.id.in_(list(ids)))).all()


def rate_limits(connection: Connection) -> dict[str, str]:
    """The stored rate limit of every lane. They are locked until the transaction ends."""
    query = select(lanes.c.name, lanes.c.rate_limit).order_by(lanes.c.name).with_for_update()
    return {name: rate_limit for name, rate_limit in connection.execute(query)}  # noqa: C416


def save_rate_limits(connection: Connection, rows: Iterable[tuple[str, str]]) -> None:
    _SAVE_RATE_LIMITS.execute(connection, rows)


def renew(connection: Connection, leases: Iterable[tuple[str, str]], until: float) -> None:
    _RENEW.execute(connection, ((lane, lease, until) for lane, lease in sorted(leases)))


def release(connection: Connection, released: Iterable[Release], now: float) -> None:
    # The lease ends well in the past, for an instance whose clock is a little behind.
    _RELEASE.execute(connection, ((*lane, None, now - LEASE_SECONDS) for lane in released))


def release_all(connection: Connection) -> None:
    """For a database that only one process uses: whoever held these is gone."""
    # The tokens stay, because they tell which requests were in flight.
    connection.execute(update(lanes).where(lanes.c.lease.is_not(None)).values(leased_until=0))


def save_deliveries(connection: Connection, rows: Iterable[DeliveryUpdate]) -> None:
    _SAVE_DELIVERIES.execute(connection, rows)


def save_merged(connection: Connection, rows: Iterable[Delivery]) -> None:
    """These now say what others of their thread would have."""
    _SAVE_MERGED.execute(
        connection,
        (
            (
                r.id,
                str(r.action),
                r.priority,
                r.created_at,
                r.due_at,
                r.clock_offset,
                encode_alert(r.alert),
            )
            for r in rows
        ),
    )


def postpone(connection: Connection, queues: Iterable[tuple[str, str, float]]) -> None:
    """Each is a thread, a destination, and when all that waits for that pair is next due."""
    _POSTPONE.execute(connection, queues)


def save_posts(connection: Connection, rows: Iterable[tuple[int, str]]) -> None:
    """Each is a delivery's id, and the `Post` of its thread and destination."""
    _SAVE_POSTS.execute(connection, rows)


def disable(
    connection: Connection, name: str, reason: str, now: float, until: float | None
) -> None:
    names = ("reason", "reason_code", "reason_values", "since", "until")
    values = dict(zip(names, (*reason_columns(reason), now, until), strict=True))
    statement = upsert(connection.dialect.name, disabled).values(destination=name, **values)
    connection.execute(statement.on_conflict_do_update(index_elements=["destination"], set_=values))


def enable(connection: Connection, names: Collection[str]) -> None:
    if names:
        connection.execute(delete(disabled).where(disabled.c.destination.in_(list(names))))
