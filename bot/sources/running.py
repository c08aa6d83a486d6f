"""The sources that are running, kept in step with the rules file."""

import asyncio
import contextlib
import socket
from collections.abc import Iterator

from apscheduler.schedulers.base import BaseScheduler

from bot.http import Http
from bot.pipeline import Pipeline
from bot.sources.base import Health, Source
from bot.sources.dmdata import Dmdata
from bot.sources.inbox import Inbox
from bot.sources.jma import JmaFeed


class Sources:
    def __init__(self, pipeline: Pipeline, http: Http, scheduler: BaseScheduler) -> None:
        self._pipeline, self._http, self._scheduler = pipeline, http, scheduler
        self.running: dict[str, Source] = {}
        # It outlives a socket that a reload replaces.
        self.inbox = Inbox("dmdata", pipeline)
        listen = pipeline.setup.config.settings.server.listen
        here = f"{socket.gethostname()}:{listen.port if listen else 0}"
        self.instance = here if pipeline.database.shared else "local"

    def _configured(self) -> Iterator[tuple[str, Source]]:
        pipeline, http = self._pipeline, self._http
        sources = pipeline.setup.config.settings.sources
        if sources.jma:
            yield "jma", JmaFeed(sources.jma, pipeline, http, self._scheduler)
        if sources.dmdata:
            yield "dmdata", Dmdata(sources.dmdata, pipeline, http, self.inbox, self.instance)

    async def follow_settings(self) -> None:
        """A source whose settings are as they were keeps its connection."""
        wanted = dict(self._configured())
        for name, source in list(self.running.items()):
            if name not in wanted or wanted[name].settings != source.settings:
                await self.running.pop(name).stop()
        for name in wanted.keys() - self.running.keys():
            self.running[name] = wanted[name]
            wanted[name].start()

    async def stop(self) -> None:
        while self.running:
            await self.running.popitem()[1].stop()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self.inbox.emptied.wait(), 1)

    def health(self) -> list[Health]:
        found = [self.running[name].health() for name in sorted(self.running)]
        if self._pipeline.setup.config.settings.sources.http:
            found.append(Health("http", True, "listening", self._pipeline.heard_at.get("http")))
        return found
