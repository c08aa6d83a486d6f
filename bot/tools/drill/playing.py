"""The service's side of a drill: play each of its telegrams when it is due."""

import asyncio
import contextlib
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection

from bot.pipeline import Pipeline
from bot.pipeline.ingest import interrupt_drill
from bot.store import StoreError, drills
from bot.store.drills import Drill, Progress
from bot.tools.drill.story import Stage, issue, stages_of

# The service calls `play_when_due` at this interval.
DRILL_POLL_SECONDS = 0.5
# A drill that was asked for longer ago than this is ended, because nobody expects it any more.
# That happens if the service was stopped during the drill.
ABANDONED_SECONDS = 300


async def play_when_due(pipeline: Pipeline) -> None:
    """If a drill is on, play its next telegram when that is due, or end it after the last one."""
    with contextlib.suppress(StoreError):
        drill = await pipeline.database.read(drills.latest)
        if drill and drill.is_on:
            await _advance(drill, pipeline)


async def _advance(drill: Drill, pipeline: Pipeline) -> None:
    stages = stages_of(drill)
    now = pipeline.clock.monotonic()
    elapsed = now - drill.asked_at
    if elapsed > ABANDONED_SECONDS:
        await pipeline.database.run(partial(interrupt_drill, now=now))
    elif drill.played == len(stages):
        done = replace(drill, progress=Progress.DONE)
        await pipeline.database.run(partial(save_if_unchanged, drill, done))
    elif elapsed >= stages[drill.played].seconds:
        await _play_stage(stages[drill.played], drill, elapsed, pipeline)


async def _play_stage(stage: Stage, drill: Drill, elapsed: float, pipeline: Pipeline) -> None:
    # Date the telegram at least one second into the drill for each earlier telegram. Issue times
    # are in whole seconds, so two telegrams of the same second could not be told apart.
    pressed_at = drill.began_at + max(elapsed, drill.played)
    # Build the telegram and the rules on another thread, so that a real telegram need not wait.
    document = await asyncio.to_thread(issue, stage, drill, pressed_at)
    rules = await asyncio.to_thread(pipeline.setup.for_drill, drill.destinations, drill.mention)
    advanced = replace(drill, progress=Progress.PLAYING, played=drill.played + 1)
    if await pipeline.database.run(partial(save_if_unchanged, drill, advanced)):
        await pipeline.accept("drill", [document], source_time=pressed_at, rules=rules)


def save_if_unchanged(before: Drill, after: Drill, connection: Connection) -> bool:
    """Store `after` and return true, provided that the stored drill still equals `before`.

    Another process may have advanced or ended the drill since it was read.
    """
    if drills.latest(connection, locked=True) != before:
        return False
    drills.save(connection, after)
    return True
