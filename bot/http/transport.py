"""An httpx transport that is only a pool of kept-alive HTTP/1.1 connections.

httpx's own pool is quadratic in its connections, and aiohttp's client costs more per request
than all the rest of a delivery.
"""

import asyncio
import base64
import socket
import ssl
import sys
from collections import defaultdict
from typing import cast

import aiohappyeyeballs
import httpx

from bot.http.connection import Connection, Response
from bot.http.proxies import Proxies
from bot.support.clock import Clock
from bot.support.reasons import Reason

KEEP_ALIVE_SECONDS = 120
# For the database, the sources, the map's process and the clients of the ingest route.
_SPARE_DESCRIPTORS = 256
_Origin = tuple[str, bytes, int | None]


class Transport(httpx.AsyncBaseTransport):
    """A request's `read` timeout is for its whole answer; `max_bytes` cuts that answer short.

    With `body_seconds`, the status is what counts: a body that is broken, or takes longer than
    that, gives a response whose `complete` extension is false.
    """

    def __init__(
        self, tls: ssl.SSLContext, clock: Clock | None = None, proxies: Proxies | None = None
    ) -> None:
        self._tls, self._clock, self._proxies = tls, clock or Clock(), proxies or Proxies()
        self._proxy_of: dict[_Origin, httpx.URL | None] = {}
        # Both have the longest idle first.
        self._idle: dict[Connection, _Origin] = {}
        self._idle_at: dict[_Origin, dict[Connection, None]] = defaultdict(dict)
        self._room, self._waiting = asyncio.Semaphore(_max_connections()), 0

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        url, options = request.url, request.extensions
        origin, timeouts = (url.scheme, url.raw_host, url.port), options["timeout"]
        if origin not in self._proxy_of:
            named = self._proxies.for_url(str(url))
            self._proxy_of[origin] = httpx.URL(named) if named else None
        proxy, body_seconds = self._proxy_of[origin], options.get("body_seconds")
        written = _as_bytes(request, proxy if url.scheme == "http" else None)
        connection = self._reusable(origin) or await self._connect(url, proxy, timeouts["connect"])
        response = Response(request.method == "HEAD", options["max_bytes"])
        try:
            await connection.exchange(written, response, timeouts["read"], body_seconds)
        finally:
            if response.reusable and not (connection.closed or self._waiting):
                connection.idle_since = self._clock.ticks()
                self._idle[connection], self._idle_at[origin][connection] = origin, None
            else:
                connection.close()
        if response.error and not (response.status and body_seconds):
            raise response.error
        return httpx.Response(
            response.status,
            headers=response.headers,
            stream=httpx.ByteStream(bytes(response.body)),
            extensions={"complete": response.error is None},
        )

    async def aclose(self) -> None:
        for connection in list(self._idle):
            connection.close()

    def _reusable(self, origin: _Origin) -> Connection | None:
        """The one used last. A router may have forgotten one that has been silent for long."""
        oldest = self._clock.ticks() - KEEP_ALIVE_SECONDS
        while self._idle and (first := next(iter(self._idle))).idle_since < oldest:
            first.close()
        while idle := self._idle_at[origin]:
            connection, _ = idle.popitem()
            del self._idle[connection]
            if connection.transport and not connection.transport.is_closing():
                return connection
            connection.close()
        return None

    def _closed(self, connection: Connection) -> None:
        if origin := self._idle.pop(connection, None):
            del self._idle_at[origin][connection]
        self._room.release()

    async def _make_room(self, seconds: float) -> None:
        """Close an idle connection; or wait for a busy one, which is closed when it is done."""
        if self._room.locked() and self._idle:
            next(iter(self._idle)).close()
        self._waiting += 1
        try:
            async with asyncio.timeout(seconds):
                await self._room.acquire()
        except TimeoutError:
            raise httpx.PoolTimeout(Reason("http.no_descriptor")) from None
        finally:
            self._waiting -= 1

    async def _connect(self, url: httpx.URL, proxy: httpx.URL | None, seconds: float) -> Connection:
        if url.scheme not in ("http", "https"):
            raise httpx.UnsupportedProtocol("it is no http(s) address")
        await self._make_room(seconds)
        connection = Connection(self._closed)
        try:
            async with asyncio.timeout(seconds):
                await self._open(connection, proxy or url)
                if proxy and url.scheme == "https":
                    await self._tunnel(connection, url, proxy, seconds)
        except BaseException as error:
            connection.close()
            if isinstance(error, OSError | UnicodeError):
                raise httpx.ConnectError("could not connect") from error
            raise
        return connection

    async def _open(self, connection: Connection, url: httpx.URL) -> None:
        loop = asyncio.get_running_loop()
        host, secure = url.raw_host.decode(), url.scheme == "https"
        port = url.port or (443 if secure else 80)
        addresses = await loop.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        # A host whose IPv6 is broken is reached over IPv4 a moment later.
        sock = await aiohappyeyeballs.start_connection(addresses, happy_eyeballs_delay=0.25)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        await loop.create_connection(
            lambda: connection,
            sock=sock,
            ssl=self._tls if secure else None,
            server_hostname=host if secure else None,
        )

    async def _tunnel(
        self, connection: Connection, url: httpx.URL, proxy: httpx.URL, seconds: float
    ) -> None:
        target = url.netloc if url.port else url.netloc + b":443"
        head = [b"CONNECT %b HTTP/1.1" % target, b"host: " + target, *_credentials(proxy)]
        response = Response(head_only=True, max_bytes=0)
        await connection.exchange(b"\r\n".join([*head, b"", b""]), response, seconds)
        if response.error or response.status >= 300 or connection.transport is None:
            code = "proxy.refused" if response.status else "proxy.silent"
            raise httpx.ProxyError(Reason(code, status=response.status))
        secured = await asyncio.get_running_loop().start_tls(
            connection.transport, connection, self._tls, server_hostname=url.raw_host.decode()
        )
        connection.transport = cast(asyncio.Transport, secured)


def _max_connections() -> int:
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    if limit == resource.RLIM_INFINITY:
        return sys.maxsize
    return max(limit // 2, limit - _SPARE_DESCRIPTORS)


def basic_credentials(url: httpx.URL) -> str:
    return "Basic " + base64.b64encode(f"{url.username}:{url.password}".encode()).decode()


def _credentials(proxy: httpx.URL) -> list[bytes]:
    return [b"proxy-authorization: " + basic_credentials(proxy).encode()] if proxy.username else []


def _as_bytes(request: httpx.Request, proxy: httpx.URL | None) -> bytes:
    """With `proxy`, in the form that asks it to pass the request on."""
    assert isinstance(request.stream, httpx.ByteStream)
    target, headers = request.url.raw_path, list(map(b": ".join, request.headers.raw))
    if proxy:
        target = b"http://" + request.url.netloc + target
        headers += _credentials(proxy)
    start = b"%b %b HTTP/1.1" % (request.method.encode(), target)
    return b"\r\n".join([start, *headers, b"", b"".join(request.stream)])
