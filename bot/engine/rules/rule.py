"""One rule: what it asks, and what it is known by."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from bot.areas import Area, Place, Site, japan
from bot.engine.conditions import CONDITIONS, Condition
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.conditions.nankai import USUAL_NANKAI
from bot.engine.state import State, Watch
from bot.support.i18n import tr
from bot.telegram import Grade, Intensity, Kind, NankaiKind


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
    # The named sites that it has chosen. `areas` has their cities, and only those are judged.
    sites: tuple[Site, ...] = ()
    # For tsunami, it leaves out the places without a shore.
    coastal: bool = False
    # One that is paused matches nothing, but those whom it told still get what they are owed.
    enabled: bool = True
    # Each is due only when its own area meets the rule.
    area_mentions: tuple[tuple[Area, str], ...] = ()
    # The rule is about shaking and leaves `kinds` out, so it may bring tsunami warnings too.
    implies_tsunami: bool = False
    # yurebot made this rule, to bring tsunami warnings for the operator's rule of the same name.
    implied: bool = False
    watch: Watch = field(init=False)
    # What the database knows its places and its areas by.
    place_keys: tuple[str, ...] = field(init=False)
    site_keys: tuple[str, ...] = field(init=False)
    # A checksum of what the rule is: which no new name, `to` or pause changes.
    fingerprint: str = field(init=False)

    def __post_init__(self) -> None:
        places = tuple(dict.fromkeys(place for area in self.areas for place in area.places))
        object.__setattr__(self, "watch", Watch(not places, places))
        keys, sites = tuple(each.key for each in places), tuple(each.key for each in self.areas)
        object.__setattr__(self, "place_keys", keys)
        object.__setattr__(self, "site_keys", keys if sites == keys else sites)
        object.__setattr__(self, "fingerprint", _fingerprint(self))

    @property
    def named_areas(self) -> tuple[Area, ...]:
        """As its author knows them: each site stands for its city."""
        cities = {site.key for site in self.sites}
        return (*(area for area in self.areas if area.key not in cities), *self.sites)

    @property
    def all_mentions(self) -> tuple[str, ...]:
        return (*self.mentions, *(mention for _, mention in self.area_mentions))

    def about(self, kind: Kind) -> "Rule":
        """The same, with just the places that it watches for this kind."""
        return _by_the_sea(self) if kind is Kind.TSUNAMI and self.areas else self

    def areas_for(self, kind: Kind) -> tuple[Area, ...]:
        """Return those of `named_areas` that the rule watches for this kind."""
        return _areas_for(self, kind)

    def watches(self, area: Area | None, kind: Kind) -> bool:
        """Whether the rule lists this area or site, or one around it. `None` is all of Japan."""
        if kind not in CONDITIONS["areas"].applies_to:
            return True
        if area is None:
            return self.watch.everywhere
        if kind is Kind.TSUNAMI and self.coastal and not japan().shore_of(area):
            return False
        sites, places = _listed_by(self)
        if self.watch.everywhere or area in sites:
            return True
        return all(not places.isdisjoint(place.with_holders()) for place in area.places)

    def is_met_in(self, area: Area, state: State) -> bool:
        """Whether the rule's conditions hold in this one area."""
        narrowed = _InOneArea(Watch.of_area(area, state.kind), self.min_intensity, self.conditions)
        conditions = dict(self.conditions(state.kind))
        if state.kind in CONDITIONS["areas"].applies_to:
            conditions[CONDITIONS["areas"]] = (area,)
        return not any(each.why_not(value, narrowed, state) for each, value in conditions.items())

    def keys_met(self, areas: Iterable[Area], state: State) -> set[str]:
        """Return the keys of the areas that meet the rule. Sites in one city share one check."""
        by_key = {area.key: area for area in areas}
        return {key for key, area in by_key.items() if self.is_met_in(area, state)}

    def strictness(self, kind: Kind) -> list[float]:
        """Return a sort key that ranks rules by their strictest condition, and then the next."""
        asked = [condition.strictness(value) for condition, value in self.conditions(kind)]
        return sorted(filter(None, asked), reverse=True)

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

    def holds(self, state: State) -> bool:
        """Whether the rule would match this state in a live event."""
        return self.why_not(state, drill=False) is None

    def why_not(self, state: State, drill: bool) -> str | None:
        """The first condition that fails, in words; `None` if the rule matches."""
        if state.kind not in self.kinds:
            return tr("it does not cover {kind}", kind=state.kind)
        if drill and not self.drills:
            return tr("this is a drill or test telegram, and the rule has no `drills: true`")
        if state.cancelled:
            return tr("the thread is cancelled")
        for condition, value in self.conditions(state.kind):
            if why := condition.why_not(value, self.about(state.kind), state):
                return why
        return None

    @property
    def asks_more_than_intensity(self) -> bool:
        """Whether it has a condition on shaking that the index does not test."""
        indexed = (CONDITIONS["areas"], CONDITIONS["min_intensity"])
        return any(c not in indexed for kind in SHAKING_KINDS for c, _ in self.conditions(kind))


RULE_FIELDS = frozenset(Rule.__dataclass_fields__)
_NOT_IN_FINGERPRINT = ("name", "to", "sites", "enabled", "area_mentions", "implies_tsunami")
_DEFAULTS = {
    name: each.default
    for name, each in Rule.__dataclass_fields__.items()
    if each.init and name not in _NOT_IN_FINGERPRINT
}


@dataclass(frozen=True)
class _InOneArea:
    """What a condition sees of a rule, with one area in place of the rule's own."""

    watch: Watch
    min_intensity: Intensity | None
    conditions: Callable[[Kind], Iterable[tuple[Condition, Any]]]


class _Listed(NamedTuple):
    sites: frozenset[Site]
    # These are the places of the rule's `areas` and their coasts, but not its sites' cities.
    places: frozenset[Place]


@lru_cache(maxsize=1024)
def _areas_for(rule: Rule, kind: Kind) -> tuple[Area, ...]:
    if kind not in CONDITIONS["areas"].applies_to:
        return ()
    watched = set(rule.about(kind).site_keys)
    return tuple(area for area in rule.named_areas if area.key in watched)


@lru_cache(maxsize=1024)
def _listed_by(rule: Rule) -> _Listed:
    places: set[Place] = set()
    for area in rule.named_areas:
        if not isinstance(area, Site):
            places.update(area.places)
    coasts = [coast for place in places for coast in japan().coasts_of(place)]
    return _Listed(frozenset(rule.sites), frozenset([*places, *coasts]))


@lru_cache(maxsize=16384)
def _by_the_sea(rule: Rule) -> Rule:
    table = japan()
    areas = tuple(area for area in rule.areas if not rule.coastal or table.shore_of(area))
    places = tuple(dict.fromkeys(place for area in areas for place in table.by_the_sea(area)))
    if places == rule.watch.places:
        return rule
    narrowed, keys = copy(rule), tuple(place.key for place in places)
    changed = {"areas": areas, "watch": Watch(False, places), "place_keys": keys}
    for name, value in (changed | {"site_keys": tuple(area.key for area in areas)}).items():
        object.__setattr__(narrowed, name, value)
    return narrowed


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
