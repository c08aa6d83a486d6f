"""The state of a thread, which combines its current telegrams. Rules are tested on this state.

A telegram is current ("standing") until a newer one of its type replaces it. `slots.py` chooses
those telegrams, and `combine.py` builds a `State` from them, using one module per kind.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from bot.areas import Level, Place, japan
from bot.engine.state.measure import Measure as Measure
from bot.engine.state.measure import Watch as Watch
from bot.telegram import Grade, Intensity, Kind, Telegram
from bot.telegram.model import Earthquake, ForecastRegion, Range
from bot.telegram.tsunami import Coast

EVERYWHERE = Watch(True, ())


@dataclass(frozen=True, eq=False)
class State:
    """The combined content of a thread's current telegrams. Rules are tested on this."""

    kind: Kind
    # The telegrams that no newer one has replaced, oldest first and without the cancels.
    live: tuple[Telegram, ...]
    cancelled: bool = False
    # This telegram gives the hypocentre.
    located_by: Telegram | None = None
    # This telegram gives the main figures, such as intensities or tsunami grades.
    figures: Telegram | None = None
    intensity: Measure[Intensity] = field(default_factory=Measure)
    long_period: Measure[int] = field(default_factory=Measure)
    # The (level, code) of each place whose intensity is only presumed, because a station sent no
    # value (未入電). The entry `(None, "")` means that the national maximum is presumed.
    estimated: frozenset[tuple[Level | None, str]] = frozenset()
    # Each region's code maps to its name.
    region_names: Mapping[str, str] = field(default_factory=dict)

    # An early warning's forecasts: for each region, keyed by its code, and the national maximum.
    forecasts: Mapping[str, ForecastRegion] = field(default_factory=dict)
    top_forecast: Range[Intensity] | None = None
    long_period_forecasts: Mapping[str, Range[int]] = field(default_factory=dict)
    top_long_period_forecast: Range[int] | None = None
    # True if the early warning is a warning (警報), and not just a forecast.
    warning: bool = False
    # The codes of the regions for which the early warning is a warning (警報).
    warned: frozenset[str] = frozenset()
    # True if JMA has marked a telegram as the last of its series.
    final: bool = False

    # A tsunami's forecast for each coast, keyed by the coast's code, and the waves observed so far.
    coasts: Mapping[str, Coast] = field(default_factory=dict)
    tide_observations: tuple[Coast, ...] = ()
    offshore_observations: tuple[Coast, ...] = ()

    # These telegrams contribute to the state too. The list may repeat `figures` or `located_by`.
    also_from: tuple[Telegram, ...] = ()
    # The time at which JMA issued the thread's newest telegram, even if that one is a cancel.
    as_of: datetime | None = None
    # The places that JMA has, or may have, renumbered since our table of places was made.
    outdated: frozenset[Place] = frozenset()

    # The remaining fields are only for a tsunami. `earthquakes` lists its causes, largest first.
    earthquakes: tuple[Earthquake, ...] = ()
    valid_until: datetime | None = None
    # These telegrams give the times of high tide, the coastal observations and the offshore ones.
    tides_from: Telegram | None = None
    observed_by: Telegram | None = None
    offshore_from: Telegram | None = None
    # JMA estimates these waves at the coasts from its offshore observations.
    estimations: tuple[Coast, ...] = ()

    @property
    def relays(self) -> tuple[str, ...]:
        """The names of the relays, such as P2PQuake, that supplied some of this state's data."""
        names = []
        for telegram in (self.figures, self.located_by, *self.also_from):
            if telegram and telegram.via and telegram.via not in names:
                names.append(telegram.via)
        return tuple(names)

    @property
    def earthquake(self) -> Earthquake | None:
        if self.earthquakes:
            return self.earthquakes[0]
        if self.located_by:
            return self.located_by.earthquake
        return None

    @property
    def magnitude(self) -> float | None:
        """The magnitude to compare with a threshold, as `comparable_magnitude` gives it."""
        if self.earthquake is None:
            return None
        return comparable_magnitude(self.earthquake)

    @property
    def located_earlier(self) -> bool:
        """True if an intensity flash (VXSE51) is newer than the telegram with the hypocentre.

        The flash may then be about a second, larger rupture.
        """
        if self.figures is None or self.located_by is None:
            return False
        return self.figures.type == "VXSE51" and self.figures.ranked_at > self.located_by.ranked_at

    @property
    def level_method(self) -> bool:
        """True if JMA issued the early warning from strong shaking at one station (レベル法).

        JMA then lists no region, so `forecasts` holds just the region of that station.
        """
        if self.figures is None or self.figures.forecast is None:
            return False
        return bool(self.forecasts) and not self.figures.forecast.regions

    @cached_property
    def affected_regions(self) -> frozenset[str]:
        """The codes of the regions in which some place has an intensity, a class or a warning."""
        regions = {*self.warned, *self.intensity.regions, *self.long_period.regions}
        table = japan()
        for city in self.intensity.levels.get(Level.CITY, ()):
            if region := table.region_of_city(city):
                regions.add(region)
        return frozenset(regions)

    def warned_in(self, watch: Watch) -> frozenset[str]:
        """Return the codes of the watched regions that are under an early warning."""
        if watch.everywhere or not self.warned:
            return self.warned
        watched: list[str] = []
        for place in watch.places:
            if place.level is not Level.COAST:
                watched += place.regions
        return self.warned.intersection(watched)

    def warns(self, watch: Watch) -> bool:
        """Return whether any watched place is under an early warning."""
        if watch.everywhere:
            return self.warning
        return bool(self.warned_in(watch))

    def concerns(self, place: Place) -> bool:
        """Return whether the place has an intensity or a class of 1 or more, or a warning."""
        if self.intensity.at(place):
            return True
        if self.long_period.top and self.long_period.at(place):
            return True
        return place.level is not Level.COAST and not self.warned.isdisjoint(place.regions)

    def coasts_in(self, watch: Watch) -> list[Coast]:
        """Return the tsunami forecasts for the watched coasts."""
        if not self.coasts:
            return []
        return watched_among(self.coasts.values(), watch)

    def grade_in(self, watch: Watch) -> Grade:
        """Return the highest tsunami grade on the watched coasts."""
        grades = [coast.grade for coast in self.coasts_in(watch) if coast.grade]
        return max(grades, default=Grade.NONE)


def newest(oldest_first: Iterable[Telegram]) -> Telegram | None:
    """Return the last of these telegrams, or `None` if there are none."""
    return next(reversed(list(oldest_first)), None)


def newest_with_hypocentre(oldest_first: Iterable[Telegram]) -> Telegram | None:
    return newest(telegram for telegram in oldest_first if telegram.earthquake)


def of_type(telegrams: Iterable[Telegram], type_code: str) -> list[Telegram]:
    return [telegram for telegram in telegrams if telegram.type == type_code]


def comparable_magnitude(earthquake: Earthquake) -> float | None:
    """Return the magnitude to compare with a threshold.

    A "giant" earthquake, which has no number, meets every threshold. The placeholder magnitude of
    an assumed hypocentre meets none.
    """
    if earthquake.assumed:
        return None
    if earthquake.giant:
        return math.inf
    return earthquake.magnitude


def began_at(quake: Earthquake | None, state: State) -> datetime | None:
    """Return the best known time for the start of the earthquake."""
    if quake is None:
        # A VXSE51 has no hypocentre; its target time is when the earthquake was detected.
        if state.figures and state.figures.type == "VXSE51":
            return state.figures.target_at
        return None
    if quake.assumed:
        return quake.arrival_time or quake.origin_time
    return quake.origin_time or quake.arrival_time


def watched_coasts(watch: Watch) -> set[str]:
    """Return the codes of the coasts that the watched places lie on."""
    table = japan()
    codes = set()
    for place in watch.places:
        for coast in table.coasts_of(place):
            codes.add(coast.code)
    return codes


def watched_among(coasts: Iterable[Coast], watch: Watch) -> list[Coast]:
    """Return the entries of a tsunami telegram that are about a watched coast, or may be."""
    if watch.everywhere:
        return list(coasts)
    watched_codes = watched_coasts(watch)
    known_codes = japan().coasts
    watched = []
    for coast in coasts:
        is_unknown = coast.code not in known_codes
        if coast.code in watched_codes or (is_unknown and _may_be_watched(coast, watch)):
            watched.append(coast)
    return watched


def _may_be_watched(unknown_coast: Coast, watch: Watch) -> bool:
    """Guess from its name whether a coast that our table lacks is watched.

    JMA names a new coast after its prefecture, or after the coast that it was a part of.
    """
    for place in watch.places:
        for namesake in (place.prefecture, *japan().coasts_of(place)):
            if namesake and namesake.name in unknown_coast.name:
                return True
    return False
