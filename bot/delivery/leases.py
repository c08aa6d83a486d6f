"""The attempts that this process holds, which it records and claims in batches."""

import asyncio
import heapq
import itertools
import logging
import math
from functools import partial

from sqlalchemy import Connection

from bot.delivery.attempt import Attempt, Context, Result
from bot.delivery.claim import Claimed, claim, due_gates, next_claim_at
from bot.delivery.limits import GIVE_WAY_SECONDS
from bot.delivery.record import record
from bot.delivery.report import report
from bot.pipeline import Pipeline
from bot.queue import lanes
from bot.queue.model import Priority
from bot.store import StoreError, Worker, locks
from bot.store.schema import LEASE_SECONDS
from bot.support.logs import OutageLog

log = logging.getLogger(__name__)
# New work normally wakes the loop. Polling finds what another process left, or died holding.
_POLL_SECONDS = 1
_RENEW_SECONDS = LEASE_SECONDS / 4
_MIN_SLEEP_SECONDS = 0.005
# While a fan-out has lanes yet to start, finished attempts wait this long to be recorded.
_RECORD_WITHIN_SECONDS = 1.5
_MAX_BATCH = 400
# After the database has been out of reach, other instances get a moment to renew their leases.
_OUTAGE_SECONDS, _GRACE_SECONDS = 3, 2.6


class Leases:
    """An attempt is ready, in flight, and then finished. It has its lease until it is recorded."""

    def __init__(self, pipeline: Pipeline, max_attempts: int | None) -> None:
        self._pipeline, self._clock, self._max_attempts = pipeline, pipeline.clock, max_attempts
        self._ready: list[tuple[int, int, Attempt]] = []
        # Every attempt until it is recorded, by its lease; and the unfinished edits, by lane.
        self._held: dict[str, Attempt] = {}
        self._edits: dict[str, Attempt] = {}
        self._finished: list[Result] = []
        self._order = itertools.count()
        self._recorded_at = self._renewed_at = 0.0
        # At the start it cannot know whether the database has just been away.
        self._reached_at, self._grace_until = -math.inf, 0.0
        self._claiming = True
        self.has_ready = asyncio.Event()

    @property
    def ready_count(self) -> int:
        return len(self._ready)

    def take(self) -> Attempt:
        """The most urgent attempt that is ready."""
        attempt = heapq.heappop(self._ready)[-1]
        if self._finished and not self._ready:
            self._pipeline.work_waits.set()
        return attempt

    def may_have_lapsed(self, attempt: Attempt) -> bool:
        return self._clock.monotonic() - attempt.lease.taken_at >= LEASE_SECONDS - _RENEW_SECONDS

    def record(self, result: Result) -> None:
        """It is stored by the next transaction."""
        self._edits.pop(result.attempt.lease.lane, None)
        self._finished.append(result)
        if not self._ready:
            self._pipeline.work_waits.set()

    def stop_claiming(self) -> None:
        """`run` ends once the attempts that it holds are recorded."""
        self._claiming = False
        self._pipeline.work_waits.set()

    async def run(self) -> None:
        woken, outage = self._pipeline.work_waits, OutageLog(log, "the outbox")
        full_batch = False
        while self._claiming or self._held:
            woken.clear()
            try:
                await self._pipeline.recognise_destinations()
                await self._renew()
                claimed, wake_at = await self._record_and_claim(
                    fanning_out=full_batch or bool(self._ready)
                )
            except Exception as error:
                if not (isinstance(error, StoreError) or outage.cause):
                    log.exception("delivery met something unforeseen")
                outage.began(error)
                await asyncio.sleep(0.5)
                continue
            outage.ended()
            full_batch = len(claimed.attempts) >= _MAX_BATCH
            if not full_batch and (self._claiming or self._held):
                await self._sleep_until(wake_at)
            while len(self._ready) > _MAX_BATCH:  # noqa: ASYNC110
                await asyncio.sleep(_MIN_SLEEP_SECONDS)

    def _context(self) -> Context:
        clock, setup = self._clock, self._pipeline.setup
        return Context(
            setup,
            clock.now(),
            clock.monotonic(),
            self._max_attempts,
            self._is_abandoned,
            self._pipeline.in_force,
        )

    def _is_abandoned(self, token: str) -> bool:
        """Our own leases run out too while the database is locked, with answers yet to record."""
        now = self._clock.ticks()
        unsure = now - self._reached_at > _OUTAGE_SECONDS or now < self._grace_until
        return token not in self._held and not (unsure and self._pipeline.database.shared)

    def _note_reached(self) -> None:
        now = self._clock.ticks()
        if now - self._reached_at > _OUTAGE_SECONDS:
            self._grace_until = now + _GRACE_SECONDS
        self._reached_at = now

    def _give_way(self, attempt: Attempt) -> None:
        if not attempt.lease.overtaken and attempt.lease.deadline is not None:
            left = attempt.lease.taken_at + GIVE_WAY_SECONDS - self._clock.monotonic()
            attempt.lease.deadline.reschedule(asyncio.get_running_loop().time() + left)
        attempt.lease.overtaken = True

    def _add(self, claimed: Claimed) -> None:
        for attempt in claimed.attempts:
            heapq.heappush(self._ready, (attempt.priority, next(self._order), attempt))
            self._held[attempt.lease.token] = attempt
            if attempt.edit:
                self._edits[attempt.lease.lane] = attempt
            self.has_ready.set()
        if claimed.events:
            asyncio.get_running_loop().call_soon(report, claimed.events, self._pipeline.on_finished)

    async def _record_and_claim(self, fanning_out: bool) -> tuple[Claimed, float]:
        deferring = fanning_out and self._clock.ticks() - self._recorded_at < _RECORD_WITHIN_SECONDS
        results = [] if deferring else self._finished[:_MAX_BATCH]
        edits = dict(self._edits)

        def transaction(connection: Connection) -> tuple[Claimed, float, list[str]]:
            context = self._context()
            if context.setup.gates:
                locks.lock_gates(connection)
            events = record(connection, context, results)
            gates = due_gates(connection, context.now) if self._claiming else []
            claimed = claim(connection, context, self._pipeline.telegrams, gates, _MAX_BATCH)
            return (
                claimed._replace(events=events + claimed.events),
                next_claim_at(connection, context.now, context.setup.gates),
                lanes.wanted_sooner(connection, edits, int(Priority.UPDATE)),
            )

        claimed, wake_at, wanted = await self._pipeline.database.run(transaction, Worker.DELIVERY)
        self._note_reached()
        del self._finished[: len(results)]
        for result in results:
            self._held.pop(result.attempt.lease.token, None)
        for lane in wanted:
            self._give_way(edits[lane])
        if not (deferring or (fanning_out and self._finished)):
            self._recorded_at = self._clock.ticks()
        self._add(claimed)
        if self._finished and not self._ready:
            self._pipeline.work_waits.set()
        return claimed, wake_at

    async def _renew(self) -> None:
        held = list(self._held.values())
        if held and self._clock.ticks() - self._renewed_at < _RENEW_SECONDS:
            return
        if held:
            leases = [(attempt.lease.lane, attempt.lease.token) for attempt in held]
            renew = partial(
                lanes.renew, leases=leases, until=self._clock.monotonic() + LEASE_SECONDS
            )
            await self._pipeline.database.run(renew, Worker.DELIVERY)
        self._renewed_at = self._clock.ticks()

    async def _sleep_until(self, wake_at: float) -> None:
        woken = self._pipeline.work_waits
        pause = min(max(wake_at - self._clock.monotonic(), _MIN_SLEEP_SECONDS), _POLL_SECONDS)
        timer = asyncio.get_running_loop().call_later(pause, woken.set)
        await woken.wait()
        timer.cancel()
