"""Where transactions run, so that the event loop never waits for a disk, a lock or a server."""

import asyncio
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from bot.store.errors import StoreError

T = TypeVar("T")
Work = Callable[[Connection], T]

BUSY_SECONDS = 2
_LONGEST_QUEUE_SECONDS = 10


@contextmanager
def _as_store_error() -> Iterator[None]:
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        raise StoreError(str(cause).strip().partition("\n")[0]) from None


def _give_up_if_late(asked_at: float) -> None:
    if time.monotonic() - asked_at > _LONGEST_QUEUE_SECONDS:
        raise StoreError("the database is too busy")


class Runner:
    """One connection, and a thread on which its transactions run in turn."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._connection: Connection | None = None
        self._thread = ThreadPoolExecutor(1, "database")

    async def run(self, work: Work[T], brief: bool) -> T:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._thread, self._transact, work, time.monotonic())

    async def close(self) -> None:
        await asyncio.wrap_future(self._thread.submit(self._disconnect))
        self._thread.shutdown()

    def _transact(self, work: Work[T], asked_at: float) -> T:
        _give_up_if_late(asked_at)
        with _as_store_error():
            try:
                return self._attempt(work)
            except DBAPIError as error:
                # A connection that idled through a restart, or the loser of a deadlock.
                deadlock = getattr(error.orig, "sqlstate", None) == "40P01"
                if not (error.connection_invalidated or deadlock):
                    raise
                return self._attempt(work)

    def _attempt(self, work: Work[T]) -> T:
        connection = self._connection = self._connection or self._engine.connect()
        try:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN")
            result = work(connection)
            connection.commit()
        except BaseException:
            connection.rollback()
            raise
        return result

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.close()


class SqliteWriter(Runner):
    """Brief work runs on the event loop, and only its commit on the thread.

    sqlite3 lets go of the GIL at every row. Beside a busy loop, a thread would spend most of a
    transaction waiting to get it back.
    """

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        # Held from BEGIN until the thread has ended the transaction, even if its caller has gone.
        self._turn = asyncio.Lock()

    async def run(self, work: Work[T], brief: bool) -> T:
        asked_at = time.monotonic()
        await self._turn.acquire()
        try:
            _give_up_if_late(asked_at)
            with _as_store_error():
                connection = await self._begin()
            if brief:
                with _or_roll_back(connection):
                    result = work(connection)
            ended = self._finish(connection, (lambda _: result) if brief else work)
        except BaseException:
            self._turn.release()
            raise
        return await ended

    async def close(self) -> None:
        async with self._turn:
            await super().close()

    async def _begin(self) -> Connection:
        if self._connection is None:
            await asyncio.wrap_future(self._thread.submit(self._connect))
        assert self._connection is not None
        deadline = time.monotonic() + BUSY_SECONDS
        while True:
            try:
                self._connection.connection.cursor().execute("BEGIN IMMEDIATE")
                return self._connection
            except sqlite3.OperationalError as error:
                busy = error.sqlite_errorname.startswith("SQLITE_BUSY")
                if not busy or time.monotonic() > deadline:
                    raise
            await asyncio.sleep(0.002)

    def _connect(self) -> None:
        if self._connection is None:
            connection = self._engine.connect()
            # `_begin` does the waiting for another process.
            connection.connection.cursor().execute("PRAGMA busy_timeout = 0")
            self._connection = connection

    def _finish(self, connection: Connection, work: Work[T]) -> asyncio.Future[T]:
        loop, started = asyncio.get_running_loop(), threading.Event()
        ended: asyncio.Future[T] = loop.create_future()

        def finish() -> None:
            started.set()
            try:
                with _or_roll_back(connection):
                    result = work(connection)
                    connection.connection.cursor().execute("COMMIT")
                loop.call_soon_threadsafe(report, ended.set_result, result)
            except BaseException as error:
                loop.call_soon_threadsafe(report, ended.set_exception, error)

        def report(settle: Callable[[Any], None], outcome: object) -> None:
            self._turn.release()
            if not ended.cancelled():
                settle(outcome)

        self._thread.submit(finish)
        # Or whatever the loop does next would keep the GIL, and the disk would start that late.
        started.wait()
        return ended


@contextmanager
def _or_roll_back(connection: Connection) -> Iterator[None]:
    with _as_store_error():
        try:
            yield
        except BaseException:
            connection.connection.rollback()
            raise
