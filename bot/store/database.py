"""Connections, and the threads on which transactions run so that the event loop never waits."""

import asyncio
import logging
import sqlite3
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from enum import Enum, auto
from pathlib import Path
from typing import Any, Self, TypeVar

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from bot.store import locks
from bot.store.migrate import UnknownSchemaError, migrate

log = logging.getLogger(__name__)
T = TypeVar("T")

MEMORY = ":memory:"
_BUSY_SECONDS = 2
_LONGEST_QUEUE_SECONDS = 10
# A frozen instance must let go of its locks in time for the others to take over.
_POSTGRES_SESSION = "SET idle_in_transaction_session_timeout = '5s'; SET lock_timeout = '8s'"
_POSTGRES_CONNECTION = {
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "1",
    "keepalives_count": "3",
    "tcp_user_timeout": "8000",
    "application_name": "yurebot",
}


class StoreError(Exception):
    """The database cannot be used just now. Nothing of the transaction was kept."""


class Worker(Enum):
    """Work of one sort never queues behind another's, where the database allows it."""

    INGEST = auto()
    DELIVERY = auto()
    CHORES = auto()
    READS = auto()


class _Thread:
    """One thread and its connection."""

    def __init__(self, engine: Engine, begin: str | None) -> None:
        self._engine, self._begin = engine, begin
        self._connection: Connection | None = None
        self.executor = ThreadPoolExecutor(1, "database")

    def transact(self, work: Callable[[Connection], T], asked_at: float) -> T:
        if time.monotonic() - asked_at > _LONGEST_QUEUE_SECONDS:
            raise StoreError("the database is too busy")
        try:
            try:
                return self._attempt(work)
            except DBAPIError as error:
                # A connection that idled through a restart, or the loser of a deadlock.
                deadlock = getattr(error.orig, "sqlstate", None) == "40P01"
                if not (error.connection_invalidated or deadlock):
                    raise
                return self._attempt(work)
        except DBAPIError as error:
            raise StoreError(str(error.orig).strip().partition("\n")[0]) from None

    def _attempt(self, work: Callable[[Connection], T]) -> T:
        connection = self._connection = self._connection or self._engine.connect()
        try:
            if self._begin:
                connection.exec_driver_sql(self._begin)
            result = work(connection)
            connection.commit()
        except BaseException:
            connection.rollback()
            if self._begin and not connection.invalidated:
                # After a failed COMMIT, SQLite's transaction may still be open.
                connection.connection.rollback()
            raise
        return result

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()


class Database:
    def __init__(self, location: str) -> None:
        """`location` is a SQLite file, `MEMORY`, or a postgresql:// address."""
        self.location = location
        self.shared = "://" in location
        if self.shared:
            self._engine = _postgres(location)
            self._threads = {worker: _Thread(self._engine, None) for worker in Worker}
            return
        self._engine = _sqlite(location)
        writer = _Thread(self._engine, "BEGIN IMMEDIATE")
        self._threads = dict.fromkeys(Worker, writer)
        if location != MEMORY:
            self._threads[Worker.READS] = _Thread(self._engine, "BEGIN")

    async def __aenter__(self) -> Self:
        try:
            await self.open()
        except BaseException:
            await self.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def open(self) -> None:
        try:
            if not self.shared:
                Path(self.location).parent.mkdir(parents=True, exist_ok=True)
            await self.run(migrate)
        except (StoreError, UnknownSchemaError, OSError) as error:
            name = "PostgreSQL" if self.shared else self.location
            raise StoreError(f"the database ({name}) cannot be opened: {error}") from None

    async def close(self) -> None:
        for thread in set(self._threads.values()):
            await asyncio.wrap_future(thread.executor.submit(thread.close))
            thread.executor.shutdown()

    async def run(self, work: Callable[[Connection], T], worker: Worker = Worker.CHORES) -> T:
        """One transaction. It may be run twice, so it must change nothing but the database."""
        thread = self._threads[worker]
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(thread.executor, thread.transact, work, time.monotonic())

    async def read(self, work: Callable[[Connection], T]) -> T:
        return await self.run(work, Worker.READS)

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """For the calling thread: a SQLite file as it is at one moment."""
        with self._engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    async def listen(self, wake: Callable[[], None]) -> None:
        """Call `wake` whenever another instance has left work or changed a subscription."""
        import psycopg

        address = self._engine.url.set(drivername="postgresql").render_as_string(False)
        while True:
            try:
                async with await psycopg.AsyncConnection.connect(address, autocommit=True) as line:
                    await line.execute(f"LISTEN {locks.CHANNEL}")
                    wake()
                    async for _ in line.notifies():
                        wake()
            except psycopg.Error:
                await asyncio.sleep(0.5)


def _sqlite(location: str) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=location),
        poolclass=NullPool,
        paramstyle="named",
        connect_args={"timeout": _BUSY_SECONDS, "isolation_level": None},
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        # In WAL mode only FULL makes a commit survive a power cut.
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA journal_size_limit = 16777216")

    return engine


def _postgres(location: str) -> Engine:
    try:
        url = make_url(location).set(drivername="postgresql+psycopg")
        url = url.set(query={**_POSTGRES_CONNECTION, **url.query})
        engine = create_engine(url, poolclass=NullPool, isolation_level="READ COMMITTED")
    except ImportError:
        raise StoreError('PostgreSQL needs its extra: pip install ".[postgres]"') from None
    except (ArgumentError, ValueError):
        raise StoreError("the database address is malformed") from None

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        connection.execute(_POSTGRES_SESSION)
        connection.commit()

    return engine
