"""One transaction with the outbox: hand in results, and take out each free lane's next job.

The database is the only scheduler. A lane is leased for one request at a time, so order and rate
limits hold however many instances deliver, and a dead instance's lanes free themselves.
"""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import Connection

from bot.delivery.job import Job, Post, Result
from bot.delivery.limits import Budget, Gate
from bot.delivery.plan import next_job
from bot.delivery.record import Event, Ledger
from bot.queueing import MAP, WITHDRAW, Priority
from bot.setup import Setup
from bot.store import facts, lanes
from bot.store.codec import decode, encode
from bot.store.lanes import Queued
from bot.store.outbox import DISABLED, IDLE, State
from bot.store.prepared import Row
from bot.store.threads import Telegrams
from bot.telegram import Kind

LEASE_SECONDS = 6
# Another instance may know a destination that this one has yet to load.
_UNKNOWN_DESTINATION_SECONDS = 30
_NO_POST = Post()


class Handout(NamedTuple):
    jobs: list[Job]
    events: list[Event]
    leased_at: float
    # When there will next be something to do, as far as can be told now.
    wake_at: float


@dataclass(slots=True)
class _Lane:
    name: str
    gate: str
    budget: Budget
    since: float
    handed_in: bool = False
    job: Job | None = None
    due_at: float = math.inf
    priority: int = IDLE

    @classmethod
    def of(cls, row: Row) -> "_Lane":
        return cls(row.name, row.gate, Budget(**decode(row.budget)), row.due_at or 0)


def _queues(rows: Iterable[Queued]) -> Iterable[list[Queued]]:
    """One for each destination and thread, oldest first."""
    queues: dict[tuple[str, str], list[Queued]] = defaultdict(list)
    for queued in sorted(rows, key=lambda queued: queued.row.id):
        queues[queued.destination, queued.row.thread].append(queued)
    return queues.values()


@dataclass
class Exchange:
    connection: Connection
    setup: Setup
    telegrams: Telegrams
    now: float
    most_attempts: int | None
    _lanes: dict[str, _Lane] = field(default_factory=dict)
    _gates: dict[str, Gate] = field(default_factory=dict)

    def run(self, results: Sequence[Result], most: int) -> Handout:
        """Claim at `most` this many lanes, besides those whose results are handed in."""
        ledger = Ledger(self.setup, self.now, self.most_attempts)
        self._hand_in(results, ledger)
        if most:
            self._claim("", most)
            for gate, due_at in self._due_gates():
                if due_at <= self.now:
                    self._claim(gate, most)
        self._plan(ledger)
        lease = os.urandom(8).hex()
        jobs = self._lease(lease) if most else []
        ledger.write(self.connection)
        self._save({job.lane for job in jobs}, lease)
        return Handout(jobs, ledger.events, self.now, self._wake_at())

    def _hand_in(self, results: Sequence[Result], ledger: Ledger) -> None:
        by_lane = {result.job.lane: result for result in results}
        for row in lanes.lock_named(self.connection, by_lane):
            result = by_lane[row.name]
            job, outcome = result.job, result.outcome
            if row.lease != job.lease:
                continue  # The lease ran out, and another instance has taken the lane over.
            lane = self._lanes[row.name] = _Lane.of(row)
            lane.since, lane.handed_in = self.now, True
            ledger.record(result)
            if outcome is not None:
                lane.budget.spend(outcome, job.edit, job.destination.spacing, result.finished_at)
            if outcome is not None and outcome.wait_all and lane.gate:
                gate = self._gate(lane.gate)
                gate.not_before = max(gate.not_before, result.finished_at + outcome.wait_all)
        ledger.write(self.connection)

    def _due_gates(self) -> list[tuple[str, float]]:
        due = lanes.next_due(self.connection, self.now)
        return sorted((gate, due_at) for gate, due_at in due.items() if gate)

    def _gate(self, name: str) -> Gate:
        if name not in self._gates:
            self._gates[name] = Gate(**facts.get_locked(self.connection, f"gate {name}", {}))
        return self._gates[name]

    def _claim(self, gate: str, most: int) -> None:
        below = IDLE + 1
        if gate:
            most = max(0, min(most, self._gate(gate).room(self.now)))
            if self._gate(gate).room(self.now, edit=True) <= 0:
                below = int(Priority.UPDATE)
        for row in lanes.claim_due(self.connection, gate, self.now, most, below):
            self._lanes.setdefault(row.name, _Lane.of(row))

    def _plan(self, ledger: Ledger) -> None:
        waiting, deep = lanes.waiting(self.connection, self._lanes, self.now)
        for name, rows in waiting.items():
            lane, closed_before = self._lanes[name], len(ledger.events)
            for queue in [rows] if len(rows) == 1 else _queues(rows):
                self._consider(lane, queue, ledger)
            if name in deep and lane.job is None:
                self._look_past_the_front(lane, progress=len(ledger.events) > closed_before)

    def _look_past_the_front(self, lane: _Lane, progress: bool) -> None:
        due_at, priority = lanes.soonest(self.connection, lane.name)
        lane.priority = IDLE if priority is None else priority
        if due_at is not None and (progress or due_at > self.now or lane.due_at == math.inf):
            lane.due_at = min(lane.due_at, max(due_at, self.now))

    def _consider(self, lane: _Lane, rows: list[Queued], ledger: Ledger) -> None:
        first = rows[0]
        queue = [queued.row for queued in rows]
        destination = self.setup.destination(first.destination)
        if destination is None and self.now - first.row.created_at < _UNKNOWN_DESTINATION_SECONDS:
            lane.due_at = min(lane.due_at, self.now + 0.25)
            return
        if destination is None or first.disabled:
            reason = f"{DISABLED}{first.disabled}" if destination else "it is no longer configured"
            for row in queue:
                state = State.SKIPPED if row.action == WITHDRAW else State.FAILED
                ledger.close(first.destination, row, state, reason)
            return
        post = Post(**decode(first.post)) if first.post else _NO_POST
        job, closed = next_job(queue, post, destination, self.setup.cutoff(Kind.EEW, self.now))
        for row, state, reason in closed:
            ledger.close(first.destination, row, state, reason)
        if job is None:
            return
        ready_at = self._ready_at(lane, job, min([r.due_at for r in queue if r.id >= job.row.id]))
        lane.priority = min(lane.priority, job.priority)
        lane.due_at = min(lane.due_at, ready_at)
        rival = lane.job
        if ready_at <= self.now and (
            rival is None or (job.priority, job.row.id) < (rival.priority, rival.row.id)
        ):
            lane.job = job

    def _ready_at(self, lane: _Lane, job: Job, due_at: float) -> float:
        ready_at = max(due_at, lane.budget.free_at(job.edit))
        if job.edit and (job.action == MAP or not (job.content.major or job.action == WITHDRAW)):
            return max(ready_at, lane.budget.next_routine_edit_at(job.post.edited_at, self.now))
        return ready_at

    def _lease(self, lease: str) -> list[Job]:
        ready = [(lane, lane.job) for lane in self._lanes.values() if lane.job]
        jobs = []
        for lane, job in sorted(ready, key=lambda pair: (pair[1].priority, pair[0].since)):
            if lane.gate:
                gate, routine = self._gate(lane.gate), job.priority >= Priority.UPDATE
                if gate.room(self.now, routine) <= 0:
                    lane.due_at = gate.free_at(routine) if routine else lane.since
                    continue
                gate.spend(self.now)
            job.lane, job.lease = lane.name, lease
            jobs.append(job)
        self._attach_telegrams(jobs)
        return jobs

    def _attach_telegrams(self, jobs: Sequence[Job]) -> None:
        alerts = {id(alert): alert for job in jobs for alert in (job.row.alert, job.content)}
        ids = {key for alert in alerts.values() for key in alert.telegram_ids}
        telegrams = self.telegrams.load(self.connection, ids)
        for job in jobs:
            job.telegrams = telegrams

    def _save(self, leased: set[str], lease: str) -> None:
        # Released well in the past, for an instance whose clock is a little behind.
        held_until, released_at = self.now + LEASE_SECONDS, self.now - LEASE_SECONDS
        # A lane that was only claimed may keep the rest of its row: that still says it is due.
        claimed = {name for name in leased if not self._lanes[name].handed_in}
        lanes.lease(self.connection, list(claimed), lease, held_until)
        lanes.save_lanes(
            self.connection,
            (
                {
                    "lane": name,
                    "priority": lane.priority,
                    "due_at": None if lane.due_at == math.inf else lane.due_at,
                    "lease": lease if name in leased else None,
                    "leased_until": held_until if name in leased else released_at,
                    "budget": encode(lane.budget),
                }
                for name, lane in self._lanes.items()
                if name not in claimed
            ),
        )
        if self._lanes:
            for name, gate in self._gates.items():
                facts.put(self.connection, f"gate {name}", gate)

    def _wake_at(self) -> float:
        soonest = math.inf
        for name, due_at in lanes.next_due(self.connection, self.now).items():
            gate = self._gates.get(name, Gate())
            # While only edits are held back, look often for a message that may pass them.
            opens_at = min(gate.free_at(edit=True), max(gate.free_at(), self.now + 0.1))
            soonest = min(soonest, max(due_at, opens_at))
        return soonest
