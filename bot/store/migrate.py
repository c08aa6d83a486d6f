"""Brings a database to this release's schema, even if several instances start at the same time."""

from pathlib import Path

from sqlalchemy import Connection, inspect, text

from bot.store import schema
from bot.store.locks import extend_idle_timeout, lock
from bot.support.reasons import Reason

_VERSION_TABLE = "CREATE TABLE IF NOT EXISTS alembic_version (version_num VARCHAR(32) PRIMARY KEY)"
_MIGRATIONS = Path(__file__).with_name("migrations")


class UnknownSchemaError(Exception):
    """The database was written by a later release."""


def migrate(connection: Connection) -> None:
    """Create the tables in an empty database, or upgrade those of an older release."""
    if schema.is_postgres(connection):
        extend_idle_timeout(connection, 60)
        connection.execute(text("SET LOCAL lock_timeout = '120s'"))
    lock(connection, ["migration"])
    current = None
    if inspect(connection).has_table("alembic_version"):
        current = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if current == schema.REVISION:
        return
    if current is not None and current > schema.REVISION:
        raise UnknownSchemaError(Reason("database.too_new", revision=current))
    if current is None:
        # Create the tables directly, because Alembic is slow to import. A test checks that the
        # result is the same as that of running every migration.
        schema.metadata.create_all(connection)
        connection.execute(text(_VERSION_TABLE))
        connection.execute(text("INSERT INTO alembic_version VALUES (:n)"), {"n": schema.REVISION})
    else:
        upgrade(connection)


def upgrade(connection: Connection) -> None:
    """Run the migrations that this database has not had yet."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")
