"""Find the rules that a destination was told by, whatever they are called now."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import Any, NamedTuple

from bot.engine.decide.cohorts import Cohort
from bot.engine.decide.recipient import Recipient
from bot.engine.rules.rule import Rule
from bot.engine.rules.ruleset import RuleSet
from bot.engine.state import Watch
from bot.engine.state.combine import state_of
from bot.telegram import Kind, Telegram


class Recognised(NamedTuple):
    """The rules in force that have matched for one destination."""

    rules: list[Rule]
    # Names that were stored without a fingerprint, and whose rules have yet to show themselves.
    missing: Sequence[str] = ()


class Matched(NamedTuple):
    """The rules by which a destination hears of a thread. One that has matched stays matched."""

    rules: Sequence[Rule]
    # Those of them that hold now, and those that have only now matched.
    holding: Sequence[Rule]
    joining: Sequence[Rule]
    missing: Sequence[str]
    # The rules that the earthquake's early warning matched; and, at first, what that told it.
    followed: Sequence[Rule]
    forewarned: Recipient | None

    def notes(self, told: Recipient, kind: Kind) -> tuple[dict[str, Any], Watch]:
        """The fields of `told` that change, and what it watches then.

        Rules that join, and those that were edited, may bring places of their own.
        """
        names = [rule.name for rule in self.rules] + list(self.missing)
        unseen = [rule for rule in self.rules if rule.fingerprint not in told.fingerprints]
        if not (unseen or self.forewarned) and names in ([], told.rules):
            return {}, told.watch
        start = self.forewarned or told
        everywhere, places, sites = start.everywhere, list(start.places), list(start.sites)
        for rule in (each.about(kind) for each in unseen):
            everywhere = everywhere or not rule.place_keys
            places += rule.place_keys
            sites += rule.site_keys
        places, sites = list(dict.fromkeys(places)), list(dict.fromkeys(sites))
        changed: dict[str, Any] = {"everywhere": everywhere, "places": places, "sites": sites}
        if self.rules:
            changed["rules"] = names
            changed["fingerprints"] = [rule.fingerprint for rule in self.rules]
        if self.followed:
            changed["following"] = [rule.name for rule in self.followed]
            changed["followed"] = [rule.fingerprint for rule in self.followed]
        elif self.forewarned:
            changed["following"] = self.forewarned.rules
        if any(rule.wants_outcome for rule in self.joining):
            changed["wants_outcome"] = True
        return changed, Watch.of_keys(everywhere, places)


class Recogniser:
    """Knows a rule by its fingerprint, or else by its name: an edited rule keeps its name."""

    def __init__(self, rules: RuleSet, kind: Kind, drill: bool, stood: Sequence[Telegram]) -> None:
        """`stood` are the thread's telegrams before the change that is being decided."""
        self._rules, self._kind, self._drill, self._stood = rules, kind, drill, stood

    def matched(self, cohort: Cohort, holding: Sequence[Rule], may_join: bool) -> Matched:
        destination, told, forewarned = cohort.names[0], cohort.told, cohort.forewarned
        if told is None:
            holding = holding if may_join else []
            if not (forewarned and forewarned.wants_outcome):
                return Matched(holding, holding, holding, (), (), None)
            followed = self._followed(destination, forewarned.rules, forewarned.fingerprints)
            return Matched(holding, holding, holding, (), followed, forewarned)
        known, missing = self.of(destination, told, holding)
        already = {rule.fingerprint for rule in known}
        holding = [rule for rule in holding if may_join or rule.fingerprint in already]
        joining = [rule for rule in holding if rule.fingerprint not in already]
        rules = self._rules.in_file_order({*known, *holding})
        followed = self._followed(destination, told.following, told.followed)
        return Matched(rules, holding, joining, missing, followed, None)

    def _followed(
        self, destination: str, names: Sequence[str], fingerprints: Sequence[str]
    ) -> list[Rule]:
        found = (
            self._rules.with_fingerprint(fingerprint, name, destination)
            or self._own_named(name, destination)
            for name, fingerprint in zip_longest(names, fingerprints, fillvalue="")
        )
        return [rule for rule in found if rule]

    def of(self, destination: str, told: Recipient, holding: Sequence[Rule] = ()) -> Recognised:
        found: list[Rule] = []
        unmarked, missing = False, []
        for name, fingerprint in zip_longest(told.rules, told.fingerprints, fillvalue=""):
            rule = self._rules.with_fingerprint(fingerprint, name, destination)
            rule = rule or self._named(name, destination, told)
            unmarked |= not fingerprint
            if rule:
                found.append(rule)
            elif not fingerprint:
                missing.append(name)
        if not unmarked:
            return Recognised(found)
        # An older release stored only names, which may have changed with the upgrade.
        own = self._rules.to[destination]
        others = [rule for rule in own if rule not in found and self._fits(rule, told)]
        renamed = [rule for rule in others if rule in self._held.get(destination, ())]
        if len(others) <= len(missing):
            renamed = others
        for rule in holding:
            if len(renamed) < len(missing) and rule in others and rule not in renamed:
                renamed.append(rule)
        return Recognised([*found, *renamed], missing[len(renamed) :])

    def _named(self, name: str, destination: str, told: Recipient) -> Rule | None:
        """An unnamed rule is called after its position, so the name may be another's by now."""
        if (rule := self._own_named(name, destination)) is None:
            return None
        return rule if self._fits(rule, told) or rule in self._held.get(destination, ()) else None

    def _own_named(self, name: str, destination: str) -> Rule | None:
        """Several rules can share a name, so prefer one that covers this kind."""
        own, rule = self._rules.to[destination], self._rules.by_name.get(name)
        named = [rule] if rule and rule in own else []
        named += [each for each in own if each.name == name]
        covering = [each for each in named if self._kind in each.kinds]
        return next(iter(covering or named), None)

    def _fits(self, rule: Rule, told: Recipient) -> bool:
        """Whether the destination has had all that this rule would have brought it."""
        places = set(rule.about(self._kind).place_keys)
        watched = told.everywhere if rule.watch.everywhere else places <= set(told.places)
        mentioned = self._drill or told.mentioned_at.keys() >= set(rule.mentions)
        return self._kind in rule.kinds and watched and mentioned

    @cached_property
    def _held(self) -> Mapping[str, Sequence[Rule]]:
        return self._rules.matching(state_of(self._kind, self._stood), self._drill)
