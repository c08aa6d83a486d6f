"""The client that makes every outgoing HTTP request, and the replies and errors that it gives."""

import socket
import ssl
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import aiohttp
import httpx
import orjson

from bot import __version__
from bot.http.proxies import Proxies
from bot.http.transport import KEEP_ALIVE_SECONDS, Transport, basic_credentials
from bot.support.clock import Clock
from bot.support.reasons import Reason

_CONNECT_SECONDS = 5
# Except after a GET, we wait only this long for a reply's body once its status has arrived. The
# status already tells whether a message was delivered, and a slow body would delay the next one.
_BODY_SECONDS = 2
_MAX_RETRY_AFTER_SECONDS = 86400
_USER_AGENT = f"yurebot/{__version__}"
_GZIP_PREFIX = b"\x1f\x8b"
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


class File(NamedTuple):
    """A file to upload with a request."""

    name: str
    content: bytes
    media_type: str


class Unreachable(Exception):
    """A request got no usable reply. The message never contains the URL, which may be a secret."""

    def __init__(self, reason: str, *, maybe_sent: bool) -> None:
        super().__init__(reason)
        # True if the server may have received the request, so that a retry could duplicate it.
        self.maybe_sent = maybe_sent


@dataclass(frozen=True)
class Reply:
    """A server's reply to a request, with any status."""

    status: int
    headers: Mapping[str, str]
    content: bytes
    # The reply arrived at this Unix time. A date in `Retry-After` is measured from it.
    received_at: float | None = None
    # False if the status arrived, but the rest of the reply was broken or too slow.
    complete: bool = True

    def reason(self, detail: str = "") -> Reason:
        """Describe the reply as a failure, such as "HTTP 503", with the detail appended."""
        return Reason("http.status", status=self.status, detail=detail)

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def text(self) -> str:
        return self.content.decode(errors="replace")

    @property
    def is_web_page(self) -> bool:
        """True if the body is HTML, such as a proxy's error page, and not an API's answer."""
        start = self.content[:256].lstrip(_BYTE_ORDER_MARK + b" \t\r\n").lower()
        if start.startswith((b"<!doctype html", b"<html")):
            return True
        # The content type alone is not enough, because Slack labels its plain `ok` as text/html.
        return "html" in self.headers.get("content-type", "") and start.startswith(b"<")

    @cached_property
    def json(self) -> dict[str, Any]:
        """The parsed body if it is a JSON object, or else an empty dictionary."""
        try:
            value = orjson.loads(self.content)
        except orjson.JSONDecodeError:
            return {}
        return value if isinstance(value, dict) else {}

    @property
    def retry_after(self) -> float | None:
        """The seconds that `Retry-After` asks us to wait, up to a day, if the header is valid."""
        header = self.headers.get("retry-after", "")
        try:
            if header[:1].isalpha():
                # The header holds a date, which begins with the name of a weekday.
                now = self.received_at or Clock().now()
                seconds = parsedate_to_datetime(header).timestamp() - now
            else:
                seconds = float(header)
        except ValueError:
            return None
        return min(max(0.0, seconds), _MAX_RETRY_AFTER_SECONDS)


class Http:
    """The client for all outgoing requests. Pass an httpx `transport` to replace the network."""

    def __init__(
        self, clock: Clock | None = None, transport: httpx.AsyncBaseTransport | None = None
    ) -> None:
        self.clock = clock or Clock()
        # Load the certificates in advance, because that takes longer than sending an alert. A
        # caller who replaces the network needs no certificates.
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT) if transport else httpx.create_ssl_context()
        proxies = Proxies()
        # The sources open their WebSockets with this aiohttp session. `request` does not use it.
        self.session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0, ssl=tls, keepalive_timeout=KEEP_ALIVE_SECONDS),
            cookie_jar=aiohttp.DummyCookieJar(),
            middlewares=[proxies.middleware],
        )
        # Requests go straight to the transport. httpx's client would add cookies and redirects,
        # which we do not want, and would make each request cost a third more.
        self._transport = transport or Transport(tls, self.clock, proxies)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._transport.aclose()
        await self.session.close()

    async def request(
        self,
        method: str,
        url: str,
        *,
        headers: Mapping[str, str] | None = None,
        content: bytes = b"",
        json: object = None,
        timeout: float = 10,  # noqa: ASYNC109
        max_bytes: int = 256 * 1024,
        files: Sequence[File] = (),
    ) -> Reply:
        """Send a request and return its reply of any status. Raise `Unreachable` if none comes.

        The whole reply may take `timeout` seconds, and reading stops once it exceeds `max_bytes`.
        With `files`, the body is a multipart form that has `json` in its field `payload_json`.

        A GET fails if its reply breaks off. Any other request has had its effect once the status
        has arrived, so its reply is returned even then, with `complete` set to false.
        """
        default_headers = {"user-agent": _USER_AGENT}
        if files:
            default_headers["content-type"], content = _multipart(json, files)
        elif json is not None:
            default_headers["content-type"] = "application/json"
            content = orjson.dumps(json)
        if content or method in ("POST", "PUT", "PATCH"):
            default_headers["content-length"] = str(len(content))
        options = {
            "timeout": {"connect": min(timeout, _CONNECT_SECONDS), "read": timeout},
            "max_bytes": max_bytes,
            "body_seconds": None if method == "GET" else _BODY_SECONDS,
        }
        try:
            address, host, credentials = _parse_url(url)
            request = httpx.Request(
                method,
                address,
                headers={"host": host, **default_headers, **(headers or {}), **credentials},
                stream=httpx.ByteStream(content),
                extensions=options,
            )
            return await self._send(request, max_bytes)
        except (TimeoutError, httpx.ReadTimeout):
            raise Unreachable(Reason("http.timeout", seconds=timeout), maybe_sent=True) from None
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            raise _unreachable(error) from None

    async def _send(self, request: httpx.Request, max_bytes: int) -> Reply:
        """Send the request, read the reply's body up to the limit, and unpack a gzipped body."""
        response = await self._transport.handle_async_request(request)
        assert isinstance(response.stream, httpx.AsyncByteStream)
        content = b""
        try:
            async for chunk in response.stream:
                content += chunk
                if len(content) > max_bytes:
                    break
        finally:
            await response.stream.aclose()
        complete = response.extensions.get("complete", True)
        if content.startswith(_GZIP_PREFIX) and response.headers.get("content-encoding") == "gzip":
            try:
                # `wbits=31` selects gzip. One byte over the limit shows that the body was too long.
                content = zlib.decompressobj(wbits=31).decompress(content, max_bytes + 1)
            except zlib.error:
                if request.method == "GET":
                    raise Unreachable(Reason("http.bad_gzip"), maybe_sent=True) from None
                content = b""
                complete = False
        return Reply(response.status_code, response.headers, content, self.clock.now(), complete)


@lru_cache(maxsize=16384)
def _parse_url(url: str) -> tuple[httpx.URL, str, Mapping[str, str]]:
    """Return the parsed URL, its `Host` value, and the header for any credentials in the URL."""
    address = httpx.URL(url)
    credentials = {}
    if address.username or address.password:
        credentials["authorization"] = basic_credentials(address)
    return address, address.netloc.decode(), credentials


def _multipart(payload: object, files: Sequence[File]) -> tuple[str, bytes]:
    """Return the content type and the body of a multipart form, with Discord's field names."""
    data = {"payload_json": orjson.dumps(payload).decode()}
    file_fields = {f"files[{number}]": file for number, file in enumerate(files)}
    form = httpx.Request("POST", "/", data=data, files=file_fields)
    return form.headers["content-type"], form.read()


def _unreachable(error: BaseException) -> Unreachable:
    """Convert a network error into an `Unreachable` whose message does not reveal the URL."""
    cause = error.__cause__
    if isinstance(cause, ssl.SSLError):
        return Unreachable(Reason("http.tls"), maybe_sent=False)
    if isinstance(cause, socket.gaierror):
        return Unreachable(Reason("http.no_host"), maybe_sent=False)
    if isinstance(error, httpx.ProxyError | httpx.PoolTimeout):
        # Our transport raises these two errors with a `Reason`, which is safe to show.
        return Unreachable(str(error), maybe_sent=False)
    if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout):
        return Unreachable(Reason("http.no_connection"), maybe_sent=False)
    return Unreachable(Reason("http.broke", name=type(error).__name__), maybe_sent=True)
