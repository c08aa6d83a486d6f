"""The kinds of telegram that the rules need, and those that the sources can give."""

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import Supply
from bot.telegram import Kind


def needed_kinds(setup: Setup) -> frozenset[Kind]:
    """What the rules cover, what follows from them, and what a subscriber may ask for."""
    config = setup.config
    kinds = {kind for rule in config.rules for kind in rule.kinds}
    outcomes = any(Kind.EEW in rule.kinds and rule.wants_outcome for rule in config.rules)
    if outcomes:
        kinds.add(Kind.EARTHQUAKE)
    if setup.implied_rules:
        kinds.add(Kind.TSUNAMI)
    if any(each.digest for each in config.destinations.values()):
        kinds |= {Kind.EARTHQUAKE, Kind.TSUNAMI}
    if bot := config.settings.bot:
        # Realtime takes a contract of its own, which no subscriber may make the socket ask for.
        kinds |= set(bot.kinds) - {Kind.REALTIME}
    return frozenset(kinds)


def available_kinds(setup: Setup) -> frozenset[Kind]:
    sources = setup.config.settings.sources.configured().values()
    return frozenset(kind for source in sources for kind in source.kinds(setup))


def supplies(setup: Setup, rule: Rule) -> dict[Kind, dict[str, Supply]]:
    """For each of the rule's kinds that can reach it, the sources that bring it, by name."""
    found: dict[Kind, dict[str, Supply]] = {kind: {} for kind in Kind if kind in rule.kinds}
    for name, source in setup.config.settings.sources.configured().items():
        for kind in rule.kinds & source.kinds(setup):
            if supply := source.supply(setup, rule, kind):
                found[kind][name] = supply
    return {kind: sources for kind, sources in found.items() if sources}


def unserved_rules(setup: Setup) -> list[Rule]:
    """The rules that can never match, because no source gives any kind that they cover."""
    rules = setup.config.rules
    return [rule for rule in rules if rule.enabled and rule.kinds and not supplies(setup, rule)]
