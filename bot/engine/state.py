"""What a thread's standing telegrams say together, and how that looks from watched places."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, NamedTuple

from bot.areas import Level, Place, japan
from bot.telegram import Grade, Intensity, Kind, Telegram
from bot.telegram.model import Earthquake, ForecastRegion, Range, Value
from bot.telegram.tsunami import Coast


class Watch(NamedTuple):
    """The areas of one or more rules. A rule that lists none watches `everywhere`."""

    everywhere: bool
    places: tuple[Place, ...]

    @classmethod
    def of_keys(cls, everywhere: bool, keys: Iterable[str]) -> "Watch":
        known = japan().by_key
        return cls(everywhere, tuple([known[key] for key in keys if key in known]))


EVERYWHERE = Watch(True, ())


@dataclass(frozen=True)
class Measure(Generic[Value]):
    """Intensities or long-period classes by code, on the levels that their telegram type has."""

    levels: Mapping[Level, Mapping[str, Value]] = field(default_factory=dict)
    top: Value | None = None

    @property
    def regions(self) -> Mapping[str, Value]:
        return self.levels.get(Level.REGION, {})

    def at(self, place: Place) -> Value | None:
        own = self.levels.get(place.level)
        if own is not None:
            return own.get(place.code)
        return None if place.level is Level.COAST else self.regions.get(place.regions[0])

    def over(self, watch: Watch) -> Value | None:
        everywhere, places = watch
        if everywhere:
            return self.top
        if len(places) == 1:
            return self.at(places[0])
        return max([value for value in map(self.at, places) if value is not None], default=None)


@dataclass(frozen=True, eq=False)
class State:
    """What a thread's standing telegrams say together. Rules judge this, not a telegram."""

    kind: Kind
    # The standing telegrams that are no cancels, oldest first.
    live: tuple[Telegram, ...]
    cancelled: bool = False
    # The telegram that gives the hypocentre, and the one that gives the main figures.
    located_by: Telegram | None = None
    figures: Telegram | None = None
    intensity: Measure[Intensity] = field(default_factory=Measure)
    long_period: Measure[int] = field(default_factory=Measure)
    # Where the intensity rests on 未入電; the whole country is `(None, "")`.
    estimated: frozenset[tuple[Level | None, str]] = frozenset()
    region_names: Mapping[str, str] = field(default_factory=dict)

    forecasts: Mapping[str, ForecastRegion] = field(default_factory=dict)
    top_forecast: Range[Intensity] | None = None
    long_period_forecasts: Mapping[str, Range[int]] = field(default_factory=dict)
    top_long_period_forecast: Range[int] | None = None
    warning: bool = False
    warned: frozenset[str] = frozenset()
    final: bool = False

    coasts: Mapping[str, Coast] = field(default_factory=dict)
    tide_observations: tuple[Coast, ...] = ()
    offshore_observations: tuple[Coast, ...] = ()

    # The telegrams that add to what `figures` and `located_by` say.
    also_from: tuple[Telegram, ...] = ()

    @property
    def relays(self) -> tuple[str, ...]:
        """Those whose partial copies it rests on."""
        sources = (self.figures, self.located_by, *self.also_from)
        return tuple(dict.fromkeys(each.via for each in sources if each and each.via))

    @property
    def earthquake(self) -> Earthquake | None:
        return self.located_by.earthquake if self.located_by else None

    @property
    def magnitude(self) -> float | None:
        """For thresholds: a giant earthquake meets all, and a placeholder none."""
        earthquake = self.earthquake
        if earthquake is None or earthquake.assumed:
            return None
        return math.inf if earthquake.giant else earthquake.magnitude

    @cached_property
    def affected_regions(self) -> frozenset[str]:
        """Every region in which some place has a value or a warning."""
        cities = self.intensity.levels.get(Level.CITY, ())
        through_cities = filter(None, map(japan().region_of_city, cities))
        return self.warned.union(self.intensity.regions, self.long_period.regions, through_cities)

    def warned_in(self, watch: Watch) -> frozenset[str]:
        if watch.everywhere or not self.warned:
            return self.warned
        land = [place for place in watch.places if place.level is not Level.COAST]
        return self.warned.intersection([region for place in land for region in place.regions])

    def warns(self, watch: Watch) -> bool:
        return self.warning if watch.everywhere else bool(self.warned_in(watch))

    def concerns(self, place: Place) -> bool:
        """It has an intensity or class of 1 or more, or is under a warning."""
        if self.intensity.at(place) or (self.long_period.top and self.long_period.at(place)):
            return True
        return place.level is not Level.COAST and not self.warned.isdisjoint(place.regions)

    def coasts_in(self, watch: Watch) -> list[Coast]:
        if watch.everywhere or not self.coasts:
            return list(self.coasts.values())
        codes = watched_coasts(watch)
        return [coast for coast in self.coasts.values() if coast.code in codes]

    def grade_in(self, watch: Watch) -> Grade:
        grades = [coast.grade for coast in self.coasts_in(watch) if coast.grade]
        return max(grades, default=Grade.NONE)


def watched_coasts(watch: Watch) -> set[str]:
    return {coast.code for place in watch.places for coast in japan().coasts_of(place)}
