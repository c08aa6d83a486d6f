"""Takes each message from claim to record, as a task of its own."""

import asyncio
import contextlib
import logging
from functools import partial

from bot.delivery.attempt import Answered, Postponed, Result
from bot.delivery.compose import compose_request
from bot.delivery.leases import Leases
from bot.delivery.limits import Gate, RateLimit
from bot.delivery.post import Post
from bot.delivery.send import send
from bot.destinations import Outcome, Sending, Verdict
from bot.engine import Alert
from bot.http import Http
from bot.pipeline import Pipeline
from bot.queue import reports
from bot.queue.model import IDLE, Priority
from bot.render.maps.process import MapProcess
from bot.store import StoreError, codec
from bot.support.reasons import Reason
from bot.support.tasks import cancel

__all__ = ["Dispatcher"]

log = logging.getLogger(__name__)
# Attempts are started a few at a time, so that a new warning never waits long for the event loop.
_TURN_SECONDS, _MAX_PER_TURN = 0.01, 64


class Dispatcher:
    """Delivers what is in the outbox for as long as it runs."""

    def __init__(
        self, pipeline: Pipeline, http: Http, maps: MapProcess, max_attempts: int | None = None
    ) -> None:
        self._pipeline, self._clock, self._http, self._maps = pipeline, pipeline.clock, http, maps
        self._leases = Leases(pipeline, max_attempts)
        self._tasks: set[asyncio.Task[None]] = set()
        codec.prepare(Alert, Post, RateLimit, Gate)

    async def _deliver_next(self) -> None:
        """One message, from claim to record. `Leases` batches the stages that use the database."""
        # 1 and 2: `claim` has leased a lane, and `plan` has chosen its next request.
        attempt = self._leases.take()
        setup, clock = self._pipeline.setup, self._clock
        try:
            # 3: what it says, and whom it wakes.
            sending = compose_request(
                attempt, setup, self._maps, attempt.row.time(clock.now(), clock.monotonic())
            )
            if not isinstance(sending, Sending):
                result: Result = sending
            elif attempt.lease.overtaken or self._leases.may_have_lapsed(attempt):
                # A message waits for the lane. Or we were frozen, and another has gone on.
                result = Postponed(attempt)
            else:
                # 4: the request, and what its answer means.
                result = await send(attempt, sending, setup, self._http)
        except Exception as error:
            log.exception("a message to %s could not be made", attempt.destination.name)
            outcome = Outcome(
                Verdict.BODY_REFUSED, Reason("internal_error", name=type(error).__name__)
            )
            result = Answered(attempt, outcome, attempt.lease.taken_at, clock.monotonic())
        # 5: store the result, and give the lane back.
        self._leases.record(result)

    async def run(self) -> None:
        starting = asyncio.create_task(self._start_ready_attempts())
        try:
            await self._leases.run()
        finally:
            await cancel(starting, *self._tasks)

    async def drain(self, least_urgent: int = IDLE) -> None:
        """Wait until nothing of at least this priority is left to send."""
        count = partial(reports.waiting_count, least_urgent=least_urgent)
        while await self._pipeline.database.read(count):  # noqa: ASYNC110
            await asyncio.sleep(0.02)

    async def stop(self, running: asyncio.Task[None], seconds: float) -> None:
        """Send what can be sent in this time. The rest is in the outbox for the next start."""
        with contextlib.suppress(TimeoutError, StoreError):
            await asyncio.wait_for(self.drain(Priority.UPDATE), seconds * 0.6)
        self._leases.stop_claiming()
        await asyncio.wait([running], timeout=seconds * 0.4)
        await cancel(running)

    async def _start_ready_attempts(self) -> None:
        leases = self._leases
        while await leases.has_ready.wait():
            count = 1
            while leases.ready_count:
                began = self._clock.ticks()
                for _ in range(min(count, leases.ready_count)):
                    task = asyncio.create_task(self._deliver_next())
                    self._tasks.add(task)
                    task.add_done_callback(self._tasks.discard)
                await asyncio.sleep(0)
                short_turn = self._clock.ticks() - began < _TURN_SECONDS
                count = min(2 * count, _MAX_PER_TURN) if short_turn else max(count // 2, 1)
            leases.has_ready.clear()
