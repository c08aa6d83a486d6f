"""Adding deliveries to the outbox, and looking at them. `lanes.py` takes them out."""

import os
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    bindparam,
    case,
    delete,
    exists,
    func,
    literal_column,
    or_,
    select,
    update,
)

from bot.engine import Alert
from bot.store import backlog
from bot.store.bulk import Bulk, Values, insert_values
from bot.store.delivery import (
    AFTER_A_POST,
    IDLE,
    RETRACTIONS,
    DeliveryAction,
    Entry,
    Priority,
    Route,
    Status,
    clock_offset,
    decode_alert,
    encode_alert,
    reason_in,
)
from bot.store.destinations import name_of
from bot.store.locks import wake_others
from bot.store.prepared import Prepared
from bot.store.schema import IS_ARCHIVED, IS_WAITING, Upsert, deliveries, disabled, lanes
from bot.support.reasons import Reason

_EDITS = (DeliveryAction.UPDATE, *AFTER_A_POST)
_POSTS: ColumnElement[int] = literal_column(str(int(Priority.MESSAGE)))
# The codes of the reasons that decide what becomes of a row.
DISABLED, PACED, NO_ALARM = "delivery.disabled", "delivery.paced", "delivery.no_alarm"
_REASON = ("reason", "reason_code", "reason_values")
_OF_THE_END = ("finished_at", "first_line", *_REASON)
_INSERT_DELIVERIES = Bulk(
    [column for column in deliveries.c if column.name not in ("id", *_OF_THE_END)],
    lambda dialect, given: insert_values(dialect, deliveries, given),
)
_WITH_TEXT_WAITING = Prepared(
    select(deliveries.c.destination)
    .where(IS_WAITING, deliveries.c.thread == bindparam("thread"))
    .where(*(deliveries.c.action != str(action) for action in AFTER_A_POST))
)
_NAME = name_of(deliveries.c.destination)
# For people, who know a destination by its name.
NAMED = select(
    *(_NAME.label(each.name) if each.name == "destination" else each for each in deliveries.c)
)


UNDELIVERED = (Status.WAITING, Status.FAILED, Status.EXPIRED, Status.DROPPED)


def _insert_or_make_due(dialect: str, given: Values) -> Upsert:
    statement = insert_values(dialect, lanes, given)
    new, old = statement.excluded, lanes.c
    # A post that merges with one that waits may be more urgent than either.
    may_merge = (old.gate != literal_column("''")) & (old.priority <= _POSTS)
    return statement.on_conflict_do_update(
        index_elements=["name"],
        set_={
            "gate": new.gate,
            "priority": case((new.priority < old.priority, new.priority), else_=old.priority),
            "due_at": case((old.due_at < new.due_at, old.due_at), else_=new.due_at),
            "replan_at": case((may_merge, new.due_at), else_=old.replan_at),
        },
    )


_OPEN_LANES = Bulk(lanes.c, _insert_or_make_due)


def _open_lanes(connection: Connection, wanted: Mapping[str, tuple[str, int]], now: float) -> None:
    """`wanted` gives each lane's gate and most urgent priority."""
    rows = [(name, *wanted[name], now, None, 0, "{}", None) for name in sorted(wanted)]
    if rows:
        _OPEN_LANES.execute(connection, rows)
        wake_others(connection)


def enqueue(
    connection: Connection, entries: Sequence[Entry], now: float, wall: float | None = None
) -> None:
    """`wall` is the time by which their telegrams were judged. They age from there."""
    if not entries:
        return
    wanted: dict[str, tuple[str, int]] = {}
    for entry in sorted(entries, key=attrgetter("priority"), reverse=True):
        wanted[entry.route.lane] = (entry.route.gate, entry.priority)
    _open_lanes(connection, wanted, now)
    alerts = {id(entry.alert): entry.alert for entry in entries}
    encoded = {key: encode_alert(alert) for key, alert in alerts.items()}
    times = {key: (now, clock_offset(alert, now, wall)) for key, alert in alerts.items()}
    unsent = (Status.WAITING.value, 0, False)
    rows = (
        (
            os.urandom(12).hex(),
            *route[:2],
            thread,
            str(action),
            priority,
            *unsent,
            created_at,
            now,
            encoded[id(alert)],
            offset,
        )
        for route, thread, action, priority, alert, waited in entries
        for created_at, offset in [waited or times[id(alert)]]
    )
    _INSERT_DELIVERIES.execute(connection, rows)


def with_text_waiting(connection: Connection, thread: str) -> set[str]:
    """The keys of the destinations for which the outbox holds news of this thread."""
    return {row.destination for row in _WITH_TEXT_WAITING.rows(connection, thread=thread)}


def remove_finished_updates(connection: Connection, thread: str, key: str) -> None:
    """Delete a state's earlier repeats, which would otherwise fill the database."""
    row = deliveries.c
    updates = (row.thread == thread) & (row.destination == key) & (row.action == "update")
    connection.execute(delete(deliveries).where(updates, ~IS_WAITING))


def last_delivered(connection: Connection, lane_names: Collection[str]) -> dict[str, float]:
    """Return the time of each lane's last successful request."""
    row = deliveries.c
    query = select(row.lane, func.max(row.finished_at)).group_by(row.lane)
    query = query.where(row.lane.in_(list(lane_names)), row.state == Status.DELIVERED)
    return dict(connection.execute(query).all())


def threads_of(connection: Connection, ids: Collection[int]) -> dict[int, str]:
    row = deliveries.c
    return dict(connection.execute(select(row.id, row.thread).where(row.id.in_(ids))).all())


def reroute(connection: Connection, routes: Mapping[str, Route], now: float) -> None:
    """Move what waits into its destination's present lane, and make every such lane due."""
    row = deliveries.c
    waiting = select(row.destination, row.lane, lanes.c.gate, func.min(row.priority))
    waiting = waiting.outerjoin(lanes, lanes.c.name == row.lane).where(IS_WAITING)
    wanted: dict[str, tuple[str, int]] = {}
    moves = []
    for name, lane, gate, priority in connection.execute(
        waiting.group_by(row.destination, row.lane, lanes.c.gate)
    ).all():
        route = routes.get(name) or Route(name, lane, gate or "")
        # The name of a lane for maps begins with that of the destination's main lane.
        if not lane.startswith(route.lane):
            moves.append((name, lane, route.lane))
            lane = route.lane
        wanted[lane] = (route.gate, min(priority, wanted.get(lane, ("", IDLE))[1]))
    _open_lanes(connection, wanted, now)
    for name, old, new in moves:
        moving = IS_WAITING & (row.lane == old) & (row.destination == name)
        connection.execute(update(deliveries).where(moving).values(lane=new, due_at=now))


def make_due(connection: Connection, now: float) -> None:
    """End the pause between attempts of all that waits."""
    later = IS_WAITING & (deliveries.c.due_at > now)
    connection.execute(update(deliveries).where(later).values(due_at=now))


def _requeue(connection: Connection, which: ColumnElement[bool], now: float) -> int:
    fresh_start = {"attempts": 0, "plain": False, "created_at": now, "due_at": now}
    waiting = {"state": "waiting", "finished_at": None, **dict.fromkeys(_REASON), **fresh_start}
    requeue = update(deliveries).where(which, ~IS_ARCHIVED).values(waiting)
    return connection.execute(requeue).rowcount


def revive(connection: Connection, now: float, names: Collection[str] | None = None) -> None:
    """Give disabled destinations another try, with the cancels that they are still owed."""
    chosen = select(disabled.c.destination)
    chosen = chosen if names is None else chosen.where(disabled.c.destination.in_(list(names)))
    if not connection.execute(chosen.limit(1)).first():
        return
    row, earlier = deliveries.c, deliveries.alias("earlier").c
    # What came after one returns with it, or the last word would be an outdated one.
    from_a_retraction_on = exists().where(
        earlier.thread == row.thread,
        earlier.destination == row.destination,
        earlier.id <= row.id,
        earlier.action.in_(RETRACTIONS),
        earlier.state == Status.FAILED,
        earlier.reason_code == DISABLED,
    )
    refused = row.state.in_([Status.FAILED, Status.DROPPED]) & row.destination.in_(chosen)
    # Chosen first, since SQLite would let the subquery see the rows that have been changed.
    for number in connection.scalars(select(row.id).where(refused, from_a_retraction_on)).all():
        _requeue(connection, row.id == number, now)
    connection.execute(delete(disabled).where(disabled.c.destination.in_(chosen)))


def retry(connection: Connection, now: float) -> int:
    """Queue what failed again. A message never returns without the cancel that followed it."""
    row, failed = deliveries.c, deliveries.alias("failed").c
    follows_a_failure = exists().where(
        failed.thread == row.thread,
        failed.destination == row.destination,
        failed.state == Status.FAILED,
        failed.id < row.id,
    )
    count = _requeue(connection, (row.state == Status.DROPPED) & follows_a_failure, now)
    count += _requeue(connection, row.state == Status.FAILED, now)
    connection.execute(delete(disabled))
    reroute(connection, {}, now)
    return count


def is_disabled(now: float | ColumnElement[float]) -> ColumnElement[bool]:
    """Whether a row of `disabled` is still in force."""
    return or_(disabled.c.until.is_(None), disabled.c.until > now)


# The watchdog asks these every second.
_DISABLED_NOW = select(name_of(disabled.c.destination), *disabled.c[_REASON]).where(
    is_disabled(bindparam("now"))
)
_STUCK = (
    select(_NAME, *deliveries.c[_REASON])
    .where(IS_WAITING, deliveries.c.created_at < bindparam("before"))
    .where(deliveries.c.action.not_in(_EDITS), deliveries.c.reason_code.is_distinct_from(PACED))
    # A swarm's summary may be waiting for its hour.
    .where(~deliveries.c.thread.startswith("swarm:") | (deliveries.c.attempts > 0))
    .distinct()
)
_WAITING_COUNT = Prepared(
    select(func.count()).where(IS_WAITING, deliveries.c.priority <= bindparam("least_urgent"))
)


def disabled_now(connection: Connection, now: float) -> dict[str, str]:
    """The reason, by the destination's name."""
    return {row[0]: reason_in(row) or "" for row in connection.execute(_DISABLED_NOW, {"now": now})}


def stuck(connection: Connection, before: float) -> dict[str, str]:
    """Why a new message or a cancel has waited since before then, by the destination's name."""
    found = dict.fromkeys(backlog.waiting_since(connection, before))
    for row in connection.execute(_STUCK, {"before": before}):
        found[row[0]] = reason_in(row) or found.get(row[0])
    return {name: reason or Reason("delivery.queued") for name, reason in found.items()}


def undelivered(connection: Connection) -> Sequence[Any]:
    query = NAMED.where(deliveries.c.state.in_(UNDELIVERED), ~IS_ARCHIVED)
    return [*connection.execute(query.order_by(deliveries.c.id)), *backlog.listed(connection)]


def waiting_count(connection: Connection, least_urgent: int = IDLE) -> int:
    ((count,),) = _WAITING_COUNT.rows(connection, least_urgent=int(least_urgent))
    return int(count) + backlog.waiting_count(connection, least_urgent)


def counts(connection: Connection, names: Collection[str]) -> dict[tuple[str, str], int]:
    """By destination and state."""
    row = deliveries.c
    query = select(_NAME, row.state, func.count()).group_by(row.destination, row.state)
    query = query.where(row.action.not_in(["map", "shrink"]), ~IS_ARCHIVED)
    rows, wanted = connection.execute(query), set(names)
    found = Counter({(name, state): count for name, state, count in rows if name in wanted})
    found.update(
        (e.destination, e.state) for e in backlog.listed(connection) if e.destination in wanted
    )
    return found


def of_thread(connection: Connection, thread: str, most: int) -> Sequence[Row[Any]]:
    """The messages of a thread, without its edits."""
    row = deliveries.c
    query = NAMED.where(row.thread == thread)
    query = query.where(row.action.not_in(_EDITS))
    return connection.execute(query.order_by(row.id).limit(most)).all()


def alert_of(connection: Connection, number: int, uid: str) -> tuple[str, Alert] | None:
    """A delivery's destination and alert. The random `uid` keeps its link unguessable."""
    row = deliveries.c
    query = select(_NAME.label("destination"), row.alert).where(row.id == number, row.uid == uid)
    found = connection.execute(query.where(~IS_ARCHIVED)).first()
    return (found.destination, decode_alert(found.alert)) if found else None
