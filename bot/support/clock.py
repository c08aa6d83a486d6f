"""The only place where yurebot reads the time."""

import contextlib
import time
from functools import cached_property
from pathlib import Path

# On Linux and macOS, `time.monotonic` stands still while the host sleeps. These go on.
_THROUGH_SLEEP = getattr(time, "CLOCK_BOOTTIME", getattr(time, "CLOCK_MONOTONIC", None))
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


class Clock:
    """Two times: the wall's, to tell the time, and a monotonic one, to wait and to measure.

    Sleeps and timeouts are asyncio's own, which are monotonic too. A simulation overrides `now`
    and `ticks`, and runs an event loop whose time is `ticks`.
    """

    def __init__(self) -> None:
        self._origin = self.now() - self.ticks()

    def now(self) -> float:
        """Unix seconds by the host's clock, which may be wrong and may step either way."""
        return time.time()

    def ticks(self) -> float:
        """Seconds since an arbitrary moment."""
        return time.monotonic() if _THROUGH_SLEEP is None else time.clock_gettime(_THROUGH_SLEEP)

    @cached_property
    def boot(self) -> str | None:
        """Processes that have the same one also have the same `ticks`. Only Linux tells it."""
        with contextlib.suppress(OSError):
            return _BOOT_ID.read_text(encoding="ascii").strip()
        return None

    def monotonic(self) -> float:
        """Seconds that never go back. They start at the Unix time, so they can be stored."""
        return self._origin + self.ticks()

    def set_monotonic(self, reading: float) -> None:
        """Carry on from the time that a database's deadlines are in."""
        self._origin = reading - self.ticks()

    def wall_at(self, monotonic: float) -> float:
        """What the wall clock, as it is set now, would have shown at that moment."""
        return monotonic + self.now() - self.monotonic()
