"""What one destination has been told of a thread."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import zip_longest
from operator import attrgetter
from typing import Any, TypeVar

from bot.engine.decide.figures import Figures
from bot.engine.state import Watch

Number = TypeVar("Number", int, float)
_FIGURES = attrgetter(*Figures._fields)


@dataclass(frozen=True, slots=True)
class Recipient:
    """What one destination knows of a thread. Only plain JSON values: it is stored as it is.

    The fields that it shares with `Figures` are those of its last post, and not of an edit.
    """

    # The rules that matched, and the early-warning rules whose outcome this thread is.
    rules: Sequence[str] = ()
    following: Sequence[str] = ()
    wants_outcome: bool = False
    # Kept apart from the rules, so that renaming a rule cannot lose a downgrade.
    everywhere: bool = False
    places: Sequence[str] = ()
    # The strong values that it has been alarmed about, by scope.
    highs: Mapping[str, int] = field(default_factory=dict)
    warned: Sequence[str] = ()
    grades: Mapping[str, int] = field(default_factory=dict)
    heights: Mapping[str, float] = field(default_factory=dict)
    mentioned_at: Mapping[str, float] = field(default_factory=dict)
    # A checksum of what its message says; and the action, or `revision`, that opened that message.
    says: str = ""
    opening: str = "new"
    # What each of `rules` is, whatever it is called by now. Empty where only a name is known.
    fingerprints: Sequence[str] = ()
    # The keys of the areas as the rules wrote them. One may stand for several `places`.
    sites: Sequence[str] = ()
    shown: Mapping[str, int | float] = field(default_factory=dict)
    # The `Figures` of the post before that message, unless it was the first.
    since: Mapping[str, Any] = field(default_factory=dict)
    # With `swarms: fold`: its id in a region's swarm, to that region's code; and whether only a
    # summary has told of it.
    counted_in: Mapping[str, str] = field(default_factory=dict)
    folded: bool = False
    giant: bool = False
    outlook: str | None = None
    parts: Mapping[str, float] = field(default_factory=dict)
    first_line: str = ""
    # The fingerprints of `following`.
    followed: Sequence[str] = ()
    # Every post so far fell in quiet hours, and made no sound.
    quietened: bool = False
    # By a mention that has an area: the `Ping.level` for which it was last due.
    pinged_for: Mapping[str, int] = field(default_factory=dict)
    # The cities whose sites have met a rule in any post so far. Older releases stored `None`.
    sites_met: Sequence[str] | None = None

    def __hash__(self) -> int:
        return hash(self.says)

    @property
    def posted(self) -> Figures:
        return Figures._make(_FIGURES(self))

    @property
    def watch(self) -> Watch:
        return Watch.of_keys(self.everywhere, self.places)

    def replace(self, **changes: Any) -> "Recipient":
        """As `dataclasses.replace`, in half the time: every decision needs it."""
        values: Iterable[Any] = map(changes.get, _NAMES, _VALUES(self))
        return Recipient(*values)


_NAMES = tuple(each.name for each in fields(Recipient))
_VALUES = attrgetter(*_NAMES)


def merged(ours: Recipient, theirs: Recipient) -> Recipient:
    """For a destination that was told of two threads which have become one."""
    rules = {
        fingerprint or name: (name, fingerprint)
        for told in (ours, theirs)
        for name, fingerprint in zip_longest(told.rules, told.fingerprints, fillvalue="")
    }
    return replace(
        ours,
        rules=tuple(name for name, _ in rules.values()),
        fingerprints=tuple(fingerprint for _, fingerprint in rules.values()),
        following=ours.following or theirs.following,
        followed=ours.followed if ours.following else theirs.followed,
        wants_outcome=ours.wants_outcome or theirs.wants_outcome,
        everywhere=ours.everywhere or theirs.everywhere,
        places=_union(ours.places, theirs.places),
        sites=_union(ours.sites, theirs.sites),
        highs=_highest(ours.highs, theirs.highs),
        warned=_union(ours.warned, theirs.warned),
        shown=_highest(ours.shown, theirs.shown),
        parts={**theirs.parts, **ours.parts},
        giant=ours.giant or theirs.giant,
        outlook=ours.outlook or theirs.outlook,
        quietened=ours.quietened and theirs.quietened,
        grades=_highest(ours.grades, theirs.grades),
        heights={**theirs.heights, **ours.heights},
        mentioned_at=_highest(ours.mentioned_at, theirs.mentioned_at),
        pinged_for=_highest(ours.pinged_for, theirs.pinged_for),
        counted_in={**theirs.counted_in, **ours.counted_in},
        folded=ours.folded and theirs.folded,
        sites_met=_union(ours.sites_met or (), theirs.sites_met or ()),
    )


def _union(ours: Sequence[str], theirs: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*ours, *theirs)))


def _highest(ours: Mapping[str, Number], theirs: Mapping[str, Number]) -> dict[str, Number]:
    return {**theirs, **{key: max(value, theirs.get(key, value)) for key, value in ours.items()}}
