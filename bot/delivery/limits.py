"""Rate limits and retry delays. Both kinds of limit are stored, so they hold across instances."""

from bisect import bisect_right, insort
from collections.abc import Mapping
from dataclasses import dataclass, field

from sqlalchemy import Connection

from bot.destinations import Outcome, Verdict
from bot.destinations.base import GATE_WINDOW_SECONDS, Quota
from bot.queue.model import Priority
from bot.store import key_values, locks
from bot.store.codec import decode_or, encode
from bot.support.tasks import backoff

GIVE_UP_SECONDS = 86400
# An edit or a map that is in flight has this long to finish, once a message waits for its lane.
GIVE_WAY_SECONDS = 0.25
# The share of a shared limit that edits may take.
_SHARE_FOR_EDITS = 0.75
# Half-way to a destination's `per_minute`, the edits of one message slow down to this.
_BUSY_EDIT_SECONDS, _MAX_RECENT = 4, 30
_CLOCK_MARGIN_SECONDS = 0.02
# The longest that a 5xx holds back an urgent message, and the longest wait that outlasts a reload.
_PATIENCE_SECONDS = 60
# How much of a quota may be used, up to each priority. The rest is kept for the more urgent.
_SHARE_OF_QUOTA = {Priority.URGENT: 1.0, Priority.MESSAGE: 0.8, Priority.MAP: 0.6}
_DOUBT_STEP_SECONDS = 3
_NO_LIMIT = "{}"


@dataclass(slots=True)
class RateLimit:
    """One lane's limits."""

    not_before: float = 0
    # By bucket: its limit, what remains of it, and when it resets.
    buckets: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    # The bucket in which "post" and "edit" were last counted.
    routes: dict[str, str] = field(default_factory=dict)
    recent: list[float] = field(default_factory=list)
    # A wait that was imposed on edits alone.
    edits_not_before: float = 0
    # The `Retry-After` of a 5xx, and when that came.
    failing_until: float = 0
    failed_at: float = 0
    # When the requests were made that count towards the destination's quota; or, where that
    # refills gradually, when it will be full again.
    sent: list[float] = field(default_factory=list)
    refilled_at: float = 0
    # Since when it has given a refusal that may be false.
    refused_at: float | None = None

    @classmethod
    def decoded(cls, stored: str) -> "RateLimit":
        if stored == _NO_LIMIT:
            return cls()
        return decode_or(cls(), cls, stored, "rate limit of a destination")

    def encoded(self) -> str:
        """Most webhooks have none, and a fan-out reads a thousand."""
        return _NO_LIMIT if self == RateLimit() else encode(self)

    def free_at(self, edit: bool, urgent: bool = False) -> float:
        patience = self.failed_at + _PATIENCE_SECONDS if urgent else self.failing_until
        free_at = max(
            self.not_before, min(self.failing_until, patience), self.edits_not_before if edit else 0
        )
        name = self.routes.get("edit") if edit else None
        if (name := name or self.routes.get("post", "")) not in self.buckets:
            return free_at
        limit, remaining, reset_at = self.buckets[name]
        # Edits leave room for an escalation and a cancel.
        reserved = min(2, limit // 2) if edit else 0
        return free_at if remaining > reserved else max(free_at, reset_at)

    def quota_free_at(self, quota: Quota | None, priority: int) -> float:
        if quota is None:
            return 0
        share = next(share for last, share in _SHARE_OF_QUOTA.items() if priority <= last)
        requests, seconds, refills = quota
        most = max(1, int(requests * share))
        if refills:
            return self.refilled_at - (most - 1) * seconds / requests
        return self.sent[-most] + seconds if len(self.sent) >= most else 0

    def next_routine_edit_at(
        self, last_edit_at: float, now: float, per_minute: int | None
    ) -> float:
        busy = per_minute and sum(at > now - 60 for at in self.recent) >= per_minute / 2
        return last_edit_at + _BUSY_EDIT_SECONDS if busy else 0

    def spend(self, outcome: Outcome, edit: bool, spacing: float, now: float) -> None:
        throttled, failing = (outcome.verdict is v for v in (Verdict.THROTTLED, Verdict.RETRY))
        until = now + (outcome.wait or 0) if throttled or failing else now
        self.not_before = now + spacing if spacing and not edit else 0
        self.failing_until = 0
        if edit:
            self.edits_not_before = max(now + spacing, until)
        if throttled and not outcome.edits_only:
            self.not_before = max(self.not_before, until)
        elif failing and not edit:
            self.failing_until, self.failed_at = until, now
        if outcome.bucket is not None and not (throttled and outcome.edits_only):
            name, limit, remaining, reset_after = outcome.bucket
            self.routes["edit" if edit else "post"] = name
            self.buckets[name] = (limit, remaining, now + reset_after + _CLOCK_MARGIN_SECONDS)
            self.buckets = {
                n: each for n, each in self.buckets.items() if n in self.routes.values()
            }
            self.recent = [*self.recent[1 - _MAX_RECENT :], now]

    def count(self, quota: Quota | None, now: float) -> None:
        if quota is None:
            return
        requests, seconds, refills = quota
        if refills:
            self.refilled_at = max(self.refilled_at, now) + seconds / requests
        else:
            self.sent = [*self.sent, now][-requests:]

    def confirm_refusal(self, outcome: Outcome, now: float) -> Outcome:
        """A refusal that may be false is taken for a wish to wait, until it has lasted."""
        since, self.refused_at = self.refused_at, None
        if since is None or now - since > 2 * outcome.doubt_for:
            since = now
        if now - since >= outcome.doubt_for:
            return outcome
        self.refused_at = since
        return Outcome(Verdict.THROTTLED, outcome.reason, wait=_DOUBT_STEP_SECONDS)

    def clear_long_waits(self, now: float) -> None:
        """The operator has acted. A short wait is surely a rate limit, which still applies."""
        horizon, self.failing_until = now + _PATIENCE_SECONDS, 0
        self.not_before = 0 if self.not_before > horizon else self.not_before
        self.edits_not_before = 0 if self.edits_not_before > horizon else self.edits_not_before
        if any(reset_at > horizon for _, _, reset_at in self.buckets.values()):
            self.buckets, self.routes = {}, {}


@dataclass(slots=True)
class Gate:
    """A rate limit that all lanes with one `gate` share: a platform's global one."""

    not_before: float = 0
    # When the recent requests left, oldest first.
    sent: list[float] = field(default_factory=list)
    per_second: int = 50

    def room(self, now: float, edit: bool = False) -> int:
        used = len(self.sent) - bisect_right(self.sent, now - GATE_WINDOW_SECONDS)
        return 0 if now < self.not_before else max(0, self._most(edit) - used)

    def free_at(self, edit: bool = False) -> float:
        most = self._most(edit)
        oldest = self.sent[-most] + GATE_WINDOW_SECONDS if len(self.sent) >= most else 0
        return max(self.not_before, oldest)

    def spend(self, now: float) -> None:
        insort(self.sent, now)
        del self.sent[: -self.per_second]

    def correct(self, counted_at: float, sent_at: float | None) -> None:
        if counted_at in self.sent:
            self.sent.remove(counted_at)
        if sent_at is not None:
            self.spend(sent_at)

    def _most(self, edit: bool) -> int:
        return max(1, int(self.per_second * _SHARE_FOR_EDITS)) if edit else self.per_second


class Gates(dict[str, Gate]):
    """The global limits that a transaction uses, by gate. They are locked when first looked up."""

    def __init__(self, connection: Connection, per_second: Mapping[str, int] | None = None) -> None:
        self._connection, self._per_second = connection, per_second or {}

    def __missing__(self, gate: str) -> Gate:
        locks.lock_gates(self._connection)
        limit: Gate = key_values.get(self._connection, f"gate {gate}", Gate(), Gate)
        self[gate] = limit
        limit.per_second = self._per_second.get(gate, limit.per_second)
        return limit

    def save(self) -> None:
        for gate, limit in self.items():
            key_values.put(self._connection, f"gate {gate}", limit)


def retry_delay(failures: int, current: bool) -> float:
    """A quarter of a second, doubling up to a minute; up to ten once the alert is old."""
    ceiling = 60 if current else 600
    return backoff(failures, 0.25, ceiling, jitter=0.3)
