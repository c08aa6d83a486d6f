"""Forget what is long past."""

from functools import partial

from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.store import Database, facts
from bot.store.prune import outdated

PRUNE_SECONDS = 3600
# What is in force, and a weekly digest, look back for a week.
_MIN_KEPT_SECONDS = 8 * 86400


def kept_seconds(setup: Setup) -> float:
    """So far past every finite `max_age` that a forgotten telegram is too old to post again."""
    ages = (3 * age for age in setup.max_age.values())
    return max(setup.config.settings.keep, setup.longest_hold, _MIN_KEPT_SECONDS, *ages)


async def prune(pipeline: Pipeline) -> None:
    database, now = pipeline.database, pipeline.clock.monotonic()
    turn = partial(facts.take_turn, job="prune", now=now, next_in=PRUNE_SECONDS - 60)
    if not await database.run(turn):
        return
    await prune_before(database, now - kept_seconds(pipeline.setup))


async def prune_before(database: Database, before: float) -> None:
    for rows in outdated(before):
        after = None
        while True:
            keys, after = await database.read(partial(rows.find, after))
            for start in range(0, len(keys), rows.at_once):
                await database.run(partial(rows.remove, keys[start : start + rows.at_once]))
            if after is None:
                break
