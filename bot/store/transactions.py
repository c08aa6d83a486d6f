"""Run transactions on a thread, so that the event loop never waits for a disk, lock or server."""

import asyncio
import sqlite3
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from bot.store.errors import StoreError
from bot.support.clock import Clock
from bot.support.reasons import Reason

T = TypeVar("T")
Work = Callable[[Connection], T]

# A transaction fails if it has waited this long for the ones before it.
_MAX_QUEUE_SECONDS = 10
_POSTGRES_DEADLOCK = "40P01"


class Runner:
    """One connection, and a thread on which its transactions run in turn."""

    def __init__(self, engine: Engine, clock: Clock, begin: str | None = None) -> None:
        """`begin` is the SQL that starts a transaction, if the driver does not start one itself."""
        self._engine = engine
        self._clock = clock
        self._begin = begin
        self._connection: Connection | None = None
        self._thread = ThreadPoolExecutor(1, "database")

    async def run(self, work: Work[T]) -> T:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._thread, self._transact, work, self._clock.ticks())

    async def close(self) -> None:
        await asyncio.get_running_loop().run_in_executor(self._thread, self._disconnect)
        self._thread.shutdown()

    def _transact(self, work: Work[T], queued_at: float) -> T:
        if self._clock.ticks() - queued_at > _MAX_QUEUE_SECONDS:
            raise StoreError(Reason("database.busy"))
        try:
            return self._attempt_twice(work)
        except DBAPIError as error:
            raise StoreError(_first_line(error.orig)) from None
        except sqlite3.Error as error:
            # A `Prepared` statement goes straight to the driver, so SQLAlchemy wraps no error.
            raise StoreError(_first_line(error)) from None

    def _attempt_twice(self, work: Work[T]) -> T:
        """Try again if the server restarted while the connection was idle, or after a deadlock."""
        try:
            return self._attempt(work)
        except DBAPIError as error:
            deadlock = getattr(error.orig, "sqlstate", None) == _POSTGRES_DEADLOCK
            if not (error.connection_invalidated or deadlock):
                raise
            return self._attempt(work)

    def _attempt(self, work: Work[T]) -> T:
        if self._connection is None:
            self._connection = self._engine.connect()
        with self._connection.begin():
            if self._begin:
                self._connection.connection.cursor().execute(self._begin)
            return work(self._connection)

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.close()


def _first_line(error: BaseException | None) -> str:
    return str(error).strip().partition("\n")[0]
