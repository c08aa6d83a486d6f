"""Stage 5, record: store what became of requests, and give their lanes back."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sqlalchemy import Connection

from bot.delivery import pace
from bot.delivery.job import Answered, Context, Form, Job, Needless, Postponed, Result
from bot.delivery.limits import GIVE_UP_SECONDS, GlobalLimits, RateLimit, retry_delay
from bot.delivery.plan import OF_EARLIER_MESSAGES
from bot.delivery.post import Post
from bot.delivery.report import DeliveryEvent
from bot.delivery.send import may_be_a_repeat
from bot.destinations import Outcome, Verdict
from bot.engine import Alert
from bot.pipeline.queueing import entries_for, entries_to, is_urgent
from bot.store import lanes, outbox, subscriptions
from bot.store.codec import encode
from bot.store.delivery import (
    IDLE,
    MAY_BE_NEWS,
    RETRACTIONS,
    Delivery,
    DeliveryAction,
    Entry,
    Route,
    Status,
)
from bot.store.outbox import DISABLED, PACED
from bot.support.i18n import english

log = logging.getLogger(__name__)
_MAX_MAP_ATTEMPTS = 4
# Some bodies make a platform fail every time. After so many 500s, plain text is tried.
_RICH_ATTEMPTS = 3


def record(
    connection: Connection, context: Context, results: Sequence[Result]
) -> list[DeliveryEvent]:
    if not results:
        return []
    limits = GlobalLimits(connection, context.setup.gates)
    for result in results:
        _count_against_gate(result, limits)
    limits.save()
    by_lane = {result.job.lease.lane: result for result in results}
    writes, budgets = PendingWrites(context), {}
    for lane in lanes.lock_named(connection, by_lane):
        result = by_lane[lane.name]
        if lane.lease != result.job.lease.token:
            continue  # The lease ran out, and another instance has taken the lane over.
        limit = RateLimit.decoded(lane.budget)
        try:
            writes.add(_counted(result, limit) if isinstance(result, Answered) else result)
            budgets[lane.name] = encode(limit)
        except Exception as error:
            log.exception("an answer from %s could not be recorded", result.job.destination.name)
            writes.give_up(result, english("internal error ({name})", name=type(error).__name__))
            budgets[lane.name] = lane.budget
    writes.write(connection)
    # A lane that has more in it is due at once. Planning it tells how long it must really wait.
    waiting, now = lanes.priorities(connection, budgets), context.now
    released = (
        lanes.Release(name, waiting.get(name, IDLE), now if name in waiting else None, budget)
        for name, budget in budgets.items()
    )
    lanes.release(connection, released, now)
    return writes.events


def _counted(result: Answered, limit: RateLimit) -> Answered:
    job, now = result.job, result.finished_at
    outcome = limit.believed(result.outcome, now)
    limit.spend(outcome, job.edit, job.destination.spacing, now)
    if outcome.verdict is Verdict.DELIVERED or outcome.uncertain:
        limit.count(job.destination.quota, now)
    return result if outcome is result.outcome else result._replace(outcome=outcome)


def _count_against_gate(result: Result, limits: GlobalLimits) -> None:
    """A request was counted when it was claimed. It may have left later, or not at all."""
    destination = result.job.destination
    if not destination.gate:
        return
    sent_at = result.sent_at if isinstance(result, Answered) else None
    limits[destination.gate].correct(result.job.lease.taken_at, sent_at)
    if isinstance(result, Answered) and (outcome := result.outcome).wait_all:
        for gate in destination.related_gates if outcome.wait_everywhere else [destination.gate]:
            limit = limits[gate]
            limit.not_before = max(limit.not_before, result.finished_at + outcome.wait_all)


def _edits_after(job: Job, post: Post) -> Iterator[Entry]:
    """What a post leaves to do, where messages can be edited."""
    alert, thread, earlier = job.alert, job.row.thread, job.post.latest
    # Notes on one topic share a thread, and none replaces another.
    if job.edit or not job.destination.editable or alert.cause is None:
        return
    cancels = job.action is DeliveryAction.CANCEL
    if may_be_a_repeat(job) and not cancels:
        yield from entries_for(job.destination, thread, DeliveryAction.UPDATE, alert)
    if earlier.id in (None, post.latest.id):
        return
    replaced = {"reference": earlier.reference, "mentions": earlier.mentions}
    pointer = Alert(alert.kind, alert.event_id, alert.pressed_at, alert.cause, mark=alert.mark)
    action = DeliveryAction.WITHDRAW if cancels else DeliveryAction.SHRINK
    edit = replace(alert if cancels else pointer, replaced=replaced)
    yield from entries_for(job.destination, thread, action, edit)


def _is_superseded(connection: Connection, edit: Entry) -> bool:
    """An update that follows a post is older than whatever has been waiting behind that post."""
    if edit.action is not DeliveryAction.UPDATE:
        return False
    return edit.route.destination in outbox.with_text_waiting(connection, edit.thread)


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
        map_failed = row.action is DeliveryAction.MAP and state is Status.FAILED
        state = Status.SKIPPED if map_failed else state
        self._save(row, state, reason)
        self.events.append(DeliveryEvent(name, row, state, reason, at or self._now, map_failed))

    def add(self, result: Result) -> None:
        job = result.job
        if isinstance(result, Postponed):
            self._save(job.row._replace(due_at=self._now + result.seconds), Status.WAITING, None)
            return
        if job.form is Form.INTERIM_EDIT:
            self._add_interim_edit(result)
        elif isinstance(result, Needless):
            self.close(job.destination.name, job.row, Status.SKIPPED, result.reason)
        elif result.post is None:
            self._add_failure(job, result.outcome)
        else:
            row = job.row._replace(attempts=job.row.attempts + 1)
            self.close(job.destination.name, row, Status.DELIVERED, None, at=result.finished_at)
            self._enabled += [job.destination.key] if job.despite_refusal else []
            self._save_post(job, result.post)
            self._entries += _edits_after(job, result.post)
        if result.wants_map:
            route = Route(job.destination.key, job.destination.map_lane, job.destination.gate)
            self._entries += entries_to([route], job.row.thread, DeliveryAction.MAP, job.alert)

    def give_up(self, result: Result, reason: str) -> None:
        """Its request may have arrived, so its cancel is still owed."""
        job = result.job
        self.close(job.destination.name, job.row, Status.FAILED, reason)
        self._save_post(job, job.post.unanswered())

    def write(self, connection: Connection) -> None:
        lanes.postpone(connection, self._postponed)
        lanes.save_deliveries(connection, self._rows.values())
        lanes.save_posts(connection, self._posts.values())
        lanes.enable(connection, self._enabled)
        for key, reason, until in self._disabled:
            lanes.disable(connection, key, reason, self._now, until)
        if self._deleted_channels:
            subscriptions.remove_channels(connection, self._deleted_channels)
        entries = [each for each in self._entries if not _is_superseded(connection, each)]
        outbox.enqueue(connection, entries, self._now)

    def _add_interim_edit(self, result: Answered | Needless) -> None:
        """Whatever became of the edit, its escalation is still to be posted."""
        job = result.job
        outcome, post = (
            (result.outcome, result.post) if isinstance(result, Answered) else (None, None)
        )
        self._save_post(job, pace.after_interim_edit(job, outcome, post))
        self._save(job.row, Status.WAITING, outcome.reason if outcome and not post else PACED)

    def _save(self, row: Delivery, state: Status, reason: str | None) -> None:
        finished_at = None if state is Status.WAITING else self._now
        self._rows[row.id] = lanes.DeliveryUpdate(
            row.id, state.value, row.attempts, row.plain, row.due_at, finished_at, reason
        )

    def _save_post(self, job: Job, post: Post) -> None:
        # A lane for maps runs beside the main lane, and must not overwrite that lane's post.
        beside = job.action is DeliveryAction.MAP and job.lease.lane != job.destination.lane
        if not beside and job.action not in OF_EARLIER_MESSAGES:
            self._posts[job.row.thread, job.destination.name] = (job.row.id, encode(post))

    def _add_failure(self, job: Job, outcome: Outcome) -> None:
        name, verdict, reason = job.destination.name, outcome.verdict, outcome.reason
        row = job.row._replace(attempts=job.row.attempts + 1)
        if outcome.uncertain and job.action in MAY_BE_NEWS:
            job = replace(job, post=job.post.unanswered())
            self._save_post(job, job.post)
        if reason.startswith("HTTP 500") and row.attempts >= _RICH_ATTEMPTS:
            row = row._replace(plain=job.destination.collapses or row.plain)
        if verdict is Verdict.MESSAGE_GONE and job.action in OF_EARLIER_MESSAGES:
            self.close(name, row, Status.SKIPPED, reason)
        elif verdict is Verdict.MESSAGE_GONE:
            # Without a message to edit, the next plan posts it anew.
            self._save_post(job, job.post.with_latest(reference=None, map=None))
            self._retry(job, row, reason, delay=0)
        elif (
            verdict is Verdict.BODY_REFUSED
            and not row.plain
            and job.action is not DeliveryAction.MAP
        ):
            self._retry(job, row._replace(plain=True), reason, delay=0)
        elif verdict is Verdict.DESTINATION_GONE and job.action is not DeliveryAction.MAP:
            self._disable(job, row, outcome)
        elif verdict in (Verdict.RETRY, Verdict.THROTTLED) and not self._gives_up(job, row):
            self._retry(job, row, reason, self._delay(job, row, outcome))
        else:
            self._fail(job, row, Status.FAILED, reason)

    def _fail(self, job: Job, row: Delivery, state: Status, reason: str) -> None:
        post = job.post.without(row)
        self.close(job.destination.name, row, state, reason, None if post is job.post else post)

    def _retry(self, job: Job, row: Delivery, reason: str, delay: float) -> None:
        due_at = self._now + delay
        # What has come behind a post waits with it. Nothing waits for an edit.
        if not job.edit:
            self._postponed.append((row.thread, job.destination.key, due_at))
        self._save(row._replace(due_at=due_at), Status.WAITING, reason)
        self.events.append(
            DeliveryEvent(job.destination.name, row, Status.WAITING, reason, self._now)
        )

    def _delay(self, job: Job, row: Delivery, outcome: Outcome) -> float:
        # The lane's rate limit holds the wait that was asked for. The quarter second keeps
        # repeated waits of zero from becoming a flood.
        if outcome.verdict is Verdict.THROTTLED and outcome.wait is not None:
            return 0 if row.attempts < 3 else 0.25
        oldest = self._context.setup.cutoff(row.alert.kind, row.time(self._context.wall, self._now))
        pressing = (not job.edit and is_urgent(job.action, job.alert)) or job.action in RETRACTIONS
        return retry_delay(row.attempts, pressing or row.alert.pressed_at >= oldest)

    def _gives_up(self, job: Job, row: Delivery) -> bool:
        most = _MAX_MAP_ATTEMPTS if job.action is DeliveryAction.MAP else self._context.max_attempts
        if most is not None:
            return row.attempts >= most
        return job.action not in RETRACTIONS and self._now - row.created_at > GIVE_UP_SECONDS

    def _disable(self, job: Job, row: Delivery, outcome: Outcome) -> None:
        until = None if outcome.wait is None else self._now + outcome.wait
        self._disabled.append((job.destination.key, outcome.reason, until))
        young = self._now - row.created_at < GIVE_UP_SECONDS and not self._gives_up(job, row)
        if job.action in RETRACTIONS and until is not None and young:
            self._retry(job, row, DISABLED + outcome.reason, retry_delay(row.attempts, False))
            return
        state = Status.SKIPPED if job.action in OF_EARLIER_MESSAGES else Status.FAILED
        self._fail(job, row, state, DISABLED + outcome.reason)
        if outcome.deleted and (channel := self._context.setup.subscribed_channel(job.destination)):
            self._deleted_channels.append(channel)
