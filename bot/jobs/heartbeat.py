"""Call an outside monitor regularly while all is well.

A dead process cannot report its own failure, but the monitor notices that the calls have stopped.
"""

import asyncio
import logging
import math

from bot.http import Http, Unreachable
from bot.jobs.watchdog import Watchdog
from bot.pipeline import Pipeline
from bot.support.logs import OutageLog

log = logging.getLogger(__name__)
_TICK_SECONDS = 1


class Heartbeat:
    """Requests `heartbeat.url` at regular intervals.

    The requests stop while `/healthz` would answer 503, and while there is a problem that the
    operator cannot be told of.
    """

    def __init__(self, pipeline: Pipeline, http: Http, watchdog: Watchdog) -> None:
        self._pipeline = pipeline
        self._http = http
        self._watchdog = watchdog
        self._last_beat_at = -math.inf
        self._outage = OutageLog(log, "the heartbeat")

    async def beat_when_due(self) -> None:
        """Wait up to a second, and call the monitor if the next heartbeat is then due.

        This method is called in a loop. Each wait is short, so that reloaded settings soon apply.
        """
        settings = self._pipeline.setup.config.settings.heartbeat
        clock = self._pipeline.clock
        if settings is None or settings.url is None:
            await asyncio.sleep(_TICK_SECONDS)
            return
        due_in = self._last_beat_at + settings.every - clock.ticks()
        if due_in > _TICK_SECONDS:
            await asyncio.sleep(_TICK_SECONDS)
            return
        await asyncio.sleep(max(due_in, 0))

        began_at = clock.ticks()
        watchdog = self._watchdog
        await watchdog.find_problems()
        if not watchdog.healthy or watchdog.notes.cannot_report(watchdog.problems):
            await asyncio.sleep(min(settings.every, _TICK_SECONDS))
            return
        self._last_beat_at = began_at
        await self._call_monitor(settings.url)

    async def _call_monitor(self, url: str) -> None:
        """Send a GET to the monitor. Log when these requests start failing or recover."""
        try:
            reply = await self._http.request("GET", url)
        except Unreachable as error:
            self._outage.began(str(error))
            return
        if reply.ok:
            self._outage.ended()
        else:
            self._outage.began(reply.reason())
