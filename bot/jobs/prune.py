"""Delete old rows from the database."""

from functools import partial

from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.queue import reports
from bot.queue.prune import outdated
from bot.store import Database, key_values

PRUNE_SECONDS = 3600
# Rows are kept for at least eight days, because two things read the past week's rows: the weekly
# digest, and the search for warnings that have not been lifted yet.
_MIN_KEPT_SECONDS = 8 * 86400
# By default, the record of deliveries is kept for three years, including a leap day.
_RECORD_SECONDS = 1096 * 86400


def kept_seconds(setup: Setup) -> float:
    """Return how many seconds telegrams and their threads are kept in the database.

    The time is at least three times every finite `max_age`. So if a deleted telegram arrives
    again, it is too old to be posted a second time.
    """
    seconds = max(setup.config.settings.keep, setup.longest_hold, _MIN_KEPT_SECONDS)
    for max_age in setup.max_age.values():
        seconds = max(seconds, 3 * max_age)
    return seconds


def _record_seconds(setup: Setup) -> float:
    """Return how many seconds the delivery history of the rules file's destinations is kept."""
    if "keep" in setup.config.settings.model_fields_set:
        return kept_seconds(setup)
    return max(kept_seconds(setup), _RECORD_SECONDS)


async def prune(pipeline: Pipeline) -> None:
    """Delete the rows that are too old to keep, unless some instance has done so this hour."""
    database = pipeline.database
    now = pipeline.clock.monotonic()
    take_turn = partial(key_values.take_turn, job="prune", now=now, next_in=PRUNE_SECONDS - 60)
    if not await database.run(take_turn):
        return
    record_before = now - _record_seconds(pipeline.setup)
    await database.run(partial(reports.note_reach, now=now, pruned_before=record_before))
    await prune_before(database, now - kept_seconds(pipeline.setup), record_before)


async def prune_before(database: Database, before: float, record_before: float) -> None:
    """Delete rows older than `before`, and the record of deliveries older than `record_before`.

    Both times are monotonic. Rows are deleted in small transactions, so alerts are not held up.
    """
    for rows in outdated(before, record_before):
        cursor = None
        while True:
            keys, cursor = await database.read(partial(rows.find, cursor))
            for start in range(0, len(keys), rows.at_once):
                batch = keys[start : start + rows.at_once]
                await database.run(partial(rows.remove, batch))
            if cursor is None:
                break
