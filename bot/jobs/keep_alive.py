"""Post a short message to an idle destination, so that its platform does not switch it off."""

from functools import partial

from sqlalchemy import Connection

from bot.destinations import Destination
from bot.engine import Action
from bot.engine.alert import NoteContents, SystemAlert
from bot.pipeline import Pipeline
from bot.queue import outbox, reports
from bot.queue.model import Entry, entry_for
from bot.store import key_values

KEEP_ALIVE_SECONDS = 3600
# A keep-alive message that does not arrive is posted again after this long.
_RETRY_SECONDS = 2 * 86400


async def keep_alive(pipeline: Pipeline) -> None:
    """Queue a keep-alive message for each destination that has been idle for its `idle_limit`."""
    # Destinations with the same address share a send queue (lane), and need only one message.
    by_lane = {}
    for destination in pipeline.setup.own_destinations:
        if destination.idle_limit:
            by_lane[destination.lane] = destination
    if not by_lane:
        return
    delivered_at = await pipeline.database.read(
        partial(reports.last_delivered, lane_names=list(by_lane))
    )

    def queue_messages(connection: Connection) -> None:
        now = pipeline.clock.monotonic()
        wall = pipeline.clock.now()
        for lane, destination in by_lane.items():
            # The time of last use is stored separately, because deliveries may be pruned before
            # the idle limit is reached.
            stored_used_at = key_values.get_locked(connection, f"used {lane}", now, float)
            used_at = max(stored_used_at, delivered_at.get(lane, 0))
            key_values.put(connection, f"used {lane}", used_at)
            idle_seconds = now - used_at
            if idle_seconds < destination.idle_limit:
                continue
            if key_values.take_turn(connection, f"keep alive {lane}", now, _RETRY_SECONDS):
                outbox.enqueue(connection, [_entry(destination, idle_seconds, wall)], now)

    await pipeline.database.run(queue_messages)
    pipeline.work_waits.set()


def _entry(destination: Destination, idle_seconds: float, wall: float) -> Entry:
    """Return a keep-alive message as an entry for the outbox."""
    contents = NoteContents(
        event="keep_alive",
        name=destination.name,
        reason="",
        seconds=round(idle_seconds),
        part=None,
        ends=None,
    )
    alert = SystemAlert(pressed_at=wall, contents=contents)
    return entry_for(destination, "system:keep_alive", Action.NEW, alert)
