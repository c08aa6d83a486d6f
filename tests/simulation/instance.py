"""One yurebot process: the real inbox, pipeline, store, delivery and watchdog."""

import asyncio
import contextlib
from functools import partial

from sqlalchemy import event

from bot.delivery.dispatcher import Dispatcher
from bot.delivery.resume import resume
from bot.http import Http
from bot.jobs.digest import send_digests
from bot.jobs.state import follow_state
from bot.jobs.watchdog import Watchdog
from bot.pipeline import Pipeline
from bot.sources import Health
from bot.sources.inbox import Inbox
from bot.store import Database, StoreError, timekeeping
from bot.support.tasks import every
from tests.simulation.loop import Process, VirtualClock
from tests.simulation.telegrams import START

# The service looks every second, which would be most of the work of a seed.
WATCHDOG_SECONDS = 3


class _Maps:
    """Stands in for the process that draws."""

    def __init__(self):
        self._drawn_at = {}

    def seconds_until_drawn(self, scene):
        now = asyncio.get_running_loop().time()
        return 0.15 * (now < self._drawn_at.setdefault(scene.key, now + 0.1))

    def picture(self, scene):
        (picture := asyncio.Future()).set_result(b"\x89PNG")
        return picture


class _Source:
    """Stands in for the running sources: one socket that is always up, and whose clock is right."""

    def __init__(self, pipeline, http):
        self.inbox, self.http, self.instance = Inbox("source", pipeline), http, "local"
        self.inbox.source_clock.advance_to(START + pipeline.clock.ticks())

    @property
    def held_up(self):
        return self.inbox.held_up

    def health(self):
        return [Health("source", True, "connected", host_ahead=self.inbox.source_clock.host_ahead)]


async def _until_it_works(attempt):
    while True:
        with contextlib.suppress(StoreError):
            return await attempt()
        await asyncio.sleep(0.5)


class Instance(Process):
    def __init__(self, world):
        super().__init__()
        self._world, self._connections = world, []
        self.clock = VirtualClock(asyncio.get_running_loop(), world)
        self.database = Database(world.path, self.clock)
        event.listen(self.database._engine, "connect", self._connected, insert=True)
        event.listen(self.database._engine, "connect", self._configured)
        self.pipeline = Pipeline(self.database, world.scenario.setup())
        self.before_work, self.ready, self.dead = world.before_work, asyncio.Event(), False
        self.died_at = None
        self._http = self._source = self._dispatcher = self._delivering = None

    def _connected(self, connection, _):
        self._connections.append(connection)
        # SQLite's own waiting takes real time.
        connection.execute("PRAGMA busy_timeout = 0")

    @staticmethod
    def _configured(connection, _):
        connection.execute("PRAGMA synchronous = OFF")

    async def run(self):
        await _until_it_works(self.database.open)
        if self._world.shared:
            # The file stands in for a PostgreSQL server, whose clock no host's step moves.
            self.database.shared = True
            self.clock.set_monotonic(START + self.clock.ticks())
        else:
            self.spawn(every(timekeeping.SYNC_SECONDS, self._synchronise))
        await _until_it_works(partial(resume, self.pipeline, starting=True))
        self._http = Http(self.clock, self._world.network)
        self._dispatcher = Dispatcher(self.pipeline, self._http, _Maps())
        self._delivering = self.spawn(self._dispatcher.run())
        self._source = _Source(self.pipeline, self._http)
        self.spawn(self._source.inbox.run())
        self.spawn(every(WATCHDOG_SECONDS, Watchdog(self.pipeline, self._source).check))
        if self.pipeline.setup.followers:
            self.spawn(every(WATCHDOG_SECONDS, self._follow_state))
        self.ready.set()

    async def _follow_state(self):
        with contextlib.suppress(StoreError):
            await follow_state(self.pipeline)

    async def _synchronise(self):
        with contextlib.suppress(StoreError):
            await self.database.run(partial(timekeeping.synchronise, self.clock))

    async def accept(self, document):
        await self.ready.wait()
        self._source.inbox.put(document, None)
        await self._source.inbox.emptied.wait()

    async def send_digests(self, moment):
        await self.ready.wait()
        await _until_it_works(partial(send_digests, self.pipeline, [], moment))

    async def reload(self):
        await self.ready.wait()
        with contextlib.suppress(StoreError):
            self.pipeline.setup = await self.pipeline.with_keys(self._world.scenario.setup())
            await resume(self.pipeline, starting=False)

    async def stop(self):
        await self.ready.wait()
        await self._dispatcher.stop(self._delivering, 5)

    def kill(self):
        self.stopped = self.dead = True
        self.died_at = self.died_at or self.clock.ticks()
        while self._connections:
            # Closing alone would keep the lock for as long as a cursor is left.
            with contextlib.closing(self._connections.pop()) as connection:
                connection.rollback()

    async def dispose(self):
        if self._http:
            await self._http.session.close()
