"""A clock that a test sets."""

from bot.support.clock import Clock


class SettableClock(Clock):
    """The real clock, moved `ahead`. A `step` moves the wall alone, as NTP does."""

    ahead = step = 0.0

    def now(self):
        return super().now() + self.ahead + self.step

    def ticks(self):
        return super().ticks() + self.ahead
