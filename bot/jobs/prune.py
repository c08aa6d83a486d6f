"""Forget what is long past."""

from functools import partial

from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.store import facts
from bot.store.prune import prune_rest, prune_threads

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
    before = now - kept_seconds(pipeline.setup)
    while await database.run(partial(prune_threads, before=before)):
        pass
    await database.run(partial(prune_rest, before=before))
