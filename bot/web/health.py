"""The routes `GET /healthz` and `GET /metrics`."""

from collections.abc import Callable

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from bot.jobs.watchdog import Watchdog
from bot.problems.probe import Probe
from bot.render.wording import Wording
from bot.sources.base import Health
from bot.store import Database
from bot.support import metrics
from bot.support.clock import Clock


class HealthChecks:
    """Reports whether the database and the sources work, and which problems the watchdog found."""

    def __init__(
        self, database: Database, sources: Callable[[], list[Health]], watchdog: Watchdog
    ) -> None:
        self._database = database
        self.sources = sources
        self._watchdog = watchdog

    @property
    def ok(self) -> bool:
        """True if the service is healthy. Unlike `/healthz`, this makes no test write.

        The answer may lag behind that of `/healthz` by up to a second.
        """
        sources_alive = all(source.alive for source in self.sources())
        return sources_alive and not self._database.failure and self._watchdog.healthy

    async def probe(self) -> Probe:
        """Make a trial write to the database, and bring the list of problems up to date."""
        return await self._watchdog.find_problems()

    def problems(self, wording: Wording | None = None) -> list[dict[str, str]]:
        """Return a dict for each current problem. `meaning` is in English if `wording` is None."""
        described = []
        for problem in self._watchdog.problems:
            described.append(
                {
                    "event": problem.event,
                    "name": problem.name,
                    "reason": problem.reason,
                    "meaning": self._watchdog.meaning(problem, wording),
                }
            )
        return described

    async def healthz(self, in_full: bool) -> web.Response:
        """Answer `/healthz`. Without `in_full`, give only `ok` and the kind of each problem.

        The details are withheld because a problem's reason may hold a site's name and address.
        """
        probe = await self.probe()
        watchdog = self._watchdog
        healthy = watchdog.healthy
        status = 200 if healthy else 503
        if not in_full:
            events = [{"event": problem.event} for problem in watchdog.problems]
            return web.json_response({"ok": healthy, "problems": events}, status=status)

        sources = {}
        for source in self.sources():
            age = age_of(source, self._database.clock)
            sources[source.name] = {"alive": source.alive, "state": source.state, "age": age}
        # Notes to the operator bypass the outbox, so they are added to its count here.
        notes = watchdog.notes.due(watchdog.problems)
        waiting = probe.waiting
        if waiting is not None:
            waiting += len(notes)
        report = {
            "ok": healthy,
            "database": {"alive": probe.error is None, "error": probe.error},
            "sources": sources,
            "waiting": waiting,
            "disabled": probe.disabled,
            "problems": self.problems(),
        }
        return web.json_response(report, status=status)

    async def metrics(self, request: web.Request) -> web.Response:
        """Update the gauges of the queue and the sources, and answer with all the metrics."""
        probe = await self.probe()
        if probe.waiting is not None:
            metrics.QUEUE_DEPTH.set(probe.waiting)
            metrics.DISABLED.set(len(probe.disabled))
        # The gauges are cleared so that a source that a reload has removed disappears from them.
        metrics.SOURCE_UP.clear()
        metrics.SOURCE_AGE.clear()
        for source in self.sources():
            metrics.SOURCE_UP.labels(source.name).set(source.alive)
            age = age_of(source, self._database.clock)
            if age is not None:
                metrics.SOURCE_AGE.labels(source.name).set(age)
        body = generate_latest(metrics.REGISTRY)
        return web.Response(body=body, headers={"content-type": CONTENT_TYPE_LATEST})


def age_of(source: Health, clock: Clock) -> float | None:
    """Return the seconds since the source's last sign of life, or `None` if it has shown none."""
    if source.last_sign_at is None:
        return None
    return round(clock.now() - source.last_sign_at, 1)
