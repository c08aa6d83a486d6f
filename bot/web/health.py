"""`GET /healthz` and `GET /metrics`."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from sqlalchemy import Connection

from bot.sources.base import Health
from bot.store import Database, StoreError, facts, outbox
from bot.support import metrics
from bot.support.clock import Clock

_PROBE_SECONDS, _GATHER_SECONDS = 3, 0.02


class Probe(NamedTuple):
    """What a trial write to the database found."""

    error: str | None
    waiting: int | None
    disabled: dict[str, str]


def _probe(now: float, connection: Connection) -> Probe:
    # A write, because a full or locked database can still be read.
    facts.put(connection, "probe", now)
    disabled = outbox.disabled_now(connection, now)
    return Probe(None, outbox.waiting_count(connection), disabled)


class HealthChecks:
    """Whether the database and the sources work."""

    def __init__(self, database: Database, sources: Callable[[], list[Health]]) -> None:
        self._database, self.sources = database, sources
        self._next: asyncio.Task[Probe] | None = None
        self._one_at_a_time = asyncio.Lock()

    async def probe(self) -> Probe:
        """Callers share probes, because each costs a write and the route needs no token."""
        self._next = self._next or asyncio.create_task(self._run_probe())
        try:
            return await asyncio.wait_for(asyncio.shield(self._next), _PROBE_SECONDS)
        except TimeoutError:
            return Probe("it does not answer", None, {})

    async def _run_probe(self) -> Probe:
        async with self._one_at_a_time:
            await asyncio.sleep(_GATHER_SECONDS)
            self._next = None
            try:
                return await self._database.run(partial(_probe, self._database.clock.monotonic()))
            except StoreError as error:
                return Probe(
                    "it cannot be reached" if self._database.shared else str(error), None, {}
                )

    async def healthz(self, request: web.Request) -> web.Response:
        probe, sources = await self.probe(), self.sources()
        well = all_well(probe, sources)
        report: dict[str, Any] = {
            "ok": well,
            "database": {"alive": probe.error is None, "error": probe.error},
            "sources": {
                source.name: {
                    "alive": source.alive,
                    "state": source.state,
                    "age": age_of(source, self._database.clock),
                }
                for source in sources
            },
            "waiting": probe.waiting,
            "disabled": probe.disabled,
        }
        return web.json_response(report, status=200 if well else 503)

    async def metrics(self, request: web.Request) -> web.Response:
        probe = await self.probe()
        if probe.waiting is not None:
            metrics.QUEUE_DEPTH.set(probe.waiting)
            metrics.DISABLED.set(len(probe.disabled))
        metrics.SOURCE_UP.clear()
        metrics.SOURCE_AGE.clear()
        for source in self.sources():
            metrics.SOURCE_UP.labels(source.name).set(source.alive)
            if (age := age_of(source, self._database.clock)) is not None:
                metrics.SOURCE_AGE.labels(source.name).set(age)
        body = generate_latest(metrics.REGISTRY)
        return web.Response(body=body, headers={"content-type": CONTENT_TYPE_LATEST})


def all_well(probe: Probe, sources: list[Health]) -> bool:
    return probe.error is None and all(source.alive for source in sources)


def age_of(source: Health, clock: Clock | None = None) -> float | None:
    since = source.last_sign_at
    return None if since is None else round((clock or Clock()).now() - since, 1)
