"""The actions, and the destinations that get them."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

from bot.engine.decide.recipient import Recipient
from bot.engine.decide.urgency import Need

# The `Recipient.opening` of an update that was posted because the last post had become untrue.
REVISION = "revision"


class Action(StrEnum):
    """What a destination is sent when its thread changes."""

    NEW = "new"
    ESCALATION = "escalation"
    DOWNGRADE = "downgrade"
    UPDATE = "update"
    CANCEL = "cancel"


class Decision(NamedTuple):
    """The one action that one destination gets."""

    destination: str
    action: Action
    # What the destination knows once this is sent; for a cancel, what it knew.
    told: Recipient
    mentions: tuple[str, ...] = ()
    # Mentions left out as repeats. They are due after all if the first never pinged.
    repeats: tuple[str, ...] = ()
    # The keys of the sites that meet a matched rule by themselves.
    matched_sites: tuple[str, ...] = ()
    # An escalation that may be paced.
    may_wait: bool = False
    # For an update: `updates: major` lets it through; and the last post has become untrue.
    major: bool = False
    revision: bool = False
    # Every destination that gets this same decision.
    cohort: Sequence[str] = ()
    # By a mention that has areas: the keys of those that meet a rule.
    areas_of: Mapping[str, Sequence[str]] = MappingProxyType({})
    need: Need = Need()
    # None of the destination's rules holds now, as after an early warning that came to little.
    meets_no_rule: bool = False

    @property
    def sent_as(self) -> str:
        """Delivery tells a revision from the other updates."""
        return REVISION if self.revision else self.action.value

    def to(self, cohort: Sequence[str]) -> "Decision":
        return self._replace(destination=cohort[0], cohort=cohort)


class Decisions(Sequence[Decision]):
    """A decision for each destination. yurebot itself reads `shared`, which has one per cohort."""

    def __init__(self, shared: Iterable[Decision] = ()) -> None:
        self.shared = list(shared)

    @cached_property
    def _each(self) -> list[Decision]:
        return [one._replace(destination=name) for one in self.shared for name in one.cohort]

    def __len__(self) -> int:
        return sum(len(decision.cohort) for decision in self.shared)

    def __getitem__(self, index: Any) -> Any:
        return self._each[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._each == list(other)

    __hash__ = object.__hash__

    def __add__(self, other: Iterable[Decision]) -> list[Decision]:
        return [*self, *other]

    def __repr__(self) -> str:
        return repr(self._each)
