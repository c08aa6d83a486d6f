"""The senders' side of the outbox: claiming lanes, and recording what became of a request."""

from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import Any

from sqlalchemy import (
    BindParameter,
    Connection,
    Executable,
    Row,
    and_,
    bindparam,
    func,
    select,
    update,
)

from bot.store.schema import IS_WAITING, deliveries, disabled, lanes, posts, upsert

Rows = Sequence[Row[Any]]
_NAMES: BindParameter[Any] = bindparam("names", expanding=True)
_NOW: BindParameter[float] = bindparam("now")
_row = deliveries.c

_DUE = (
    select(lanes)
    .where(lanes.c.gate == bindparam("gate"), lanes.c.due_at.is_not(None))
    .where(lanes.c.due_at <= _NOW, lanes.c.leased_until <= _NOW)
    .where(lanes.c.priority < bindparam("below"))
    .order_by(lanes.c.priority, lanes.c.due_at)
    .limit(bindparam("most"))
    .with_for_update(skip_locked=True)
)
_NAMED = select(lanes).where(lanes.c.name.in_(_NAMES)).order_by(lanes.c.name).with_for_update()
_NEXT_DUE = (
    select(lanes.c.gate, func.min(lanes.c.due_at))
    .where(lanes.c.due_at.is_not(None), lanes.c.leased_until <= _NOW)
    .group_by(lanes.c.gate)
)
_SAVE_LANE = update(lanes).where(lanes.c.name == bindparam("lane"))
_SAVE_DELIVERY = update(deliveries).where(_row.id == bindparam("row"))
_POSTPONE = update(deliveries).where(
    IS_WAITING, _row.thread == bindparam("of_thread"), _row.destination == bindparam("to")
)
_in_force = and_(
    disabled.c.destination == _row.destination,
    func.coalesce(disabled.c.until, _NOW) >= _NOW,
)
_WAITING = (
    select(deliveries, posts.c.post, disabled.c.reason.label("disabled"))
    .outerjoin(posts, and_(posts.c.thread == _row.thread, posts.c.destination == _row.destination))
    .outerjoin(disabled, _in_force)
    .where(IS_WAITING)
)
_OF_LANES = _WAITING.where(_row.lane.in_(_NAMES)).order_by(_row.lane).limit(bindparam("most"))
_ONE_LANE = and_(IS_WAITING, _row.lane == bindparam("lane"))
_FRONT = (
    select(_row.thread, _row.destination)
    .where(_ONE_LANE, _row.due_at <= _NOW)
    .order_by(_row.priority, _row.id)
    .limit(16)
)
# Looked up by thread. The expression on `lane` keeps SQLite off that lane's long index.
_OF_QUEUE = _WAITING.where(
    _row.thread == bindparam("thread"),
    _row.destination == bindparam("destination"),
    _row.lane.concat("") == bindparam("lane"),
)
_SOONEST = select(func.min(_row.due_at), func.min(_row.priority)).where(_ONE_LANE)
# Rows per lane up to which many lanes are read in one query.
_SHALLOW = 40


def claim_due(connection: Connection, gate: str, now: float, most: int, below: int) -> Rows:
    """The most urgent lanes that are free and due, of a priority number `below` this."""
    return connection.execute(_DUE, {"gate": gate, "now": now, "most": most, "below": below}).all()


def lock_named(connection: Connection, names: Collection[str]) -> Rows:
    return connection.execute(_NAMED, {"names": list(names)}).all() if names else []


def next_due(connection: Connection, now: float) -> dict[str, float]:
    """By gate, among the lanes that nobody holds."""
    return {gate: due_at for gate, due_at in connection.execute(_NEXT_DUE, {"now": now})}  # noqa: C416


def waiting(
    connection: Connection, names: Collection[str], now: float
) -> tuple[dict[str, list[Row[Any]]], set[str]]:
    """Waiting rows by lane, and the lanes so long that only their front was read."""
    found: dict[str, list[Row[Any]]] = {name: [] for name in names}
    deep: set[str] = set()
    remaining = sorted(names)
    while remaining:
        most = 4 * len(remaining) + _SHALLOW
        rows = connection.execute(_OF_LANES, {"names": remaining, "now": now, "most": most}).all()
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


def _front(connection: Connection, lane: str, now: float) -> list[Row[Any]]:
    asked = {"lane": lane, "now": now}
    queues = list(dict.fromkeys(map(tuple, connection.execute(_FRONT, asked))))[:4]
    return [
        row
        for thread, destination in queues
        for row in connection.execute(
            _OF_QUEUE, {**asked, "thread": thread, "destination": destination}
        )
    ]


def soonest(connection: Connection, lane: str) -> tuple[float | None, int | None]:
    due_at, priority = connection.execute(_SOONEST, {"lane": lane}).one()
    return due_at, priority


def _many(connection: Connection, statement: Executable, rows: Iterable[dict[str, Any]]) -> None:
    if listed := list(rows):
        connection.execute(statement, listed)


def save_lanes(connection: Connection, rows: Iterable[dict[str, Any]]) -> None:
    _many(connection, _SAVE_LANE, rows)


def save_deliveries(connection: Connection, rows: Iterable[dict[str, Any]]) -> None:
    """Each row has the same keys: `row`, the id, and the columns to set."""
    _many(connection, _SAVE_DELIVERY, rows)


def postpone(connection: Connection, queues: Iterable[tuple[str, str, float]]) -> None:
    """What waits behind a message of its thread is no sooner due than that message."""
    rows = ({"of_thread": thread, "to": to, "due_at": due_at} for thread, to, due_at in queues)
    _many(connection, _POSTPONE, rows)


@cache
def _save_post(dialect: str) -> Executable:
    # The thread is read from the delivery, because it may have been absorbed meanwhile.
    source = select(_row.thread, _row.destination, bindparam("post", type_=posts.c.post.type))
    statement = upsert(dialect, posts).from_select(
        ["thread", "destination", "post"], source.where(_row.id == bindparam("row"))
    )
    return statement.on_conflict_do_update(
        index_elements=["thread", "destination"], set_={"post": statement.excluded.post}
    )


def save_posts(connection: Connection, rows: Iterable[dict[str, Any]]) -> None:
    _many(connection, _save_post(connection.dialect.name), rows)


def disable(
    connection: Connection, name: str, reason: str, now: float, until: float | None
) -> None:
    values = {"reason": reason, "since": now, "until": until}
    statement = upsert(connection.dialect.name, disabled).values(destination=name, **values)
    connection.execute(statement.on_conflict_do_update(index_elements=["destination"], set_=values))


def renew(connection: Connection, leases: Iterable[tuple[str, str]], until: float) -> None:
    statement = _SAVE_LANE.where(lanes.c.lease == bindparam("held"))
    rows = ({"lane": lane, "held": lease, "leased_until": until} for lane, lease in sorted(leases))
    _many(connection, statement, rows)


def release_all(connection: Connection) -> None:
    """For a database that only one process uses: whoever held these is gone."""
    connection.execute(
        update(lanes).where(lanes.c.lease.is_not(None)).values(lease=None, leased_until=0)
    )
