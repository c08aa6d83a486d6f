"""One HTTP/1.1 connection, which carries one request at a time and reads it with llhttp."""

import asyncio
from collections.abc import Callable
from typing import cast

import httptools
import httpx

_MAX_HEADER_BYTES = 64 * 1024


class Response:
    """One response, collected from the parser's callbacks."""

    def __init__(self, head_only: bool, max_bytes: int) -> None:
        self.done: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.status, self.reusable = 0, False
        self.headers: list[tuple[bytes, bytes]] = []
        self.body = bytearray()
        # Why it is incomplete. The status may be known all the same.
        self.error: httpx.TransportError | None = None
        self._parser: httptools.HttpResponseParser | None = httptools.HttpResponseParser(self)
        # Small devices fold their headers, and end lines with a bare line feed.
        self._parser.set_dangerous_leniencies(
            lenient_headers=True, lenient_optional_cr_before_lf=True
        )
        self._head_only, self._max_bytes, self._received = head_only, max_bytes, 0
        self._in_body = False

    def feed(self, data: bytes) -> None:
        if (parser := self._parser) is None:
            self.reusable = False  # More came than was announced.
            return
        self._received += len(data)
        broken = False
        try:
            parser.feed_data(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade):
            broken, self.reusable = True, False
        if not self.status and parser.get_status_code() >= 200:
            self.status = parser.get_status_code()
        if broken:
            self.finish(httpx.RemoteProtocolError("the answer is not HTTP"))
        elif len(self.body) > self._max_bytes:
            self.finish()
        elif not self._in_body and self._received > _MAX_HEADER_BYTES:
            self.finish(httpx.RemoteProtocolError("the answer's headers do not end"))

    def closed(self) -> None:
        framing = (b"content-length", b"transfer-encoding")
        whole = self._in_body and not any(name.lower() in framing for name, _ in self.headers)
        self.finish(None if whole else httpx.ReadError("the connection was closed"))

    def time_out(self) -> None:
        self.finish(httpx.ReadTimeout("no answer in time"))

    def finish(self, error: httpx.TransportError | None = None) -> None:
        # The parser refers to this object, and the cycle would keep both alive.
        self._parser = None
        if not self.done.done():
            self.error = error
            self.done.set_result(None)

    def on_header(self, name: bytes, value: bytes) -> None:
        if not self._in_body:
            self.headers.append((name, value))

    def on_headers_complete(self) -> None:
        if self._parser is None or self._parser.get_status_code() < 200:
            return
        self.status, self._in_body = self._parser.get_status_code(), True
        if self._head_only:
            # The parser does not know of HEAD, and would take a missing length for a closing.
            closes = any(
                name.lower() == b"connection" and b"close" in value.lower()
                for name, value in self.headers
            )
            self.reusable = self._parser.get_http_version() == "1.1" and not closes
            self.finish()

    def on_body(self, chunk: bytes) -> None:
        if self._parser:
            self.body += chunk
        else:
            self.reusable = False

    def on_message_complete(self) -> None:
        if self._parser and self._in_body:
            self.reusable = self._parser.should_keep_alive()
            self.finish()
        elif not self._in_body:
            self.headers.clear()  # That was an interim answer, such as 103.


class Connection(asyncio.Protocol):
    """`on_close` is called once, however it ends, even if it never opened."""

    def __init__(self, on_close: Callable[["Connection"], None]) -> None:
        self.transport: asyncio.Transport | None = None
        self.idle_since, self.closed = 0.0, False
        self._on_close = on_close
        self._response: Response | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._body_seconds: float | None = None

    async def exchange(
        self, request: bytes, response: Response, seconds: float, body_seconds: float | None = None
    ) -> None:
        """The answer may take `seconds`, and at most `body_seconds` of them after its status."""
        loop = asyncio.get_running_loop()
        self._response, self._body_seconds = response, body_seconds
        self._timer = loop.call_later(seconds, response.time_out)
        try:
            # The requests of one turn leave together, so a receiver nearby wakes once for all.
            loop.call_soon(self._write, request, response)
            await response.done
        finally:
            self._timer.cancel()
            self._response = self._timer = None
            response.finish()

    def close(self) -> None:
        if self.transport is not None:
            self.transport.abort()
        self.connection_lost(None)

    def _write(self, request: bytes, response: Response) -> None:
        if self.transport is None or self.transport.is_closing():
            response.closed()
        elif not response.done.done():
            self.transport.write(request)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        if (response := self._response) is None:
            self.close()  # No request is waiting for this data.
            return
        response.feed(data)
        if self._body_seconds and self._timer and response.status and not response.done.done():
            loop = asyncio.get_running_loop()
            deadline = min(self._timer.when(), loop.time() + self._body_seconds)
            self._timer.cancel()
            self._timer, self._body_seconds = loop.call_at(deadline, response.time_out), None

    def connection_lost(self, exc: Exception | None) -> None:
        if self._response is not None:
            self._response.closed()
        if not self.closed:
            self.closed = True
            self._on_close(self)
