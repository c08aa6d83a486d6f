"""What is checked when a database is opened."""

import asyncio
import stat

import psycopg
import pytest

from bot.store import Database, StoreError, key_values


def write_once(location):
    async def write():
        async with Database(str(location)) as database:
            await database.run(lambda connection: key_values.put(connection, "test", 1))
            if not database.shared:
                return {p.name: stat.S_IMODE(p.stat().st_mode) for p in location.parent.iterdir()}
            return None

    return asyncio.run(write())


@pytest.mark.parametrize("mode", [None, 0o644])
def test_sqlites_files_are_the_owners_alone(tmp_path, mode):
    path = tmp_path / "db"
    if mode:
        write_once(path)
        path.chmod(mode)
    assert write_once(path) == dict.fromkeys(("db", "db-wal", "db-shm"), 0o600)


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_postgres_in_another_encoding_is_refused_with_the_cause(postgres, encoding):
    existing = postgres.new_database()
    name = f"{existing.rpartition('/')[2]}_other"
    with psycopg.connect(existing, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
    with pytest.raises(StoreError, match=f"its encoding is {encoding}; create it with"):
        write_once(f"{existing}_other")
