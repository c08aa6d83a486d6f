"""How late each source's telegrams come, and which source brought each one first."""

from collections.abc import Hashable, Iterable

from cachetools import LRUCache

from bot.support import metrics
from bot.support.clock import Clock
from bot.telegram import Telegram

_REMEMBERED = 2000
# A telegram pressed this long before the start is from a catch-up, so its lag is not counted.
_CATCH_UP_SECONDS = 600


class Arrivals:
    """What this process has received since it started. A lag runs from the press time."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._started_at = clock, clock.monotonic()
        self._copies: LRUCache[Hashable, dict[str, float]] = LRUCache(_REMEMBERED)
        # Each source's lag, for the latest telegram that it brought.
        self.lag: dict[str, float] = {}

    def note(self, source: str, telegrams: Iterable[Telegram]) -> None:
        now, since = self._clock.now(), self._clock.wall_at(self._started_at) - _CATCH_UP_SECONDS
        lags = []
        for telegram in telegrams:
            if (pressed_at := telegram.pressed_at.timestamp()) >= since:
                copies = self._copies.setdefault(_key(telegram), {})
                if source not in copies:
                    copies[source] = max(0, now - pressed_at)
                    lags.append(copies[source])
        if lags:
            self.lag[source] = min(lags)
            metrics.SOURCE_LAG.labels(source).set(self.lag[source])

    def of(self, telegram: Telegram) -> dict[str, float]:
        """The sources that brought it, in the order of their coming, each with its lag."""
        return self._copies.get(_key(telegram), {})

    def came_first(self, source: str) -> tuple[int, int]:
        """How many telegrams it brought before any other source, and how many it brought."""
        brought = [copies for copies in self._copies.values() if source in copies]
        return sum(next(iter(copies)) == source for copies in brought), len(brought)


def _key(telegram: Telegram) -> Hashable:
    # A relay's copy has no event id, and often no serial.
    return telegram.type, telegram.pressed_at, telegram.drill
