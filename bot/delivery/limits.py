"""Rate limits and retry delays. Both kinds of limit are stored, so they hold across instances."""

from dataclasses import dataclass, field

from sqlalchemy import Connection

from bot.destinations import Outcome, Verdict
from bot.store import facts
from bot.support.tasks import backoff

GIVE_UP_SECONDS = 86400
# Discord allows 50 a second. The margin covers requests that bunch up on their way.
GLOBAL_REQUESTS, GLOBAL_EDITS, GLOBAL_SECONDS = 48, 36, 1.2
# Discord also allows a channel 30 a minute, which no header tells. Half-way there, the edits
# of one message slow down to leave the rest for new messages.
_BUSY_REQUESTS, _BUSY_WINDOW_SECONDS, _BUSY_EDIT_SECONDS = 15, 60, 4
_CLOCK_MARGIN_SECONDS = 0.02


@dataclass(slots=True)
class RateLimit:
    """One lane's limits."""

    not_before: float = 0
    # By bucket: its limit, what remains of it, and when it resets.
    buckets: dict[str, tuple[int, int, float]] = field(default_factory=dict)
    # The bucket in which "post" and "edit" were last counted.
    routes: dict[str, str] = field(default_factory=dict)
    recent: list[float] = field(default_factory=list)

    def free_at(self, edit: bool) -> float:
        route, other = ("edit", "post") if edit else ("post", "edit")
        name = self.routes.get(route, self.routes.get(other))
        if name is None:
            return self.not_before
        limit, remaining, reset_at = self.buckets[name]
        # Edits leave room for an escalation and a cancel.
        reserved = min(2, limit // 2) if edit else 0
        return self.not_before if remaining > reserved else max(self.not_before, reset_at)

    def next_routine_edit_at(self, last_edit_at: float, now: float) -> float:
        busy = sum(at > now - _BUSY_WINDOW_SECONDS for at in self.recent) >= _BUSY_REQUESTS
        return last_edit_at + _BUSY_EDIT_SECONDS if busy else 0

    def spend(self, outcome: Outcome, edit: bool, spacing: float, now: float) -> None:
        pause = outcome.wait if outcome.verdict in (Verdict.THROTTLED, Verdict.RETRY) else 0
        self.not_before = now + max(spacing, pause or 0)
        if outcome.bucket is not None:
            name, limit, remaining, reset_after = outcome.bucket
            self.routes["edit" if edit else "post"] = name
            self.buckets[name] = (limit, remaining, now + reset_after + _CLOCK_MARGIN_SECONDS)
            self.buckets = {name: self.buckets[name] for name in self.routes.values()}
            self.recent = [*self.recent[1 - _BUSY_REQUESTS :], now]


@dataclass(slots=True)
class GlobalLimit:
    """A rate limit that all lanes with one `gate` share, such as Discord's global one."""

    not_before: float = 0
    sent: list[float] = field(default_factory=list)

    def room(self, now: float, edit: bool = False) -> int:
        used = sum(at > now - GLOBAL_SECONDS for at in self.sent)
        return 0 if now < self.not_before else (GLOBAL_EDITS if edit else GLOBAL_REQUESTS) - used

    def free_at(self, edit: bool = False) -> float:
        most = GLOBAL_EDITS if edit else GLOBAL_REQUESTS
        oldest = self.sent[-most] + GLOBAL_SECONDS if len(self.sent) >= most else 0
        return max(self.not_before, oldest)

    def spend(self, now: float) -> None:
        self.sent = [*self.sent[1 - GLOBAL_REQUESTS :], now]


class GlobalLimits(dict[str, GlobalLimit]):
    """The global limits that a transaction uses, by gate. Each is locked when first looked up."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def __missing__(self, gate: str) -> GlobalLimit:
        self[gate] = GlobalLimit(**facts.get_locked(self._connection, f"gate {gate}", {}))
        return self[gate]

    def save(self) -> None:
        for gate, limit in self.items():
            facts.put(self._connection, f"gate {gate}", limit)


def retry_delay(failures: int, current: bool) -> float:
    """A quarter of a second, doubling up to a minute; up to ten once the alert is old."""
    ceiling = 60 if current else 600
    return backoff(failures, 0.25, ceiling, jitter=0.3)
