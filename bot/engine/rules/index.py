"""Finds the few rules that a state can match, among thousands."""

from collections import defaultdict
from collections.abc import Iterable

from bot.areas import Level, Place
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.rules.rule import Rule
from bot.engine.state import State
from bot.telegram import Kind

# By `min_intensity`, and then by a place's code.
_Watchers = dict[int, dict[str, list[Rule]]]


class PlaceIndex:
    """One kind's rules by the places that they watch."""

    def __init__(self, kind: Kind, rules: Iterable[Rule]) -> None:
        self._unplaced: list[Rule] = []
        # For each level: by the place's own code, and by its region's for when that stands in.
        self._by_code: dict[Level, _Watchers] = defaultdict(dict)
        self._by_region: dict[Level, _Watchers] = defaultdict(dict)
        # Rules without `min_intensity`. A prefecture may have a value from a region that we lack.
        self._any_sign: dict[str | None, list[Rule]] = {}
        self._asking_more: set[Rule] = set()
        for rule in rules:
            if rule.asks_more_than_intensity:
                self._asking_more.add(rule)
            if kind not in SHAKING_KINDS or rule.watch.everywhere:
                self._unplaced.append(rule)
            else:
                for place in rule.watch.places:
                    self._add(rule, place)

    def _add(self, rule: Rule, place: Place) -> None:
        level, region = place.level, place.regions[0]
        if rule.min_intensity is None:
            key = None if level is Level.PREFECTURE else region
            self._any_sign.setdefault(key, []).append(rule)
        elif level is not Level.COAST:
            for index, code in ((self._by_code, place.code), (self._by_region, region)):
                index[level].setdefault(rule.min_intensity, {}).setdefault(code, []).append(rule)

    def holding(self, state: State, drill: bool) -> set[Rule]:
        reached = self._reached(state)
        # A rule with only `areas` and `min_intensity` needs no test beyond the index's.
        untested = set(reached) if drill or state.cancelled else reached & self._asking_more
        reached -= untested
        untested.update(self._unplaced)
        for region in (None, *state.affected_regions) if self._any_sign else ():
            untested.update(self._any_sign.get(region, ()))
        return reached.union([rule for rule in untested if rule.why_not(state, drill) is None])

    def _reached(self, state: State) -> set[Rule]:
        """The rules whose `min_intensity` is met in a place that they watch."""
        found: set[Rule] = set()
        measure = state.intensity
        for level, by_code in self._by_code.items():
            watchers = by_code if level in measure.levels else self._by_region[level]
            values = measure.levels.get(level, measure.regions)
            for threshold in sorted(watchers):
                values = {code: value for code, value in values.items() if value >= threshold}
                found.update(*filter(None, map(watchers[threshold].get, values)))
        return found
