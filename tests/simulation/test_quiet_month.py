"""The real sources and the watchdog, with nothing wrong and no earthquake."""

import asyncio
import contextlib
import random
from datetime import UTC, datetime
from email.utils import format_datetime
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import httpx
import orjson
import pytest
from aiohttp import WSMsgType

from bot.config import load_text
from bot.http import Http
from bot.jobs.prune import prune
from bot.jobs.watchdog import Watchdog
from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.sources import relay
from bot.sources.jma import source as jma
from bot.sources.running import RunningSources
from bot.store import Database
from bot.support.tasks import cancel, every
from bot.telegram.values import JST
from tests.harness.play import dumped
from tests.simulation.loop import Process, VirtualClock, VirtualLoop
from tests.simulation.telegrams import START

HOUR, DAY = 3600, 86400


def real_time():
    return datetime.fromtimestamp(START + asyncio.get_running_loop().time(), JST)


class QuietSocket:
    """Has only its routine frames, and is closed by the relay after `lasts` seconds."""

    close_code = 1000

    def __init__(self, url, lasts):
        self._wolfx, self._closes_at = "wolfx" in url, real_time().timestamp() + lasts

    async def __aenter__(self):
        return self

    async def __aexit__(self, *_):
        pass

    async def send_str(self, text):
        pass

    async def receive(self):
        await asyncio.sleep(300)
        now = real_time()
        if now.timestamp() >= self._closes_at:
            return SimpleNamespace(type=WSMsgType.CLOSE)
        heartbeat = {"type": "heartbeat", "id": "1", "timestamp": int(now.timestamp() * 1000)}
        peers = {"code": 555, "areas": [], "time": f"{now:%Y/%m/%d %H:%M:%S}", "_id": str(now)}
        frame = orjson.dumps(heartbeat if self._wolfx else peers)
        return SimpleNamespace(type=WSMsgType.TEXT, data=frame)


class Internet:
    """Now and then one request or connection fails, as on any healthy line."""

    def __init__(self, socket_lasts, feed_stops_at):
        self._socket_lasts, self._feed_stops_at = socket_lasts, feed_stops_at
        self.notes, self.polls, self.connections = [], 0, 0

    async def connect(self, session, url, **options):
        self.connections += 1
        if self.connections % 7 == 0:
            raise ConnectionRefusedError
        return QuietSocket(url, self._socket_lasts)

    def answer(self, request):
        now, status, content = real_time(), 200, b"[]"
        if request.url.host == "operator.test":
            self.notes.append(orjson.loads(request.content)["data"]["note"]["event"])
        elif request.url.host == "jma.test":
            self.polls += 1
            # Reports on volcanoes renew the feed three times a day.
            renewed = min(now.timestamp(), START + self._feed_stops_at) // (8 * HOUR) * (8 * HOUR)
            updated = datetime.fromtimestamp(renewed, JST).isoformat()
            status = 503 if self.polls % 50 == 0 else 200
            content = f"<feed><updated>{updated}</updated></feed>".encode()
        headers = {"date": format_datetime(now.astimezone(UTC), usegmt=True)}
        return httpx.Response(status, headers=headers, stream=httpx.ByteStream(content))


async def live(path, internet, seconds, poll_seconds, look_seconds):
    keys = {
        "sources": {
            "jma": {"url": "http://jma.test/eqvol.xml", "interval": poll_seconds},
            "p2pquake": {"url": "ws://p2pquake.test/v2/ws", "silence": "20m"},
            "wolfx": {"url": "ws://wolfx.test/jma_eew", "silence": "20m"},
        },
        "operator": {"destination": "ops", "source_down_after": max(300, 3 * poll_seconds)},
        "destinations": {"ops": {"type": "webhook", "url": "http://operator.test/notes"}},
        "rules": [{"when": {"min_intensity": 3}, "to": "ops"}],
    }
    setup = Setup.of(load_text(dumped(keys), Path("rules.yaml"), {}))
    clock = VirtualClock(asyncio.get_running_loop(), SimpleNamespace(wall_offset=START))
    async with (
        Database(str(path), clock) as database,
        Http(clock, httpx.MockTransport(internet.answer)) as http,
    ):
        pipeline = Pipeline(database, setup)
        sources = RunningSources(pipeline, http)
        await sources.follow_settings()
        loops = (
            sources.run_inboxes(),
            every(look_seconds, Watchdog(pipeline, sources).check),
            every(DAY, partial(prune, pipeline)),
        )
        tasks = [asyncio.create_task(each) for each in loops]
        await asyncio.sleep(seconds)
        await sources.stop()
        await cancel(*tasks)


@pytest.mark.parametrize(
    ("seconds", "poll_seconds", "look_seconds", "feed_stops_at", "expected"),
    [
        pytest.param(30 * DAY, HOUR, HOUR - 7, 30 * DAY, [], id="a month, looked at hourly"),
        pytest.param(HOUR / 2, 20, 1, HOUR, [], id="half an hour at the real pace"),
        pytest.param(3 * DAY, HOUR, HOUR - 7, DAY, ["source_down"], id="a feed that stops"),
    ],
)
def test_the_operator_hears_only_of_real_trouble(
    tmp_path, monkeypatch, caplog, seconds, poll_seconds, look_seconds, feed_stops_at, expected
):
    internet = Internet(max(300, 6 * poll_seconds), feed_stops_at)
    monkeypatch.setattr(relay, "connect", internet.connect)
    monkeypatch.setattr(jma, "_TICK_SECONDS", max(2, poll_seconds / 2))

    async def run():
        await Process().spawn(live(tmp_path / "db", internet, seconds, poll_seconds, look_seconds))

    with contextlib.closing(VirtualLoop(random.Random(0))) as loop:
        loop.run_until_complete(run())
    assert internet.notes == expected
    assert internet.polls > seconds / poll_seconds / 2
    assert internet.connections > 7
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []
