"""The few facts about a destination that the engine needs in order to decide what to send."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol

from bot.telegram import Intensity


class Updates(StrEnum):
    """Says which `update` actions a destination wants."""

    ALL = "all"
    MAJOR = "major"
    NONE = "none"


class QuietTimes(Protocol):
    """A destination's quiet hours. They silence only shaking weaker than the intensity `below`."""

    @property
    def below(self) -> Intensity: ...

    def cover(self, moment: float) -> bool: ...


class DeliveryPreferences(NamedTuple):
    """Says how a destination wants its messages delivered."""

    updates: Updates
    # True if people read the destination's messages, and false if a program does.
    chat: bool = False
    # True if an update edits the earlier message, and so notifies nobody.
    edits: bool = False
    # True if the destination skips minor updates, but should still get an update when a Japanese
    # name in the message's first line can at last be translated.
    awaits_translation: bool = False
    quiet_hours: QuietTimes | None = None
    # True for `send: state`: the destination gets a summary of active warnings, not single alerts.
    follows_state: bool = False
    # True if the receiver treats every request as an alarm, so that it must be sent only alarms.
    only_alarms: bool = False
    # True if the receiver can tell a drill from an alert, or the operator chose it for this drill.
    takes_drills: bool = True


@dataclass(frozen=True, slots=True, eq=False)
class Audience:
    """A group of destinations that have the same rules for one kind, and the same preferences."""

    names: Sequence[str]
    preferences: DeliveryPreferences
