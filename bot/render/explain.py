"""A rule in words, and what its author should know about it."""

from collections.abc import Callable, Collection, Iterable, Iterator

from bot.areas import Area, Level, Place, Site, japan
from bot.engine import Rule, Watch
from bot.engine.conditions import CONDITIONS
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.state import watched_coasts
from bot.render.wording import Wording
from bot.telegram import Intensity, Kind

_MAX_NAMED, _MAX_LEFT_OUT = 12, 200


def _parents(place: Place) -> Iterator[Place]:
    while place.parent:
        yield (place := place.parent)


class Explainer:
    """Puts rules into words, in one language."""

    def __init__(self, wording: Wording, name_of: Callable[[Area], str] | None = None) -> None:
        self._wording, self._say = wording, wording.say
        self._name_of = name_of or wording.area

    def describe(self, rule: Rule) -> list[str]:
        lines = self.conditions(rule)
        if Kind.EEW in rule.kinds and rule.wants_outcome:
            lines.append(self._say("rule.outcome"))
        return lines + ([self._say("rule.drills")] if rule.drills else [])

    def implied_tsunami(self, chats: str) -> str:
        """Say that a rule about shaking brings these chats tsunami warnings too."""
        return self._say("rule.implied_tsunami", chats=chats)

    def conditions(self, rule: Rule) -> list[str]:
        """A line for each set of kinds that share their conditions."""
        by_conditions: dict[str, list[str]] = {}
        for kind in Kind:
            if kind in rule.kinds:
                kinds = by_conditions.setdefault(self._for_kind(rule, kind), [])
                kinds.append(self._say(f"kinds.{kind}"))
        return [
            self._say("rule.sentence", kind=self._say("rule.kinds").join(kinds), conditions=text)
            for text, kinds in by_conditions.items()
        ]

    def notes(self, rule: Rule) -> Iterator[str]:
        """Ways in which the rule works, but perhaps not as its author expects."""
        weak = (rule.min_intensity or 0) < Intensity.FOUR
        if (
            Kind.EEW in rule.kinds
            and rule.areas
            and weak
            and not (rule.warning or rule.min_long_period)
        ):
            yield self._say("advice.weak_eew")
        if rule.min_long_period and any(p.level is Level.STATION for p in rule.watch.places):
            yield self._say("advice.station_class")
        if rule.coastal and (inland := [a for a in rule.named_areas if not japan().shore_of(a)]):
            yield self._say("advice.left_inland", areas=self._names(inland, _MAX_LEFT_OUT))

    def never_matches(self, rule: Rule, available: Collection[Kind]) -> Iterator[str]:
        """Each reason why some or all of the rule can never match."""
        for kind in sorted(rule.kinds.difference(available)):
            yield self._say("advice.no_source", kind=self._say(f"kinds.{kind}"))
        places, names = rule.watch.places, self._names(rule.named_areas)
        if not places:
            return
        # A rule that covers tsunami only by default loses nothing by lying inland.
        tsunami_meant = Kind.TSUNAMI in rule.kinds and Kind.NANKAI not in rule.kinds
        if tsunami_meant and not watched_coasts(rule.watch):
            yield self._say("advice.inland", areas=names)
        if rule.kinds & SHAKING_KINDS and all(place.level is Level.COAST for place in places):
            yield self._say("advice.coast_only")
        elif Kind.EARTHQUAKE in rule.kinds and japan().realtime_only.issuperset(places):
            yield self._say("advice.realtime_only", areas=names)

    def nested_areas(self, rule: Rule) -> Iterator[tuple[str, str]]:
        """Each area that lies within another of the rule's, by name, with that other."""
        written = [area for area in rule.named_areas if not isinstance(area, Site)]
        holding = {place: area for area in written for place in area.places}
        groups = [area for area in written if len(area.places) > 1]
        named: set[Area] = set()
        for inner in written:
            outers = [group for group in groups if set(inner.places) < set(group.places)]
            above = set.intersection(*(set(_parents(place)) for place in inner.places))
            outers += sorted((holding[p] for p in above & holding.keys()), key=lambda a: a.key)
            # Once for each: a list of forty sites and their prefecture is one matter.
            if outers and outers[0] not in named:
                named.add(outers[0])
                yield self._name_of(inner), self._name_of(outers[0])

    def uncovered_coasts(self, rules: Collection[Rule]) -> str | None:
        """Name the coastal places that a chat watches for shaking, but not for tsunami.

        A rule that writes its `kinds` has opted out, so its places are not named.
        """
        tsunami = [rule for rule in rules if Kind.TSUNAMI in rule.kinds]
        if any(rule.watch.everywhere for rule in tsunami):
            return None
        covered = {code for rule in tsunami for code in watched_coasts(rule.watch)}
        exposed: dict[Area, None] = {}
        for rule in rules:
            for area in rule.named_areas if rule.implies_tsunami else ():
                coasts = watched_coasts(Watch(False, tuple(japan().shore_of(area))))
                if coasts and coasts.isdisjoint(covered):
                    exposed[area] = None
        return self._say("advice.no_tsunami", areas=self._names(exposed)) if exposed else None

    def _names(self, areas: Iterable[Area], most: int = _MAX_NAMED) -> str:
        return self._wording.some([self._name_of(area) for area in areas], most)

    def _for_kind(self, rule: Rule, kind: Kind) -> str:
        say = self._say
        parts = (c.describe(value, rule, kind, self._wording) for c, value in rule.conditions(kind))
        conditions = say("rule.and").join(filter(None, parts)) or say("rule.any")
        if kind not in CONDITIONS["areas"].applies_to:
            return conditions
        areas = self._names(rule.areas_for(kind)) or say("rule.everywhere")
        return say("rule.in_areas", areas=areas) + conditions
