"""Forget what is long past."""

from functools import partial

from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.store import Database, facts
from bot.store.prune import outdated

PRUNE_SECONDS = 3600
_MIN_KEPT_SECONDS = 30 * 86400


def kept_seconds(setup: Setup) -> float:
    """So far past every finite `max_age` that a forgotten telegram is too old to post again."""
    return max([_MIN_KEPT_SECONDS, *(3 * age for age in setup.max_age.values())])


async def prune(pipeline: Pipeline) -> None:
    database, now = pipeline.database, pipeline.clock.monotonic()
    turn = partial(facts.take_turn, job="prune", now=now, next_in=PRUNE_SECONDS - 60)
    if not await database.run(turn):
        return
    await prune_before(database, now - kept_seconds(pipeline.setup))


async def prune_before(database: Database, before: float) -> None:
    for rows in outdated(before):
        while keys := await database.read(rows.find):
            for start in range(0, len(keys), rows.at_once):
                await database.run(partial(rows.remove, keys[start : start + rows.at_once]))
