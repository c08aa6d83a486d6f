"""A small httpx transport: a pool of HTTP/1.1 connections that are kept alive between requests.

The ready-made clients are too slow. The time that httpx's own pool takes grows with the square of
its connections, and a request through aiohttp costs more than all the rest of a delivery.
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

# A connection that has been idle for this long is not reused, as a router may have forgotten it.
KEEP_ALIVE_SECONDS = 120
# The pool leaves this many file descriptors for the database, the sources, the process that draws
# maps, and the clients that post telegrams.
_SPARE_DESCRIPTORS = 256
# An origin is a scheme, a host and a port. Requests to the same origin can share a connection.
_Origin = tuple[str, bytes, int | None]


class Transport(httpx.AsyncBaseTransport):
    """Sends each request on an idle connection to its origin, or else on a new connection.

    A request's `extensions` hold these options:

    - `timeout` has the seconds allowed to `connect`, and to `read` the whole response.
    - `max_bytes` is the size of body beyond which reading stops.
    - `body_seconds`, if set, limits the time that the rest of a response may take after its status.
      If the rest is then late or broken, no error is raised. The response is returned with its
      `complete` extension set to false.
    """

    def __init__(self, tls: ssl.SSLContext, clock: Clock, proxies: Proxies) -> None:
        self._tls = tls
        self._clock = clock
        self._proxies = proxies
        self._proxy_by_origin: dict[_Origin, httpx.URL | None] = {}
        # Every idle connection is in both of these dictionaries, with the longest idle first. The
        # inner dictionaries of the second serve as ordered sets.
        self._idle: dict[Connection, _Origin] = {}
        self._idle_by_origin: dict[_Origin, dict[Connection, None]] = defaultdict(dict)
        # This semaphore limits the open connections, and so the file descriptors in use. Each
        # connection takes one of its slots until it closes.
        self._slots = asyncio.Semaphore(_max_connections())
        self._waiting_for_slot = 0

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        url = request.url
        origin = (url.scheme, url.raw_host, url.port)
        timeouts = request.extensions["timeout"]
        body_seconds = request.extensions.get("body_seconds")
        proxy = self._proxy_for(origin, url)
        request_bytes = _serialise(request, proxy)

        connection = self._take_idle(origin)
        if connection is None:
            connection = await self._connect(url, proxy, timeouts["connect"])
        response = Response(request.method == "HEAD", request.extensions["max_bytes"])
        try:
            await connection.exchange(request_bytes, response, timeouts["read"], body_seconds)
        finally:
            # If the pool is full and a request is waiting, close even a good connection for it.
            if response.reusable and not connection.closed and not self._waiting_for_slot:
                self._keep_idle(connection, origin)
            else:
                connection.close()

        status_is_enough = response.status and body_seconds
        if response.error and not status_is_enough:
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

    def _proxy_for(self, origin: _Origin, url: httpx.URL) -> httpx.URL | None:
        """Return the proxy for this URL, if any. It is looked up only once for each origin."""
        if origin not in self._proxy_by_origin:
            address = self._proxies.for_url(str(url))
            self._proxy_by_origin[origin] = httpx.URL(address) if address else None
        return self._proxy_by_origin[origin]

    def _keep_idle(self, connection: Connection, origin: _Origin) -> None:
        connection.idle_since = self._clock.ticks()
        self._idle[connection] = origin
        self._idle_by_origin[origin][connection] = None

    def _take_idle(self, origin: _Origin) -> Connection | None:
        """Remove and return the most recently used idle connection to the origin, if any."""
        self._close_expired()
        idle = self._idle_by_origin[origin]
        while idle:
            connection, _ = idle.popitem()
            del self._idle[connection]
            if connection.transport and not connection.transport.is_closing():
                return connection
            connection.close()
        return None

    def _close_expired(self) -> None:
        """Close the connections that have been idle for longer than `KEEP_ALIVE_SECONDS`."""
        cutoff = self._clock.ticks() - KEEP_ALIVE_SECONDS
        while self._idle:
            longest_idle = next(iter(self._idle))
            if longest_idle.idle_since >= cutoff:
                return
            longest_idle.close()  # This calls `_on_close`, which removes it from `_idle`.

    def _on_close(self, connection: Connection) -> None:
        """Remove a closed connection from the pool, which makes room for a new one."""
        origin = self._idle.pop(connection, None)
        if origin:
            del self._idle_by_origin[origin][connection]
        self._slots.release()

    async def _acquire_slot(self, seconds: float) -> None:
        """Reserve room in the pool for a new connection.

        If the pool is full, close the connection that has been idle longest. If none is idle, wait
        for a busy one, which is closed when its request ends.
        """
        if self._slots.locked() and self._idle:
            longest_idle = next(iter(self._idle))
            longest_idle.close()
        self._waiting_for_slot += 1
        try:
            async with asyncio.timeout(seconds):
                await self._slots.acquire()
        except TimeoutError:
            raise httpx.PoolTimeout(Reason("http.no_descriptor")) from None
        finally:
            self._waiting_for_slot -= 1

    async def _connect(self, url: httpx.URL, proxy: httpx.URL | None, seconds: float) -> Connection:
        """Return a new connection for requests to this URL, through the proxy if there is one."""
        if url.scheme not in ("http", "https"):
            raise httpx.UnsupportedProtocol("it is no http(s) address")
        await self._acquire_slot(seconds)
        connection = Connection(self._on_close)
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
        """Open a TCP connection to the URL's host, with TLS if the scheme is https."""
        loop = asyncio.get_running_loop()
        host = url.raw_host.decode()
        secure = url.scheme == "https"
        default_port = 443 if secure else 80
        addresses = await loop.getaddrinfo(host, url.port or default_port, type=socket.SOCK_STREAM)
        # Try the next address after a short delay, so that broken IPv6 falls back to IPv4 quickly.
        sock = await aiohappyeyeballs.start_connection(addresses, happy_eyeballs_delay=0.25)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if secure:
            await loop.create_connection(
                lambda: connection, sock=sock, ssl=self._tls, server_hostname=host
            )
        else:
            await loop.create_connection(lambda: connection, sock=sock)

    async def _tunnel(
        self, connection: Connection, url: httpx.URL, proxy: httpx.URL, seconds: float
    ) -> None:
        """Ask the proxy for a tunnel to the URL's host, and start TLS inside that tunnel."""
        target = url.netloc
        if not url.port:
            target += b":443"
        lines = [b"CONNECT %b HTTP/1.1" % target, b"host: " + target, *_proxy_headers(proxy)]
        response = Response(head_only=True, max_bytes=0)
        await connection.exchange(b"\r\n".join(lines) + b"\r\n\r\n", response, seconds)
        if response.error or response.status >= 300 or connection.transport is None:
            code = "proxy.refused" if response.status else "proxy.silent"
            raise httpx.ProxyError(Reason(code, status=response.status))
        secured = await asyncio.get_running_loop().start_tls(
            connection.transport, connection, self._tls, server_hostname=url.raw_host.decode()
        )
        connection.transport = cast(asyncio.Transport, secured)


def _max_connections() -> int:
    """Return how many connections the process's limit on file descriptors leaves room for."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    if limit == resource.RLIM_INFINITY:
        return sys.maxsize
    return max(limit // 2, limit - _SPARE_DESCRIPTORS)


def basic_credentials(url: httpx.URL) -> str:
    """Return the value of a Basic authorization header for the URL's user name and password."""
    return "Basic " + base64.b64encode(f"{url.username}:{url.password}".encode()).decode()


def _proxy_headers(proxy: httpx.URL) -> list[bytes]:
    """Return the header line that logs in to the proxy, or no lines if it has no user name."""
    if not proxy.username:
        return []
    return [b"proxy-authorization: " + basic_credentials(proxy).encode()]


def _serialise(request: httpx.Request, proxy: httpx.URL | None) -> bytes:
    """Return the request as the bytes to write to its connection."""
    assert isinstance(request.stream, httpx.ByteStream)
    target = request.url.raw_path
    headers = [b": ".join(header) for header in request.headers.raw]
    if proxy and request.url.scheme == "http":
        # A proxy forwards a plain HTTP request itself, so it needs the whole URL and its login.
        # An HTTPS request passes unchanged through a tunnel.
        target = b"http://" + request.url.netloc + target
        headers += _proxy_headers(proxy)
    request_line = b"%b %b HTTP/1.1" % (request.method.encode(), target)
    body = b"".join(request.stream)
    return b"\r\n".join([request_line, *headers, b"", body])
