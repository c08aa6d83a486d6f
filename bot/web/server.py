"""The routes, and the bounds on clients that are slow or many."""

import logging
from collections.abc import Awaitable, Callable

from aiohttp import web

from bot.config.settings import Listen
from bot.pipeline import Pipeline
from bot.render.maps.process import MapProcess
from bot.sources import SOURCES
from bot.store import StoreError
from bot.web.access import may_view, require_viewer
from bot.web.api.routes import Api
from bot.web.health import HealthChecks
from bot.web.status import StatusPage

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
FIRST_REQUEST_SECONDS, IDLE_SECONDS = 10, 75
MAX_SILENT_CLIENTS = 256

# A malformed request is the client's trouble, and its bytes may hold a token.
_QUIET = logging.getLogger("bot.web.protocol")
_QUIET.addFilter(
    lambda record: not (record.exc_info and "http_exceptions" in repr(record.exc_info[0]))
)


class Server:
    """yurebot's own HTTP server."""

    def __init__(
        self, listen: Listen, pipeline: Pipeline, checks: HealthChecks, maps: MapProcess
    ) -> None:
        self._listen, self._pipeline, self._checks = listen, pipeline, checks
        status, api = StatusPage(pipeline, checks, maps), Api(pipeline, checks)
        app = web.Application(middlewares=[self._around])
        app.add_routes(
            [
                *(route for source in SOURCES.values() for route in source.routes(pipeline)),
                web.get("/healthz", self._healthz),
                web.get("/metrics", self._for_viewers(checks.metrics)),
                web.get("/", self._for_viewers(status.show)),
                web.get("/api/state", self._for_viewers(api.state)),
                web.get("/api/events", self._for_viewers(api.events)),
                web.get("/api/events/{kind}/{id}", self._for_viewers(api.event)),
                web.get("/api/openapi.json", self._for_viewers(api.document)),
                web.get("/map.png", self._for_viewers(status.event_map)),
                web.get(r"/maps/{number:[0-9]{1,18}}-{uid:[0-9a-f]{24}}.png", status.message_map),
                web.get(r"/sites/{number:[0-9]{1,18}}-{uid:[0-9a-f]{24}}.csv", status.site_list),
            ]
        )
        self._runner = web.AppRunner(
            app,
            access_log=None,
            logger=_QUIET,
            keepalive_timeout=IDLE_SECONDS,
            lingering_time=2,
            shutdown_timeout=2,
            # The reader unpacks a body itself, within the limit.
            auto_decompress=False,
        )
        # When each connection was first noticed; `None` once it has made a request.
        self._silent_since: dict[object, float | None] = {}

    async def start(self) -> str:
        await self._runner.setup()
        await web.TCPSite(self._runner, self._listen.host, self._listen.port, backlog=1024).start()
        host, port = self._runner.addresses[0][:2]
        return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

    async def stop(self) -> None:
        await self._runner.cleanup()

    async def drop_silent_clients(self) -> None:
        """aiohttp would wait for ever for a first request."""
        now, known = self._pipeline.clock.monotonic(), self._silent_since
        clients = self._runner.server.connections if self._runner.server else []
        self._silent_since = {client: known.get(client, now) for client in clients}
        silent = [(at, c) for c in clients if (at := self._silent_since[c]) is not None]
        silent.sort(key=lambda pair: -pair[0])
        for newer, (since, client) in enumerate(silent):
            if now - since >= FIRST_REQUEST_SECONDS or (
                newer >= MAX_SILENT_CLIENTS and since < now
            ):
                client.force_close()

    @web.middleware
    async def _around(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        self._silent_since[request.protocol] = None
        try:
            return await handler(request)
        except StoreError:
            raise web.HTTPServiceUnavailable(text="The database cannot be reached.\n") from None

    async def _healthz(self, request: web.Request) -> web.StreamResponse:
        viewer = may_view(request, self._pipeline.setup.config.settings, self._listen)
        return await self._checks.healthz(request, in_full=viewer)

    def _for_viewers(self, handler: Handler) -> Handler:
        async def guarded(request: web.Request) -> web.StreamResponse:
            require_viewer(request, self._pipeline.setup.config.settings, self._listen)
            return await handler(request)

        return guarded
