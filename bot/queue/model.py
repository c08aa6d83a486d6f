"""The types of the queue. A message is added as an `Entry`, and is read back as a `Delivery`."""

from collections.abc import Mapping, Sequence
from enum import IntEnum, StrEnum
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, Protocol

from pydantic import Field

from bot.destinations import Destination
from bot.engine import Action, Alert
from bot.engine.alert import StateAlert, ThreadAlert
from bot.engine.decide.actions import ALARMS
from bot.engine.decide.urgency import Need, Urgency
from bot.store.codec import decode_as, decode_or, encode
from bot.support.reasons import Reason, as_data, from_data
from bot.telegram import Kind

# Every `StateAlert` belongs to the thread with this id.
STATE_THREAD = "state"

# The program acts on these reason codes. All other reasons are only shown to people.
DISABLED = "delivery.disabled"
PACED = "delivery.paced"
NO_ALARM = "delivery.no_alarm"
EXPIRED = Reason("delivery.expired")


class Priority(IntEnum):
    """The classes of priority. A message with a lower number is sent sooner.

    Each of the first four classes spans twenty numbers, and its value here is the highest of them.
    So `priority <= Priority.URGENT` is true for an urgent message, and for any more urgent one.
    """

    TSUNAMI_WARNING = 19
    URGENT = 39
    STRONG = 59
    MESSAGE = 79
    UPDATE = 80
    MAP = 90


# A queue (lane) has this priority while nothing waits in it.
IDLE = 99
_PRIORITY_OF_URGENCY = {
    Urgency.TSUNAMI_WARNING: Priority.TSUNAMI_WARNING,
    Urgency.WARNING: Priority.URGENT,
    Urgency.STRONG: Priority.STRONG,
    Urgency.ORDINARY: Priority.MESSAGE,
}


class Status(StrEnum):
    """The status of a delivery: waiting, or the way in which it ended."""

    WAITING = "waiting"
    DELIVERED = "delivered"
    FAILED = "failed"
    EXPIRED = "expired"
    # The delivery cancels or downgrades a message that the destination never got.
    DROPPED = "dropped"
    # The delivery was not needed, for example because a newer message says it all.
    SKIPPED = "skipped"


class Route(NamedTuple):
    """Says where a destination's messages wait: in which queue, and under which shared limit."""

    # The destination's key in the database, which stays the same when it is renamed.
    destination: str
    # A lane is a queue that has one request in flight at a time.
    lane: str
    # A gate is a rate limit that several lanes share. The name is empty if there is none.
    gate: str


class Entry(NamedTuple):
    """A message that is about to be queued for one or more destinations."""

    routes: Sequence[Route]
    thread: str
    action: Action
    priority: int
    alert: Alert
    # These two are set only if the message has waited in the backlog, so that it keeps its age.
    created_at: float | None = None
    clock_offset: float | None = None


class Delivery(NamedTuple):
    """A message that waits in the outbox for one destination."""

    id: int
    # A random id, which platforms and links see in place of `id`.
    uid: str
    thread: str
    action: Action
    priority: int
    attempts: int
    # True if the message is to go as plain text, because the platform refused its rich form.
    plain: bool
    created_at: float
    due_at: float
    alert: Alert
    # Adding this to the monotonic time gives a wall time that does not jump when the host's clock
    # is set. The message's age is measured with that time.
    clock_offset: float | None = None

    @classmethod
    def unstored(cls, entry: Entry, uid: str = "") -> "Delivery":
        """Build a `Delivery` from an entry, for a message that has no row in the outbox."""
        return cls(
            id=0,
            uid=uid,
            thread=entry.thread,
            action=entry.action,
            priority=entry.priority,
            attempts=0,
            plain=False,
            created_at=entry.created_at or 0,
            due_at=0,
            alert=entry.alert,
        )

    def time(self, wall: float, now: float) -> float:
        """Return the present wall time, for measuring the message's age. `now` is monotonic."""
        return steady_wall_time(self.clock_offset, wall, now)


class Routing(Protocol):
    """The facts about the configured destinations that the queue needs. `Setup` provides them."""

    @property
    def gates(self) -> Mapping[str, int]:
        """Maps each shared rate limit that may have a backlog to its requests per second."""

    def route(self, key: str) -> Route | None:
        """Return the route of the destination with this key, if it is still configured."""

    def addressed(self, entries: Sequence[Entry]) -> list[Entry]:
        """Return the entries with the placeholder mention replaced by each channel's own role."""

    def cutoff(self, kind: str, wall: float, /) -> float:
        """Return the cutoff time: a telegram of this kind issued before it is too old to send."""


def route_to(destination: Destination) -> Route:
    return Route(destination.key, destination.lane, destination.gate)


def entry_to(routes: Sequence[Route], thread: str, action: Action, alert: Alert) -> Entry:
    """Make an entry, with the priority that its action and its alert call for."""
    return Entry(routes, thread, action, priority_of(action, alert), alert)


def entry_for(destination: Destination, thread: str, action: Action, alert: Alert) -> Entry:
    """Make an entry for a single destination."""
    return entry_to([route_to(destination)], thread, action, alert)


def priority_of(action: Action, alert: Alert) -> int:
    """Return a message's priority number. The lowest is sent first.

    Among posts of the same urgency, those for destinations that have not yet had so urgent a post
    about the event come first. Ties go to the destination in the greatest danger.
    """
    if action is Action.MAP:
        return int(Priority.MAP)
    if action in (Action.UPDATE, Action.WITHDRAW, Action.SHRINK):
        return int(Priority.UPDATE)
    need = Need()
    follows_up = False
    if isinstance(alert, ThreadAlert):
        need = alert.need
        follows_up = alert.follows_up
    if action in ALARMS or action is Action.CANCEL:
        priority = int(_PRIORITY_OF_URGENCY[need.urgency])
    else:
        priority = int(Priority.STRONG)
    # Each class of posts has twenty numbers. First posts take the lower ten and follow-ups the
    # upper ten, and within each ten a greater danger (0 to 9) gives a lower number.
    if not follows_up:
        priority -= 10
    return priority - need.danger


def is_urgent(action: Action, alert: Alert) -> bool:
    """True for a cancel, an early warning, a tsunami message or a `send: state` message.

    Updates are never urgent. When requests to a destination fail, urgent messages are retried
    soonest.
    """
    if action is Action.CANCEL:
        return True
    if action is Action.UPDATE:
        return False
    return isinstance(alert, StateAlert) or alert.kind in (Kind.EEW, Kind.TSUNAMI)


def clock_offset(alert: Alert, now: float, wall: float | None) -> float | None:
    """Return the wall time minus the monotonic time `now`, for measuring the alert's age later.

    `wall` is the wall time at which the alert's telegram was processed. If that is before the
    telegram was issued, the host's clock is wrong, and the time of issue is used instead.
    """
    if wall is None:
        return None
    return max(wall, alert.pressed_at) - now


def steady_wall_time(offset: float | None, wall: float, now: float) -> float:
    """Return the present wall time, as it would be if nobody had set the host's clock.

    `offset` is the wall time less the monotonic time when a message was queued, and `now` is the
    monotonic time. Without an offset, the host's own `wall` time is returned.
    """
    if offset is None:
        return wall
    return now + offset


# By default pydantic reads an alert as each of the five types in turn, and keeps the best fit.
# Only one type can fit an alert's `kind`, so stopping at the first is right, and much faster.
StoredAlert = Annotated[Alert, Field(union_mode="left_to_right")]


@lru_cache(maxsize=16)
def decode_alert(stored: str) -> Alert:
    """Read a stored alert. The result is cached, because a thousand rows may hold the same one."""
    alert: Alert = decode_as(StoredAlert, stored)
    return alert


def reason_columns(reason: str | None) -> tuple[str | None, str | None, str | None]:
    """Return a reason as it is stored: its English text, its code, and its values as JSON."""
    if not isinstance(reason, Reason):
        return reason, None, None
    return reason, reason.code, encode(as_data(reason)["values"])


def decode_reason(english: str, code: str | None, stored: str | None) -> str:
    """Rebuild a reason from the three columns that `reason_columns` gives."""
    if stored is None:
        return english
    values = decode_or(dict[str, Any](), dict[str, Any], stored, "reason of a delivery")
    reason: str = from_data({"code": code, "values": values}, english)
    return reason


def reason_in(row: Any) -> str | None:
    """Return the reason in a row of the outbox or of the `disabled` table, if it has one."""
    if not row.reason:
        reason: str | None = row.reason
        return reason
    return decode_reason(row.reason, row.reason_code, row.reason_values)
