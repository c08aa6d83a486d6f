"""Stage 5, record: store the results of requests, and free their queues (lanes) for the next."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sqlalchemy import Connection

from bot.delivery import pace
from bot.delivery.attempt import Answered, Attempt, Context, Form, NoRequest, Postponed, Result
from bot.delivery.limits import Gates, RateLimit, retry_delay
from bot.delivery.next_request import OF_EARLIER_MESSAGES
from bot.delivery.post import Post
from bot.delivery.report import DeliveryEvent
from bot.destinations import Outcome, Verdict
from bot.engine import Action
from bot.engine.alert import EarlierMessage, ThreadAlert
from bot.engine.decide.actions import AFTER_A_POST, MAY_BE_NEWS, RETRACTIONS
from bot.queue import lanes, outbox
from bot.queue.model import (
    DISABLED,
    IDLE,
    PACED,
    Delivery,
    Entry,
    Priority,
    Route,
    Status,
    entry_for,
    entry_to,
    is_urgent,
)
from bot.store import subscriptions
from bot.store.codec import encode
from bot.support.reasons import Reason, http_status
from bot.telegram import Kind

log = logging.getLogger(__name__)
_GIVE_UP_SECONDS = 86400
_MAX_MAP_ATTEMPTS = 4
# Some bodies make a platform answer 500 every time. After this many attempts, plain text is tried.
_RICH_ATTEMPTS = 3
# Only for these kinds can a message be moved to another thread (event), when a later telegram shows
# that reports were grouped wrongly.
_JOINED_KINDS = (Kind.EARTHQUAKE, Kind.TSUNAMI)


def record(
    connection: Connection, context: Context, results: Sequence[Result]
) -> list[DeliveryEvent]:
    """Store these results and free their queues. Return the events to log after the commit."""
    if not results:
        return []
    limits = Gates(connection, context.setup.gates)
    for result in results:
        _update_gate(result, limits)
    limits.save()

    by_lane = _by_lane_in_present_threads(connection, results)
    writes = PendingWrites(context)
    rate_limits: dict[str, str] = {}
    for lane in lanes.lock_named(connection, by_lane):
        result = by_lane[lane.name]
        if lane.lease != result.attempt.lease.token:
            # This process's lease expired and another instance took over, so drop the result.
            continue
        limit = RateLimit.decoded(lane.rate_limit)
        try:
            if isinstance(result, Answered):
                writes.add(_update_rate_limit(result, limit))
            else:
                writes.add(result)
            rate_limits[lane.name] = limit.encoded()
        except Exception as error:
            name = result.attempt.destination.name
            log.exception("an answer from %s could not be recorded", name)
            writes.give_up(result, Reason("internal_error", name=type(error).__name__))
            rate_limits[lane.name] = lane.rate_limit
    writes.write(connection)

    priorities = lanes.priorities(connection, rate_limits)
    released = []
    for name, rate_limit in rate_limits.items():
        attempt = by_lane[name].attempt
        released.append(_release_of(attempt, priorities.get(name), rate_limit, context.now))
    lanes.release(connection, released, context.now)
    return writes.events


def _update_gate(result: Result, limits: Gates) -> None:
    """Update the shared rate limit of a result's destination, if it has one."""
    destination = result.attempt.destination
    if not destination.gate:
        return
    # The request was counted against the limit when it was claimed. Correct that, since it may have
    # been sent later, or not at all.
    counted_at = result.attempt.lease.taken_at
    if not isinstance(result, Answered):
        limits[destination.gate].correct(counted_at, None)
        return
    limits[destination.gate].correct(counted_at, result.sent_at)
    outcome = result.outcome
    if outcome.wait_all:
        paused = destination.related_gates if outcome.wait_everywhere else (destination.gate,)
        for name in paused:
            gate = limits[name]
            gate.not_before = max(gate.not_before, result.finished_at + outcome.wait_all)


def _update_rate_limit(result: Answered, limit: RateLimit) -> Answered:
    """Count a request against its queue's rate limit, and return the result to act on.

    The result is unchanged, except that a refusal which may be the platform's mistake becomes a
    short wait.
    """
    attempt = result.attempt
    now = result.finished_at
    outcome = limit.confirm_refusal(result.outcome, now)
    limit.spend(outcome, attempt.edit, attempt.destination.spacing, now)
    if outcome.verdict is Verdict.DELIVERED or outcome.uncertain:
        limit.spend_quota(attempt.destination.quota, now)
    if outcome is result.outcome:
        return result
    return result._replace(outcome=outcome)


def _by_lane_in_present_threads(
    connection: Connection, results: Sequence[Result]
) -> dict[str, Result]:
    """Map each lane's name to its result, updated with the thread that the delivery is in now.

    A thread (one event's messages) may be joined to another, or split, while a request is in
    flight.
    """
    ids = []
    for result in results:
        if result.attempt.alert.kind in _JOINED_KINDS:
            ids.append(result.attempt.row.id)
    threads = lanes.threads_of(connection, ids) if ids else {}
    by_lane = {}
    for result in results:
        attempt = result.attempt
        thread = threads.get(attempt.row.id, attempt.row.thread)
        if thread == attempt.row.thread:
            by_lane[attempt.lease.lane] = result
        else:
            moved = replace(attempt, row=attempt.row._replace(thread=thread))
            by_lane[attempt.lease.lane] = result._replace(attempt=moved)
    return by_lane


def _release_of(
    attempt: Attempt, priority: int | None, rate_limit: str, now: float
) -> lanes.Release:
    """Return the priority, due time and rate limit to store for a queue after its request.

    `priority` is that of the most urgent message left in the queue, or `None` if it is empty. A
    queue that is not empty is made due at once, and planning then works out its real wait.
    """
    lane = attempt.lease.lane
    if priority is None:
        return lanes.Release(lane, IDLE, None, rate_limit)
    # Merging the waiting posts may give a more urgent one. Under a shared rate limit the most
    # urgent queue goes first, so this queue is planned again at once.
    if attempt.destination.gate and priority <= Priority.MESSAGE:
        return lanes.Release(lane, priority, now, rate_limit, replan_at=now)
    return lanes.Release(lane, priority, now, rate_limit)


def _edits_after(attempt: Attempt, post: Post) -> Iterator[Entry]:
    """Yield the edits to queue after a new message has been delivered.

    After a cancel, the previous message about the event is marked as cancelled. After any other
    post, it is shrunk to one line. `post` is the record that includes the new message.
    """
    destination = attempt.destination
    if attempt.edit or not destination.editable:
        return
    alert = attempt.thread_alert
    if alert is None:
        # Only an alert about telegrams replaces the message before it. Notes and the like do not.
        return
    thread = attempt.row.thread
    is_cancel = attempt.action is Action.CANCEL
    if attempt.may_be_a_repeat and not is_cancel:
        # The platform may have dropped this post as a repeat and kept the older text of an
        # unanswered request. An edit brings that text up to date.
        yield entry_for(destination, thread, Action.UPDATE, alert)
    earlier = attempt.post.latest
    if earlier.id is None or earlier.id == post.latest.id:
        return
    earlier_message = EarlierMessage(earlier.reference, tuple(earlier.mentions))
    if is_cancel:
        yield entry_for(
            destination, thread, Action.WITHDRAW, replace(alert, earlier_message=earlier_message)
        )
        return
    # The shrunk message only points to the new one, so it needs none of the alert's details.
    pointer = ThreadAlert(
        kind=alert.kind,
        event_id=alert.event_id,
        pressed_at=alert.pressed_at,
        mark=alert.mark,
        cause=alert.cause,
        earlier_message=earlier_message,
    )
    yield entry_for(destination, thread, Action.SHRINK, pointer)


def _without_superseded(connection: Connection, follow_ups: Sequence[Entry]) -> list[Entry]:
    """Leave out the updates that are not worth queueing, because newer text is already waiting."""
    updated = {entry.thread for entry in follow_ups if entry.action is Action.UPDATE}
    waiting = {thread: outbox.with_text_waiting(connection, thread) for thread in updated}
    kept = []
    for entry in follow_ups:
        if entry.action is Action.UPDATE and entry.routes[0].destination in waiting[entry.thread]:
            continue
        kept.append(entry)
    return kept


class PendingWrites:
    """Collects a transaction's writes, so that a thousand results take a few statements."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._now = context.now
        self.events: list[DeliveryEvent] = []
        # This maps the id of each changed delivery to its new values.
        self._rows: dict[int, lanes.DeliveryUpdate] = {}
        # The records of what destinations have received. The key is (thread id, destination name),
        # and the value is (delivery id, JSON of a `Post`).
        self._posts: dict[tuple[str, str], tuple[int, str]] = {}
        # Messages to delay, as (thread id, destination key, new due time).
        self._postponed: list[tuple[str, str, float]] = []
        # These edits and maps are to be queued after the messages that were delivered.
        self._follow_ups: list[Entry] = []
        # Destinations to disable, as (destination key, reason, until when).
        self._disabled: list[tuple[str, str, float | None]] = []
        self._enabled: list[str] = []
        self._deleted_channels: list[str] = []

    def add(self, result: Result) -> None:
        """Collect all the writes that follow from one result."""
        attempt = result.attempt
        destination = attempt.destination
        if isinstance(result, Postponed):
            row = attempt.row._replace(due_at=self._now + result.seconds)
            self._save(row, Status.WAITING, None)
            return
        if attempt.form is Form.INTERIM_EDIT:
            self._add_interim_edit(result)
        elif isinstance(result, NoRequest):
            self.close(destination.name, attempt.row, Status.SKIPPED, result.reason)
        elif result.post is None:
            self._add_failure(result)
        else:
            self._add_success(attempt, result.post, result.finished_at)
        if attempt.first_line and attempt.action not in AFTER_A_POST:
            saved = self._rows[attempt.row.id]
            self._rows[attempt.row.id] = saved._replace(first_line=attempt.first_line)
        if result.wants_map:
            route = Route(destination.key, destination.map_lane, destination.gate)
            entry = entry_to([route], attempt.row.thread, Action.MAP, attempt.alert)
            self._follow_ups.append(entry)

    def close(
        self,
        name: str,
        row: Delivery,
        status: Status,
        reason: str | None,
        post: Post | None = None,
        at: float | None = None,
    ) -> None:
        """Give a delivery to the destination `name` its final status.

        Pass `post` if the record of what the destination has received must be saved too.
        """
        if post is not None:
            self._posts[row.thread, name] = (row.id, encode(post))
        # A map that fails is listed only as skipped, because its message's text has arrived.
        map_failed = row.action is Action.MAP and status is Status.FAILED
        if map_failed:
            status = Status.SKIPPED
        self._save(row, status, reason)
        self.events.append(DeliveryEvent(name, row, status, reason, at or self._now, map_failed))

    def give_up(self, result: Result, reason: str) -> None:
        """Fail a delivery whose result could not be recorded."""
        attempt = result.attempt
        self.close(attempt.destination.name, attempt.row, Status.FAILED, reason)
        # The request may have arrived, so a later cancel must still be sent.
        self._save_post(attempt, attempt.post.unanswered())

    def write(self, connection: Connection) -> None:
        """Store all that has been collected."""
        lanes.postpone(connection, self._postponed)
        lanes.save_deliveries(connection, self._rows.values(), self._now)
        lanes.save_posts(connection, self._posts.values())
        lanes.enable(connection, self._enabled)
        for key, reason, until in self._disabled:
            lanes.disable(connection, key, reason, self._now, until)
        if self._deleted_channels:
            subscriptions.remove_channels(connection, self._deleted_channels)
        entries = _without_superseded(connection, self._follow_ups)
        outbox.enqueue(connection, entries, self._now)

    def _add_success(self, attempt: Attempt, post: Post, finished_at: float) -> None:
        row = attempt.row._replace(attempts=attempt.row.attempts + 1)
        self.close(attempt.destination.name, row, Status.DELIVERED, None, at=finished_at)
        if attempt.despite_refusal:
            self._enabled.append(attempt.destination.key)
        self._save_post(attempt, post)
        self._follow_ups += _edits_after(attempt, post)

    def _add_interim_edit(self, result: Answered | NoRequest) -> None:
        """Record an edit that showed a waiting escalation. The escalation itself keeps waiting."""
        attempt = result.attempt
        reason: str = Reason(PACED)
        if isinstance(result, NoRequest):
            post = pace.after_interim_edit(attempt, None, None)
        else:
            post = pace.after_interim_edit(attempt, result.outcome, result.post)
            if result.post is None:
                reason = result.outcome.reason
        self._save_post(attempt, post)
        self._save(attempt.row, Status.WAITING, reason)

    def _add_failure(self, result: Answered) -> None:
        """Retry a failed request, fail it for good, or disable its destination."""
        attempt = result.attempt
        outcome = result.outcome
        verdict = outcome.verdict
        reason = outcome.reason
        row = attempt.row._replace(attempts=attempt.row.attempts + 1)
        is_map = attempt.action is Action.MAP
        # The time that has passed since the answer came counts towards the pause before a retry.
        waited = self._now - result.finished_at
        if outcome.uncertain and attempt.action in MAY_BE_NEWS:
            attempt = replace(attempt, post=attempt.post.unanswered())
            self._save_post(attempt, attempt.post)
        keeps_failing = http_status(reason) == 500 and row.attempts >= _RICH_ATTEMPTS
        if keeps_failing and attempt.destination.collapses:
            row = row._replace(plain=True)

        if verdict is Verdict.MESSAGE_GONE and attempt.action in OF_EARLIER_MESSAGES:
            self.close(attempt.destination.name, row, Status.SKIPPED, reason)
        elif verdict is Verdict.MESSAGE_GONE:
            # Forget the message that is gone, so that the next attempt posts a new one.
            self._save_post(attempt, attempt.post.with_latest(reference=None, map=None))
            self._retry(attempt, row, reason, delay=0)
        elif verdict is Verdict.BODY_REFUSED and not row.plain and not is_map:
            self._retry(attempt, row._replace(plain=True), reason, delay=0)
        elif verdict is Verdict.DESTINATION_GONE and not is_map:
            self._disable(attempt, row, outcome, waited)
        elif verdict in (Verdict.RETRY, Verdict.THROTTLED) and not self._gives_up(attempt, row):
            self._retry(attempt, row, reason, self._delay(attempt, row, outcome) - waited)
        else:
            self._fail(attempt, row, Status.FAILED, reason)

    def _retry(self, attempt: Attempt, row: Delivery, reason: str, delay: float) -> None:
        """Leave a delivery waiting, to be tried again after `delay` seconds."""
        destination = attempt.destination
        due_at = self._now + max(0, delay)
        # After a failed post, the destination's other messages about the same event wait too. After
        # a failed edit, only that edit waits.
        if not attempt.edit:
            self._postponed.append((row.thread, destination.key, due_at))
        self._save(row._replace(due_at=due_at), Status.WAITING, reason)
        self.events.append(DeliveryEvent(destination.name, row, Status.WAITING, reason, self._now))

    def _delay(self, attempt: Attempt, row: Delivery, outcome: Outcome) -> float:
        """Return the seconds to pause before a failed request is tried again."""
        if outcome.verdict is Verdict.THROTTLED and outcome.wait is not None:
            # The stored rate limit already enforces the wait that the platform asked for. The
            # quarter of a second prevents a flood if the platform keeps asking for a wait of zero.
            return 0 if row.attempts < 3 else 0.25
        wall = row.time(self._context.wall, self._now)
        is_fresh = row.alert.pressed_at >= self._context.setup.cutoff(row.alert.kind, wall)
        is_urgent_post = not attempt.edit and is_urgent(attempt.action, attempt.alert)
        is_current = is_fresh or is_urgent_post or attempt.action in RETRACTIONS
        return retry_delay(row.attempts, is_current)

    def _gives_up(self, attempt: Attempt, row: Delivery) -> bool:
        """Return true if a failing delivery has been tried often enough, or for long enough."""
        if attempt.action is Action.MAP:
            return row.attempts >= _MAX_MAP_ATTEMPTS
        if self._context.max_attempts is not None:
            return row.attempts >= self._context.max_attempts
        if attempt.action in RETRACTIONS:
            return False
        return self._now - row.created_at > _GIVE_UP_SECONDS

    def _disable(self, attempt: Attempt, row: Delivery, outcome: Outcome, waited: float) -> None:
        """Disable a destination that has refused a request, and fail or retry that delivery."""
        until = None if outcome.wait is None else self._now + outcome.wait
        self._disabled.append((attempt.destination.key, outcome.reason, until))
        reason = Reason(DISABLED, reason=outcome.reason)
        # If the destination is disabled only for a while, a message that corrects an earlier one is
        # retried for up to a day.
        is_recent = self._now - row.created_at < _GIVE_UP_SECONDS
        may_retry = until is not None and is_recent and not self._gives_up(attempt, row)
        if may_retry and attempt.post.may_be_corrected_by(row):
            self._retry(attempt, row, reason, retry_delay(row.attempts, current=False) - waited)
            return
        status = Status.SKIPPED if attempt.action in OF_EARLIER_MESSAGES else Status.FAILED
        self._fail(attempt, row, status, reason)
        if outcome.deleted:
            channel = self._context.setup.subscribed_channel(attempt.destination)
            if channel:
                self._deleted_channels.append(channel)

    def _fail(self, attempt: Attempt, row: Delivery, status: Status, reason: str) -> None:
        """End a delivery that never reached its readers."""
        post = attempt.post.without(row)
        changed = None if post is attempt.post else post
        self.close(attempt.destination.name, row, status, reason, changed)

    def _save(self, row: Delivery, status: Status, reason: str | None) -> None:
        self._rows[row.id] = lanes.DeliveryUpdate(row, status, reason)

    def _save_post(self, attempt: Attempt, post: Post) -> None:
        """Save the record of what the destination has received about the attempt's event."""
        # When an old message is shortened or marked as cancelled, `post` describes that old
        # message. Saving it would overwrite the record of the latest one.
        if attempt.action in OF_EARLIER_MESSAGES:
            return
        # A map with a queue of its own is sent in parallel with the text. Saving its `post` could
        # overwrite a newer record from the text's queue.
        if attempt.action is Action.MAP and attempt.lease.lane != attempt.destination.lane:
            return
        self._posts[attempt.row.thread, attempt.destination.name] = (attempt.row.id, encode(post))
