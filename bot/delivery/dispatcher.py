"""The loop that trades results for jobs, and runs each job as a task of its own."""

import asyncio
import contextlib
import logging
import time
from functools import partial

from sqlalchemy import Connection

from bot import metrics
from bot.delivery.exchange import LEASE_SECONDS, MOST_CLAIMS, Exchange, Handout
from bot.delivery.job import Job, Result
from bot.delivery.record import Event
from bot.delivery.send import send
from bot.http import Http
from bot.logs import Outage
from bot.pipeline import Pipeline
from bot.queueing import MAP, Priority
from bot.render.maps.drawer import Drawer
from bot.store import StoreError, Worker, lanes, outbox
from bot.store.outbox import IDLE, State

log = logging.getLogger(__name__)
# Work normally wakes the loop. This finds what another process left, or died holding.
_LOOK_SECONDS = 1
_RENEW_SECONDS = LEASE_SECONDS / 4
_LEAST_SLEEP_SECONDS = 0.005


class Dispatcher:
    def __init__(
        self, pipeline: Pipeline, http: Http, drawer: Drawer, most_attempts: int | None = None
    ) -> None:
        self._pipeline, self._http, self._drawer = pipeline, http, drawer
        self._most_attempts = most_attempts
        self._flying: dict[asyncio.Task[None], Job] = {}
        self._results: list[Result] = []
        self._handed_in_at = self._renewed_at = 0.0
        self._claiming = True
        self._outage = Outage(log, "the outbox")

    async def run(self) -> None:
        woken, more = self._pipeline.work_waits, False
        while self._claiming or self._flying or self._results:
            woken.clear()
            try:
                handout = await self._trade(fanning_out=more)
            except StoreError as error:
                self._outage.began(error)
                await asyncio.sleep(0.5)
                continue
            self._outage.ended()
            more = len(handout.jobs) >= MOST_CLAIMS
            if more:
                continue
            pause = min(max(handout.wake_at - time.time(), _LEAST_SLEEP_SECONDS), _LOOK_SECONDS)
            timer = asyncio.get_running_loop().call_later(pause, woken.set)
            await woken.wait()
            timer.cancel()

    async def drain(self, least_urgent: int = IDLE) -> None:
        """Wait until nothing of at least this priority is left to send."""
        count = partial(outbox.waiting_count, least_urgent=least_urgent)
        while await self._pipeline.database.read(count):  # noqa: ASYNC110
            await asyncio.sleep(0.02)

    async def stop(self, running: asyncio.Task[None], seconds: float) -> None:
        """Send what can be sent in this time. The rest is in the outbox for the next start."""
        with contextlib.suppress(TimeoutError, StoreError):
            await asyncio.wait_for(self.drain(Priority.UPDATE), seconds * 0.6)
        self._claiming = False
        self._pipeline.work_waits.set()
        await asyncio.wait([running], timeout=seconds * 0.4)
        for task in (running, *self._flying):
            task.cancel()
        await asyncio.gather(running, *self._flying, return_exceptions=True)

    async def _trade(self, fanning_out: bool) -> Handout:
        # While many lanes still wait for their first request, results can wait a moment.
        busy = fanning_out and time.monotonic() - self._handed_in_at < _LOOK_SECONDS
        results = [] if busy else self._results[: 4 * MOST_CLAIMS]
        await self._renew_leases()
        handout, leased_at = await self._pipeline.database.run(
            partial(self._exchange, results), Worker.DELIVERY
        )
        del self._results[: len(results)]
        if not busy:
            self._handed_in_at = time.monotonic()
        for job in handout.jobs:
            task = asyncio.create_task(self._fly(job, leased_at))
            self._flying[task] = job
        if self._results:
            self._pipeline.work_waits.set()
        # Behind the requests, so that no log line comes before an alert.
        asyncio.get_running_loop().call_soon(_report, handout.events)
        return handout

    async def _renew_leases(self) -> None:
        jobs = [*self._flying.values(), *(result.job for result in self._results)]
        if jobs and time.monotonic() - self._renewed_at < _RENEW_SECONDS:
            return
        if jobs:
            held = [(job.lane, job.lease) for job in jobs]
            renew = partial(lanes.renew, leases=held, until=time.time() + LEASE_SECONDS)
            await self._pipeline.database.run(renew, Worker.DELIVERY)
        self._renewed_at = time.monotonic()

    def _exchange(self, results: list[Result], connection: Connection) -> tuple[Handout, float]:
        pipeline, now = self._pipeline, time.time()
        exchange = Exchange(
            connection, pipeline.setup, pipeline.telegrams, now, self._most_attempts
        )
        return exchange.run(results, self._claiming), now

    async def _fly(self, job: Job, leased_at: float) -> None:
        try:
            if time.time() - leased_at < LEASE_SECONDS - _RENEW_SECONDS:
                result = await send(job, self._pipeline.setup, self._http, self._drawer)
            else:
                # This process was frozen, and another may have sent something newer since.
                result = Result(job, None, time.time())
            self._results.append(result)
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
