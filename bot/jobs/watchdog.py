"""Tell the operator when a source has been down for a while, and when it is back."""

from functools import partial

from sqlalchemy import Connection

from bot.delivery.notes import note_to_operator
from bot.pipeline import Pipeline
from bot.sources.base import Health
from bot.sources.running import RunningSources
from bot.store import facts, outbox


class Watchdog:
    """Watches the sources' health."""

    def __init__(self, pipeline: Pipeline, sources: RunningSources) -> None:
        self._pipeline, self._sources = pipeline, sources
        self._down_since: dict[str, float] = {}
        self._reported: dict[str, bool] = {}

    async def check(self) -> None:
        operator, now = (
            self._pipeline.setup.config.settings.operator,
            self._pipeline.clock.monotonic(),
        )
        for name, source in list(self._sources.running.items()) if operator else ():
            health = source.health()
            if health.alive:
                self._down_since.pop(name, None)
            down_for = 0 if health.alive else now - self._down_since.setdefault(name, now)
            undecided = not health.alive and operator and down_for < operator.source_down_after
            if undecided or self._reported.get(name) == health.alive:
                continue
            own = not source.shared and self._pipeline.database.shared
            label = f"{name} ({self._sources.instance})" if own else name
            await self._pipeline.database.run(partial(self._report, label, health, down_for))
            self._reported[name] = health.alive
            self._pipeline.work_waits.set()

    def _report(self, label: str, health: Health, down_for: float, connection: Connection) -> None:
        # Stored, so that neither a restart nor a second instance says it again.
        if facts.get_locked(connection, f"alive {label}", True) == health.alive:
            return
        facts.put(connection, f"alive {label}", health.alive)
        event, reason = ("source_back", "") if health.alive else ("source_down", health.state)
        clock = self._pipeline.clock
        notes = note_to_operator(self._pipeline.setup, event, label, reason, clock.now(), down_for)
        outbox.enqueue(connection, notes, clock.monotonic())
