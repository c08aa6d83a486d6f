"""The HTTP server: its table of routes, and its limits on clients that connect and send nothing."""

import logging
from collections.abc import Awaitable, Callable

from aiohttp import web

from bot.config.settings import Listen
from bot.pipeline import Pipeline
from bot.render.maps.process import MapProcess
from bot.sources import SOURCES
from bot.store import StoreError
from bot.web.access import may_view, require_viewer
from bot.web.api import Api
from bot.web.health import HealthChecks
from bot.web.status import StatusPage

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
# A new connection is closed if it has made no request within this time.
_FIRST_REQUEST_SECONDS = 10
# A connection is closed if it stays idle for this long after a request.
_IDLE_SECONDS = 75
# If more connections than this have yet to make a request, the oldest are closed early.
_MAX_SILENT_CLIENTS = 256


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Return false for aiohttp's report of a malformed request.

    Such a request is the client's fault, and the report quotes bytes that may hold a token.
    """
    return not (record.exc_info and "http_exceptions" in repr(record.exc_info[0]))


_protocol_log = logging.getLogger("bot.web.protocol")
_protocol_log.addFilter(_is_worth_logging)


class Server:
    """yurebot's own HTTP server."""

    def __init__(
        self, listen: Listen, pipeline: Pipeline, checks: HealthChecks, maps: MapProcess
    ) -> None:
        self._listen = listen
        self._pipeline = pipeline
        self._checks = checks
        status = StatusPage(pipeline, checks, maps)
        api = Api(pipeline, checks)
        app = web.Application(middlewares=[self._middleware])
        for source in SOURCES.values():
            app.add_routes(source.routes(pipeline))
        app.add_routes(
            [
                web.get("/healthz", self._healthz),
                web.get("/metrics", self._for_viewers(checks.metrics)),
                web.get("/", self._for_viewers(status.show)),
                web.get("/api/state", self._for_viewers(api.state)),
                web.get("/api/events", self._for_viewers(api.events)),
                web.get("/api/events/{kind}/{id}", self._for_viewers(api.event)),
                web.get("/api/openapi.json", self._for_viewers(api.document)),
                web.get("/map.png", self._for_viewers(status.event_map)),
                # Messages link to these two routes. They need no token, since `uid` is random.
                web.get(r"/maps/{number:[0-9]{1,18}}-{uid:[0-9a-f]{24}}.png", status.message_map),
                web.get(r"/sites/{number:[0-9]{1,18}}-{uid:[0-9a-f]{24}}.csv", status.site_list),
            ]
        )
        self._runner = web.AppRunner(
            app,
            access_log=None,
            logger=_protocol_log,
            keepalive_timeout=_IDLE_SECONDS,
            lingering_time=2,
            shutdown_timeout=2,
            # The telegram reader decompresses a body itself, so that it can limit the size.
            auto_decompress=False,
        )
        # This maps each connection to the time when it was first seen. The value becomes `None`
        # once the connection has made a request.
        self._silent_since: dict[object, float | None] = {}

    async def start(self) -> str:
        """Start listening, and return the server's URL."""
        await self._runner.setup()
        await web.TCPSite(self._runner, self._listen.host, self._listen.port, backlog=1024).start()
        host, port = self._runner.addresses[0][:2]
        if ":" in host:
            host = f"[{host}]"
        return f"http://{host}:{port}"

    async def stop(self) -> None:
        await self._runner.cleanup()

    async def drop_silent_clients(self) -> None:
        """Close the connections that have made no request, if they are too old or too many.

        aiohttp itself would wait for ever for a connection's first request.
        """
        now = self._pipeline.clock.monotonic()
        clients = self._runner.server.connections if self._runner.server else []
        previous = self._silent_since
        self._silent_since = {}
        silent = {}
        for client in clients:
            since = previous.get(client, now)
            self._silent_since[client] = since
            if since is not None:
                silent[client] = since

        newest_first = sorted(silent, key=lambda client: silent[client], reverse=True)
        for position, client in enumerate(newest_first):
            waited = now - silent[client]
            # A connection that was first noticed in this call is spared, even if there are many.
            is_surplus = position >= _MAX_SILENT_CLIENTS and waited > 0
            if waited >= _FIRST_REQUEST_SECONDS or is_surplus:
                client.force_close()

    @web.middleware
    async def _middleware(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """Note that the connection has made a request, and answer 503 if the database fails."""
        self._silent_since[request.protocol] = None
        try:
            return await handler(request)
        except StoreError:
            raise web.HTTPServiceUnavailable(text="The database cannot be reached.\n") from None

    async def _healthz(self, request: web.Request) -> web.StreamResponse:
        is_viewer = may_view(request, self._pipeline.setup.config.settings, self._listen)
        return await self._checks.healthz(in_full=is_viewer)

    def _for_viewers(self, handler: Handler) -> Handler:
        """Wrap a handler so that it refuses any request whose sender may not view the service."""

        async def guarded(request: web.Request) -> web.StreamResponse:
            require_viewer(request, self._pipeline.setup.config.settings, self._listen)
            return await handler(request)

        return guarded
