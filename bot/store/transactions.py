"""Where transactions run, so that the event loop never waits for a disk, a lock or a server."""

import asyncio
import sqlite3
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from bot.store.errors import StoreError
from bot.store.schema import is_postgres
from bot.support.clock import Clock
from bot.support.reasons import Reason

T = TypeVar("T")
Work = Callable[[Connection], T]

BUSY_SECONDS = 2
_MAX_QUEUE_SECONDS = 10
# How long a shared commit takes on more work. The work that is already in it waits meanwhile.
_GROUP_SECONDS = 0.004


@contextmanager
def _as_store_error() -> Iterator[None]:
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        raise StoreError(str(cause).strip().partition("\n")[0]) from None


class Runner:
    """One connection, and a thread on which its transactions run in turn."""

    def __init__(self, engine: Engine, clock: Clock) -> None:
        self._engine, self._clock = engine, clock
        self._connection: Connection | None = None
        self._thread = ThreadPoolExecutor(1, "database")

    async def run(self, work: Work[T], inline: bool) -> T:
        """`inline` is ignored here, because any statement may have to wait for a server."""
        return await self._on_thread(self._transact, work, self._clock.ticks())

    async def close(self) -> None:
        await self._on_thread(self._disconnect)
        self._thread.shutdown()

    def _on_thread(self, function: Callable[..., T], *arguments: object) -> asyncio.Future[T]:
        return asyncio.get_running_loop().run_in_executor(self._thread, function, *arguments)

    def _give_up_if_late(self, queued_at: float) -> None:
        if self._clock.ticks() - queued_at > _MAX_QUEUE_SECONDS:
            raise StoreError(Reason("database.busy"))

    def _transact(self, work: Work[T], queued_at: float) -> T:
        self._give_up_if_late(queued_at)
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
            if not is_postgres(connection):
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


class _Request(NamedTuple):
    work: Work[Any]
    inline: bool
    at: float
    answer: asyncio.Future[Any]


def _fail(group: list[_Request], error: Exception) -> None:
    for request in group:
        if not request.answer.cancelled():
            request.answer.set_exception(error)


class SqliteWriter(Runner):
    """SQLite's one writer. Inline work runs on the event loop, and only its commit on the thread.

    sqlite3 lets go of the GIL at every row, so beside a busy loop a thread would spend most of a
    transaction waiting to get it back. Inline work that queues during one commit shares the next.
    """

    def __init__(self, engine: Engine, clock: Clock) -> None:
        super().__init__(engine, clock)
        self._queue: deque[_Request] = deque()
        # A task of its own, so that a caller who gives up leaves no transaction half done.
        self._writing: asyncio.Task[None] | None = None

    async def run(self, work: Work[T], inline: bool) -> T:
        answer: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._queue.append(_Request(work, inline, self._clock.ticks(), answer))
        if self._writing is None or self._writing.done():
            self._writing = asyncio.create_task(self._write_all())
        return await answer

    async def close(self) -> None:
        if self._writing is not None:
            await asyncio.wait([self._writing])
        await super().close()

    async def _write_all(self) -> None:
        while self._queue:
            group = [self._queue.popleft()]
            if group[0].answer.cancelled():
                continue
            try:
                self._give_up_if_late(group[0].at)
                with _as_store_error():
                    results = await self._write(group)
            except Exception as error:
                _fail(group, error)
            else:
                for request, result in zip(group, results, strict=True):
                    if not request.answer.cancelled():
                        request.answer.set_result(result)
            # The callers go first: they may have an alert to send.
            await asyncio.sleep(0)

    async def _write(self, group: list[_Request]) -> list[Any]:
        connection = await self._begin()
        try:
            if group[0].inline:
                results = self._run_inline(connection, group)
            else:
                results = [await self._on_thread(group[0].work, connection)]
            await self._on_thread(connection.connection.commit)
        except Exception:
            connection.connection.rollback()
            raise
        return results

    def _run_inline(self, connection: Connection, group: list[_Request]) -> list[Any]:
        """Run the first, and add queued inline work to its group.

        If one fails, the others go back to the queue and only that one stays in the group.
        """
        queue, until = self._queue, self._clock.ticks() + _GROUP_SECONDS
        try:
            results = [group[0].work(connection)]
            while queue and queue[0].inline and self._clock.ticks() < until:
                if not (request := queue.popleft()).answer.cancelled():
                    group.append(request)
                    results.append(request.work(connection))
        except Exception:
            queue.extendleft(reversed(group[:-1]))
            del group[:-1]
            raise
        return results

    async def _begin(self) -> Connection:
        """If another process is writing, wait here and not in SQLite, which would block."""
        if self._connection is None:
            self._connection = await self._on_thread(self._engine.connect)
            self._connection.connection.cursor().execute("PRAGMA busy_timeout = 0")
        deadline = self._clock.ticks() + BUSY_SECONDS
        while True:
            try:
                self._connection.connection.cursor().execute("BEGIN IMMEDIATE")
                return self._connection
            except sqlite3.OperationalError as error:
                busy = error.sqlite_errorname.startswith("SQLITE_BUSY")
                if not busy or self._clock.ticks() > deadline:
                    raise
            await asyncio.sleep(0.002)
