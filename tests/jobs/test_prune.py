from sqlalchemy import func, select

from benchmarks.housekeeping import add_deliveries
from bot.jobs.prune import prune_before
from bot.store import schema
from tests.harness.waiting import on_loop


def test_pruning_goes_in_steps_between_which_an_alert_can_be_stored(service, monkeypatch):
    database, steps = service.start({}).pipeline.database, []
    add_deliveries(service.location, 9000)
    run = database.run

    async def counting(work, *arguments):
        def counted(connection):
            driver = connection.connection.driver_connection
            before, result = driver.total_changes, work(connection)
            steps.append(driver.total_changes - before)
            return result

        return await run(counted, *arguments)

    monkeypatch.setattr(database, "run", counting)
    on_loop(prune_before(database, 10**6, 10**6))
    assert max(steps) <= 500
    for table in (schema.deliveries, schema.posts):
        assert service.read(lambda db, t=table: db.scalar(select(func.count()).select_from(t))) == 0
