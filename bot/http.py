"""Outgoing HTTP: httpx over aiohttp's connection pool, with deadlines and bounded answers."""

import asyncio
import time
import urllib.request
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from functools import cached_property, lru_cache
from http.cookiejar import CookieJar, DefaultCookiePolicy
from typing import Any, Self

import aiohttp
import httpx
import orjson
from httpx_aiohttp import AiohttpTransport

from bot import __version__

_CONNECT_SECONDS = 5
_KEEP_ALIVE_SECONDS = 120
_LONGEST_WAIT_SECONDS = 86400
_parse_url = lru_cache(maxsize=4096)(httpx.URL)


class Unreachable(Exception):
    """No answer came. The message never holds the address, which may be a secret."""

    def __init__(self, reason: str, *, maybe_sent: bool) -> None:
        super().__init__(reason)
        self.maybe_sent = maybe_sent


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    content: bytes

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def text(self) -> str:
        return self.content.decode(errors="replace")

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
            wait = parsedate_to_datetime(written).timestamp() - time.time() if is_date else written
            return min(max(0.0, float(wait)), _LONGEST_WAIT_SECONDS)
        except ValueError:
            return None


class Http:
    """httpx's own pool is quadratic in its connections, so aiohttp's stands under it."""

    def __init__(self) -> None:
        # Built now: loading the certificates takes longer than sending an alert.
        tls = httpx.create_ssl_context()
        connector = aiohttp.TCPConnector(
            limit=0,
            ssl=tls,
            keepalive_timeout=_KEEP_ALIVE_SECONDS,
            ttl_dns_cache=60,
        )
        proxies = urllib.request.getproxies_environment().keys() & {"http", "https"}
        self.session = aiohttp.ClientSession(
            connector=connector,
            cookie_jar=aiohttp.DummyCookieJar(),
            # Looking for a proxy costs a thread hop per request.
            trust_env=bool(proxies),
        )
        self._client = httpx.AsyncClient(
            transport=AiohttpTransport(client=self.session, verify=tls),
            cookies=CookieJar(DefaultCookiePolicy(allowed_domains=[])),
        )

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._client.aclose()

    async def request(
        self,
        method: str,
        url: str,
        *,
        headers: Mapping[str, str] | None = None,
        content: bytes | None = None,
        json: object = None,
        file: tuple[str, str, bytes] | None = None,
        limit: float = 10,
        most_bytes: int = 256 * 1024,
    ) -> Reply:
        """`limit` is in seconds, for the whole exchange. An answer is cut after `most_bytes`."""
        sent = {"user-agent": f"yurebot/{__version__}"}
        parts: dict[str, Any] = {"content": content}
        if file is not None:
            picture = {file[0]: (file[1], file[2], "image/png")}
            parts = {"data": {"payload_json": orjson.dumps(json).decode()}, "files": picture}
        elif json is not None:
            sent["content-type"] = "application/json"
            parts = {"content": orjson.dumps(json)}
        extensions = {"timeout": {"connect": min(limit, _CONNECT_SECONDS)}}
        try:
            request = httpx.Request(
                method,
                _parse_url(url),
                headers=sent | dict(headers or {}),
                extensions=extensions,
                **parts,
            )
            request.read()
            async with asyncio.timeout(limit):
                return await self._exchange(request, most_bytes)
        except TimeoutError:
            raise Unreachable(f"no answer within {limit:g} s", maybe_sent=True) from None
        except (httpx.HTTPError, httpx.InvalidURL, aiohttp.ClientError, OSError) as error:
            raise _unreachable(error.__cause__ or error) from None
        except zlib.error:
            raise Unreachable("the answer's gzip data is damaged", maybe_sent=True) from None

    async def _exchange(self, request: httpx.Request, most_bytes: int) -> Reply:
        response = await self._client.send(request, stream=True)
        content = bytearray()
        try:
            async for chunk in response.aiter_raw():
                content += chunk
                if len(content) > most_bytes:
                    break
        finally:
            await response.aclose()
        if response.headers.get("content-encoding") == "gzip":
            content = bytearray(zlib.decompressobj(wbits=31).decompress(content, most_bytes + 1))
        return Reply(response.status_code, response.headers, bytes(content))


def _unreachable(error: BaseException) -> Unreachable:
    if isinstance(error, aiohttp.ClientSSLError):
        return Unreachable("the TLS handshake or certificate check failed", maybe_sent=False)
    if isinstance(error, aiohttp.ClientConnectorDNSError):
        return Unreachable("the host name was not found", maybe_sent=False)
    if isinstance(error, aiohttp.ClientConnectorError | aiohttp.ConnectionTimeoutError):
        return Unreachable("could not connect", maybe_sent=False)
    return Unreachable(f"the connection broke ({type(error).__name__})", maybe_sent=True)
