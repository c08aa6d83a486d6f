"""PostgreSQL's locks and notifications. SQLite has one writer at a time, and needs neither."""

import os
from collections.abc import Iterable

from sqlalchemy import Connection, text

from bot.store.schema import is_postgres

CHANNEL = "yurebot"
_LOCK = text("SELECT pg_advisory_xact_lock(hashtextextended(:name, 0))")
_NOTIFY = text(f"NOTIFY {CHANNEL}")
# All of an instance's sessions go together: one that waits for a lock would be the next to hold it.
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
    """What one instance calls its sessions, so that `end_frozen` can tell them from others."""
    return f"{given.encode()[:40].decode(errors='ignore')} yurebot {os.urandom(4).hex()}".strip()


def end_frozen(connection: Connection) -> int:
    """End the sessions of an instance that has stopped while holding locks, and count them.

    PostgreSQL's own idle timeout does not run while a statement is half sent or half answered.
    """
    return connection.scalar(_END_FROZEN) or 0


def extend_idle_timeout(connection: Connection, seconds: int) -> None:
    """This transaction may pause for so long without being taken for frozen."""
    connection.execute(text(f"SET LOCAL idle_in_transaction_session_timeout = '{seconds}s'"))
    connection.execute(text("SET LOCAL application_name = 'yurebot maintenance'"))


def lock(connection: Connection, names: Iterable[str]) -> None:
    """Held until the transaction ends."""
    if is_postgres(connection):
        for name in sorted(set(names)):
            connection.execute(_LOCK, {"name": f"yurebot {name}"})


def lock_gates(connection: Connection) -> None:
    """For the shared limits and the backlog. Take it before any lane, or two could deadlock."""
    lock(connection, ["gates"])


def wake_others(connection: Connection) -> None:
    """Heard when the transaction commits."""
    if is_postgres(connection):
        connection.execute(_NOTIFY)
