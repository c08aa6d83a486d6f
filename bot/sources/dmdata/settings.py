"""The keys of `sources.dmdata`, and the classifications that the socket asks for."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import PlainValidator

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import REPORTED_KINDS, Source, SourceContext, SourceSettings, Supply
from bot.sources.needs import needed_kinds
from bot.support.fields import Address, Seconds, Secret, Several, choice
from bot.support.i18n import english
from bot.telegram import Kind

# The kinds that each classification carries.
CLASSIFICATIONS = {
    "telegram.earthquake": REPORTED_KINDS,
    "eew.forecast": frozenset({Kind.EEW}),
    "eew.warning": frozenset({Kind.EEW}),
    "eew.realtime": frozenset({Kind.REALTIME}),
}
_read_classification = choice(english("classification"), {name: name for name in CLASSIFICATIONS})


class DmdataSettings(SourceSettings):
    api_key: Secret
    classifications: Annotated[
        tuple[Annotated[str, PlainValidator(_read_classification)], ...], Several
    ] = ()
    api_url: Address = "https://api.dmdata.jp"
    connections: Annotated[
        int, PlainValidator(choice(english("number of sockets"), {"1": 1, "2": 2}))
    ] = 1
    silence: Seconds = 30

    def create(self, context: SourceContext) -> Source:
        from bot.sources.dmdata.source import Dmdata  # It imports this module.

        return Dmdata(self, *context)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return frozenset().union(*(CLASSIFICATIONS[name] for name in classifications(setup, self)))

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        partly = kind is Kind.EEW and "eew.forecast" not in classifications(setup, self)
        return Supply("seconds", "warnings_only" if partly else None)

    def secrets(self) -> Iterable[str]:
        return [self.api_key]


def classifications(setup: Setup, settings: DmdataSettings) -> tuple[str, ...]:
    if settings.classifications:
        return settings.classifications
    kinds, bot = needed_kinds(setup), setup.config.settings.discord_bot
    early = [rule for rule in setup.config.rules if Kind.EEW in rule.kinds]
    wanted = {
        "telegram.earthquake": bool(kinds & REPORTED_KINDS),
        "eew.forecast": any(not rule.warning for rule in early) or (bot and Kind.EEW in bot.kinds),
        "eew.warning": any(rule.warning for rule in early),
        "eew.realtime": Kind.REALTIME in kinds,
    }
    return tuple(name for name, needed in wanted.items() if needed)
