"""The record of what a destination has really received of a thread (one event's messages).

The engine's `Recipient` says what a destination should have been told. A `Post` differs from that
while a message waits, or after one has failed. These classes are stored as JSON.
"""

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
    """The details of the latest message about an event that are needed to edit that message."""

    # The platform's own reference to the message, such as its id.
    reference: Mapping[str, Any] | None = None
    mentions: Sequence[str] = ()
    # The action that the message was posted as.
    action: Action = Action.NEW
    # The figures, such as the intensity, that the previous message gave. This message lists what
    # has changed since then.
    since: Figures | None = None
    # The delay in seconds that the message states in its text, if it was late.
    late_by: int | None = None
    # A checksum of the message's text, or "" if the text is not known.
    says: str = ""
    # A fingerprint of the attached map and list of sites, if there are any.
    map: str | None = None
    edited_at: float = 0

    @property
    def id(self) -> str | None:
        if self.reference is None:
            return None
        return self.reference.get("id")


@dataclass(frozen=True, slots=True)
class Pace:
    """Records when an escalation was last posted, so that the next is not posted too soon."""

    escalated_at: float
    # While the next escalation waits, the message is edited to show it. These are the ids of the
    # delivery and of the telegram that the last such edit showed.
    shown_row: int = 0
    shown_cause: str | None = None


@dataclass(frozen=True, slots=True)
class PostedSummary:
    """The event id of a swarm's newest posted summary, and the time of the last such post."""

    summary: str
    summary_at: float


@dataclass(frozen=True, slots=True)
class Post:
    """The record of what one destination has received about one event (thread)."""

    # True if the destination has a message of this thread that has not been cancelled.
    standing: bool = False
    # True if a request went unanswered, so the destination may have a message that is not recorded.
    uncertain: bool = False
    # The id of the newest delivery that has been posted, or shown by an edit.
    last_row: int = 0
    # The roles and users that the messages about this event have pinged so far.
    pinged: Sequence[str] = ()
    # If an escalation was never posted, these are the figures from before it. The next message
    # compares its own figures with these, so that readers still learn of the rise.
    skipped_rise: Figures | None = None
    latest: LatestMessage = field(default_factory=LatestMessage)
    pace: Pace | None = None
    summary: PostedSummary | None = None

    @classmethod
    def decoded(cls, stored: str | None) -> "Post":
        """Read a stored record. If it is unreadable, assume that a message may have arrived.

        A later cancel is then still sent.
        """
        if not stored:
            return cls()
        return decode_or(_UNKNOWN, cls, stored, "record of a post")

    @property
    def may_stand(self) -> bool:
        """True if the destination has, or may have, an uncancelled message of this thread."""
        return self.standing or self.uncertain

    def can_be_edited_at(self, destination: Destination) -> bool:
        return self.standing and destination.editable and self.latest.id is not None

    def may_be_corrected_by(self, row: Delivery) -> bool:
        """Return true if this delivery may take back something that the destination was told."""
        if row.action in RETRACTIONS:
            return True
        # An alarm about one place may also bring the news that the danger has fallen in another.
        return row.action in ALARMS and row.alert.kind != Kind.EEW and self.may_stand

    def with_latest(self, **changed: Any) -> "Post":
        """Return a copy in which these fields of the latest message are changed."""
        return replace(self, latest=replace(self.latest, **changed))

    def unanswered(self) -> "Post":
        """Return a copy that is marked as uncertain, for a request that got no answer."""
        return replace(self.with_latest(says=""), uncertain=True)

    def without(self, row: Delivery) -> "Post":
        """Return this record as it should be once `row` has ended without being sent.

        Only an unsent escalation changes the record. Otherwise the result is `self`.
        """
        is_new_rise = row.action is Action.ESCALATION and row.id > self.last_row
        if not is_new_rise or not self.standing or self.skipped_rise:
            return self
        assert isinstance(row.alert, ThreadAlert)
        return replace(self, skipped_rise=row.alert.since)


_UNKNOWN = Post(uncertain=True)
