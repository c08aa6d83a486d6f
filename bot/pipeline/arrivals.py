"""Measures how late each source's telegrams arrive, and which source brings each one first."""

from collections.abc import Hashable, Iterable

from cachetools import LRUCache

from bot.support import metrics
from bot.support.clock import Clock
from bot.telegram import Telegram

_MAX_TELEGRAMS = 2000
# A telegram issued more than this long before the process started is history, and is not measured.
_CATCH_UP_SECONDS = 600


class Arrivals:
    """Remembers the lag of recent telegrams: the seconds from their issue by JMA to arrival."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._started_at = clock.monotonic()
        # Each telegram has a mapping from source to lag, in the order in which the sources came.
        self._lags: LRUCache[Hashable, dict[str, float]] = LRUCache(_MAX_TELEGRAMS)
        # This maps each source's name to the lag of the latest telegram that it brought.
        self.lag: dict[str, float] = {}

    def note(self, source: str, telegrams: Iterable[Telegram]) -> None:
        """Record that the source has just brought these telegrams. Its repeats are ignored."""
        now = self._clock.now()
        earliest = self._clock.wall_at(self._started_at) - _CATCH_UP_SECONDS
        new_lags = []
        for telegram in telegrams:
            pressed_at = telegram.pressed_at.timestamp()
            if pressed_at < earliest:
                continue
            lag_by_source = self._lags.setdefault(_key(telegram), {})
            if source not in lag_by_source:
                lag_by_source[source] = max(0, now - pressed_at)
                new_lags.append(lag_by_source[source])
        if new_lags:
            self.lag[source] = min(new_lags)
            metrics.SOURCE_LAG.labels(source).set(self.lag[source])

    def of(self, telegram: Telegram) -> dict[str, float]:
        """Map each source that brought the telegram to its lag in seconds, in order of arrival."""
        return self._lags.get(_key(telegram), {})

    def came_first(self, source: str) -> tuple[int, int]:
        """Return how many telegrams the source brought first, and how many it brought in all."""
        first = 0
        total = 0
        for lag_by_source in self._lags.values():
            if source in lag_by_source:
                total += 1
                if next(iter(lag_by_source)) == source:
                    first += 1
        return first, total


def _key(telegram: Telegram) -> Hashable:
    """Return a key that is the same whichever source brought the telegram.

    The key leaves out the event id and the serial number, because a relay such as P2PQuake may not
    pass them on.
    """
    return telegram.type, telegram.pressed_at, telegram.drill
