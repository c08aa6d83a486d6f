"""Decide when to tell the operator that a problem has begun or ended.

This module does no I/O and reads no clock. Callers pass in the time.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from bot.problems.events import EVENTS, Problem

# The operator hears that a problem has ended only after it has stayed away for a quiet period.
# That period grows each time that the problem soon returns.
_FIRST_QUIET_SECONDS = 5
_MAX_QUIET_SECONDS = 7200
_QUIET_GROWTH = 4
# A note to the operator counts as overdue if it is still undelivered this long after it was due.
_GRACE_SECONDS = 60


class Note(NamedTuple):
    """A message to the operator, which says that a problem has begun or has ended."""

    problem: Problem
    ended: bool
    # The problem has lasted for this many seconds.
    seconds: float


@dataclass
class _Episode:
    """One occurrence of a problem, from its beginning to its end, including any short gaps."""

    problem: Problem
    began_at: float
    last_seen_at: float
    # The episode is over once the problem has stayed away for this long.
    quiet_seconds: float
    # True if the problem was there at the last check.
    present: bool = True
    # True once the problem has lasted long enough to be reported. The note is then sent even if
    # the problem ends before the operator can be reached.
    note_owed: bool = False

    @property
    def seconds(self) -> float:
        return self.last_seen_at - self.began_at

    def is_over(self, now: float) -> bool:
        return not self.present and now - self.last_seen_at >= self.quiet_seconds


class Episodes:
    """Turns a problem that comes and goes into one note at its beginning and one at its end."""

    def __init__(self) -> None:
        # This maps `Problem.key` to the episode of that problem that is in progress.
        self._open: dict[str, _Episode] = {}
        # Each problem's last finished episode is kept, to notice if the problem soon comes back.
        self._closed: dict[str, _Episode] = {}

    def follow(self, problems: Iterable[Problem], now: float) -> None:
        """Record that exactly these problems are present now."""
        present = {problem.key: problem for problem in problems}
        for key, problem in present.items():
            episode = self._open.get(key) or self._begin(problem, now)
            episode.problem = problem
            episode.last_seen_at = now
        for key, episode in self._open.items():
            episode.present = key in present

    def due(self, told: Mapping[str, Problem], source_down_after: float, now: float) -> list[Note]:
        """Return the notes that should be sent to the operator now.

        `told` holds the problems that have been reported as begun, and not yet as ended.
        """
        for key in sorted(told.keys() - self._open.keys()):
            # This problem was reported before a restart or by another instance, and is now absent.
            self._begin(told[key], now).present = False

        notes = []
        for key, episode in list(self._open.items()):
            wait = EVENTS[episode.problem.event].wait(source_down_after)
            if episode.present and episode.seconds >= wait:
                episode.note_owed = True
            if key in told:
                if episode.is_over(now):
                    notes.append(Note(episode.problem, ended=True, seconds=episode.seconds))
            elif episode.note_owed:
                notes.append(Note(episode.problem, ended=False, seconds=episode.seconds))
            elif episode.is_over(now):
                del self._open[key]
        return notes

    def any_overdue(self, told: Mapping[str, Problem], source_down_after: float) -> bool:
        """Return true if a present problem should have been reported by now, and has not been."""
        for key, episode in self._open.items():
            wait = EVENTS[episode.problem.event].wait(source_down_after) + _GRACE_SECONDS
            if episode.present and key not in told and episode.seconds > wait:
                return True
        return False

    def close(self, problem: Problem) -> None:
        """Close a problem's episode, once the operator has heard that it is over."""
        if problem.key in self._open:
            self._closed[problem.key] = self._open.pop(problem.key)

    def drop_owed_notes(self, now: float) -> None:
        """Discard unsent notes and finished episodes, because another instance sends the notes."""
        for key, episode in list(self._open.items()):
            episode.note_owed = False
            if episode.is_over(now):
                del self._open[key]

    def _begin(self, problem: Problem, now: float) -> _Episode:
        episode = _Episode(problem, now, now, self._quiet_seconds(problem, now))
        self._open[problem.key] = episode
        return episode

    def _quiet_seconds(self, problem: Problem, now: float) -> float:
        """Return how long a problem that begins now must stay away before it counts as over."""
        if not EVENTS[problem.event].flaps:
            return 0
        previous = self._closed.get(problem.key)
        if previous is None:
            return _FIRST_QUIET_SECONDS
        gap = now - previous.last_seen_at
        if gap >= previous.quiet_seconds + _MAX_QUIET_SECONDS:
            return _FIRST_QUIET_SECONDS
        longer = max(_QUIET_GROWTH * previous.quiet_seconds, 2 * gap)
        return min(longer, _MAX_QUIET_SECONDS)
