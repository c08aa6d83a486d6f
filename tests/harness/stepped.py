"""The real pipeline, store and delivery in this process, on a clock that only the test moves."""

import asyncio
from datetime import datetime
from functools import partial
from types import SimpleNamespace

from sqlalchemy import func, select

from bot.delivery.claim import next_claim_at
from bot.delivery.dispatcher import Dispatcher
from bot.delivery.resume import resume
from bot.http import Http
from bot.pipeline import Pipeline
from bot.queue import reports
from bot.render.maps.process import MapProcess
from bot.store import Database
from bot.store.schema import lanes
from bot.support.clock import Clock
from bot.support.tasks import cancel
from bot.telegram import read
from tests.harness.fakes import base, slack, teams
from tests.harness.play import setup_of
from tests.harness.telegrams import FIXED_START, encoded
from tests.harness.waiting import on_loop


class SteppedClock(Clock):
    """`elapsed` is in seconds from `start`."""

    def __init__(self, start):
        self.start, self.elapsed = start, 0.0
        super().__init__()

    def now(self):
        return self.start + self.elapsed

    def ticks(self):
        return self.elapsed

    def set_monotonic(self, reading):
        """Every instance shares this clock, whatever a database server's shows."""


class Stepped:
    """One instance. The fakes' rate limits and signature checks go by its clock too."""

    def __init__(self, location, monkeypatch):
        self.location, self.clock = str(location), SteppedClock(FIXED_START.timestamp())
        self.pipeline, self.maps = None, MapProcess(None)
        for fake in (base, slack, teams):
            monkeypatch.setattr(fake, "time", SimpleNamespace(monotonic=self.clock.ticks))
        wall = SimpleNamespace(
            now=lambda tz: datetime.fromtimestamp(self.clock.now(), tz),
            fromtimestamp=datetime.fromtimestamp,
        )
        monkeypatch.setattr("standardwebhooks.webhooks.datetime", wall)

    def start(self, *rules, subscribed=(), **keys):
        """The arguments are those of `setup_of`. Started again, it is a new instance."""
        self.kill()
        setup = setup_of(*rules, timeless=False, **{"map": False, **keys})
        on_loop(self._start(setup.with_subscriptions(subscribed)))
        return self

    async def _start(self, setup):
        database = Database(self.location, self.clock)
        await database.open()
        self.pipeline, self._http = Pipeline(database, setup), Http(self.clock)
        await resume(self.pipeline, starting=True)
        dispatcher = Dispatcher(self.pipeline, self._http, self.maps)
        self._delivering = asyncio.create_task(dispatcher.run())

    def kill(self):
        async def end(pipeline):
            await cancel(self._delivering)
            await self._http.__aexit__(None, None, None)
            await pipeline.database.close()

        if self.pipeline:
            on_loop(end(self.pipeline))
            self.pipeline = None

    def play(self, *telegrams):
        """Each comes at its press time, or at once if that is past."""
        for document in (read(encoded(each)) for each in telegrams):
            self.until(document.telegram.pressed_at.timestamp() - self.clock.start)
            on_loop(self.pipeline.accept("test", [document]))
            self.wait(0)
        return self

    def wait(self, seconds):
        return self.until(self.clock.elapsed + seconds)

    def until(self, elapsed):
        """Deliver all that falls due on the way."""
        while (due := on_loop(self._settle()) - self.clock.start) <= elapsed:
            self.clock.elapsed = due + 1e-6
        self.clock.elapsed = max(self.clock.elapsed, elapsed)
        return self

    def read(self, work):
        return on_loop(self.pipeline.database.read(work))

    def undelivered(self):
        return [(row.action, row.state) for row in self.read(reports.undelivered)]

    async def _settle(self):
        """When something is next due, once all that is due now has been done."""
        now = self.clock.monotonic()
        while (due := await self.pipeline.database.run(partial(_next_due, now))) <= now:
            assert not self._delivering.done(), self._delivering.exception()
            self.pipeline.work_waits.set()
            await asyncio.sleep(0.001)
        return due


def _next_due(now, connection):
    # In this order, since a lane is in turn due, leased, and due again.
    due = next_claim_at(connection, now)
    leased = connection.scalar(select(func.count()).where(lanes.c.lease.is_not(None)))
    return now if leased else min(due, next_claim_at(connection, now))
