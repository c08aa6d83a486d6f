"""An httpx transport that is only a pool of kept-alive HTTP/1.1 connections and llhttp's parser.

httpx's own pool is quadratic in its connections, and aiohttp's client costs more per request
than all the rest of a delivery.
"""

import asyncio
import socket
import ssl
from collections import defaultdict, deque
from typing import cast

import aiohappyeyeballs
import httptools
import httpx

from bot.support.clock import Clock

KEEP_ALIVE_SECONDS = 120
_MAX_HEADER_BYTES = 64 * 1024
_Origin = tuple[str, bytes, int | None]


class _Response:
    """One response, collected from the parser's callbacks."""

    def __init__(self, head_only: bool, max_bytes: int) -> None:
        self.done: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.status, self.reusable = 0, False
        self.headers: list[tuple[bytes, bytes]] = []
        self.body = bytearray()
        self._parser: httptools.HttpResponseParser | None = httptools.HttpResponseParser(self)
        self._head_only, self._max_bytes, self._received = head_only, max_bytes, 0

    def feed(self, data: bytes) -> None:
        self._received += len(data)
        try:
            if self._parser:
                self._parser.feed_data(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade):
            self.reusable = False
            self.finish(httpx.RemoteProtocolError("the answer is not HTTP"))
        if len(self.body) > self._max_bytes:
            self.finish()
        elif not self.status and self._received > _MAX_HEADER_BYTES:
            self.finish(httpx.RemoteProtocolError("the answer's headers do not end"))

    def closed(self) -> None:
        framing = (b"content-length", b"transfer-encoding")
        whole = self.status and not any(name.lower() in framing for name, _ in self.headers)
        self.finish(None if whole else httpx.ReadError("the connection was closed"))

    def finish(self, error: Exception | None = None) -> None:
        self._parser = (
            None  # The parser refers to this object, and the cycle would keep both alive.
        )
        if self.done.done():
            return
        if error:
            self.done.set_exception(error)
        else:
            self.done.set_result(None)

    def on_header(self, name: bytes, value: bytes) -> None:
        if not self.status:
            self.headers.append((name, value))

    def on_headers_complete(self) -> None:
        if self._parser and self._parser.get_status_code() >= 200:
            self.status = self._parser.get_status_code()
        if self._head_only:
            self.on_message_complete()

    def on_body(self, chunk: bytes) -> None:
        self.body += chunk

    def on_message_complete(self) -> None:
        if self._parser and self.status:
            self.reusable = self._parser.should_keep_alive()
            self.finish()
        elif not self.status:
            self.headers.clear()  # That was an interim answer, such as 103.


class _Connection(asyncio.Protocol):
    response: _Response | None = None
    idle_since = 0.0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def write(self, request: bytes) -> None:
        if not self.transport.is_closing():
            self.transport.write(request)
        elif self.response is not None:
            self.response.closed()

    def data_received(self, data: bytes) -> None:
        if self.response is None:
            self.transport.abort()  # No request is waiting for this data.
        else:
            self.response.feed(data)

    def connection_lost(self, exc: Exception | None) -> None:
        if self.response is not None:
            self.response.closed()


class Transport(httpx.AsyncBaseTransport):
    """A request's `read` timeout is for its whole answer; `max_bytes` cuts that answer short."""

    def __init__(self, tls: ssl.SSLContext, clock: Clock | None = None) -> None:
        self._tls, self._clock = tls, clock or Clock()
        self._idle: dict[_Origin, deque[_Connection]] = defaultdict(deque)

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        url, timeouts = request.url, request.extensions["timeout"]
        idle = self._idle[url.scheme, url.raw_host, url.port]
        connection = _reusable(idle, self._clock.ticks()) or await self._connect(
            url, timeouts["connect"]
        )
        response = _Response(request.method == "HEAD", request.extensions["max_bytes"])
        connection.response = response
        loop = asyncio.get_running_loop()
        timer = loop.call_later(timeouts["read"], _time_out, response)
        try:
            # The requests of one turn leave together, so a receiver nearby wakes once for all.
            loop.call_soon(connection.write, _as_bytes(request))
            await response.done
        finally:
            timer.cancel()
            connection.response = None
            if response.reusable:
                connection.idle_since = self._clock.ticks()
                idle.append(connection)
            else:
                connection.transport.abort()
        stream = httpx.ByteStream(bytes(response.body))
        return httpx.Response(response.status, headers=response.headers, stream=stream)

    async def aclose(self) -> None:
        for idle in self._idle.values():
            while idle:
                idle.pop().transport.abort()

    async def _connect(self, url: httpx.URL, seconds: float) -> _Connection:
        if url.scheme not in ("http", "https"):
            raise httpx.UnsupportedProtocol("it is no http(s) address")
        loop = asyncio.get_running_loop()
        host, secure = url.raw_host.decode(), url.scheme == "https"
        try:
            async with asyncio.timeout(seconds):
                port = url.port or (443 if secure else 80)
                addresses = await loop.getaddrinfo(host, port, type=socket.SOCK_STREAM)
                # A host whose IPv6 is broken is reached over IPv4 a moment later.
                sock = await aiohappyeyeballs.start_connection(addresses, happy_eyeballs_delay=0.25)
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                _, connection = await loop.create_connection(
                    _Connection,
                    sock=sock,
                    ssl=self._tls if secure else None,
                    server_hostname=host if secure else None,
                )
        except (OSError, UnicodeError) as error:
            raise httpx.ConnectError("could not connect") from error
        return connection


def _as_bytes(request: httpx.Request) -> bytes:
    assert isinstance(request.stream, httpx.ByteStream)
    start = b"%b %b HTTP/1.1" % (request.method.encode(), request.url.raw_path)
    headers = map(b": ".join, request.headers.raw)
    return b"\r\n".join([start, *headers, b"", b"".join(request.stream)])


def _time_out(response: _Response) -> None:
    response.finish(httpx.ReadTimeout("no answer in time"))


def _reusable(idle: deque[_Connection], now: float) -> _Connection | None:
    """The one used last. A router may have forgotten one that has been silent for long."""
    while idle and now - idle[0].idle_since > KEEP_ALIVE_SECONDS:
        idle.popleft().transport.abort()
    while idle:
        connection = idle.pop()
        if not connection.transport.is_closing():
            return connection
    return None
