"""One client for every request, and errors that hold no address."""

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
# Once the status of a message's request is known, a slow body must not hold up the next message.
_BODY_SECONDS = 2
_MAX_WAIT_SECONDS = 86400
_USER_AGENT = f"yurebot/{__version__}"


class File(NamedTuple):
    """One file of an upload."""

    name: str
    content: bytes
    media_type: str


class Unreachable(Exception):
    """No answer came. The message never holds the address, which may be a secret."""

    def __init__(self, reason: str, *, maybe_sent: bool) -> None:
        super().__init__(reason)
        self.maybe_sent = maybe_sent


@dataclass(frozen=True)
class Reply:
    """An answer of any status."""

    status: int
    headers: Mapping[str, str]
    content: bytes
    # In Unix seconds, to make a wait of a date in `Retry-After`.
    received_at: float | None = None
    # False if the answer broke off after its status.
    complete: bool = True

    def reason(self, detail: str = "") -> Reason:
        return Reason("http.status", status=self.status, detail=detail)

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def text(self) -> str:
        return self.content.decode(errors="replace")

    @property
    def is_web_page(self) -> bool:
        # Not by its type alone: Slack calls its bare `ok` text/html.
        start = self.content[:256].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
        declared = "html" in self.headers.get("content-type", "") and start.startswith(b"<")
        return declared or start.startswith((b"<!doctype html", b"<html"))

    @cached_property
    def json(self) -> dict[str, Any]:
        """The answer if it is a JSON object, else an empty one."""
        try:
            value = orjson.loads(self.content)
        except orjson.JSONDecodeError:
            return {}
        return value if isinstance(value, dict) else {}

    @property
    def retry_after(self) -> float | None:
        written = self.headers.get("retry-after", "")
        try:
            is_date = written[:1].isalpha()
            now = self.received_at or Clock().now()
            wait = parsedate_to_datetime(written).timestamp() - now if is_date else written
            return min(max(0.0, float(wait)), _MAX_WAIT_SECONDS)
        except ValueError:
            return None


class Http:
    """The one client for outgoing requests. A `transport` stands in for the network."""

    def __init__(
        self, clock: Clock | None = None, transport: httpx.AsyncBaseTransport | None = None
    ) -> None:
        self.clock = clock or Clock()
        # Built now: loading the certificates takes longer than sending an alert.
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT) if transport else httpx.create_ssl_context()
        proxies = Proxies()
        # For WebSockets.
        self.session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0, ssl=tls, keepalive_timeout=KEEP_ALIVE_SECONDS),
            cookie_jar=aiohttp.DummyCookieJar(),
            middlewares=[proxies.middleware],
        )
        # Without httpx's own client: its cookies and redirects are unwanted, and cost a third more.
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
        file: tuple[str, str, bytes] | None = None,
        timeout: float = 10,  # noqa: ASYNC109
        max_bytes: int = 256 * 1024,
        files: Sequence[File] = (),
    ) -> Reply:
        """The whole answer may take `timeout` seconds, and is cut after `max_bytes`.

        A GET needs all of its answer. Any other request has had its effect once there is a
        status, so that is returned even if the rest breaks off.
        """
        default_headers = {"user-agent": _USER_AGENT}
        fields = {f"files[{number}]": each for number, each in enumerate(files)}
        fields |= {file[0]: File(*file[1:], "image/png")} if file else {}
        if fields:
            default_headers["content-type"], content = _multipart(json, fields)
        elif json is not None:
            default_headers["content-type"], content = "application/json", orjson.dumps(json)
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
        if content.startswith(b"\x1f\x8b") and response.headers.get("content-encoding") == "gzip":
            try:
                content = zlib.decompressobj(wbits=31).decompress(content, max_bytes + 1)
            except zlib.error:
                if request.method == "GET":
                    raise Unreachable(Reason("http.bad_gzip"), maybe_sent=True) from None
                content, complete = b"", False
        return Reply(response.status_code, response.headers, content, self.clock.now(), complete)


@lru_cache(maxsize=16384)
def _parse_url(url: str) -> tuple[httpx.URL, str, Mapping[str, str]]:
    """With its host, and the header for a name and password in it."""
    address = httpx.URL(url)
    named = address.username or address.password
    credentials = {"authorization": basic_credentials(address)} if named else {}
    return address, address.netloc.decode(), credentials


def _multipart(payload: object, files: Mapping[str, File]) -> tuple[str, bytes]:
    data = {"payload_json": orjson.dumps(payload).decode()}
    form = httpx.Request("POST", "/", data=data, files=files)
    return form.headers["content-type"], form.read()


def _unreachable(error: BaseException) -> Unreachable:
    cause = error.__cause__
    if isinstance(cause, ssl.SSLError):
        return Unreachable(Reason("http.tls"), maybe_sent=False)
    if isinstance(cause, socket.gaierror):
        return Unreachable(Reason("http.no_host"), maybe_sent=False)
    if isinstance(error, httpx.ProxyError | httpx.PoolTimeout):
        return Unreachable(str(error), maybe_sent=False)
    if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout):
        return Unreachable(Reason("http.no_connection"), maybe_sent=False)
    return Unreachable(Reason("http.broke", name=type(error).__name__), maybe_sent=True)
