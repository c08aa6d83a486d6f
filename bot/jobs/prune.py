"""Forget what is long past."""

from functools import partial

from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.queue import reports
from bot.queue.prune import outdated
from bot.store import Database, key_values

PRUNE_SECONDS = 3600
# What is in force, and a weekly digest, look back for a week.
_MIN_KEPT_SECONDS = 8 * 86400
# Three years, with a leap day.
_RECORD_SECONDS = 1096 * 86400


def kept_seconds(setup: Setup) -> float:
    """So far past every finite `max_age` that a forgotten telegram is too old to post again."""
    ages = (3 * age for age in setup.max_age.values())
    return max(setup.config.settings.keep, setup.longest_hold, _MIN_KEPT_SECONDS, *ages)


def record_seconds(setup: Setup) -> float:
    """How long the record of the file's own destinations is kept."""
    if "keep" in setup.config.settings.model_fields_set:
        return kept_seconds(setup)
    return max(kept_seconds(setup), _RECORD_SECONDS)


async def prune(pipeline: Pipeline) -> None:
    database, now = pipeline.database, pipeline.clock.monotonic()
    turn = partial(key_values.take_turn, job="prune", now=now, next_in=PRUNE_SECONDS - 60)
    if not await database.run(turn):
        return
    record_before = now - record_seconds(pipeline.setup)
    await database.run(partial(reports.note_reach, now=now, pruned_before=record_before))
    await prune_before(database, now - kept_seconds(pipeline.setup), record_before)


async def prune_before(database: Database, before: float, record_before: float) -> None:
    for rows in outdated(before, record_before):
        after = None
        while True:
            keys, after = await database.read(partial(rows.find, after))
            for start in range(0, len(keys), rows.at_once):
                await database.run(partial(rows.remove, keys[start : start + rows.at_once]))
            if after is None:
                break
