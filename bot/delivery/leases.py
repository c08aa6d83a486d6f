"""The loop that takes due messages from the database and stores the results of sending them.

It handles many in one transaction, which matters when one alert goes to very many destinations.
"""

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
# New work normally wakes the loop. Polling finds work that another process queued or abandoned.
_POLL_SECONDS = 1
_RENEW_SECONDS = LEASE_SECONDS / 4
_MIN_SLEEP_SECONDS = 0.005
# While many requests have yet to start, results may wait this long to be recorded.
_RECORD_WITHIN_SECONDS = 1.5
_MAX_BATCH = 400
# If no transaction has succeeded for this long, the database counts as having been out of reach.
_OUTAGE_SECONDS = 3
# After a database outage, other instances get this long to renew their expired leases before this
# one takes over their work.
_GRACE_SECONDS = 2.6


class Leases:
    """Keeps the requests that this process has reserved (leased), until their results are stored.

    An attempt is first ready, then in flight after `take`, and then finished after `record`.
    """

    def __init__(self, pipeline: Pipeline, max_attempts: int | None) -> None:
        self._pipeline = pipeline
        self._clock = pipeline.clock
        self._max_attempts = max_attempts
        self._claiming = True
        # This event is set when there are attempts to `take`.
        self.has_ready = asyncio.Event()

        # This heap holds the attempts that have yet to start, most urgent first and then oldest
        # first.
        self._ready: list[tuple[int, int, Attempt]] = []
        self._order = itertools.count()
        # Each attempt stays here until its result is stored. The key is its lease's token.
        self._held: dict[str, Attempt] = {}
        # This maps a queue's name to its unfinished edit, so that a new post in that queue can cut
        # the edit short.
        self._edits: dict[str, Attempt] = {}
        self._finished: list[Result] = []

        self._recorded_at = 0.0
        self._renewed_at = 0.0
        # The time of the last successful transaction. A new process cannot know whether the
        # database has just had an outage, so it assumes one.
        self._reached_at = -math.inf
        self._grace_until = 0.0

    @property
    def ready_count(self) -> int:
        return len(self._ready)

    def take(self) -> Attempt:
        """Remove and return the most urgent attempt that is ready."""
        _, _, attempt = heapq.heappop(self._ready)
        self._wake_to_record()
        return attempt

    def may_have_lapsed(self, attempt: Attempt) -> bool:
        """Return true if the attempt was claimed so long ago that its lease may be running out."""
        return self._clock.monotonic() - attempt.lease.taken_at >= LEASE_SECONDS - _RENEW_SECONDS

    def finish(self, result: Result) -> None:
        """Hand in an attempt's result, which a later transaction will store."""
        self._edits.pop(result.attempt.lease.lane, None)
        self._finished.append(result)
        self._wake_to_record()

    def stop_claiming(self) -> None:
        """Take no more work, so that `run` returns once the remaining results have been stored."""
        self._claiming = False
        self._pipeline.work_waits.set()

    async def run(self) -> None:
        """Store results, claim due messages and renew leases in a loop, until `stop_claiming`."""
        outage = OutageLog(log, "the outbox")
        full_batch = False
        while self._claiming or self._held:
            self._pipeline.work_waits.clear()
            try:
                await self._pipeline.recognise_destinations()
                await self._renew()
                fanning_out = full_batch or bool(self._ready)
                claimed, wake_at = await self._record_and_claim(fanning_out)
            except Exception as error:
                # Log a traceback only for the first of a run of errors, and not for a `StoreError`.
                if not isinstance(error, StoreError) and not outage.cause:
                    log.exception("delivery met something unforeseen")
                outage.began(error)
                await asyncio.sleep(0.5)
                continue
            outage.ended()
            # After a full batch more messages are probably due, so the loop does not sleep.
            full_batch = len(claimed.attempts) >= _MAX_BATCH
            if not full_batch and (self._claiming or self._held):
                await self._sleep_until(wake_at)
            # Do not claim much faster than requests can be started.
            while len(self._ready) > _MAX_BATCH:  # noqa: ASYNC110
                await asyncio.sleep(_MIN_SLEEP_SECONDS)

    async def _record_and_claim(self, fanning_out: bool) -> tuple[Claimed, float]:
        """Store the results of finished requests and claim the next messages, in one transaction.

        Return what was claimed, and when to claim next. `fanning_out` is true while more requests
        are waiting to start. Starting those matters more, so storing the results is then put off
        briefly.
        """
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
            wake_at = next_claim_at(connection, context.now, context.setup.gates)
            # Find the queues in which a new post is waiting behind an unfinished edit.
            overtaken = lanes.wanted_sooner(connection, edits, int(Priority.UPDATE))
            return Claimed(claimed.attempts, events + claimed.events), wake_at, overtaken

        database = self._pipeline.database
        claimed, wake_at, overtaken = await database.run(transaction, Worker.DELIVERY)
        self._note_database_reached()
        del self._finished[: len(results)]
        for result in results:
            self._held.pop(result.attempt.lease.token, None)
        for lane in overtaken:
            self._give_way(edits[lane])
        # Restart the timer that lets results wait unstored. While many requests are starting, do so
        # only once all the overdue results have been stored.
        still_behind = fanning_out and bool(self._finished)
        if not deferring and not still_behind:
            self._recorded_at = self._clock.ticks()
        self._hold(claimed.attempts)
        if claimed.events:
            asyncio.get_running_loop().call_soon(report, claimed.events, self._pipeline.on_finished)
        self._wake_to_record()
        return claimed, wake_at

    def _context(self) -> Context:
        return Context(
            setup=self._pipeline.setup,
            wall=self._clock.now(),
            now=self._clock.monotonic(),
            max_attempts=self._max_attempts,
            is_abandoned=self._is_abandoned,
            in_force=self._pipeline.in_force,
        )

    def _hold(self, attempts: list[Attempt]) -> None:
        """Keep newly claimed attempts, and offer them to the dispatcher."""
        for attempt in attempts:
            heapq.heappush(self._ready, (attempt.priority, next(self._order), attempt))
            self._held[attempt.lease.token] = attempt
            if attempt.edit:
                self._edits[attempt.lease.lane] = attempt
            self.has_ready.set()

    def _wake_to_record(self) -> None:
        """Wake the loop if there are results to store and every claimed attempt has started."""
        if self._finished and not self._ready:
            self._pipeline.work_waits.set()

    def _give_way(self, attempt: Attempt) -> None:
        """Stop an edit so that a new post can go. An edit in flight gets a moment to finish."""
        lease = attempt.lease
        if not lease.overtaken and lease.deadline is not None:
            seconds_left = lease.taken_at + GIVE_WAY_SECONDS - self._clock.monotonic()
            lease.deadline.reschedule(asyncio.get_running_loop().time() + seconds_left)
        lease.overtaken = True

    def _is_abandoned(self, token: str) -> bool:
        """Return true if the expired lease with this token may be taken over.

        While the database is out of reach nobody can renew a lease, so one may expire although its
        holder is alive and has an answer to record. That holder may be this process or another.
        """
        if token in self._held:
            return False
        if not self._pipeline.database.shared:
            return True
        now = self._clock.ticks()
        after_an_outage = now - self._reached_at > _OUTAGE_SECONDS or now < self._grace_until
        return not after_an_outage

    def _note_database_reached(self) -> None:
        """Note a successful transaction. After an outage, give others time to renew leases."""
        now = self._clock.ticks()
        if now - self._reached_at > _OUTAGE_SECONDS:
            self._grace_until = now + _GRACE_SECONDS
        self._reached_at = now

    async def _renew(self) -> None:
        """Extend all the leases that this process holds, if it is time to."""
        if self._held:
            if self._clock.ticks() - self._renewed_at < _RENEW_SECONDS:
                return
            leases = [(attempt.lease.lane, attempt.lease.token) for attempt in self._held.values()]
            until = self._clock.monotonic() + LEASE_SECONDS
            renew = partial(lanes.renew, leases=leases, until=until)
            await self._pipeline.database.run(renew, Worker.DELIVERY)
        self._renewed_at = self._clock.ticks()

    async def _sleep_until(self, wake_at: float) -> None:
        """Sleep until this time, until new work arrives, or until the next poll is due."""
        work_waits = self._pipeline.work_waits
        seconds = max(wake_at - self._clock.monotonic(), _MIN_SLEEP_SECONDS)
        timer = asyncio.get_running_loop().call_later(min(seconds, _POLL_SECONDS), work_waits.set)
        await work_waits.wait()
        timer.cancel()
