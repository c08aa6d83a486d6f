"""`sources.dmdata`, and what it can supply."""

from collections.abc import Iterable

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import Source, SourceContext, Supply
from bot.sources.dmdata.account import CLASSIFICATIONS, Account, classifications
from bot.sources.dmdata.source import Dmdata
from bot.telegram import Kind


class DmdataSettings(Account):
    def create(self, context: SourceContext) -> Source:
        return Dmdata(self, *context)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return frozenset().union(*(CLASSIFICATIONS[name] for name in classifications(setup, self)))

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        partly = kind is Kind.EEW and "eew.forecast" not in classifications(setup, self)
        return Supply("seconds", "warnings_only" if partly else None)

    def secrets(self) -> Iterable[str]:
        return [self.api_key]
