"""The senders' side of the outbox: claiming lanes, and recording what became of a request."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import (
    JSON,
    BindParameter,
    Column,
    ColumnElement,
    Connection,
    Double,
    Insert,
    Select,
    Text,
    Update,
    and_,
    bindparam,
    cast,
    func,
    select,
    update,
)

from bot.store.codec import encode
from bot.store.outbox import Waiting, decode_alert, is_disabled
from bot.store.prepared import Prepared, Row
from bot.store.schema import IS_WAITING, deliveries, disabled, lanes, posts, upsert


class Queued(NamedTuple):
    """A waiting delivery, what its destination has of its thread, and why that is disabled."""

    row: Waiting
    destination: str
    lane: str
    post: str | None
    disabled: str | None


Rows = Sequence[Row]
_NOW: BindParameter[float] = bindparam("now", type_=Double)
_row = deliveries.c
# Rows per lane up to which many lanes are read in one query.
_SHALLOW = 40


def _among_names(column: Column[str], dialect: str) -> ColumnElement[bool]:
    """`names` is one JSON array, so that the statement is the same for any number of them."""
    if dialect == "postgresql":
        return column.in_(
            select(func.json_array_elements_text(cast(bindparam("names", type_=Text), JSON)))
        )
    return column.in_(select(func.json_each(bindparam("names")).table_valued("value").c.value))


_DUE = Prepared(
    select(lanes)
    .where(lanes.c.gate == bindparam("gate"), lanes.c.due_at.is_not(None))
    .where(lanes.c.due_at <= _NOW, lanes.c.leased_until <= _NOW)
    .where(lanes.c.priority < bindparam("below"))
    .order_by(lanes.c.priority, lanes.c.due_at)
    .limit(bindparam("most"))
    .with_for_update(skip_locked=True)
)
_NEXT_DUE = Prepared(
    select(lanes.c.gate, func.min(lanes.c.due_at))
    .where(lanes.c.due_at.is_not(None), lanes.c.leased_until <= _NOW)
    .group_by(lanes.c.gate)
)
_WAITING = (
    select(*(_row[name] for name in Waiting._fields))
    .add_columns(_row.destination, _row.lane, posts.c.post, disabled.c.reason)
    .outerjoin(posts, and_(posts.c.thread == _row.thread, posts.c.destination == _row.destination))
    .outerjoin(disabled, and_(disabled.c.destination == _row.destination, is_disabled(_NOW)))
    .where(IS_WAITING)
)
_ONE_LANE = and_(IS_WAITING, _row.lane == bindparam("lane"))
_FRONT = Prepared(
    select(_row.thread, _row.destination)
    .where(_ONE_LANE, _row.due_at <= _NOW)
    .order_by(_row.priority, _row.id)
    .limit(16)
)
# Looked up by thread. The expression on `lane` keeps SQLite off that lane's long index.
_OF_QUEUE = Prepared(
    _WAITING.where(
        _row.thread == bindparam("thread"),
        _row.destination == bindparam("destination"),
        _row.lane.concat("") == bindparam("lane"),
    )
)
_SOONEST = Prepared(select(func.min(_row.due_at), func.min(_row.priority)).where(_ONE_LANE))
_ONE = update(lanes).where(lanes.c.name == bindparam("lane"))
_SAVE_LANE = Prepared(_ONE, sets=("priority", "due_at", "lease", "leased_until", "budget"))
_RENEW = Prepared(_ONE.where(lanes.c.lease == bindparam("held")), sets=["leased_until"])
_SAVE_DELIVERY = Prepared(
    update(deliveries).where(_row.id == bindparam("row")),
    sets=("state", "attempts", "plain", "due_at", "finished_at", "reason"),
)
_POSTPONE = Prepared(
    update(deliveries).where(
        IS_WAITING, _row.thread == bindparam("of_thread"), _row.destination == bindparam("to")
    ),
    sets=["due_at"],
)


@Prepared
def _named(dialect: str) -> Select[Any]:
    chosen = select(lanes).where(_among_names(lanes.c.name, dialect))
    return chosen.order_by(lanes.c.name).with_for_update()


@partial(Prepared, sets=("lease", "leased_until"))
def _lease(dialect: str) -> Update:
    return update(lanes).where(_among_names(lanes.c.name, dialect))


@Prepared
def _of_lanes(dialect: str) -> Select[Any]:
    chosen = _WAITING.where(_among_names(_row.lane, dialect))
    return chosen.order_by(_row.lane).limit(bindparam("most"))


@Prepared
def _save_post(dialect: str) -> Insert:
    # The thread is read from the delivery, because it may have been absorbed meanwhile.
    source = select(_row.thread, _row.destination, bindparam("post", type_=posts.c.post.type))
    statement = upsert(dialect, posts).from_select(
        ["thread", "destination", "post"], source.where(_row.id == bindparam("row"))
    )
    return statement.on_conflict_do_update(
        index_elements=["thread", "destination"], set_={"post": statement.excluded.post}
    )


def claim_due(connection: Connection, gate: str, now: float, most: int, below: int) -> Rows:
    """The most urgent lanes that are free and due, of a priority number `below` this."""
    return _DUE.rows(connection, gate=gate, now=now, most=most, below=below)


def lock_named(connection: Connection, names: Collection[str]) -> Rows:
    return _named.rows(connection, names=encode(list(names))) if names else []


def next_due(connection: Connection, now: float) -> dict[str, float]:
    """By gate, among the lanes that nobody holds."""
    return {row[0]: row[1] for row in _NEXT_DUE.rows(connection, now=now)}


def waiting(
    connection: Connection, names: Collection[str], now: float
) -> tuple[dict[str, list[Queued]], set[str]]:
    """Waiting rows by lane, and the lanes so long that only their front was read."""
    found: dict[str, list[Queued]] = {name: [] for name in names}
    deep: set[str] = set()
    remaining = sorted(names)
    while remaining:
        most = 4 * len(remaining) + _SHALLOW
        result = _of_lanes.rows(connection, names=encode(remaining), now=now, most=most)
        rows = list(map(_queued, result))
        cut = rows[-1].lane if len(rows) == most else None
        for row in rows:
            if row.lane != cut:
                found[row.lane].append(row)
        if cut is None:
            break
        deep.add(cut)
        found[cut] = _front(connection, cut, now)
        remaining = remaining[remaining.index(cut) + 1 :]
    return found, deep


def _queued(columns: Sequence[Any]) -> Queued:
    *head, plain, created_at, due_at, alert, destination, lane, post, reason = columns
    row = Waiting._make((*head, bool(plain), created_at, due_at, decode_alert(alert)))
    return Queued(row, destination, lane, post, reason)


def _front(connection: Connection, lane: str, now: float) -> list[Queued]:
    queues = list(dict.fromkeys(map(tuple, _FRONT.rows(connection, lane=lane, now=now))))[:4]
    return [
        _queued(row)
        for thread, to in queues
        for row in _OF_QUEUE.rows(connection, lane=lane, now=now, thread=thread, destination=to)
    ]


def soonest(connection: Connection, lane: str) -> tuple[float | None, int | None]:
    due_at, priority = _SOONEST.rows(connection, lane=lane)[0]
    return due_at, priority


def lease(connection: Connection, names: Sequence[str], token: str, until: float) -> None:
    if names:
        _lease.write(connection, [{"names": encode(names), "lease": token, "leased_until": until}])


def save_lanes(connection: Connection, rows: Iterable[dict[str, Any]]) -> None:
    _SAVE_LANE.write(connection, rows)


def save_deliveries(connection: Connection, rows: Iterable[dict[str, Any]]) -> None:
    """Each has `row`, the id, and the columns to set."""
    _SAVE_DELIVERY.write(connection, rows)


def postpone(connection: Connection, queues: Iterable[tuple[str, str, float]]) -> None:
    """What waits behind a message of its thread is no sooner due than that message."""
    rows = ({"of_thread": thread, "to": to, "due_at": due_at} for thread, to, due_at in queues)
    _POSTPONE.write(connection, rows)


def save_posts(connection: Connection, rows: Iterable[dict[str, Any]]) -> None:
    _save_post.write(connection, rows)


def disable(
    connection: Connection, name: str, reason: str, now: float, until: float | None
) -> None:
    values = {"reason": reason, "since": now, "until": until}
    statement = upsert(connection.dialect.name, disabled).values(destination=name, **values)
    connection.execute(statement.on_conflict_do_update(index_elements=["destination"], set_=values))


def renew(connection: Connection, leases: Iterable[tuple[str, str]], until: float) -> None:
    rows = ({"lane": lane, "held": lease, "leased_until": until} for lane, lease in sorted(leases))
    _RENEW.write(connection, rows)


def release_all(connection: Connection) -> None:
    """For a database that only one process uses: whoever held these is gone."""
    connection.execute(
        update(lanes).where(lanes.c.lease.is_not(None)).values(lease=None, leased_until=0)
    )
