"""In the running service: play the next telegram of a drill when it is due."""

import asyncio
import contextlib
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection

from bot.pipeline import Pipeline
from bot.pipeline.ingest import interrupt_drill
from bot.store import StoreError, drills
from bot.store.drills import Drill, Progress
from bot.tools.drill.story import issued, story

DRILL_SECONDS = 0.5
# A service that was away for longer does not go on with it: nobody expects it any more.
ABANDONED_SECONDS = 300


async def play_when_due(pipeline: Pipeline) -> None:
    with contextlib.suppress(StoreError):
        drill = await pipeline.database.read(drills.latest)
        if drill and drill.is_on:
            await _play(drill, pipeline)


async def _play(drill: Drill, pipeline: Pipeline) -> None:
    database, clock, stages = pipeline.database, pipeline.clock, story(drill)
    elapsed = clock.monotonic() - drill.asked_at
    if elapsed > ABANDONED_SECONDS:
        await database.run(partial(interrupt_drill, now=clock.monotonic()))
    elif drill.played == len(stages):
        await database.run(partial(_advance, drill, replace(drill, progress=Progress.DONE)))
    elif elapsed >= stages[drill.played].seconds:
        # Two telegrams of one second could not be told apart.
        pressed_at = drill.began_at + max(elapsed, drill.played)
        # On a thread, so that a real telegram does not wait for it.
        made = await asyncio.to_thread(issued, stages[drill.played], drill, pressed_at)
        rules = await asyncio.to_thread(pipeline.setup.for_drill, drill.destinations, drill.mention)
        after = replace(drill, progress=Progress.PLAYING, played=drill.played + 1)
        if await database.run(partial(_advance, drill, after)):
            await pipeline.accept("drill", [made], source_time=pressed_at, rules=rules)


def _advance(drill: Drill, after: Drill, connection: Connection) -> bool:
    """False if another instance has done so, or if it has been ended meanwhile."""
    if unchanged := drills.latest(connection, locked=True) == drill:
        drills.save(connection, after)
    return unchanged
