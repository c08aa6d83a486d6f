"""Keep destinations with `send: state` ("followers") up to date between telegrams.

Such a destination is sent its alarm state when a warning or the like expires, and also at
intervals, as a repeat.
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
# By default, a state with no alarm is sent again only for five minutes after it changes or yurebot
# starts. Half an interval is added so that the tenth repeat, which is slightly late, still goes.
_REPEAT_WINDOW_SECONDS = 300 + _REPEAT_SECONDS / 2


async def follow_state(pipeline: Pipeline) -> None:
    """Queue an update for each `send: state` destination whose state changed or is due a repeat."""
    if not pipeline.setup.followers:
        return
    # Check in a read-only transaction first, so that nothing is written if there is no work.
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
    """Return the `send: state` destinations that are due to be sent their state again.

    `state_repeat` is false for no repeats, true for the default schedule, or a number of seconds.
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
    """Queue updates for `send: state` destinations: first changed states, then due repeats.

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
            # The previous update is still queued. Skip this repeat, and restart the five minutes
            # during which the state is repeated.
            times = times._replace(changed_at=now)
        elif follower.name not in disabled:
            outbox.remove_finished_updates(connection, STATE_THREAD, follower.key)
            active = snapshot.active(follower)
            entry = in_force.state_update(follower, active, wall, action=Action.UPDATE)
            outbox.enqueue(connection, [entry], now)
        key_values.put(connection, in_force.TIMES + follower.key, times)
