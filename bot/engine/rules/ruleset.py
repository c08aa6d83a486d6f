"""All rules in force, and the destinations that they send to."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property

from bot.engine.rules.audience import Audience, Reader, Updates
from bot.engine.rules.index import PlaceIndex
from bot.engine.rules.rule import Rule
from bot.engine.state import State
from bot.telegram import Kind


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
        self.updates = updates
        self.by_name = {rule.name: rule for rule in self.rules}
        self.kinds = frozenset(kind for rule in self.rules for kind in rule.kinds)
        self.covering_nankai = frozenset(
            name for rule in self.rules if Kind.NANKAI in rule.kinds for name in rule.to
        )
        self.about_long_period = frozenset(r.name for r in self.rules if r.min_long_period)
        self.audiences = self._audiences(readers or {})
        self._position = {rule: position for position, rule in enumerate(self.rules)}
        self._indexes = {
            kind: PlaceIndex(kind, (rule for rule in self.rules if kind in rule.kinds))
            for kind in Kind
        }

    def _audiences(self, readers: Mapping[str, Reader]) -> dict[str, Audience]:
        rules_to: dict[str, list[Rule]] = {name: [] for name in self.updates}
        for rule in self.rules:
            for name in rules_to.keys() & rule.to:
                rules_to[name].append(rule)
        shared: Callable[..., Audience] = cache(Audience)
        return {
            name: shared(
                tuple(rules), readers.get(name) or Reader(self.updates[name]), name in self.folding
            )
            for name, rules in rules_to.items()
        }

    def with_fingerprint(self, fingerprint: str, name: str, destination: str) -> Rule | None:
        """Of several that differ only in name and `to`, the one that fits those best."""
        own = audience.rules if (audience := self.audiences.get(destination)) else ()
        named = self.by_name.get(name)
        if named and named.fingerprint == fingerprint and named in own:
            return named
        alike = self._by_fingerprint.get(fingerprint, ())
        return next((rule for rule in alike if rule in own), next(iter(alike), None))

    @cached_property
    def _by_fingerprint(self) -> Mapping[str, list[Rule]]:
        """Made only when a rule has been renamed, which spares its memory otherwise."""
        found = defaultdict(list)
        for rule in self.rules:
            found[rule.fingerprint].append(rule)
        return found

    def in_file_order(self, rules: Iterable[Rule]) -> list[Rule]:
        return sorted(rules, key=self._position.__getitem__)

    def matching(self, state: State, drill: bool) -> dict[str, list[Rule]]:
        """The rules that hold, in file order, by destination."""
        matched = self._indexes[state.kind].holding(state, drill)
        repeat = bool(state.live) and state.live[-1].repeats_nankai
        found: dict[str, list[Rule]] = defaultdict(list)
        for rule in self.in_file_order(matched):
            for name in rule.to:
                if name in self.updates and not (repeat and name in self.covering_nankai):
                    found[name].append(rule)
        return dict(found)
