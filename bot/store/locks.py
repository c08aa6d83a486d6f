"""Takes locks and sends notifications on PostgreSQL. SQLite has one writer, and needs neither."""

import os
from collections.abc import Iterable

from sqlalchemy import Connection, text

from bot.store.schema import is_postgres

CHANNEL = "yurebot"
_LOCK = text("SELECT pg_advisory_xact_lock(hashtextextended(:name, 0))")
_NOTIFY = text(f"NOTIFY {CHANNEL}")
# This query finds instances that have been silent for 3.5 seconds while holding locks. It ends all
# of their sessions, since a frozen instance's waiting session could otherwise get the lock next.
_END_FROZEN = text(
    """
    SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = current_user AND application_name IN (
        SELECT application_name FROM pg_stat_activity
        WHERE datname = current_database() AND application_name ~ 'yurebot [0-9a-f]{8}$'
        AND application_name <> current_setting('application_name')
        AND wait_event IN ('ClientRead', 'ClientWrite')
        AND state_change < clock_timestamp() - interval '3.5 seconds'
        AND (backend_xid IS NOT NULL
            OR pid IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory'))
    )
    """
)


def session_name(given: str) -> str:
    """Return a unique name for this instance's PostgreSQL sessions, for `end_frozen` to find them.

    `given` is the operator's own `application_name`. It is cut short to fit PostgreSQL's limit.
    """
    prefix = given.encode()[:40].decode(errors="ignore")
    return f"{prefix} yurebot {os.urandom(4).hex()}".strip()


def end_frozen(connection: Connection) -> int:
    """End the sessions of any instance that froze while holding locks, and return their number.

    PostgreSQL's own idle timeout misses a client that freezes partway through a statement or reply.
    """
    return connection.scalar(_END_FROZEN) or 0


def extend_idle_timeout(connection: Connection, seconds: int) -> None:
    """Let this transaction pause for up to `seconds` without being ended as frozen."""
    connection.execute(text(f"SET LOCAL idle_in_transaction_session_timeout = '{seconds}s'"))
    connection.execute(text("SET LOCAL application_name = 'yurebot maintenance'"))


def lock(connection: Connection, names: Iterable[str]) -> None:
    """Take the named locks until the transaction ends. They are sorted, to avoid deadlocks."""
    if is_postgres(connection):
        for name in sorted(set(names)):
            connection.execute(_LOCK, {"name": f"yurebot {name}"})


def lock_gates(connection: Connection) -> None:
    """Lock the shared rate limits and the backlog.

    Call this before locking any row of the `lanes` table, or two transactions could deadlock.
    """
    lock(connection, ["gates"])


def wake_others(connection: Connection) -> None:
    """Notify the other instances. They get the notification when this transaction commits."""
    if is_postgres(connection):
        connection.execute(_NOTIFY)
