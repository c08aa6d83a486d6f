"""Rules, and the index that finds the few which a state can match."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

from bot.areas import Area, Level, Place
from bot.engine.conditions import CONDITIONS, Condition
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.conditions.nankai import USUAL_NANKAI
from bot.engine.state import State, Watch
from bot.support.i18n import tr
from bot.telegram import Grade, Intensity, Kind, NankaiKind


class Updates(StrEnum):
    """Which `update` actions a destination wants."""

    ALL = "all"
    MAJOR = "major"
    NONE = "none"


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    """Which events matter, and which destinations hear of them."""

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
    # The keys and values of the conditions that have no field above.
    other_conditions: tuple[tuple[str, Any], ...] = ()
    # Wording given per language. `text` or `template` is then the first of them.
    by_language: tuple[tuple[str, str], ...] = ()
    watch: Watch = field(init=False)
    # A digest of what the rule is: all but its name, its position and its `to`.
    fingerprint: str = field(init=False)

    def __post_init__(self) -> None:
        places = tuple(dict.fromkeys(place for area in self.areas for place in area.places))
        object.__setattr__(self, "watch", Watch(not places, places))
        object.__setattr__(self, "fingerprint", _fingerprint(self))

    def wording_in(self, language: str) -> str | None:
        """Its text, or its template's name. `None` leaves that language the built-in wording."""
        if self.by_language:
            return dict(self.by_language).get(language)
        return self.text or self.template

    def conditions(self, kind: Kind) -> Iterator[tuple[Condition, Any]]:
        """Those that it sets and that apply to this kind, each with its value."""
        others = dict(self.other_conditions)
        for key, condition in CONDITIONS.items():
            if kind in condition.applies_to:
                value = getattr(self, key) if key in RULE_FIELDS else others.get(key)
                if is_set(value):
                    yield condition, value

    def why_not(self, state: State, drill: bool) -> str | None:
        """The first condition that fails, in words; `None` if the rule matches."""
        if state.kind not in self.kinds:
            return tr("it does not cover {kind}", kind=state.kind)
        if drill and not self.drills:
            return tr("this is a drill or test telegram, and the rule has no `drills: true`")
        if state.cancelled:
            return tr("the thread is cancelled")
        for condition, value in self.conditions(state.kind):
            if why := condition.why_not(value, self, state):
                return why
        return None

    @property
    def asks_more_than_intensity(self) -> bool:
        """Whether it has a condition on shaking that the index does not test."""
        indexed = (CONDITIONS["areas"], CONDITIONS["min_intensity"])
        return any(c not in indexed for kind in SHAKING_KINDS for c, _ in self.conditions(kind))


RULE_FIELDS = frozenset(Rule.__dataclass_fields__)
_DEFAULTS = {
    name: each.default
    for name, each in Rule.__dataclass_fields__.items()
    if each.init and name not in ("name", "to")
}


def _fingerprint(rule: Rule) -> str:
    """Defaults are left out, so that a release with one more field changes no fingerprint."""
    values = {name: getattr(rule, name) for name in _DEFAULTS}
    given = [f"{key}={_spelt(value)}" for key, value in values.items() if value != _DEFAULTS[key]]
    return hashlib.blake2s(repr(sorted(given)).encode(), digest_size=6).hexdigest()


def _spelt(value: object) -> str:
    """The same in every process, in whatever order a list was written."""
    if isinstance(value, Area):
        return " ".join(place.key for place in value.places)
    if isinstance(value, tuple | frozenset):
        return repr(sorted(map(_spelt, value)))
    return str(value)


def is_set(value: object) -> bool:
    """Whether a condition with this value asks for anything. Zero does."""
    return value is not False and value not in (None, ())


# By `min_intensity`, and then by a place's code.
_Watchers = dict[int, dict[str, list[Rule]]]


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


class RuleSet:
    """All rules in force, indexed so that a state is tested against only a few."""

    def __init__(
        self,
        rules: Iterable[Rule],
        updates: Mapping[str, Updates],
        folding: Iterable[str] = (),
        never_folding: Iterable[str] = (),
    ) -> None:
        """`updates` names every destination that is switched on.

        `folding` names those that fold swarms, and `never_folding` rules whose matches they leave.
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
        self._position = {rule: position for position, rule in enumerate(self.rules)}
        self._indexes = {
            kind: _PlaceIndex(kind, (rule for rule in self.rules if kind in rule.kinds))
            for kind in Kind
        }

    def with_fingerprint(self, fingerprint: str, name: str, destination: str) -> Rule | None:
        """Of several that differ only in name and `to`, the one that fits those best."""
        named = self.by_name.get(name)
        if named and named.fingerprint == fingerprint and destination in named.to:
            return named
        alike = self._by_fingerprint.get(fingerprint, ())
        return next((rule for rule in alike if destination in rule.to), next(iter(alike), None))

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
