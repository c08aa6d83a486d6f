"""Adding deliveries to the outbox, and looking at them. `lanes.py` takes them out."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from enum import StrEnum
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    case,
    delete,
    exists,
    func,
    or_,
    select,
    update,
)

from bot.engine import Alert
from bot.store.bulk import Bulk, Values, insert_values
from bot.store.codec import decode, encode
from bot.store.destinations import name_of
from bot.store.locks import wake_others
from bot.store.schema import IS_WAITING, Upsert, deliveries, disabled, lanes

# The priority of a lane with nothing in it. Lower numbers go first.
IDLE = 99
_EDITS = ("update", "map", "withdraw", "shrink")
DISABLED = "destination disabled: "
PACED = "an edit shows it until ten seconds have passed since the last escalation"
_INSERT_DELIVERIES = Bulk(
    [column for column in deliveries.c if column.name not in ("id", "finished_at", "reason")],
    lambda dialect, given: insert_values(dialect, deliveries, given),
)
_ALERT_DEFAULTS = {each.name: each.default for each in fields(Alert)}
_ALERT_VALUES = attrgetter(*_ALERT_DEFAULTS)
_NAME = name_of(deliveries.c.destination)
# For people, who know a destination by its name.
_NAMED = select(
    *(_NAME.label(each.name) if each.name == "destination" else each for each in deliveries.c)
)


class Status(StrEnum):
    """What has become of a delivery."""

    WAITING = "waiting"
    DELIVERED = "delivered"
    FAILED = "failed"
    EXPIRED = "expired"
    # A cancel or downgrade of something that the destination never got.
    DROPPED = "dropped"
    # A newer message says it all, or it was only a map.
    SKIPPED = "skipped"


UNDELIVERED = (Status.WAITING, Status.FAILED, Status.EXPIRED, Status.DROPPED)


class Route(NamedTuple):
    """Where a delivery waits. `destination` is a key."""

    destination: str
    lane: str
    gate: str


class Entry(NamedTuple):
    """A delivery that is about to be added."""

    route: Route
    thread: str
    action: str
    priority: int
    alert: Alert


class Delivery(NamedTuple):
    """A row of the outbox that is waiting: one action that one destination is owed."""

    id: int
    uid: str
    thread: str
    action: str
    priority: int
    attempts: int
    plain: bool
    created_at: float
    due_at: float
    alert: Alert
    clock_offset: float | None = None

    def time(self, wall: float, now: float) -> float:
        """The wall time by which it ages. A step of the host's clock does not move it."""
        return wall if self.clock_offset is None else now + self.clock_offset


def _encode_alert(alert: Alert) -> str:
    """Without the fields that are empty by default: a fan-out writes it a thousand times."""
    values = zip(_ALERT_DEFAULTS.items(), _ALERT_VALUES(alert), strict=True)
    return encode({name: value for (name, default), value in values if value or default})


# A fan-out has one alert in a thousand rows.
@lru_cache(maxsize=16)
def decode_alert(stored: str) -> Alert:
    return Alert(**decode(stored))


def _insert_or_make_due(dialect: str, given: Values) -> Upsert:
    statement = insert_values(dialect, lanes, given)
    new, old = statement.excluded, lanes.c
    return statement.on_conflict_do_update(
        index_elements=["name"],
        set_={
            "gate": new.gate,
            "priority": case((new.priority < old.priority, new.priority), else_=old.priority),
            "due_at": case((old.due_at < new.due_at, old.due_at), else_=new.due_at),
        },
    )


_OPEN_LANES = Bulk(lanes.c, _insert_or_make_due)


def _open_lanes(connection: Connection, wanted: Mapping[str, tuple[str, int]], now: float) -> None:
    """`wanted` gives each lane's gate and most urgent priority."""
    rows = [(name, *wanted[name], now, None, 0, "{}") for name in sorted(wanted)]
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
    encoded = {key: _encode_alert(alert) for key, alert in alerts.items()}
    # A clock that is behind the press time is wrong.
    offsets = {key: wall and max(wall, alert.pressed_at) - now for key, alert in alerts.items()}
    unsent = (Status.WAITING.value, 0, False, now, now)
    rows = (
        (
            os.urandom(12).hex(),
            route.destination,
            route.lane,
            thread,
            action,
            priority,
            *unsent,
            encoded[id(alert)],
            offsets[id(alert)],
        )
        for route, thread, action, priority, alert in entries
    )
    _INSERT_DELIVERIES.execute(connection, rows)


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
    waiting = {"state": "waiting", "finished_at": None, "reason": None, **fresh_start}
    return connection.execute(update(deliveries).where(which).values(waiting)).rowcount


def revive(connection: Connection, now: float, names: Collection[str] | None = None) -> None:
    """Give disabled destinations another try, with the cancels that they are still owed."""
    chosen = select(disabled.c.destination)
    chosen = chosen if names is None else chosen.where(disabled.c.destination.in_(list(names)))
    if not connection.execute(chosen.limit(1)).first():
        return
    row = deliveries.c
    owed = row.action.in_(["cancel", "downgrade", "revision"]) & row.reason.startswith(DISABLED)
    _requeue(connection, (row.state == Status.FAILED) & owed & row.destination.in_(chosen), now)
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


def disabled_now(connection: Connection, now: float) -> dict[str, str]:
    """The reason, by the destination's name."""
    query = select(name_of(disabled.c.destination), disabled.c.reason).where(is_disabled(now))
    return {name: reason for name, reason in connection.execute(query)}  # noqa: C416


def stuck(connection: Connection, before: float) -> dict[str, str]:
    """Why a new message or a cancel has waited since before then, by the destination's name."""
    row = deliveries.c
    query = select(_NAME, func.max(row.reason)).where(IS_WAITING, row.created_at < before)
    query = query.where(row.action.not_in(_EDITS), row.reason.is_distinct_from(PACED))
    # A swarm's summary may be waiting for its hour.
    query = query.where(~row.thread.startswith("swarm:") | (row.attempts > 0))
    query = query.group_by(row.destination)
    return {name: reason or "it waits its turn" for name, reason in connection.execute(query)}


def undelivered(connection: Connection) -> Sequence[Row[Any]]:
    query = _NAMED.where(deliveries.c.state.in_(UNDELIVERED))
    return connection.execute(query.order_by(deliveries.c.id)).all()


def waiting_count(connection: Connection, least_urgent: int = IDLE) -> int:
    query = select(func.count()).where(IS_WAITING, deliveries.c.priority <= least_urgent)
    return connection.scalar(query) or 0


def counts(connection: Connection, names: Collection[str]) -> dict[tuple[str, str], int]:
    """By destination and state."""
    row = deliveries.c
    query = select(_NAME, row.state, func.count()).group_by(row.destination, row.state)
    rows, wanted = connection.execute(query.where(row.action.not_in(["map", "shrink"]))), set(names)
    return {(name, state): count for name, state, count in rows if name in wanted}


def of_thread(connection: Connection, thread: str, most: int) -> Sequence[Row[Any]]:
    """The messages of a thread, without its edits."""
    row = deliveries.c
    query = _NAMED.where(row.thread == thread)
    query = query.where(row.action.not_in(_EDITS))
    return connection.execute(query.order_by(row.id).limit(most)).all()


def alert_of(connection: Connection, number: int, uid: str) -> tuple[str, Alert] | None:
    """A delivery's destination and alert. The random `uid` keeps its link unguessable."""
    row = deliveries.c
    query = select(_NAME.label("destination"), row.alert).where(row.id == number, row.uid == uid)
    found = connection.execute(query).first()
    return (found.destination, decode_alert(found.alert)) if found else None
