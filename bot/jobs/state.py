"""Keep followers, the destinations with `send: state`, up to date between telegrams.

A follower is sent its state when the passing of time changes it, and when a repeat is due.
"""

from functools import partial

from sqlalchemy import Connection

from bot.destinations import Destination
from bot.engine import Action
from bot.pipeline import Pipeline, in_force
from bot.queue import outbox, reports
from bot.queue.model import STATE_THREAD
from bot.store import key_values

STATE_SECONDS = 0.4
_REPEAT_SECONDS = 30
# By default, a state without an alarm is repeated only for this long after a start or a change.
# The tenth repeat comes slightly later than five minutes, so half an interval is added.
_REPEAT_WINDOW_SECONDS = 300 + _REPEAT_SECONDS / 2


async def follow_state(pipeline: Pipeline) -> None:
    """Queue the state for each follower whose state has changed, or is due to be repeated."""
    if not pipeline.setup.followers:
        return
    # Look with a read first, so that a run with nothing to do writes nothing.
    if await pipeline.database.read(partial(_has_work, pipeline)):
        await pipeline.database.run(partial(_update_and_repeat, pipeline))
        pipeline.work_waits.set()


def _has_work(pipeline: Pipeline, connection: Connection) -> bool:
    setup = pipeline.setup
    snapshot = pipeline.in_force.snapshot(connection, setup)
    changed = in_force.outdated_followers(connection, snapshot, setup)
    return bool(changed or _due_for_repeat(pipeline, snapshot, connection))


def _due_for_repeat(
    pipeline: Pipeline, snapshot: in_force.Snapshot, connection: Connection
) -> list[Destination]:
    """Return the followers that should be sent their state again.

    A follower's `state_repeat` is false for no repeats, true for the default ones, or an interval.
    """
    now = pipeline.clock.monotonic()
    due = []
    for follower in pipeline.setup.followers:
        interval = follower.state_repeat
        if interval is False:
            continue
        times = in_force.state_times(connection, follower)
        if interval is True:
            interval = _REPEAT_SECONDS
            changed_recently = now - times.changed_at <= _REPEAT_WINDOW_SECONDS
            if not (changed_recently or snapshot.active(follower).alarm):
                continue
        if now - times.sent_at >= interval:
            due.append(follower)
    return due


def _update_and_repeat(pipeline: Pipeline, connection: Connection) -> None:
    """Queue the states that have changed, and then the repeats that are due.

    Repeats are needed because a receiver may answer 200 and still drop the request, for example
    while it is starting.
    """
    pipeline.update_followers(connection)
    now = pipeline.clock.monotonic()
    wall = pipeline.clock.now()
    snapshot = pipeline.in_force.snapshot(connection, pipeline.setup)
    waiting = outbox.with_text_waiting(connection, STATE_THREAD)
    disabled = reports.disabled_now(connection, now)
    for follower in _due_for_repeat(pipeline, snapshot, connection):
        times = in_force.state_times(connection, follower)._replace(sent_at=now)
        if follower.key in waiting:
            # The last state has not been delivered yet, so the five minutes of repeats start again.
            times = times._replace(changed_at=now)
        elif follower.name not in disabled:
            outbox.remove_finished_updates(connection, STATE_THREAD, follower.key)
            active = snapshot.active(follower)
            entry = in_force.state_update(follower, active, wall, action=Action.UPDATE)
            outbox.enqueue(connection, [entry], now)
        key_values.put(connection, in_force.TIMES + follower.key, times)
