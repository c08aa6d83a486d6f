"""Starts the parts of the running service, reloads its rules, and stops it."""

import asyncio
import contextlib
import itertools
import logging
import signal
import sys
from contextlib import AsyncExitStack
from functools import partial

import httpx

from bot import __version__
from bot.areas import japan
from bot.config import Config, ConfigError, load
from bot.delivery.dispatcher import Dispatcher
from bot.delivery.resume import resume
from bot.http import Http
from bot.jobs.schedule import make_scheduler, run_jobs
from bot.jobs.watch import WATCH_SECONDS, FileWatcher
from bot.jobs.watchdog import Watchdog
from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.pipeline.subscribers import Subscribers
from bot.render.maps.process import MapProcess
from bot.slash import SlashCommands
from bot.sources.running import RunningSources
from bot.store import Database, StoreError
from bot.support import logs
from bot.support.clock import Clock
from bot.support.i18n import tr
from bot.support.reasons import Reason
from bot.support.tasks import every, restarting
from bot.tools.check import advice
from bot.tools.drill.playing import DRILL_POLL_SECONDS, play_when_due
from bot.web.health import HealthChecks
from bot.web.server import Server

__all__ = ["prepare", "serve"]

log = logging.getLogger(__name__)
# When the service stops, delivery gets this long to finish what it is sending.
_DRAIN_SECONDS = 5
# At most this many warnings about the rules file are logged.
_MAX_WARNINGS = 20


class ServiceError(Exception):
    """The service could not start or go on, for a reason that the message gives."""


def prepare(config: Config) -> Setup:
    """Build the `Setup` for a rules file, and preload data so that the first alert is not slow."""
    config.require()
    setup = Setup.of(config)
    if config.settings.heartbeat:
        logs.hide(config.settings.heartbeat.secrets())
    japan()  # The first call reads the table of places, which is then cached.
    languages = setup.languages
    if config.settings.bot:
        # Any other language is prepared when a channel first subscribes in it.
        languages = languages | {"ja", "en"}
    setup.renderer.prepare(languages)
    for name in config.switched_off:
        log.info("destination %s is switched off, because its url is empty", name)
    for warning in itertools.islice(advice.warnings(setup), _MAX_WARNINGS):
        log.warning("%s", warning)
    return setup


async def serve(
    setup: Setup, clock: Clock | None = None, transport: httpx.AsyncBaseTransport | None = None
) -> None:
    """Run the service until SIGTERM or SIGINT.

    Pass `clock` or `transport` to replace the real time or the real network.
    """
    async with (
        Database(setup.config.database, clock) as database,
        Http(database.clock, transport) as http,
    ):
        await database.claim_sole_use()
        await Service(Pipeline(database, setup), http).run()


def _rules_in_force(setup: Setup) -> int:
    """Count the enabled rules, without the tsunami rules that yurebot adds by itself."""
    return sum(rule.enabled and not rule.implied for rule in setup.rules.rules)


class Service:
    """Runs the sources, delivery, the HTTP server, the Discord bot and the periodic jobs."""

    def __init__(self, pipeline: Pipeline, http: Http) -> None:
        self._pipeline = pipeline
        self._http = http
        self._maps = MapProcess(pipeline.setup.config.map_regions)
        self._scheduler = make_scheduler()
        self._sources = RunningSources(pipeline, http)
        self._watchdog = Watchdog(pipeline, self._sources)
        self._subscribers = Subscribers(pipeline)
        self._slash = SlashCommands(pipeline, self._subscribers, self._sources.health)
        self._stopping = asyncio.Event()
        self._reload_asked = asyncio.Event()

    async def run(self) -> None:
        """Start every part, wait for a signal or a failure, and stop the parts in reverse order."""
        self._catch_signals()
        pipeline = self._pipeline
        await self._subscribers.adopt(pipeline.setup)
        await resume(pipeline, starting=True)
        dispatcher = Dispatcher(pipeline, self._http, self._maps)
        async with AsyncExitStack() as stack:
            stack.push_async_callback(self._maps.close)
            delivering = asyncio.create_task(dispatcher.run())
            stack.push_async_callback(dispatcher.stop, delivering, _DRAIN_SECONDS)
            stack.push_async_callback(self._watchdog.notes.leave)
            tasks = self._start_loops()
            for task in tasks:
                stack.callback(task.cancel)
            await self._listen(stack)
            stack.push_async_callback(self._sources.stop)
            stack.push_async_callback(self._slash.stop)
            await self._follow_settings()
            rules = _rules_in_force(pipeline.setup)
            log.info("yurebot %s is running with %d rule(s)", __version__, rules)
            done, _ = await asyncio.wait([delivering, *tasks], return_when=asyncio.FIRST_COMPLETED)
            log.info("stopping")
            # If a task failed, raise its error. The process then ends, for a supervisor to restart.
            for task in done:
                task.result()

    def _start_loops(self) -> list[asyncio.Task[None]]:
        """Start the background tasks. The service stops as soon as any of them ends."""
        pipeline = self._pipeline
        loops = [
            self._sources.run_inboxes(),
            run_jobs(pipeline, self._http, self._sources, self._scheduler, self._watchdog),
            restarting(self._subscribers.follow),
            every(DRILL_POLL_SECONDS, partial(play_when_due, pipeline)),
            self._reload_when_asked(),
            every(WATCH_SECONDS, FileWatcher(pipeline, self._reload_asked.set).check),
        ]
        if pipeline.database.shared:
            loops.append(pipeline.database.listen(self._woken_by_another))
        loops.append(self._wait_for_stop())
        return [asyncio.create_task(loop) for loop in loops]

    async def _wait_for_stop(self) -> None:
        await self._stopping.wait()

    def _catch_signals(self) -> None:
        loop = asyncio.get_running_loop()
        if sys.platform == "win32":
            for number in (signal.SIGINT, signal.SIGBREAK, signal.SIGTERM):
                # Setting a handler fails outside the main thread, where a host program may run us.
                with contextlib.suppress(ValueError):
                    signal.signal(number, lambda *_: loop.call_soon_threadsafe(self._stopping.set))
        else:
            loop.add_signal_handler(signal.SIGTERM, self._stopping.set)
            loop.add_signal_handler(signal.SIGINT, self._stopping.set)
            loop.add_signal_handler(signal.SIGHUP, self._reload_asked.set)

    def _woken_by_another(self) -> None:
        """Look for new messages and subscriptions, after a notification from another instance."""
        self._pipeline.work_waits.set()
        self._subscribers.may_have_changed.set()

    async def _listen(self, stack: AsyncExitStack) -> None:
        """Start the HTTP server if the rules file asks for one. `stack` stops it on closing."""
        pipeline = self._pipeline
        address = pipeline.setup.config.settings.server.listen
        if not address:
            return
        checks = HealthChecks(pipeline.database, self._sources.health, self._watchdog)
        server = Server(address, pipeline, checks, self._maps)
        stack.push_async_callback(server.stop)
        try:
            log.info("listening on %s", await server.start())
        except OSError as error:
            where = f"{address.host}:{address.port}"
            reason = Reason("server.cannot_listen", where=where, reason=error.strerror)
            raise ServiceError(reason) from None
        dropping_clients = asyncio.create_task(every(1, server.drop_silent_clients))
        stack.callback(dropping_clients.cancel)

    async def _follow_settings(self) -> None:
        """Bring the sources, the Discord bot and the maps into line with the present settings."""
        await self._sources.follow_settings()
        await self._slash.follow_settings()
        self._maps.use_regions(self._pipeline.setup.config.map_regions)

    async def _reload_when_asked(self) -> None:
        while await self._reload_asked.wait():
            self._reload_asked.clear()
            try:
                await self._reload(self._pipeline.setup.config)
            except Exception as error:
                # Any error but these two is a bug, so it is logged with its type and traceback.
                unforeseen = not isinstance(error, ConfigError | StoreError)
                self._watchdog.reloaded(repr(error) if unforeseen else str(error))
                message = "the reload failed, so the old rules stay in force: %s"
                log.error(message, error, exc_info=unforeseen)

    async def _reload(self, old: Config) -> None:
        """Read the rules file again and start using it. A mistake in the file raises an error."""
        setup = await asyncio.to_thread(lambda: prepare(load(old.path)))
        new = setup.config
        if new.sites and new.sites.cut_off:
            raise ConfigError.at(
                new.sites.path, None, tr("its last row is cut off; is it still being saved?")
            )
        if new.database != old.database or new.settings.server.listen != old.settings.server.listen:
            log.warning("a change of `database` or `server.listen` takes a restart")
        await self._subscribers.adopt(setup)
        await self._follow_settings()
        try:
            await resume(self._pipeline, starting=False)
        except StoreError as error:
            log.warning("disabled destinations could not be given another try: %s", error)
        self._watchdog.reloaded(None)
        log.info("reloaded: %d rule(s)", _rules_in_force(self._pipeline.setup))
