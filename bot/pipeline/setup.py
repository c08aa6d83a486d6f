"""A rules file and the bot's subscriptions, made ready for use. A reload makes a new one."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from urllib.parse import unquote, urlsplit

from bot.config import Config
from bot.destinations import PLATFORMS, Destination, Shared
from bot.destinations.base import DEFAULT_HOLD_SECONDS, usable_rate
from bot.engine import Action, Alert, Freshness, Rule, RuleSet
from bot.engine.alert import ThreadAlert
from bot.engine.rules.implied import implied_tsunami_rules
from bot.pipeline.keys import Renamer
from bot.pipeline.subscribed import CHANNEL_NAME, OWN_ROLE, channel_name, channel_of, subscribed
from bot.queue.model import Entry, Route, entry_to, route_to
from bot.render.renderer import Renderer
from bot.store.subscriptions import Subscription
from bot.support import logs
from bot.telegram import Kind

__all__ = ["Setup"]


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
    # The role that each subscribed channel mentions.
    roles: Mapping[str, str] = field(default_factory=dict)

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
        bot = self.config.settings.bot
        if bot is None:
            return self
        destinations = {name: self.destinations[name] for name in self.config.destinations}

        def destination_of(subscription: Subscription) -> str:
            destination = self.channel(subscription.channel, subscription.language)
            return destinations.setdefault(destination.name, destination).name

        served = (each for each in subscriptions if not bot.servers or each.server in bot.servers)
        added = subscribed(served, frozenset(bot.kinds), destination_of)
        rules = [*self.config.rules, *added.rules]
        rule_set = _rule_set(rules, destinations, added.folding, added.never_folding)
        setup = replace(self, destinations=destinations, rules=rule_set, roles=added.roles)
        _ = setup.routes, setup.renamer  # Now, and not at the first alert.
        return setup

    def addressed(self, entries: Sequence[Entry]) -> list[Entry]:
        """Return the entries with each channel's own role filled into their mentions."""
        addressed = []
        for entry in entries:
            alert = entry.alert
            if not (self.roles and isinstance(alert, ThreadAlert) and OWN_ROLE in alert.mentions):
                addressed.append(entry)
                continue
            for route in entry.routes:
                role = self.roles.get(route.destination, OWN_ROLE)
                own_alert = replace(alert, mentions=alert.mentions.substituting(OWN_ROLE, role))
                addressed.append(entry._replace(routes=[route], alert=own_alert))
        return addressed

    def entry_for_names(
        self, names: Sequence[str], thread: str, action: Action, alert: Alert
    ) -> Entry:
        """Make one entry for the destinations with these names."""
        routes = self.routes
        return entry_to([routes[name] for name in names], thread, action, alert)

    @cached_property
    def routes(self) -> dict[str, Route]:
        """By name."""
        return {name: route_to(each) for name, each in self.destinations.items()}

    @cached_property
    def own_destinations(self) -> list[Destination]:
        """The destinations of the rules file, without the bot's subscribed channels."""
        return [self.destinations[name] for name in self.config.destinations]

    @cached_property
    def followers(self) -> list[Destination]:
        """The destinations with `send: state`."""
        return [each for each in self.own_destinations if each.follows_state]

    @cached_property
    def first_chat(self) -> Destination | None:
        """The chat that hears when no alert can get through, if there is no operator."""
        if self.config.settings.operator is False:
            return None
        enabled = [each for each in self.own_destinations if each.settings.enabled]
        chats = [each for each in enabled if each.chat and not each.broadcast]
        # Nobody may be reading the console, so it comes last.
        return min(chats, key=lambda chat: chat.local, default=None)

    @cached_property
    def longest_hold(self) -> float:
        return max(
            DEFAULT_HOLD_SECONDS, 0, *(each.hold for each in self.config.destinations.values())
        )

    def for_drill(self, names: Sequence[str], mention: bool) -> RuleSet:
        """The file's rules as if each had `drills: true`, for these of its destinations."""
        chosen = {
            name: self.destinations[name] for name in self.config.destinations if name in names
        }
        own = (rule for rule in self.config.rules if not chosen.keys().isdisjoint(rule.to))
        rules = _rule_set([replace(rule, drills=True) for rule in own], chosen, own_drill=True)
        rules.drills_mention = mention
        return rules

    @cached_property
    def implied_rules(self) -> dict[str, list[Rule]]:
        """The implied tsunami rules, by the name of the rule about shaking that each is for."""
        found: dict[str, list[Rule]] = {}
        for rule in self.rules.rules:
            if rule.implied:
                found.setdefault(rule.name, []).append(rule)
        return found

    def route(self, key: str) -> Route | None:
        return route_to(destination) if (destination := self.with_key(key)) else None

    @cached_property
    def gates(self) -> dict[str, int]:
        """The limits that chats share, each in requests a second."""
        # A channel is reached before it has a subscription.
        bot = [self.channel("0", "ja")] if self.config.settings.bot else []
        destinations = (*self.own_destinations, *bot)
        return {d.gate: d.gate_per_second for d in destinations if d.gate and d.collapses}

    def longest_wait(self, channels: int | None = None) -> float:
        """Seconds until the last destination has an alert that goes to all.

        `channels` is the number that subscribe, if they have not been loaded.
        """
        behind = Counter(route.gate for route in self.routes.values())
        if channels:
            behind[self.channel("0", "ja").gate] += channels
        waits = (behind[gate] / usable_rate(limit) for gate, limit in self.gates.items())
        return max(waits, default=0)

    @cached_property
    def renamer(self) -> Renamer:
        return Renamer(self.destinations)

    def with_key(self, key: str) -> Destination | None:
        return self.destination(self.renamer.name(key))

    def destination(self, name: str) -> Destination | None:
        """A channel is still reached after its last rule is gone, and before its first: a test."""
        if name not in self.destinations and self.config.settings.bot:
            found = CHANNEL_NAME.fullmatch(name)
            return self.channel(found[1], found[2]) if found else None
        return self.destinations.get(name)

    def subscribed_channel(self, destination: Destination) -> str | None:
        """Its channel, if subscriptions made it and no rules file."""
        name = destination.name
        subscribes = CHANNEL_NAME.fullmatch(name) and name not in self.config.destinations
        return channel_of(name) if subscribes else None

    def channel(self, channel: str, language: str) -> Destination:
        name = channel_name(channel, language)
        while name in self.config.destinations:
            name += "/"  # The operator has taken it.
        if name in self.destinations:
            return self.destinations[name]
        bot = self.config.settings.bot
        assert bot is not None
        return bot.destination(name, channel, language, self._shared)

    @cached_property
    def _shared(self) -> Shared:
        return _shared(self.config)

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
    own_drill: bool = False,
) -> RuleSet:
    updates = {name: each.updates for name, each in destinations.items()}
    folding = [name for name, each in destinations.items() if each.settings.swarms == "fold"]
    preferences_by_name = {name: each.preferences for name, each in destinations.items()}
    if own_drill:
        preferences_by_name = {
            name: preferences._replace(takes_drills=True)
            for name, preferences in preferences_by_name.items()
        }
    chats = {name for name, each in destinations.items() if each.chat}
    rules = [*rules, *implied_tsunami_rules(rules, chats)]
    paused = {name for name, each in destinations.items() if not each.settings.enabled}
    parted = [part for rule in rules for part in _parted(rule, paused)] if paused else rules
    return RuleSet(
        parted, updates, [*folding, *folding_channels], never_folding, preferences_by_name
    )


def _parted(rule: Rule, paused: set[str]) -> Iterator[Rule]:
    """A destination is paused by giving it paused copies of its rules."""
    if paused.isdisjoint(rule.to):
        yield rule
        return
    yield replace(rule, to=tuple(name for name in rule.to if name in paused), enabled=False)
    if others := tuple(name for name in rule.to if name not in paused):
        yield replace(rule, to=others)


def _shared(config: Config) -> Shared:
    settings, bot = config.settings, config.settings.bot
    token, api_url = (bot.token, bot.api_url) if bot else (None, "")
    shared = Shared(settings.language, settings.map.enabled, token, api_url, config.templates)
    return replace(shared, bot_requests_per_second=bot.requests_per_second) if bot else shared


def _secrets(config: Config, destinations: Mapping[str, Destination]) -> Iterator[str]:
    settings = config.settings
    bot = settings.bot
    yield settings.server.token or ""
    for source in settings.sources.configured().values():
        yield from source.secrets()
    yield bot.token if bot else ""
    if "://" in settings.database:
        yield unquote(urlsplit(settings.database.replace("[", "").replace("]", "")).password or "")
    for destination in destinations.values():
        yield from destination.secrets
