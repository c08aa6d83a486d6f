"""Write down what became of requests: delivered, to be tried again, or failed."""

from dataclasses import dataclass, field, replace
from typing import Any

from sqlalchemy import Connection

from bot.delivery.job import Job, Post, Result
from bot.delivery.limits import GIVE_UP_SECONDS, retry_delay
from bot.delivery.notes import note_to_operator
from bot.destinations import Outcome, Verdict
from bot.queueing import MAP, RETRACTIONS, WITHDRAW, Priority
from bot.setup import Setup, channel_of
from bot.store import lanes, outbox, subscriptions
from bot.store.codec import encode
from bot.store.outbox import DISABLED, Entry, Route, State, Waiting

_MOST_MAP_ATTEMPTS = 4


@dataclass(frozen=True, slots=True)
class Event:
    """Something for the log and the metrics, once the transaction has committed."""

    destination: str
    row: Waiting
    state: State
    reason: str | None
    at: float


@dataclass
class Ledger:
    """Collects a transaction's writes, so that a thousand results take a few statements."""

    setup: Setup
    now: float
    # One-off commands stop here; the service goes on for a day.
    most_attempts: int | None
    events: list[Event] = field(default_factory=list)
    _rows: list[dict[str, Any]] = field(default_factory=list)
    _posts: list[dict[str, Any]] = field(default_factory=list)
    _postponed: list[tuple[str, str, float]] = field(default_factory=list)
    _entries: list[Entry] = field(default_factory=list)
    _disabled: list[tuple[str, str, float | None]] = field(default_factory=list)
    _deleted_channels: list[str] = field(default_factory=list)

    def close(
        self, name: str, row: Waiting, state: State, reason: str | None, at: float | None = None
    ) -> None:
        if row.action == MAP and state is State.FAILED:
            state = State.SKIPPED
        self._save(row, state=state.value, reason=reason, finished_at=self.now)
        self.events.append(Event(name, row, state, reason, at or self.now))

    def record(self, result: Result) -> None:
        job, outcome = result.job, result.outcome
        name = job.destination.name
        if result.skipped:
            self.close(name, job.row, State.SKIPPED, result.skipped)
        elif outcome is None:
            self._save(job.row, due_at=self.now + result.not_yet)
        elif outcome.verdict is Verdict.DELIVERED:
            row = job.row._replace(attempts=job.row.attempts + 1)
            self.close(name, row, State.DELIVERED, None, result.finished_at)
        else:
            self._failure(job, outcome)
        post = result.post
        if result.wants_map:
            route = Route(name, job.destination.map_lane, job.destination.gate)
            self._entries.append(Entry(route, job.row.thread, MAP, int(Priority.MAP), job.content))
        if post is not None:
            self._save_post(job, post)

    def write(self, connection: Connection) -> None:
        lanes.postpone(connection, self._postponed)
        lanes.save_deliveries(connection, self._rows)
        lanes.save_posts(connection, self._posts)
        for name, reason, until in self._disabled:
            lanes.disable(connection, name, reason, self.now, until)
        if self._deleted_channels:
            subscriptions.remove_channels(connection, self._deleted_channels)
            self._deleted_channels.clear()
        outbox.enqueue(connection, self._entries, self.now)
        for pending in (self._postponed, self._rows, self._posts, self._disabled, self._entries):
            pending.clear()

    def _save(self, row: Waiting, **changes: Any) -> None:
        unchanged = {"state": "waiting", "reason": None, "finished_at": None, "due_at": row.due_at}
        self._rows.append(
            {"row": row.id, "attempts": row.attempts, "plain": row.plain, **unchanged, **changes}
        )

    def _save_post(self, job: Job, post: Post) -> None:
        # A side lane runs beside the main one, and must not write over what that has done.
        if job.lane == job.destination.lane or job.action != MAP:
            self._posts.append({"row": job.row.id, "post": encode(post)})

    def _failure(self, job: Job, outcome: Outcome) -> None:
        name, verdict, reason = job.destination.name, outcome.verdict, outcome.reason
        row = job.row._replace(attempts=job.row.attempts + 1)
        if outcome.uncertain and not job.edit and job.action not in RETRACTIONS:
            self._save_post(job, replace(job.post, uncertain=True))
        if verdict is Verdict.MESSAGE_GONE:
            # Without a message to edit, the next plan posts it anew.
            self._save_post(job, replace(job.post, reference=None, map=None))
            self._again(job, row, reason, delay=0)
        elif verdict is Verdict.BODY_REFUSED and not row.plain and job.action != MAP:
            self._again(job, row._replace(plain=True), reason, delay=0)
        elif verdict is Verdict.DESTINATION_GONE and job.action != MAP:
            self._disable(job, row, outcome)
        elif verdict in (Verdict.RETRY, Verdict.THROTTLED) and not self._gives_up(job, row):
            self._again(job, row, reason, self._delay(job, row, outcome))
        else:
            self.close(name, row, State.FAILED, reason)

    def _again(self, job: Job, row: Waiting, reason: str, delay: float) -> None:
        due_at = self.now + delay
        if job.action != MAP:
            self._postponed.append((row.thread, job.destination.name, due_at))
        self._save(row, reason=reason, due_at=due_at)
        self.events.append(Event(job.destination.name, row, State.WAITING, reason, self.now))

    def _delay(self, job: Job, row: Waiting, outcome: Outcome) -> float:
        # The lane's budget holds the wait that was asked for. Being told "now" again and
        # again must not become a flood, though.
        if outcome.verdict is Verdict.THROTTLED and outcome.wait is not None:
            return 0 if row.attempts < 3 else 0.25
        oldest = self.setup.cutoff(row.alert.kind, self.now)
        return retry_delay(
            row.attempts, row.alert.pressed_at >= oldest or job.action in RETRACTIONS
        )

    def _gives_up(self, job: Job, row: Waiting) -> bool:
        most = _MOST_MAP_ATTEMPTS if job.action == MAP else self.most_attempts
        if most is not None:
            return row.attempts >= most
        return job.action not in RETRACTIONS and self.now - row.created_at > GIVE_UP_SECONDS

    def _disable(self, job: Job, row: Waiting, outcome: Outcome) -> None:
        name = job.destination.name
        until = None if outcome.wait is None else self.now + outcome.wait
        self._disabled.append((name, outcome.reason, until))
        state = State.SKIPPED if job.action == WITHDRAW else State.FAILED
        self.close(name, row, state, DISABLED + outcome.reason)
        if name not in self.setup.config.destinations:
            self._deleted_channels += [channel_of(name)] if outcome.deleted else []
        elif self.most_attempts is None:
            self._entries += note_to_operator(
                self.setup, "destination_disabled", name, outcome.reason, self.now
            )
