"""Keeps the monotonic clocks of all processes on one database in agreement.

Stored deadlines are in monotonic time, so a process that starts must carry on from the same time.
The database stores the offset of that time from a reference clock, which is PostgreSQL's own wall
clock, or the host's for SQLite. For SQLite it also stores the offset from the time since the host
booted, which stays right even if the wall clock is reset.
"""

import math

from sqlalchemy import Connection, case, func, select

from bot.store import key_values
from bot.store.schema import LEASE_SECONDS, is_postgres, lanes
from bot.support.clock import Clock

# The running service calls `synchronise` this often.
SYNC_SECONDS = 2
# Monotonic time minus the reference clock's time is stored under this name.
_CLOCK_OFFSET = "clock offset"
# Monotonic time minus the time since boot is stored under this name, with the id of that boot.
_BOOT_OFFSET = "boot offset"
# A smaller difference between clocks is ignored, since it may be only the time that a query takes.
_TOLERANCE_SECONDS = 0.5
# This query finds the last time that a send queue (lane) was reserved or released. `leased_until`
# is `LEASE_SECONDS` after that time for a reservation, and as much before it for a release.
_LAST_USED_AT = select(
    func.max(
        lanes.c.leased_until + case((lanes.c.lease.is_(None), LEASE_SECONDS), else_=-LEASE_SECONDS)
    )
)


def _reference_time(connection: Connection, clock: Clock) -> float:
    """Return the Unix time from the PostgreSQL server's clock, or from the host's for SQLite."""
    if not is_postgres(connection):
        return clock.now()
    query = select(func.extract("epoch", func.clock_timestamp()))
    return float(connection.execute(query).scalar_one())


def _boot_offsets(connection: Connection) -> dict[str | None, float]:
    offsets: dict[str | None, float] = key_values.get(
        connection, _BOOT_OFFSET, {}, dict[str, float]
    )
    return offsets


def resume(clock: Clock, connection: Connection) -> None:
    """Set a starting process's monotonic clock to carry on from the database's time."""
    boot_offset = _boot_offsets(connection).get(clock.boot)
    if boot_offset is not None:
        reading = clock.ticks() + boot_offset
    else:
        reference = _reference_time(connection, clock)
        reading = reference + key_values.get(connection, _CLOCK_OFFSET, 0, float)
    # Never start earlier than the database's last use, even if the wall clock has been set back.
    last_used_at = connection.scalar(_LAST_USED_AT) or 0
    clock.set_monotonic(max(reading, last_used_at))


def synchronise(clock: Clock, connection: Connection) -> None:
    """Update the stored offsets if the wall clock has jumped, for processes that start later."""
    offset = key_values.get_locked(connection, _CLOCK_OFFSET, 0, float)
    before = clock.monotonic()
    reference = _reference_time(connection, clock)
    after = clock.monotonic()
    # Compare this process's clock with the database's time, without counting the query's duration.
    ahead = before - reference - offset
    behind = reference + offset - after
    if behind > _TOLERANCE_SECONDS and is_postgres(connection):
        # Catch up, because this host may have been suspended while other instances went on.
        clock.set_monotonic(clock.monotonic() + behind)
    elif max(ahead, behind) > _TOLERANCE_SECONDS:
        key_values.put(connection, _CLOCK_OFFSET, before - reference)
    if clock.boot and not is_postgres(connection):
        _save_boot_offset(clock.boot, clock.monotonic() - clock.ticks(), connection)


def _save_boot_offset(boot: str, offset: float, connection: Connection) -> None:
    """Store the offset for this boot of the host, unless nearly the same one is stored already."""
    stored = _boot_offsets(connection).get(boot, math.inf)
    if abs(stored - offset) > _TOLERANCE_SECONDS:
        key_values.put(connection, _BOOT_OFFSET, {boot: offset})
