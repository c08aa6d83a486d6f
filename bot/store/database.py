"""A SQLite file or a PostgreSQL server, behind one way to run a transaction."""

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
# A frozen instance must let go of its locks in time for the others to take over.
_POSTGRES_SESSION = "SET idle_in_transaction_session_timeout = '5s'; SET lock_timeout = '8s'"
_POSTGRES_CONNECTION = {
    "client_encoding": "utf8",
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "1",
    "keepalives_count": "3",
    "tcp_user_timeout": "8000",
}
_FROZEN_CHECK_SECONDS = 0.5
# A write elsewhere in the file may succeed, and proves nothing.
_DAMAGE = ("malformed", "not a database")


class Worker(Enum):
    """Which connection a transaction runs on. On PostgreSQL each has its own, and its own queue."""

    INGEST = auto()
    DELIVERY = auto()
    CHORES = auto()
    READS = auto()


class Database:
    """Runs transactions, and carries the clock that the stored deadlines are in."""

    def __init__(self, location: str, clock: Clock | None = None) -> None:
        """`location` is a SQLite file, `MEMORY`, or a postgresql:// address."""
        self.location, self.clock = location, clock or Clock()
        self.shared = "://" in location
        self._file = None if self.shared or location == MEMORY else SqliteFile(location)
        self._failure: str | None = None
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
        """Two services on one SQLite file would each take the other's leases for a dead one's."""
        if self._file:
            self._file.claim()

    @property
    def is_claimed(self) -> bool:
        """Whether a running service has called `claim_sole_use` on this SQLite file."""
        return self._file is not None and self._file.is_claimed

    @property
    def failure(self) -> str | None:
        """Why the database cannot be relied on, until a write has succeeded again."""
        if self._file and self._file.gone:
            return Reason("database.file_gone")
        return self._damage or self._failure

    async def run(self, work: Work[T], worker: Worker = Worker.CHORES) -> T:
        """Run one transaction. `work` may be run twice, so it must change only the database."""
        if self._closed:
            raise StoreError(Reason("database.closed"))  # For a task that is still ending.
        # On SQLite, a claim that waits behind a telegram then costs no commit of its own.
        share_commit = worker is Worker.DELIVERY and not self.shared
        try:
            result = await self._runners[worker].run(work, share_commit)
        except StoreError as error:
            # PostgreSQL's own words name its host and user.
            self._failure = Reason("database.failed") if self.shared else str(error)
            if any(sign in self._failure for sign in _DAMAGE):
                self._damage = self._failure
            raise
        if worker is not Worker.READS:
            self._failure = None
        return result

    async def read(self, work: Work[T]) -> T:
        return await self.run(work, Worker.READS)

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """For the calling thread: a SQLite file as it is at one moment."""
        with self._engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    async def listen(self, wake: Callable[[], None]) -> None:
        """Watch the other instances. `wake` is called when one leaves work or a subscription."""
        await asyncio.gather(self._hear_notifications(wake), self._end_frozen_sessions())

    async def _end_frozen_sessions(self) -> None:
        while True:
            await asyncio.sleep(_FROZEN_CHECK_SECONDS)
            with contextlib.suppress(StoreError):
                if await self.read(locks.end_frozen):
                    log.warning("another instance froze holding locks, so its sessions were ended")

    async def _hear_notifications(self, wake: Callable[[], None]) -> None:
        import psycopg

        address = self._engine.url.set(drivername="postgresql").render_as_string(False)
        reconnector = Reconnector(OutageLog(log, "listening for other instances"), self.clock)

        async def connect() -> None:
            async with await psycopg.AsyncConnection.connect(address, autocommit=True) as listener:
                await listener.execute(f"LISTEN {locks.CHANNEL}")
                reconnector.connected()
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
