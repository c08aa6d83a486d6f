"""The kinds of telegram that the rules need, and those that the sources can give."""

from bot.pipeline.setup import Setup
from bot.telegram import Kind


def needed_kinds(setup: Setup) -> frozenset[Kind]:
    """What the rules cover, what follows from them, and what a subscriber may ask for."""
    config = setup.config
    kinds = {kind for rule in config.rules for kind in rule.kinds}
    outcomes = any(Kind.EEW in rule.kinds and rule.wants_outcome for rule in config.rules)
    if outcomes or any(each.digest for each in config.destinations.values()):
        kinds.add(Kind.EARTHQUAKE)
    if bot := config.settings.discord_bot:
        # Realtime takes a contract of its own, which no subscriber may make the socket ask for.
        kinds |= set(bot.kinds) - {Kind.REALTIME}
    return frozenset(kinds)


def available_kinds(setup: Setup) -> frozenset[Kind]:
    sources = setup.config.settings.sources.configured().values()
    return frozenset(kind for source in sources for kind in source.kinds(setup))
