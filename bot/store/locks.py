"""PostgreSQL's locks and notifications. SQLite has one writer at a time, and needs neither."""

from collections.abc import Iterable

from sqlalchemy import Connection, text

from bot.store.schema import is_postgres

CHANNEL = "yurebot"
_LOCK = text("SELECT pg_advisory_xact_lock(hashtextextended(:name, 0))")
_NOTIFY = text(f"NOTIFY {CHANNEL}")


def lock(connection: Connection, names: Iterable[str]) -> None:
    """Held until the transaction ends."""
    if is_postgres(connection):
        for name in sorted(set(names)):
            connection.execute(_LOCK, {"name": f"yurebot {name}"})


def wake_others(connection: Connection) -> None:
    """Heard when the transaction commits."""
    if is_postgres(connection):
        connection.execute(_NOTIFY)
