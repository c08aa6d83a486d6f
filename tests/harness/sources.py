"""The real sources and pipeline in this process, with a clock that the test sets."""

import asyncio
from contextlib import AsyncExitStack

from bot.delivery.dispatcher import Dispatcher
from bot.http import Http
from bot.jobs.watchdog import Watchdog
from bot.pipeline import Pipeline
from bot.queue.reports import undelivered
from bot.render.maps.process import MapProcess
from bot.sources.running import RunningSources
from bot.store import Database
from bot.store.database import MEMORY
from bot.support.tasks import cancel
from bot.telegram import read
from tests.harness.clock import SettableClock
from tests.harness.play import setup_of
from tests.harness.telegrams import encoded
from tests.harness.waiting import on_loop, until


class Listening:
    """Runs the sources and the pipeline without delivery, so that alerts stay in the outbox."""

    def __init__(self, sources, when=None, timeless=False, **top):
        self.clock, self._location = SettableClock(), top.get("database", MEMORY)
        self._setup = setup_of(when or {}, timeless=timeless, sources=sources, **top)

    def __enter__(self):
        on_loop(self._start())
        return self

    def __exit__(self, *_):
        on_loop(self._stack.aclose())

    async def _start(self):
        self._stack = stack = AsyncExitStack()
        database = await stack.enter_async_context(Database(self._location, self.clock))
        self.pipeline = Pipeline(database, self._setup)
        http = await stack.enter_async_context(Http(self.clock))
        self.sources = RunningSources(self.pipeline, http)
        stack.push_async_callback(cancel, asyncio.create_task(self.sources.run_inboxes()))
        stack.push_async_callback(self.sources.stop)
        await self.sources.follow_settings()

    @property
    def health(self):
        (health,) = self.sources.health()
        return health

    def queued(self):
        """Return the kind and action of each alert in the outbox, such as "eew.new"."""
        rows = on_loop(self.pipeline.database.read(undelivered))
        return [f"{row.thread.partition(':')[0]}.{row.action}" for row in rows]


class Watched(Listening):
    """Adds delivery to `Listening`, and a watchdog that runs only when the test calls `check`.

    Alerts go to the webhook `out`, and the operator's notes to `operator`.
    """

    def __init__(self, hook, sources=None, when=None, out=None, **top):
        self._hook = hook
        top = {
            "destinations": {
                "out": out or hook.destination("out"),
                "operator": hook.destination("operator"),
            },
            "operator": {"destination": "operator", "source_down_after": "10s"},
            "server": {"listen": "127.0.0.1:0"},
            "map": False,
            **top,
        }
        super().__init__(sources or {"http": {"token": "unused"}}, when, **top)

    async def _start(self):
        await super()._start()
        await self.pipeline.recognise_destinations()
        self.watchdog = Watchdog(self.pipeline, self.sources)
        dispatcher = Dispatcher(self.pipeline, self.sources.http, MapProcess())
        self._stack.push_async_callback(cancel, asyncio.create_task(dispatcher.run()))

    def accept(self, telegram):
        on_loop(self.pipeline.accept("http", [read(encoded(telegram))]))

    def check(self, after=0):
        """Advance the monotonic clock by `after` seconds, run the watchdog, and list the problems.

        The wall clock keeps showing the real time.
        """
        on_loop(self._check(after))
        return [problem.event for problem in self.watchdog.problems]

    async def _check(self, after):
        # A transaction that is queued while the clock jumps would seem to have waited too long.
        await self.pipeline.database.run(lambda connection: None)
        self.clock.ahead += after
        self.clock.step -= after
        if after:
            # Reset the estimates of the sources' time, because the fakes' clocks have not jumped.
            for inbox in self.sources._inboxes.values():
                inbox.source_clock.forget()
        self.pipeline.work_waits.set()
        await self.watchdog.check()

    @property
    def notes(self):
        return [body["data"]["note"] for body in self._hook.received["operator"]]

    @property
    def told(self):
        return [note["event"] for note in self.notes]

    def until_told(self, *events):
        """Wait for the operator's notes, and assert that they are exactly these events, in order."""

        def heard_enough():
            self.check(after=2)
            return len(self.told) >= len(events)

        until(heard_enough)
        assert self.told == list(events)
