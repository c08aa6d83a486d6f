"""What a destination really has of a thread, as opposed to what it is owed. It is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bot.destinations import Destination
from bot.engine import Action
from bot.engine.alert import ThreadAlert
from bot.engine.decide.actions import ALARMS, RETRACTIONS
from bot.engine.decide.recipient import Figures
from bot.queue.model import Delivery
from bot.store.codec import decode_or
from bot.telegram import Kind


@dataclass(frozen=True, slots=True)
class LatestMessage:
    """Enough to edit it."""

    reference: Mapping[str, Any] | None = None
    mentions: Sequence[str] = ()
    # What it was posted as, and the `Alert.since` that its changes start from.
    action: Action = Action.NEW
    since: Figures | None = None
    late_by: int | None = None
    # Checksums of its text and of its files.
    says: str = ""
    map: str | None = None
    edited_at: float = 0

    @property
    def id(self) -> str | None:
        return (self.reference or {}).get("id")


@dataclass(frozen=True, slots=True)
class Pace:
    """The latest message is an escalation, which the next must leave ten seconds after."""

    escalated_at: float
    # The waiting delivery, and its telegram, that the message has been edited to show meanwhile.
    shown_row: int = 0
    shown_cause: str | None = None


@dataclass(frozen=True, slots=True)
class PostedSummary:
    """The event id of a swarm's newest summary, and when one was last posted."""

    summary: str
    summary_at: float


@dataclass(frozen=True, slots=True)
class Post:
    # A message of this thread stands there uncancelled; and a request went unanswered.
    standing: bool = False
    uncertain: bool = False
    # The newest delivery that has been acted on.
    last_row: int = 0
    pinged: Sequence[str] = ()
    # The `Alert.since` of an escalation that was never posted. The next one starts from there.
    skipped_rise: Figures | None = None
    latest: LatestMessage = field(default_factory=LatestMessage)
    pace: Pace | None = None
    summary: PostedSummary | None = None

    @classmethod
    def decoded(cls, stored: str | None) -> "Post":
        """If it cannot be read, a message may stand there, and so its cancel is sent."""
        return decode_or(_UNKNOWN, cls, stored, "record of a post") if stored else cls()

    @property
    def may_stand(self) -> bool:
        return self.standing or self.uncertain

    def can_be_edited_at(self, destination: Destination) -> bool:
        return self.standing and destination.editable and self.latest.id is not None

    def may_be_corrected_by(self, row: Delivery) -> bool:
        """An alarm for one place may bring the news of a fall in another."""
        alarm = row.action in ALARMS and row.alert.kind != Kind.EEW
        return row.action in RETRACTIONS or (alarm and self.may_stand)

    def with_latest(self, **changed: Any) -> "Post":
        return replace(self, latest=replace(self.latest, **changed))

    def unanswered(self) -> "Post":
        """A request may have arrived, so what the message says is no longer known."""
        return replace(self.with_latest(says=""), uncertain=True)

    def without(self, row: Delivery) -> "Post":
        """The post once this delivery has ended unsent. Mostly that is the same object."""
        is_new_rise = row.action is Action.ESCALATION and row.id > self.last_row
        if not is_new_rise or not self.standing or self.skipped_rise:
            return self
        assert isinstance(row.alert, ThreadAlert)
        return replace(self, skipped_rise=row.alert.since)


_UNKNOWN = Post(uncertain=True)
