"""Wolfx's free relay of early warnings, forecasts included."""

import re
from collections.abc import Iterator

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import Source, SourceContext, Supply
from bot.sources.relay import Message, Relay, RelaySettings
from bot.sources.websocket import SocketAddress, WebSocket
from bot.support.i18n import tr
from bot.telegram import Kind


class WolfxSettings(RelaySettings):
    """The keys of `sources.wolfx`."""

    url: SocketAddress = "wss://ws-api.wolfx.jp/jma_eew"

    def create(self, context: SourceContext) -> Source:
        return Wolfx(self.url, self, context)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return frozenset({Kind.EEW})

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        return None if rule.min_long_period else Supply("seconds")

    def cautions(self, setup: Setup) -> Iterator[str]:
        config = setup.config
        told = {name for rule in config.rules if Kind.EEW in rule.kinds for name in rule.to}
        for name, destination in config.destinations.items():
            if name in told and destination.type == "webhook":
                yield (
                    tr(
                        "the webhook {name} would get its data. Wolfx's terms "
                        "(https://wolfx.jp) ask for permission before you supply it as a feed "
                        "that others can build on.",
                        name=name,
                    )
                )


class Wolfx(Relay):
    """Wolfx's socket. It has no history, but repeats its last report when asked."""

    name, drill_key = "wolfx", "isTraining"

    async def ping(self, websocket: WebSocket) -> None:
        await websocket.send_str("ping")

    def sent_at(self, message: Message) -> float | None:
        """Only heartbeats and pongs say so: in milliseconds or seconds, as a number or as text."""
        stamp = re.fullmatch(r"([0-9]{10})([0-9]{3})?(\.[0-9]*)?", str(message.get("timestamp")))
        return float(f"{stamp[1]}.{stamp[2] or 0}") if stamp else None

    async def fill_gap(self, websocket: WebSocket) -> None:
        # The answer may be weeks old, and only its age tells it from a live report.
        if not self._context.pipeline.setup.ignores_age(Kind.EEW):
            await websocket.send_str("query_jmaeew")
