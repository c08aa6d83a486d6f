"""What every platform implements, and the words in which it reports back."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import PlainValidator

from bot import fields
from bot.destinations.schedules import Digest, QuietHours
from bot.engine import Updates
from bot.fields import Flag, Section, choice
from bot.http import Http, Reply
from bot.render.message import Message

Body = dict[str, Any]
# Whatever a platform needs to find a message again. Its `id` is the message's.
Reference = Mapping[str, str]
_read_updates = choice("setting", {each.value: each for each in Updates})


class DestinationSettings(Section):
    type: Annotated[str, PlainValidator(fields.word)]
    language: Annotated[str | None, PlainValidator(fields.word)] = None
    updates: Annotated[Updates | None, PlainValidator(_read_updates)] = None
    map: Flag | None = None
    quiet_hours: QuietHours | None = None
    digest: Digest | None = None


@dataclass(frozen=True)
class Shared:
    """What the rest of the rules file gives to every destination."""

    language: str
    map: bool
    bot_token: str | None = None
    bot_api_url: str = ""


class Sending(NamedTuple):
    """One request's worth of message."""

    id: str
    message: Message
    mentions: Sequence[str] = ()
    silent: bool = False
    # The thread's latest message, and whether this request edits it.
    previous: Reference | None = None
    edit: bool = False
    # The platform refused the rich form.
    plain: bool = False
    # The message has a map already; or `picture` is one to add.
    has_picture: bool = False
    picture: bytes | None = None
    map_url: str | None = None


class Verdict(Enum):
    DELIVERED = auto()
    RETRY = auto()
    THROTTLED = auto()
    BODY_REFUSED = auto()
    MESSAGE_GONE = auto()
    DESTINATION_GONE = auto()


class Bucket(NamedTuple):
    """What a platform said of its rate limit."""

    name: str
    limit: int
    remaining: int
    reset_after: float


@dataclass(frozen=True, slots=True)
class Outcome:
    verdict: Verdict
    reason: str = ""
    reference: Reference | None = None
    # How long to leave the destination alone; for one that is gone, `None` means for good.
    wait: float | None = None
    # How long to hold back every destination behind the same gate.
    wait_all: float = 0
    bucket: Bucket | None = None
    # The channel itself no longer exists.
    deleted: bool = False
    # The request may have arrived although no answer did.
    uncertain: bool = False


class Destination(ABC):
    settings_type: ClassVar[type[DestinationSettings]] = DestinationSettings

    editable = False
    # A person reads it, so an update that waits is worthless once a newer one is behind it.
    collapses = False
    # The least seconds between requests, and the name of a limit shared with other lanes.
    spacing = 0.0
    gate = ""
    # A repeated post returns the first message, which may say something older.
    deduplicates = False
    # An address whose connection is worth keeping open.
    warm_url: str | None = None

    def __init__(self, name: str, settings: DestinationSettings, shared: Shared) -> None:
        self.name = name
        self.settings = settings
        self.language = settings.language or shared.language
        self.wants_map = shared.map if settings.map is None else settings.map
        # Destinations with one lane share one request in flight and one rate limit.
        self.lane = f"own:{name}"

    @property
    def updates(self) -> Updates:
        return self.settings.updates or (Updates.ALL if self.editable else Updates.MAJOR)

    @property
    def map_lane(self) -> str:
        return self.lane

    @property
    def secrets(self) -> list[str]:
        return []

    @abstractmethod
    def body(self, sending: Sending) -> Body:
        """The JSON for this platform, within its limits."""

    @abstractmethod
    async def send(self, http: Http, sending: Sending) -> Outcome:
        """Make the request. `Unreachable` may escape."""


def lane_for(platform: str, *secret_parts: str) -> str:
    return f"{platform}:{hashlib.sha256(' '.join(secret_parts).encode()).hexdigest()[:16]}"


def passing_failure(reply: Reply, detail: str = "") -> Outcome:
    """For an answer that gives no reason to think that trying again is useless."""
    reason = f"HTTP {reply.status} {detail}".strip()
    if reply.status == 429:
        return Outcome(Verdict.THROTTLED, reason, wait=reply.retry_after)
    return Outcome(Verdict.RETRY, reason, wait=reply.retry_after)
