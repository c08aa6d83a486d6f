"""The loop that trades results for jobs, and runs each job as a task of its own."""

import asyncio
import contextlib
import heapq
import itertools
import logging
import math
import time
from collections.abc import Callable, Sequence
from functools import partial

from sqlalchemy import Connection

from bot import metrics
from bot.delivery.compose import compose
from bot.delivery.exchange import LEASE_SECONDS, Exchange, Handout
from bot.delivery.job import Job, Result
from bot.delivery.record import Event
from bot.delivery.send import send
from bot.http import Http
from bot.logs import Outage
from bot.pipeline import Pipeline
from bot.queueing import MAP, Priority
from bot.render.maps.drawer import Drawer
from bot.store import StoreError, Worker, lanes, outbox
from bot.store.outbox import IDLE, Entry, State

log = logging.getLogger(__name__)
# Work normally wakes the loop. This finds what another process left, or died holding.
_LOOK_SECONDS = 1
_RENEW_SECONDS = LEASE_SECONDS / 4
_LEAST_SLEEP_SECONDS, _HOLD_RESULTS_SECONDS = 0.005, 1.5
_MOST_CLAIMS = 400
# Claimed in the telegram's own transaction. Each delays the first request a little, so they are
# just enough to keep the loop busy during the next commit: few, if each has to be worded.
_FIRST_CLAIMS, _FIRST_CLAIMS_IF_ALIKE = 4, 128
_TURN_SECONDS, _MOST_LAUNCHED = 0.01, 64


class Dispatcher:
    def __init__(
        self, pipeline: Pipeline, http: Http, drawer: Drawer, most_attempts: int | None = None
    ) -> None:
        self._pipeline, self._http, self._drawer = pipeline, http, drawer
        self._most_attempts = most_attempts
        # A job is ready, then flying, then a result. Its lease is held all along.
        self._ready: list[tuple[int, int, float, Job]] = []
        self._flying: dict[asyncio.Task[None], Job] = {}
        self._results: list[Result] = []
        self._order = itertools.count()
        self._handed_in_at = self._renewed_at = 0.0
        self._claiming = True
        self._loop = asyncio.get_running_loop()
        self._outage = Outage(log, "the outbox")

    async def run(self) -> None:
        woken, more = self._pipeline.work_waits, False
        # With one writer at a time, a second commit and thread hop would only delay the alert.
        self._pipeline.head_start = None if self._pipeline.database.shared else self._head_start
        while self._claiming or self._ready or self._flying or self._results:
            woken.clear()
            try:
                handout = await self._trade(fanning_out=more or bool(self._ready))
            except StoreError as error:
                self._outage.began(error)
                await asyncio.sleep(0.5)
                continue
            self._outage.ended()
            more = len(handout.jobs) >= _MOST_CLAIMS
            pause = min(max(handout.wake_at - time.time(), _LEAST_SLEEP_SECONDS), _LOOK_SECONDS)
            if not more:
                timer = self._loop.call_later(pause, woken.set)
                await woken.wait()
                timer.cancel()
            while len(self._ready) > _MOST_CLAIMS:  # noqa: ASYNC110
                await asyncio.sleep(_LEAST_SLEEP_SECONDS)

    async def drain(self, least_urgent: int = IDLE) -> None:
        """Wait until nothing of at least this priority is left to send."""
        count = partial(outbox.waiting_count, least_urgent=least_urgent)
        while await self._pipeline.database.read(count):  # noqa: ASYNC110
            await asyncio.sleep(0.02)

    async def stop(self, running: asyncio.Task[None], seconds: float) -> None:
        """Send what can be sent in this time. The rest is in the outbox for the next start."""
        with contextlib.suppress(TimeoutError, StoreError):
            await asyncio.wait_for(self.drain(Priority.UPDATE), seconds * 0.6)
        self._claiming, self._pipeline.head_start = False, None
        self._pipeline.work_waits.set()
        await asyncio.wait([running], timeout=seconds * 0.4)
        self._ready.clear()
        for task in (running, *self._flying):
            task.cancel()
        await asyncio.gather(running, *self._flying, return_exceptions=True)

    def _head_start(self, connection: Connection, entries: Sequence[Entry]) -> Callable[[], None]:
        alike = len({id(entry.alert) for entry in entries}) <= _FIRST_CLAIMS
        handout = self._exchange([], _FIRST_CLAIMS_IF_ALIKE if alike else _FIRST_CLAIMS, connection)
        # While the commit waits for the disk, the loop can word the first message.
        for job in handout.jobs[:1]:
            self._loop.call_soon_threadsafe(self._word_ahead, job)

        def start() -> None:
            self._take(handout)
            if handout.wake_at < math.inf:
                self._loop.call_soon(self._pipeline.work_waits.set)

        return start

    def _word_ahead(self, job: Job) -> None:
        # If it fails, it fails again when sent, where that is handled.
        with contextlib.suppress(Exception):
            compose(job, self._pipeline.setup, time.time())

    async def _trade(self, fanning_out: bool) -> Handout:
        # While lanes still wait for their first request, results can wait a moment.
        busy = fanning_out and time.monotonic() - self._handed_in_at < _HOLD_RESULTS_SECONDS
        results = [] if busy else self._results[:_MOST_CLAIMS]
        await self._renew_leases()
        exchange = partial(self._exchange, results, _MOST_CLAIMS if self._claiming else 0)
        handout = await self._pipeline.database.run(exchange, Worker.DELIVERY, brief=True)
        del self._results[: len(results)]
        if not (busy or (fanning_out and self._results)):
            self._handed_in_at = time.monotonic()
        self._take(handout)
        if self._results and not self._ready:
            self._pipeline.work_waits.set()
        return handout

    async def _renew_leases(self) -> None:
        idle = not (self._ready or self._flying or self._results)
        if not idle and time.monotonic() - self._renewed_at < _RENEW_SECONDS:
            return
        jobs = [*(each[-1] for each in self._ready), *self._flying.values()]
        if held := [(job.lane, job.lease) for job in (*jobs, *(r.job for r in self._results))]:
            renew = partial(lanes.renew, leases=held, until=time.time() + LEASE_SECONDS)
            await self._pipeline.database.run(renew, Worker.DELIVERY)
        self._renewed_at = time.monotonic()

    def _exchange(self, results: list[Result], most: int, connection: Connection) -> Handout:
        setup, telegrams = self._pipeline.setup, self._pipeline.telegrams
        exchange = Exchange(connection, setup, telegrams, time.time(), self._most_attempts)
        return exchange.run(results, most)

    def _take(self, handout: Handout) -> None:
        launching = bool(self._ready)
        for job in handout.jobs:
            heapq.heappush(self._ready, (job.priority, next(self._order), handout.leased_at, job))
        if not launching:
            self._launch()
        if handout.events:
            self._loop.call_soon(_report, handout.events)

    def _launch(self, count: int = 1, last_turn_at: float = 0) -> None:
        """As many as fit a short turn of the loop, so that a new warning gets in, and ahead."""
        now = time.monotonic()
        was_short = now - last_turn_at < _TURN_SECONDS
        count = min(2 * count, _MOST_LAUNCHED) if was_short else max(count // 2, 1)
        for _ in range(min(count, len(self._ready))):
            *_, leased_at, job = heapq.heappop(self._ready)
            self._flying[asyncio.create_task(self._fly(job, leased_at))] = job
        if self._ready:
            self._loop.call_soon(self._launch, count, now)
        elif self._results:
            self._pipeline.work_waits.set()

    async def _fly(self, job: Job, leased_at: float) -> None:
        try:
            if time.time() - leased_at < LEASE_SECONDS - _RENEW_SECONDS:
                result = await send(job, self._pipeline.setup, self._http, self._drawer)
            else:
                # This process was frozen, and another may have sent something newer since.
                result = Result(job, None, time.time())
            self._results.append(result)
            if not self._ready:
                self._pipeline.work_waits.set()
        finally:
            self._flying.pop(asyncio.current_task(), None)  # type: ignore[arg-type]


def _report(events: list[Event]) -> None:
    for event in events:
        row = event.row
        outcome = "retried" if event.state is State.WAITING else event.state.value
        metrics.DELIVERIES.labels(outcome).inc()
        if event.state is State.DELIVERED and row.action != MAP:
            metrics.DELIVERY_SECONDS.observe(event.at - row.created_at)
        level = {State.DELIVERED: logging.INFO, State.SKIPPED: logging.DEBUG}
        log.log(
            level.get(event.state, logging.WARNING),
            "%s %s of %s to %s%s",
            outcome,
            row.action,
            row.thread,
            event.destination,
            f": {event.reason}" if event.reason else "",
            extra={"destination": event.destination, "event": row.thread, "outcome": outcome},
        )
