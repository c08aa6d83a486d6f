"""Add messages to the queue, and change those that wait. `lanes.py` takes them out."""

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Table,
    bindparam,
    case,
    delete,
    exists,
    func,
    literal_column,
    select,
    update,
)

from bot.engine import Action
from bot.engine.decide.actions import AFTER_A_POST, RETRACTIONS
from bot.queue import backlog
from bot.queue.backlog import BacklogEntry, Group
from bot.queue.model import (
    DISABLED,
    IDLE,
    Entry,
    Priority,
    Route,
    Routing,
    Status,
    clock_offset,
    reason_columns,
)
from bot.store import locks
from bot.store.bulk import Bulk, Values, insert_values
from bot.store.codec import encode
from bot.store.prepared import Prepared
from bot.store.schema import IS_ARCHIVED, IS_WAITING, Upsert, deliveries, disabled, lanes, posts

# An event's alerts go straight to the outbox, not the backlog, if at most this many of their
# destinations are under shared rate limits. Such a limit allows about this many requests a second.
_MAX_WITHOUT_BACKLOG = 48
_row = deliveries.c
_LAST_PRIORITY_OF_POSTS: ColumnElement[int] = literal_column(str(int(Priority.MESSAGE)))


class _SharedColumns(NamedTuple):
    """The columns of a new row that are the same for every destination of one entry."""

    thread: str
    action: str
    priority: int
    created_at: float
    due_at: float
    alert: str
    clock_offset: float | None
    state: str = Status.WAITING.value
    attempts: int = 0
    plain: bool = False


_INSERT = Bulk(
    deliveries.c["uid", "destination", "lane", *_SharedColumns._fields],
    lambda dialect, given: insert_values(dialect, deliveries, given),
)
_WITH_TEXT_WAITING = Prepared(
    select(_row.destination)
    .where(IS_WAITING, _row.thread == bindparam("thread"))
    .where(_row.action.not_in([literal_column(f"'{action}'") for action in AFTER_A_POST]))
)


def enqueue(
    connection: Connection, entries: Sequence[Entry], now: float, wall: float | None = None
) -> None:
    """Give each destination of these entries a row in the outbox.

    `wall` is the wall time at which their telegrams were processed. It is used to measure the
    messages' age later, even if the host's clock is reset.
    """
    gates_and_priorities: dict[str, tuple[str, int]] = {}
    rows = []
    for entry in entries:
        if entry.created_at is None:
            created_at = now
            offset = clock_offset(entry.alert, now, wall)
        else:
            created_at = entry.created_at
            offset = entry.clock_offset
        shared_columns = _SharedColumns(
            thread=entry.thread,
            action=entry.action.value,
            priority=entry.priority,
            created_at=created_at,
            due_at=now,
            alert=encode(entry.alert),
            clock_offset=offset,
        )
        for key, lane, gate in entry.routes:
            rows.append((os.urandom(12).hex(), key, lane, *shared_columns))
            known = gates_and_priorities.get(lane)
            if known is None or entry.priority <= known[1]:
                gates_and_priorities[lane] = (gate, entry.priority)
    _open_lanes(connection, gates_and_priorities, now)
    _INSERT.execute(connection, rows)


def enqueue_alerts(
    connection: Connection, entries: Sequence[Entry], routing: Routing, now: float, wall: float
) -> list[Entry]:
    """Queue the alerts of new telegrams, and return the entries that went straight to the outbox.

    The other entries wait in the backlog, because too many destinations share their rate limit.
    """
    direct: list[Entry] = []
    behind_gates: dict[str, list[Group]] = defaultdict(list)
    for entry in entries:
        for gate, routes in _by_gate(entry.routes).items():
            # The backlog merges messages, which suits only chats. So `routing.gates` lists only the
            # rate limits that chats share, and all other messages go straight to the outbox.
            if gate not in routing.gates:
                direct.append(entry._replace(routes=routes))
                continue
            offset = clock_offset(entry.alert, now, wall)
            backlog_entry = BacklogEntry(
                gate, entry.thread, entry.action, entry.priority, entry.alert, now, offset
            )
            keys = [route.destination for route in routes]
            behind_gates[entry.thread].append((backlog_entry, keys))
    if behind_gates:
        locks.lock_gates(connection)
    for thread, groups in behind_gates.items():
        waiting = backlog.take_thread(connection, thread)
        if waiting or sum(len(keys) for _, keys in groups) > _MAX_WITHOUT_BACKLOG:
            in_outbox = with_text_waiting(connection, thread)
            groups = backlog.merge_and_store(connection, waiting, groups, in_outbox)
            locks.wake_others(connection)
        direct += _as_entries(groups, routing)
    direct = routing.addressed(direct)
    enqueue(connection, direct, now, wall)
    return direct


def feed_from_backlog(
    connection: Connection,
    gate: str,
    routing: Routing,
    room: int,
    room_for_edits: int,
    competing: Sequence[int],
    now: float,
    wall: float,
) -> tuple[bool, list[Entry]]:
    """Move to the outbox just those messages of the backlog whose requests can leave now.

    `room` is how many requests the shared rate limit `gate` allows now, and `room_for_edits` is how
    many of them may be edits. `competing` holds the sorted priorities of the outbox's queues that
    are waiting for the same limit. Return whether anything was moved, and the messages that were
    found to have expired.
    """
    taken, expired = backlog.take_most_urgent(
        connection, gate, routing, room, room_for_edits, competing, now, wall
    )
    enqueue(connection, routing.addressed(_as_entries(taken, routing)), now)
    return bool(taken), _as_entries(expired, routing)


def flush_backlog(
    connection: Connection, threads: Iterable[str], routing: Routing, now: float
) -> None:
    """Move everything that waits in the backlog for these threads to the outbox.

    Call this before `move_thread` or `skip_threads`, because those two do not see the backlog.
    """
    if not routing.gates:
        return
    locks.lock_gates(connection)
    entries = []
    for thread in threads:
        for key, entry in backlog.take_thread(connection, thread).items():
            entries.append(entry.for_outbox([key], routing))
    entries.sort(key=lambda entry: entry.created_at or 0)
    enqueue(connection, routing.addressed(entries), now)


def move_thread(
    connection: Connection, source: str, target: str, keys: Collection[str] | None = None
) -> None:
    """Move deliveries, and the records of what was received (posts), to another thread.

    If `keys` is given, only those destinations' rows are moved. A destination that already has a
    post in the target thread keeps that one.
    """

    def is_moving(table: Table) -> ColumnElement[bool]:
        in_source = table.c.thread == source
        if keys is None:
            return in_source
        return in_source & table.c.destination.in_(keys)

    connection.execute(update(deliveries).where(is_moving(deliveries)).values(thread=target))
    has_own = posts.c.destination.in_(select(posts.c.destination).where(posts.c.thread == target))
    connection.execute(update(posts).where(is_moving(posts), ~has_own).values(thread=target))
    connection.execute(delete(posts).where(is_moving(posts)))


def skip_threads(connection: Connection, threads: Collection[str], reason: str, now: float) -> None:
    """Mark the outbox's waiting deliveries of these threads as skipped."""
    english, code, values = reason_columns(reason)
    connection.execute(
        update(deliveries)
        .where(IS_WAITING, _row.thread.in_(threads))
        .values(state=Status.SKIPPED.value, finished_at=now)
        .values(reason=english, reason_code=code, reason_values=values)
    )


def with_text_waiting(connection: Connection, thread: str) -> set[str]:
    """Return the keys of the destinations that have text about this event waiting in the outbox."""
    return {row.destination for row in _WITH_TEXT_WAITING.rows(connection, thread=thread)}


def remove_finished_updates(connection: Connection, thread: str, key: str) -> None:
    """Delete a destination's finished updates, so that periodic repeats do not fill the table."""
    is_update = _row.action == Action.UPDATE.value
    finished = delete(deliveries).where(is_update, ~IS_WAITING)
    connection.execute(finished.where(_row.thread == thread, _row.destination == key))


def reroute(connection: Connection, routes: Mapping[str, Route], now: float) -> None:
    """Move each waiting delivery to the queue (lane) that its destination now uses, due at once.

    `routes` maps destination keys to routes. A destination that is not in it keeps its lane.
    """
    waiting = (
        select(_row.destination, _row.lane, lanes.c.gate, func.min(_row.priority))
        .outerjoin(lanes, lanes.c.name == _row.lane)
        .where(IS_WAITING)
        .group_by(_row.destination, _row.lane, lanes.c.gate)
    )
    gates_and_priorities: dict[str, tuple[str, int]] = {}
    moves = []
    for key, lane, gate, priority in connection.execute(waiting).all():
        route = routes.get(key) or Route(key, lane, gate or "")
        # Compare by prefix so that maps stay in their separate queue, whose name begins with the
        # name of the destination's main queue.
        if not lane.startswith(route.lane):
            moves.append((key, lane, route.lane))
            lane = route.lane
        _, priority_so_far = gates_and_priorities.get(lane, ("", IDLE))
        gates_and_priorities[lane] = (route.gate, min(priority, priority_so_far))
    _open_lanes(connection, gates_and_priorities, now)
    for key, old_lane, new_lane in moves:
        moving = update(deliveries).where(
            IS_WAITING, _row.lane == old_lane, _row.destination == key
        )
        connection.execute(moving.values(lane=new_lane, due_at=now))


def make_due(connection: Connection, now: float) -> None:
    """End the pause between attempts for every waiting delivery."""
    connection.execute(update(deliveries).where(IS_WAITING, _row.due_at > now).values(due_at=now))


def revive(connection: Connection, now: float, keys: Collection[str] | None = None) -> None:
    """Enable disabled destinations, and queue the cancels and other retractions that they missed.

    `keys` chooses the destinations to enable. Without it, all are enabled.
    """
    chosen = select(disabled.c.destination)
    if keys is not None:
        chosen = chosen.where(disabled.c.destination.in_(list(keys)))
    if not connection.execute(chosen.limit(1)).first():
        return
    earlier = deliveries.alias("earlier").c
    # The messages that followed a retraction are queued again too. Otherwise the destination's last
    # message would be an out-of-date retraction.
    is_retraction_or_later = exists().where(
        earlier.thread == _row.thread,
        earlier.destination == _row.destination,
        earlier.id <= _row.id,
        earlier.action.in_(RETRACTIONS),
        earlier.state == Status.FAILED,
        earlier.reason_code == DISABLED,
    )
    missed = select(_row.id).where(
        _row.state.in_([Status.FAILED, Status.DROPPED]),
        _row.destination.in_(chosen),
        is_retraction_or_later,
    )
    # The ids are read first, because in an UPDATE SQLite lets the subquery see the changed rows.
    for delivery_id in connection.scalars(missed).all():
        _requeue(connection, _row.id == delivery_id, now)
    connection.execute(delete(disabled).where(disabled.c.destination.in_(chosen)))


def retry(connection: Connection, now: float) -> int:
    """Queue the failed deliveries again, enable every destination, and count what was queued.

    A cancel that was dropped because its message had failed is queued again with that message.
    """
    failed = deliveries.alias("failed").c
    follows_a_failure = exists().where(
        failed.thread == _row.thread,
        failed.destination == _row.destination,
        failed.state == Status.FAILED,
        failed.id < _row.id,
    )
    count = _requeue(connection, (_row.state == Status.DROPPED) & follows_a_failure, now)
    count += _requeue(connection, _row.state == Status.FAILED, now)
    connection.execute(delete(disabled))
    reroute(connection, {}, now)
    return count


def _requeue(connection: Connection, which: ColumnElement[bool], now: float) -> int:
    """Make these deliveries wait again as if they were new, and count them."""
    requeue = (
        update(deliveries)
        .where(which, ~IS_ARCHIVED)
        .values(state=Status.WAITING.value, attempts=0, plain=False)
        .values(created_at=now, due_at=now, finished_at=None)
        .values(reason=None, reason_code=None, reason_values=None)
    )
    return connection.execute(requeue).rowcount


def _by_gate(routes: Iterable[Route]) -> dict[str, list[Route]]:
    by_gate = defaultdict(list)
    for route in routes:
        by_gate[route.gate].append(route)
    return by_gate


def _as_entries(groups: Iterable[Group], routing: Routing) -> list[Entry]:
    return [entry.for_outbox(keys, routing) for entry, keys in groups]


def _insert_lane_or_make_due(dialect: str, given: Values) -> Upsert:
    statement = insert_values(dialect, lanes, given)
    new = statement.excluded
    old = lanes.c
    # Under a shared rate limit, a queue that already holds a post is planned again. That post may
    # merge with the new one into a message that is more urgent than either.
    may_merge = (old.gate != literal_column("''")) & (old.priority <= _LAST_PRIORITY_OF_POSTS)
    return statement.on_conflict_do_update(
        index_elements=["name"],
        set_={
            "gate": new.gate,
            "priority": case((new.priority < old.priority, new.priority), else_=old.priority),
            "due_at": case((old.due_at < new.due_at, old.due_at), else_=new.due_at),
            "replan_at": case((may_merge, new.due_at), else_=old.replan_at),
        },
    )


class _NewLane(NamedTuple):
    """A row of `lanes` for a lane that has never been used."""

    name: str
    gate: str
    priority: int
    due_at: float
    lease: str | None = None
    leased_until: float = 0
    rate_limit: str = "{}"
    replan_at: float | None = None


_OPEN_LANES = Bulk(lanes.c[_NewLane._fields], _insert_lane_or_make_due)


def _open_lanes(
    connection: Connection, gates_and_priorities: Mapping[str, tuple[str, int]], now: float
) -> None:
    """Mark these queues (lanes) as due, create any that are new, and wake the other instances."""
    rows = []
    # Every instance locks lanes in the order of their names, which prevents deadlocks.
    for name, (gate, priority) in sorted(gates_and_priorities.items()):
        rows.append(_NewLane(name, gate, priority, due_at=now))
    if rows:
        _OPEN_LANES.execute(connection, rows)
        locks.wake_others(connection)
