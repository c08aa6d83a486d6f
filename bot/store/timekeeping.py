"""Stored deadlines are in monotonic time, which every process on a database must share.

The database remembers how far that time is from a wall clock: PostgreSQL's own, or for SQLite the
host's. A process that starts works out the present reading from there.
"""

from sqlalchemy import Connection, case, func, select

from bot.store import facts
from bot.store.schema import LEASE_SECONDS, is_postgres, lanes
from bot.support.clock import Clock

SYNC_SECONDS = 2
_FACT = "clock offset"
# Anything less may be only the time that a query takes.
_TOLERANCE_SECONDS = 0.5
_LAST_USED_AT = select(
    func.max(
        lanes.c.leased_until + case((lanes.c.lease.is_(None), LEASE_SECONDS), else_=-LEASE_SECONDS)
    )
)


def _reference(connection: Connection, clock: Clock) -> float:
    if not is_postgres(connection):
        return clock.now()
    return float(
        connection.execute(select(func.extract("epoch", func.clock_timestamp()))).scalar_one()
    )


def resume(clock: Clock, connection: Connection) -> None:
    """Carry on from the database's time. If the wall has stepped back since, from its last use."""
    offset = facts.get(connection, _FACT, 0)
    last_used_at = connection.scalar(_LAST_USED_AT) or 0
    clock.set_monotonic(max(_reference(connection, clock) + offset, last_used_at))


def synchronise(clock: Clock, connection: Connection) -> None:
    """Note a step of the wall clock, for the processes that start later."""
    offset = facts.get_locked(connection, _FACT, 0)
    before, reference, after = clock.monotonic(), _reference(connection, clock), clock.monotonic()
    ahead, behind = before - reference - offset, reference + offset - after
    if behind > _TOLERANCE_SECONDS and is_postgres(connection):
        # This host may have been suspended while other instances went on.
        clock.set_monotonic(clock.monotonic() + behind)
    elif max(ahead, behind) > _TOLERANCE_SECONDS:
        facts.put(connection, _FACT, before - reference)
