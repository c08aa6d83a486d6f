"""SQLite's writer, whose transactions may share a commit."""

import asyncio
import sqlite3
from contextlib import closing
from functools import partial

import pytest

from bot.store import Database, facts, transactions


@pytest.fixture
def path(tmp_path, monkeypatch):
    # What shares a commit must not depend on this machine's speed.
    monkeypatch.setattr(transactions, "_GROUP_SECONDS", 60)
    return tmp_path / "db"


def committed(path):
    with closing(sqlite3.connect(path)) as other:
        return "".join(name for (name,) in other.execute("SELECT name FROM facts ORDER BY name"))


def put(name, connection):
    facts.put(connection, name, True)
    if name == "x":
        raise KeyError(name)


def with_database(path, scenario):
    async def run():
        async with Database(str(path)) as database:

            async def write(name, inline=True):
                """What another connection can see as soon as the write is answered."""
                await database.run(partial(put, name), inline=inline)
                return committed(path)

            return await scenario(write)

    return asyncio.run(run())


def test_inline_work_shares_a_commit_and_other_work_keeps_its_place(path):
    def scenario(write):
        return asyncio.gather(write("a"), write("b"), write("c", inline=False), write("d"))

    assert with_database(path, scenario) == ["ab", "ab", "abc", "abcd"]


@pytest.mark.parametrize("inline", [True, False])
def test_work_that_fails_keeps_nothing_and_costs_the_others_nothing(path, inline):
    def scenario(write):
        return asyncio.gather(write("a"), write("x", inline), write("b"), return_exceptions=True)

    first, failure, last = with_database(path, scenario)
    assert "a" in first
    assert type(failure) is KeyError
    assert last == "ab"


@pytest.mark.parametrize(("turns", "kept"), [(1, "ac"), (2, "abc")], ids=["queued", "committing"])
def test_a_caller_who_gives_up_disturbs_no_other(path, turns, kept):
    async def scenario(write):
        first, second, third = (asyncio.create_task(write(name)) for name in "abc")
        for _ in range(turns):
            await asyncio.sleep(0)
        second.cancel()
        return [await first, await third]

    assert with_database(path, scenario) == [kept, kept]


def test_the_loop_goes_on_while_another_process_writes(path):
    async def scenario(write):
        with closing(sqlite3.connect(path, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            # Only a loop that is running can let go of the lock.
            asyncio.get_running_loop().call_later(0.05, other.commit)
            return await write("a")

    assert with_database(path, scenario) == "a"
