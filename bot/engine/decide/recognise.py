"""Find the rules that a destination was told by, even if a reload has renamed or edited them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from bot.engine.decide.recipient import Recipient, RuleReference, WatchedPlaces
from bot.engine.rules.rule import Rule
from bot.engine.rules.ruleset import RuleSet
from bot.engine.state.combine import state_of
from bot.telegram import Kind, Telegram


class MatchedRules(NamedTuple):
    """The rules by which one destination hears of one thread."""

    # Every rule that has matched the thread. A rule stays here when it stops holding.
    rules: Sequence[Rule]
    # The rules in `rules` that hold now.
    holding: Sequence[Rule]
    # The rules in `rules` that match for the first time.
    joining: Sequence[Rule]
    # The rules that matched this earthquake's early warning.
    followed: Sequence[Rule]


class Recogniser:
    """Finds the rules in force that a stored `Recipient` refers to."""

    def __init__(self, rules: RuleSet, kind: Kind, drill: bool, before: Sequence[Telegram]) -> None:
        """`before` holds the thread's telegrams before the change that is being decided."""
        self._rules = rules
        self._kind = kind
        self._drill = drill
        self._before = before

    def matched_rules(
        self, destination: str, told: Recipient, holding: Sequence[Rule], may_join: bool
    ) -> MatchedRules:
        """Join the rules that matched earlier with the rules that hold now.

        Without `may_join`, a rule that holds for the first time is left out.
        """
        earlier = self.rules_of(destination, told)
        fingerprints = {rule.fingerprint for rule in earlier}
        if not may_join:
            holding = [rule for rule in holding if rule.fingerprint in fingerprints]
        return MatchedRules(
            rules=self._rules.in_file_order({*earlier, *holding}),
            holding=holding,
            joining=[rule for rule in holding if rule.fingerprint not in fingerprints],
            followed=self.followed_rules_of(destination, told),
        )

    def rules_of(self, destination: str, told: Recipient) -> list[Rule]:
        """Return the rules in force that have matched the thread for this destination."""
        rules = []
        for reference in told.rules:
            rule = self._rules.with_fingerprint(reference.fingerprint, reference.name, destination)
            if rule is None:
                rule = self._edited_rule(reference.name, destination, told)
            if rule:
                rules.append(rule)
        return rules

    def followed_rules_of(self, destination: str, told: Recipient) -> list[Rule]:
        """Return the rules in force that matched the thread's early warning."""
        rules = []
        for reference in told.followed_rules:
            rule = self._rules.with_fingerprint(reference.fingerprint, reference.name, destination)
            if rule is None:
                rule = self._rule_named(reference.name, destination)
            if rule:
                rules.append(rule)
        return rules

    def _edited_rule(self, name: str, destination: str, told: Recipient) -> Rule | None:
        """Return the rule with this name, if it can be an edited form of the rule that matched.

        A rule without a name is called after its position in the file. So after a reload the same
        name may belong to another rule, of which the destination has never been told.
        """
        rule = self._rule_named(name, destination)
        if rule and (self.adds_nothing(rule, told) or self.held_before(rule, destination)):
            return rule
        return None

    def _rule_named(self, name: str, destination: str) -> Rule | None:
        """Return the destination's rule with this name. Of several, prefer one for this kind."""
        own_rules = self._rules.to[destination]
        candidates = [rule for rule in own_rules if rule.name == name]
        # A rule that the operator wrote comes before the tsunami rule that it implies.
        written = self._rules.by_name.get(name)
        if written and written in own_rules:
            candidates.insert(0, written)
        for rule in candidates:
            if self._kind in rule.kinds:
                return rule
        return candidates[0] if candidates else None

    def adds_nothing(self, rule: Rule, told: Recipient) -> bool:
        """Return true if the destination has already had all of this rule's places and mentions."""
        if self._kind not in rule.kinds:
            return False
        if rule.watch.everywhere:
            had_the_places = told.watched.everywhere
        else:
            had_the_places = set(rule.for_kind(self._kind).place_keys) <= set(told.watched.places)
        had_the_mentions = self._drill or set(rule.mentions) <= told.mentioned_at.keys()
        return had_the_places and had_the_mentions

    def held_before(self, rule: Rule, destination: str) -> bool:
        """Return true if this rule of the destination held before the change."""
        return rule in self._held_before.get(destination, ())

    @cached_property
    def _held_before(self) -> Mapping[str, Sequence[Rule]]:
        return self._rules.matching(state_of(self._kind, self._before), self._drill)


def with_rules(told: Recipient, matched: MatchedRules, kind: Kind) -> Recipient:
    """Return the record with the rules' present names, and with any places that they add."""
    references = references_to(matched.rules)
    if told.rules and references in ((), told.rules):
        return told
    known_fingerprints = {reference.fingerprint for reference in told.rules}
    new_rules = [rule for rule in matched.rules if rule.fingerprint not in known_fingerprints]
    return replace(
        told,
        rules=references,
        followed_rules=references_to(matched.followed) or told.followed_rules,
        wants_outcome=told.wants_outcome or any(rule.wants_outcome for rule in matched.joining),
        watched=told.watched.joined_with(places_of(new_rules, kind)),
    )


def references_to(rules: Iterable[Rule]) -> tuple[RuleReference, ...]:
    return tuple(RuleReference.to(rule) for rule in rules)


def places_of(rules: Iterable[Rule], kind: Kind) -> WatchedPlaces:
    """Return all the places that these rules watch in a thread of this kind."""
    everywhere = False
    places: list[str] = []
    sites: list[str] = []
    for rule in rules:
        rule_for_kind = rule.for_kind(kind)
        if not rule_for_kind.place_keys:
            everywhere = True
        places += rule_for_kind.place_keys
        sites += rule_for_kind.area_keys
    return WatchedPlaces(everywhere, tuple(dict.fromkeys(places)), tuple(dict.fromkeys(sites)))
