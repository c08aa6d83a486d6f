"""Stage 5, record: store what became of requests, and give their lanes back."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import Connection

from bot.delivery import pace
from bot.delivery.job import Context, Job, Post, Result
from bot.delivery.limits import GIVE_UP_SECONDS, GlobalLimits, RateLimit, retry_delay
from bot.destinations import Outcome, Verdict
from bot.engine import Action, Alert
from bot.pipeline.queueing import (
    ALARMS,
    MAP,
    RETRACTIONS,
    SHRINK,
    SWARM,
    WITHDRAW,
    Priority,
    route_to,
)
from bot.pipeline.setup import channel_of
from bot.store import lanes, outbox, subscriptions
from bot.store.codec import decode, encode
from bot.store.outbox import DISABLED, IDLE, PACED, Delivery, Entry, Route, Status
from bot.support import metrics
from bot.telegram import Kind

log = logging.getLogger(__name__)
_MAX_MAP_ATTEMPTS = 4
# Some bodies make a platform fail every time. After so many 500s, plain text is tried.
_RICH_ATTEMPTS = 3


@dataclass(frozen=True, slots=True)
class DeliveryEvent:
    """Something for the log and the metrics, once the transaction has committed."""

    destination: str
    row: Delivery
    state: Status
    reason: str | None
    at: float
    # It is listed as skipped, because the text has arrived.
    map_failed: bool = False


def record(
    connection: Connection, context: Context, results: Sequence[Result]
) -> list[DeliveryEvent]:
    if not results:
        return []
    by_lane = {result.job.lane: result for result in results}
    writes, limits, budgets = PendingWrites(context), GlobalLimits(connection), {}
    for lane in lanes.lock_named(connection, by_lane):
        result = by_lane[lane.name]
        job, outcome, finished_at = result.job, result.outcome, result.finished_at
        if lane.lease != job.lease:
            continue  # The lease ran out, and another instance has taken the lane over.
        writes.add(result)
        limit = RateLimit(**decode(lane.budget))
        if outcome is not None:
            limit.spend(outcome, job.edit, job.destination.spacing, finished_at)
            limit.count(job.destination.quota, finished_at)
            for gate in _gates_held_back(job, outcome):
                shared = limits[gate]
                shared.not_before = max(shared.not_before, finished_at + outcome.wait_all)
        budgets[lane.name] = encode(limit)
    writes.write(connection)
    limits.save()
    # A lane that has more in it is due at once. Planning it tells how long it must really wait.
    waiting, now = lanes.priorities(connection, budgets), context.now
    released = (
        lanes.Release(name, waiting.get(name, IDLE), now if name in waiting else None, budget)
        for name, budget in budgets.items()
    )
    lanes.release(connection, released, now)
    return writes.events


def _gates_held_back(job: Job, outcome: Outcome) -> Sequence[str]:
    destination = job.destination
    if not (outcome.wait_all and destination.gate):
        return ()
    return sorted(destination.related_gates) if outcome.wait_everywhere else [destination.gate]


def _as_posted(job: Job, post: Post, now: float) -> Post:
    """What the escalations or summaries that follow this message need to know of it."""
    if job.content.kind == SWARM:
        newest = max(job.content.event_id, job.post.summary or "")
        return replace(post, summary=newest, summary_at=now)
    if job.action != Action.ESCALATION:
        return post
    paces = job.content.kind == Kind.EEW and job.destination.editable and _message_id(post)
    return replace(post, since=job.post.unsaid, escalated_at=now if paces else None)


def _message_id(post: Post) -> str | None:
    return (post.reference or {}).get("id")


def shrink_for(job: Job, post: Post) -> list[Entry]:
    """For the message that this job's has replaced. A cancel has its own way to mark that."""
    if job.edit or not job.destination.editable or job.action == Action.CANCEL:
        return []
    # Notes on one topic share a thread, and none replaces another.
    if job.content.cause is None or _message_id(job.post) in (None, _message_id(post)):
        return []
    new, replaced = job.content, {"reference": job.post.reference, "mentions": job.post.mentions}
    alert = Alert(
        new.kind, new.event_id, new.pressed_at, new.cause, mark=new.mark, replaced=replaced
    )
    return [Entry(route_to(job.destination), job.row.thread, SHRINK, int(Priority.UPDATE), alert)]


def report(
    events: Sequence[DeliveryEvent], on_finished: Callable[[str, str | None], None] | None = None
) -> None:
    """Log and count the events of a transaction that has committed."""
    levels = {Status.DELIVERED: logging.INFO, Status.SKIPPED: logging.DEBUG}
    for event in events:
        row = event.row
        ended = event.state in (Status.DELIVERED, Status.FAILED, Status.EXPIRED)
        # A disabled destination is a problem of its own.
        disabled = (event.reason or "").startswith(DISABLED)
        is_summary = row.alert.kind == SWARM
        is_message = is_summary or row.action in (*ALARMS, *RETRACTIONS)
        if on_finished and ended and is_message and not disabled:
            on_finished(event.destination, event.reason)
        outcome = "retried" if event.state is Status.WAITING else event.state.value
        metrics.DELIVERIES.labels(outcome).inc()
        if event.state is Status.DELIVERED and row.action not in (MAP, SHRINK) and not is_summary:
            metrics.DELIVERY_SECONDS.observe(event.at - row.created_at)
        log.log(
            logging.WARNING if event.map_failed else levels.get(event.state, logging.WARNING),
            "%s %s of %s to %s%s",
            outcome,
            row.action,
            row.thread,
            event.destination,
            f": {event.reason}" if event.reason else "",
            extra={"destination": event.destination, "event": row.thread, "outcome": outcome},
        )


class PendingWrites:
    """Collects a transaction's writes, so that a thousand results take a few statements."""

    def __init__(self, context: Context) -> None:
        self._context, self._now = context, context.now
        self.events: list[DeliveryEvent] = []
        self._rows: list[lanes.DeliveryUpdate] = []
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
        map_failed = row.action == MAP and state is Status.FAILED
        state = Status.SKIPPED if map_failed else state
        self._save(row, state, reason)
        self.events.append(DeliveryEvent(name, row, state, reason, at or self._now, map_failed))

    def add(self, result: Result) -> None:
        job, outcome = result.job, result.outcome
        name = job.destination.name
        if job.shows_row:
            self._add_interim_edit(result)
            return
        if result.skipped:
            self.close(name, job.row, Status.SKIPPED, result.skipped)
        elif outcome is None:
            self._save(job.row._replace(due_at=self._now + result.not_yet), Status.WAITING, None)
        elif outcome.verdict is Verdict.DELIVERED:
            row = job.row._replace(attempts=job.row.attempts + 1)
            self.close(name, row, Status.DELIVERED, None, at=result.finished_at)
            self._enabled += [job.destination.key] if job.despite_refusal else []
        else:
            self._add_failure(job, outcome)
        post = result.post
        if result.wants_map:
            route = Route(job.destination.key, job.destination.map_lane, job.destination.gate)
            self._entries.append(Entry(route, job.row.thread, MAP, int(Priority.MAP), job.content))
        if post is not None:
            self._save_post(job, post if job.edit else _as_posted(job, post, result.finished_at))
            self._entries += shrink_for(job, post)

    def write(self, connection: Connection) -> None:
        lanes.postpone(connection, self._postponed)
        lanes.save_deliveries(connection, self._rows)
        lanes.save_posts(connection, self._posts.values())
        lanes.enable(connection, self._enabled)
        for key, reason, until in self._disabled:
            lanes.disable(connection, key, reason, self._now, until)
        if self._deleted_channels:
            subscriptions.remove_channels(connection, self._deleted_channels)
        outbox.enqueue(connection, self._entries, self._now)

    def _add_interim_edit(self, result: Result) -> None:
        """Whatever became of the edit, its escalation is still to be posted."""
        job, outcome = result.job, result.outcome
        if outcome is None and not result.skipped:
            return
        self._save_post(job, pace.after_interim_edit(job, outcome, result.post))
        failed = outcome is not None and outcome.verdict is not Verdict.DELIVERED
        self._save(job.row, Status.WAITING, outcome.reason if outcome and failed else PACED)

    def _save(self, row: Delivery, state: Status, reason: str | None) -> None:
        finished_at = None if state is Status.WAITING else self._now
        self._rows.append(
            lanes.DeliveryUpdate(
                row.id, state.value, row.attempts, row.plain, row.due_at, finished_at, reason
            )
        )

    def _save_post(self, job: Job, post: Post) -> None:
        # A lane for maps runs beside the main lane, and must not overwrite that lane's post.
        beside = job.action == MAP and job.lane != job.destination.lane
        if not beside and job.action != SHRINK:
            self._posts[job.row.thread, job.destination.name] = (job.row.id, encode(post))

    def _add_failure(self, job: Job, outcome: Outcome) -> None:
        name, verdict, reason = job.destination.name, outcome.verdict, outcome.reason
        row = job.row._replace(attempts=job.row.attempts + 1)
        if outcome.uncertain and job.action in (*ALARMS, Action.UPDATE):
            job = replace(job, post=replace(job.post, uncertain=True, says=""))
            self._save_post(job, job.post)
        if reason.startswith("HTTP 500") and row.attempts >= _RICH_ATTEMPTS:
            row = row._replace(plain=job.destination.collapses or row.plain)
        if verdict is Verdict.MESSAGE_GONE and job.action == SHRINK:
            self.close(name, row, Status.SKIPPED, reason)
        elif verdict is Verdict.MESSAGE_GONE:
            # Without a message to edit, the next plan posts it anew.
            self._save_post(job, replace(job.post, reference=None, map=None))
            self._retry(job, row, reason, delay=0)
        elif verdict is Verdict.BODY_REFUSED and not row.plain and job.action != MAP:
            self._retry(job, row._replace(plain=True), reason, delay=0)
        elif verdict is Verdict.DESTINATION_GONE and job.action != MAP:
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
        pressing = job.priority == Priority.URGENT or job.action in RETRACTIONS
        return retry_delay(row.attempts, pressing or row.alert.pressed_at >= oldest)

    def _gives_up(self, job: Job, row: Delivery) -> bool:
        most = _MAX_MAP_ATTEMPTS if job.action == MAP else self._context.max_attempts
        if most is not None:
            return row.attempts >= most
        return job.action not in RETRACTIONS and self._now - row.created_at > GIVE_UP_SECONDS

    def _disable(self, job: Job, row: Delivery, outcome: Outcome) -> None:
        name = job.destination.name
        until = None if outcome.wait is None else self._now + outcome.wait
        self._disabled.append((job.destination.key, outcome.reason, until))
        young = self._now - row.created_at < GIVE_UP_SECONDS and not self._gives_up(job, row)
        if job.action in RETRACTIONS and until is not None and young:
            self._retry(job, row, DISABLED + outcome.reason, retry_delay(row.attempts, False))
            return
        state = Status.SKIPPED if job.action in (WITHDRAW, SHRINK) else Status.FAILED
        self._fail(job, row, state, DISABLED + outcome.reason)
        if name not in self._context.setup.config.destinations:
            self._deleted_channels += [channel_of(name)] if outcome.deleted else []
