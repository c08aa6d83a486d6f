"""The keys of `sources.p2pquake`."""

from collections.abc import Iterator
from urllib.parse import urlsplit

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import Source, SourceContext, Supply
from bot.sources.relay import RelaySettings
from bot.sources.websocket import SocketAddress, as_http
from bot.support.fields import Address
from bot.support.i18n import tr
from bot.telegram import Grade, Kind

_SANDBOX_HOST = "api-realtime-sandbox.p2pquake.net"
_SANDBOX_HISTORY = "https://api-v2-sandbox.p2pquake.net/v2/history"


class P2pquakeSettings(RelaySettings):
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

    def create(self, context: SourceContext) -> Source:
        from bot.sources.p2pquake.source import P2pquake  # It imports this module.

        return P2pquake(self, context)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return frozenset({Kind.EEW, Kind.EARTHQUAKE, Kind.TSUNAMI})

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        if kind is Kind.TSUNAMI:
            return Supply("seconds", "no_forecasts" if rule.min_tsunami < Grade.ADVISORY else None)
        if rule.min_long_period:
            return None
        return Supply("seconds", "warnings_only" if kind is Kind.EEW else None)

    def cautions(self, setup: Setup) -> Iterator[str]:
        sources = setup.config.settings.sources.configured().values()
        others = [source for source in sources if not isinstance(source, RelaySettings)]
        if not any(Kind.EARTHQUAKE in source.kinds(setup) for source in others):
            yield tr("it leaves out cancels and some reports; add JMA's feed beside it")
        if self.history is None:
            yield tr("without a `history_url`, what it sends during a reconnect is missed")
