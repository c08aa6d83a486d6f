"""Test that the database works, and read from it which destinations are disabled or stuck."""

import asyncio
from collections.abc import Mapping
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

from sqlalchemy import Connection

from bot.queue import reports
from bot.store import Database, StoreError, key_values
from bot.support.reasons import Reason

# A trial write stores the monotonic time under this key.
_PROBE_KEY = "probe"
# A running service makes a trial write at least this often.
WRITE_SECONDS = 10
# The database counts as failing if a probe takes longer than this.
_TIMEOUT_SECONDS = 3
# A probe waits this long before it starts, so that more callers can share it.
_GATHER_SECONDS = 0.02


class Probe(NamedTuple):
    """The result of one test of the database."""

    # This says why the database is failing. It is `None` if the database works.
    error: str | None
    # This many messages wait to be sent. The field is `None` if the probe itself failed.
    waiting: int | None
    # This maps the name of each disabled destination to the reason.
    disabled: dict[str, str]
    # A destination is stuck if a new message to it has waited too long. This maps its name to why.
    stuck: Mapping[str, str] = MappingProxyType({})


def _probe(now: float, stuck_after: float, write: bool, connection: Connection) -> Probe:
    if write:
        # Only a write reveals a full or locked database, because reads still succeed on it.
        key_values.put(connection, _PROBE_KEY, now)
    disabled = reports.disabled_now(connection, now)
    stuck = reports.stuck(connection, now - stuck_after)
    return Probe(None, reports.waiting_count(connection), disabled, stuck)


async def has_running_service(database: Database) -> bool:
    """Return true if `yurebot run` is using this database.

    Open the database first, because that sets `database.clock` to agree with the service's clock.
    """
    if not database.shared:
        return database.is_claimed
    written_at: float | None = await database.read(partial(key_values.get, name=_PROBE_KEY))
    return written_at is not None and database.clock.monotonic() - written_at < 2 * WRITE_SECONDS


class Prober:
    """Probes the database, and lets callers that ask at about the same time share one probe.

    Sharing matters because a probe may cost a write, and anybody may request `/healthz`.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        # New callers join this probe, which has not reached the database yet.
        self._next_probe: asyncio.Task[Probe] | None = None
        # True if any caller of the next probe has asked for a trial write.
        self._write_wanted = False
        self._one_at_a_time = asyncio.Lock()

    async def probe(self, write: bool, stuck_after: float) -> Probe:
        """Probe the database, with a trial write if `write` is true.

        A destination counts as stuck once a new message to it has waited `stuck_after` seconds.
        """
        if write:
            self._write_wanted = True
        if self._next_probe is None:
            self._next_probe = asyncio.create_task(self._run(stuck_after))
        try:
            return await asyncio.wait_for(asyncio.shield(self._next_probe), _TIMEOUT_SECONDS)
        except TimeoutError:
            return Probe(Reason("database.silent"), None, {})

    async def _run(self, stuck_after: float) -> Probe:
        database = self._database
        async with self._one_at_a_time:
            await asyncio.sleep(_GATHER_SECONDS)
            write = self._write_wanted
            self._write_wanted = False
            self._next_probe = None
            # Remember an earlier failure: the probe's small write may succeed although storing a
            # telegram has just failed.
            earlier_failure = database.failure
            work = partial(_probe, database.clock.monotonic(), stuck_after, write)
            try:
                if write:
                    probe = await database.run(work)
                else:
                    probe = await database.read(work)
            except StoreError as error:
                if database.shared:
                    # PostgreSQL's error text is hidden, because it names the host and the user.
                    return Probe(Reason("database.unreachable"), None, {})
                return Probe(str(error), None, {})
        return probe._replace(error=database.failure or earlier_failure)
