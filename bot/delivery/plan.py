"""Stage 2, plan: from what waits in a lane to its next request. It does no I/O."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from bot.delivery import pace
from bot.delivery.attempt import Attempt, Context
from bot.delivery.limits import RateLimit
from bot.delivery.next_request import OF_EARLIER_MESSAGES, Closed, NextRequest, next_request
from bot.delivery.post import Post
from bot.destinations import Destination
from bot.engine import Action
from bot.engine.alert import SwarmAlert
from bot.queue.lanes import Queued
from bot.queue.model import DISABLED, IDLE, Delivery, Priority, Status, is_urgent
from bot.support.reasons import Reason
from bot.telegram import Kind

log = logging.getLogger(__name__)
# Another instance may know a destination that this one has yet to load.
_UNKNOWN_DESTINATION_SECONDS = 30
_NOTHING_POSTED = Post()


@dataclass(slots=True)
class LanePlan:
    """What to do with one lane: the attempt to start now, if any, and when to look again."""

    attempt: Attempt | None = None
    due_at: float = math.inf
    priority: int = IDLE
    # Each with its destination's name.
    closed: list[tuple[str, Closed]] = field(default_factory=list)
    merged: list[Delivery] = field(default_factory=list)


def plan(waiting: Iterable[Queued], limit: RateLimit, context: Context) -> LanePlan:
    """Each thread offers its next attempt, and the most urgent that is ready is chosen."""
    lane, ready, message_at = LanePlan(), [], math.inf
    for queue in _queues(waiting):
        key = queue[0].destination
        destination = context.setup.with_key(key)
        if not destination and context.now - queue[0].row.created_at < _UNKNOWN_DESTINATION_SECONDS:
            lane.due_at = min(lane.due_at, context.now + 0.25)
            continue
        eew_cutoff = _eew_cutoff(queue, context)
        request = _plan_thread(queue, destination, eew_cutoff)
        name = destination.name if destination else key
        lane.closed += [(name, closed) for closed in request.closed]
        lane.merged += request.merged
        for attempt, ready_at in _timed(request.attempt, queue, limit, context.now, eew_cutoff):
            lane.priority = min(lane.priority, attempt.priority)
            lane.due_at = min(lane.due_at, ready_at)
            if ready_at <= context.now:
                ready.append(attempt)
            elif not attempt.edit:
                message_at = min(message_at, ready_at)
    lane.attempt = min(ready, key=lambda attempt: (attempt.priority, attempt.row.id), default=None)
    if lane.attempt:
        lane.attempt.lease.give_way_at = message_at
    return lane


def plan_the_readable(waiting: Sequence[Queued], limit: RateLimit, context: Context) -> LanePlan:
    """A row that cannot be read or planned is listed as failed, and the others go on."""
    failing = [(each, each.unreadable) for each in waiting if each.unreadable]
    if not failing:
        try:
            return plan(waiting, limit, context)
        except Exception as error:
            log.exception("what waits for %s could not be planned", waiting[0].destination)
            at_fault = [each for each in waiting if _fails_alone(each, context)] or waiting[:1]
            failing = [(each, type(error).__name__) for each in at_fault]
    lane = LanePlan(due_at=context.now, priority=min(each.row.priority for each in waiting))
    for each, why in failing:
        reason = Reason("delivery.unreadable", why=why)
        name = context.setup.renamer.name(each.destination)
        lane.closed.append((name, Closed(each.row, Status.FAILED, reason)))
    return lane


def _fails_alone(queued: Queued, context: Context) -> bool:
    try:
        plan([queued], RateLimit(), context)
    except Exception:
        return True
    return False


def _queues(waiting: Iterable[Queued]) -> Iterable[list[Queued]]:
    queues: dict[tuple[str, str, int], list[Queued]] = defaultdict(list)
    for queued in sorted(waiting, key=lambda queued: queued.row.id):
        row = queued.row
        alone = row.id if row.action in OF_EARLIER_MESSAGES else 0
        queues[queued.destination, row.thread, alone].append(queued)
    return queues.values()


def _eew_cutoff(queue: Sequence[Queued], context: Context) -> float:
    # A row that follows a post, such as a map, has no clock of its own.
    timed = [each for each in queue if each.row.clock_offset is not None] or queue
    return context.setup.cutoff(Kind.EEW, timed[-1].row.time(context.wall, context.now))


def _plan_thread(
    queue: Sequence[Queued], destination: Destination | None, eew_cutoff: float
) -> NextRequest:
    """Find a thread's next request, or fail its rows if their destination cannot be used."""
    first, rows = queue[0], [queued.row for queued in queue]
    post = Post.decoded(first.post) if first.post else _NOTHING_POSTED
    if destination is None:
        return _refused(rows, post, Reason("delivery.unconfigured"))
    if first.disabled and not (first.for_now and _is_worth_trying(rows, post)):
        return _refused(rows, post, Reason(DISABLED, reason=first.disabled))
    request = next_request(rows, post, destination, eew_cutoff)
    attempt = request.attempt
    if attempt and first.disabled is not None:
        # Only the delivery of an alert or of a state enables the destination again.
        is_summary = isinstance(attempt.alert, SwarmAlert)
        attempt.despite_refusal = not is_summary and attempt.action not in OF_EARLIER_MESSAGES
    return request


def _is_worth_trying(rows: Sequence[Delivery], post: Post) -> bool:
    """A refusal that may have passed is no reason to withhold a warning, or to leave one up."""
    return any(row.priority <= Priority.URGENT or post.may_be_corrected_by(row) for row in rows)


def _refused(rows: Sequence[Delivery], post: Post, reason: str) -> NextRequest:
    request = NextRequest()
    for row in rows:
        state = Status.SKIPPED if row.action in OF_EARLIER_MESSAGES else Status.FAILED
        post = request.close(row, state, reason, post)
    return request


def _timed(
    attempt: Attempt | None,
    queue: Sequence[Queued],
    limit: RateLimit,
    now: float,
    eew_cutoff: float,
) -> Iterator[tuple[Attempt, float]]:
    """The attempt and when it is ready. One that is paced brings an edit for the meantime."""
    if attempt is None:
        return
    due_at = attempt.row.due_at
    if len(queue) > 1:
        due_at = min(due_at, *(each.row.due_at for each in queue if each.row.id >= attempt.row.id))
    is_summary = isinstance(attempt.alert, SwarmAlert)
    if is_summary:
        turn = pace.turn_of_summary(attempt)
    else:
        turn = pace.turn_of(attempt, limit, now, eew_cutoff)
    yield attempt, max(turn, due_at, _free_at(attempt, limit, now))
    if turn > now and not is_summary and (edit := pace.interim_edit(attempt)):
        yield edit, max(due_at, _free_at(edit, limit, now))


def _free_at(attempt: Attempt, limit: RateLimit, now: float) -> float:
    row = attempt.row
    free_at = (
        _edit_free_at(attempt, limit, now)
        if attempt.edit
        else limit.free_at(False, _is_urgent(row))
    )
    return max(free_at, limit.quota_free_at(attempt.destination.quota, row.priority))


def _is_urgent(row: Delivery) -> bool:
    return row.priority <= Priority.URGENT or is_urgent(row.action, row.alert)


def _edit_free_at(attempt: Attempt, limit: RateLimit, now: float) -> float:
    first_sight, per_minute = pace.shows_escalation(attempt), attempt.destination.per_minute
    free_at = limit.free_at(True, first_sight or attempt.priority <= Priority.URGENT)
    if attempt.action is Action.SHRINK:
        # In a busy channel, all else has a better use for the minute's requests.
        return max(
            free_at, limit.next_routine_edit_at(max(limit.recent, default=0), now, per_minute)
        )
    is_news = first_sight or attempt.action is Action.WITHDRAW or attempt.is_major
    if attempt.action is Action.MAP or not is_news:
        return max(
            free_at, limit.next_routine_edit_at(attempt.post.latest.edited_at, now, per_minute)
        )
    return free_at
