"""Which notes the operator is owed. No I/O: the time is given."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from bot.problems.events import EVENTS, Problem

# How long a problem must stay away for its end to be told. It grows each time that one returns.
_FIRST_QUIET_SECONDS, _MAX_QUIET_SECONDS, _GROWTH = 5, 7200, 4
# A note that has not arrived this long after it fell due is overdue.
_GRACE_SECONDS = 60


class Note(NamedTuple):
    """The beginning or the end of a problem."""

    problem: Problem
    ended: bool
    # How long it has lasted.
    seconds: float


@dataclass
class _Episode:
    """A problem from its beginning to its end, across any short gaps."""

    problem: Problem
    began_at: float
    seen_at: float
    quiet_seconds: float
    present: bool = True
    # It has lasted long enough to be told, even if it ends before a note gets through.
    owed: bool = False


class Episodes:
    """Turns problems that come and go into one beginning and one end each."""

    def __init__(self) -> None:
        self._open: dict[str, _Episode] = {}
        # The last episode of each problem whose end was told, to know one that returns.
        self._closed: dict[str, _Episode] = {}

    def follow(self, problems: Iterable[Problem], now: float) -> None:
        present = {problem.key: problem for problem in problems}
        for key, problem in present.items():
            episode = self._open.get(key) or self._begin(problem, now)
            episode.problem, episode.seen_at = problem, now
        for key, episode in self._open.items():
            episode.present = key in present

    def due(self, told: Mapping[str, Problem], source_down_after: float, now: float) -> list[Note]:
        """`told` are the problems whose beginning the operator has heard, and not their end."""
        for key in told.keys() - self._open.keys():
            self._begin(told[key], now).present = False  # It was told before a restart.
        return list(self._due(told, source_down_after, now))

    def any_overdue(self, told: Mapping[str, Problem], source_down_after: float) -> bool:
        """Whether a present problem should have been told by now, and has not been."""
        for key, episode in self._open.items():
            wait = EVENTS[episode.problem.event].wait(source_down_after) + _GRACE_SECONDS
            if episode.present and key not in told and episode.seen_at - episode.began_at > wait:
                return True
        return False

    def close(self, problem: Problem) -> None:
        """Its end has been told."""
        if (episode := self._open.pop(problem.key, None)) is not None:
            self._closed[problem.key] = episode

    def leave_to_another(self, now: float) -> None:
        """Another instance writes the notes, so nothing is owed here."""
        for key, episode in list(self._open.items()):
            episode.owed = False
            if _is_over(episode, now):
                del self._open[key]

    def _due(
        self, told: Mapping[str, Problem], source_down_after: float, now: float
    ) -> Iterator[Note]:
        for key, episode in list(self._open.items()):
            lasted = episode.seen_at - episode.began_at
            if episode.present and lasted >= EVENTS[episode.problem.event].wait(source_down_after):
                episode.owed = True
            if key in told:
                if _is_over(episode, now):
                    yield Note(episode.problem, True, lasted)
            elif episode.owed:
                yield Note(episode.problem, False, lasted)
            elif _is_over(episode, now):
                del self._open[key]

    def _begin(self, problem: Problem, now: float) -> _Episode:
        quiet, last = 0.0, self._closed.get(problem.key)
        if EVENTS[problem.event].flaps:
            quiet = _FIRST_QUIET_SECONDS
            if last and (gap := now - last.seen_at) < last.quiet_seconds + _MAX_QUIET_SECONDS:
                quiet = min(max(_GROWTH * last.quiet_seconds, 2 * gap), _MAX_QUIET_SECONDS)
        self._open[problem.key] = _Episode(problem, now, now, quiet)
        return self._open[problem.key]


def _is_over(episode: _Episode, now: float) -> bool:
    return not episode.present and now - episode.seen_at >= episode.quiet_seconds
