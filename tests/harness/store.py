import asyncio

import pytest

from bot.delivery.attempt import Answered, Context
from bot.delivery.claim import claim, due_gates
from bot.delivery.post import LatestMessage, Post
from bot.delivery.record import record
from bot.destinations import Outcome, Verdict
from bot.pipeline import Pipeline
from bot.store import Database
from bot.telegram import read
from tests.harness.play import DISCORD, setup_of
from tests.harness.telegrams import encoded


class Store:
    """A pipeline on a real database, with the clock and the platform's answers in our hands."""

    def __init__(self, location):
        self._runner, self.location = asyncio.Runner(), location
        self.setup = setup_of({"min_intensity": 3, "min_tsunami": "advisory"}, to=DISCORD)
        self.open()

    def open(self):
        self.pipeline = Pipeline(Database(self.location), self.setup)
        self.wait(self.pipeline.database.open())

    def close(self):
        self.wait(self.pipeline.database.close())

    def wait(self, coroutine):
        return self._runner.run(coroutine)

    def run(self, work):
        return self.wait(self.pipeline.database.run(work))

    def accept(self, *telegrams):
        accepted = [self.wait(self.pipeline.accept("test", [read(encoded(t))])) for t in telegrams]
        return [entry.action for each in accepted for entry in each.entries]

    def exchange(self, *results, after=0):
        def work(connection):
            clock = self.pipeline.clock
            context = Context(self.pipeline.setup, clock.now() + after, clock.monotonic() + after)
            record(connection, context, results)
            return claim(
                connection, context, self.pipeline.telegrams, due_gates(connection, context.now), 10
            )

        return self.run(work).attempts

    def result(self, attempt, verdict=Verdict.DELIVERED, after=0, **more):
        standing, now = attempt.action != "cancel", self.pipeline.clock.monotonic() + after
        latest = LatestMessage({"id": "1"} if standing else None)
        post = Post(standing=standing, last_row=attempt.row.id, latest=latest)
        delivered = verdict is Verdict.DELIVERED
        return Answered(
            attempt, Outcome(verdict, "why", **more), now, now, post if delivered else None
        )

    def drain(self, after=0):
        """Deliver all, and say in what order."""
        done, attempts = [], self.exchange(after=after)
        while attempts:
            done += [(attempt.alert.event_id, attempt.action) for attempt in attempts]
            after += 0.1
            attempts = self.exchange(*map(self.result, attempts), after=after)
        return done


@pytest.fixture(params=["sqlite", "postgres"])
def store(request, tmp_path):
    on_postgres = request.param == "postgres"
    opened = Store(
        request.getfixturevalue("postgres").new_database() if on_postgres else str(tmp_path / "db")
    )
    yield opened
    opened.close()
