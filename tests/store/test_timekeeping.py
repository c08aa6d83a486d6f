"""The monotonic time that stored deadlines are in, across steps of the wall clock and restarts."""

import asyncio
from functools import partial

import pytest

from bot.engine import Action
from bot.engine.active import Active
from bot.engine.alert import StateAlert
from bot.queue import lanes, outbox
from bot.queue.model import Entry, Route
from bot.store import Database, timekeeping
from bot.support.clock import Clock
from tests.harness.clock import SettableClock

HOURS = 9 * 3600


def reading(location, step=0, ahead=0, meanwhile=None):
    """The monotonic time of a process that starts with its clock set so."""

    async def run():
        clock = SettableClock()
        clock.step, clock.ahead = step, ahead
        async with Database(str(location), clock) as database:
            if meanwhile:
                await database.run(partial(meanwhile, clock))
            return clock.monotonic()

    return asyncio.run(run())


@pytest.mark.parametrize("step", [HOURS, -HOURS])
def test_a_step_while_running_moves_nothing_then_or_after_a_restart(tmp_path, step):
    def stepping(clock, connection):
        clock.step = step
        timekeeping.synchronise(clock, connection)

    before = reading(tmp_path / "db")
    assert 0 <= reading(tmp_path / "db", meanwhile=stepping) - before < 600
    assert -1 < reading(tmp_path / "db", step) - before < 600


def test_a_step_back_while_stopped_does_not_put_deadlines_in_the_future(tmp_path):
    def deliver(clock, connection):
        entry = Entry(
            [Route("d", "lane", "")], "t", Action.NEW, 0, StateAlert(pressed_at=0, active=Active())
        )
        outbox.enqueue(connection, [entry], clock.monotonic())
        lanes.release(connection, [lanes.Release("lane", 0, None, "{}")], clock.monotonic())

    before = reading(tmp_path / "db", meanwhile=deliver)
    assert -60 < reading(tmp_path / "db", -HOURS) - before < 600


@pytest.mark.skipif(Clock().boot is None, reason="this system does not tell its boots apart")
@pytest.mark.parametrize("step", [HOURS, -HOURS])
def test_a_step_while_stopped_moves_nothing(tmp_path, step):
    before = reading(tmp_path / "db", meanwhile=timekeeping.synchronise)
    assert 1000 <= reading(tmp_path / "db", step, ahead=1000) - before < 1600


def test_time_spent_stopped_counts(tmp_path):
    before = reading(tmp_path / "db")
    assert reading(tmp_path / "db", ahead=HOURS) - before >= HOURS


def test_instances_on_postgres_agree_whatever_their_hosts_say(postgres):
    database = postgres.new_database()
    assert abs(reading(database, HOURS) - reading(database, -HOURS)) < 600
