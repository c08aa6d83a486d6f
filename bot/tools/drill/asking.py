"""Ask the running service to play a drill, and wait for the drill's messages.

The command and the service talk only through the database.
"""

import asyncio
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection

from bot.queue import reports
from bot.queue.model import STATE_THREAD, Status
from bot.store import Database, drills
from bot.store.drills import Drill, Progress
from bot.support.i18n import tr
from bot.tools.drill.playing import ABANDONED_SECONDS, save_if_unchanged
from bot.tools.drill.story import stages_of

_POLL_SECONDS = 0.2
# If no service has begun the drill after this long, the command assumes that none is running.
_ANSWER_SECONDS = 4
# The command waits this long for a drill that overruns, and as long again for its deliveries.
_GRACE_SECONDS = 20


class DrillError(Exception):
    """The drill could not be started."""


def not_running() -> DrillError:
    return DrillError(tr("yurebot is not running; a drill goes through `yurebot run`"))


async def run_drill(database: Database, asked: Drill) -> tuple[Drill, list[reports.Json]]:
    """Have the service play a drill. Return the drill as it ended, and a record of its messages."""
    drill = replace(asked, asked_at=database.clock.monotonic())
    if not await database.run(partial(_save_request, drill)):
        raise DrillError(tr("another drill is still on"))

    drill = await _wait_while(database, drill, [Progress.ASKED], _ANSWER_SECONDS)
    if drill.progress == Progress.ASKED:
        # No service has answered. Withdraw the drill, unless one has begun it in the last moment.
        withdrawn = replace(drill, progress=Progress.WITHDRAWN)
        if await database.run(partial(save_if_unchanged, drill, withdrawn)):
            raise not_running()

    duration = stages_of(drill)[-1].seconds
    print(tr("The drill has begun. It takes {seconds:.0f} s.", seconds=duration), flush=True)
    unfinished = [Progress.ASKED, Progress.PLAYING]
    drill = await _wait_while(database, drill, unfinished, duration + _GRACE_SECONDS)
    return drill, await _wait_for_deliveries(database, drill)


def _save_request(drill: Drill, connection: Connection) -> bool:
    """Store the drill for the service to find. Return false if another drill is still on."""
    previous = drills.latest(connection, locked=True)
    if previous and previous.is_on and drill.asked_at - previous.asked_at < ABANDONED_SECONDS:
        return False
    drills.save(connection, drill)
    return True


async def _wait_while(
    database: Database, drill: Drill, progresses: Collection[Progress], seconds: float
) -> Drill:
    """Wait up to `seconds` while the drill's progress is one of these. Return the drill then."""
    give_up_at = database.clock.monotonic() + seconds
    while drill.progress in progresses and database.clock.monotonic() < give_up_at:
        await asyncio.sleep(_POLL_SECONDS)
        latest = await database.read(drills.latest)
        drill = latest or drill
    return drill


async def _wait_for_deliveries(database: Database, drill: Drill) -> list[reports.Json]:
    """Wait until none of the drill's messages is queued, or time is up. Return a line for each."""
    give_up_at = database.clock.monotonic() + _GRACE_SECONDS
    while True:
        lines = await database.read(partial(_read_messages, database, drill))
        any_waiting = any(line["outcome"] == Status.WAITING for line in lines)
        if not any_waiting or database.clock.monotonic() > give_up_at:
            return lines
        await asyncio.sleep(_POLL_SECONDS)


def _read_messages(database: Database, drill: Drill, connection: Connection) -> list[reports.Json]:
    """Return a line for each of the drill's messages, including the `send: state` updates."""
    thread_ids = [*drill.threads, STATE_THREAD]
    lines = []
    for row in reports.record_since(connection, thread_ids, drill.asked_at):
        if row.destination in drill.destinations:
            lines.append(reports.as_line(row, database.clock))
    return lines
