"""`GET /healthz` and `GET /metrics`."""

from collections.abc import Callable
from typing import Any

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from bot.jobs.watchdog import Watchdog
from bot.problems.probe import Probe, Prober
from bot.render.wording import Wording
from bot.sources.base import Health
from bot.store import Database
from bot.support import metrics
from bot.support.clock import Clock


class HealthChecks:
    """Whether the database and the sources work, and what the watchdog has found."""

    def __init__(
        self,
        database: Database,
        sources: Callable[[], list[Health]],
        watchdog: Watchdog | None = None,
    ) -> None:
        self._database, self.sources, self._watchdog = database, sources, watchdog
        self._probe = watchdog.look if watchdog else Prober(database).probe

    @property
    def ok(self) -> bool:
        """As `/healthz` has it, at most a second ago. It makes no trial write."""
        alive = all(source.alive for source in self.sources())
        return (
            alive and not self._database.failure and (not self._watchdog or self._watchdog.healthy)
        )

    async def probe(self) -> Probe:
        """A trial write, which also brings the problems up to date."""
        return await self._probe()

    def problems(self, wording: Wording | None = None) -> list[dict[str, str]]:
        if (watchdog := self._watchdog) is None:
            return []
        return [
            {
                "event": p.event,
                "name": p.name,
                "reason": p.reason,
                "meaning": wording.say(f"{p.phrase}_meaning") if wording else watchdog.meaning(p),
            }
            for p in watchdog.problems
        ]

    async def healthz(self, request: web.Request, in_full: bool) -> web.Response:
        """A reason may hold a site's name and address, so only a viewer gets it `in_full`."""
        probe, sources, watchdog = await self.probe(), self.sources(), self._watchdog
        well = watchdog.healthy if watchdog else all_well(probe, sources)
        status = 200 if well else 503
        if not in_full:
            events = [{"event": problem["event"]} for problem in self.problems()]
            return web.json_response({"ok": well, "problems": events}, status=status)
        notes = len(watchdog.notes.due(watchdog.problems)) if watchdog else 0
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
            "waiting": None if probe.waiting is None else probe.waiting + notes,
            "disabled": probe.disabled,
            "problems": self.problems(),
        }
        return web.json_response(report, status=status)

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
