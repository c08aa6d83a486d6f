"""Makes the rules file and the bot's subscriptions ready for use. A reload makes a new `Setup`."""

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
from bot.pipeline.renamer import Renamer
from bot.pipeline.subscribed import CHANNEL_NAME, OWN_ROLE, channel_name, channel_of, subscribed
from bot.queue.model import Entry, Route, entry_to, route_to
from bot.render.renderer import Renderer
from bot.store.subscriptions import Subscription
from bot.support import logs
from bot.telegram import Kind

__all__ = ["Setup"]


@dataclass(frozen=True)
class Setup:
    """Holds the rules, the destinations and the templates that are in use at one moment."""

    config: Config
    destinations: Mapping[str, Destination]
    rules: RuleSet
    renderer: Renderer
    # This maps a kind of telegram to the age in seconds after which it is too old to alert. Kinds
    # with no limit are left out.
    max_age: Mapping[str, float]
    # True once each destination's database key has been filled in.
    keyed: bool = False
    # True in a replay, where the present time has no effect on any decision.
    timeless: bool = False
    # This maps the destination name of each subscribed channel to the role that it mentions.
    roles: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, config: Config, timeless: bool = False) -> "Setup":
        """Make the setup of a loaded rules file, and hide that file's secrets from the logs."""
        shared = _shared_settings(config)
        destinations = {}
        for name, settings in config.destinations.items():
            destinations[name] = PLATFORMS[settings.type](name, settings, shared)
        logs.hide(_secrets(config, destinations))
        rules = _rule_set(config.rules, destinations)
        renderer = Renderer(rules.by_name, config.templates, config.path.parent)
        max_age = {}
        if not timeless:
            for kind, age in config.settings.max_age.items():
                if age:
                    max_age[kind.value] = age.total_seconds()
        return cls(config, destinations, rules, renderer, max_age, timeless=timeless)

    def with_subscriptions(self, subscriptions: Sequence[Subscription]) -> "Setup":
        """Return a setup in which these subscriptions are ordinary rules and destinations."""
        bot = self.config.settings.bot
        if bot is None:
            return self
        destinations = {name: self.destinations[name] for name in self.config.destinations}

        def add_destination(subscription: Subscription) -> str:
            destination = self.channel(subscription.channel, subscription.language)
            destinations.setdefault(destination.name, destination)
            return destination.name

        served = subscriptions
        if bot.servers:
            served = [stored for stored in subscriptions if stored.server in bot.servers]
        added = subscribed(served, frozenset(bot.kinds), add_destination)
        rules = [*self.config.rules, *added.rules]
        rule_set = _rule_set(rules, destinations, added.folding, added.never_folding)
        setup = replace(self, destinations=destinations, rules=rule_set, roles=added.roles)
        # Fill these two cached properties now, so that the first alert does not wait for them.
        _ = setup.routes, setup.renamer
        return setup

    def addressed(self, entries: Sequence[Entry]) -> list[Entry]:
        """Return the entries with the placeholder `OWN_ROLE` replaced by each channel's role."""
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
        """Maps each destination's name to its route, which says where its messages are queued."""
        return {name: route_to(destination) for name, destination in self.destinations.items()}

    @cached_property
    def own_destinations(self) -> list[Destination]:
        """The destinations of the rules file, without the bot's subscribed channels."""
        return [self.destinations[name] for name in self.config.destinations]

    @cached_property
    def followers(self) -> list[Destination]:
        """The destinations with `send: state`."""
        return [destination for destination in self.own_destinations if destination.follows_state]

    @cached_property
    def first_chat(self) -> Destination | None:
        """The chat to notify when no alert can get through, if the rules file names no operator."""
        if self.config.settings.operator is False:
            return None
        chats = []
        for destination in self.own_destinations:
            if destination.settings.enabled and destination.chat and not destination.broadcast:
                chats.append(destination)
        # Prefer any other chat to the console, which nobody may be reading.
        return min(chats, key=lambda chat: chat.local, default=None)

    @cached_property
    def longest_hold(self) -> float:
        """The longest `hold` setting: how many seconds observed shaking still counts as active."""
        longest: float = DEFAULT_HOLD_SECONDS
        for settings in self.config.destinations.values():
            longest = max(longest, settings.hold)
        return longest

    def for_drill(self, names: Sequence[str], mention: bool) -> RuleSet:
        """Return the file's rules for the named destinations, as if each had `drills: true`."""
        chosen = {}
        for name in self.config.destinations:
            if name in names:
                chosen[name] = self.destinations[name]
        rules = []
        for rule in self.config.rules:
            if not chosen.keys().isdisjoint(rule.to):
                rules.append(replace(rule, drills=True))
        rule_set = _rule_set(rules, chosen, own_drill=True)
        rule_set.drills_mention = mention
        return rule_set

    @cached_property
    def implied_rules(self) -> dict[str, list[Rule]]:
        """Maps a rule's name to the tsunami rules that yurebot derives from it for chats."""
        rules_by_name: dict[str, list[Rule]] = {}
        for rule in self.rules.rules:
            if rule.implied:
                rules_by_name.setdefault(rule.name, []).append(rule)
        return rules_by_name

    def route(self, key: str) -> Route | None:
        """Return where messages wait for the destination with this key, if it still exists."""
        destination = self.destination_by_key(key)
        if destination is None:
            return None
        return route_to(destination)

    @cached_property
    def gates(self) -> dict[str, int]:
        """Maps the name of each rate limit that several chats share to its requests per second."""
        destinations = list(self.own_destinations)
        if self.config.settings.bot:
            # Include the bot's limit even with no subscriptions, since a test may be sent first.
            destinations.append(self._example_channel())
        gates = {}
        for destination in destinations:
            if destination.gate and destination.collapses:
                gates[destination.gate] = destination.gate_per_second
        return gates

    def _example_channel(self) -> Destination:
        """Return a made-up channel of the bot, to read the rate limit that all channels share."""
        return self.channel("0", "ja")

    def longest_wait(self, channels: int | None = None) -> float:
        """Return how many seconds one alert needs to reach every destination under shared limits.

        If the subscriptions have not been loaded, pass the number of their channels as `channels`.
        """
        count_by_gate = Counter(route.gate for route in self.routes.values())
        if channels:
            count_by_gate[self._example_channel().gate] += channels
        waits = [count_by_gate[gate] / usable_rate(limit) for gate, limit in self.gates.items()]
        return max(waits, default=0)

    @cached_property
    def renamer(self) -> Renamer:
        return Renamer(self.destinations)

    def destination_by_key(self, key: str) -> Destination | None:
        """Return the destination that has this database key, or `None`."""
        return self.destination(self.renamer.name(key))

    def destination(self, name: str) -> Destination | None:
        """Look up a destination by its name.

        A Discord channel is found even if it has no subscription, because it may still need a
        queued cancel or the message of `/alerts test`.
        """
        if name in self.destinations or not self.config.settings.bot:
            return self.destinations.get(name)
        match = CHANNEL_NAME.fullmatch(name)
        if match is None:
            return None
        channel, language = match.groups()
        return self.channel(channel, language)

    def subscribed_channel(self, destination: Destination) -> str | None:
        """Return the id of the destination's channel, or `None` if it is from the rules file."""
        name = destination.name
        if CHANNEL_NAME.fullmatch(name) and name not in self.config.destinations:
            return channel_of(name)
        return None

    def channel(self, channel: str, language: str) -> Destination:
        """Return the destination through which the bot posts to this channel in this language."""
        name = channel_name(channel, language)
        # Add slashes until the name differs from every destination's in the rules file.
        while name in self.config.destinations:
            name += "/"
        if name in self.destinations:
            return self.destinations[name]
        bot = self.config.settings.bot
        assert bot is not None
        return bot.destination(name, channel, language, self._shared)

    @cached_property
    def _shared(self) -> Shared:
        return _shared_settings(self.config)

    @property
    def languages(self) -> set[str]:
        """The language of the rules file, and the languages of all destinations."""
        languages = {destination.language for destination in self.destinations.values()}
        return {self.config.settings.language, *languages}

    def ignores_age(self, kind: str) -> bool:
        """Return true if a telegram of this kind is never too old to alert."""
        return kind not in self.max_age

    def cutoff(self, kind: str, now: float) -> float:
        """Return the time before which a telegram of this kind is older than its `max_age`."""
        return now - self.max_age.get(kind, math.inf)

    def freshness(self, now: float, history_until: float | None) -> Freshness:
        """Return the limits that say which telegrams are recent enough to alert at `now`."""
        not_before = {}
        for kind, age in self.max_age.items():
            not_before[Kind(kind)] = datetime.fromtimestamp(max(0, now - age), UTC)
        history_end = None
        if history_until is not None:
            history_end = datetime.fromtimestamp(history_until, UTC)
        if self.timeless:
            return Freshness(not_before, history_end)
        return Freshness(not_before, history_end, datetime.fromtimestamp(now, UTC))


def _rule_set(
    rules: Sequence[Rule],
    destinations: Mapping[str, Destination],
    folding_channels: Sequence[str] = (),
    never_folding: Sequence[str] = (),
    own_drill: bool = False,
) -> RuleSet:
    """Combine the rules with those settings of their destinations that the engine needs.

    `folding_channels` names the subscribed channels that get summaries of swarms, and
    `never_folding` names the rules whose earthquakes stay out of those summaries.
    With `own_drill`, every destination accepts drills.
    """
    updates = {}
    preferences = {}
    folding = []
    chats = set()
    paused = set()
    for name, destination in destinations.items():
        updates[name] = destination.updates
        preferences[name] = destination.preferences
        if own_drill:
            preferences[name] = preferences[name]._replace(takes_drills=True)
        if destination.settings.swarms == "fold":
            folding.append(name)
        if destination.chat:
            chats.add(name)
        if not destination.settings.enabled:
            paused.add(name)

    rules = [*rules, *implied_tsunami_rules(rules, chats)]
    if paused:
        rules = _with_paused_copies(rules, paused)
    return RuleSet(rules, updates, [*folding, *folding_channels], never_folding, preferences)


def _with_paused_copies(rules: Sequence[Rule], paused: set[str]) -> list[Rule]:
    """Pause the named destinations, by moving them to disabled copies of their rules."""
    split_rules = []
    for rule in rules:
        if paused.isdisjoint(rule.to):
            split_rules.append(rule)
            continue
        paused_names = tuple(name for name in rule.to if name in paused)
        other_names = tuple(name for name in rule.to if name not in paused)
        split_rules.append(replace(rule, to=paused_names, enabled=False))
        if other_names:
            split_rules.append(replace(rule, to=other_names))
    return split_rules


def _shared_settings(config: Config) -> Shared:
    """Return the top-level settings of the rules file that destinations need."""
    settings = config.settings
    bot = settings.bot
    if bot is None:
        return Shared(settings.language, settings.map.enabled, None, "", config.templates)
    shared = Shared(
        settings.language, settings.map.enabled, bot.token, bot.api_url, config.templates
    )
    return replace(shared, bot_requests_per_second=bot.requests_per_second)


def _secrets(config: Config, destinations: Mapping[str, Destination]) -> Iterator[str]:
    """Yield the tokens, passwords and secret addresses that must never appear in a log."""
    settings = config.settings
    yield settings.server.token or ""
    for source in settings.sources.configured().values():
        yield from source.secrets()
    if settings.bot:
        yield settings.bot.token
    if "://" in settings.database:
        # Remove square brackets, because `urlsplit` rejects any that enclose no IPv6 address.
        address = settings.database.replace("[", "").replace("]", "")
        yield unquote(urlsplit(address).password or "")
    for destination in destinations.values():
        yield from destination.secrets
