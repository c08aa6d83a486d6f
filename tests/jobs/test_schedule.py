import asyncio
from datetime import UTC, datetime, timedelta

from bot.jobs.schedule import follow_step_back, make_scheduler
from bot.support.clock import Clock


def test_digests_do_not_wait_out_a_step_back_of_the_clock():
    async def next_run():
        scheduler, planned = make_scheduler(), datetime.now(UTC) + timedelta(hours=9)
        job = scheduler.add_job(print, "cron", second=0, next_run_time=planned)
        scheduler.start(paused=True)
        await follow_step_back(job, Clock())
        return scheduler.get_job(job.id).next_run_time

    assert asyncio.run(next_run()) - datetime.now(UTC) <= timedelta(minutes=1)
