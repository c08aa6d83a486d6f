"""Sustained intake, memory, PostgreSQL, and the first request after a silence."""

import asyncio
import contextlib
import ssl
import time
from collections import Counter, defaultdict

import trustme

from benchmarks.inputs import as_new_event, early_warning, series
from benchmarks.rig import (
    Receiver,
    heading,
    ingest_client,
    resident_mb,
    row,
    running,
    settled,
    spread,
)
from bot.areas import japan
from tests.harness.postgres import Postgres
from tests.harness.telegrams import Event, encoded

_SHORT_RUN, _LONG_RUN, _STEP = 4_000, 100_000, 20_000
_IDLE_LIMIT_SECONDS, _HOSTS = 30, 10
_PLATFORMS = {"discord": "Discord", "slack": "Slack", "webhook": "Webhook, not kept warm"}


async def _serials_a_second(process, connections, count):
    """Each connection posts its own events, so that no serial is overtaken and costs less."""

    async def post(client):
        for raw in series(count // connections):
            assert b"accepted" in await client.post(raw)

    clients = [await ingest_client(process) for _ in range(connections)]
    began = time.perf_counter()
    await asyncio.gather(*map(post, clients))
    return f"{count / (time.perf_counter() - began):.0f}"


async def measure_intake():
    heading("Early-warning serials", "Connections", "Telegrams", "A second", "Resident MB")
    async with Receiver() as receiver, running(receiver.webhooks(1)) as process:
        await asyncio.sleep(3)
        row("idle", 0, "", f"{resident_mb(process):.0f}")
        runs = [(1, _SHORT_RUN), (2, _SHORT_RUN), *[(8, _STEP)] * (_LONG_RUN // _STEP)]
        for connections, count in runs:
            rate = await _serials_a_second(process, connections, count)
            row(connections, count, rate, f"{resident_mb(process):.0f}")


async def measure_silence():
    heading(
        f"The first request over TLS after a silence (idle limit {_IDLE_LIMIT_SECONDS} s)",
        *("Destination", "ms", "New connections"),
    )
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    async with contextlib.AsyncExitStack() as stack:
        trusted = stack.enter_context(authority.cert_pem.tempfile())
        # Each watches a region of its own, so that a warning reaches one at a time.
        hosts = {
            region: (kind, await stack.enter_async_context(Receiver(tls, _IDLE_LIMIT_SECONDS)))
            for region, kind in zip(japan().regions, [*_PLATFORMS] * _HOSTS, strict=False)
        }
        destinations = {r: {"type": kind, "url": f"{h.url}/x"} for r, (kind, h) in hosts.items()}
        rules = [{"when": {"areas": {"region": r}, "kinds": "eew"}, "to": r} for r in hosts]
        options = {"environment": {"SSL_CERT_FILE": trusted}, "map": False}
        process = await stack.enter_async_context(running(destinations, rules, **options))
        await asyncio.sleep(2 * _IDLE_LIMIT_SECONDS + 5)
        client, times, opened = await ingest_client(process), defaultdict(list), Counter()
        for region, (kind, host) in hosts.items():
            before, warning = host.connections, encoded(Event(region).eew(1, {region: "4"}))
            times[kind].append(await host.time(1, client.post(warning)))
            opened[kind] += host.connections - before
            await asyncio.sleep(0.2)
        for kind, name in _PLATFORMS.items():
            row(name, spread(times[kind]), f"{opened[kind]} of {_HOSTS}")


async def measure_postgres():
    heading(
        "PostgreSQL on the same machine, one early warning to webhooks",
        *(
            "Destinations",
            "Instances",
            "To the first request (ms)",
            "To the last (ms)",
            "Requests a second",
            "Resident MB",
        ),
    )
    with Postgres() as server:
        for count, instances in ((1000, 1), (1000, 2), (10_000, 1)):
            async with contextlib.AsyncExitStack() as stack:
                receiver, database = (
                    await stack.enter_async_context(Receiver()),
                    server.new_database(),
                )
                processes = [
                    await stack.enter_async_context(
                        running(receiver.webhooks(count), database=database)
                    )
                    for _ in range(instances)
                ]
                client, first, last = await ingest_client(processes[0]), [], []
                for samples, awaited in [(last, count), *[(first, 1), (last, count)] * 3]:
                    samples.append(
                        await receiver.time(awaited, client.post(as_new_event(early_warning())))
                    )
                    await settled(processes[0])
                rate = f"{count / sorted(last[1:])[1] * 1000:.0f}"
                row(
                    count,
                    instances,
                    spread(first),
                    spread(last[1:]),
                    rate,
                    f"{resident_mb(processes[0]):.0f}",
                )
