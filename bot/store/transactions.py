"""Run transactions on a thread, so that the event loop never waits for a disk, lock or server."""

import asyncio
import sqlite3
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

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


@dataclass
class _Transaction(Generic[T]):
    work: Work[T]
    queued_at: float
    # This stays true until the work begins, or until its caller gives up.
    waiting: bool = True
    # This is the next transaction in the queue, if it may be committed together with this one.
    sharer: "_Transaction[Any] | None" = None
    # If the work was committed together with another transaction, this holds its result.
    early_result: tuple[T] | None = None


class Runner:
    """Owns one connection, and runs that connection's transactions in turn on one thread."""

    def __init__(self, engine: Engine, clock: Clock, begin: str | None = None) -> None:
        """`begin` is the SQL that starts a transaction, if the driver does not start one itself."""
        self._engine = engine
        self._clock = clock
        self._begin = begin
        self._connection: Connection | None = None
        self._thread = ThreadPoolExecutor(1, "database")
        self._newest: _Transaction[Any] | None = None
        # This is the value of `clock.ticks()` when the last transaction finished.
        self._finished_at = clock.ticks()

    async def run(self, work: Work[T], share_commit: bool = False) -> T:
        """Run `work` in a transaction, and return its result once that has been committed.

        With `share_commit`, the work joins the transaction before it if that is still open, which
        saves one wait for the disk. Either way, work runs in the order in which it was queued.
        """
        transaction = _Transaction(work, self._clock.ticks())
        if share_commit and self._newest:
            self._newest.sharer = transaction
        self._newest = transaction
        loop = asyncio.get_running_loop()
        try:
            return await loop.run_in_executor(self._thread, self._transact, transaction)
        finally:
            transaction.waiting = False

    async def close(self) -> None:
        await asyncio.get_running_loop().run_in_executor(self._thread, self._disconnect)
        self._thread.shutdown()

    def _transact(self, transaction: _Transaction[T]) -> T:
        transaction.waiting = False
        if transaction.early_result is not None:
            return transaction.early_result[0]
        if self._finished_at - transaction.queued_at > _MAX_QUEUE_SECONDS:
            raise StoreError(Reason("database.busy"))
        try:
            return self._attempt_twice(transaction)
        except DBAPIError as error:
            raise StoreError(_first_line(error.orig)) from None
        except sqlite3.Error as error:
            # A `Prepared` statement goes straight to the driver, so SQLAlchemy wraps no error.
            raise StoreError(_first_line(error)) from None
        finally:
            self._finished_at = self._clock.ticks()

    def _attempt_twice(self, transaction: _Transaction[T]) -> T:
        """Run a transaction, and retry it once after a deadlock or a lost connection.

        A connection may have been lost while it was idle, for example if the server restarted.
        """
        try:
            return self._attempt(transaction)
        except DBAPIError as error:
            deadlock = getattr(error.orig, "sqlstate", None) == _POSTGRES_DEADLOCK
            if not (error.connection_invalidated or deadlock):
                raise
            return self._attempt(transaction)

    def _attempt(self, transaction: _Transaction[T]) -> T:
        if self._connection is None:
            self._connection = self._engine.connect()
        with self._connection.begin():
            if self._begin:
                self._connection.connection.cursor().execute(self._begin)
            result = transaction.work(self._connection)
            sharer = transaction.sharer
            early_result = _run_if_waiting(sharer, self._connection)
        if sharer and early_result:
            sharer.early_result = early_result
        return result

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.close()


def _run_if_waiting(transaction: _Transaction[T] | None, connection: Connection) -> tuple[T] | None:
    """Run a waiting transaction's work inside the open one, and return its result if it succeeds.

    Work that fails is undone. It runs again later on its own, and its caller gets any error then.
    """
    if transaction is None or not transaction.waiting:
        return None
    transaction.waiting = False
    cursor = connection.connection.cursor()
    cursor.execute("SAVEPOINT shared")
    try:
        return (transaction.work(connection),)
    except Exception:
        cursor.execute("ROLLBACK TO shared")
        return None


def _first_line(error: BaseException | None) -> str:
    return str(error).strip().partition("\n")[0]
