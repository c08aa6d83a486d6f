"""What the stages of delivery hand to each other."""

import asyncio
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from bot.destinations import Destination, Outcome
from bot.destinations.base import Reference
from bot.engine import Alert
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
    # The rest is about the latest message.
    reference: Reference | None = None
    mentions: Sequence[str] = ()
    action: str = "new"
    late_by: int | None = None
    says: str = ""
    map: str | None = None
    edited_at: float = 0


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
