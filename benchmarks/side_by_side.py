"""Several checkouts in turns, so that a machine that drifts slows them alike.

    python -m benchmarks.side_by_side ../earlier-checkout . [--only WORD]

Each figure is a median, with its ratio to the first checkout's.
"""

import argparse
import asyncio
import contextlib
import resource
import time
from pathlib import Path
from statistics import median

import uvloop

from benchmarks.inputs import (
    area_rules,
    as_new_event,
    early_warning,
    first_serial,
    large_report,
    series,
)
from benchmarks.rig import Receiver, heading, ingest_client, resident_mb, row, running, settled
from tests.harness.postgres import Postgres

# The telegram, webhooks, area rules, requests to wait for, and rounds.
CASES = {
    "first serial, 1 webhook": (first_serial, 1, 0, 1, 150),
    "early warning, 1 webhook": (early_warning, 1, 0, 1, 150),
    "early warning, 100 webhooks": (early_warning, 100, 0, 100, 60),
    "early warning, 1,000 webhooks": (early_warning, 1000, 0, 1000, 40),
    "large report, 1,000 rules": (large_report, 100, 1000, 1, 30),
    "large report, 10,000 rules": (large_report, 100, 10_000, 1, 30),
    "PostgreSQL, first of 1,000": (early_warning, 1000, 0, 1, 12),
    "PostgreSQL, last of 1,000": (early_warning, 1000, 0, 1000, 12),
    "intake, ms a serial": (None, 1, 0, 0, 20),
}
_WARM_UP, _SERIALS = 3, 60


async def _one_round(receiver, client, telegram, awaited):
    if telegram:
        return await receiver.time(awaited, client.post(as_new_event(telegram())))
    serials, began = list(series(_SERIALS)), time.perf_counter()
    for raw in serials:
        await client.post(raw)
    return 1000 * (time.perf_counter() - began) / _SERIALS


async def _compare(name, checkouts):
    telegram, webhooks, rule_count, awaited, rounds = CASES[name]
    async with contextlib.AsyncExitStack() as stack:
        receiver = await stack.enter_async_context(Receiver())
        server = stack.enter_context(Postgres()) if "PostgreSQL" in name else None
        destinations = receiver.webhooks(webhooks)
        rules = area_rules(rule_count, list(destinations)) or [{"when": {"kinds": "eew"}}]
        processes = []
        for checkout in checkouts:
            database = {"database": server.new_database()} if server else {}
            process = running(destinations, rules, {"PYTHONPATH": str(checkout)}, **database)
            processes.append(await stack.enter_async_context(process))
        clients = [await ingest_client(process) for process in processes]
        times = [[] for _ in checkouts]
        for _ in range(rounds + _WARM_UP):
            for samples, process, client in zip(times, processes, clients, strict=True):
                samples.append(await _one_round(receiver, client, telegram, awaited))
                await (settled(process) if webhooks > 1 else asyncio.sleep(0.08))
        medians = [median(samples[_WARM_UP:]) for samples in times]
        row(
            name,
            *(
                f"{ms:.1f} ms ({ms / medians[0]:.2f}), {resident_mb(process):.1f} MB"
                for ms, process in zip(medians, processes, strict=True)
            ),
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkouts", nargs="+", type=lambda path: Path(path).resolve())
    parser.add_argument("--only", default="", help="the cases whose name holds this")
    arguments = parser.parse_args()
    _, max_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(max_files, 65536), max_files))
    heading("Side by side", "Case", *(path.name for path in arguments.checkouts))
    for case in CASES:
        if arguments.only in case:
            uvloop.run(_compare(case, arguments.checkouts))
