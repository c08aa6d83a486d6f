"""Runs transactions in the same way on a SQLite file and on a PostgreSQL server."""

import asyncio
import contextlib
import logging
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from functools import partial
from typing import Any, Self, TypeVar

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from bot.store import locks, timekeeping
from bot.store.errors import StoreError
from bot.store.file import SqliteFile
from bot.store.migrate import UnknownSchemaError, migrate
from bot.store.transactions import Runner, Work
from bot.support.clock import Clock
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.support.tasks import Reconnector

log = logging.getLogger(__name__)
T = TypeVar("T")

MEMORY = ":memory:"
# SQLite waits this long for another process to finish writing.
BUSY_SECONDS = 2
# These timeouts make a frozen instance lose its locks in time for the others to take over.
_POSTGRES_SESSION = "SET idle_in_transaction_session_timeout = '5s'; SET lock_timeout = '8s'"
# These defaults make a dead connection fail within seconds. The address may override them.
_POSTGRES_CONNECTION = {
    "client_encoding": "utf8",
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "1",
    "keepalives_count": "3",
    "tcp_user_timeout": "8000",
}
_FROZEN_CHECK_SECONDS = 0.5
# An error with any of these words means that the SQLite file is damaged.
_DAMAGE = ("malformed", "not a database")


class Worker(Enum):
    """The kind of work in a transaction. On PostgreSQL, each kind has its own connection."""

    INGEST = auto()
    DELIVERY = auto()
    CHORES = auto()
    READS = auto()


class Database:
    """Runs transactions. Deadlines in the database are monotonic times from its `clock`."""

    def __init__(self, location: str, clock: Clock | None = None) -> None:
        """`location` is a SQLite file, `MEMORY`, or a postgresql:// address."""
        self.location = location
        self.clock = clock or Clock()
        # This is true for PostgreSQL, which several instances of yurebot may share.
        self.shared = "://" in location
        self._file: SqliteFile | None = None
        if not self.shared and location != MEMORY:
            self._file = SqliteFile(location)
        # The latest error is kept here until a write succeeds.
        self._failure: str | None = None
        # An error about a damaged file is never cleared, since writes elsewhere in it may succeed.
        self._damage: str | None = None
        self._closed = False
        if self.shared:
            self._engine = _postgres(location)
            self._runners = {worker: Runner(self._engine, self.clock) for worker in Worker}
            return
        self._engine = _sqlite(location)
        # SQLite allows one writer at a time, so all writes share one connection.
        writer = Runner(self._engine, self.clock, "BEGIN IMMEDIATE")
        self._runners = dict.fromkeys(Worker, writer)
        if location != MEMORY:
            self._runners[Worker.READS] = Runner(self._engine, self.clock, "BEGIN")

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
        """Create or upgrade the tables, and set the monotonic clock to match the stored times."""
        try:
            if self._file:
                self._file.prepare()
            if self.shared:
                await self.read(_require_utf8)
            await self.run(migrate)
            await self.read(partial(timekeeping.resume, self.clock))
        except (StoreError, UnknownSchemaError, OSError) as error:
            name = "PostgreSQL" if self.shared else self.location
            raise StoreError(Reason("database.cannot_open", name=name, cause=error)) from None

    async def close(self) -> None:
        self._closed = True
        for runner in set(self._runners.values()):
            await runner.close()
        if self._file:
            self._file.release()

    async def claim_sole_use(self) -> None:
        """Lock the SQLite file against other services, or raise `StoreError` if one is using it.

        Two services on one file would each assume that the other had died, and take over its work.
        """
        if self._file:
            self._file.claim()

    @property
    def is_claimed(self) -> bool:
        """True if a running service has called `claim_sole_use` on this SQLite file."""
        return self._file is not None and self._file.is_claimed

    @property
    def failure(self) -> str | None:
        """The reason why the database cannot be relied on at present, or `None` if it works."""
        if self._file and self._file.gone:
            return Reason("database.file_gone")
        return self._damage or self._failure

    async def run(self, work: Work[T], worker: Worker = Worker.CHORES) -> T:
        """Run one transaction. `work` may be run twice, so it must change only the database."""
        if self._closed:
            # A task that is still shutting down may call this after `close`.
            raise StoreError(Reason("database.closed"))
        # On SQLite, delivery work may share the previous transaction's commit, saving a disk sync.
        share_commit = worker is Worker.DELIVERY and not self.shared
        try:
            result = await self._runners[worker].run(work, share_commit)
        except StoreError as error:
            # PostgreSQL's error is not shown, because it may reveal the server's host and user.
            self._failure = Reason("database.failed") if self.shared else str(error)
            if any(sign in self._failure for sign in _DAMAGE):
                self._damage = self._failure
            raise
        if worker is not Worker.READS:
            self._failure = None
        return result

    async def read(self, work: Work[T]) -> T:
        """Run a transaction that only reads, so that it need not queue behind those that write."""
        return await self.run(work, Worker.READS)

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """Give the calling thread a connection that sees the SQLite file as it is at one moment."""
        with self._engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    async def listen(self, wake: Callable[[], None]) -> None:
        """Watch the other instances on this PostgreSQL database, and disconnect any that freezes.

        `wake` is called when an instance leaves messages to be sent, or changes a subscription.
        """
        await asyncio.gather(self._hear_notifications(wake), self._end_frozen_sessions())

    async def _end_frozen_sessions(self) -> None:
        while True:
            await asyncio.sleep(_FROZEN_CHECK_SECONDS)
            with contextlib.suppress(StoreError):
                if await self.read(locks.end_frozen):
                    log.warning("another instance froze holding locks, so its sessions were ended")

    async def _hear_notifications(self, wake: Callable[[], None]) -> None:
        import psycopg  # The driver is optional, so it is imported only for PostgreSQL.

        address = self._engine.url.set(drivername="postgresql").render_as_string(False)
        reconnector = Reconnector(OutageLog(log, "listening for other instances"), self.clock)

        async def connect() -> None:
            async with await psycopg.AsyncConnection.connect(address, autocommit=True) as listener:
                await listener.execute(f"LISTEN {locks.CHANNEL}")
                reconnector.connected()
                # Wake once now, since notifications may have been missed while disconnected.
                wake()
                async for _ in listener.notifies():
                    wake()

        await reconnector.run(connect, lambda error, failures: 0.5)


def _require_utf8(connection: Connection) -> None:
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    if encoding != "UTF8":
        raise StoreError(Reason("database.encoding", encoding=encoding))


def _sqlite(location: str) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=location),
        poolclass=NullPool,
        connect_args={"timeout": BUSY_SECONDS, "isolation_level": None, "check_same_thread": False},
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
        name = locks.session_name(str(url.query.get("application_name", "")))
        url = url.set(query={**_POSTGRES_CONNECTION, **url.query, "application_name": name})
        engine = create_engine(url, poolclass=NullPool, isolation_level="READ COMMITTED")
    except ImportError:
        raise StoreError(Reason("database.no_driver")) from None
    except (ArgumentError, ValueError):
        raise StoreError(Reason("database.bad_address")) from None

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        connection.execute(_POSTGRES_SESSION)
        connection.commit()

    return engine
