"""An HTTP/1.1 connection that carries one request at a time, and parses responses with llhttp."""

import asyncio
from collections.abc import Callable
from typing import cast

import httptools
import httpx

_MAX_HEADER_BYTES = 64 * 1024


class Response:
    """Collects one response as its bytes arrive. The parser calls the methods named `on_…`."""

    def __init__(self, head_only: bool, max_bytes: int) -> None:
        # This future is resolved when the response has ended, whether or not it is complete.
        self.done: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        # The status is 0 until a final status (200 or above) has arrived.
        self.status = 0
        self.headers: list[tuple[bytes, bytes]] = []
        self.body = bytearray()
        # True if the connection can carry another request after this response.
        self.reusable = False
        # If the response is incomplete, this error says why. Its status may still have arrived.
        self.error: httpx.TransportError | None = None
        self._parser: httptools.HttpResponseParser | None = httptools.HttpResponseParser(self)
        # Be lenient, because some small devices continue a header on the next line, or end their
        # lines with a bare line feed.
        self._parser.set_dangerous_leniencies(
            lenient_headers=True, lenient_optional_cr_before_lf=True
        )
        # True if no body follows the headers, as in the response to a HEAD or a CONNECT.
        self._head_only = head_only
        self._max_bytes = max_bytes
        self._received_bytes = 0
        self._in_body = False

    def feed(self, data: bytes) -> None:
        """Parse more bytes, and end the response if it turns out to be malformed or too large."""
        parser = self._parser
        if parser is None:
            # The server sent data after the response had ended, so do not trust the connection.
            self.reusable = False
            return
        self._received_bytes += len(data)
        malformed = False
        try:
            parser.feed_data(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade):
            malformed = True
            self.reusable = False
        # Record the status as soon as it is parsed, in case the headers after it never end.
        if not self.status and parser.get_status_code() >= 200:
            self.status = parser.get_status_code()
        if malformed:
            self.finish(httpx.RemoteProtocolError("the answer is not HTTP"))
        elif len(self.body) > self._max_bytes:
            self.finish()
        elif not self._in_body and self._received_bytes > _MAX_HEADER_BYTES:
            self.finish(httpx.RemoteProtocolError("the answer's headers do not end"))

    def connection_closed(self) -> None:
        """End the response because its connection has closed.

        That is the normal end of a body whose length the headers do not give. Otherwise it is an
        error.
        """
        header_names = {name.lower() for name, _ in self.headers}
        has_length = b"content-length" in header_names or b"transfer-encoding" in header_names
        if self._in_body and not has_length:
            self.finish()
        else:
            self.finish(httpx.ReadError("the connection was closed"))

    def time_out(self) -> None:
        self.finish(httpx.ReadTimeout("no answer in time"))

    def finish(self, error: httpx.TransportError | None = None) -> None:
        """End the response. Only the first call decides whether it ended with an error."""
        # Drop the parser. It refers back to this object, and that cycle would delay freeing both.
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
        self.status = self._parser.get_status_code()
        self._in_body = True
        if self._head_only:
            # Decide here whether the connection can be reused. The parser does not know that no
            # body follows, so it would expect a close whenever the headers give no length.
            is_http_1_1 = self._parser.get_http_version() == "1.1"
            self.reusable = is_http_1_1 and not self._has_connection_close()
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
            # An interim response, such as 103, has ended. The final one brings its own headers.
            self.headers.clear()

    def _has_connection_close(self) -> bool:
        for name, value in self.headers:
            if name.lower() == b"connection" and b"close" in value.lower():
                return True
        return False


class Connection(asyncio.Protocol):
    """A connection to a server or a proxy.

    `on_close` is called exactly once, however the connection ends, even if it never opened.
    """

    def __init__(self, on_close: Callable[["Connection"], None]) -> None:
        self.transport: asyncio.Transport | None = None
        self.closed = False
        # The pool sets this to `Clock.ticks` each time that it takes the connection back.
        self.idle_since = 0.0
        self._on_close = on_close
        self._response: Response | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._body_seconds: float | None = None

    async def exchange(
        self, request: bytes, response: Response, seconds: float, body_seconds: float | None = None
    ) -> None:
        """Send the request, and fill in `response` until it ends or times out.

        The whole response may take `seconds`. Once its status has arrived, the rest may take at
        most `body_seconds`, if that is given.
        """
        loop = asyncio.get_running_loop()
        self._response = response
        self._body_seconds = body_seconds
        self._timer = loop.call_later(seconds, response.time_out)
        try:
            # Write in the event loop's next turn, so that requests which were prepared together
            # leave together. A receiver nearby then wakes once for all of them.
            loop.call_soon(self._write, request, response)
            await response.done
        finally:
            self._timer.cancel()
            self._timer = None
            self._response = None
            response.finish()

    def close(self) -> None:
        """Abort the connection, and call `on_close` without waiting for the event loop."""
        if self.transport is not None:
            self.transport.abort()
        self.connection_lost(None)

    def _write(self, request: bytes, response: Response) -> None:
        if self.transport is None or self.transport.is_closing():
            response.connection_closed()
        elif not response.done.done():
            self.transport.write(request)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        response = self._response
        if response is None:
            self.close()  # No request is waiting for this data.
            return
        response.feed(data)
        if self._body_seconds and self._timer and response.status and not response.done.done():
            # The status has just arrived, so bring the deadline forward for the rest.
            loop = asyncio.get_running_loop()
            deadline = min(self._timer.when(), loop.time() + self._body_seconds)
            self._timer.cancel()
            self._timer = loop.call_at(deadline, response.time_out)
            self._body_seconds = None

    def connection_lost(self, exc: Exception | None) -> None:
        if self._response is not None:
            self._response.connection_closed()
        if not self.closed:
            self.closed = True
            self._on_close(self)
