"""A swarm is one destination's recent earthquakes from one region. It is stored as JSON."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

# Earthquakes within this time of each other belong to the same swarm and the same summary.
SWARM_SECONDS = 6 * 3600
# A correction or a cancel still updates a summary for this long after the summary began.
_KEPT_SECONDS = 24 * 3600
# This many earthquakes of a swarm get their own messages. Later ones go into a summary.
_TOLD_ONE_BY_ONE = 3


class Member(NamedTuple):
    """One earthquake in a swarm.

    A member with an empty id is only a marker for the start of a summary message. It lets that
    message be found and corrected even after all of its earthquakes have been cancelled.
    """

    # The first 12 characters of the id of the telegram that put the earthquake in the swarm.
    id: str
    # The press time of the earthquake's oldest telegram.
    counted_at: int
    # The start time of the summary that lists the earthquake, or `None` if no summary lists it.
    summary: int | None = None

    # The remaining fields are shown in the summary, and are set only if `summary` is set.
    time: int = 0
    intensity: int = 0
    # The key of the watched city or station at which `intensity` was observed.
    place: str | None = None
    epicentre: str | None = None
    epicentre_code: str | None = None
    magnitude: float | None = None
    # The names of the relays that the figures came from, separated by spaces.
    relays: str = ""

    def is_kept(self, now: float) -> bool:
        """Return true while the member is recent enough to stay in its swarm."""
        return now - (self.summary or self.counted_at) < _KEPT_SECONDS


# The members of a swarm, oldest first. Destinations whose swarms are equal share one tuple.
Swarm = tuple[Member, ...]


class Summary(NamedTuple):
    """The earthquakes of a swarm that are listed together in one summary message."""

    region: str
    began_at: int
    # The list is empty if every earthquake was cancelled, or has since had its own message.
    members: Sequence[Member]
    is_new: bool


def with_member(swarm: Swarm, member: Member) -> Swarm:
    """Return the swarm with the member added, and a marker for its summary if it is in one."""
    members = {*swarm, member}
    if member.summary:
        members.add(Member(id="", counted_at=member.summary, summary=member.summary))
    return tuple(sorted(members, key=lambda member: (member.counted_at, member.id)))


def recent_count(swarm: Swarm, at: int) -> int:
    """Count the swarm's earthquakes within six hours of the time `at`."""
    count = 0
    for member in swarm:
        if member.id and abs(at - member.counted_at) < SWARM_SECONDS:
            count += 1
    return count


def folds_the_next(swarm: Swarm, at: int) -> bool:
    """Return true if the swarm is so busy that an earthquake at time `at` goes into a summary."""
    return recent_count(swarm, at) >= _TOLD_ONE_BY_ONE


def summary_at(swarm: Swarm, at: int) -> int:
    """Return the start time of the summary that an earthquake at the time `at` goes into."""
    starts = []
    for member in swarm:
        if member.summary and abs(at - member.summary) < SWARM_SECONDS:
            starts.append(member.summary)
    return max(starts, default=at)


def changed_summaries(region: str, before: Swarm, after: Swarm, now: float) -> list[Summary]:
    """Return the summaries that differ between two versions of a swarm."""
    old = _by_summary(member for member in before if member.is_kept(now))
    new = _by_summary(after)
    summaries = []
    for began_at in sorted(old.keys() | new.keys()):
        if old.get(began_at) != new.get(began_at):
            members = new.get(began_at, [])
            summaries.append(Summary(region, began_at, members, is_new=began_at not in old))
    return summaries


def _by_summary(members: Iterable[Member]) -> dict[int, list[Member]]:
    """Map each summary's start time to the earthquakes that the summary lists."""
    summaries: dict[int, list[Member]] = {}
    for member in members:
        if member.summary is None:
            continue
        earthquakes = summaries.setdefault(member.summary, [])
        if member.id:
            earthquakes.append(member)
    return summaries
