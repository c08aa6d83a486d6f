"""Turns the subscriptions that Discord servers have made into rules.

Identical subscriptions share one rule, so the work per telegram grows only with the number of
distinct subscriptions.
"""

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
# A shared rule mentions this placeholder, because every server has different roles. When a message
# is queued, the placeholder becomes the role in the channel's first subscription that has one.
OWN_ROLE = "role:own"
# This matches the destination name of a subscribed channel, and captures its id and its language.
# The name ends in extra slashes if the rules file has a destination with the same name.
CHANNEL_NAME = re.compile(r"channel/(\d+)/([\w-]+)/*")

# A subscription's conditions are kept as sorted pairs of key and value, so that they can be hashed.
_Conditions = tuple[tuple[str, str], ...]
# Subscriptions share a rule if four things are equal: the rule made from their conditions, their
# mentions, their roles by prefecture, and whether they are paused.
_InCommon = tuple[Rule, tuple[str, ...], tuple[tuple[str, str], ...], bool]


def subscription_name(number: int) -> str:
    return f"subscription/{number}"


def subscription_rule(subscription: Subscription, allowed: frozenset[Kind]) -> Rule:
    """Return a rule for this subscription alone. `allowed` holds the kinds that the bot offers."""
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


def _shared_name(conditions: _Conditions) -> str:
    """Return the name of the rule that all subscriptions with these conditions share."""
    digest = hashlib.blake2s(repr(conditions).encode(), digest_size=6).hexdigest()
    return f"subscription/{digest}"


def channel_name(channel: str, language: str) -> str:
    """Return the name of the destination that posts to this channel in this language."""
    return f"channel/{channel}/{language}"


def channel_of(name: str) -> str:
    """Return the channel's id from a name that `channel_name` made."""
    return name.split("/")[1]


@dataclass
class Subscribed:
    """Holds the rules and settings that the subscriptions add to those of the rules file."""

    rules: list[Rule] = field(default_factory=list)
    # The names of the destinations that get one summary for a swarm of earthquakes.
    folding: list[str] = field(default_factory=list)
    # The names of the rules whose earthquakes are always sent one by one, even during a swarm.
    never_folding: list[str] = field(default_factory=list)
    # This maps a destination's name to the mention that replaces the placeholder `OWN_ROLE`.
    roles: dict[str, str] = field(default_factory=dict)


def subscribed(
    subscriptions: Iterable[Subscription],
    allowed: frozenset[Kind],
    destination_of: Callable[[Subscription], str],
) -> Subscribed:
    """Make one rule from each set of equal subscriptions.

    `allowed` holds the kinds of alert that the bot offers. `destination_of` returns the name of a
    subscription's destination.
    """
    added = Subscribed()
    names_by_group: dict[_InCommon, list[str]] = defaultdict(list)
    for subscription in subscriptions:
        try:
            rule = _rule(_conditions(subscription), allowed)
        except ValidationError:
            log.error("subscription %s names a place that no longer exists", subscription.id)
            continue
        name = destination_of(subscription)
        mentions = _mentions(subscription)
        if mentions:
            first_role = added.roles.setdefault(name, mentions[0])
            if mentions[0] == first_role:
                mentions = (OWN_ROLE,)
        member_roles = tuple(subscription.member_roles.items())
        names_by_group[rule, mentions, member_roles, subscription.paused].append(name)
        if subscription.folds_swarms:
            added.folding.append(name)
        else:
            added.never_folding.append(rule.name)

    for (rule, mentions, member_roles, paused), names in names_by_group.items():
        area_mentions = [(_prefecture(code), f"role:{role}") for code, role in sorted(member_roles)]
        shared_rule = replace(
            rule,
            to=tuple(dict.fromkeys(names)),
            mentions=mentions,
            area_mentions=tuple(area_mentions),
            enabled=not paused,
        )
        added.rules.append(shared_rule)
    return added


def _conditions(subscription: Subscription) -> _Conditions:
    """Return the subscription's conditions, sorted and without the "paused" flag.

    The rule's name is a hash of these, and pausing must not change that name.
    """
    conditions = dict(subscription.conditions)
    conditions.pop(PAUSED, None)
    return tuple(sorted(conditions.items()))


@cache
def _prefecture(code: str) -> Area:
    return Area.of(japan().prefectures[code])


def _mentions(subscription: Subscription) -> tuple[str, ...]:
    if subscription.role is None:
        return ()
    # In Discord, the @everyone role has the same id as its server.
    if subscription.role == subscription.server:
        return ("everyone",)
    return (f"role:{subscription.role}",)


# Rules are cached because making one is slow, and every rule is needed again whenever any
# subscription changes.
@lru_cache(maxsize=2**15)
def _rule(conditions: _Conditions, allowed: frozenset[Kind]) -> Rule:
    """Make a rule that has these conditions, and no destinations yet."""
    # Ignore unknown keys, since a later release may have stored some.
    known_keys = {"kinds", "drills", "level", *CONDITIONS}
    when: dict[str, str | Mapping[str, str]] = {}
    for key, value in conditions:
        if key in known_keys:
            when[key] = value
    if "level" in when:
        level = str(when.pop("level"))
        when["areas"] = {level: str(when["areas"])}
    settings = RuleSettings.model_validate({"when": when, "to": "channel"})
    return settings.rule(_shared_name(conditions), (), allowed)
