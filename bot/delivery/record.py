"""Stage 5, record: store what became of requests, and give their lanes back."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sqlalchemy import Connection

from bot.delivery import pace
from bot.delivery.attempt import Answered, Attempt, Context, Form, Postponed, Result, Skipped
from bot.delivery.limits import GIVE_UP_SECONDS, Gates, RateLimit, retry_delay
from bot.delivery.next_request import OF_EARLIER_MESSAGES
from bot.delivery.post import Post
from bot.delivery.report import DeliveryEvent
from bot.delivery.send import may_be_a_repeat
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
_MAX_MAP_ATTEMPTS = 4
# Some bodies make a platform fail every time. After so many 500s, plain text is tried.
_RICH_ATTEMPTS = 3
_JOINED_KINDS = (Kind.EARTHQUAKE, Kind.TSUNAMI)


def record(
    connection: Connection, context: Context, results: Sequence[Result]
) -> list[DeliveryEvent]:
    if not results:
        return []
    limits = Gates(connection, context.setup.gates)
    for result in results:
        _count_against_gate(result, limits)
    limits.save()
    by_lane = {each.attempt.lease.lane: each for each in _in_present_threads(connection, results)}
    writes, rate_limits = PendingWrites(context), {}
    for lane in lanes.lock_named(connection, by_lane):
        result = by_lane[lane.name]
        if lane.lease != result.attempt.lease.token:
            continue  # The lease ran out, and another instance has taken the lane over.
        limit = RateLimit.decoded(lane.rate_limit)
        try:
            writes.add(_counted(result, limit) if isinstance(result, Answered) else result)
            rate_limits[lane.name] = limit.encoded()
        except Exception as error:
            log.exception(
                "an answer from %s could not be recorded", result.attempt.destination.name
            )
            writes.give_up(result, Reason("internal_error", name=type(error).__name__))
            rate_limits[lane.name] = lane.rate_limit
    writes.write(connection)
    waiting = lanes.priorities(connection, rate_limits)
    released = (
        _released(by_lane[name].attempt, waiting.get(name), rate_limit, context.now)
        for name, rate_limit in rate_limits.items()
    )
    lanes.release(connection, released, context.now)
    return writes.events


def _released(attempt: Attempt, waiting: int | None, rate_limit: str, now: float) -> lanes.Release:
    """A lane that has more in it is due at once. Planning tells its real rank and wait."""
    if waiting is None:
        return lanes.Release(attempt.lease.lane, IDLE, None, rate_limit)
    may_merge = attempt.destination.gate and waiting <= Priority.MESSAGE
    return lanes.Release(attempt.lease.lane, waiting, now, rate_limit, now if may_merge else None)


def _in_present_threads(connection: Connection, results: Sequence[Result]) -> Iterator[Result]:
    """A thread may have been joined to another, or parted, while its request was under way."""
    ids = [each.attempt.row.id for each in results if each.attempt.alert.kind in _JOINED_KINDS]
    threads = lanes.threads_of(connection, ids) if ids else {}
    for result in results:
        row = result.attempt.row
        if (thread := threads.get(row.id, row.thread)) == row.thread:
            yield result
        else:
            yield result._replace(attempt=replace(result.attempt, row=row._replace(thread=thread)))


def _counted(result: Answered, limit: RateLimit) -> Answered:
    attempt, now = result.attempt, result.finished_at
    outcome = limit.confirm_refusal(result.outcome, now)
    limit.spend(outcome, attempt.edit, attempt.destination.spacing, now)
    if outcome.verdict is Verdict.DELIVERED or outcome.uncertain:
        limit.count(attempt.destination.quota, now)
    return result if outcome is result.outcome else result._replace(outcome=outcome)


def _count_against_gate(result: Result, limits: Gates) -> None:
    """A request was counted when it was claimed. It may have left later, or not at all."""
    destination = result.attempt.destination
    if not destination.gate:
        return
    sent_at = result.sent_at if isinstance(result, Answered) else None
    limits[destination.gate].correct(result.attempt.lease.taken_at, sent_at)
    if isinstance(result, Answered) and (outcome := result.outcome).wait_all:
        for gate in destination.related_gates if outcome.wait_everywhere else [destination.gate]:
            limit = limits[gate]
            limit.not_before = max(limit.not_before, result.finished_at + outcome.wait_all)


def _edits_after(attempt: Attempt, post: Post) -> Iterator[Entry]:
    """What a post leaves to do, where messages can be edited."""
    alert, thread, earlier = attempt.thread_alert, attempt.row.thread, attempt.post.latest
    # Notes on one topic share a thread, and none replaces another.
    if attempt.edit or not attempt.destination.editable or alert is None:
        return
    cancels = attempt.action is Action.CANCEL
    if may_be_a_repeat(attempt) and not cancels:
        yield entry_for(attempt.destination, thread, Action.UPDATE, alert)
    if earlier.id in (None, post.latest.id):
        return
    replaced = EarlierMessage(earlier.reference, tuple(earlier.mentions))
    if cancels:
        withdrawal = replace(alert, replaced=replaced)
        yield entry_for(attempt.destination, thread, Action.WITHDRAW, withdrawal)
        return
    # The shrunk message only points to the new one, so it needs none of the alert's details.
    pointer = ThreadAlert(
        kind=alert.kind,
        event_id=alert.event_id,
        pressed_at=alert.pressed_at,
        mark=alert.mark,
        cause=alert.cause,
        replaced=replaced,
    )
    yield entry_for(attempt.destination, thread, Action.SHRINK, pointer)


def _is_superseded(connection: Connection, edit: Entry) -> bool:
    """An update that follows a post is older than whatever has been waiting behind that post."""
    if edit.action is not Action.UPDATE:
        return False
    return edit.routes[0].destination in outbox.with_text_waiting(connection, edit.thread)


class PendingWrites:
    """Collects a transaction's writes, so that a thousand results take a few statements."""

    def __init__(self, context: Context) -> None:
        self._context, self._now = context, context.now
        self.events: list[DeliveryEvent] = []
        self._rows: dict[int, lanes.DeliveryUpdate] = {}
        self._posts: dict[tuple[str, str], tuple[int, str]] = {}
        self._postponed: list[tuple[str, str, float]] = []
        self._entries: list[Entry] = []
        self._disabled: list[tuple[str, str, float | None]] = []
        self._enabled: list[str] = []
        self._deleted_channels: list[str] = []

    def close(
        self,
        name: str,
        row: Delivery,
        state: Status,
        reason: str | None,
        post: Post | None = None,
        at: float | None = None,
    ) -> None:
        if post is not None:
            self._posts[row.thread, name] = (row.id, encode(post))
        map_failed = row.action is Action.MAP and state is Status.FAILED
        state = Status.SKIPPED if map_failed else state
        self._save(row, state, reason)
        self.events.append(DeliveryEvent(name, row, state, reason, at or self._now, map_failed))

    def add(self, result: Result) -> None:
        attempt = result.attempt
        if isinstance(result, Postponed):
            self._save(
                attempt.row._replace(due_at=self._now + result.seconds), Status.WAITING, None
            )
            return
        if attempt.form is Form.INTERIM_EDIT:
            self._add_interim_edit(result)
        elif isinstance(result, Skipped):
            self.close(attempt.destination.name, attempt.row, Status.SKIPPED, result.reason)
        elif result.post is None:
            self._add_failure(result)
        else:
            row = attempt.row._replace(attempts=attempt.row.attempts + 1)
            self.close(attempt.destination.name, row, Status.DELIVERED, None, at=result.finished_at)
            self._enabled += [attempt.destination.key] if attempt.despite_refusal else []
            self._save_post(attempt, result.post)
            self._entries += _edits_after(attempt, result.post)
        if attempt.first_line and attempt.action not in AFTER_A_POST:
            saved = self._rows[attempt.row.id]
            self._rows[attempt.row.id] = saved._replace(first_line=attempt.first_line)
        if result.wants_map:
            route = Route(
                attempt.destination.key, attempt.destination.map_lane, attempt.destination.gate
            )
            entry = entry_to([route], attempt.row.thread, Action.MAP, attempt.alert)
            self._entries.append(entry)

    def give_up(self, result: Result, reason: str) -> None:
        """Its request may have arrived, so its cancel is still owed."""
        attempt = result.attempt
        self.close(attempt.destination.name, attempt.row, Status.FAILED, reason)
        self._save_post(attempt, attempt.post.unanswered())

    def write(self, connection: Connection) -> None:
        lanes.postpone(connection, self._postponed)
        lanes.save_deliveries(connection, self._rows.values(), self._now)
        lanes.save_posts(connection, self._posts.values())
        lanes.enable(connection, self._enabled)
        for key, reason, until in self._disabled:
            lanes.disable(connection, key, reason, self._now, until)
        if self._deleted_channels:
            subscriptions.remove_channels(connection, self._deleted_channels)
        entries = [each for each in self._entries if not _is_superseded(connection, each)]
        outbox.enqueue(connection, entries, self._now)

    def _add_interim_edit(self, result: Answered | Skipped) -> None:
        """Whatever became of the edit, its escalation is still to be posted."""
        attempt = result.attempt
        outcome, post = (
            (result.outcome, result.post) if isinstance(result, Answered) else (None, None)
        )
        self._save_post(attempt, pace.after_interim_edit(attempt, outcome, post))
        self._save(
            attempt.row, Status.WAITING, outcome.reason if outcome and not post else Reason(PACED)
        )

    def _save(self, row: Delivery, state: Status, reason: str | None) -> None:
        self._rows[row.id] = lanes.DeliveryUpdate(row, state, reason)

    def _save_post(self, attempt: Attempt, post: Post) -> None:
        # A lane for maps runs beside the main lane, and must not overwrite that lane's post.
        beside = attempt.action is Action.MAP and attempt.lease.lane != attempt.destination.lane
        if not beside and attempt.action not in OF_EARLIER_MESSAGES:
            self._posts[attempt.row.thread, attempt.destination.name] = (
                attempt.row.id,
                encode(post),
            )

    def _add_failure(self, result: Answered) -> None:
        attempt, outcome = result.attempt, result.outcome
        name, verdict, reason = attempt.destination.name, outcome.verdict, outcome.reason
        row = attempt.row._replace(attempts=attempt.row.attempts + 1)
        # The answer may have waited for the database, which counts as waiting.
        waited = self._now - result.finished_at
        if outcome.uncertain and attempt.action in MAY_BE_NEWS:
            attempt = replace(attempt, post=attempt.post.unanswered())
            self._save_post(attempt, attempt.post)
        if http_status(reason) == 500 and row.attempts >= _RICH_ATTEMPTS:
            row = row._replace(plain=attempt.destination.collapses or row.plain)
        if verdict is Verdict.MESSAGE_GONE and attempt.action in OF_EARLIER_MESSAGES:
            self.close(name, row, Status.SKIPPED, reason)
        elif verdict is Verdict.MESSAGE_GONE:
            # Without a message to edit, the next plan posts it anew.
            self._save_post(attempt, attempt.post.with_latest(reference=None, map=None))
            self._retry(attempt, row, reason, delay=0)
        elif verdict is Verdict.BODY_REFUSED and not row.plain and attempt.action is not Action.MAP:
            self._retry(attempt, row._replace(plain=True), reason, delay=0)
        elif verdict is Verdict.DESTINATION_GONE and attempt.action is not Action.MAP:
            self._disable(attempt, row, outcome, waited)
        elif verdict in (Verdict.RETRY, Verdict.THROTTLED) and not self._gives_up(attempt, row):
            self._retry(attempt, row, reason, self._delay(attempt, row, outcome) - waited)
        else:
            self._fail(attempt, row, Status.FAILED, reason)

    def _fail(self, attempt: Attempt, row: Delivery, state: Status, reason: str) -> None:
        post = attempt.post.without(row)
        self.close(
            attempt.destination.name, row, state, reason, None if post is attempt.post else post
        )

    def _retry(self, attempt: Attempt, row: Delivery, reason: str, delay: float) -> None:
        due_at = self._now + max(0, delay)
        # What has come behind a post waits with it. Nothing waits for an edit.
        if not attempt.edit:
            self._postponed.append((row.thread, attempt.destination.key, due_at))
        self._save(row._replace(due_at=due_at), Status.WAITING, reason)
        self.events.append(
            DeliveryEvent(attempt.destination.name, row, Status.WAITING, reason, self._now)
        )

    def _delay(self, attempt: Attempt, row: Delivery, outcome: Outcome) -> float:
        # The lane's rate limit holds the wait that was asked for. The quarter second keeps
        # repeated waits of zero from becoming a flood.
        if outcome.verdict is Verdict.THROTTLED and outcome.wait is not None:
            return 0 if row.attempts < 3 else 0.25
        oldest = self._context.setup.cutoff(row.alert.kind, row.time(self._context.wall, self._now))
        pressing = (
            not attempt.edit and is_urgent(attempt.action, attempt.alert)
        ) or attempt.action in RETRACTIONS
        return retry_delay(row.attempts, pressing or row.alert.pressed_at >= oldest)

    def _gives_up(self, attempt: Attempt, row: Delivery) -> bool:
        most = _MAX_MAP_ATTEMPTS if attempt.action is Action.MAP else self._context.max_attempts
        if most is not None:
            return row.attempts >= most
        return attempt.action not in RETRACTIONS and self._now - row.created_at > GIVE_UP_SECONDS

    def _disable(self, attempt: Attempt, row: Delivery, outcome: Outcome, waited: float) -> None:
        until = None if outcome.wait is None else self._now + outcome.wait
        self._disabled.append((attempt.destination.key, outcome.reason, until))
        young = self._now - row.created_at < GIVE_UP_SECONDS and not self._gives_up(attempt, row)
        corrects = attempt.action in RETRACTIONS or attempt.post.may_be_corrected_by(row)
        if corrects and until is not None and young:
            self._retry(
                attempt,
                row,
                Reason(DISABLED, reason=outcome.reason),
                retry_delay(row.attempts, False) - waited,
            )
            return
        state = Status.SKIPPED if attempt.action in OF_EARLIER_MESSAGES else Status.FAILED
        self._fail(attempt, row, state, Reason(DISABLED, reason=outcome.reason))
        if outcome.deleted and (
            channel := self._context.setup.subscribed_channel(attempt.destination)
        ):
            self._deleted_channels.append(channel)
