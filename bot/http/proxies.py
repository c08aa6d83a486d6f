"""The proxy that the environment names for an address."""

import logging
import urllib.request
from urllib.parse import unquote, urlsplit

import aiohttp
import yarl

from bot.support import logs

log = logging.getLogger(__name__)
# A WebSocket begins as an HTTP request.
_CARRIED_BY = {"ws": "http", "wss": "https"}


class Proxies:
    """`HTTPS_PROXY`, `HTTP_PROXY`, `ALL_PROXY` and `NO_PROXY`, in either letter case."""

    def __init__(self) -> None:
        self._environment = urllib.request.getproxies_environment()
        self._by_scheme: dict[str, str] = {}
        for scheme in self._environment.keys() & {"http", "https", "ws", "wss", "all"}:
            written = self._environment[scheme].strip()
            url = written if "://" in written else f"http://{written}"
            if _is_http(url):
                password = urlsplit(url).password or ""
                logs.hide([password, unquote(password)])
                self._by_scheme[scheme] = url
            else:
                log.warning("%s_PROXY is not used: it is no http(s):// proxy", scheme.upper())

    def for_url(self, url: str) -> str | None:
        if not self._by_scheme:
            return None
        parts = urlsplit(url)
        host = parts.netloc.rpartition("@")[2]
        if urllib.request.proxy_bypass_environment(host, self._environment):  # type: ignore[attr-defined]
            return None
        schemes = (parts.scheme, _CARRIED_BY.get(parts.scheme, ""), "all")
        return next(filter(None, map(self._by_scheme.get, schemes)), None)

    async def middleware(
        self, request: aiohttp.ClientRequest, handler: aiohttp.ClientHandlerType
    ) -> aiohttp.ClientResponse:
        """For aiohttp, which by itself reads neither `ALL_PROXY`, nor `HTTPS_PROXY` for wss://."""
        if proxy := self.for_url(str(request.url)):
            request.update_proxy(yarl.URL(proxy), None, None)
        return await handler(request)


def _is_http(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
