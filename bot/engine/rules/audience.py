"""What the engine knows of a destination."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol

from bot.telegram import Intensity


class Updates(StrEnum):
    """Which `update` actions a destination wants."""

    ALL = "all"
    MAJOR = "major"
    NONE = "none"


class QuietTimes(Protocol):
    @property
    def below(self) -> Intensity: ...

    def cover(self, moment: float) -> bool: ...


class Reader(NamedTuple):
    """How a destination takes its messages."""

    updates: Updates
    # People read it, and not a program; and an update there is an edit, which notifies nobody.
    chat: bool = False
    edits: bool = False
    # Its updates are held back, and a translated name in the first line makes one major.
    awaits_translation: bool = False
    quiet_hours: QuietTimes | None = None
    # It is sent what is in force, and no event.
    follows_state: bool = False
    # The receiver treats every request as an alarm, so yurebot sends it nothing else.
    only_alarms: bool = False
    # The receiver can tell a drill from an alert, or the operator has named it for this drill.
    takes_drills: bool = True


@dataclass(frozen=True, slots=True, eq=False)
class Audience:
    """Destinations with the same rules for one kind, which take their messages alike."""

    names: Sequence[str]
    reader: Reader
