"""All rules in force, and the destinations that they send to."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from bot.engine.rules.audience import Audience, Reader, Updates
from bot.engine.rules.index import PlaceIndex
from bot.engine.rules.rule import Rule
from bot.engine.state import State
from bot.telegram import Kind

# An early warning's rules bring its earthquake too, and Nankai rules hold back a notice.
_ALSO_DECIDED_BY = {Kind.EARTHQUAKE: [Kind.EEW], Kind.NOTICE: [Kind.NANKAI]}


class _Audiences(NamedTuple):
    """Those of one kind."""

    all: list[Audience]
    by_rule: dict[Rule, list[Audience]]


class RuleSet:
    """All rules in force, indexed so that a state is tested against only a few."""

    def __init__(
        self,
        rules: Iterable[Rule],
        updates: Mapping[str, Updates],
        folding: Iterable[str] = (),
        never_folding: Iterable[str] = (),
        readers: Mapping[str, Reader] | None = None,
    ) -> None:
        """`updates` names every destination that is switched on.

        `folding` names those that fold swarms, and `never_folding` rules whose matches they leave.
        One that `readers` lacks is taken for a program.
        """
        self.folding, self.never_folding = frozenset(folding), frozenset(never_folding)
        self.rules = tuple(rules)
        # For an operator's own drill. JMA's ping nobody.
        self.drills_mention = False
        self.updates = updates
        self.by_name = {rule.name: rule for rule in self.rules if not rule.implied}
        self.kinds = frozenset(kind for rule in self.rules for kind in rule.kinds)
        enabled = [rule for rule in self.rules if rule.enabled]
        self.covering_nankai = frozenset(
            name for rule in enabled if Kind.NANKAI in rule.kinds for name in rule.to
        )
        self.about_long_period = frozenset(r.name for r in self.rules if r.min_long_period)
        # By destination: the rules that send to it.
        self.to = self._by_destination()
        self._audiences = {kind: self._audiences_of(kind, readers or {}) for kind in Kind}
        self._holding: WeakKeyDictionary[State, dict[bool, set[Rule]]] = WeakKeyDictionary()
        self._position = {rule: position for position, rule in enumerate(self.rules)}
        self._indexes = {
            kind: PlaceIndex(kind, (rule for rule in enabled if kind in rule.kinds))
            for kind in Kind
        }

    def _by_destination(self) -> dict[str, tuple[Rule, ...]]:
        found: dict[str, tuple[Rule, ...]] = dict.fromkeys(self.updates, ())
        lists = defaultdict(list)
        for rule in self.rules:
            for name in dict.fromkeys(rule.to):
                lists[name].append(rule)
        return found | {name: tuple(rules) for name, rules in lists.items() if name in found}

    def _audiences_of(self, kind: Kind, readers: Mapping[str, Reader]) -> _Audiences:
        kinds = {kind, *_ALSO_DECIDED_BY.get(kind, ())}
        of_kind = cache(lambda rules: tuple(rule for rule in rules if rule.kinds & kinds))
        alike = defaultdict(list)
        for name, rules in self.to.items():
            reader = readers.get(name) or Reader(self.updates[name])
            if not reader.follows_state:
                alike[of_kind(rules), reader, name in self.folding].append(name)
        found = _Audiences([], defaultdict(list))
        for (rules, reader, _), names in alike.items():
            found.all.append(Audience(names, reader))
            for rule in rules:
                found.by_rule[rule].append(found.all[-1])
        return found

    def audiences(self, kind: Kind) -> Sequence[Audience]:
        """Together they are all the destinations that take events."""
        return self._audiences[kind].all

    def with_fingerprint(self, fingerprint: str, name: str, destination: str) -> Rule | None:
        """Of several that differ only in name and `to`, the one that fits those best."""
        own = self.to.get(destination, ())
        named = self.by_name.get(name)
        if named and named.fingerprint == fingerprint and named in own:
            return named
        if alike := [rule for rule in own if rule.fingerprint == fingerprint]:
            return alike[0]
        # A fingerprint leaves the sites out, and another destination's sites must not be shown.
        elsewhere = self._by_fingerprint.get(fingerprint, ())
        return next((rule for rule in elsewhere if not rule.sites), None)

    @cached_property
    def _by_fingerprint(self) -> Mapping[str, list[Rule]]:
        """Made only when a rule has been renamed, which spares its memory otherwise."""
        found = defaultdict(list)
        for rule in self.rules:
            found[rule.fingerprint].append(rule)
        return found

    def in_file_order(self, rules: Iterable[Rule]) -> list[Rule]:
        return sorted(rules, key=self._position.__getitem__)

    def holding(self, state: State, drill: bool) -> set[Rule]:
        """Remembered for as long as its state is in use, since `active` asks again."""
        known = self._holding.setdefault(state, {})
        if drill not in known:
            known[drill] = self._indexes[state.kind].holding(state, drill)
        return known[drill]

    def holding_by_audience(self, state: State, drill: bool) -> dict[Audience, list[Rule]]:
        """In file order."""
        found, by_rule = defaultdict(list), self._audiences[state.kind].by_rule
        for rule in self.in_file_order(self.holding(state, drill)):
            for audience in by_rule.get(rule, ()):
                found[audience].append(rule)
        return {each: own for each, own in found.items() if not self.skips(each.names[0], state)}

    def skips(self, destination: str, state: State) -> bool:
        """A notice that repeats a Nankai telegram is not for those who have had that."""
        repeat = bool(state.live) and state.live[-1].repeats_nankai
        return repeat and destination in self.covering_nankai

    def matching(self, state: State, drill: bool) -> dict[str, list[Rule]]:
        """The rules that hold, in file order, by destination."""
        found: dict[str, list[Rule]] = defaultdict(list)
        for rule in self.in_file_order(self.holding(state, drill)):
            for name in rule.to:
                if name in self.updates and not self.skips(name, state):
                    found[name].append(rule)
        return dict(found)
