"""Start and stop sources, to keep the running ones in line with the rules file."""

import asyncio
import contextlib
import socket

from bot.http import Http
from bot.pipeline import Pipeline
from bot.sources import SOURCES, Health, Source, SourceContext
from bot.sources.inbox import Inbox

# At shutdown, the inboxes have this long to store the telegrams that they still hold.
_DRAIN_SECONDS = 1


class RunningSources:
    """The running sources of this process, with their inboxes."""

    def __init__(self, pipeline: Pipeline, http: Http) -> None:
        self._pipeline = pipeline
        self.http = http
        self._running: dict[str, Source] = {}
        # The inboxes are kept here, so that no waiting telegram is lost when a source is replaced.
        self._inboxes = {name: Inbox(name, pipeline) for name in SOURCES}
        self.instance = _instance_name(pipeline)

    @property
    def held_up(self) -> bool:
        """True while some inbox holds telegrams that the database fails to store."""
        return any(inbox.held_up for inbox in self._inboxes.values())

    @property
    def catching_up(self) -> bool:
        """True if some source has yet to start, or to fetch the telegrams that it missed."""
        configured = self._pipeline.setup.config.settings.sources.configured()
        if configured.keys() != self._running.keys():
            return True
        return any(health.catching_up for health in self.health())

    async def run_inboxes(self) -> None:
        """Pass every inbox's telegrams to the pipeline, until the task is cancelled."""
        loops = [inbox.run() for inbox in self._inboxes.values()]
        await asyncio.gather(*loops)

    async def follow_settings(self) -> None:
        """Start, stop and replace sources to match the current settings.

        A source whose settings have not changed keeps running, and so keeps its connection.
        """
        configured = self._create_sources()
        for name, source in list(self._running.items()):
            if name not in configured or configured[name].settings != source.settings:
                del self._running[name]
                await source.stop()

        running = {}
        for name, source in configured.items():
            if name in self._running:
                running[name] = self._running[name]
            else:
                source.start()
                running[name] = source
        self._running = running

    async def stop(self) -> None:
        """Stop every source, and wait briefly for the inboxes to empty."""
        while self._running:
            _, source = self._running.popitem()
            await source.stop()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_DRAIN_SECONDS):
                for inbox in self._inboxes.values():
                    await inbox.emptied.wait()

    def health(self) -> list[Health]:
        """Return each source's health, with the losses and clock offset that its inbox noted."""
        reports = []
        for name, source in self._running.items():
            health = source.health()
            inbox = self._inboxes[name]
            host_ahead = health.host_ahead
            if host_ahead is None:
                host_ahead = inbox.source_clock.host_ahead
            failing = {**health.failing, **inbox.failing}
            reports.append(health._replace(failing=failing, host_ahead=host_ahead))
        return reports

    def _create_sources(self) -> dict[str, Source]:
        """Create every source that the rules file names, without starting any."""
        sources = {}
        for name, settings in self._pipeline.setup.config.settings.sources.configured().items():
            context = SourceContext(self._pipeline, self.http, self._inboxes[name], self.instance)
            sources[name] = settings.create(context)
        return sources


def _instance_name(pipeline: Pipeline) -> str:
    """Return the name that distinguishes this process from others on the same database."""
    if not pipeline.database.shared:
        return "local"
    listen = pipeline.setup.config.settings.server.listen
    port = listen.port if listen else 0
    return f"{socket.gethostname()}:{port}"
