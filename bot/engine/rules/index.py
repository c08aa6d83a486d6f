"""Finds the rules that match a state, without testing each of thousands of rules."""

from collections import defaultdict
from collections.abc import Iterable

from bot.areas import Level, Place
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.rules.rule import Rule
from bot.engine.state import State
from bot.telegram import Kind

# Rules are looked up first by their `min_intensity`, and then by the code of a place.
_RulesByThreshold = dict[int, dict[str, list[Rule]]]


class PlaceIndex:
    """Indexes the rules for one kind of telegram by the places that they watch."""

    def __init__(self, kind: Kind, rules: Iterable[Rule]) -> None:
        # These rules watch all of Japan, or are not about shaking, so they are always tested.
        self._always_tested: list[Rule] = []
        # A rule with `min_intensity` is filed under each place that it watches. It is also filed
        # under that place's region, for telegrams that give no values on the place's own level.
        self._by_place: dict[Level, _RulesByThreshold] = defaultdict(dict)
        self._by_region: dict[Level, _RulesByThreshold] = defaultdict(dict)
        # A rule without `min_intensity` is filed under its places' regions. A rule for a prefecture
        # is filed under `None` and always tested, since a region unknown to us may have shaken.
        self._without_threshold: dict[str | None, list[Rule]] = {}
        # These rules have further conditions, so a hit in the index must still be tested in full.
        self._with_further_conditions: set[Rule] = set()

        for rule in rules:
            if kind not in SHAKING_KINDS or rule.watch.everywhere:
                self._always_tested.append(rule)
                continue
            if rule.asks_more_than_intensity:
                self._with_further_conditions.add(rule)
            for place in rule.watch.places:
                self._add(rule, place)

    def _add(self, rule: Rule, place: Place) -> None:
        threshold = rule.min_intensity
        region = place.regions[0]
        if threshold is None:
            key = None if place.level is Level.PREFECTURE else region
            self._without_threshold.setdefault(key, []).append(rule)
        elif place.level is not Level.COAST:
            by_place = self._by_place[place.level].setdefault(threshold, {})
            by_place.setdefault(place.code, []).append(rule)
            by_region = self._by_region[place.level].setdefault(threshold, {})
            by_region.setdefault(region, []).append(rule)

    def holding(self, state: State, drill: bool) -> set[Rule]:
        """Return the rules that match the state."""
        reached = self._with_threshold_reached(state)
        if drill or state.cancelled:
            to_test = set(reached)
        else:
            # A rule with only `areas` and `min_intensity` needs no test beyond the index's.
            to_test = reached & self._with_further_conditions
        matching = reached - to_test

        to_test.update(self._always_tested)
        if self._without_threshold:
            for region in (None, *state.affected_regions):
                to_test.update(self._without_threshold.get(region, ()))
        for rule in to_test:
            if rule.why_not(state, drill) is None:
                matching.add(rule)
        return matching

    def _with_threshold_reached(self, state: State) -> set[Rule]:
        """Return the rules whose `min_intensity` is reached in a place that they watch."""
        reached: set[Rule] = set()
        measure = state.intensity
        for level in self._by_place:
            if level in measure.levels:
                by_threshold = self._by_place[level]
                intensities = measure.levels[level]
            else:
                by_threshold = self._by_region[level]
                intensities = measure.regions
            # Thresholds are taken from the lowest up, so each round has fewer places to look at.
            for threshold in sorted(by_threshold):
                intensities = {
                    code: value for code, value in intensities.items() if value >= threshold
                }
                by_code = by_threshold[threshold]
                for code in intensities.keys() & by_code.keys():
                    reached.update(by_code[code])
        return reached
