"""The real sources and pipeline in this process, with a clock that the test sets."""

import asyncio
from contextlib import AsyncExitStack

from bot.http import Http
from bot.pipeline import Pipeline
from bot.sources.running import RunningSources
from bot.store import Database
from bot.store.database import MEMORY
from bot.store.outbox import undelivered
from bot.support.tasks import cancel
from tests.harness.clock import SettableClock
from tests.harness.play import setup_of
from tests.harness.waiting import on_loop


class Listening:
    """Nothing is delivered: what would be stays in the outbox."""

    def __init__(self, sources, when=None, timeless=False, **top):
        self.clock = SettableClock()
        self._setup = setup_of(when or {}, timeless=timeless, sources=sources, **top)

    def __enter__(self):
        on_loop(self._start())
        return self

    def __exit__(self, *_):
        on_loop(self._stack.aclose())

    async def _start(self):
        self._stack = stack = AsyncExitStack()
        database = await stack.enter_async_context(Database(MEMORY, self.clock))
        self.pipeline = Pipeline(database, self._setup)
        http = await stack.enter_async_context(Http(self.clock))
        self.sources = RunningSources(self.pipeline, http, None)
        stack.push_async_callback(cancel, asyncio.create_task(self.sources.run_inboxes()))
        stack.push_async_callback(self.sources.stop)
        await self.sources.follow_settings()

    @property
    def health(self):
        (health,) = self.sources.health()
        return health

    def queued(self):
        rows = on_loop(self.pipeline.database.read(undelivered))
        return [f"{row.thread.partition(':')[0]}.{row.action}" for row in rows]
