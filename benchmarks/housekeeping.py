"""What pruning, digests and swarms cost as they grow."""

import asyncio
import gc
import os
import sqlite3
import tempfile
import time
from datetime import timedelta
from pathlib import Path
from statistics import median

from benchmarks.rig import heading, row, spread
from bot.areas import japan
from bot.jobs.digest import send_digests
from bot.jobs.prune import prune_before
from bot.pipeline import Pipeline
from bot.store import Database
from bot.telegram import read
from bot.tools.scratch import scratch_pipeline
from tests.harness.play import DISCORD, HOOK, setup_of
from tests.harness.telegrams import FIXED_START, NOTO, Event, encoded

_OLD_ROWS = """
WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < {count} - 1)
INSERT INTO deliveries (uid, destination, lane, thread, action, priority, state, attempts, plain,
    created_at, due_at, finished_at, alert)
SELECT hex(randomblob(12)), 'channel/' || (i % 20000), 'lane', 'eew:' || (i / 20000), 'new', 39,
    'delivered', 1, 0, {at} + i / 1000, {at}, {at} + i / 1000,
    '{{"kind":"eew","event_id":"1","pressed_at":1,"cause":"' || hex(randomblob(200)) || '"}}' FROM n
"""


def add_deliveries(path, count, at=0):
    with sqlite3.connect(path) as connection:
        connection.execute(_OLD_ROWS.format(count=count, at=at))
        connection.execute(
            "INSERT OR IGNORE INTO posts SELECT DISTINCT thread, destination, '{}' FROM deliveries"
        )
    connection.close()
    os.sync()  # Or the first commit would wait for all of that.


def _quake(number, seconds_apart):
    start = FIXED_START + timedelta(seconds=number * seconds_apart)
    return [
        read(encoded(Event(f"{start:%Y%m%d%H%M%S}", start, magnitude="4.0").report({NOTO: "3"})))
    ]


async def _timed(work):
    began = time.perf_counter()
    await work
    return 1000 * (time.perf_counter() - began)


async def _pruning():
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "yurebot.db")
        async with Database(path):
            pass
        add_deliveries(path, 1_000_000)
        async with Database(path) as database:
            pipeline, waits = Pipeline(database, setup_of({})), []
            # As `yurebot run` has done by then.
            await pipeline.accept("bench", [read(encoded(Event().eew(1, {NOTO: "4"})))])
            gc.freeze()
            pruning = asyncio.create_task(_timed(prune_before(database, 10**6, 10**6)))
            while not pruning.done():
                warning = Event(str(len(waits))).eew(1, {NOTO: "6-"}, warned=[NOTO])
                waits.append(await _timed(pipeline.accept("bench", [read(encoded(warning))])))
                await asyncio.sleep(0.1)
            row(f"{pruning.result() / 1000:.0f}", spread(waits), f"{max(waits):.0f}")


async def _digests(destinations, earthquakes):
    cities = list(japan().cities)
    hooks = {
        f"w{n}": HOOK | {"url": f"{HOOK['url']}{n}", "digest": "weekly"}
        for n in range(destinations)
    }
    rules = [
        {"when": {"areas": ["石川県", {"city": cities[n]}], "min_intensity": 7}, "to": name}
        for n, name in enumerate(hooks)
    ]
    async with scratch_pipeline(setup_of(*rules, destinations=hooks)) as pipeline:
        await send_digests(pipeline, [], FIXED_START.timestamp())
        for number in range(earthquakes):
            await pipeline.accept("bench", _quake(number, 60))
        spent = await _timed(send_digests(pipeline, [], FIXED_START.timestamp() + 7 * 86400))
    row(destinations, earthquakes, f"{spent / 1000:.2f}")


async def _swarm():
    async with scratch_pipeline(
        setup_of({"areas": "石川県"}, to=DISCORD | {"swarms": "fold"})
    ) as bot:
        spent = [await _timed(bot.accept("bench", _quake(number, 55))) for number in range(1505)]
    row(*(f"{median(spent[n - 5 : n + 5]):.1f}" for n in (10, 150, 1500)))


async def measure():
    heading(
        "Pruning a million deliveries", "Seconds", "Storing a warning meanwhile (ms)", "Longest"
    )
    await _pruning()
    heading("Digests", "Destinations", "Earthquakes", "Seconds")
    for size in ((20, 300), (200, 300), (200, 3000)):
        await _digests(*size)
    heading(
        "An earthquake of a swarm, with one every 55 s (ms)", "The 10th", "The 150th", "The 1,500th"
    )
    await _swarm()
