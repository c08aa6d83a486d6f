"""Rules, and the index that finds the few which a state can match."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from bot.areas import Area, Level, Place
from bot.engine.state import State, Watch
from bot.telegram import Grade, Intensity, Kind, NankaiKind

SHAKING_KINDS = frozenset({Kind.EEW, Kind.EARTHQUAKE, Kind.REALTIME})
USUAL_NANKAI = frozenset(NankaiKind) - {NankaiKind.REGULAR_COMMENTARY}


class Updates(StrEnum):
    ALL = "all"
    MAJOR = "major"
    NONE = "none"


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    name: str
    kinds: frozenset[Kind]
    to: tuple[str, ...]
    areas: tuple[Area, ...] = ()
    min_intensity: Intensity | None = None
    min_long_period: int | None = None
    min_magnitude: float | None = None
    warning: bool = False
    min_tsunami: Grade = Grade.ADVISORY
    nankai: frozenset[NankaiKind] = USUAL_NANKAI
    drills: bool = False
    # Whether an early warning brings the report of how the earthquake turned out.
    wants_outcome: bool = True
    # `here`, `everyone`, `role:ID`, `user:ID` or `group:ID`.
    mentions: tuple[str, ...] = ()
    text: str | None = None
    template: str | None = None
    watch: Watch = field(init=False)

    def __post_init__(self) -> None:
        places = tuple(dict.fromkeys(place for area in self.areas for place in area.places))
        object.__setattr__(self, "watch", Watch(not places, places))

    def why_not(self, state: State, drill: bool) -> str | None:
        """The first condition that fails, in words; `None` if the rule matches."""
        if state.kind not in self.kinds:
            return f"it does not cover {state.kind}"
        if drill and not self.drills:
            return "this is a drill or test telegram, and the rule has no `drills: true`"
        if state.cancelled:
            return "the thread is cancelled"
        if state.kind in SHAKING_KINDS:
            return self._why_not_shaking(state)
        if state.kind is Kind.TSUNAMI:
            grade = state.grade_in(self.watch)
            return _short_of("tsunami grade", grade, self.min_tsunami)
        found = state.live[-1].nankai_kind
        if state.kind is Kind.NANKAI and found is not None and found not in self.nankai:
            return f"it does not list {found}"
        return None

    @property
    def asks_more_than_intensity(self) -> bool:
        """Whether `_why_not_shaking` has anything to test after `min_intensity`."""
        return self.warning or self.min_long_period is not None or self.min_magnitude is not None

    def _why_not_shaking(self, state: State) -> str | None:
        watch = self.watch
        if self.min_intensity is not None:
            if why := _short_of("intensity", state.intensity.over(watch), self.min_intensity):
                return why
        elif not watch.everywhere and not any(map(state.concerns, watch.places)):
            return "no watched area has an intensity, a class or a warning"
        if state.kind is Kind.REALTIME:
            return None
        if self.warning and state.kind is Kind.EEW and not state.warns(watch):
            return "no watched region is under a warning"
        if self.min_long_period is not None:
            found = state.long_period.over(watch)
            if why := _short_of("long-period class", found, self.min_long_period):
                return why
        if self.min_magnitude is not None:
            return _short_of("magnitude", state.magnitude, self.min_magnitude)
        return None


def _short_of(what: str, found: float | None, least: float) -> str | None:
    if found is None:
        return f"no {what} is known for the watched areas, and it asks for {least}"
    return f"{what} {found} is below {least}" if found < least else None


_Watchers = dict[str, list[tuple[int, Rule]]]


class _PlaceIndex:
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
            entry = (int(rule.min_intensity), rule)
            self._by_code[level].setdefault(place.code, []).append(entry)
            self._by_region[level].setdefault(region, []).append(entry)

    def holding(self, state: State, drill: bool) -> set[Rule]:
        reached = self._reached(state)
        # For the rest of those reached, the index has tested all that there is to test.
        doubtful = set(reached) if drill or state.cancelled else reached & self._asking_more
        reached -= doubtful
        doubtful.update(self._unplaced)
        for region in (None, *state.affected_regions) if self._any_sign else ():
            doubtful.update(self._any_sign.get(region, ()))
        return reached.union([rule for rule in doubtful if rule.why_not(state, drill) is None])

    def _reached(self, state: State) -> set[Rule]:
        """The rules whose `min_intensity` is met in a place that they watch."""
        found: set[Rule] = set()
        measure = state.intensity
        for level, by_code in self._by_code.items():
            watchers = by_code if level in measure.levels else self._by_region[level]
            values = measure.levels.get(level, measure.regions)
            found |= {
                rule
                for code in values.keys() & watchers.keys()
                for threshold, rule in watchers[code]
                if threshold <= values[code]
            }
        return found


class RuleSet:
    def __init__(self, rules: Iterable[Rule], updates: Mapping[str, Updates]) -> None:
        """`updates` names every destination that is switched on."""
        self.rules = tuple(rules)
        self.updates = updates
        self.by_name = {rule.name: rule for rule in self.rules}
        self.kinds = frozenset(kind for rule in self.rules for kind in rule.kinds)
        self.covering_nankai = frozenset(
            name for rule in self.rules if Kind.NANKAI in rule.kinds for name in rule.to
        )
        self.about_long_period = frozenset(r.name for r in self.rules if r.min_long_period)
        self._position = {rule: position for position, rule in enumerate(self.rules)}
        self._indexes = {
            kind: _PlaceIndex(kind, (rule for rule in self.rules if kind in rule.kinds))
            for kind in Kind
        }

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
