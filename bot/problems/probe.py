"""Ask the database whether it works, and how the destinations are doing."""

import asyncio
from collections.abc import Mapping
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

from sqlalchemy import Connection

from bot.queue import reports
from bot.store import Database, StoreError, key_values
from bot.support.reasons import Reason

STUCK_SECONDS = 60
# A running service writes the time to this fact, at least this often.
PROBE_FACT, WRITE_SECONDS = "probe", 10
_PROBE_SECONDS, _GATHER_SECONDS = 3, 0.02


class Probe(NamedTuple):
    """What the database answered. `disabled` and `stuck` give reasons, by destination."""

    error: str | None
    waiting: int | None
    disabled: dict[str, str]
    stuck: Mapping[str, str] = MappingProxyType({})


def _probe(now: float, stuck_after: float, write: bool, connection: Connection) -> Probe:
    if write:
        # A full or locked database can still be read.
        key_values.put(connection, PROBE_FACT, now)
    disabled, stuck = (
        reports.disabled_now(connection, now),
        reports.stuck(connection, now - stuck_after),
    )
    return Probe(None, reports.waiting_count(connection), disabled, stuck)


async def has_running_service(database: Database) -> bool:
    """Whether `yurebot run` is using this database. Its clock must have been resumed."""
    if not database.shared:
        return database.is_claimed
    written_at: float | None = await database.read(partial(key_values.get, name=PROBE_FACT))
    return written_at is not None and database.clock.monotonic() - written_at < 2 * WRITE_SECONDS


class Prober:
    """Callers share probes, because each may cost a write and `/healthz` needs no token."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._next: asyncio.Task[Probe] | None = None
        self._write = False
        self._one_at_a_time = asyncio.Lock()

    async def probe(self, write: bool = True, stuck_after: float = STUCK_SECONDS) -> Probe:
        self._write |= write
        self._next = self._next or asyncio.create_task(self._run(stuck_after))
        try:
            return await asyncio.wait_for(asyncio.shield(self._next), _PROBE_SECONDS)
        except TimeoutError:
            return Probe(Reason("database.silent"), None, {})

    async def _run(self, stuck_after: float) -> Probe:
        database = self._database
        async with self._one_at_a_time:
            await asyncio.sleep(_GATHER_SECONDS)
            write, self._write, self._next = self._write, False, None
            # The probe's own small write may succeed where a telegram's has just failed.
            earlier_failure = database.failure
            work = partial(_probe, database.clock.monotonic(), stuck_after, write)
            try:
                probe = await (database.run(work) if write else database.read(work))
            except StoreError as error:
                # PostgreSQL's own words name its host and user.
                return Probe(
                    Reason("database.unreachable") if database.shared else str(error), None, {}
                )
        return probe._replace(error=database.failure or earlier_failure)
