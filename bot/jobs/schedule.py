"""When each job runs."""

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
from bot.jobs.digest import send_digests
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
_CATCH_UP_SECONDS = 55


async def run_jobs(
    pipeline: Pipeline,
    http: Http,
    sources: RunningSources,
    scheduler: AsyncIOScheduler,
    watchdog: Watchdog,
) -> None:
    """Digests go by the wall clock, through APScheduler. Intervals go by the monotonic one."""
    clock = pipeline.clock

    async def digests() -> None:
        # A digest that is overdue must not say that nothing was felt before the sources are read.
        wanted = any(each.digest for each in pipeline.setup.config.destinations.values())
        give_up_at = clock.ticks() + _CATCH_UP_SECONDS
        while wanted and sources.catching_up and clock.ticks() < give_up_at:  # noqa: ASYNC110
            await asyncio.sleep(0.2)
        down = [source.name for source in sources.health() if not source.alive]
        await send_digests(pipeline, down, clock.now())

    intervals: list[tuple[float, Job]] = [
        (1, watchdog.check),
        (STATE_SECONDS, partial(follow_state, pipeline)),
        (0.01, Heartbeat(pipeline, http, watchdog).beat_when_due),
        (PRUNE_SECONDS, partial(prune, pipeline)),
        (KEEP_ALIVE_SECONDS, partial(keep_alive, pipeline)),
        (WARM_SECONDS, lambda: keep_warm(pipeline.setup, http)),
        (
            timekeeping.SYNC_SECONDS,
            partial(pipeline.database.run, partial(timekeeping.synchronise, clock)),
        ),
    ]
    each_minute = scheduler.add_job(_run_scheduled, "cron", [digests], second=0)
    intervals.append((_MINUTE, partial(follow_step_back, each_minute, clock)))
    scheduler.start()
    try:
        await asyncio.gather(
            _run(digests), *(every(seconds, partial(_run, job)) for seconds, job in intervals)
        )
    finally:
        scheduler.shutdown(wait=False)


async def follow_step_back(each_minute: ScheduledJob, clock: Clock) -> None:
    """APScheduler would wait until the wall clock is again where it was before it stepped back."""
    if each_minute.next_run_time.timestamp() - clock.now() > _MINUTE:
        each_minute.reschedule(each_minute.trigger)


def make_scheduler() -> AsyncIOScheduler:
    return AsyncIOScheduler(
        timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None}
    )


async def _run(job: Job) -> None:
    # If the database is away, the job's next run makes up for this one.
    try:
        with contextlib.suppress(StoreError):
            await job()
    except Exception:
        log.exception("a background job failed, and will run again")


async def _run_scheduled(job: Job) -> None:
    # APScheduler would log a job that it cancels at shutdown as an error.
    with contextlib.suppress(asyncio.CancelledError):
        await _run(job)
