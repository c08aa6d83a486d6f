"""One rule: which events it matches, which places it watches, and where its alerts go."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import MISSING, dataclass, field, fields
from functools import lru_cache
from typing import Any, NamedTuple, cast

from bot.areas import Area, Place, Site, japan
from bot.engine.conditions import CONDITIONS, Condition
from bot.engine.conditions.base import SHAKING_KINDS, is_set
from bot.engine.rules.fingerprint import fingerprint_of
from bot.engine.state import State, Watch
from bot.support.i18n import tr
from bot.telegram import Grade, Intensity, Kind, NankaiKind

# `Rule` has a property for each of these conditions, and its fingerprint encodes them differently
# from other conditions. Do not add to this set, because that would change stored fingerprints.
_CONDITIONS_WITH_PROPERTIES = frozenset(
    {"min_intensity", "min_long_period", "min_magnitude", "warning", "min_tsunami", "nankai"}
)


@dataclass(frozen=True, slots=True, eq=False)
class _RuleFields:
    """The data of a `Rule`."""

    name: str
    kinds: frozenset[Kind]
    # The names of the destinations that the rule sends to.
    to: tuple[str, ...]
    # The areas that the rule watches. With none, it watches all of Japan.
    areas: tuple[Area, ...] = ()
    # The value of each condition that the rule sets, except `areas`, keyed as in `CONDITIONS`.
    when: Mapping[str, Any] = field(default_factory=dict)
    # If true, the rule also matches drill and test telegrams.
    drills: bool = False
    # If true, an early warning is followed by the report of how the earthquake turned out.
    wants_outcome: bool = True
    # Each mention is `here`, `everyone`, `role:ID`, `user:ID` or `group:ID`.
    mentions: tuple[str, ...] = ()
    # The rule's own wording is either this text, or the template with this file name.
    text: str | None = None
    template: str | None = None
    # Wording that is given per language, as (language, wording) pairs. `text` or `template` then
    # holds the first pair's wording.
    by_language: tuple[tuple[str, str], ...] = ()
    # The named sites that the rule watches. A site is tested as its city, which is in `areas`.
    sites: tuple[Site, ...] = ()
    # If true, areas without a shore are not watched for tsunami.
    coastal: bool = False
    # A paused rule matches nothing, but the follow-ups of alerts that it has sent still go out.
    enabled: bool = True
    # Each of these (area, mention) pairs pings only when its own area meets the rule.
    area_mentions: tuple[tuple[Area, str], ...] = ()
    # True for a rule about shaking with no `kinds`. Its chats may be sent tsunami warnings too.
    implies_tsunami: bool = False
    # True for a tsunami rule that yurebot derived from the operator's rule of the same name.
    implied: bool = False

    # The places that make up `areas`.
    watch: Watch = field(init=False)
    # The keys that the database stores for the places in `watch`, and for `areas`.
    place_keys: tuple[str, ...] = field(init=False)
    area_keys: tuple[str, ...] = field(init=False)
    # A checksum of the rule's settings. Renaming the rule, pausing it or changing `to` keeps it.
    fingerprint: str = field(init=False)


class Rule(_RuleFields):
    """Says which events matter, and which destinations hear of them.

    The constructor takes any condition as a keyword: `Rule(name, kinds, to, min_magnitude=6)`.
    """

    __slots__ = ()

    def __init__(
        self,
        name: str,
        kinds: frozenset[Kind],
        to: tuple[str, ...],
        areas: tuple[Area, ...] = (),
        min_intensity: Any = MISSING,
        **keywords: Any,
    ) -> None:
        if min_intensity is not MISSING:
            keywords["min_intensity"] = min_intensity
        when = dict(keywords.pop("when", {}))
        for key in CONDITIONS:
            if key in keywords:
                when[key] = keywords.pop(key)
        when = {key: value for key, value in when.items() if is_set(value)}
        super().__init__(name, kinds, to, areas, when, **keywords)

        places: list[Place] = []
        for area in areas:
            places += area.places
        _set_watched(self, areas, tuple(dict.fromkeys(places)), everywhere=not places)
        object.__setattr__(self, "fingerprint", fingerprint_of(_identifying_values(self)))

    def value_of(self, key: str) -> Any:
        """Return the rule's value for the condition with this key, or the condition's default."""
        if key == "areas":
            return self.areas
        return self.when.get(key, CONDITIONS[key].default)

    def conditions(self, kind: Kind) -> Iterator[tuple[Condition, Any]]:
        """Yield each condition that the rule tests for this kind, with the rule's value for it."""
        for key, condition in CONDITIONS.items():
            if kind in condition.applies_to:
                value = self.value_of(key)
                if is_set(value):
                    yield condition, value

    def holds(self, state: State) -> bool:
        """Return whether the rule would match this state in a real event."""
        return self.why_not(state, drill=False) is None

    def why_not(self, state: State, drill: bool) -> str | None:
        """Return the first reason why the rule does not match, or `None` if it matches."""
        if state.kind not in self.kinds:
            return tr("it does not cover {kind}", kind=state.kind)
        if drill and not self.drills:
            return tr("this is a drill or test telegram, and the rule has no `drills: true`")
        if state.cancelled:
            return tr("the thread is cancelled")
        rule = self.for_kind(state.kind)
        for condition, value in self.conditions(state.kind):
            if reason := condition.why_not(value, rule, state):
                return reason
        return None

    def is_met_in(self, area: Area, state: State) -> bool:
        """Return whether the rule's conditions are met in this one area."""
        narrowed = _InOneArea(Watch.of_area(area, state.kind), self.min_intensity, self.conditions)
        conditions = dict(self.conditions(state.kind))
        if state.kind in CONDITIONS["areas"].applies_to:
            conditions[CONDITIONS["areas"]] = (area,)
        for condition, value in conditions.items():
            if condition.why_not(value, narrowed, state):
                return False
        return True

    def keys_met(self, areas: Iterable[Area], state: State) -> set[str]:
        """Return the keys of the areas that meet the rule. Sites in one city share one check."""
        by_key = {area.key: area for area in areas}
        return {key for key, area in by_key.items() if self.is_met_in(area, state)}

    def strictness(self, kind: Kind) -> list[float]:
        """Return a sort key for rules: the strictness of each condition, strictest first."""
        ranks = []
        for condition, value in self.conditions(kind):
            if rank := condition.strictness(value):
                ranks.append(rank)
        return sorted(ranks, reverse=True)

    @property
    def asks_more_than_intensity(self) -> bool:
        """True if the rule has a condition on shaking besides `areas` and `min_intensity`."""
        for key, condition in CONDITIONS.items():
            if key in ("areas", "min_intensity"):
                continue
            if condition.applies_to & SHAKING_KINDS and is_set(self.value_of(key)):
                return True
        return False

    def for_kind(self, kind: Kind) -> "Rule":
        """Return the rule with only the places that it watches for this kind."""
        if kind is Kind.TSUNAMI and self.areas:
            return _narrowed_for_tsunami(self)
        return self

    @property
    def named_areas(self) -> tuple[Area, ...]:
        """The areas as the rule's author wrote them, with each site in place of its city."""
        cities_of_sites = {site.key for site in self.sites}
        other_areas = [area for area in self.areas if area.key not in cities_of_sites]
        return (*other_areas, *self.sites)

    def areas_for(self, kind: Kind) -> tuple[Area, ...]:
        """Return those of `named_areas` that the rule watches for this kind."""
        return _areas_for(self, kind)

    def watches(self, area: Area | None, kind: Kind) -> bool:
        """Return whether the rule lists this area or site, or an area that contains it.

        `None` stands for all of Japan.
        """
        if kind not in CONDITIONS["areas"].applies_to:
            return True
        if area is None:
            return self.watch.everywhere
        if kind is Kind.TSUNAMI and self.coastal and not japan().shore_of(area):
            return False
        listed = _listed_by(self)
        if self.watch.everywhere or area in listed.sites:
            return True
        return all(not listed.places.isdisjoint(place.with_holders()) for place in area.places)

    @property
    def all_mentions(self) -> tuple[str, ...]:
        by_area = [mention for _, mention in self.area_mentions]
        return (*self.mentions, *by_area)

    def wording_in(self, language: str) -> str | None:
        """Return the rule's text or its template's name, or `None` to use the built-in wording."""
        if self.by_language:
            return dict(self.by_language).get(language)
        return self.text or self.template

    # These properties are typed forms of `value_of`. A new condition does not need one.

    @property
    def min_intensity(self) -> Intensity | None:
        return self.when.get("min_intensity")

    @property
    def min_long_period(self) -> int | None:
        return self.when.get("min_long_period")

    @property
    def min_magnitude(self) -> float | None:
        return self.when.get("min_magnitude")

    @property
    def warning(self) -> bool:
        return "warning" in self.when

    @property
    def min_tsunami(self) -> Grade:
        return cast(Grade, self.value_of("min_tsunami"))

    @property
    def nankai(self) -> frozenset[NankaiKind]:
        return cast(frozenset[NankaiKind], self.value_of("nankai"))

    @property
    def other_conditions(self) -> tuple[tuple[str, Any], ...]:
        """The keys and values of the conditions that the rule sets and that have no property."""
        others = []
        for key, value in self.when.items():
            if key not in _CONDITIONS_WITH_PROPERTIES:
                others.append((key, value))
        return tuple(others)


def _set_watched(
    rule: Rule, areas: tuple[Area, ...], places: tuple[Place, ...], everywhere: bool
) -> None:
    """Fill in the fields that say what a new rule watches."""
    place_keys = tuple(place.key for place in places)
    area_keys = tuple(area.key for area in areas)
    if area_keys == place_keys:
        # Sharing one tuple saves memory, since there may be ten thousand rules.
        area_keys = place_keys
    object.__setattr__(rule, "areas", areas)
    object.__setattr__(rule, "watch", Watch(everywhere, places))
    object.__setattr__(rule, "place_keys", place_keys)
    object.__setattr__(rule, "area_keys", area_keys)


# A change to one of these fields leaves a rule's fingerprint as it is.
_NOT_IDENTIFYING = ("name", "to", "sites", "enabled", "area_mentions", "implies_tsunami")
# Maps each field that goes into the fingerprint to its default value. `when` is handled separately.
_IDENTIFYING_DEFAULTS = {
    rule_field.name: rule_field.default
    for rule_field in fields(Rule)
    if rule_field.init and rule_field.name not in (*_NOT_IDENTIFYING, "when")
}


def _identifying_values(rule: Rule) -> dict[str, object]:
    """Return the fields and conditions that the rule's fingerprint is made from.

    Default values are left out, so that a release with a new field changes no fingerprint.
    """
    values: dict[str, object] = {}
    for name, default in _IDENTIFYING_DEFAULTS.items():
        value = getattr(rule, name)
        if value != default:
            values[name] = value

    others = []
    for key, value in rule.when.items():
        if value == CONDITIONS[key].default:
            continue
        if key in _CONDITIONS_WITH_PROPERTIES:
            values[key] = value
        else:
            others.append((key, value))
    if others:
        values["other_conditions"] = tuple(others)
    return values


@dataclass(frozen=True)
class _InOneArea:
    """Stands in for a rule when its conditions are tested in just one area."""

    watch: Watch
    min_intensity: Intensity | None
    conditions: Callable[[Kind], Iterable[tuple[Condition, Any]]]


class _Listed(NamedTuple):
    """The sites and places that a rule lists, as sets for quick look-up."""

    sites: frozenset[Site]
    # These are the places of the rule's `areas` and their coasts, but not its sites' cities.
    places: frozenset[Place]


@lru_cache(maxsize=1024)
def _listed_by(rule: Rule) -> _Listed:
    places: set[Place] = set()
    for area in rule.named_areas:
        if isinstance(area, Site):
            continue
        for place in area.places:
            places.add(place)
            places.update(japan().coasts_of(place))
    return _Listed(frozenset(rule.sites), frozenset(places))


@lru_cache(maxsize=1024)
def _areas_for(rule: Rule, kind: Kind) -> tuple[Area, ...]:
    if kind not in CONDITIONS["areas"].applies_to:
        return ()
    watched = set(rule.for_kind(kind).area_keys)
    return tuple(area for area in rule.named_areas if area.key in watched)


@lru_cache(maxsize=16384)
def _narrowed_for_tsunami(rule: Rule) -> Rule:
    """Return the rule without the inland places that it does not watch for tsunami.

    A narrowed copy keeps the rule's fingerprint.
    """
    table = japan()
    areas = []
    places: list[Place] = []
    for area in rule.areas:
        if not rule.coastal or table.shore_of(area):
            areas.append(area)
            places += table.coastal_places_or_all(area)
    unique_places = tuple(dict.fromkeys(places))
    if unique_places == rule.watch.places:
        return rule
    narrowed = copy(rule)
    _set_watched(narrowed, tuple(areas), unique_places, everywhere=False)
    return narrowed
