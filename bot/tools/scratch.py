"""The real pipeline on an empty database in memory, for `replay`, `test` and `demo`."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from functools import partial

from bot.delivery.dispatcher import Dispatcher
from bot.engine.alert import Mark
from bot.http import Http
from bot.pipeline import Pipeline
from bot.pipeline.in_force import InForce, Snapshot
from bot.pipeline.setup import Setup
from bot.problems.probe import has_running_service
from bot.queue import reports
from bot.queue.model import DISABLED, reason_in
from bot.render.maps.process import MapProcess
from bot.store import Database, StoreError, timekeeping
from bot.store.database import MEMORY
from bot.store.threads import TelegramCache
from bot.support.fields import is_unset
from bot.support.reasons import Reason
from bot.tools.left_out import without_state_readers

# Somebody is waiting at the terminal.
_MAX_ATTEMPTS = 4


@asynccontextmanager
async def scratch_pipeline(setup: Setup, mark: Mark | None = None) -> AsyncIterator[Pipeline]:
    async with Database(MEMORY) as database:
        yield Pipeline(database, setup, mark)


@asynccontextmanager
async def beside_the_service(
    setup: Setup, names: Sequence[str]
) -> AsyncIterator[tuple[Pipeline, Sequence[str]]]:
    """For messages that really leave. Their `active` is the real one, so they change no alarm.

    Also gives those of `names` that may be sent to. If no running service can say what is in
    force, those that act on it are left out.
    """
    in_force = await _really_in_force(setup)
    if in_force is None:
        names = without_state_readers(setup.destinations[name] for name in names)
    async with scratch_pipeline(setup) as pipeline:
        pipeline.in_force.fixed = in_force or Snapshot(setup)
        yield pipeline, names


async def _really_in_force(setup: Setup) -> Snapshot | None:
    """`None` where no service is running. Opening the database would upgrade it, so only read."""
    config = setup.config
    if is_unset(config.database) or not config.has_database:
        return None
    database = Database(config.database)
    in_force, live = InForce(TelegramCache(), database.clock), Setup.of(config)
    try:
        await database.read(partial(timekeeping.resume, database.clock))
        if not await has_running_service(database):
            return None
        return await database.read(lambda connection: in_force.snapshot(connection, live))
    except StoreError:
        return None
    finally:
        await database.close()


@asynccontextmanager
async def delivering(pipeline: Pipeline) -> AsyncIterator[Dispatcher]:
    """On leaving, everything has been delivered or has failed."""
    maps = MapProcess(pipeline.setup.config.map_regions)
    async with Http(pipeline.clock) as http, asyncio.TaskGroup() as group:
        dispatcher = Dispatcher(pipeline, http, maps, _MAX_ATTEMPTS)
        running = group.create_task(dispatcher.run())
        try:
            yield dispatcher
            await dispatcher.drain()
        finally:
            await dispatcher.stop(running, 0)
            await maps.close()


async def failures(pipeline: Pipeline) -> dict[str, str]:
    """Why a message did not arrive, by destination."""
    rows = await pipeline.database.read(reports.undelivered)
    return {row.destination: _cause(reason_in(row) or "") for row in reversed(rows)}


def _cause(reason: str) -> str:
    """That the destination was disabled for it matters only to a running service."""
    if isinstance(reason, Reason) and reason.code == DISABLED:
        return str(reason.values["reason"])
    return reason
