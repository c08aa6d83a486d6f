"""Keep the running rules in step with the subscriptions in the database."""

import asyncio
import contextlib

from sqlalchemy import Connection

from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.store import StoreError, subscriptions
from bot.store.subscriptions import Subscription

# Check for changed subscriptions this often, in case another instance's notification was missed.
_POLL_SECONDS = 5


def _load(connection: Connection) -> tuple[int, list[Subscription]]:
    return subscriptions.revision(connection), subscriptions.load(connection)


class Subscribers:
    """Keeps the pipeline's `Setup` up to date with the stored subscriptions."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        # The database counts changes to the subscriptions. This is the count that was last loaded.
        self._revision = 0
        self._changing = asyncio.Lock()
        self.may_have_changed = asyncio.Event()

    async def adopt(self, setup: Setup | None = None) -> None:
        """Add the stored subscriptions to a setup, and make the pipeline use the result.

        Without an argument, the pipeline's present setup is used.
        """
        async with self._changing:
            setup = await self._pipeline.with_keys(setup or self._pipeline.setup)
            if setup.config.settings.bot:
                revision, stored = await self._pipeline.database.read(_load)
                setup = await asyncio.to_thread(setup.with_subscriptions, stored)
                await asyncio.to_thread(setup.renderer.prepare, setup.languages)
                self._revision = revision
            self._pipeline.setup = setup

    async def follow(self) -> None:
        """Load the subscriptions again whenever they change. This runs until it is cancelled."""
        while True:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self.may_have_changed.wait(), _POLL_SECONDS)
            self.may_have_changed.clear()
            if not self._pipeline.setup.config.settings.bot:
                continue
            with contextlib.suppress(StoreError):
                revision = await self._pipeline.database.read(subscriptions.revision)
                if revision != self._revision:
                    await self.adopt()
