"""A dead process can tell nobody, so a live one keeps telling a monitor that it is well."""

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
    """GETs `heartbeat.url` while `/healthz` would answer 200 and no problem goes untold."""

    def __init__(self, pipeline: Pipeline, http: Http, watchdog: Watchdog) -> None:
        self._pipeline, self._http, self._watchdog = pipeline, http, watchdog
        self._beat_at = -math.inf
        self._outage = OutageLog(log, "the heartbeat")

    async def beat_when_due(self) -> None:
        """Returns within a tick or so, which lets a reload change the settings."""
        settings, clock = self._pipeline.setup.config.settings.heartbeat, self._pipeline.clock
        wait = self._beat_at + settings.every - clock.ticks() if settings else math.inf
        if settings is None or settings.url is None or wait > _TICK_SECONDS:
            return await asyncio.sleep(_TICK_SECONDS)
        await asyncio.sleep(max(wait, 0))
        began = clock.ticks()
        watchdog = self._watchdog
        await watchdog.look()
        if not watchdog.healthy or watchdog.notes.go_untold(watchdog.problems):
            return await asyncio.sleep(min(settings.every, _TICK_SECONDS))
        self._beat_at = began
        if failure := await self._get(settings.url):
            return self._outage.began(failure)
        return self._outage.ended()

    async def _get(self, url: str) -> str | None:
        try:
            reply = await self._http.request("GET", url)
        except Unreachable as error:
            return str(error)
        return None if reply.ok else reply.reason()
