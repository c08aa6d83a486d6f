"""A relay's frame beside a posted telegram, and what the three free sources cost when idle."""

import asyncio
import contextlib
import itertools

from aiohttp import WSMsgType, web

from benchmarks.rig import Receiver, heading, ingest_client, resident_mb, row, running, spread
from bot.areas import japan
from tests.harness.fakes.jma import FakeJma
from tests.harness.fakes.relays import FakeP2pquake, FakeWolfx
from tests.harness.process import TOKEN
from tests.harness.relays import as_p2pquake, as_wolfx
from tests.harness.telegrams import Event, encoded
from tests.harness.xml import as_xml

_ROUNDS, _WARM_UP, _IDLE_SECONDS = 200, 5, 25
_RELAYS = {"p2pquake": as_p2pquake, "wolfx": as_wolfx}


async def measure():
    await _measure_latency()
    await _measure_memory()


@contextlib.asynccontextmanager
async def _relay_server():
    """On the benchmark's own loop, as the posting client is: the fakes run on another thread."""
    sockets = {name: asyncio.get_running_loop().create_future() for name in _RELAYS}

    async def serve(request):
        socket = web.WebSocketResponse(compress=False)
        await socket.prepare(request)
        sockets[request.match_info["name"]].set_result(socket)
        async for _ in socket:
            pass
        return socket

    app = web.Application()
    app.add_routes([web.get("/{name}", serve)])
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    try:
        yield f"ws://127.0.0.1:{runner.addresses[0][1]}", sockets
    finally:
        await runner.cleanup()


async def _measure_latency():
    heading(
        "An early warning for 38 regions to one webhook, in turns (ms, median / 99th percentile)",
        *("Message", "As a frame", "To `POST /telegrams`"),
    )
    regions, numbers = dict.fromkeys(list(japan().regions)[-38:], "5-"), itertools.count(1)

    def warning():
        return Event(str(next(numbers))).eew(1, regions, warned=regions, code="VXSE43")

    async with Receiver() as receiver, _relay_server() as (url, sockets):
        sources = {name: {"url": f"{url}/{name}"} for name in _RELAYS} | {"http": {"token": TOKEN}}
        async with running(receiver.webhooks(1), sources=sources) as process:
            client = await ingest_client(process)
            times = {name: ([], []) for name in (*_RELAYS, "JMA's XML")}

            async def timed(samples, trigger):
                samples.append(await receiver.time(1, trigger))
                await asyncio.sleep(0.07)

            for _ in range(_ROUNDS + _WARM_UP):
                for name, convert in _RELAYS.items():
                    socket, (framed, posted) = await sockets[name], times[name]
                    frame = encoded(convert(warning()) | {"_id": f"{next(numbers):024x}"})
                    await timed(framed, socket.send_frame(frame, WSMsgType.TEXT))
                    await timed(posted, client.post(encoded(convert(warning()))))
                await timed(times["JMA's XML"][1], client.post(as_xml(warning())))
    for name, both in times.items():
        row(name, *(spread(samples[_WARM_UP:]) if samples else "" for samples in both))


async def _measure_memory():
    heading(f"Idle for {_IDLE_SECONDS} s", "Sources", "Resident MB")
    async with contextlib.AsyncExitStack() as stack:
        receiver, sources = await stack.enter_async_context(Receiver()), {}
        for fake in (FakeJma(), FakeP2pquake(), FakeWolfx()):
            stack.callback(fake.close)
            sources |= fake.source()
        del sources["jma"]["interval"]
        rules = [{"when": {"areas": "東京都", "min_intensity": 3, "min_tsunami": "advisory"}}]
        async with running(receiver.webhooks(1), rules, sources=sources) as process:
            await asyncio.sleep(_IDLE_SECONDS)
            assert process.health()["ok"]
            row(", ".join(sources), f"{resident_mb(process):.0f}")
