"""An estimate of the time on a source's servers, for use when the host's clock is wrong."""

from email.utils import parsedate_to_datetime
from typing import NamedTuple

from bot.http import Reply
from bot.support.clock import Clock

# The host's monotonic clock may run fast by this fraction. `advance_to` subtracts it from the
# elapsed time. Timestamps correct the estimate only forwards, so the error would otherwise pile up.
_DRIFT = 0.0001


class _Reading(NamedTuple):
    """The source's Unix time, and the value of the host's `Clock.ticks` at the same moment."""

    source_time: float
    ticks: float


class SourceClock:
    """Estimates a source's time: the last time that it reported, plus the seconds since then.

    The seconds are monotonic, so setting the host's wall clock does not change the estimate.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._reading: _Reading | None = None

    @property
    def time(self) -> float | None:
        """The source's time in Unix seconds, or `None` if the source has not yet reported one."""
        if self._reading is None:
            return None
        return self._reading.source_time + self._clock.ticks() - self._reading.ticks

    @property
    def host_ahead(self) -> float | None:
        """How many seconds the host's clock is ahead of the source's, or `None` if unknown."""
        source_time = self.time
        if source_time is None:
            return None
        return self._clock.now() - source_time

    def now(self) -> float:
        """Return the source's time if it is known, and otherwise the host's."""
        return self.time or self._clock.now()

    def forget(self) -> None:
        self._reading = None

    def set_from(self, reply: Reply, asked_at: float) -> None:
        """Set the time from the `Date` header of an HTTP reply, if it has a valid one.

        `asked_at` is the value of `Clock.ticks` when the request was sent.
        """
        try:
            date = parsedate_to_datetime(reply.headers.get("date", ""))
            # A cache repeats the original `Date`, and gives the seconds since then in `Age`.
            age = int(reply.headers.get("age", 0))
            self._reading = _Reading(date.timestamp() + age, asked_at)
        except (ValueError, OverflowError):
            return

    def advance_to(self, stamp: float | None) -> None:
        """Move the estimate of the source's time forwards to a WebSocket frame's timestamp.

        A frame may have been delayed on its way, so an earlier timestamp never moves the time back.
        """
        if stamp is None:
            return
        ticks = self._clock.ticks()
        source_time = stamp
        if self._reading is not None:
            elapsed = (ticks - self._reading.ticks) * (1 - _DRIFT)
            source_time = max(stamp, self._reading.source_time + elapsed)
        self._reading = _Reading(source_time, ticks)
