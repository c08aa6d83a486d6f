"""Adds tsunami warnings for the chats that have rules about shaking but none about tsunami."""

from collections.abc import Collection, Sequence

from bot.engine.rules.rule import Rule
from bot.engine.state import watched_coasts
from bot.telegram import Grade, Kind

_TSUNAMI_ONLY = frozenset({Kind.TSUNAMI})


def implied_tsunami_rules(rules: Sequence[Rule], chats: Collection[str]) -> list[Rule]:
    """Return the rules that bring tsunami warnings to the chats that have no tsunami rule."""
    covered: set[str] = set()
    for rule in rules:
        if rule.enabled and Kind.TSUNAMI in rule.kinds and _watches_a_coast(rule):
            covered.update(rule.to)

    implied = []
    for rule in rules:
        if not rule.implies_tsunami:
            continue
        uncovered = tuple(name for name in rule.to if name in chats and name not in covered)
        if uncovered and _watches_a_coast(rule):
            implied.append(_tsunami_rule_for(rule, uncovered))
    return implied


def _watches_a_coast(rule: Rule) -> bool:
    return rule.watch.everywhere or bool(watched_coasts(rule.watch))


def _tsunami_rule_for(rule: Rule, chats: tuple[str, ...]) -> Rule:
    """Return a tsunami rule with this rule's name, places and mentions.

    The rule's own wording is left out, because it was written for shaking.
    """
    return Rule(
        name=rule.name,
        kinds=_TSUNAMI_ONLY,
        to=chats,
        areas=rule.areas,
        sites=rule.sites,
        min_tsunami=Grade.WARNING,
        drills=rule.drills,
        mentions=rule.mentions,
        area_mentions=rule.area_mentions,
        enabled=rule.enabled,
        implied=True,
    )
