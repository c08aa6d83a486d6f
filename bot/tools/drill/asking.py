"""`yurebot drill`: ask the running service for a drill, and say who got what."""

import asyncio
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection

from bot.queue import reports
from bot.queue.model import STATE_THREAD, Status
from bot.store import Database, drills
from bot.store.drills import Drill, Progress
from bot.support.i18n import tr
from bot.tools.drill.playing import ABANDONED_SECONDS
from bot.tools.drill.story import story

_POLL_SECONDS, _ANSWER_SECONDS, _DELIVERY_SECONDS = 0.2, 4, 20


class DrillError(Exception):
    """It could not be held."""


async def hold(database: Database, asked: Drill) -> tuple[Drill, list[reports.Json]]:
    """How it ended, and its messages."""
    clock = database.clock
    drill = replace(asked, asked_at=clock.monotonic())
    if not await database.run(partial(_ask, drill)):
        raise DrillError(tr("another drill is still on"))
    drill = await _when(database, drill, Progress.ASKED, _ANSWER_SECONDS)
    if drill.progress == Progress.ASKED and await database.run(partial(_withdraw, drill)):
        raise not_running()
    stages = story(drill)
    print(
        tr("The drill has begun. It takes {seconds:.0f} s.", seconds=stages[-1].seconds), flush=True
    )
    drill = await _when(database, drill, Progress.PLAYING, stages[-1].seconds + _DELIVERY_SECONDS)
    give_up_at = clock.monotonic() + _DELIVERY_SECONDS
    while True:
        lines = await database.read(partial(_messages, database, drill))
        if clock.monotonic() > give_up_at or all(
            each["outcome"] != Status.WAITING for each in lines
        ):
            return drill, lines
        await asyncio.sleep(_POLL_SECONDS)


def not_running() -> DrillError:
    return DrillError(tr("yurebot is not running; a drill goes through `yurebot run`"))


def _ask(drill: Drill, connection: Connection) -> bool:
    before = drills.latest(connection, locked=True)
    if before and before.is_on and drill.asked_at - before.asked_at < ABANDONED_SECONDS:
        return False
    drills.save(connection, drill)
    return True


def _withdraw(drill: Drill, connection: Connection) -> bool:
    if unanswered := drills.latest(connection, locked=True) == drill:
        drills.save(connection, replace(drill, progress=Progress.WITHDRAWN))
    return unanswered


async def _when(database: Database, drill: Drill, past: Progress, seconds: float) -> Drill:
    """The drill once it has got past this, or as it is after so long."""
    give_up_at = database.clock.monotonic() + seconds
    while drill.progress in (Progress.ASKED, past) and database.clock.monotonic() < give_up_at:
        await asyncio.sleep(_POLL_SECONDS)
        latest = await database.read(drills.latest)
        drill = latest or drill
    return drill


def _messages(database: Database, drill: Drill, connection: Connection) -> list[reports.Json]:
    own = reports.record_since(connection, [*drill.threads, STATE_THREAD], drill.asked_at)
    return [
        reports.as_line(row, database.clock) for row in own if row.destination in drill.destinations
    ]
