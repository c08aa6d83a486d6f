"""The keys of `sources.jma`."""

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import REPORTED_KINDS, Source, SourceContext, SourceSettings, Supply
from bot.sources.jma.source import JmaFeed
from bot.support.fields import Address, Seconds
from bot.telegram import Kind


class JmaSettings(SourceSettings):
    url: Address = "https://www.data.jma.go.jp/developer/xml/feed/eqvol.xml"
    backlog_url: Address | None = None
    interval: Seconds = 20

    @property
    def long_feed(self) -> str | None:
        """A mirror of the short feed is taken to mirror the long one beside it."""
        beside = self.url.removesuffix(".xml") + "_l.xml"
        return self.backlog_url or (beside if self.url.endswith("/eqvol.xml") else None)

    def create(self, context: SourceContext) -> Source:
        return JmaFeed(self, context.pipeline, context.http)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return REPORTED_KINDS

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        return Supply("minute")
