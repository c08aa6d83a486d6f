"""Where P2PQuake's socket and its history are."""

from urllib.parse import urlsplit

from bot.sources.relay import RelaySettings
from bot.sources.websocket import SocketAddress, as_http
from bot.support.fields import Address

_SANDBOX_HOST = "api-realtime-sandbox.p2pquake.net"
_SANDBOX_HISTORY = "https://api-v2-sandbox.p2pquake.net/v2/history"


class P2pquakeAddresses(RelaySettings):
    url: SocketAddress = "wss://api.p2pquake.net/v2/ws"
    history_url: Address | None = None

    @property
    def sandbox(self) -> bool:
        return urlsplit(self.url).hostname == _SANDBOX_HOST

    @property
    def is_drill(self) -> bool:
        """The sandbox replays real earthquakes, and marks none of them as a test."""
        return self.drill if "drill" in self.model_fields_set else self.sandbox

    @property
    def history(self) -> str | None:
        """A mirror of the socket is taken to mirror the history beside it."""
        if self.history_url or self.sandbox:
            return self.history_url or _SANDBOX_HISTORY
        beside = as_http(self.url).removesuffix("/ws") + "/history"
        return beside if self.url.endswith("/ws") else None
