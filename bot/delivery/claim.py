"""Stage 1, claim: lease the lanes that are due, each for the one request that its plan chooses.

The database is the only scheduler. So order and rate limits hold however many instances deliver,
and the lanes of a dead instance free themselves when their leases run out.
"""

import math
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from bot.delivery.attempt import Attempt, Context
from bot.delivery.limits import Gate, Gates, RateLimit
from bot.delivery.plan import LanePlan, plan_the_readable
from bot.delivery.post import Post
from bot.delivery.record import PendingWrites
from bot.delivery.report import DeliveryEvent
from bot.engine.decide.actions import MAY_BE_NEWS
from bot.queue import lanes, outbox
from bot.queue.model import EXPIRED, IDLE, Delivery, Entry, Priority, Status
from bot.store.codec import encode
from bot.store.prepared import Row
from bot.store.schema import LEASE_SECONDS
from bot.store.threads import TelegramCache

# What is claimed is sent as it is, so no more is claimed than can leave in a moment.
_MAX_BEHIND_A_GATE = 100
_Planned = tuple[Row, LanePlan]


class Claimed(NamedTuple):
    """What one transaction took out of the outbox."""

    attempts: list[Attempt]
    events: list[DeliveryEvent]


def claim(
    connection: Connection,
    context: Context,
    telegrams: TelegramCache,
    gates: Iterable[str],
    most: int,
) -> Claimed:
    """Claim at `most` this many lanes behind each of these gates."""
    now, writes = context.now, PendingWrites(context)
    limits, due = Gates(connection, context.setup.gates), list[Row]()
    next_in_line: dict[str, int] = {}
    # The lanes that share no limit come last, because a gate is locked before any lane.
    for gate in sorted(gates, reverse=True):
        if gate:
            claimed, next_in_line[gate] = _due_behind(
                connection, context, gate, limits[gate], most, writes
            )
            due += claimed
        else:
            due += lanes.claim_due(connection, gate, now, most, IDLE + 1)
    due = [lane for lane in due if lane.lease is None or context.is_abandoned(lane.lease)]
    mark_maybe_delivered(connection, due)
    planned = _plan_each(connection, due, context)
    for _, lane_plan in planned:
        for destination, closed in lane_plan.closed:
            writes.close(destination, *closed)
    lanes.save_merged(connection, {r.id: r for _, each in planned for r in each.merged}.values())
    writes.write(connection)
    attempts = _lease(connection, planned, limits, next_in_line, now)
    _load_telegrams(connection, attempts, telegrams)
    _add_what_is_in_force(connection, attempts, context)
    return Claimed(attempts, writes.events)


def due_gates(connection: Connection, now: float) -> list[str]:
    return list({gate for gate, _, due_at in lanes.next_due(connection, now) if due_at <= now})


def next_claim_at(
    connection: Connection, now: float, per_second: Mapping[str, int] | None = None
) -> float:
    """When there will next be something to claim, as far as can be told now."""
    soonest, limits = math.inf, Gates(connection, per_second)
    for gate, edit, due_at in lanes.next_due(connection, now):
        limit = limits[gate] if gate and due_at <= now else Gate()
        soonest = min(soonest, max(due_at, limit.free_at(edit)))
    return soonest


def _due_behind(
    connection: Connection,
    context: Context,
    gate: str,
    limit: Gate,
    most: int,
    writes: PendingWrites,
) -> tuple[lanes.Rows, int]:
    """As many as the limit has room for, from the outbox and the backlog together.

    Also gives the priority of the first that is left behind.
    """
    now = context.now
    if not (room := min(most, _MAX_BEHIND_A_GATE, limit.room(now))):
        return [], IDLE
    for_edits = min(room, limit.room(now, edit=True))
    below = IDLE + 1 if for_edits else int(Priority.UPDATE)
    lanes.promote(connection, gate, now)
    due = lanes.claim_due(connection, gate, now, room + 1, below)
    ahead = [lane.priority for lane in due[:room]]
    moved, expired = outbox.feed_from_backlog(
        connection, gate, context.setup, room, for_edits, ahead, now, context.wall
    )
    for entry in expired:
        writes.events.append(_expiry_event(entry, context))
    if moved:
        due = lanes.claim_due(connection, gate, now, room + 1, below)
    return due[:room], lanes.next_in_line(connection, gate, due[room:])


def _expiry_event(entry: Entry, context: Context) -> DeliveryEvent:
    """Describe a message that has expired in the backlog, for all its destinations at once."""
    row = Delivery.unstored(entry)
    name, *others = [context.setup.renamer.name(route.destination) for route in entry.routes]
    return DeliveryEvent(name, row, Status.EXPIRED, EXPIRED, context.now, others=others)


def mark_maybe_delivered(connection: Connection, due: lanes.Rows) -> None:
    """Note that the requests of abandoned leases may have arrived, so their cancels are sent."""
    numbers = [lane.lease.partition(":")[2] for lane in due if lane.lease]
    if in_flight := [int(number) for number in numbers if number]:
        doubted = [
            (number, encode(Post.decoded(post).unanswered()))
            for number, action, post in lanes.posts_of(connection, in_flight)
            if action in MAY_BE_NEWS
        ]
        lanes.save_posts(connection, doubted)


def _plan_each(connection: Connection, due: lanes.Rows, context: Context) -> list[_Planned]:
    waiting, long = lanes.waiting(connection, [lane.name for lane in due], context.now)
    planned = []
    for lane in due:
        lane_plan = plan_the_readable(
            waiting[lane.name], RateLimit.decoded(lane.rate_limit), context
        )
        if lane.name in long and lane_plan.attempt is None:
            _look_past_the_front(connection, lane.name, lane_plan, context.now)
        planned.append((lane, lane_plan))
    return planned


def _look_past_the_front(connection: Connection, name: str, lane: LanePlan, now: float) -> None:
    """Only the front of a long lane was planned, and something behind it may be due sooner."""
    due_at, priority = lanes.soonest(connection, name)
    lane.priority = IDLE if priority is None else priority
    if due_at is not None and (lane.closed or due_at > now or lane.due_at == math.inf):
        lane.due_at = min(lane.due_at, max(due_at, now))


def _lease(
    connection: Connection,
    planned: Sequence[_Planned],
    limits: Gates,
    next_in_line: Mapping[str, int],
    now: float,
) -> list[Attempt]:
    """Lease the lanes whose attempts the global limits have room for, and release the others."""
    token, attempts, released = os.urandom(8).hex(), [], []
    for lane, lane_plan in sorted(planned, key=_urgency):
        attempt = lane_plan.attempt
        if attempt is None:
            due_at = None if lane_plan.due_at == math.inf else lane_plan.due_at
            released.append(lanes.Release(lane.name, lane_plan.priority, due_at, lane.rate_limit))
        elif lane.gate and not _passes_gate(
            attempt, limits[lane.gate], next_in_line[lane.gate], now
        ):
            replan_at = None if attempt.lease.give_way_at == math.inf else attempt.lease.give_way_at
            released.append(
                lanes.Release(lane.name, attempt.priority, lane.due_at, lane.rate_limit, replan_at)
            )
        else:
            attempt.lease.lane, attempt.lease.token = lane.name, f"{token}:{attempt.row.id}"
            attempt.lease.taken_at = now
            attempts.append(attempt)
    leases = [(attempt.lease.lane, attempt.lease.token, attempt.priority) for attempt in attempts]
    lanes.lease(connection, leases, now + LEASE_SECONDS)
    lanes.release(connection, released, now)
    if attempts:
        limits.save()
    return attempts


def _passes_gate(attempt: Attempt, limit: Gate, next_in_line: int, now: float) -> bool:
    """A lane may owe its turn to a message that cannot go yet. A lesser one queues again."""
    if attempt.priority > next_in_line or not limit.room(now, attempt.priority >= Priority.UPDATE):
        return False
    limit.spend(now)
    return True


def _urgency(planned: _Planned) -> tuple[int, float]:
    lane, lane_plan = planned
    return lane_plan.attempt.priority if lane_plan.attempt else IDLE, lane.due_at


def _add_what_is_in_force(
    connection: Connection, attempts: Collection[Attempt], context: Context
) -> None:
    if attempts and context.in_force:
        snapshot = context.in_force.snapshot(connection, context.setup)
        for attempt in attempts:
            attempt.active = snapshot.active(attempt.destination)


def _load_telegrams(
    connection: Connection, attempts: Collection[Attempt], cache: TelegramCache
) -> None:
    ids: set[str] = set()
    for attempt in attempts:
        if alert := attempt.thread_alert:
            ids.update(alert.telegram_ids)
    telegrams = cache.load(connection, ids)
    for attempt in attempts:
        attempt.telegrams = telegrams
