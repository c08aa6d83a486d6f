"""Subscriptions as rules. Equal ones are one rule, so work grows with the different ones only."""

import hashlib
import logging
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from pydantic import ValidationError

from bot.areas import Area, japan
from bot.config.rules import RuleSettings
from bot.engine import Rule
from bot.engine.conditions import CONDITIONS
from bot.store.subscriptions import PAUSED, Subscription
from bot.telegram import Kind

log = logging.getLogger(__name__)
# Every server has roles of its own. In a rule, this stands for the first that a channel mentions.
OWN_ROLE = "role:own"
# What `channel_name` gives, with a slash more for each time that the operator has taken the name.
CHANNEL_NAME = re.compile(r"channel/(\d+)/([\w-]+)/*")

# What equal subscriptions have in common: the rule, its mentions, its members' roles and a pause.
_InCommon = tuple[Rule, tuple[str, ...], tuple[tuple[str, str], ...], bool]


def subscription_name(number: int) -> str:
    return f"subscription/{number}"


def subscription_rule(subscription: Subscription, allowed: frozenset[Kind]) -> Rule:
    rule = _rule(_conditions(subscription), allowed)
    to = (channel_name(subscription.channel, subscription.language),)
    name = subscription_name(subscription.id)
    return replace(rule, name=name, to=to, mentions=_mentions(subscription))


def shared_rule_names(subscriptions: Iterable[Subscription]) -> dict[str, str]:
    """Map each subscription's own name to the name of the rule that it shares with equal ones."""
    names = {}
    for subscription in subscriptions:
        names[subscription_name(subscription.id)] = _shared_name(_conditions(subscription))
    return names


def _shared_name(conditions: tuple[tuple[str, str], ...]) -> str:
    return f"subscription/{hashlib.blake2s(repr(conditions).encode(), digest_size=6).hexdigest()}"


def channel_name(channel: str, language: str) -> str:
    return f"channel/{channel}/{language}"


def channel_of(name: str) -> str:
    return name.split("/")[1]


@dataclass
class Subscribed:
    """What the subscriptions add to a rules file."""

    rules: list[Rule] = field(default_factory=list)
    # The destinations that fold swarms, and the rules whose matches they leave.
    folding: list[str] = field(default_factory=list)
    never_folding: list[str] = field(default_factory=list)
    # What `OWN_ROLE` means, by destination.
    roles: dict[str, str] = field(default_factory=dict)


def subscribed(
    subscriptions: Iterable[Subscription],
    allowed: frozenset[Kind],
    destination_of: Callable[[Subscription], str],
) -> Subscribed:
    found = Subscribed()
    equal: dict[_InCommon, dict[int, str]] = defaultdict(dict)
    for each in subscriptions:
        try:
            rule = _rule(_conditions(each), allowed)
        except ValidationError:
            log.error("subscription %s names a place that no longer exists", each.id)
            continue
        name, mentions = destination_of(each), _mentions(each)
        if mentions and found.roles.setdefault(name, mentions[0]) == mentions[0]:
            mentions = (OWN_ROLE,)
        equal[rule, mentions, tuple(each.member_roles.items()), each.paused][each.id] = name
        found.folding += [name] if each.folds_swarms else []
        found.never_folding += [] if each.folds_swarms else [rule.name]
    for (rule, mentions, roles, paused), names in equal.items():
        shared = replace(
            rule,
            to=tuple(dict.fromkeys(names.values())),
            mentions=mentions,
            area_mentions=tuple(
                (_prefecture(code), f"role:{role}") for code, role in sorted(roles)
            ),
            enabled=not paused,
        )
        found.rules.append(shared)
    return found


def _conditions(subscription: Subscription) -> tuple[tuple[str, str], ...]:
    return tuple(sorted(pair for pair in subscription.conditions.items() if pair[0] != PAUSED))


@cache
def _prefecture(code: str) -> Area:
    return Area.of(japan().prefectures[code])


def _mentions(subscription: Subscription) -> tuple[str, ...]:
    if subscription.role is None:
        return ()
    # The role that everyone has shares the server's id.
    return (
        "everyone" if subscription.role == subscription.server else f"role:{subscription.role}",
    )


# Making a rule costs far more than finding the one made last time.
@lru_cache(maxsize=2**15)
def _rule(conditions: tuple[tuple[str, str], ...], allowed: frozenset[Kind]) -> Rule:
    # A later release may have stored a key that this one does not know.
    known = {"kinds", "drills", "level", *CONDITIONS}
    when: dict[str, str | Mapping[str, str]] = {k: v for k, v in conditions if k in known}
    if "level" in when:
        when["areas"] = {str(when.pop("level")): str(when["areas"])}
    name = _shared_name(conditions)
    return RuleSettings.model_validate({"when": when, "to": "channel"}).rule(name, (), allowed)
