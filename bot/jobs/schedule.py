"""Run each background job on its schedule."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable
from datetime import UTC
from functools import partial

from apscheduler.job import Job as ScheduledJob
from apscheduler.schedulers.asyncio import AsyncIOScheduler

from bot.delivery.warm import WARM_SECONDS, keep_warm
from bot.http import Http
from bot.jobs.digest import has_digests, send_digests
from bot.jobs.heartbeat import Heartbeat
from bot.jobs.keep_alive import KEEP_ALIVE_SECONDS, keep_alive
from bot.jobs.prune import PRUNE_SECONDS, prune
from bot.jobs.state import STATE_SECONDS, follow_state
from bot.jobs.watchdog import Watchdog
from bot.pipeline import Pipeline
from bot.sources.running import RunningSources
from bot.store import StoreError, timekeeping
from bot.support.clock import Clock
from bot.support.tasks import every

log = logging.getLogger(__name__)
Job = Callable[[], Awaitable[object]]
_MINUTE = 60
# A digest waits at most this long for the sources to fetch the telegrams that they missed.
_CATCH_UP_SECONDS = 55


async def run_jobs(
    pipeline: Pipeline,
    http: Http,
    sources: RunningSources,
    scheduler: AsyncIOScheduler,
    watchdog: Watchdog,
) -> None:
    """Run all the jobs until the task is cancelled.

    Digests follow the wall clock, so APScheduler looks for due ones at the start of each minute.
    The other jobs repeat at intervals of the monotonic clock.
    """
    clock = pipeline.clock
    digests = partial(_send_digests_once_caught_up, pipeline, sources)
    each_minute = scheduler.add_job(_run_scheduled, "cron", [digests], second=0)
    synchronise_time = partial(timekeeping.synchronise, clock)
    intervals: list[tuple[float, Job]] = [
        (1, watchdog.check),
        (STATE_SECONDS, partial(follow_state, pipeline)),
        # The heartbeat does its own waiting, so it is called again almost at once.
        (0.01, Heartbeat(pipeline, http, watchdog).beat_when_due),
        (PRUNE_SECONDS, partial(prune, pipeline)),
        (KEEP_ALIVE_SECONDS, partial(keep_alive, pipeline)),
        (WARM_SECONDS, lambda: keep_warm(pipeline.setup, http)),
        (timekeeping.SYNC_SECONDS, partial(pipeline.database.run, synchronise_time)),
        (_MINUTE, partial(follow_step_back, each_minute, clock)),
    ]
    scheduler.start()
    try:
        loops = [every(seconds, partial(_run, job)) for seconds, job in intervals]
        # Digests also run once at the start, in case one fell due while the service was stopped.
        await asyncio.gather(_run(digests), *loops)
    finally:
        scheduler.shutdown(wait=False)


async def _send_digests_once_caught_up(pipeline: Pipeline, sources: RunningSources) -> None:
    """Wait for the sources to fetch the telegrams that they missed, and then send due digests.

    Without the wait, an overdue digest could wrongly say that no earthquake was felt.
    """
    clock = pipeline.clock
    if not has_digests(pipeline.setup):
        return
    give_up_at = clock.ticks() + _CATCH_UP_SECONDS
    while sources.catching_up and clock.ticks() < give_up_at:  # noqa: ASYNC110
        await asyncio.sleep(0.2)
    down = [source.name for source in sources.health() if not source.alive]
    await send_digests(pipeline, down, clock.now())


async def follow_step_back(each_minute: ScheduledJob, clock: Clock) -> None:
    """Reschedule a job that runs every minute, if the wall clock has been set back.

    Otherwise APScheduler would not run the job until the clock had caught up with its old schedule.
    """
    if each_minute.next_run_time.timestamp() - clock.now() > _MINUTE:
        each_minute.reschedule(each_minute.trigger)


def make_scheduler() -> AsyncIOScheduler:
    """Return a scheduler that runs a late job once, however many of its runs were missed."""
    return AsyncIOScheduler(
        timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None}
    )


async def _run(job: Job) -> None:
    """Run a job once, and log its failure instead of raising it."""
    try:
        # If the database is unavailable, the job's next run makes up for this one.
        with contextlib.suppress(StoreError):
            await job()
    except Exception:
        log.exception("a background job failed, and will run again")


async def _run_scheduled(job: Job) -> None:
    """Run a job for APScheduler, and hide its cancellation at shutdown.

    APScheduler would log that cancellation as an error.
    """
    with contextlib.suppress(asyncio.CancelledError):
        await _run(job)
