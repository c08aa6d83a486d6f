"""The routes that read the record, with a million rows behind them."""

import asyncio
import sqlite3
import tempfile
import time
from pathlib import Path

from benchmarks.housekeeping import add_deliveries
from benchmarks.rig import heading, row, spread
from tests.harness.process import Yurebot
from tests.harness.telegrams import NOTO, Event

_OLD_THREADS = """
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000000)
INSERT INTO threads SELECT {values} FROM n, (SELECT * FROM threads LIMIT 1)
"""
_CHANGED = {
    "id": "'earthquake:' || i",
    "family": "i",
    "pressed_at": "pressed_at - 3600 - i",
    "received_at": "received_at - 3600 - i",
}


def _fill(path, thread):
    add_deliveries(path, 1_000_000, time.time())
    with sqlite3.connect(path) as connection:
        columns = [each[1] for each in connection.execute("PRAGMA table_info(threads)")]
        connection.execute(
            _OLD_THREADS.format(values=", ".join(_CHANGED.get(c, c) for c in columns))
        )
        connection.execute("UPDATE deliveries SET thread = ? WHERE thread = 'eew:49'", [thread])
    connection.close()


def _milliseconds(work):
    began = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - began)


async def _beside_warnings(yurebot, path, event):
    def ask():
        return [_milliseconds(lambda: yurebot.get(path).raise_for_status()) for _ in range(30)]

    asking, waits = asyncio.create_task(asyncio.to_thread(ask)), []
    while not asking.done():
        warning = event.eew(1, {NOTO: "6-"}, warned=[NOTO])
        event = Event.recent(str(time.time_ns())[:14])
        waits.append(await asyncio.to_thread(_milliseconds, lambda w=warning: yurebot.post(w)))
        await asyncio.sleep(0.05)
    row(f"`{path}`", spread(asking.result()), spread(waits))


async def measure():
    heading(
        "A million events and a million deliveries",
        "Route",
        "Answer",
        "Storing a warning meanwhile",
    )
    with tempfile.TemporaryDirectory() as folder:
        yurebot, event = Yurebot(Path(folder)), Event.recent()
        yurebot.configure({"screen": {"type": "console"}}, keep="400d").start()
        try:
            yurebot.post(event.report({NOTO: "5+"}, at=0))
            url = yurebot.get("/api/events").json()["events"][0]["url"]
            yurebot.stop()
            _fill(str(Path(folder) / "yurebot.db"), ":".join(url.split("/")[-2:]))
            yurebot.start()
            for path in (
                "/api/state",
                "/api/events",
                "/api/events?kind=tsunami",
                url,
                f"{url}?limit=1000",
            ):
                await _beside_warnings(yurebot, path, event)
        finally:
            yurebot.kill()
