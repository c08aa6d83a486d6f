"""What the engine knows of a destination."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol

from bot.engine.rules.rule import Rule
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
    language: str = "ja"
    quiet_hours: QuietTimes | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Audience:
    """All destinations with the same rules that take their messages alike. They share it."""

    rules: tuple[Rule, ...]
    reader: Reader
    folds_swarms: bool
