"""Set the outbox going again: at a start, after a reload, and at `yurebot outbox retry`."""

from sqlalchemy import Connection

from bot.delivery.limits import Gates, RateLimit
from bot.pipeline import Pipeline, in_force
from bot.queue import lanes, outbox
from bot.queue.model import route_to
from bot.store import key_values, locks


async def resume(pipeline: Pipeline, starting: bool) -> None:
    """Follow the setup that is now in force, and give disabled destinations another try."""
    await pipeline.recognise_destinations()

    def transaction(connection: Connection) -> None:
        now = pipeline.clock.monotonic()
        in_force.lock(connection)
        if starting:
            key_values.forget(connection, in_force.SENT)
        pipeline.update_followers(connection)
        if starting and not pipeline.database.shared:
            lanes.release_all(connection)
            key_values.forget(connection, "turn ")
        # A supervisor may restart us again and again, so a start is no reason to stop waiting.
        if not starting:
            _clear_long_waits(connection, now)
        outbox.revive(connection, now)
        routes = {each.key: route_to(each) for each in pipeline.setup.destinations.values()}
        outbox.reroute(connection, routes, now)
        outbox.make_due(connection, now)

    await pipeline.database.run(transaction)
    pipeline.work_waits.set()


def retry_failed(connection: Connection, now: float) -> int:
    """Queue what failed again, end every long wait, and count what was queued."""
    locks.lock_gates(connection)
    _clear_long_waits(connection, now)
    limits = Gates(connection)
    for fact in sorted(key_values.names(connection, "gate ")):
        limits[fact.removeprefix("gate ")].not_before = 0
    limits.save()
    count = outbox.retry(connection, now)
    outbox.make_due(connection, now)
    return count


def _clear_long_waits(connection: Connection, now: float) -> None:
    cleared = []
    for lane, stored in lanes.rate_limits(connection).items():
        limit = RateLimit.decoded(stored)
        limit.clear_long_waits(now)
        if (rate_limit := limit.encoded()) != stored:
            cleared.append((lane, rate_limit))
    lanes.save_rate_limits(connection, cleared)
