"""Whoever may have seen a warning gets its cancel, whatever became of the answer or the name."""

import asyncio
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from aiohttp import web

from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import until

EARLY_WARNINGS = {"when": {"min_intensity": 3, "kinds": ["eew"]}}


def lock_database(yurebot):
    path = yurebot.folder / "yurebot.db"
    other = sqlite3.connect(path, isolation_level=None, timeout=30, check_same_thread=False)
    other.execute("BEGIN IMMEDIATE")
    return other


@pytest.mark.parametrize("fault", ["504", "kill", "stop"])
def test_a_warning_that_got_no_good_answer_and_expired_is_cancelled(yurebot, hook, fault):
    async def no_good_answer(request):
        await asyncio.sleep(0 if fault == "504" else 60)
        return web.Response(status=504)

    hook.fault = no_good_answer
    destinations = {"w": hook.destination(timeout=60)}
    yurebot.configure(destinations, [EARLY_WARNINGS], max_age="1h").start()
    event = Event.recent(ago=100)
    yurebot.post(event.eew(1, {NOTO: "5-"}))
    until(lambda: hook.requests)
    if fault == "504":
        until(lambda: "retried new" in yurebot.log)
    yurebot.kill() if fault == "kill" else yurebot.stop()

    hook.fault = None
    yurebot.configure(destinations, [EARLY_WARNINGS], max_age="10s").start()
    until(lambda: "expired new" in yurebot.log)
    yurebot.post(event.cancel("VXSE45", 5, serial=1))
    yurebot.settle()
    assert hook.types() == ["eew.cancel"]


def test_a_warning_that_is_answered_while_sqlite_is_locked_goes_once(yurebot, hook):
    locked = []

    async def answer_when_locked(request):
        while not locked:  # noqa: ASYNC110
            await asyncio.sleep(0.01)

    hook.fault, event = answer_when_locked, Event.recent()
    yurebot.configure({"w": hook.destination()}).start().post(event.eew(1, {NOTO: "5-"}))
    until(lambda: hook.requests)
    locked.append(lock_database(yurebot))
    # The lock outlasts the lease, and a telegram is waiting to claim the lane when it ends.
    threading.Timer(8, locked[0].close).start()
    with ThreadPoolExecutor() as pool:
        cancel = event.cancel("VXSE45", 5, serial=1)
        list(pool.map(until, [lambda: yurebot.offer(cancel).status_code == 202] * 3))
    yurebot.settle()
    assert hook.types() == ["eew.new", "eew.cancel"]


@pytest.mark.parametrize("change", ["reload", "restart"])
def test_renaming_and_reordering_loses_no_cancel_and_sends_nothing(yurebot, hook, discord, change):
    event = Event.recent()
    felt = {"when": {"areas": "石川県", "min_intensity": 4}, "mention": "here"}
    yurebot.configure({"a": hook.destination(), "b": discord.destination()}, [felt]).start()
    yurebot.post(event.eew(1, {NOTO: "5-"}))
    yurebot.settle()

    swapped = {"a": discord.destination(), "b": hook.destination()}
    yurebot.configure(swapped, [{"when": {"min_magnitude": 9}}, felt | {"name": "felt"}])
    if change == "reload":
        yurebot.reload()
    else:
        yurebot.stop()
        yurebot.start()
    yurebot.post(event.eew(2, {NOTO: "5-"}), event.cancel("VXSE45", 5, serial=2))
    yurebot.settle()
    assert hook.types() == ["eew.new", "eew.cancel"]
    assert [message["pings"] for message in discord.channels["1"]] == [["here"], []]
    assert discord.contents()[-1].startswith("【取消】")
