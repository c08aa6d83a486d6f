"""Set the outbox going again: at a start, after a reload, and at `yurebot outbox retry`."""

from sqlalchemy import Connection

from bot.delivery.limits import GATE_PREFIX, Gates, RateLimit
from bot.pipeline import Pipeline, in_force
from bot.queue import lanes, outbox
from bot.queue.model import route_to
from bot.store import key_values, locks


async def resume(pipeline: Pipeline, starting: bool) -> None:
    """Update the queue for the current rules file, and give disabled destinations another try.

    `starting` is true at the start of the process, and false after a reload.
    """
    await pipeline.recognise_destinations()

    def transaction(connection: Connection) -> None:
        now = pipeline.clock.monotonic()
        in_force.lock(connection)
        if starting:
            # Forget what the `send: state` destinations were last sent, so they get it afresh.
            key_values.forget(connection, in_force.SENT)
        pipeline.update_followers(connection)
        if starting and not pipeline.database.shared:
            # No other process uses this database, so the stored leases and the periodic jobs' next
            # run times are left over from the last run. Clear them.
            lanes.release_all(connection)
            key_values.forget(connection, "turn ")
        # Only a reload ends the waits that platforms asked for. A start does not, because a
        # supervisor may restart the process again and again.
        if not starting:
            _clear_long_waits(connection, now)
        outbox.revive(connection, now)
        destinations = pipeline.setup.destinations.values()
        routes = {destination.key: route_to(destination) for destination in destinations}
        outbox.reroute(connection, routes, now)
        outbox.make_due(connection, now)

    await pipeline.database.run(transaction)
    pipeline.work_waits.set()


def retry_failed(connection: Connection, now: float) -> int:
    """Queue the failed deliveries again, end every long wait, and return how many were queued."""
    locks.lock_gates(connection)
    _clear_long_waits(connection, now)
    limits = Gates(connection)
    for key in sorted(key_values.names(connection, GATE_PREFIX)):
        limits[key.removeprefix(GATE_PREFIX)].not_before = 0
    limits.save()
    count = outbox.retry(connection, now)
    outbox.make_due(connection, now)
    return count


def _clear_long_waits(connection: Connection, now: float) -> None:
    cleared = []
    for lane, stored in lanes.rate_limits(connection).items():
        limit = RateLimit.decoded(stored)
        limit.clear_long_waits(now)
        encoded = limit.encoded()
        if encoded != stored:
            cleared.append((lane, encoded))
    lanes.save_rate_limits(connection, cleared)
