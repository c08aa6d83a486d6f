"""Tell those who follow the state of a change that only time has caused."""

from sqlalchemy import Connection

from bot.pipeline import Pipeline, in_force

STATE_SECONDS = 0.4


async def follow_state(pipeline: Pipeline) -> None:
    def has_changed(connection: Connection) -> bool:
        setup = pipeline.setup
        snapshot = pipeline.in_force.snapshot(connection, setup)
        return bool(in_force.behind(connection, snapshot, setup))

    if not pipeline.setup.followers:
        return
    if await pipeline.database.read(has_changed):
        await pipeline.database.run(pipeline.update_followers)
        pipeline.work_waits.set()
