"""Post one line to a destination that its platform would otherwise switch off as unused."""

from functools import partial

from sqlalchemy import Connection

from bot.engine import Action
from bot.engine.alert import NoteContents, SystemAlert
from bot.pipeline import Pipeline
from bot.queue import outbox, reports
from bot.queue.model import entry_for
from bot.store import key_values

KEEP_ALIVE_SECONDS = 3600
# A line that does not arrive is posted again after this long.
_RETRY_SECONDS = 2 * 86400


async def keep_alive(pipeline: Pipeline) -> None:
    # Destinations with one address share a lane, and need one line between them.
    by_lane = {each.lane: each for each in pipeline.setup.own_destinations if each.idle_limit}
    if not by_lane:
        return
    delivered_at = await pipeline.database.read(
        partial(reports.last_delivered, lane_names=list(by_lane))
    )

    def queue_lines(connection: Connection) -> None:
        now, wall = pipeline.clock.monotonic(), pipeline.clock.now()
        for lane, destination in by_lane.items():
            # The time is kept apart from the deliveries, which are pruned sooner.
            noted = key_values.get_locked(connection, f"used {lane}", now, float)
            used_at = max(noted, delivered_at.get(lane, 0))
            key_values.put(connection, f"used {lane}", used_at)
            idle = now - used_at
            if idle < destination.idle_limit:
                continue
            if key_values.take_turn(connection, f"keep alive {lane}", now, _RETRY_SECONDS):
                contents = NoteContents(
                    event="keep_alive",
                    name=destination.name,
                    reason="",
                    seconds=round(idle),
                    part=None,
                    ends=None,
                )
                alert = SystemAlert(pressed_at=wall, contents=contents)
                entry = entry_for(destination, "system:keep_alive", Action.NEW, alert)
                outbox.enqueue(connection, [entry], now)

    await pipeline.database.run(queue_lines)
    pipeline.work_waits.set()
