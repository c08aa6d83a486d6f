"""All the currently loaded rules, and the destinations that they send to."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from bot.engine.rules.audience import Audience, DeliveryPreferences, Updates
from bot.engine.rules.index import PlaceIndex
from bot.engine.rules.rule import Rule
from bot.engine.state import State
from bot.telegram import Kind

# Maps a kind of telegram to the other kinds whose rules affect it. A rule for early warnings also
# sends the earthquake's report, and a Nankai rule suppresses notices that repeat a Nankai telegram.
_ALSO_DECIDED_BY = {Kind.EARTHQUAKE: [Kind.EEW], Kind.NOTICE: [Kind.NANKAI]}


class _Audiences(NamedTuple):
    """The groups of destinations that share their rules and settings, for one kind of telegram."""

    all: list[Audience]
    by_rule: dict[Rule, list[Audience]]


class RuleSet:
    """Holds all the loaded rules, indexed so that a state is tested against only a few."""

    def __init__(
        self,
        rules: Iterable[Rule],
        updates: Mapping[str, Updates],
        folding: Iterable[str] = (),
        never_folding: Iterable[str] = (),
        preferences_by_name: Mapping[str, DeliveryPreferences] | None = None,
    ) -> None:
        """Index the rules.

        `updates` maps the name of every usable destination to its `updates` setting.
        `folding` names the destinations that get a swarm's earthquakes as one summary.
        `never_folding` names the rules whose matches are sent singly even to those destinations.
        A destination that `preferences_by_name` lacks is treated as a program, not as a chat.
        """
        self.rules = tuple(rules)
        self.updates = updates
        self.folding = frozenset(folding)
        self.never_folding = frozenset(never_folding)
        # The operator's own drill may set this to allow mentions. JMA's drills ping nobody.
        self.drills_mention = False
        self.by_name = {rule.name: rule for rule in self.rules if not rule.implied}
        # Each destination's name maps to the rules that send to it.
        self.to = self._rules_by_destination()

        kinds: set[Kind] = set()
        covering_nankai: set[str] = set()
        about_long_period: set[str] = set()
        enabled_by_kind: dict[Kind, list[Rule]] = defaultdict(list)
        for rule in self.rules:
            kinds.update(rule.kinds)
            if rule.min_long_period:
                about_long_period.add(rule.name)
            if rule.enabled:
                for kind in rule.kinds:
                    enabled_by_kind[kind].append(rule)
        for rule in enabled_by_kind[Kind.NANKAI]:
            covering_nankai.update(rule.to)
        self.kinds = frozenset(kinds)
        # These are the names of the destinations that have an enabled Nankai rule.
        self.covering_nankai = frozenset(covering_nankai)
        # These are the names of the rules that ask for a long-period class.
        self.about_long_period = frozenset(about_long_period)

        self._position = {rule: position for position, rule in enumerate(self.rules)}
        self._holding: WeakKeyDictionary[State, dict[bool, set[Rule]]] = WeakKeyDictionary()
        self._audiences: dict[Kind, _Audiences] = {}
        self._indexes: dict[Kind, PlaceIndex] = {}
        for kind in Kind:
            self._audiences[kind] = self._group_into_audiences(kind, preferences_by_name or {})
            self._indexes[kind] = PlaceIndex(kind, enabled_by_kind[kind])

    def _rules_by_destination(self) -> dict[str, tuple[Rule, ...]]:
        rules_by_name = defaultdict(list)
        for rule in self.rules:
            for name in set(rule.to):
                rules_by_name[name].append(rule)
        return {name: tuple(rules_by_name.get(name, ())) for name in self.updates}

    def _group_into_audiences(
        self, kind: Kind, preferences_by_name: Mapping[str, DeliveryPreferences]
    ) -> _Audiences:
        """Group the destinations that have the same rules for this kind and the same settings."""
        deciding_kinds = {kind, *_ALSO_DECIDED_BY.get(kind, ())}

        # Thousands of destinations may have the same rules, so each list is filtered only once.
        @cache
        def deciding(rules: tuple[Rule, ...]) -> tuple[Rule, ...]:
            return tuple(rule for rule in rules if rule.kinds & deciding_kinds)

        groups = defaultdict(list)
        for name, rules in self.to.items():
            preferences = preferences_by_name.get(name) or DeliveryPreferences(self.updates[name])
            if not preferences.follows_state:
                groups[deciding(rules), preferences, name in self.folding].append(name)

        audiences = _Audiences([], defaultdict(list))
        for (rules, preferences, _), names in groups.items():
            audience = Audience(names, preferences)
            audiences.all.append(audience)
            for rule in rules:
                audiences.by_rule[rule].append(audience)
        return audiences

    def audiences(self, kind: Kind) -> Sequence[Audience]:
        """Return the destinations, except `send: state` ones, in groups that are treated alike."""
        return self._audiences[kind].all

    def with_fingerprint(self, fingerprint: str, name: str, destination: str) -> Rule | None:
        """Find the rule with this fingerprint.

        Several rules may share one. The destination's rule of this name is preferred, then its
        other rules, and then the rules of other destinations.
        """
        own_rules = self.to.get(destination, ())
        named = self.by_name.get(name)
        if named and named.fingerprint == fingerprint and named in own_rules:
            return named
        for rule in own_rules:
            if rule.fingerprint == fingerprint:
                return rule
        for rule in self._by_fingerprint.get(fingerprint, ()):
            # Skip a rule that has named sites. It is another destination's, whose sites must not be
            # shown here, and an equal fingerprint does not mean equal sites.
            if not rule.sites:
                return rule
        return None

    @cached_property
    def _by_fingerprint(self) -> Mapping[str, list[Rule]]:
        """Map each fingerprint to its rules. This is seldom needed, so it is built on first use."""
        by_fingerprint = defaultdict(list)
        for rule in self.rules:
            by_fingerprint[rule.fingerprint].append(rule)
        return by_fingerprint

    def in_file_order(self, rules: Iterable[Rule]) -> list[Rule]:
        return sorted(rules, key=self._position.__getitem__)

    def holding(self, state: State, drill: bool) -> set[Rule]:
        """Return the enabled rules that match the state.

        The result is cached for as long as the state exists, because it is needed again for the
        destinations with `send: state`.
        """
        answers = self._holding.setdefault(state, {})
        if drill not in answers:
            answers[drill] = self._indexes[state.kind].holding(state, drill)
        return answers[drill]

    def holding_by_audience(self, state: State, drill: bool) -> dict[Audience, list[Rule]]:
        """Return each audience's matching rules, in the order of the rules file."""
        audiences_by_rule = self._audiences[state.kind].by_rule
        matching: dict[Audience, list[Rule]] = defaultdict(list)
        for rule in self.in_file_order(self.holding(state, drill)):
            for audience in audiences_by_rule.get(rule, ()):
                matching[audience].append(rule)
        for audience in list(matching):
            if self.skips(audience.names[0], state):
                del matching[audience]
        return dict(matching)

    def matching(self, state: State, drill: bool) -> dict[str, list[Rule]]:
        """Return each destination's matching rules, in the order of the rules file."""
        matching: dict[str, list[Rule]] = defaultdict(list)
        for rule in self.in_file_order(self.holding(state, drill)):
            for name in rule.to:
                if name in self.updates and not self.skips(name, state):
                    matching[name].append(rule)
        return dict(matching)

    def skips(self, destination: str, state: State) -> bool:
        """Return whether to skip a notice that repeats a Nankai telegram the destination gets."""
        repeats_nankai = bool(state.live) and state.live[-1].repeats_nankai
        return repeats_nankai and destination in self.covering_nankai
