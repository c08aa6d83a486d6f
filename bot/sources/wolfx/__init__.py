"""The source for Wolfx, a free relay of early warnings and their forecasts."""

import re
from collections.abc import Iterator

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import Source, SourceContext, Supply
from bot.sources.relay import Message, Relay, RelaySettings
from bot.sources.websocket import SocketAddress, WebSocket
from bot.support.i18n import tr
from bot.telegram import Kind

# Wolfx writes a Unix time in seconds or in milliseconds. Any decimals are ignored.
_TIMESTAMP = re.compile(r"(?P<seconds>[0-9]{10})(?P<milliseconds>[0-9]{3})?(\.[0-9]*)?")


class WolfxSettings(RelaySettings):
    """The settings under `sources.wolfx`."""

    url: SocketAddress = "wss://ws-api.wolfx.jp/jma_eew"

    def create(self, context: SourceContext) -> Source:
        return Wolfx(self.url, self, context)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return frozenset({Kind.EEW})

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        if rule.min_long_period:
            return None  # Wolfx's messages have no long-period classes.
        return Supply("seconds")

    def cautions(self, setup: Setup) -> Iterator[str]:
        """Warn about each webhook that would get Wolfx's data, since that may need permission."""
        recipients: set[str] = set()
        for rule in setup.config.rules:
            if Kind.EEW in rule.kinds:
                recipients.update(rule.to)
        for name, destination in setup.config.destinations.items():
            if name in recipients and destination.type == "webhook":
                yield tr(
                    "the webhook {name} would get its data. Wolfx's terms "
                    "(https://wolfx.jp) ask for permission before you supply it as a feed "
                    "that others can build on.",
                    name=name,
                )


class Wolfx(Relay):
    """Listens to Wolfx's socket. Wolfx has no history, but repeats its last report on request."""

    name = "wolfx"
    drill_key = "isTraining"

    async def ping(self, websocket: WebSocket) -> None:
        await websocket.send_str("ping")

    def sent_at(self, message: Message) -> float | None:
        """Return the message's `timestamp` in Unix seconds. Only heartbeats and pongs have one."""
        # The timestamp may be a JSON number or a JSON string.
        match = _TIMESTAMP.fullmatch(str(message.get("timestamp")))
        if match is None:
            return None
        return float(f"{match['seconds']}.{match['milliseconds'] or 0}")

    async def fill_gap(self, websocket: WebSocket) -> None:
        """Ask Wolfx to repeat its last report, unless `max_age` is unlimited.

        That report may be weeks old. Without an age limit, it would be announced as a live one.
        """
        if not self._context.pipeline.setup.ignores_age(Kind.EEW):
            await websocket.send_str("query_jmaeew")
