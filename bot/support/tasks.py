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
# A connection that lasted this long starts the backoff afresh.
STEADY_SECONDS = 5
CONNECTING, CONNECTED = Reason("source.connecting"), Reason("source.connected")


def backoff(failures: int, first: float, ceiling: float, jitter: float = 0) -> float:
    """Seconds to wait: `first`, doubling up to `ceiling`, less up to `jitter` of that."""
    return min(ceiling, first * 2.0 ** min(failures - 1, 20)) * random.uniform(1 - jitter, 1)


class Reconnector:
    """Keeps one connection open, and logs each outage once."""

    def __init__(self, outage: OutageLog, clock: Clock) -> None:
        self._outage, self._clock = outage, clock
        self._connected_at: float | None = None
        self.state: str = CONNECTING

    def connected(self) -> None:
        self._connected_at, self.state = self._clock.ticks(), CONNECTED
        self._outage.ended()

    async def run(
        self, connect: Callable[[], Awaitable[object]], pause: Callable[[Exception, int], float]
    ) -> NoReturn:
        """`connect` calls `connected`, and lasts as long as the connection does.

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
            since, self._connected_at = self._connected_at, None
            steady = since is not None and self._clock.ticks() - since > STEADY_SECONDS
            failures = 1 if steady else failures + 1
            self.state = str(cause) or type(cause).__name__
            self._outage.began(self.state)
            await asyncio.sleep(pause(cause, failures))


async def every(seconds: float, job: Callable[[], Awaitable[object]]) -> NoReturn:
    """Run the job now, and again after each pause. One run's failure does not end the next."""
    while True:
        try:
            await job()
        except Exception:
            log.exception("a background job failed, and will run again")
        await asyncio.sleep(seconds)


async def restarting(loop: Callable[[], Awaitable[object]]) -> NoReturn:
    """For a loop that is meant to run for ever: if it dies, it is logged and started again."""
    await every(1, loop)


async def cancel(*tasks: "asyncio.Task[object]") -> None:
    """Cancel the tasks, and wait until they have ended."""
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
