"""What is in force, read from the stored threads; and telling those who follow it of a change."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from bot.destinations import Destination
from bot.engine import Action, Rule, state_of
from bot.engine.active import EEW_SECONDS, NANKAI_SECONDS, Active, RecentThread, Spans, active_of
from bot.engine.alert import Mark, StateAlert
from bot.pipeline.setup import Setup
from bot.queue.model import STATE_THREAD, Entry, entry_for
from bot.store import drills, key_values, locks, threads
from bot.store.codec import encode
from bot.store.drills import Drill
from bot.store.prepared import Row
from bot.support.clock import Clock
from bot.telegram import Kind

# The prefixes of two facts about each follower: the state that it was last given, and when.
SENT, TIMES = "state ", "times of state "


class StateTimes(NamedTuple):
    """When a follower's state last changed, and when it was last queued. Both are monotonic."""

    changed_at: float
    sent_at: float


class Snapshot:
    """The threads that may count at one moment."""

    def __init__(
        self,
        setup: Setup,
        now: float = 0,
        recent: Sequence[RecentThread] = (),
        drill: Drill | None = None,
    ) -> None:
        self._setup, self._now, self._recent, self._drill = setup, now, recent, drill
        self._known: dict[object, Active] = {}
        # Until time alone may change what has been asked of it.
        self.seconds_left = math.inf

    def active(self, destination: Destination) -> Active:
        setup, drill = self._setup, self._drill
        rules, hold = setup.rules.to.get(destination.name, ()), destination.settings.hold
        drilled = drill.event_id if drill and destination.name in drill.destinations else None
        if (active := self._known.get(key := (rules, hold, drilled))) is None:
            spans = Spans(hold, setup.max_age.get(Kind.EEW), setup.max_age.get(Kind.TSUNAMI))
            met = partial(self._met, rules, drilled)
            active, left = active_of(self._recent, met, spans, self._now)
            self._known[key], self.seconds_left = active, min(left, self.seconds_left)
        return active

    def _met(self, rules: Sequence[Rule], drilled: str | None, thread: RecentThread) -> list[Rule]:
        """The operator's own drill needs no `drills: true`."""
        holding = self._setup.rules.holding(
            thread.state, thread.drill and thread.event_id != drilled
        )
        return [rule for rule in rules if rule in holding] if holding else []


class InForce:
    """Takes snapshots. A thread's state is worked out again only when it has changed."""

    def __init__(self, telegrams: threads.TelegramCache, clock: Clock) -> None:
        self._telegrams, self._clock = telegrams, clock
        self._known: dict[Row, RecentThread] = {}
        # For a test or a replay, whose own threads must never count.
        self.fixed: Snapshot | None = None

    def snapshot(self, connection: Connection, setup: Setup) -> Snapshot:
        if self.fixed:
            return self.fixed
        now = self._clock.monotonic()
        longest = max(setup.longest_hold, setup.max_age.get(Kind.EEW, EEW_SECONDS))
        rows = threads.received_since(connection, now - longest, now - NANKAI_SECONDS)
        known = {row: self._known.get(row) or self._read(connection, row) for row in rows}
        self._known = {row: thread for row, thread in known.items() if thread}
        recent = list(self._known.values())
        drill = drills.latest(connection) if any(each.drill for each in recent) else None
        return Snapshot(setup, now, recent, drill)

    def _read(self, connection: Connection, row: Row) -> RecentThread | None:
        """Another instance may have joined it to another thread since the row was read."""
        if (thread := threads.by_id(connection, self._telegrams, row.id, keep=True)) is None:
            return None
        state = state_of(thread.kind, thread.standing)
        return RecentThread(
            state, thread.drill, thread.event_ids[0], row.received_at, row.clock_offset
        )


def lock(connection: Connection) -> None:
    """Of two transactions, the second then sees the first one's threads. Take it before a lane."""
    locks.lock(connection, ["state"])


def behind(connection: Connection, snapshot: Snapshot, setup: Setup) -> list[Destination]:
    """The followers that have not been given the present state."""
    return [
        d
        for d in setup.followers
        if key_values.get(connection, SENT + d.key) != _given(d, snapshot)
    ]


def state_times(connection: Connection, follower: Destination) -> StateTimes:
    times: StateTimes = key_values.get(
        connection, TIMES + follower.key, StateTimes(0, 0), StateTimes
    )
    return times


def catch_up(
    connection: Connection, snapshot: Snapshot, setup: Setup, now: float, wall: float
) -> list[Entry]:
    """What those are owed, which the caller must put in the outbox. It needs the `lock`."""
    entries = []
    for destination in behind(connection, snapshot, setup):
        key_values.put(connection, SENT + destination.key, _given(destination, snapshot))
        key_values.put(connection, TIMES + destination.key, StateTimes(now, now))
        entries.append(state_update(destination, snapshot.active(destination), wall))
    return entries


def state_update(
    destination: Destination,
    active: Active,
    wall: float,
    mark: Mark | None = None,
    action: Action = Action.REVISION,
) -> Entry:
    """A change is queued as a revision, since what its receiver holds is untrue until it arrives.

    A repeat is queued as an update.
    """
    alert = StateAlert(pressed_at=wall, mark=mark, active=active)
    return entry_for(destination, STATE_THREAD, action, alert)


def _given(destination: Destination, snapshot: Snapshot) -> str:
    return encode([destination.identity, snapshot.active(destination).as_data()])
