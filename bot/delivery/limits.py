"""Rate limits and retry delays.

A `RateLimit` belongs to one queue (lane), and a `Gate` is a limit that many lanes share. Both are
stored as JSON, so they apply across instances and restarts. All their times are monotonic.
"""

from bisect import bisect_right, insort
from collections.abc import Mapping
from dataclasses import dataclass, field

from sqlalchemy import Connection

from bot.destinations import Outcome, Verdict
from bot.destinations.base import GATE_WINDOW_SECONDS, Bucket, Quota
from bot.queue.model import Priority
from bot.store import key_values, locks
from bot.store.codec import decode_or, encode
from bot.support.tasks import backoff

# If a new post is waiting behind an edit or a map upload, that request is cut short this long after
# it started.
GIVE_WAY_SECONDS = 0.25
# Each shared rate limit (gate) is stored in `key_values` under this prefix plus its name.
GATE_PREFIX = "gate "
# Edits may use this share of a shared rate limit. The rest is kept for new posts.
_SHARE_FOR_EDITS = 0.75
# Routine edits are kept this far apart once half of a destination's `per_minute` limit is used.
_BUSY_EDIT_SECONDS = 4
_MAX_RECENT = 30
# This is added to a bucket's reset time, in case the platform's clock runs differently.
_CLOCK_MARGIN_SECONDS = 0.02
# An urgent message waits at most this long after a server error, whatever `Retry-After` says.
# Reloading the rules file also ends every wait that is longer than this.
_PATIENCE_SECONDS = 60
# A platform sometimes refuses a destination by mistake. Until such a refusal is confirmed, the
# request is repeated at this interval.
_DOUBT_STEP_SECONDS = 3
_NO_LIMIT = "{}"


@dataclass(slots=True)
class RateLimit:
    """The state of one queue's rate limits, which says when its next request may be made."""

    # No request may be made before this time.
    not_before: float = 0
    # A bucket is a limit that the platform reports in its answers. Each bucket's name maps to its
    # size, the requests that remain in it, and the time at which it is reset.
    buckets: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    # This maps "post" and "edit" to the bucket in which the platform last counted such a request.
    routes: dict[str, str] = field(default_factory=dict)
    # The times of the latest requests whose answers reported a bucket.
    recent: list[float] = field(default_factory=list)
    # No edit may be made before this time. Posts are not affected.
    edits_not_before: float = 0
    # After a server error, its `Retry-After` header asks for no requests until `failing_until`.
    # `failed_at` is the time of that error.
    failing_until: float = 0
    failed_at: float = 0
    # The times of the latest requests, for a quota that allows so many in a sliding window.
    sent: list[float] = field(default_factory=list)
    # For a quota that refills gradually, the time at which all of it is available again.
    refilled_at: float = 0
    # The time at which the platform first refused the destination, while that may still be a
    # mistake on the platform's side.
    refused_at: float | None = None

    @classmethod
    def decoded(cls, stored: str) -> "RateLimit":
        """Read a stored limit. One that cannot be read counts as no limit."""
        if stored == _NO_LIMIT:
            return cls()
        return decode_or(cls(), cls, stored, "rate limit of a destination")

    def encoded(self) -> str:
        """Return the JSON to store for this limit."""
        # Most webhooks have no limit, and "{}" needs no parsing when a thousand are read at once.
        if self == RateLimit():
            return _NO_LIMIT
        return encode(self)

    def free_at(self, edit: bool, urgent: bool = False) -> float:
        """Return when the platform's rate limits allow the next post, or the next edit."""
        failing_until = self.failing_until
        if urgent:
            failing_until = min(failing_until, self.failed_at + _PATIENCE_SECONDS)
        free_at = max(self.not_before, failing_until)
        bucket_name = self.routes.get("post", "")
        if edit:
            free_at = max(free_at, self.edits_not_before)
            bucket_name = self.routes.get("edit") or bucket_name
        if bucket_name not in self.buckets:
            return free_at
        size, remaining, reset_at = self.buckets[bucket_name]
        # Edits may not use the last two requests that the platform's limit allows. Those are kept
        # for an escalation and a cancel.
        reserved = min(2, size // 2) if edit else 0
        if remaining > reserved:
            return free_at
        return max(free_at, reset_at)

    def quota_free_at(self, quota: Quota | None, priority: int) -> float:
        """Return when the destination's quota has room for a message of this priority."""
        if quota is None:
            return 0
        allowed = max(1, int(quota.requests * _share_of_quota(priority)))
        if quota.refills:
            return self.refilled_at - (allowed - 1) * quota.seconds / quota.requests
        if len(self.sent) < allowed:
            return 0
        return self.sent[-allowed] + quota.seconds

    def next_routine_edit_at(
        self, last_edit_at: float, now: float, per_minute: int | None
    ) -> float:
        """Return when a routine edit may follow the last one, or 0 if the channel is not busy."""
        if not per_minute:
            return 0
        in_last_minute = sum(time > now - 60 for time in self.recent)
        if in_last_minute < per_minute / 2:
            return 0
        return last_edit_at + _BUSY_EDIT_SECONDS

    def spend(self, outcome: Outcome, edit: bool, spacing: float, now: float) -> None:
        """Update the limit after a request. `spacing` is the minimum seconds between requests."""
        throttled = outcome.verdict is Verdict.THROTTLED
        failing = outcome.verdict is Verdict.RETRY
        wait_until = now
        if throttled or failing:
            wait_until += outcome.wait or 0

        self.not_before = 0
        self.failing_until = 0
        if edit:
            self.edits_not_before = max(now + spacing, wait_until)
        elif spacing:
            self.not_before = now + spacing

        if throttled and outcome.edits_only:
            return
        if throttled:
            self.not_before = max(self.not_before, wait_until)
        elif failing and not edit:
            self.failing_until = wait_until
            self.failed_at = now
        if outcome.bucket is not None:
            self._note_bucket(outcome.bucket, edit, now)

    def _note_bucket(self, bucket: Bucket, edit: bool, now: float) -> None:
        """Store the rate-limit bucket that a response reported, and forget any unused bucket."""
        route = "edit" if edit else "post"
        self.routes[route] = bucket.name
        reset_at = now + bucket.reset_after + _CLOCK_MARGIN_SECONDS
        self.buckets[bucket.name] = (bucket.limit, bucket.remaining, reset_at)
        for name in list(self.buckets):
            if name not in self.routes.values():
                del self.buckets[name]
        self.recent = [*self.recent, now][-_MAX_RECENT:]

    def spend_quota(self, quota: Quota | None, now: float) -> None:
        """Count one request against the destination's quota, if it has one."""
        if quota is None:
            return
        if quota.refills:
            self.refilled_at = max(self.refilled_at, now) + quota.seconds / quota.requests
        else:
            self.sent = [*self.sent, now][-quota.requests :]

    def confirm_refusal(self, outcome: Outcome, now: float) -> Outcome:
        """Turn a refusal into a short wait, until it has lasted `outcome.doubt_for` seconds.

        A platform may refuse a destination by mistake, and that should not disable it. An outcome
        without `doubt_for` is returned unchanged.
        """
        since = self.refused_at
        # A refusal from long ago says nothing about this one, so the timing starts again.
        if since is None or now - since > 2 * outcome.doubt_for:
            since = now
        if now - since >= outcome.doubt_for:
            self.refused_at = None
            return outcome
        self.refused_at = since
        return Outcome(Verdict.THROTTLED, outcome.reason, wait=_DOUBT_STEP_SECONDS)

    def clear_long_waits(self, now: float) -> None:
        """End any wait that a server error caused, and any other with over a minute left.

        This is called when the operator reloads or retries. A shorter wait is kept, because it is
        surely a rate limit that still applies.
        """
        horizon = now + _PATIENCE_SECONDS
        self.failing_until = 0
        if self.not_before > horizon:
            self.not_before = 0
        if self.edits_not_before > horizon:
            self.edits_not_before = 0
        if any(reset_at > horizon for _, _, reset_at in self.buckets.values()):
            self.buckets = {}
            self.routes = {}


def _share_of_quota(priority: int) -> float:
    """Return the share of a quota that a message may fill. The rest is for more urgent ones."""
    if priority <= Priority.URGENT:
        return 1.0
    if priority <= Priority.MESSAGE:
        return 0.8
    return 0.6


@dataclass(slots=True)
class Gate:
    """A rate limit that many queues share, such as the global limit of a Discord bot."""

    # No request may be made before this time, because the platform has asked for a pause.
    not_before: float = 0
    # The times at which the latest requests left, oldest first.
    sent: list[float] = field(default_factory=list)
    per_second: int = 50

    def room(self, now: float, edit: bool = False) -> int:
        """Return how many more posts, or edits, may leave now."""
        if now < self.not_before:
            return 0
        used = len(self.sent) - bisect_right(self.sent, now - GATE_WINDOW_SECONDS)
        return max(0, self._allowed(edit) - used)

    def free_at(self, edit: bool = False) -> float:
        """Return when the next post, or the next edit, may leave."""
        allowed = self._allowed(edit)
        if len(self.sent) < allowed:
            return self.not_before
        return max(self.not_before, self.sent[-allowed] + GATE_WINDOW_SECONDS)

    def spend(self, now: float) -> None:
        """Count one request that leaves at this time."""
        insort(self.sent, now)
        del self.sent[: -self.per_second]

    def correct(self, counted_at: float, sent_at: float | None) -> None:
        """Change the time of a counted request to `sent_at`, or uncount it if that is `None`."""
        if counted_at in self.sent:
            self.sent.remove(counted_at)
        if sent_at is not None:
            self.spend(sent_at)

    def _allowed(self, edit: bool) -> int:
        if edit:
            return max(1, int(self.per_second * _SHARE_FOR_EDITS))
        return self.per_second


class Gates(dict[str, Gate]):
    """Maps names to shared rate limits for one transaction. A first lookup locks and loads one."""

    def __init__(self, connection: Connection, per_second: Mapping[str, int] | None = None) -> None:
        self._connection = connection
        # The configured requests per second for each name. These override the stored figures.
        self._per_second = per_second or {}

    def __missing__(self, name: str) -> Gate:
        locks.lock_gates(self._connection)
        gate: Gate = key_values.get(self._connection, GATE_PREFIX + name, Gate(), Gate)
        gate.per_second = self._per_second.get(name, gate.per_second)
        self[name] = gate
        return gate

    def save(self) -> None:
        """Write every rate limit that has been looked up back to the database."""
        for name, gate in self.items():
            key_values.put(self._connection, GATE_PREFIX + name, gate)


def retry_delay(failures: int, current: bool) -> float:
    """Return the seconds to wait before a retry: 0.25 at first, doubling with each failure.

    The wait grows to a minute if the message is still recent or urgent (`current`), and otherwise
    to ten minutes.
    """
    ceiling = 60 if current else 600
    return backoff(failures, 0.25, ceiling, jitter=0.3)
