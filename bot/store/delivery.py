"""A row of the outbox, before it is added and while it waits."""

from dataclasses import fields
from enum import IntEnum, StrEnum
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from bot.engine import Alert
from bot.store.codec import decode_as, decode_or, encode
from bot.support.reasons import Reason, as_data, from_data, from_sentence

_ALERT_DEFAULTS = {each.name: each.default for each in fields(Alert)}
_ALERT_VALUES = attrgetter(*_ALERT_DEFAULTS)


class DeliveryAction(StrEnum):
    """The engine's actions, with a revision apart, and the edits that follow a post."""

    NEW = "new"
    ESCALATION = "escalation"
    DOWNGRADE = "downgrade"
    REVISION = "revision"
    UPDATE = "update"
    CANCEL = "cancel"
    # Strike a cancelled message through; add a map; shrink one that a later one has replaced.
    WITHDRAW = "withdraw"
    MAP = "map"
    SHRINK = "shrink"


ALARMS = (DeliveryAction.NEW, DeliveryAction.ESCALATION)
RETRACTIONS = (DeliveryAction.CANCEL, DeliveryAction.DOWNGRADE, DeliveryAction.REVISION)
# If one of these may have arrived, its cancel is owed.
MAY_BE_NEWS = (*ALARMS, DeliveryAction.REVISION, DeliveryAction.UPDATE)
# These tell nothing that a post has not.
AFTER_A_POST = (DeliveryAction.WITHDRAW, DeliveryAction.MAP, DeliveryAction.SHRINK)


class Priority(IntEnum):
    """The last number of each class. The lowest goes first, and a class of posts has twenty."""

    TSUNAMI_WARNING = 19
    URGENT = 39
    STRONG = 59
    MESSAGE = 79
    UPDATE = 80
    MAP = 90


# The priority of a lane with nothing in it.
IDLE = 99


class Status(StrEnum):
    """What has become of a delivery."""

    WAITING = "waiting"
    DELIVERED = "delivered"
    FAILED = "failed"
    EXPIRED = "expired"
    # A cancel or downgrade of something that the destination never got.
    DROPPED = "dropped"
    # A newer message says it all, or it was only a map.
    SKIPPED = "skipped"


class Route(NamedTuple):
    """Where a delivery waits. `destination` is a key."""

    destination: str
    lane: str
    gate: str


class Entry(NamedTuple):
    """A delivery that is about to be added."""

    route: Route
    thread: str
    action: DeliveryAction
    priority: int
    alert: Alert
    # For one that has waited in the backlog: its `created_at` and `clock_offset`.
    waited: tuple[float, float | None] | None = None


class Delivery(NamedTuple):
    """A row of the outbox that is waiting: one action that one destination is owed."""

    id: int
    uid: str
    thread: str
    action: DeliveryAction
    priority: int
    attempts: int
    plain: bool
    created_at: float
    due_at: float
    alert: Alert
    clock_offset: float | None = None

    def time(self, wall: float, now: float) -> float:
        """The wall time by which it ages. A step of the host's clock does not move it."""
        return wall if self.clock_offset is None else now + self.clock_offset


def clock_offset(alert: Alert, now: float, wall: float | None) -> float | None:
    """`wall` is the time by which its telegram was judged. One before the press time is wrong."""
    return wall and max(wall, alert.pressed_at) - now


def encode_alert(alert: Alert) -> str:
    """Without the fields that are empty by default: a fan-out writes it a thousand times."""
    values = zip(_ALERT_DEFAULTS.items(), _ALERT_VALUES(alert), strict=True)
    return encode({name: value for (name, default), value in values if value or default})


# A fan-out has one alert in a thousand rows.
@lru_cache(maxsize=16)
def decode_alert(stored: str) -> Alert:
    return decode_as(Alert, stored)


def reason_columns(reason: str | None) -> tuple[str | None, str | None, str | None]:
    """Its English, its code and its values."""
    if not isinstance(reason, Reason):
        return reason, None, None
    return reason, reason.code, encode(as_data(reason)["values"])


def decode_reason(english: str, code: str | None, stored: str | None) -> str:
    if stored is None:
        return from_sentence(english)
    values = decode_or(dict[str, Any](), dict[str, Any], stored, "reason of a delivery")
    reason: str = from_data({"code": code, "values": values}, english)
    return reason


def reason_in(row: Any) -> str | None:
    """Of a row of `deliveries` or of `disabled`."""
    return row.reason and decode_reason(row.reason, row.reason_code, row.reason_values)
