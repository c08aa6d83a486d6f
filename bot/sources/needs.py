"""Compare the kinds of telegram that the rules need with those that the sources provide."""

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import Supply
from bot.telegram import Kind


def needed_kinds(setup: Setup) -> frozenset[Kind]:
    """Return the kinds of telegram that the rules, the digests and the Discord bot need."""
    config = setup.config
    kinds: set[Kind] = set()
    for rule in config.rules:
        kinds.update(rule.kinds)
        if Kind.EEW in rule.kinds and rule.wants_outcome:
            # The rule follows up an early warning with the shaking that was really observed, and
            # that comes from the later earthquake report.
            kinds.add(Kind.EARTHQUAKE)
    if setup.implied_rules:
        # yurebot adds an implied rule for tsunami warnings to chats whose rules cover only shaking.
        kinds.add(Kind.TSUNAMI)
    if any(destination.digest for destination in config.destinations.values()):
        kinds |= {Kind.EARTHQUAKE, Kind.TSUNAMI}
    if config.settings.bot:
        # The bot's users may subscribe to these kinds. Realtime intensity is left out: it needs a
        # separate dmdata contract, and only the operator's own rules may cause a request for that.
        kinds |= set(config.settings.bot.kinds) - {Kind.REALTIME}
    return frozenset(kinds)


def available_kinds(setup: Setup) -> frozenset[Kind]:
    """Return the kinds of telegram that at least one configured source provides."""
    kinds: set[Kind] = set()
    for source in setup.config.settings.sources.configured().values():
        kinds.update(source.kinds(setup))
    return frozenset(kinds)


def supplies(setup: Setup, rule: Rule) -> dict[Kind, dict[str, Supply]]:
    """Return how quickly and completely each source provides the telegrams that the rule needs.

    The result is keyed by kind and then by source name. A kind that no source provides is left out.
    """
    by_kind: dict[Kind, dict[str, Supply]] = {}
    for name, source in setup.config.settings.sources.configured().items():
        for kind in rule.kinds & source.kinds(setup):
            supply = source.supply(setup, rule, kind)
            if supply:
                by_kind.setdefault(kind, {})[name] = supply
    # Sets have no fixed order, so put the kinds in the order in which `Kind` defines them.
    return {kind: by_kind[kind] for kind in Kind if kind in by_kind}


def unserved_rules(setup: Setup) -> list[Rule]:
    """Return the rules that can never match, because no source provides any of their kinds."""
    unserved = []
    for rule in setup.config.rules:
        if rule.enabled and rule.kinds and not supplies(setup, rule):
            unserved.append(rule)
    return unserved
