"""What one destination has been told of a thread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest


@dataclass(frozen=True, slots=True)
class Recipient:
    """What one destination knows of a thread. Only plain JSON values: it is stored as it is."""

    # The rules that matched, and the early-warning rules whose outcome this thread is.
    rules: Sequence[str] = ()
    following: Sequence[str] = ()
    wants_outcome: bool = False
    # Kept apart from the rules, so that renaming a rule cannot lose a downgrade.
    everywhere: bool = False
    places: Sequence[str] = ()
    # What it has been alarmed about: strong values by scope, warned regions, coasts.
    highs: Mapping[str, int] = field(default_factory=dict)
    warned: Sequence[str] = ()
    grades: Mapping[str, int] = field(default_factory=dict)
    heights: Mapping[str, float] = field(default_factory=dict)
    mentioned_at: Mapping[str, float] = field(default_factory=dict)
    # A digest of what its message says, and the action that opened that message.
    says: str = ""
    opening: str = "new"
    # What each of `rules` is, whatever it is called by now. Empty where only a name is known.
    fingerprints: Sequence[str] = ()


def merged(ours: Recipient, theirs: Recipient) -> Recipient:
    """For a destination that was told of two threads which have become one."""

    def highest(a: Mapping[str, int], b: Mapping[str, int]) -> dict[str, int]:
        return {code: max(a.get(code, 0), b.get(code, 0)) for code in {*a, *b}}

    rules = {
        fingerprint or name: (name, fingerprint)
        for told in (ours, theirs)
        for name, fingerprint in zip_longest(told.rules, told.fingerprints, fillvalue="")
    }
    return replace(
        ours,
        rules=tuple(name for name, _ in rules.values()),
        fingerprints=tuple(fingerprint for _, fingerprint in rules.values()),
        everywhere=ours.everywhere or theirs.everywhere,
        places=tuple(dict.fromkeys((*ours.places, *theirs.places))),
        grades=highest(ours.grades, theirs.grades),
        heights={**theirs.heights, **ours.heights},
    )
