"""What the stages of delivery hand to each other."""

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
    """What kind of request carries a delivery."""

    POST = auto()
    EDIT = auto()
    # An edit that shows an escalation which waits for its turn, and leaves it waiting.
    INTERIM_EDIT = auto()


@dataclass(slots=True)
class Lease:
    """This process's hold on a lane."""

    lane: str = ""
    token: str = ""
    taken_at: float = 0
    # While an edit is in flight, this can end it. `overtaken` says that a message waits for it.
    deadline: asyncio.Timeout | None = None
    overtaken: bool = False
    # When a message that waits in the lane falls due. An edit ends by then.
    give_way_at: float = math.inf


@dataclass(slots=True)
class Attempt:
    """The next request of a lane. Its row's action is `new` if nothing of the thread arrived."""

    row: Delivery
    destination: Destination
    post: Post
    form: Form = Form.POST
    lease: Lease = field(default_factory=Lease)
    telegrams: Mapping[str, Telegram] = field(default_factory=dict)
    # Its destination is disabled for a while, which holds back no warning and no cancel.
    despite_refusal: bool = False
    # What is in force for its destination, and the first line that it was last sent with.
    active: Active = _NOTHING_ACTIVE
    first_line: str | None = None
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
    def thread_alert(self) -> ThreadAlert | None:
        """The alert, if it is about telegrams. Summaries, digests, notes and states are not."""
        alert = self.row.alert
        return alert if isinstance(alert, ThreadAlert) else None

    @property
    def is_major(self) -> bool:
        """True if the alert is one that a destination with `updates: major` wants."""
        return self.thread_alert is not None and self.thread_alert.major

    @property
    def priority(self) -> int:
        return self.row.priority


class Context(NamedTuple):
    """What one transaction with the outbox goes by."""

    setup: Setup
    # The wall time, for the age of telegrams, and the monotonic time, for all that waits.
    wall: float
    now: float
    # One-off commands give up after this many attempts. The service goes on for a day.
    max_attempts: int | None = None
    # Whether a lease with this token may be taken over, once it has run out.
    is_abandoned: Callable[[str], bool] = lambda token: True
    in_force: InForce | None = None


class Answered(NamedTuple):
    """A request was made. If it succeeded, `post` is what the destination has now."""

    attempt: Attempt
    outcome: Outcome
    sent_at: float
    finished_at: float
    post: Post | None = None
    wants_map: bool = False


class Skipped(NamedTuple):
    """The attempt needs no request."""

    attempt: Attempt
    reason: str
    wants_map: bool = False


class Postponed(NamedTuple):
    """The attempt is to be planned again, after this many seconds."""

    attempt: Attempt
    seconds: float = 0


Result = Answered | Skipped | Postponed
