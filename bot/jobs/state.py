"""Send the state to `send: state` receivers when time changes it, and when a repeat is due."""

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
# After a start or a change, a calm state is repeated for this long too. The tenth repeat is a
# little later than five minutes, so there is half an interval to spare.
_REPEAT_WINDOW_SECONDS = 300 + _REPEAT_SECONDS / 2


async def follow_state(pipeline: Pipeline) -> None:
    def has_work(connection: Connection) -> bool:
        setup = pipeline.setup
        snapshot = pipeline.in_force.snapshot(connection, setup)
        changed = in_force.behind(connection, snapshot, setup)
        return bool(changed or _due_for_repeat(pipeline, snapshot, connection))

    if not pipeline.setup.followers:
        return
    if await pipeline.database.read(has_work):
        await pipeline.database.run(partial(_update_and_repeat, pipeline))
        pipeline.work_waits.set()


def _due_for_repeat(
    pipeline: Pipeline, snapshot: in_force.Snapshot, connection: Connection
) -> list[Destination]:
    now, due = pipeline.clock.monotonic(), []
    for follower in pipeline.setup.followers:
        repeat = follower.state_repeat
        if repeat is False:
            continue
        times = in_force.state_times(connection, follower)
        if repeat is True:
            recent = now - times.changed_at <= _REPEAT_WINDOW_SECONDS
            if not (recent or snapshot.active(follower).alarm):
                continue
        if now - times.sent_at >= (_REPEAT_SECONDS if repeat is True else repeat):
            due.append(follower)
    return due


def _update_and_repeat(pipeline: Pipeline, connection: Connection) -> None:
    """A receiver may answer 200 and still drop a request, as while it starts. A repeat mends it."""
    pipeline.update_followers(connection)
    now, wall = pipeline.clock.monotonic(), pipeline.clock.now()
    snapshot = pipeline.in_force.snapshot(connection, pipeline.setup)
    waiting = outbox.with_text_waiting(connection, STATE_THREAD)
    disabled = reports.disabled_now(connection, now)
    for follower in _due_for_repeat(pipeline, snapshot, connection):
        times = in_force.state_times(connection, follower)._replace(sent_at=now)
        if follower.key in waiting:
            # The last state has yet to arrive, so the five minutes begin again.
            times = times._replace(changed_at=now)
        elif follower.name not in disabled:
            outbox.remove_finished_updates(connection, STATE_THREAD, follower.key)
            active = snapshot.active(follower)
            entry = in_force.state_update(follower, active, wall, action=Action.UPDATE)
            outbox.enqueue(connection, [entry], now)
        key_values.put(connection, in_force.TIMES + follower.key, times)
