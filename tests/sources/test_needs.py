import asyncio

import pytest

from bot.pipeline import Pipeline
from bot.sources import inbox
from bot.sources.dmdata.account import classifications
from bot.sources.dmdata.socket import at_site
from bot.store import Database
from bot.store.database import MEMORY
from bot.store.outbox import undelivered
from bot.telegram import read
from tests.harness.play import setup_of
from tests.harness.telegrams import NOTO, Event, encoded


@pytest.mark.parametrize(
    ("when", "configured", "expected"),
    [
        ({"kinds": "tsunami"}, {}, "telegram.earthquake"),
        ({"kinds": "eew"}, {}, "eew.forecast"),
        ({"warning": True}, {}, "telegram.earthquake eew.warning"),
        ({"kinds": "realtime"}, {}, "eew.realtime"),
        ({}, {"classifications": "eew.warning"}, "eew.warning"),
    ],
)
def test_classifications_follow_the_rules_unless_configured(when, configured, expected):
    setup = setup_of(when, sources={"dmdata": {"api_key": "key", **configured}})
    assert classifications(setup, setup.config.settings.sources.dmdata) == tuple(expected.split())


def test_two_connections_go_to_tokyo_and_osaka():
    url = "wss://ws003.api.dmdata.jp/v2/websocket?ticket=T"
    assert at_site(url, "tokyo") == "wss://ws-tokyo.api.dmdata.jp/v2/websocket?ticket=T"
    assert at_site(url, None) == url
    assert at_site("ws://127.0.0.1:1/v2", "osaka") == "ws://127.0.0.1:1/v2"


def test_a_full_inbox_keeps_the_newest(monkeypatch, caplog):
    monkeypatch.setattr(inbox, "MAX_HELD", 3)

    async def overfill():
        async with Database(MEMORY) as database:
            held = inbox.Inbox("dmdata", Pipeline(database, setup_of({})))
            for number in range(5):
                held.put(read(encoded(Event(str(number)).flash({NOTO: "3"}))), None)
            running = asyncio.create_task(held.run())
            await held.emptied.wait()
            running.cancel()
            return [row.thread for row in await database.read(undelivered)]

    assert asyncio.run(overfill()) == ["earthquake:2", "earthquake:3", "earthquake:4"]
    assert caplog.text.count("buffer for dmdata is full") == 2
