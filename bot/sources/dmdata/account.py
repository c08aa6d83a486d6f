"""How to reach the account, and the classifications that the socket asks for."""

from typing import Annotated

from pydantic import PlainValidator

from bot.pipeline.setup import Setup
from bot.sources.base import REPORTED_KINDS, SourceSettings
from bot.sources.needs import needed_kinds
from bot.support.fields import Address, Seconds, Secret, Several, choice
from bot.support.i18n import translatable
from bot.telegram import Kind

# The kinds that each classification carries.
CLASSIFICATIONS = {
    "telegram.earthquake": REPORTED_KINDS,
    "eew.forecast": frozenset({Kind.EEW}),
    "eew.warning": frozenset({Kind.EEW}),
    "eew.realtime": frozenset({Kind.REALTIME}),
}
_read_classification = choice(
    translatable("classification"), {name: name for name in CLASSIFICATIONS}
)


class Account(SourceSettings):
    api_key: Secret
    classifications: Annotated[
        tuple[Annotated[str, PlainValidator(_read_classification)], ...], Several
    ] = ()
    api_url: Address = "https://api.dmdata.jp"
    connections: Annotated[
        int, PlainValidator(choice(translatable("number of sockets"), {"1": 1, "2": 2}))
    ] = 1
    silence: Seconds = 30


def classifications(setup: Setup, settings: Account) -> tuple[str, ...]:
    if settings.classifications:
        return settings.classifications
    kinds, bot = needed_kinds(setup), setup.config.settings.bot
    early = [rule for rule in setup.config.rules if Kind.EEW in rule.kinds]
    wanted = {
        "telegram.earthquake": bool(kinds & REPORTED_KINDS),
        "eew.forecast": any(not rule.warning for rule in early) or (bot and Kind.EEW in bot.kinds),
        "eew.warning": any(rule.warning for rule in early),
        "eew.realtime": Kind.REALTIME in kinds,
    }
    return tuple(name for name, needed in wanted.items() if needed)
