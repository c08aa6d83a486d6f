import asyncio

from bot.pipeline import Pipeline
from bot.queue.reports import undelivered
from bot.sources import inbox
from bot.store import Database
from bot.store.database import MEMORY
from bot.telegram import read
from tests.harness.play import setup_of
from tests.harness.telegrams import NOTO, Event, encoded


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
