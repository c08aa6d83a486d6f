"""Find the rules that caused a destination's earlier messages, even if they were since edited."""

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
    """One destination's rules that match one thread, or have matched it earlier."""

    # Every rule that has matched the thread. A rule stays here when it stops matching.
    rules: Sequence[Rule]
    # The rules in `rules` that match now.
    holding: Sequence[Rule]
    # The rules in `rules` that match for the first time.
    joining: Sequence[Rule]
    # The rules that matched this earthquake's early warning.
    followed: Sequence[Rule]


class Recogniser:
    """Finds the currently loaded rules that a stored `Recipient` record refers to."""

    def __init__(self, rules: RuleSet, kind: Kind, drill: bool, before: Sequence[Telegram]) -> None:
        """`before` holds the thread's telegrams before the change that is being decided."""
        self._rules = rules
        self._kind = kind
        self._drill = drill
        self._before = before

    def matched_rules(
        self, destination: str, told: Recipient, holding: Sequence[Rule], may_join: bool
    ) -> MatchedRules:
        """Combine the rules that matched the thread earlier with those that match now (`holding`).

        If `may_join` is false, a rule that matches for the first time is left out.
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
        """Return the currently loaded rules that have matched the thread for this destination."""
        rules = []
        for reference in told.rules:
            rule = self._rules.with_fingerprint(reference.fingerprint, reference.name, destination)
            if rule is None:
                rule = self._edited_rule(reference.name, destination, told)
            if rule:
                rules.append(rule)
        return rules

    def followed_rules_of(self, destination: str, told: Recipient) -> list[Rule]:
        """Return the currently loaded rules that matched this earthquake's early warning."""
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

        An unnamed rule gets its name from its position in the file. So after a reload the same
        name may belong to a different rule, which has never matched this thread.
        """
        rule = self._rule_named(name, destination)
        if rule and (self.adds_nothing(rule, told) or self.held_before(rule, destination)):
            return rule
        return None

    def _rule_named(self, name: str, destination: str) -> Rule | None:
        """Return the destination's rule with this name. Of several, prefer one for this kind."""
        own_rules = self._rules.to[destination]
        candidates = [rule for rule in own_rules if rule.name == name]
        # Prefer the rule that the operator wrote to the automatic tsunami rule of the same name.
        written = self._rules.by_name.get(name)
        if written and written in own_rules:
            candidates.insert(0, written)
        for rule in candidates:
            if self._kind in rule.kinds:
                return rule
        return candidates[0] if candidates else None

    def adds_nothing(self, rule: Rule, told: Recipient) -> bool:
        """Return true if earlier messages already covered all this rule's places and mentions."""
        if self._kind not in rule.kinds:
            return False
        if rule.watch.everywhere:
            had_the_places = told.watched.everywhere
        else:
            had_the_places = set(rule.for_kind(self._kind).place_keys) <= set(told.watched.places)
        had_the_mentions = self._drill or set(rule.mentions) <= told.mentioned_at.keys()
        return had_the_places and had_the_mentions

    def held_before(self, rule: Rule, destination: str) -> bool:
        """Return true if this rule of the destination matched before the new telegrams came."""
        return rule in self._held_before.get(destination, ())

    @cached_property
    def _held_before(self) -> Mapping[str, Sequence[Rule]]:
        return self._rules.matching(state_of(self._kind, self._before), self._drill)


def with_rules(told: Recipient, matched: MatchedRules, kind: Kind) -> Recipient:
    """Return `told` updated with the matched rules' present names, and any new rules' places."""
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
