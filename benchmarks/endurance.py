"""Sustained intake, memory, PostgreSQL, and the first request after a silence."""

import asyncio
import contextlib
import itertools
import ssl
import time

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
from tests.support.postgres import Postgres
from tests.support.telegrams import Event, encoded

_TELEGRAMS, _STEP = 100_000, 20_000
_IDLE_LIMIT_SECONDS, _HOSTS = 30, 10


async def measure_intake():
    heading("Early-warning serials over two connections", "Telegrams", "A second", "Resident MB")
    async with Receiver() as receiver, running(receiver.webhooks(1)) as process:
        await asyncio.sleep(3)
        row("idle", "", f"{resident_mb(process):.0f}")
        clients, telegrams = [await ingest_client(process) for _ in range(2)], series(_TELEGRAMS)

        async def post(client, count):
            for raw in itertools.islice(telegrams, count):
                await client.post(raw)

        for done in range(_STEP, _TELEGRAMS + 1, _STEP):
            began = time.perf_counter()
            await asyncio.gather(*(post(client, _STEP // 2) for client in clients))
            row(done, f"{_STEP / (time.perf_counter() - began):.0f}", f"{resident_mb(process):.0f}")


async def measure_silence():
    heading(
        f"The first request over TLS after a silence (idle limit {_IDLE_LIMIT_SECONDS} s)",
        *("Destination", "ms", "New connections"),
    )
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    async with contextlib.AsyncExitStack() as stack:
        trusted = stack.enter_context(authority.cert_pem.tempfile())
        kinds = ["discord"] * _HOSTS + ["webhook"] * _HOSTS
        hosts = [await stack.enter_async_context(Receiver(tls, _IDLE_LIMIT_SECONDS)) for _ in kinds]
        regions = [
            str(code)
            for code in (
                *range(100, 103),
                *range(105, 108),
                *range(115, 118),
                110,
                *range(200, 204),
                *range(210, 214),
                220,
                221,
            )
        ]
        destinations = {
            c: {"type": k, "url": f"{h.url}/x"}
            for c, k, h in zip(regions, kinds, hosts, strict=True)
        }
        rules = [{"when": {"areas": code, "kinds": "eew"}, "to": code} for code in regions]
        options = {"environment": {"SSL_CERT_FILE": trusted}, "map": False}
        process = await stack.enter_async_context(running(destinations, rules, **options))
        await asyncio.sleep(2 * _IDLE_LIMIT_SECONDS + 5)
        client, found = await ingest_client(process), {kind: ([], []) for kind in kinds}
        for code, kind, host in zip(regions, kinds, hosts, strict=True):
            before = host.connections
            found[kind][0].append(
                await host.time(1, client.post(encoded(Event(code).eew(1, {code: "4"}))))
            )
            found[kind][1].append(host.connections - before)
            await asyncio.sleep(0.2)
        for kind, (times, opened) in found.items():
            row(
                "Discord, kept warm" if kind == "discord" else "Webhook, cold",
                spread(times),
                f"{sum(opened)} of {_HOSTS}",
            )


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
