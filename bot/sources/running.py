"""The sources that are running, kept in step with the rules file."""

import asyncio
import contextlib
import socket
from collections.abc import Iterator

from apscheduler.schedulers.base import BaseScheduler

from bot.http import Http
from bot.pipeline import Pipeline
from bot.sources import SOURCES, Health, Source, SourceContext
from bot.sources.inbox import Inbox


class RunningSources:
    """Starts and stops sources as the rules file names them."""

    def __init__(self, pipeline: Pipeline, http: Http, scheduler: BaseScheduler) -> None:
        self._pipeline, self._http, self._scheduler = pipeline, http, scheduler
        self.running: dict[str, Source] = {}
        # An inbox outlives the source that a reload replaces.
        self._inboxes = {name: Inbox(name, pipeline) for name in SOURCES}
        listen = pipeline.setup.config.settings.server.listen
        here = f"{socket.gethostname()}:{listen.port if listen else 0}"
        self.instance = here if pipeline.database.shared else "local"

    @property
    def http(self) -> Http:
        return self._http

    @property
    def held_up(self) -> bool:
        return any(inbox.held_up for inbox in self._inboxes.values())

    @property
    def catching_up(self) -> bool:
        """Some source has yet to start, or to fetch what it missed."""
        configured = self._pipeline.setup.config.settings.sources.configured()
        return configured.keys() != self.running.keys() or any(h.catching_up for h in self.health())

    async def run_inboxes(self) -> None:
        await asyncio.gather(*(inbox.run() for inbox in self._inboxes.values()))

    def _configured(self) -> Iterator[tuple[str, Source]]:
        pipeline, http = self._pipeline, self._http
        sources = pipeline.setup.config.settings.sources
        for name, settings in sources.configured().items():
            context = SourceContext(pipeline, http, self._inboxes[name], self.instance)
            yield name, settings.create(context)

    async def follow_settings(self) -> None:
        """A source whose settings are as they were keeps its connection."""
        wanted = dict(self._configured())
        for name, source in list(self.running.items()):
            if name not in wanted or wanted[name].settings != source.settings:
                await self.running.pop(name).stop()
        for name in wanted.keys() - self.running.keys():
            wanted[name].start()
        self.running = {name: self.running.get(name, source) for name, source in wanted.items()}

    async def stop(self) -> None:
        while self.running:
            await self.running.popitem()[1].stop()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(1):
                for inbox in self._inboxes.values():
                    await inbox.emptied.wait()

    def health(self) -> list[Health]:
        return [self._health(name, source) for name, source in self.running.items()]

    def _health(self, name: str, source: Source) -> Health:
        """The source's own account, and that of its inbox."""
        health, inbox = source.health(), self._inboxes.get(name)
        if inbox is None:
            return health
        ahead = inbox.source_clock.host_ahead if health.host_ahead is None else health.host_ahead
        return health._replace(failing={**health.failing, **inbox.failing}, host_ahead=ahead)
