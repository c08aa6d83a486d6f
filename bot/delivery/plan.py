"""Stage 2, plan: choose the next request from the messages in one lane, without I/O.

A lane is a queue of messages that has one request in flight at a time.
"""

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
# A message to an unknown destination waits this long before it fails, because another instance may
# have queued it under rules that this one has yet to load.
_UNKNOWN_DESTINATION_SECONDS = 30
_NOTHING_POSTED = Post()


@dataclass(slots=True)
class LanePlan:
    """The plan for one lane: the request to start now, if any, and when to plan it again."""

    attempt: Attempt | None = None
    # Each thread in the lane has a next request. These are the earliest start time and the most
    # urgent priority among those requests.
    due_at: float = math.inf
    priority: int = IDLE
    # The rows that end without a request, each with the name of its destination.
    closed: list[tuple[str, Closed]] = field(default_factory=list)
    # The rows that have changed because others were merged into them.
    merged: list[Delivery] = field(default_factory=list)


def plan(waiting: Iterable[Queued], limit: RateLimit, context: Context) -> LanePlan:
    """Find the next request for each thread in one lane, and choose the most urgent ready one."""
    now = context.now
    lane = LanePlan()
    ready = []
    next_post_at = math.inf
    for thread_rows in _by_thread(waiting):
        key = thread_rows[0].destination
        destination = context.setup.destination_by_key(key)
        if (
            destination is None
            and now - thread_rows[0].row.created_at < _UNKNOWN_DESTINATION_SECONDS
        ):
            lane.due_at = min(lane.due_at, now + 0.25)
            continue
        eew_cutoff = _eew_cutoff(thread_rows, context)
        request = _plan_thread(thread_rows, destination, eew_cutoff)
        name = destination.name if destination else key
        for closed in request.closed:
            lane.closed.append((name, closed))
        lane.merged += request.merged
        if request.attempt is None:
            continue
        for attempt, ready_at in _with_ready_times(
            request.attempt, thread_rows, limit, now, eew_cutoff
        ):
            lane.priority = min(lane.priority, attempt.priority)
            lane.due_at = min(lane.due_at, ready_at)
            if ready_at <= now:
                ready.append(attempt)
            elif not attempt.edit:
                next_post_at = min(next_post_at, ready_at)
    if ready:
        lane.attempt = min(ready, key=lambda attempt: (attempt.priority, attempt.row.id))
        lane.attempt.lease.give_way_at = next_post_at
    return lane


def plan_safely(waiting: Sequence[Queued], limit: RateLimit, context: Context) -> LanePlan:
    """Call `plan`, but if a message cannot be read or planned, mark it as failed instead.

    One bad message then cannot block the rest of its lane.
    """
    unreadable = []
    for queued in waiting:
        if queued.unreadable:
            unreadable.append((queued, queued.unreadable))
    if unreadable:
        return _fail_rows(unreadable, waiting, context)
    try:
        return plan(waiting, limit, context)
    except Exception as error:
        log.exception("what waits for %s could not be planned", waiting[0].destination)
        at_fault = [queued for queued in waiting if _fails_alone(queued, context)]
        if not at_fault:
            # No row raises the error by itself, so a combination does. Mark the first row as
            # failed, in the hope that the rest can then be planned.
            at_fault = [waiting[0]]
        failing = [(queued, type(error).__name__) for queued in at_fault]
        return _fail_rows(failing, waiting, context)


def _fails_alone(queued: Queued, context: Context) -> bool:
    """Return true if planning this row by itself raises an error."""
    try:
        plan([queued], RateLimit(), context)
    except Exception:
        return True
    return False


def _fail_rows(
    failing: Iterable[tuple[Queued, str]], waiting: Sequence[Queued], context: Context
) -> LanePlan:
    """Return a plan that marks these messages as failed, and has the rest planned again at once."""
    lane = LanePlan(due_at=context.now, priority=min(queued.row.priority for queued in waiting))
    for queued, why in failing:
        reason = Reason("delivery.unreadable", why=why)
        name = context.setup.renamer.name(queued.destination)
        lane.closed.append((name, Closed(queued.row, Status.FAILED, reason)))
    return lane


def _by_thread(waiting: Iterable[Queued]) -> Iterable[list[Queued]]:
    """Split the waiting messages into one list for each destination and event, oldest first."""
    queues: dict[tuple[str, str, int], list[Queued]] = defaultdict(list)
    for queued in sorted(waiting, key=lambda queued: queued.row.id):
        row = queued.row
        # An edit of an earlier message is planned on its own, so that nothing waits behind it.
        own_queue = row.id if row.action in OF_EARLIER_MESSAGES else 0
        queues[queued.destination, row.thread, own_queue].append(queued)
    return queues.values()


def _eew_cutoff(thread_rows: Sequence[Queued], context: Context) -> float:
    """Return a cutoff time. An early warning in these rows is too old if issued before it."""
    # Work out the present time from the newest row that has a clock offset. Rows that no telegram
    # caused directly, such as maps, have none.
    newest = thread_rows[-1].row
    for queued in thread_rows:
        if queued.row.clock_offset is not None:
            newest = queued.row
    return context.setup.cutoff(Kind.EEW, newest.time(context.wall, context.now))


def _plan_thread(
    thread_rows: Sequence[Queued], destination: Destination | None, eew_cutoff: float
) -> NextRequest:
    """Find one event's next request, or fail its messages if their destination cannot be used."""
    first = thread_rows[0]
    rows = [queued.row for queued in thread_rows]
    post = Post.decoded(first.post) if first.post else _NOTHING_POSTED
    if destination is None:
        return _close_all(rows, post, Reason("delivery.unconfigured"))
    if first.disabled and not (first.for_now and _is_worth_trying(rows, post)):
        return _close_all(rows, post, Reason(DISABLED, reason=first.disabled))
    request = next_request(rows, post, destination, eew_cutoff)
    attempt = request.attempt
    if attempt and first.disabled is not None:
        # The destination is disabled, and delivering this message will enable it again, unless the
        # message is a swarm's summary or an edit of an earlier message.
        is_summary = isinstance(attempt.alert, SwarmAlert)
        attempt.despite_refusal = not is_summary and attempt.action not in OF_EARLIER_MESSAGES
    return request


def _is_worth_trying(rows: Sequence[Delivery], post: Post) -> bool:
    """Return true if these rows should be sent although their destination is disabled for a while.

    The platform may accept requests again by now, so a warning or a correction is still tried.
    """
    return any(row.priority <= Priority.URGENT or post.may_be_corrected_by(row) for row in rows)


def _close_all(rows: Sequence[Delivery], post: Post, reason: str) -> NextRequest:
    """Fail all these rows without a request. Edits of earlier messages are only skipped."""
    request = NextRequest()
    for row in rows:
        status = Status.SKIPPED if row.action in OF_EARLIER_MESSAGES else Status.FAILED
        post = request.close(row, status, reason, post)
    return request


def _with_ready_times(
    attempt: Attempt, thread_rows: Sequence[Queued], limit: RateLimit, now: float, eew_cutoff: float
) -> Iterator[tuple[Attempt, float]]:
    """Yield the attempt with the time at which it may start.

    If it is an escalation that may not be posted yet, also yield an edit of the previous message
    that shows the escalation in the meantime.
    """
    # A message's pause between retries ends early if a newer message about the same event is due.
    due_at = attempt.row.due_at
    for queued in thread_rows:
        if queued.row.id >= attempt.row.id:
            due_at = min(due_at, queued.row.due_at)
    is_summary = isinstance(attempt.alert, SwarmAlert)
    if is_summary:
        turn = pace.turn_of_summary(attempt)
    else:
        turn = pace.turn_of(attempt, limit, now, eew_cutoff)
    yield attempt, max(turn, due_at, _free_at(attempt, limit, now))
    if turn > now and not is_summary:
        edit = pace.interim_edit(attempt)
        if edit:
            yield edit, max(due_at, _free_at(edit, limit, now))


def _free_at(attempt: Attempt, limit: RateLimit, now: float) -> float:
    """Return when the lane's rate limit and the destination's quota both allow this request."""
    row = attempt.row
    if attempt.edit:
        free_at = _edit_free_at(attempt, limit, now)
    else:
        # A message is urgent either for the danger that it tells of, or for its kind and action.
        urgent = row.priority <= Priority.URGENT or is_urgent(row.action, row.alert)
        free_at = limit.free_at(edit=False, urgent=urgent)
    return max(free_at, limit.quota_free_at(attempt.destination.quota, row.priority))


def _edit_free_at(attempt: Attempt, limit: RateLimit, now: float) -> float:
    """Return when the rate limit allows this edit. Routine edits wait longer in a busy channel."""
    shows_escalation = pace.shows_escalation(attempt)
    urgent = shows_escalation or attempt.priority <= Priority.URGENT
    free_at = limit.free_at(edit=True, urgent=urgent)
    is_news = shows_escalation or attempt.action is Action.WITHDRAW or attempt.is_major
    if attempt.action is Action.SHRINK:
        # Shrinking an old message matters least, so in a busy channel it waits for a lull.
        last_at = max(limit.recent, default=0)
    elif attempt.action is Action.MAP or not is_news:
        last_at = attempt.post.latest.edited_at
    else:
        return free_at
    return max(free_at, limit.next_routine_edit_at(last_at, now, attempt.destination.per_minute))
