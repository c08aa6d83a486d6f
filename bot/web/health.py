"""`GET /healthz` and `GET /metrics`."""

import asyncio
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from sqlalchemy import Connection

from bot import metrics
from bot.sources.base import Health
from bot.store import Database, StoreError, facts, outbox

_PROBE_SECONDS, _GATHER_SECONDS = 3, 0.02


class Probe(NamedTuple):
    error: str | None
    waiting: int | None
    disabled: dict[str, str]


def _probe(connection: Connection) -> Probe:
    # A write, because a full or locked database can still be read.
    facts.put(connection, "probe", time.time())
    disabled = outbox.disabled_now(connection, time.time())
    return Probe(None, outbox.waiting_count(connection), disabled)


class Vitals:
    def __init__(self, database: Database, sources: Callable[[], list[Health]]) -> None:
        self._database, self.sources = database, sources
        self._next: asyncio.Task[Probe] | None = None
        self._one_at_a_time = asyncio.Lock()

    async def probe(self) -> Probe:
        """All who ask while one probe runs share the next: anyone may ask, and it costs a write."""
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
                return await self._database.run(_probe)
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
                source.name: {"alive": source.alive, "state": source.state, "age": age_of(source)}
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
            if (age := age_of(source)) is not None:
                metrics.SOURCE_AGE.labels(source.name).set(age)
        body = generate_latest(metrics.REGISTRY)
        return web.Response(body=body, headers={"content-type": CONTENT_TYPE_LATEST})


def all_well(probe: Probe, sources: list[Health]) -> bool:
    return probe.error is None and all(source.alive for source in sources)


def age_of(source: Health) -> float | None:
    return None if source.last_sign_at is None else round(time.time() - source.last_sign_at, 1)
