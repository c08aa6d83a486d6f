"""The time by a source's own clock, which counts too when the host's is wrong."""

from email.utils import parsedate_to_datetime

from bot.http import Reply
from bot.support.clock import Clock

# The host's monotonic clock may run this much fast, and `at_least` could never correct that.
_DRIFT = 0.0001


class SourceClock:
    """Runs on from the source's last word, whatever steps the host's clock makes."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        # The source's time, and the host's ticks at that moment.
        self._reading: tuple[float, float] | None = None

    @property
    def time(self) -> float | None:
        """Unix seconds, or `None` until the source has told the time."""
        if self._reading is None:
            return None
        told, ticks = self._reading
        return told + self._clock.ticks() - ticks

    @property
    def host_ahead(self) -> float | None:
        return None if (time := self.time) is None else self._clock.now() - time

    def now(self) -> float:
        """The best guess at the real time."""
        return self.time or self._clock.now()

    def forget(self) -> None:
        self._reading = None

    def set_from(self, reply: Reply, asked_at: float) -> None:
        """From an answer's `Date`. `asked_at` is in ticks."""
        try:
            date = parsedate_to_datetime(reply.headers.get("date", ""))
            # A cache repeats the date at which it got the answer, and says how long ago that was.
            self._reading = date.timestamp() + int(reply.headers.get("age", 0)), asked_at
        except (ValueError, OverflowError):
            return

    def at_least(self, stamp: float | None) -> None:
        """From a frame, which may have waited on its way: it never sets the clock back."""
        if stamp is None:
            return
        ticks = self._clock.ticks()
        told, then = self._reading or (stamp, ticks)
        self._reading = max(stamp, told + (ticks - then) * (1 - _DRIFT)), ticks
