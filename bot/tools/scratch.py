"""Run the real pipeline on an empty database in memory, for `replay`, `test` and `demo`."""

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

# A failing delivery is given up early, because the operator is waiting at the terminal.
_MAX_ATTEMPTS = 4


@asynccontextmanager
async def scratch_pipeline(setup: Setup, mark: Mark | None = None) -> AsyncIterator[Pipeline]:
    """Open a pipeline on an empty database in memory. `mark` labels all of its messages."""
    async with Database(MEMORY) as database:
        yield Pipeline(database, setup, mark)


@asynccontextmanager
async def pipeline_for_sending(
    setup: Setup, names: Sequence[str]
) -> AsyncIterator[tuple[Pipeline, Sequence[str]]]:
    """Yield an in-memory pipeline that really sends, and those of `names` that it may send to.

    A message's `active` field says which alerts are active now. Its value is read from the running
    service's database, so that a test neither starts nor stops an alarm. If no service is running,
    the destinations that act on that field are left out.
    """
    in_force = await _read_in_force(setup)
    if in_force is None:
        names = without_state_readers(setup.destinations[name] for name in names)
    async with scratch_pipeline(setup) as pipeline:
        pipeline.in_force.fixed = in_force or Snapshot(setup)
        yield pipeline, names


async def _read_in_force(setup: Setup) -> Snapshot | None:
    """Return the running service's active alerts, or `None` if no service is running."""
    config = setup.config
    if is_unset(config.database) or not config.has_database:
        return None
    # Read without calling `open`, because opening the database would upgrade its schema.
    database = Database(config.database)
    in_force = InForce(TelegramCache(), database.clock)
    # Build a setup like the service's, because the given `setup` ignores the age of telegrams.
    live_setup = Setup.of(config)
    try:
        await database.read(partial(timekeeping.resume, database.clock))
        if not await has_running_service(database):
            return None
        return await database.read(lambda connection: in_force.snapshot(connection, live_setup))
    except StoreError:
        return None
    finally:
        await database.close()


@asynccontextmanager
async def delivering(pipeline: Pipeline) -> AsyncIterator[Dispatcher]:
    """Run a dispatcher. On leaving, wait until every message has been delivered or has failed."""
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
    """Return the reason why a message did not arrive, for each destination that missed one."""
    rows = await pipeline.database.read(reports.undelivered)
    reasons = {}
    # The loop runs backwards, so that a destination's first row overwrites its later ones.
    for row in reversed(rows):
        reasons[row.destination] = _underlying_cause(reason_in(row) or "")
    return reasons


def _underlying_cause(reason: str) -> str:
    """If the reason is that the destination was disabled, return why it was disabled.

    The disabling is not worth reporting, because it happened only in a throwaway database.
    """
    if isinstance(reason, Reason) and reason.code == DISABLED:
        return str(reason.values["reason"])
    return reason
