"""What the stages of delivery hand to each other."""

import asyncio
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from bot.destinations import Destination, Outcome
from bot.destinations.base import Reference
from bot.engine import Action, Alert
from bot.pipeline.setup import Setup
from bot.store.outbox import Delivery
from bot.telegram import Telegram


@dataclass(frozen=True, slots=True)
class Post:
    """What a destination really has of a thread. Only plain JSON values: it is stored as it is."""

    # A message of this thread stands there uncancelled; or may, since a request went unanswered.
    standing: bool = False
    uncertain: bool = False
    # The newest delivery that has been acted on.
    last_row: int = 0
    pinged: Sequence[str] = ()
    # The `Alert.since` of an escalation that was never posted. The next one starts from there.
    unsaid: Mapping[str, Any] | None = None
    # The rest is about the latest message.
    reference: Reference | None = None
    mentions: Sequence[str] = ()
    action: str = "new"
    late_by: int | None = None
    says: str = ""
    map: str | None = None
    edited_at: float = 0
    # What its changes start from, where it made up for `unsaid`.
    since: Mapping[str, Any] | None = None
    # When it was posted, if it is an escalation that the next must leave ten seconds after; and
    # the newest delivery that it has been edited to show meanwhile.
    escalated_at: float | None = None
    shown_row: int = 0
    # The event id of the newest swarm's summary that has been posted, and when one last was.
    summary: str | None = None
    summary_at: float = 0

    def can_be_edited_at(self, destination: Destination) -> bool:
        return destination.editable and "id" in (self.reference or {})

    def without(self, row: Delivery) -> "Post":
        """The post once this delivery has ended unsent. Mostly that is the same object."""
        missed = row.action == Action.ESCALATION and self.standing and row.id > self.last_row
        return replace(self, unsaid=row.alert.since) if missed and not self.unsaid else self


@dataclass(slots=True)
class Job:
    """The next request of a lane that this process has leased."""

    row: Delivery
    destination: Destination
    post: Post
    # What it goes out as, which is `new` if nothing of its thread ever arrived.
    action: str
    edit: bool
    # The row's own alert, or the newest that waits behind it.
    content: Alert
    priority: int
    lane: str = ""
    lease: str = ""
    leased_at: float = 0
    telegrams: Mapping[str, Telegram] = field(default_factory=dict)
    # Its destination is disabled for a while, which holds back no cancel.
    despite_refusal: bool = False
    # While an edit is in flight, this can end it. `overtaken` says that a message waits for it.
    deadline: asyncio.Timeout | None = None
    overtaken: bool = False
    # When a message that waits in the lane falls due. An edit ends by then.
    give_way_at: float = math.inf
    # Set for the edit that shows this delivery while `row`, an escalation, waits for its turn.
    shows_row: int = 0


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


class Result(NamedTuple):
    """How a job ended, for `record`."""

    job: Job
    # `None` if no request was made.
    outcome: Outcome | None
    finished_at: float
    # The post as it is if the request succeeded.
    post: Post | None = None
    wants_map: bool = False
    # Why no request was needed; or else how long to wait before making it.
    skipped: str | None = None
    not_yet: float = 0
