"""The only place where yurebot reads the time."""

import contextlib
import time
from functools import cached_property
from pathlib import Path

__all__ = ["Clock"]

# The id of a system clock that keeps counting while the host sleeps, which `time.monotonic` does
# not do on Linux and macOS.
_THROUGH_SLEEP = getattr(time, "CLOCK_BOOTTIME", getattr(time, "CLOCK_MONOTONIC", None))
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


class Clock:
    """Gives wall time for dates and times of day, and monotonic time for deadlines and intervals.

    Sleeps and timeouts are left to asyncio, whose clock is also monotonic. To simulate time,
    override `now` and `ticks`, and run an event loop that takes its time from `ticks`.
    """

    def __init__(self) -> None:
        self._origin = self.now() - self.ticks()

    def now(self) -> float:
        """Return the host's Unix time, which may be wrong and may jump forwards or backwards."""
        return time.time()

    def ticks(self) -> float:
        """Return the seconds since an arbitrary moment, for measuring an interval."""
        if _THROUGH_SLEEP is None:
            return time.monotonic()
        return time.clock_gettime(_THROUGH_SLEEP)

    @cached_property
    def boot(self) -> str | None:
        """The id of the host's current boot, or None on any system but Linux.

        Processes with the same boot id also have the same `ticks`.
        """
        with contextlib.suppress(OSError):
            return _BOOT_ID.read_text(encoding="ascii").strip()
        return None

    def monotonic(self) -> float:
        """Return a time in seconds that never goes backwards.

        It starts at the Unix time and not at an arbitrary value, so it can be stored in the
        database.
        """
        return self._origin + self.ticks()

    def set_monotonic(self, reading: float) -> None:
        """Make `monotonic` continue from `reading`, so that it agrees with the stored deadlines."""
        self._origin = reading - self.ticks()

    def wall_at(self, monotonic: float) -> float:
        """Convert a monotonic time to Unix seconds, using the wall clock's current setting."""
        return monotonic + self.now() - self.monotonic()
