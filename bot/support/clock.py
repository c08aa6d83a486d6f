"""The only place where yurebot reads the time."""

import contextlib
import time
from functools import cached_property
from pathlib import Path

__all__ = ["Clock"]

# This clock keeps counting while the host sleeps. On Linux and macOS, `time.monotonic` does not.
_THROUGH_SLEEP = getattr(time, "CLOCK_BOOTTIME", getattr(time, "CLOCK_MONOTONIC", None))
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


class Clock:
    """Gives wall time, for telling the time, and monotonic time, for waiting and measuring.

    Sleeps and timeouts are asyncio's own, which are monotonic too. A simulation overrides `now`
    and `ticks`, and runs an event loop whose time is `ticks`.
    """

    def __init__(self) -> None:
        self._origin = self.now() - self.ticks()

    def now(self) -> float:
        """Return Unix seconds by the host's clock, which may be wrong and may jump either way."""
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
        """Return seconds that never go back. They start from the Unix time, so can be stored."""
        return self._origin + self.ticks()

    def set_monotonic(self, reading: float) -> None:
        """Make `monotonic` go on from this reading, to match the deadlines in a database."""
        self._origin = reading - self.ticks()

    def wall_at(self, monotonic: float) -> float:
        """Convert a monotonic time to Unix seconds, by the wall clock as it is set now."""
        return monotonic + self.now() - self.monotonic()
