"""The keys of `sources.p2pquake`."""

from collections.abc import Iterator

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import Source, SourceContext, Supply
from bot.sources.p2pquake.addresses import P2pquakeAddresses
from bot.sources.p2pquake.source import P2pquake
from bot.support.i18n import tr
from bot.telegram import Grade, Kind


class P2pquakeSettings(P2pquakeAddresses):
    def create(self, context: SourceContext) -> Source:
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
        if self.history is None:
            yield tr("without a `history_url`, what it sends during a reconnect is missed")
