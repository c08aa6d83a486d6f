"""The types that the stages of delivery hand to each other."""

import asyncio
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from bot.delivery.post import Post
from bot.destinations import Destination, Outcome
from bot.engine import Action, Alert
from bot.engine.active import Active
from bot.engine.alert import ThreadAlert
from bot.pipeline.in_force import InForce
from bot.pipeline.setup import Setup
from bot.queue.model import Delivery
from bot.telegram import Telegram

_NOTHING_ACTIVE = Active()


class Form(Enum):
    """The kind of request that carries a delivery."""

    POST = auto()
    EDIT = auto()
    # An escalation that may not be posted yet is shown by editing the previous message. Its
    # delivery stays in the queue, to be posted later.
    INTERIM_EDIT = auto()


@dataclass(slots=True)
class Lease:
    """This process's exclusive right to make one request for a lane (a queue of messages)."""

    lane: str = ""
    # The token is a random string, a colon, and the id of the delivery that is being sent.
    token: str = ""
    taken_at: float = 0
    # The timeout of the edit that is in flight. Bringing it forward cuts the edit short.
    deadline: asyncio.Timeout | None = None
    # True if the request is an edit, and a new message has since been queued behind it.
    overtaken: bool = False
    # The time at which a new message in the same queue may be sent. An edit that is still in flight
    # then is cut short.
    give_way_at: float = math.inf


@dataclass(slots=True)
class Attempt:
    """One request that is about to be made, with all that is needed to compose its message."""

    # The queued message. Its action may differ from the one in the database, because the first
    # message that a destination gets about an event is always sent as `new`.
    row: Delivery
    destination: Destination
    # The record of what the destination has received of this thread so far.
    post: Post
    form: Form = Form.POST
    lease: Lease = field(default_factory=Lease)
    # The telegrams that the alert refers to can be looked up here by id.
    telegrams: Mapping[str, Telegram] = field(default_factory=dict)
    # True if the destination is disabled for a while, but this message is too important to hold
    # back. If the message is delivered, the destination is enabled again.
    despite_refusal: bool = False
    # The current warnings and recent shaking that match the destination's rules.
    active: Active = _NOTHING_ACTIVE
    # The first line of the message, which is filled in once the request has been made.
    first_line: str | None = None
    # True if the request edits a message, and false if it posts one.
    edit: bool = field(init=False)

    def __post_init__(self) -> None:
        self.edit = self.form is not Form.POST

    @property
    def action(self) -> Action:
        return self.row.action

    @property
    def alert(self) -> Alert:
        return self.row.alert

    @property
    def priority(self) -> int:
        return self.row.priority

    @property
    def thread_alert(self) -> ThreadAlert | None:
        """The alert if it is about telegrams, or `None` for a summary, digest, note or state."""
        alert = self.row.alert
        return alert if isinstance(alert, ThreadAlert) else None

    @property
    def is_major(self) -> bool:
        """True if the alert is important enough for a destination that has `updates: major`."""
        return self.thread_alert is not None and self.thread_alert.major

    @property
    def may_be_a_repeat(self) -> bool:
        """True if the platform may drop this post as a repeat of a request that went unanswered.

        The platform then keeps the earlier request's message, whose text may be out of date.
        """
        return self.destination.deduplicates and self.post.uncertain


class Context(NamedTuple):
    """The settings and clock readings that one database transaction of the delivery loop uses."""

    setup: Setup
    # The wall time is used to judge the age of telegrams.
    wall: float
    # The monotonic time is used for every wait and deadline.
    now: float
    # One-off commands give up on a message after this many attempts. With `None`, a message is
    # retried for a day, and a cancel or other retraction is retried without limit.
    max_attempts: int | None = None
    # This function gets the token of an expired lease, and returns true if this process may take
    # over the lease's queue.
    is_abandoned: Callable[[str], bool] = lambda token: True
    in_force: InForce | None = None


class Answered(NamedTuple):
    """The result of an attempt whose request was made, successfully or not."""

    attempt: Attempt
    outcome: Outcome
    sent_at: float
    finished_at: float
    # The record of what the destination has now, or `None` if the request failed.
    post: Post | None = None
    # True if a further request should add the map, or the list of sites, to the message.
    wants_map: bool = False


class NoRequest(NamedTuple):
    """The result of an attempt that turned out to need no request."""

    attempt: Attempt
    reason: str
    wants_map: bool = False


class Postponed(NamedTuple):
    """The result of an attempt that is put back in the queue, to be planned again in `seconds`."""

    attempt: Attempt
    seconds: float = 0


Result = Answered | NoRequest | Postponed
