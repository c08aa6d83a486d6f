"""Stored deadlines are in monotonic time, which every process on a database must share.

The database remembers how far that time is from a wall clock: PostgreSQL's own, or for SQLite the
host's. A process that starts works out the present reading from there. For SQLite it also remembers
how far it is from the time since the host booted, which no step of the wall clock moves.
"""

import math

from sqlalchemy import Connection, case, func, select

from bot.store import key_values
from bot.store.schema import LEASE_SECONDS, is_postgres, lanes
from bot.support.clock import Clock

SYNC_SECONDS = 2
_FACT, _BOOT_FACT = "clock offset", "boot offset"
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
    if (
        offset := key_values.get(connection, _BOOT_FACT, {}, dict[str, float]).get(clock.boot)
    ) is not None:
        reading = clock.ticks() + offset
    else:
        reading = _reference(connection, clock) + key_values.get(connection, _FACT, 0, float)
    clock.set_monotonic(max(reading, connection.scalar(_LAST_USED_AT) or 0))


def synchronise(clock: Clock, connection: Connection) -> None:
    """Note a step of the wall clock, for the processes that start later."""
    offset = key_values.get_locked(connection, _FACT, 0, float)
    before, reference, after = clock.monotonic(), _reference(connection, clock), clock.monotonic()
    ahead, behind = before - reference - offset, reference + offset - after
    if behind > _TOLERANCE_SECONDS and is_postgres(connection):
        # This host may have been suspended while other instances went on.
        clock.set_monotonic(clock.monotonic() + behind)
    elif max(ahead, behind) > _TOLERANCE_SECONDS:
        key_values.put(connection, _FACT, before - reference)
    if clock.boot and not is_postgres(connection):
        _note_boot(clock.boot, clock.monotonic() - clock.ticks(), connection)


def _note_boot(boot: str, offset: float, connection: Connection) -> None:
    if (
        abs(
            key_values.get(connection, _BOOT_FACT, {}, dict[str, float]).get(boot, math.inf)
            - offset
        )
        > _TOLERANCE_SECONDS
    ):
        key_values.put(connection, _BOOT_FACT, {boot: offset})
