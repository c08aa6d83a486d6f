"""Works out which alerts are in force now, and queues that state for `send: state` destinations.

Such a destination, for example a siren, is called a follower. It gets no message about each event.
It is sent the whole state whenever that changes.
"""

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

# The state that was last queued for a destination is stored in `key_values`, under this prefix plus
# the destination's key.
SENT = "state "
# A destination's `StateTimes` are stored under this prefix plus the destination's key.
TIMES = "times of state "


class StateTimes(NamedTuple):
    """The monotonic times at which a destination's state last changed and was last queued."""

    changed_at: float
    sent_at: float


class Snapshot:
    """Holds the recent events at one moment, and says which alerts apply to each destination."""

    def __init__(
        self,
        setup: Setup,
        now: float = 0,
        recent: Sequence[RecentThread] = (),
        drill: Drill | None = None,
    ) -> None:
        self._setup = setup
        self._now = now
        self._recent = recent
        self._drill = drill
        # Destinations with the same rules, `hold` setting and drill share one cached answer.
        self._answers: dict[object, Active] = {}
        # The seconds until a result of `active` may go out of date, as when a warning expires.
        self.seconds_left = math.inf

    def active(self, destination: Destination) -> Active:
        """Return the current warnings and recent shaking that match the destination's rules."""
        rules = self._setup.rules.to.get(destination.name, ())
        hold = destination.settings.hold
        own_drill_id = None
        if self._drill and destination.name in self._drill.destinations:
            own_drill_id = self._drill.event_id

        key = (rules, hold, own_drill_id)
        active = self._answers.get(key)
        if active is None:
            max_age = self._setup.max_age
            spans = Spans(hold, max_age.get(Kind.EEW), max_age.get(Kind.TSUNAMI))
            rules_met = partial(self._rules_met, rules, own_drill_id)
            active, seconds_left = active_of(self._recent, rules_met, spans, self._now)
            self._answers[key] = active
            self.seconds_left = min(seconds_left, self.seconds_left)
        return active

    def _rules_met(
        self, rules: Sequence[Rule], own_drill_id: str | None, thread: RecentThread
    ) -> list[Rule]:
        """Return those of `rules` that match the thread's event."""
        # A drill that the operator started for this destination is matched like a real event, so
        # that its rules do not need `drills: true`.
        as_drill = thread.drill and thread.event_id != own_drill_id
        holding = self._setup.rules.holding(thread.state, as_drill)
        if not holding:
            return []
        return [rule for rule in rules if rule in holding]


class InForce:
    """Takes snapshots of the recent events (threads), and rereads one only if it has changed."""

    def __init__(self, telegrams: threads.TelegramCache, clock: Clock) -> None:
        self._telegrams = telegrams
        self._clock = clock
        # The last snapshot's threads, keyed by their database rows. When a thread changes, so does
        # its row, and the lookup misses.
        self._threads_by_row: dict[Row, RecentThread] = {}
        # If set, this snapshot is always returned. A test or a replay sets an empty one, so that
        # its events do not count as current alerts.
        self.fixed: Snapshot | None = None

    def snapshot(self, connection: Connection, setup: Setup) -> Snapshot:
        """Return a snapshot of the events that are recent enough to still have an active alert."""
        if self.fixed:
            return self.fixed
        now = self._clock.monotonic()
        shaking_seconds = max(setup.longest_hold, setup.max_age.get(Kind.EEW, EEW_SECONDS))
        rows = threads.possibly_in_force(connection, now - shaking_seconds, now - NANKAI_SECONDS)
        threads_by_row = {}
        for row in rows:
            thread = self._threads_by_row.get(row) or self._read(connection, row)
            if thread:
                threads_by_row[row] = thread
        self._threads_by_row = threads_by_row

        recent = list(threads_by_row.values())
        drill = None
        if any(thread.drill for thread in recent):
            drill = drills.latest(connection)
        return Snapshot(setup, now, recent, drill)

    def _read(self, connection: Connection, row: Row) -> RecentThread | None:
        """Load a row's thread, or return `None` if another instance has merged it into another."""
        thread = threads.by_id(connection, self._telegrams, row.id, keep=True)
        if thread is None:
            return None
        state = state_of(thread.kind, thread.standing)
        return RecentThread(
            state, thread.drill, thread.event_ids[0], row.received_at, row.clock_offset
        )


def lock(connection: Connection) -> None:
    """Take the lock that lets only one transaction at a time work out the active alerts.

    A transaction that waits for the lock then sees the events that the earlier one has saved. Take
    this lock before locking any row of the `lanes` table.
    """
    locks.lock(connection, ["state"])


def outdated_followers(
    connection: Connection, snapshot: Snapshot, setup: Setup
) -> list[Destination]:
    """Return the `send: state` destinations for which the present state has not been queued."""
    outdated = []
    for follower in setup.followers:
        last_queued = key_values.get(connection, SENT + follower.key)
        if last_queued != _encoded_state(follower, snapshot):
            outdated.append(follower)
    return outdated


def state_times(connection: Connection, follower: Destination) -> StateTimes:
    times: StateTimes = key_values.get(
        connection, TIMES + follower.key, StateTimes(0, 0), StateTimes
    )
    return times


def catch_up(
    connection: Connection, snapshot: Snapshot, setup: Setup, now: float, wall: float
) -> list[Entry]:
    """Return a message for each destination whose state has changed, and record it as queued.

    The caller must hold `lock`, and must put the messages in the outbox in the same transaction.
    """
    entries = []
    for destination in outdated_followers(connection, snapshot, setup):
        key_values.put(connection, SENT + destination.key, _encoded_state(destination, snapshot))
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
    """Make the message that tells a `send: state` destination which alerts are active.

    A changed state is queued as a revision, which is retried until it arrives, because the receiver
    shows the wrong state until then. To repeat an unchanged state, pass `Action.UPDATE`.
    """
    alert = StateAlert(pressed_at=wall, mark=mark, active=active)
    return entry_for(destination, STATE_THREAD, action, alert)


def _encoded_state(destination: Destination, snapshot: Snapshot) -> str:
    """Return a text that changes whenever the destination's state or its address changes."""
    return encode([destination.identity, snapshot.active(destination).as_data()])
