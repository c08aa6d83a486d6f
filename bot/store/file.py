"""Keeps the SQLite file private, locks it for one service, and notices if it disappears."""

import contextlib
import logging
import os
import sqlite3
import stat
from pathlib import Path

from bot.store.errors import StoreError
from bot.support.reasons import Reason

log = logging.getLogger(__name__)
_OWNER_ONLY = 0o600


class SqliteFile:
    """Manages a database file, and the `.lock` file beside it that the running service holds."""

    def __init__(self, location: str) -> None:
        self._path = Path(location).resolve()
        self._lock_path = self._path.with_name(f"{self._path.name}.lock")
        self._lock: sqlite3.Connection | None = None
        self._inode: int | None = None

    def prepare(self) -> None:
        """Create the file if needed. Make it private, as it holds messages and their addressees."""
        path = self._path
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            if self._lock_path.exists():
                log.error(
                    "the database %s has vanished since the last run, so an empty one is made: "
                    "waiting messages, owed cancels and subscriptions are lost",
                    path,
                )
            path.touch(_OWNER_ONLY)
        # Check the -wal and -shm files too. SQLite gives them the database's permissions only when
        # it creates them.
        for file in (path, Path(f"{path}-wal"), Path(f"{path}-shm")):
            with contextlib.suppress(OSError):
                if file.is_file() and file.stat().st_mode & stat.S_IROTH:
                    file.chmod(_OWNER_ONLY)
        self._inode = path.stat().st_ino

    @property
    def gone(self) -> bool:
        """True if the file was deleted or replaced since it was opened.

        SQLite would go on writing to the old file without an error, and all of that would be lost.
        """
        if self._inode is None:
            return False
        try:
            return self._path.stat().st_ino != self._inode
        except OSError:
            return True

    def claim(self) -> None:
        """Take the lock for this service, or raise `StoreError` if that is not possible.

        The lock file is an empty SQLite database, because SQLite's locks work on every system and
        end with the process.
        """
        try:
            if not self._lock_path.exists():
                os.close(os.open(self._lock_path, os.O_CREAT | os.O_WRONLY, _OWNER_ONLY))
            self._lock = sqlite3.connect(self._lock_path, timeout=0, isolation_level=None)
            self._lock.execute("PRAGMA journal_mode = OFF")
            self._lock.execute("BEGIN EXCLUSIVE")
        except (sqlite3.Error, OSError) as error:
            self.release()
            if not _is_busy(error):
                raise StoreError(
                    Reason("database.cannot_lock", path=self._lock_path, cause=error)
                ) from None
            raise StoreError(Reason("database.in_use", path=self._path)) from None

    @property
    def is_claimed(self) -> bool:
        """True if a running service holds the lock."""
        if not self._lock_path.is_file():
            return False
        try:
            with contextlib.closing(sqlite3.connect(self._lock_path, timeout=0)) as lock:
                lock.execute("PRAGMA schema_version")
        except sqlite3.Error as error:
            return _is_busy(error)
        return False

    def release(self) -> None:
        if self._lock is not None:
            self._lock.close()
            self._lock = None


def _is_busy(error: Exception) -> bool:
    return str(getattr(error, "sqlite_errorname", "")).startswith("SQLITE_BUSY")
