"""Stage 1, claim: reserve (lease) each lane that has a message due, for one request.

A lane is a queue with one request in flight. A gate is a rate limit that several lanes share, and
the lanes that share none have the gate "".

The database is the only scheduler. So order and rate limits hold however many instances deliver,
and the lanes of a dead instance become free when their leases run out.
"""

import math
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from bot.delivery.attempt import Attempt, Context
from bot.delivery.limits import Gate, Gates, RateLimit
from bot.delivery.plan import LanePlan, plan_safely
from bot.delivery.post import Post
from bot.delivery.record import PendingWrites
from bot.delivery.report import DeliveryEvent
from bot.queue import lanes, outbox
from bot.queue.model import EXPIRED, IDLE, Delivery, Entry, Priority, Status
from bot.store.codec import encode
from bot.store.prepared import Row
from bot.store.schema import LEASE_SECONDS
from bot.store.threads import TelegramCache

# At most this many messages are claimed at once under one shared rate limit. Newer telegrams cannot
# be merged into a claimed message, so it should be sent within a moment.
_MAX_BEHIND_A_GATE = 100
# Every priority number is below this one, so as an upper limit it excludes nothing.
_ANY_PRIORITY = IDLE + 1
# A row of the `lanes` table, and the plan for that lane.
_PlannedLane = tuple[Row, LanePlan]


class Claimed(NamedTuple):
    """The requests that a transaction has reserved for this process, and the events to log."""

    attempts: list[Attempt]
    events: list[DeliveryEvent]


def claim(
    connection: Connection,
    context: Context,
    telegrams: TelegramCache,
    gates: Iterable[str],
    most: int,
) -> Claimed:
    """Reserve the queues (lanes) that have a message due, and return the next request of each.

    `gates` names the shared rate limits to serve. At most `most` lanes are taken for each.
    """
    writes = PendingWrites(context)
    gate_limits = Gates(connection, context.setup.gates)
    due: list[Row] = []
    next_in_line: dict[str, int] = {}
    # Every shared rate limit (gate) must be locked before any lane that has none. Such lanes have
    # the gate "", which a reverse sort puts last.
    for gate in sorted(gates, reverse=True):
        if gate:
            behind_gate, next_in_line[gate] = _due_behind_gate(
                connection, context, gate, gate_limits[gate], most, writes
            )
            due += behind_gate
        else:
            due += lanes.claim_due(connection, gate, context.now, most, _ANY_PRIORITY)
    due = [lane for lane in due if lane.lease is None or context.is_abandoned(lane.lease)]
    mark_maybe_delivered(connection, due)

    planned = _plan_lanes(connection, due, context)
    _save_closed_and_merged(connection, planned, writes)
    attempts = _lease_or_release(connection, planned, gate_limits, next_in_line, context.now)
    _load_telegrams(connection, attempts, telegrams)
    _add_what_is_in_force(connection, attempts, context)
    return Claimed(attempts, writes.events)


def due_gates(connection: Connection, now: float) -> list[str]:
    """Return the names of the shared rate limits (gates) under which a message is due.

    The list includes "" if a message is due that has no shared limit.
    """
    gates = set()
    for gate, _, due_at in lanes.next_due(connection, now):
        if due_at <= now:
            gates.add(gate)
    return list(gates)


def next_claim_at(
    connection: Connection, now: float, per_second: Mapping[str, int] | None = None
) -> float:
    """Return when the next message can be claimed for sending, or infinity if none waits.

    Queues that already have a request in flight are left out.
    """
    gate_limits = Gates(connection, per_second)
    soonest = math.inf
    for gate, edit, due_at in lanes.next_due(connection, now):
        ready_at = due_at
        if gate and due_at <= now:
            ready_at = max(due_at, gate_limits[gate].free_at(edit))
        soonest = min(soonest, ready_at)
    return soonest


def _due_behind_gate(
    connection: Connection,
    context: Context,
    gate: str,
    limit: Gate,
    most: int,
    writes: PendingWrites,
) -> tuple[lanes.Rows, int]:
    """Lock as many due queues (lanes) as the shared rate limit `gate` has room for.

    Messages in the backlog compete for that room too. Return the locked lanes, and the priority of
    the most urgent message that is left waiting.
    """
    now = context.now
    room = min(most, _MAX_BEHIND_A_GATE, limit.room(now))
    if not room:
        return [], IDLE
    room_for_edits = min(room, limit.room(now, edit=True))
    below = _ANY_PRIORITY if room_for_edits else int(Priority.UPDATE)
    lanes.promote(connection, gate, now)
    # Read one lane more than there is room for, to learn the priority of the next in line.
    due = lanes.claim_due(connection, gate, now, room + 1, below)
    competing = [lane.priority for lane in due[:room]]
    moved, expired = outbox.feed_from_backlog(
        connection, gate, context.setup, room, room_for_edits, competing, now, context.wall
    )
    for entry in expired:
        writes.events.append(_expiry_event(entry, context))
    if moved:
        due = lanes.claim_due(connection, gate, now, room + 1, below)
    return due[:room], lanes.next_in_line(connection, gate, due[room:])


def _expiry_event(entry: Entry, context: Context) -> DeliveryEvent:
    """Describe a message that has expired in the backlog, for all its destinations at once."""
    row = Delivery.unstored(entry)
    names = [context.setup.renamer.name(route.destination) for route in entry.routes]
    return DeliveryEvent(names[0], row, Status.EXPIRED, EXPIRED, context.now, others=names[1:])


def mark_maybe_delivered(connection: Connection, due: lanes.Rows) -> None:
    """Mark as possibly delivered the requests that were in flight when their leases expired.

    If the event is cancelled later, those destinations are then sent the cancel.
    """
    in_flight = []
    for lane in due:
        if lane.lease:
            _, _, delivery_id = lane.lease.partition(":")
            if delivery_id:
                in_flight.append(int(delivery_id))
    if not in_flight:
        return
    posts = []
    for delivery_id, stored_post in lanes.posts_of_news(connection, in_flight):
        posts.append((delivery_id, encode(Post.decoded(stored_post).unanswered())))
    lanes.save_posts(connection, posts)


def _plan_lanes(connection: Connection, due: lanes.Rows, context: Context) -> list[_PlannedLane]:
    waiting, long_lanes = lanes.waiting(connection, [lane.name for lane in due], context.now)
    planned = []
    for lane in due:
        lane_plan = plan_safely(waiting[lane.name], RateLimit.decoded(lane.rate_limit), context)
        if lane.name in long_lanes and lane_plan.attempt is None:
            _allow_for_unread_rows(connection, lane.name, lane_plan, context.now)
        planned.append((lane, lane_plan))
    return planned


def _allow_for_unread_rows(
    connection: Connection, name: str, lane_plan: LanePlan, now: float
) -> None:
    """Correct the plan's priority and due time for a queue that was too long to read in full."""
    due_at, priority = lanes.soonest(connection, name)
    lane_plan.priority = IDLE if priority is None else priority
    if due_at is None:
        return
    # If rows are due but the plan delays them until a set time, keep that time. Planning again
    # sooner would give the same answer.
    is_held_back = due_at <= now and lane_plan.due_at != math.inf and not lane_plan.closed
    if not is_held_back:
        lane_plan.due_at = min(lane_plan.due_at, max(due_at, now))


def _save_closed_and_merged(
    connection: Connection, planned: Sequence[_PlannedLane], writes: PendingWrites
) -> None:
    """Save the deliveries that planning has ended unsent, and those changed by a merge."""
    merged: dict[int, Delivery] = {}
    for _, lane_plan in planned:
        for name, closed in lane_plan.closed:
            writes.close(name, closed.row, closed.status, closed.reason, closed.post)
        # A row is listed once for each merge, and its last version is the one to keep.
        for row in lane_plan.merged:
            merged[row.id] = row
    lanes.save_merged(connection, merged.values())
    writes.write(connection)


def _lease_or_release(
    connection: Connection,
    planned: Sequence[_PlannedLane],
    gate_limits: Gates,
    next_in_line: Mapping[str, int],
    now: float,
) -> list[Attempt]:
    """Reserve the queues whose requests can start now, most urgent first. Release the others."""
    random_part = os.urandom(8).hex()
    attempts = []
    leases = []
    released = []
    for lane, lane_plan in sorted(planned, key=_urgency):
        attempt = lane_plan.attempt
        if attempt is None:
            due_at = _finite_or_none(lane_plan.due_at)
            released.append(lanes.Release(lane.name, lane_plan.priority, due_at, lane.rate_limit))
            continue
        if lane.gate and not _take_slot(
            attempt, gate_limits[lane.gate], next_in_line[lane.gate], now
        ):
            # The shared rate limit has no room for this request, so the lane goes back to waiting.
            # It is planned again when a delayed post in it becomes ready.
            replan_at = _finite_or_none(attempt.lease.give_way_at)
            released.append(
                lanes.Release(lane.name, attempt.priority, lane.due_at, lane.rate_limit, replan_at)
            )
            continue
        attempt.lease.lane = lane.name
        attempt.lease.token = f"{random_part}:{attempt.row.id}"
        attempt.lease.taken_at = now
        attempts.append(attempt)
        leases.append((lane.name, attempt.lease.token, attempt.priority))
    lanes.lease(connection, leases, now + LEASE_SECONDS)
    lanes.release(connection, released, now)
    if attempts:
        gate_limits.save()
    return attempts


def _take_slot(attempt: Attempt, limit: Gate, next_in_line: int, now: float) -> bool:
    """Count the request against a shared rate limit, and return true if it may be sent now.

    It may not if the limit is used up, or if it is less urgent than `next_in_line`, the best
    priority among the unclaimed messages. That can happen when its queue was claimed for a more
    urgent message that cannot be sent yet.
    """
    if attempt.priority > next_in_line:
        return False
    if not limit.room(now, edit=attempt.priority >= Priority.UPDATE):
        return False
    limit.spend(now)
    return True


def _urgency(planned: _PlannedLane) -> tuple[int, float]:
    """Return a sort key that orders lanes by their attempt's priority, and then by due time."""
    lane, lane_plan = planned
    if lane_plan.attempt is None:
        return IDLE, lane.due_at
    return lane_plan.attempt.priority, lane.due_at


def _finite_or_none(time: float) -> float | None:
    return None if time == math.inf else time


def _load_telegrams(
    connection: Connection, attempts: Collection[Attempt], cache: TelegramCache
) -> None:
    """Give the attempts the telegrams from which their messages will be rendered."""
    ids: set[str] = set()
    for attempt in attempts:
        alert = attempt.thread_alert
        if alert:
            ids.update(alert.telegram_ids)
    telegrams = cache.load(connection, ids)
    for attempt in attempts:
        attempt.telegrams = telegrams


def _add_what_is_in_force(
    connection: Connection, attempts: Collection[Attempt], context: Context
) -> None:
    """Give each attempt the current warnings and shaking that match its destination's rules."""
    if attempts and context.in_force:
        snapshot = context.in_force.snapshot(connection, context.setup)
        for attempt in attempts:
            attempt.active = snapshot.active(attempt.destination)
