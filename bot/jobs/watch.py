"""`watch`: ask for a reload once the files have changed and then stood still."""

import asyncio
from collections.abc import Callable

from bot.config import files
from bot.pipeline import Pipeline

WATCH_SECONDS = 0.25
_STILL_SECONDS = 1


class FileWatcher:
    """It polls, since no notification reaches a container from a folder that Windows shares."""

    def __init__(self, pipeline: Pipeline, reload: Callable[[], None]) -> None:
        self._pipeline, self._reload = pipeline, reload
        self._seen = self._tried = pipeline.setup.config.stamps
        self._changed_at = 0.0

    async def check(self) -> None:
        config, clock = self._pipeline.setup.config, self._pipeline.clock
        # Rules that a program gave as text have no stamps, and no file to follow.
        if not (config.settings.watch and config.stamps):
            return
        now = await asyncio.to_thread(files.stamps, config.paths)
        if now != self._seen:
            self._seen, self._changed_at = now, clock.ticks()
        elif now == config.stamps:
            self._tried = now
        elif now != self._tried and clock.ticks() - self._changed_at >= _STILL_SECONDS:
            self._tried = now
            self._reload()
