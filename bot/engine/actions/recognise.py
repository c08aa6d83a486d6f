"""Find the rules that a destination was told by, whatever they are called now."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from bot.engine.actions.recipient import Recipient
from bot.engine.fold import fold
from bot.engine.rules import Rule, RuleSet
from bot.telegram import Kind, Telegram


class Recognised(NamedTuple):
    """The rules in force that have matched for one destination."""

    rules: list[Rule]
    # Names that were stored without a fingerprint, and whose rules have yet to show themselves.
    missing: Sequence[str] = ()


class Recogniser:
    """Knows a rule by its fingerprint, or else by its name: an edited rule keeps its name."""

    def __init__(self, rules: RuleSet, kind: Kind, drill: bool, stood: Sequence[Telegram]) -> None:
        """`stood` are the thread's telegrams before the change that is being decided."""
        self._rules, self._kind, self._drill, self._stood = rules, kind, drill, stood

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
        others = [
            r for r in self._by_destination[destination] if r not in found and self._fits(r, told)
        ]
        renamed = [rule for rule in others if rule in self._held.get(destination, ())]
        if len(others) <= len(missing):
            renamed = others
        for rule in holding:
            if len(renamed) < len(missing) and rule in others and rule not in renamed:
                renamed.append(rule)
        return Recognised([*found, *renamed], missing[len(renamed) :])

    def _named(self, name: str, destination: str, told: Recipient) -> Rule | None:
        """An unnamed rule is called after its position, so the name may be another's by now."""
        rule = self._rules.by_name.get(name)
        if rule is None or destination not in rule.to:
            return None
        return rule if self._fits(rule, told) or rule in self._held.get(destination, ()) else None

    def _fits(self, rule: Rule, told: Recipient) -> bool:
        """Whether the destination has had all that this rule would have brought it."""
        places = {place.key for place in rule.watch.places}
        watched = told.everywhere if rule.watch.everywhere else places <= set(told.places)
        mentioned = self._drill or told.mentioned_at.keys() >= set(rule.mentions)
        return self._kind in rule.kinds and watched and mentioned

    @cached_property
    def _by_destination(self) -> Mapping[str, list[Rule]]:
        found = defaultdict(list)
        for rule in self._rules.rules:
            for name in rule.to:
                found[name].append(rule)
        return found

    @cached_property
    def _held(self) -> Mapping[str, Sequence[Rule]]:
        return self._rules.matching(fold(self._kind, self._stood), self._drill)
