"""Choose the proxy for an address from the usual environment variables."""

import logging
import urllib.request
from urllib.parse import unquote, urlsplit

import aiohttp
import yarl

from bot.support import logs

log = logging.getLogger(__name__)
# A WebSocket begins as an HTTP request, so it can use the proxy of the matching HTTP scheme.
_HTTP_SCHEME_OF = {"ws": "http", "wss": "https"}


class Proxies:
    """Reads `HTTPS_PROXY`, `HTTP_PROXY`, `ALL_PROXY` and `NO_PROXY`, in upper or lower case."""

    def __init__(self) -> None:
        self._environment = urllib.request.getproxies_environment()
        self._by_scheme: dict[str, str] = {}
        for scheme in self._environment.keys() & {"http", "https", "ws", "wss", "all"}:
            url = self._environment[scheme].strip()
            if "://" not in url:
                url = f"http://{url}"
            if _is_http(url):
                password = urlsplit(url).password or ""
                logs.hide([password, unquote(password)])
                self._by_scheme[scheme] = url
            else:
                log.warning("%s_PROXY is not used: it is no http(s):// proxy", scheme.upper())

    def for_url(self, url: str) -> str | None:
        """Return the address of the proxy to use for this URL, or `None` to connect directly."""
        if not self._by_scheme:
            return None
        parts = urlsplit(url)
        host = parts.netloc.rpartition("@")[2]
        if urllib.request.proxy_bypass_environment(host, self._environment):  # type: ignore[attr-defined]
            return None
        for scheme in (parts.scheme, _HTTP_SCHEME_OF.get(parts.scheme), "all"):
            if scheme in self._by_scheme:
                return self._by_scheme[scheme]
        return None

    async def middleware(
        self, request: aiohttp.ClientRequest, handler: aiohttp.ClientHandlerType
    ) -> aiohttp.ClientResponse:
        """Send an aiohttp request through its proxy.

        aiohttp's own proxy support ignores `ALL_PROXY`, and does not use `HTTPS_PROXY` for wss://.
        """
        proxy = self.for_url(str(request.url))
        if proxy:
            request.update_proxy(yarl.URL(proxy), None, None)
        return await handler(request)


def _is_http(url: str) -> bool:
    """Return True for an http:// or https:// URL that has a host, and no invalid port."""
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
