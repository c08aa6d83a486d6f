"""Long-running tasks: backoff, reconnecting, repeating and cancelling."""

import asyncio
import logging
import random
from collections.abc import Awaitable, Callable
from typing import NoReturn

from bot.support.clock import Clock
from bot.support.logs import OutageLog
from bot.support.reasons import Reason

log = logging.getLogger(__name__)
# If a connection lasted longer than this, the wait before reconnecting starts again from its
# shortest.
STEADY_SECONDS = 5
CONNECTING = Reason("source.connecting")
CONNECTED = Reason("source.connected")


def backoff(failures: int, first: float, ceiling: float, jitter: float = 0) -> float:
    """Return the seconds to wait after this many failures in a row.

    The wait starts at `first` and doubles up to `ceiling`. A random part of it, at most the
    fraction `jitter`, is then taken off.
    """
    doublings = min(failures - 1, 20)
    seconds = min(ceiling, first * 2.0**doublings)
    return seconds * random.uniform(1 - jitter, 1)


class Reconnector:
    """Keeps one connection open, and logs each outage once."""

    def __init__(self, outage: OutageLog, clock: Clock) -> None:
        self._outage = outage
        self._clock = clock
        self._connected_at: float | None = None
        # The state is `CONNECTING` or `CONNECTED`. During the pause before a retry, it is the cause
        # of the last failure.
        self.state: str = CONNECTING

    def connected(self) -> None:
        """Record that the connection is open."""
        self._connected_at = self._clock.ticks()
        self.state = CONNECTED
        self._outage.ended()

    async def run(
        self, connect: Callable[[], Awaitable[object]], pause: Callable[[Exception, int], float]
    ) -> NoReturn:
        """Connect, and connect again after a pause whenever the connection ends.

        `connect` must call `connected` once it is open, and return or raise when it closes.
        `pause` gives the seconds to wait, from the error and the number of failures in a row.
        """
        failures = 0
        while True:
            cause: Exception = ConnectionError(Reason("source.ended"))
            try:
                await connect()
            except Exception as error:
                cause = error
            finally:
                self.state = CONNECTING
            since = self._connected_at
            self._connected_at = None
            if since is not None and self._clock.ticks() - since > STEADY_SECONDS:
                failures = 0
            failures += 1
            self.state = str(cause) or type(cause).__name__
            self._outage.began(self.state)
            await asyncio.sleep(pause(cause, failures))


async def every(seconds: float, job: Callable[[], Awaitable[object]]) -> NoReturn:
    """Run the job now, and again after each pause. A failure is logged, and the runs go on."""
    while True:
        try:
            await job()
        except Exception:
            log.exception("a background job failed, and will run again")
        await asyncio.sleep(seconds)


async def restarting(loop: Callable[[], Awaitable[object]]) -> NoReturn:
    """Run a loop that should never end. If it fails, log that and start it again a second later."""
    await every(1, loop)


async def cancel(*tasks: "asyncio.Task[object]") -> None:
    """Cancel the tasks, and wait until they have ended."""
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
