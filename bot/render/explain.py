"""Describes a rule in words, and gives advice where it may not do what its author expects."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

from bot.areas import Area, Level, Place, Site, japan
from bot.engine import Rule, Watch
from bot.engine.conditions import CONDITIONS
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.state import watched_coasts
from bot.render.wording import Wording
from bot.telegram import Intensity, Kind

# A list of areas is cut short after this many names.
_MAX_NAMED = 12
# The list of the inland areas that `coastal` leaves out may be longer.
_MAX_LEFT_OUT = 200


class Explainer:
    """Puts rules into words, in one language."""

    def __init__(self, wording: Wording, name_of: Callable[[Area], str] | None = None) -> None:
        self._wording = wording
        self._say = wording.say
        self._name_of = name_of or wording.area

    def describe(self, rule: Rule) -> list[str]:
        """Return lines that say what the rule matches, and whether follow-ups and drills come."""
        lines = self.conditions(rule)
        if Kind.EEW in rule.kinds and rule.wants_outcome:
            lines.append(self._say("rule.outcome"))
        if rule.drills:
            lines.append(self._say("rule.drills"))
        return lines

    def implied_tsunami(self, chats: str) -> str:
        """Return the sentence that says a rule for shaking also sends tsunami warnings to chats."""
        return self._say("rule.implied_tsunami", chats=chats)

    def conditions(self, rule: Rule) -> list[str]:
        """Describe the rule's conditions. Kinds that have the same conditions share a line."""
        kinds_by_conditions: dict[str, list[str]] = {}
        for kind in Kind:
            if kind in rule.kinds:
                conditions = self._conditions_for(rule, kind)
                kinds_by_conditions.setdefault(conditions, []).append(self._say(f"kinds.{kind}"))

        lines = []
        for conditions, kind_names in kinds_by_conditions.items():
            kinds = self._say("rule.kinds").join(kind_names)
            lines.append(self._say("rule.sentence", kind=kinds, conditions=conditions))
        return lines

    def notes(self, rule: Rule) -> Iterator[str]:
        """Yield a note for each way in which the rule works, but may surprise its author."""
        if Kind.EEW in rule.kinds and rule.areas and _asks_for_weak_shaking(rule):
            yield self._say("advice.weak_eew")
        if rule.min_long_period and Level.STATION in _levels_watched(rule):
            yield self._say("advice.station_class")
        if rule.coastal:
            inland = [area for area in rule.named_areas if not japan().shore_of(area)]
            if inland:
                yield self._say("advice.left_inland", areas=self._names(inland, _MAX_LEFT_OUT))

    def never_matches(self, rule: Rule, available: Collection[Kind]) -> Iterator[str]:
        """Yield each reason why the rule, or a part of it, can never match.

        `available` has the kinds that the configured sources provide.
        """
        for kind in sorted(rule.kinds.difference(available)):
            yield self._say("advice.no_source", kind=self._say(f"kinds.{kind}"))
        places = rule.watch.places
        if not places:
            return
        names = self._names(rule.named_areas)
        # Warn about inland areas only if the author asked for tsunami alerts on purpose. A rule
        # that covers both tsunami and Nankai Trough telegrams probably just has the default kinds.
        tsunami_meant = Kind.TSUNAMI in rule.kinds and Kind.NANKAI not in rule.kinds
        if tsunami_meant and not watched_coasts(rule.watch):
            yield self._say("advice.inland", areas=names)
        if rule.kinds & SHAKING_KINDS and _levels_watched(rule) == {Level.COAST}:
            yield self._say("advice.coast_only")
        elif Kind.EARTHQUAKE in rule.kinds and japan().realtime_only.issuperset(places):
            yield self._say("advice.realtime_only", areas=names)

    def nested_areas(self, rule: Rule) -> Iterator[tuple[str, str]]:
        """Yield the names (inner, outer) where one of the rule's areas lies within another.

        Each outer area is named only once, however many of the other areas lie within it.
        """
        areas = [area for area in rule.named_areas if not isinstance(area, Site)]
        groups = []
        area_by_place = {}
        for area in areas:
            if len(area.places) > 1:
                groups.append(area)
            for place in area.places:
                area_by_place[place] = area

        already_named: set[Area] = set()
        for inner in areas:
            outer = _area_around(inner, groups, area_by_place)
            if outer and outer not in already_named:
                already_named.add(outer)
                yield self._name_of(inner), self._name_of(outer)

    def uncovered_coasts(self, rules: Collection[Rule]) -> str | None:
        """Return advice that names the coastal places watched for shaking but not for tsunami.

        A rule with an explicit `kinds` is skipped, because its author left tsunami out on purpose.
        """
        covered: set[str] = set()
        for rule in rules:
            if Kind.TSUNAMI in rule.kinds:
                if rule.watch.everywhere:
                    return None
                covered.update(watched_coasts(rule.watch))

        uncovered = []
        for rule in rules:
            if not rule.implies_tsunami:
                continue
            for area in rule.named_areas:
                coasts = watched_coasts(Watch(False, japan().shore_of(area)))
                if coasts and coasts.isdisjoint(covered):
                    uncovered.append(area)
        if not uncovered:
            return None
        return self._say("advice.no_tsunami", areas=self._names(dict.fromkeys(uncovered)))

    def _names(self, areas: Iterable[Area], most: int = _MAX_NAMED) -> str:
        return self._wording.some([self._name_of(area) for area in areas], most)

    def _conditions_for(self, rule: Rule, kind: Kind) -> str:
        """Describe the rule's areas and conditions for one kind of telegram."""
        parts = []
        for condition, value in rule.conditions(kind):
            if part := condition.describe(value, rule, kind, self._wording):
                parts.append(part)
        conditions = self._say("rule.and").join(parts) or self._say("rule.any")
        if kind not in CONDITIONS["areas"].applies_to:
            return conditions
        areas = self._names(rule.areas_for(kind)) or self._say("rule.everywhere")
        return self._say("rule.in_areas", areas=areas) + conditions


def _asks_for_weak_shaking(rule: Rule) -> bool:
    """Return whether the rule accepts intensities below 4, which early warnings do not list."""
    if rule.warning or rule.min_long_period:
        return False
    return rule.min_intensity is None or rule.min_intensity < Intensity.FOUR


def _levels_watched(rule: Rule) -> set[Level]:
    return {place.level for place in rule.watch.places}


def _area_around(
    inner: Area, groups: Iterable[Area], area_by_place: Mapping[Place, Area]
) -> Area | None:
    """Return an area that contains all of `inner`, or `None` if there is none.

    `groups` are the areas of several places, such as 関東, and they are tried first.
    """
    for group in groups:
        if set(inner.places) < set(group.places):
            return group
    common_ancestors = set.intersection(*map(_ancestors, inner.places))
    outers = [area_by_place[place] for place in common_ancestors & area_by_place.keys()]
    return min(outers, key=lambda area: area.key, default=None)


def _ancestors(place: Place) -> set[Place]:
    ancestors = set()
    while place.parent:
        place = place.parent
        ancestors.add(place)
    return ancestors
