"""What every condition says about itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Protocol

from bot.engine.state import State, Watch
from bot.support.i18n import tr
from bot.telegram import Intensity, Kind

FORECASTS_AND_REPORTS = frozenset({Kind.EEW, Kind.EARTHQUAKE})
SHAKING_KINDS = FORECASTS_AND_REPORTS | {Kind.REALTIME}


class Phrases(Protocol):
    """One language's wording."""

    def say(self, key: str, /, **values: Any) -> str: ...

    def term(self, group: str, written: object) -> str: ...


class OwningRule(Protocol):
    """What a condition needs to know of the `Rule` that it is a part of."""

    @property
    def watch(self) -> Watch: ...

    @property
    def min_intensity(self) -> Intensity | None: ...

    def conditions(self, kind: Kind) -> Iterable[tuple["Condition", Any]]: ...


class Condition(ABC):
    """One key of `when`: how it is written, when it holds, and how it reads in words."""

    # It is skipped for every other kind.
    applies_to: frozenset[Kind]
    # The kinds that a rule without `kinds` covers because it has this condition.
    implies: frozenset[Kind] = frozenset()
    # It holds only where a watched area is affected, which makes `areas` needless to describe.
    about_areas = False

    @abstractmethod
    def read(self, written: object) -> Any:
        """The value, from the rules file's text. `None` or `False` switches the condition off.

        A `ValueError` is shown to the operator with the line that it is about.
        """

    @abstractmethod
    def why_not(self, value: Any, rule: OwningRule, state: State) -> str | None:
        """`None` if it holds, or else the reason that `replay --explain` prints."""

    @abstractmethod
    def describe(self, value: Any, rule: OwningRule, kind: Kind, phrases: Phrases) -> str:
        """What it asks for, as `check` and `/alerts` put it."""

    def strictness(self, value: Any) -> float:
        """Rank the value on the scale of `Intensity`. The strictest rule's wording is used."""
        return 1


def short_of(what: str, found: float | None, minimum: float) -> str | None:
    """The reason why a threshold is not met, if it is not."""
    if found is None:
        return tr(
            "no {what} is known for the watched areas, and it asks for {minimum}",
            what=what,
            minimum=minimum,
        )
    return (
        tr("{what} {found} is below {minimum}", what=what, found=found, minimum=minimum)
        if found < minimum
        else None
    )
