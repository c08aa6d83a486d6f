"""Two instances on PostgreSQL under load, of which one is frozen at random moments."""

import asyncio
import contextlib
import itertools
import random
import signal

from benchmarks.rig import Receiver, heading, ingest_client, row, running, spread
from tests.harness.postgres import Postgres
from tests.harness.telegrams import KAGA, NOTO, Event, encoded

_FREEZES, _WEBHOOKS, _LIMIT_SECONDS = 100, 50, 10
_events = itertools.count()


class _Warned(Receiver):
    """Counts each webhook once, when it gets the warning that is being timed."""

    awaited, _seen = b"nothing", frozenset()

    def wait_for(self, event):
        self.awaited, self._seen = f'"event_id":"{event.id}"'.encode(), set()

    def note(self, path, body):
        if self.awaited in body and path not in self._seen:
            self._seen.add(path)
            super().note(path, body)


async def _load(process):
    """Small earthquakes that go to every webhook, somewhat faster than they can be delivered."""
    client = await ingest_client(process)
    while True:
        # The one that was frozen may find that its transaction has been ended.
        with contextlib.suppress(AssertionError):
            await client.post(encoded(Event.recent(str(next(_events))).flash({KAGA: "3"})))
        await asyncio.sleep(0.25)


async def measure():
    heading(
        f"One of two instances frozen: until the other has warned {_WEBHOOKS} webhooks",
        *("Freezes", "Seconds", f"Over {_LIMIT_SECONDS} s", "Sessions ended for holding locks"),
    )
    moments, seconds = random.Random(0), []
    with Postgres() as server:
        async with contextlib.AsyncExitStack() as stack:
            receiver, database = await stack.enter_async_context(_Warned()), server.new_database()
            both = [
                await stack.enter_async_context(
                    running(receiver.webhooks(_WEBHOOKS), database=database, map=False)
                )
                for _ in range(2)
            ]
            for process in both:
                stack.callback(asyncio.create_task(_load(process)).cancel)
            for _ in range(_FREEZES):
                frozen, other = moments.sample(both, 2)
                client = await ingest_client(other)
                await asyncio.sleep(moments.uniform(0.5, 1.5))
                receiver.wait_for(event := Event.recent(f"warning{next(_events)}"))
                warning = encoded(event.eew(1, {NOTO: "6-"}, warned=[NOTO]))
                frozen.process.send_signal(signal.SIGSTOP)
                try:
                    seconds.append(await receiver.time(_WEBHOOKS, client.post(warning)) / 1000)
                finally:
                    frozen.process.send_signal(signal.SIGCONT)
                    client.close()
            ended = sum(process.log.count("froze holding locks") for process in both)
    row(_FREEZES, spread(seconds), sum(each > _LIMIT_SECONDS for each in seconds), ended)
