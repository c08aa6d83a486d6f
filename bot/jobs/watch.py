"""The `watch` setting: ask for a reload once the configuration's files have been changed."""

import asyncio
from collections.abc import Callable

from bot.config import files
from bot.pipeline import Pipeline

WATCH_SECONDS = 0.25
# Changed files must stay the same for this long before a reload, in case they are being written.
_SETTLE_SECONDS = 1


class FileWatcher:
    """Polls the configuration's files for changes.

    Polling is needed because a container gets no notifications from a folder that Windows shares.
    """

    def __init__(self, pipeline: Pipeline, reload: Callable[[], None]) -> None:
        self._pipeline = pipeline
        self._reload = reload
        # These are the files' stamps (modification time, size and inode) at the last check.
        self._last_stamps = pipeline.setup.config.stamps
        # These are the stamps at the last attempt to load, so a failed reload is not tried again.
        self._tried_stamps = pipeline.setup.config.stamps
        self._changed_at = 0.0

    async def check(self) -> None:
        """Ask for a reload if the files have changed, and have then stayed the same for a while."""
        config = self._pipeline.setup.config
        clock = self._pipeline.clock
        # `config.stamps` is empty if the rules were passed in as text, with no file to watch.
        if not (config.settings.watch and config.stamps):
            return
        stamps = await asyncio.to_thread(files.stamps, config.paths)
        if stamps != self._last_stamps:
            self._last_stamps = stamps
            self._changed_at = clock.ticks()
        elif stamps == config.stamps:
            self._tried_stamps = stamps
        elif stamps != self._tried_stamps and clock.ticks() - self._changed_at >= _SETTLE_SECONDS:
            self._tried_stamps = stamps
            self._reload()
