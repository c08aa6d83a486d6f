"""`replay --send`: what the dry run would send goes through the real delivery."""

from collections.abc import Sequence
from functools import partial

from sqlalchemy import Connection

from bot.delivery.dispatcher import Dispatcher
from bot.engine import Step
from bot.pipeline import Pipeline
from bot.pipeline.ingest import join_or_part_threads
from bot.queue.model import Priority, entry_for
from bot.store import threads
from bot.telegram import Document, Skipped
from bot.tools.replay.dry_run import DryRunMessage


async def really_send(
    pipeline: Pipeline,
    dispatcher: Dispatcher,
    messages: Sequence[DryRunMessage],
    item: Document | Skipped | None = None,
    steps: Sequence[Step] = (),
) -> None:
    """`item` and `steps` are what caused them. It returns once the posts have gone."""
    await pipeline.database.run(partial(_follow, pipeline, item, steps))
    entries = []
    for destination, _, _, row in messages:
        entries.append(entry_for(destination, row.thread, row.action, row.alert))
    await pipeline.enqueue(entries)
    await dispatcher.drain(Priority.MESSAGE)


def _follow(
    pipeline: Pipeline,
    item: Document | Skipped | None,
    steps: Sequence[Step],
    connection: Connection,
) -> None:
    if isinstance(item, Document):
        threads.save_telegram(connection, *item, "replay")
    for step in steps:
        join_or_part_threads(connection, step, pipeline.setup, pipeline.clock.monotonic())
