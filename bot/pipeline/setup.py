"""A rules file and the bot's subscriptions, made ready for use. A reload makes a new one."""

import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from urllib.parse import unquote, urlsplit

from pydantic import ValidationError

from bot.config import Config
from bot.config.rules import RuleSettings
from bot.destinations import PLATFORMS, Destination, Shared
from bot.destinations.discord import Discord, DiscordSettings
from bot.engine import Freshness, Rule, RuleSet
from bot.pipeline.keys import Renamer
from bot.render.renderer import Renderer
from bot.store.subscriptions import SWARMS, Subscription
from bot.support import logs
from bot.telegram import Kind

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Setup:
    """Everything in force at one moment: the rules, the destinations and the templates."""

    config: Config
    destinations: Mapping[str, Destination]
    rules: RuleSet
    renderer: Renderer
    # In seconds, for the kinds whose age plays a part.
    max_age: Mapping[str, float]
    # Its destinations have been given their keys in a database.
    keyed: bool = False
    # For a replay: the time of day plays no part.
    timeless: bool = False

    @classmethod
    def of(cls, config: Config, timeless: bool = False) -> "Setup":
        settings, shared = config.settings, _shared(config)
        destinations = {
            name: PLATFORMS[each.type](name, each, shared)
            for name, each in config.destinations.items()
        }
        logs.hide(_secrets(config, destinations))
        rules = _rule_set(config.rules, destinations)
        renderer = Renderer(rules.by_name, config.templates, config.path.parent)
        ages = {} if timeless else settings.max_age
        max_age = {kind.value: age.total_seconds() for kind, age in ages.items() if age}
        return cls(config, destinations, rules, renderer, max_age, timeless=timeless)

    def with_subscriptions(self, subscriptions: Sequence[Subscription]) -> "Setup":
        """Each becomes an ordinary rule, to an ordinary destination."""
        bot = self.config.settings.discord_bot
        if bot is None:
            return self
        destinations = {name: self.destinations[name] for name in self.config.destinations}
        rules, folding, never_folding = list(self.config.rules), [], []
        for each in subscriptions:
            if bot.servers and each.server not in bot.servers:
                continue
            try:
                # Making a rule costs far more than finding the one made last time.
                known = self.rules.by_name.get(subscription_name(each.id))
                rules.append(known or subscription_rule(each, frozenset(bot.kinds)))
            except ValidationError:
                log.error("subscription %s names a place that no longer exists", each.id)
                continue
            destination = self.channel(each.channel, each.language)
            destinations[destination.name] = destination
            if each.folds_swarms:
                folding.append(destination.name)
            else:
                never_folding.append(subscription_name(each.id))
        rule_set = _rule_set(rules, destinations, folding, never_folding)
        return replace(self, destinations=destinations, rules=rule_set)

    @cached_property
    def renamer(self) -> Renamer:
        return Renamer(self.destinations)

    def with_key(self, key: str) -> Destination | None:
        return self.destination(self.renamer.name(key))

    def destination(self, name: str) -> Destination | None:
        """A channel is still reached after its last rule is gone, and before its first: a test."""
        if name not in self.destinations and self.config.settings.discord_bot:
            found = re.fullmatch(r"channel/(\d+)/([\w-]+)", name)
            return self.channel(found[1], found[2]) if found else None
        return self.destinations.get(name)

    def channel(self, channel: str, language: str) -> Destination:
        name = channel_name(channel, language)
        if name in self.destinations:
            return self.destinations[name]
        settings = DiscordSettings.model_construct(
            type="discord", channel=channel, language=language
        )
        return Discord(name, settings, _shared(self.config))

    @property
    def languages(self) -> set[str]:
        """The file's own language, and that of every destination."""
        return {self.config.settings.language, *(d.language for d in self.destinations.values())}

    def ignores_age(self, kind: str) -> bool:
        return kind not in self.max_age

    def cutoff(self, kind: str, now: float) -> float:
        """What was pressed before this is older than its `max_age`."""
        return now - self.max_age.get(kind, math.inf)

    def freshness(self, now: float, history_until: float | None) -> Freshness:
        return Freshness(
            {
                Kind(kind): datetime.fromtimestamp(max(0, now - age), UTC)
                for kind, age in self.max_age.items()
            },
            None if history_until is None else datetime.fromtimestamp(history_until, UTC),
            None if self.timeless else datetime.fromtimestamp(now, UTC),
        )


def _rule_set(
    rules: Sequence[Rule],
    destinations: Mapping[str, Destination],
    folding_channels: Sequence[str] = (),
    never_folding: Sequence[str] = (),
) -> RuleSet:
    updates = {name: each.updates for name, each in destinations.items()}
    folding = [name for name, each in destinations.items() if each.settings.swarms == "fold"]
    readers = {name: each.reader for name, each in destinations.items()}
    return RuleSet(rules, updates, [*folding, *folding_channels], never_folding, readers)


def channel_name(channel: str, language: str) -> str:
    return f"channel/{channel}/{language}"


def channel_of(name: str) -> str:
    return name.split("/")[1]


def subscription_name(number: int) -> str:
    return f"subscription/{number}"


def subscription_rule(subscription: Subscription, allowed: frozenset[Kind]) -> Rule:
    conditions: dict[str, object] = dict(subscription.conditions)
    conditions.pop(SWARMS, None)
    keys: dict[str, object] = {"when": conditions, "to": "channel"}
    if subscription.role:
        # The role that everyone has shares the server's id.
        everyone = subscription.role == subscription.server
        keys["mention"] = "everyone" if everyone else {"role": subscription.role}
    if level := conditions.pop("level", None):
        conditions["areas"] = {level: conditions["areas"]}
    to = (channel_name(subscription.channel, subscription.language),)
    return RuleSettings.model_validate(keys).rule(subscription_name(subscription.id), to, allowed)


def _shared(config: Config) -> Shared:
    settings, bot = config.settings, config.settings.discord_bot
    token, api_url = (bot.token, bot.api_url) if bot else (None, "")
    return Shared(settings.language, settings.map.enabled, token, api_url, config.templates)


def _secrets(config: Config, destinations: Mapping[str, Destination]) -> Iterator[str]:
    settings = config.settings
    bot = settings.discord_bot
    yield settings.server.token or ""
    for source in settings.sources.configured().values():
        yield from source.secrets()
    yield bot.token if bot else ""
    if "://" in settings.database:
        yield unquote(urlsplit(settings.database.replace("[", "").replace("]", "")).password or "")
    for destination in destinations.values():
        yield from destination.secrets
