"""The dispatcher composes and sends each queued message, in an asyncio task of its own."""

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
from bot.http import Http
from bot.pipeline import Pipeline
from bot.queue import reports
from bot.queue.model import IDLE, Priority, StoredAlert
from bot.render.maps.process import MapProcess
from bot.store import StoreError, codec
from bot.support.reasons import Reason
from bot.support.tasks import cancel

__all__ = ["Dispatcher"]

log = logging.getLogger(__name__)
# Requests are started in small batches, so that a new warning never waits long for the event loop.
# The batch size is adjusted so that one turn of the loop takes about this long.
_TURN_SECONDS = 0.01
_MAX_PER_TURN = 64


class Dispatcher:
    """Delivers what is in the outbox for as long as it runs."""

    def __init__(
        self, pipeline: Pipeline, http: Http, maps: MapProcess, max_attempts: int | None = None
    ) -> None:
        self._pipeline = pipeline
        self._clock = pipeline.clock
        self._http = http
        self._maps = maps
        self._leases = Leases(pipeline, max_attempts)
        self._tasks: set[asyncio.Task[None]] = set()
        # Build the JSON readers of these types now, so that the first alert does not wait for it.
        codec.prepare(StoredAlert, Post, RateLimit, Gate)

    async def _deliver_next(self) -> None:
        """Compose and send the next ready message. `Leases` does the database work around that."""
        # Stages 1 and 2 are already done: `claim` has reserved a queue (lane), and `plan` has
        # chosen its next request.
        attempt = self._leases.take()
        setup = self._pipeline.setup
        clock = self._clock
        result: Result
        try:
            # Stage 3: render the message, and decide whom it pings.
            wall = attempt.row.time(clock.now(), clock.monotonic())
            composed = compose_request(attempt, setup, self._maps, wall)
            if not isinstance(composed, Sending):
                # There is nothing to send, or the message must wait for its map.
                result = composed
            elif attempt.lease.overtaken or self._leases.may_have_lapsed(attempt):
                # Put the message back unsent. Either it is an edit and a new post waits behind it,
                # or this process stalled for so long that another may have taken over its queue.
                result = Postponed(attempt)
            else:
                # Stage 4: make the request, and interpret the answer.
                result = await send(attempt, composed, setup, self._http)
        except Exception as error:
            log.exception("a message to %s could not be made", attempt.destination.name)
            # Act as if the platform had refused the body, so that plain text is tried next.
            reason = Reason("internal_error", name=type(error).__name__)
            outcome = Outcome(Verdict.BODY_REFUSED, reason)
            result = Answered(attempt, outcome, attempt.lease.taken_at, clock.monotonic())
        # Stage 5: `Leases` stores the result in its next transaction, and frees the message's
        # queue.
        self._leases.finish(result)

    async def run(self) -> None:
        """Deliver messages until the task is cancelled, or until `stop` ends it."""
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
        """Send what can be sent within `seconds`, and then end `running`, the task of `run`.

        Whatever is left stays in the outbox for the next start.
        """
        with contextlib.suppress(TimeoutError, StoreError):
            await asyncio.wait_for(self.drain(Priority.UPDATE), seconds * 0.6)
        self._leases.stop_claiming()
        await asyncio.wait([running], timeout=seconds * 0.4)
        await cancel(running)

    async def _start_ready_attempts(self) -> None:
        """Start a task for each claimed attempt, a few on each turn of the event loop."""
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
                if self._clock.ticks() - began < _TURN_SECONDS:
                    count = min(2 * count, _MAX_PER_TURN)
                else:
                    count = max(count // 2, 1)
            leases.has_ready.clear()
