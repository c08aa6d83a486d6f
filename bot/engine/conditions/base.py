"""The base class of conditions, and the helpers that conditions share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Protocol

from bot.engine.state import State, Watch
from bot.support.i18n import tr
from bot.telegram import Intensity, Kind

FORECASTS_AND_REPORTS = frozenset({Kind.EEW, Kind.EARTHQUAKE})
SHAKING_KINDS = FORECASTS_AND_REPORTS | {Kind.REALTIME}


class Phrases(Protocol):
    """Looks up phrases and terms in one language's wording file."""

    def say(self, key: str, /, **values: Any) -> str: ...

    def term(self, group: str, written: object) -> str: ...


class OwningRule(Protocol):
    """The parts of a `Rule` that one of its conditions may read."""

    @property
    def watch(self) -> Watch: ...

    @property
    def min_intensity(self) -> Intensity | None: ...

    def conditions(self, kind: Kind) -> Iterable[tuple["Condition", Any]]: ...


class Condition(ABC):
    """One key of a rule's `when`: how to read its value, test it and put it into words.

    One instance serves every rule, so each method is given the rule's own value.
    """

    # The condition is tested for these kinds of telegram, and skipped for all others.
    applies_to: frozenset[Kind]
    # A rule that has this condition and no `kinds` covers these kinds.
    implies: frozenset[Kind] = frozenset()
    # A rule that leaves the key out has this value. If it is `None`, the condition is skipped.
    default: Any = None
    # Set this if the condition tests a value in the watched areas. The rule's description then
    # omits the phrase for `areas` ("a watched area is affected"), which this condition implies.
    about_areas = False

    @abstractmethod
    def read(self, written: object) -> Any:
        """Parse the value written in the rules file. Return `None` or `False` to leave it unset.

        A `ValueError` is shown to the operator, with the line of the file that caused it.
        """

    @abstractmethod
    def why_not(self, value: Any, rule: OwningRule, state: State) -> str | None:
        """Return `None` if the condition is met, or else the reason, for `replay --explain`."""

    @abstractmethod
    def describe(self, value: Any, rule: OwningRule, kind: Kind, phrases: Phrases) -> str:
        """Return a phrase that describes the condition, for the commands `check` and `/alerts`."""

    def strictness(self, value: Any) -> float:
        """Return how strict this value is, as a number on the scale of `Intensity`.

        When several rules match, the message uses the wording of the strictest one.
        """
        return 1

    def sample_body(self, value: Any, kind: Kind) -> dict[str, Any]:
        """Return the keys to set in a made-up telegram's `body`, so that it meets the condition.

        `yurebot test` makes up a telegram in DMDATA's JSON format, and tries several magnitudes and
        depths by itself. Override this only if the condition needs more, such as a comment.
        """
        return {}


def is_set(value: object) -> bool:
    """Return whether a condition's value is set. Zero counts as set, although it is falsy."""
    return value is not False and value not in (None, ())


def why_below(what: str, actual: float | None, minimum: float) -> str | None:
    """Return the reason why `actual` does not reach `minimum`, or `None` if it does."""
    if actual is None:
        return tr(
            "no {what} is known for the watched areas, and it asks for {minimum}",
            what=what,
            minimum=minimum,
        )
    if actual < minimum:
        return tr("{what} {found} is below {minimum}", what=what, found=actual, minimum=minimum)
    return None
