"""SQLite's one writer, which runs transactions in turn on its thread."""

import asyncio
import sqlite3
import threading
from contextlib import closing
from functools import partial

import pytest

from bot.store import Database, Worker, key_values


@pytest.fixture
def path(tmp_path):
    return tmp_path / "db"


def committed(path):
    with closing(sqlite3.connect(path)) as other:
        return "".join(name for (name,) in other.execute("SELECT name FROM facts ORDER BY name"))


def put(name, connection):
    key_values.put(connection, name, True)
    if name == "x":
        raise KeyError(name)


def with_database(path, scenario):
    async def run():
        async with Database(str(path)) as database:

            async def write(name, work=put, worker=Worker.CHORES):
                """What another connection can see as soon as the write is answered."""
                await database.run(partial(work, name), worker)
                return committed(path)

            return await scenario(write)

    return asyncio.run(run())


def test_work_is_committed_in_order_before_it_is_answered(path):
    seen = with_database(path, lambda write: asyncio.gather(*map(write, "abcd")))
    assert [names[:count] for count, names in enumerate(seen, 1)] == ["a", "ab", "abc", "abcd"]


def test_work_that_fails_keeps_nothing_and_costs_the_others_nothing(path):
    def scenario(write):
        return asyncio.gather(write("a"), write("x"), write("b"), return_exceptions=True)

    first, failure, last = with_database(path, scenario)
    assert "a" in first
    assert type(failure) is KeyError
    assert last == "ab"


@pytest.mark.parametrize(("leaving", "kept"), [(1, "ac"), (0, "abc")], ids=["queued", "running"])
def test_a_caller_who_gives_up_disturbs_no_other(path, leaving, kept):
    began, may_end = threading.Event(), threading.Event()

    def slow_put(name, connection):
        began.set()
        may_end.wait(10)
        put(name, connection)

    async def scenario(write):
        tasks = [asyncio.create_task(write(name, slow_put)) for name in "abc"]
        await asyncio.to_thread(began.wait, 10)
        tasks[leaving].cancel()
        await asyncio.wait([tasks[leaving]])
        may_end.set()
        return await tasks[-1]

    assert with_database(path, scenario) == kept


def behind_a_telegram(path, name, give_up=False):
    """Queue delivery's work while "a" is being written. Also say what each saw as committed."""
    began, may_end, seen = threading.Event(), threading.Event(), []

    def slow_put(name, connection):
        began.set()
        may_end.wait(10)
        seen.append(committed(path))
        put(name, connection)

    async def scenario(write):
        first = asyncio.create_task(write("a", slow_put, Worker.INGEST))
        await asyncio.to_thread(began.wait, 10)
        second = asyncio.create_task(write(name, slow_put, Worker.DELIVERY))
        await asyncio.sleep(0)
        if give_up:
            second.cancel()
            await asyncio.wait([second])
        may_end.set()
        return await asyncio.gather(first, second, return_exceptions=True)

    return *with_database(path, scenario), seen


def test_delivery_shares_the_commit_of_the_work_before_it(path):
    assert behind_a_telegram(path, "b") == ("ab", "ab", ["", ""])


def test_delivery_that_fails_costs_the_work_before_it_nothing(path):
    first, failure, _ = behind_a_telegram(path, "x")
    assert first == committed(path) == "a"
    assert type(failure) is KeyError


def test_delivery_that_has_given_up_shares_no_commit(path):
    assert behind_a_telegram(path, "b", give_up=True)[0] == committed(path) == "a"


def test_the_loop_goes_on_while_another_process_writes(path):
    async def scenario(write):
        with closing(sqlite3.connect(path, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            # Only a loop that is running can let go of the lock.
            asyncio.get_running_loop().call_later(0.05, other.commit)
            return await write("a")

    assert with_database(path, scenario) == "a"
