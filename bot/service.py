"""Wires the parts together, and nothing else."""

import asyncio
import contextlib
import itertools
import logging
import signal
import time
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from datetime import UTC, datetime
from functools import partial

from apscheduler.schedulers.asyncio import AsyncIOScheduler
from sqlalchemy import Connection

from bot import __version__, advice
from bot.areas import japan
from bot.chores.digest import send_digests
from bot.chores.prune import PRUNE_SECONDS, prune
from bot.chores.watchdog import Watchdog
from bot.config import Config, ConfigError, load
from bot.delivery.dispatcher import Dispatcher
from bot.delivery.warm import WARM_SECONDS, keep_warm
from bot.http import Http
from bot.pipeline import Pipeline
from bot.queueing import route_to
from bot.render.maps.drawer import Drawer
from bot.render.wording import languages
from bot.setup import Setup
from bot.slash import SlashCommands
from bot.sources.running import Sources
from bot.store import Database, StoreError, facts, lanes, outbox
from bot.store.prepared import Prepared
from bot.subscribers import Subscribers
from bot.web.health import Vitals
from bot.web.server import Server

log = logging.getLogger(__name__)
_DRAIN_SECONDS = 5
_MOST_WARNINGS = 20


class ServiceError(Exception):
    """The service could not start or go on, for a reason that the message gives."""


def prepare(config: Config) -> Setup:
    config.require()
    setup = Setup.of(config)
    japan()  # Rules without areas have not read the table yet, and the first alert must not.
    anyone_may_subscribe = config.settings.discord_bot is not None
    setup.renderer.prepare(languages(config.templates) if anyone_may_subscribe else setup.languages)
    for name in config.switched_off:
        log.info("destination %s is switched off, because its url is empty", name)
    for warning in itertools.islice(advice.warnings(setup), _MOST_WARNINGS):
        log.warning("%s", warning)
    return setup


async def serve(setup: Setup) -> None:
    """Run until SIGTERM or SIGINT."""
    async with Database(setup.config.database) as database, Http() as http:
        await Service(Pipeline(database, setup), http).run()


class Service:
    def __init__(self, pipeline: Pipeline, http: Http) -> None:
        self._pipeline, self._http = pipeline, http
        self._drawer = Drawer(pipeline.setup.config.map_regions)
        self._scheduler = AsyncIOScheduler(
            timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None}
        )
        self._sources = Sources(pipeline, http, self._scheduler)
        self._subscribers = Subscribers(pipeline)
        self._slash = SlashCommands(pipeline, self._subscribers, self._sources.health)
        self._stopping, self._reload_asked = asyncio.Event(), asyncio.Event()

    async def run(self) -> None:
        self._catch_signals()
        pipeline, database = self._pipeline, self._pipeline.database
        await self._subscribers.adopt(pipeline.setup)
        await database.run(partial(self._resume, starting=True))
        await database.run(lambda connection: Prepared.compile_all(connection.dialect))
        dispatcher = Dispatcher(pipeline, self._http, self._drawer)
        async with AsyncExitStack() as stack:
            stack.push_async_callback(self._drawer.close)
            delivering = asyncio.create_task(dispatcher.run())
            stack.push_async_callback(dispatcher.stop, delivering, _DRAIN_SECONDS)
            loops = [
                self._sources.inbox.run(),
                self._subscribers.follow(),
                self._reload_when_asked(),
            ]
            loops += [database.listen(self._woken_by_another)] if database.shared else []
            tasks = [asyncio.create_task(loop) for loop in (*loops, self._wait_for_stop())]
            for task in tasks:
                stack.callback(task.cancel)
            self._schedule(stack)
            await self._listen(stack)
            stack.push_async_callback(self._sources.stop)
            stack.push_async_callback(self._slash.stop)
            await self._follow_settings()
            rules = len(pipeline.setup.rules.rules)
            log.info("yurebot %s is running with %d rule(s)", __version__, rules)
            done, _ = await asyncio.wait([delivering, *tasks], return_when=asyncio.FIRST_COMPLETED)
            log.info("stopping")
            # A loop that died ends the process: a supervisor can restart what has stopped.
            for task in done:
                task.result()

    async def _wait_for_stop(self) -> None:
        await self._stopping.wait()

    def _catch_signals(self) -> None:
        events = {"SIGTERM": self._stopping, "SIGINT": self._stopping, "SIGHUP": self._reload_asked}
        for name, event in events.items():
            with contextlib.suppress(AttributeError, NotImplementedError):  # Windows
                asyncio.get_running_loop().add_signal_handler(getattr(signal, name), event.set)

    def _woken_by_another(self) -> None:
        self._pipeline.work_waits.set()
        self._subscribers.may_have_changed.set()

    def _resume(self, connection: Connection, starting: bool) -> None:
        if starting and not self._pipeline.database.shared:
            lanes.release_all(connection)
            facts.forget_turns(connection)
        routes = {name: route_to(d) for name, d in self._pipeline.setup.destinations.items()}
        outbox.revive(connection, time.time())
        outbox.reroute(connection, routes, time.time())

    async def _listen(self, stack: AsyncExitStack) -> None:
        pipeline = self._pipeline
        if listen := pipeline.setup.config.settings.server.listen:
            vitals = Vitals(pipeline.database, self._sources.health)
            server = Server(listen, pipeline, vitals, self._drawer)
            stack.push_async_callback(server.stop)
            try:
                log.info("listening on %s", await server.start())
            except OSError as error:
                where = f"{listen.host}:{listen.port}"
                raise ServiceError(f"cannot listen on {where}: {error.strerror}") from None
            self._every(1, server.drop_silent_clients)

    def _schedule(self, stack: AsyncExitStack) -> None:
        pipeline = self._pipeline
        self._every(1, Watchdog(pipeline, self._sources).look)
        self._every(PRUNE_SECONDS, partial(prune, pipeline))
        self._every(WARM_SECONDS, lambda: keep_warm(pipeline.setup, self._http))
        self._scheduler.add_job(
            _chore, "cron", [self._send_digests], second=0, next_run_time=datetime.now(UTC)
        )
        self._scheduler.start()
        stack.callback(self._scheduler.shutdown, wait=False)

    def _every(self, seconds: float, job: Callable[[], Awaitable[None]]) -> None:
        self._scheduler.add_job(
            _chore, "interval", [job], seconds=seconds, next_run_time=datetime.now(UTC)
        )

    async def _send_digests(self) -> None:
        down = [source.name for source in self._sources.health() if not source.alive]
        await send_digests(self._pipeline, down, time.time())

    async def _follow_settings(self) -> None:
        await self._sources.follow_settings()
        await self._slash.follow_settings()
        self._drawer.use_regions(self._pipeline.setup.config.map_regions)

    async def _reload_when_asked(self) -> None:
        while await self._reload_asked.wait():
            self._reload_asked.clear()
            try:
                await self._reload(self._pipeline.setup.config)
            except (ConfigError, StoreError) as error:
                log.error("the reload failed, so the old rules stay in force: %s", error)

    async def _reload(self, old: Config) -> None:
        setup = await asyncio.to_thread(lambda: prepare(load(old.path)))
        new = setup.config
        if (new.database, new.settings.server.listen) != (old.database, old.settings.server.listen):
            log.warning("a change of `database` or `server.listen` takes a restart")
        await self._subscribers.adopt(setup)
        await self._follow_settings()
        await self._pipeline.database.run(partial(self._resume, starting=False))
        self._pipeline.work_waits.set()
        log.info("reloaded: %d rule(s)", len(self._pipeline.setup.rules.rules))


async def _chore(job: Callable[[], Awaitable[None]]) -> None:
    # Its next turn will come; and at shutdown there is none to wait for.
    with contextlib.suppress(StoreError, asyncio.CancelledError):
        await job()
