"""One destination's recent earthquakes from one region, and the summaries that they make."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

SWARM_SECONDS = 6 * 3600
# For so long after a summary began, a correction or a cancel still mends it.
_KEPT_SECONDS = 24 * 3600
_TOLD_ONE_BY_ONE = 3


class Member(NamedTuple):
    """One matching earthquake. Only plain JSON values: it is stored as it is.

    One without an id marks a summary's beginning, so that the summary outlasts being emptied.
    """

    # The start of the id, and the press time, of the telegram that it was first counted by.
    id: str
    counted_at: int
    # When the summary that it is folded into began. The rest is only for such a one.
    summary: int | None = None
    time: int = 0
    intensity: int = 0
    # The key of the watched city or station that had the intensity.
    place: str | None = None
    epicentre: str | None = None
    epicentre_code: str | None = None
    magnitude: float | None = None
    relays: str = ""

    def is_kept(self, now: float) -> bool:
        return now - (self.summary or self.counted_at) < _KEPT_SECONDS


# Oldest first. Destinations with the same past share the object.
Swarm = tuple[Member, ...]


class Summary(NamedTuple):
    """It has no members left if all were cancelled, or have had messages of their own."""

    region: str
    began_at: int
    members: Sequence[Member]
    is_new: bool


def with_member(swarm: Swarm, member: Member) -> Swarm:
    beginning = [Member("", member.summary, member.summary)] if member.summary else []
    members = {*swarm, *beginning, member}
    return tuple(sorted(members, key=lambda each: (each.counted_at, each.id)))


def recent_count(swarm: Swarm, at: int) -> int:
    return sum(abs(at - each.counted_at) < SWARM_SECONDS for each in swarm if each.id)


def folds_the_next(swarm: Swarm, at: int) -> bool:
    return recent_count(swarm, at) >= _TOLD_ONE_BY_ONE


def summary_at(swarm: Swarm, at: int) -> int:
    """When the summary began that an earthquake of this time goes into."""
    running = (m.summary for m in swarm if m.summary and abs(at - m.summary) < SWARM_SECONDS)
    return max(running, default=at)


def changed_summaries(region: str, before: Swarm, after: Swarm, now: float) -> list[Summary]:
    old, new = _by_summary(m for m in before if m.is_kept(now)), _by_summary(after)
    return [
        Summary(region, began_at, new.get(began_at, ()), began_at not in old)
        for began_at in sorted(old.keys() | new.keys())
        if old.get(began_at) != new.get(began_at)
    ]


def _by_summary(members: Iterable[Member]) -> dict[int, list[Member]]:
    found: dict[int, list[Member]] = {}
    for member in members:
        if member.summary is not None:
            found.setdefault(member.summary, []).extend([member] if member.id else [])
    return found
