"""What a thread's standing telegrams say together, and how that looks from watched places."""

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


def newest(oldest_first: Iterable[Telegram]) -> Telegram | None:
    return next(reversed(list(oldest_first)), None)


def size_of(earthquake: Earthquake) -> float | None:
    """For thresholds: a giant earthquake meets all, and a placeholder none."""
    if earthquake.assumed:
        return None
    return math.inf if earthquake.giant else earthquake.magnitude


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
    # The press time of the newest standing telegram, be it a cancel.
    as_of: datetime | None = None
    # The places that a telegram gives, or may give, a code which the table lacks.
    outdated: frozenset[Place] = frozenset()

    # Tsunami only: every earthquake named, largest first; and the telegrams behind the details.
    earthquakes: tuple[Earthquake, ...] = ()
    valid_until: datetime | None = None
    tides_from: Telegram | None = None
    observed_by: Telegram | None = None
    offshore_from: Telegram | None = None
    estimations: tuple[Coast, ...] = ()

    @property
    def relays(self) -> tuple[str, ...]:
        """Those whose partial copies it rests on."""
        sources = (self.figures, self.located_by, *self.also_from)
        return tuple(dict.fromkeys(each.via for each in sources if each and each.via))

    @property
    def earthquake(self) -> Earthquake | None:
        if self.earthquakes:
            return self.earthquakes[0]
        return self.located_by.earthquake if self.located_by else None

    @property
    def magnitude(self) -> float | None:
        return size_of(self.earthquake) if self.earthquake else None

    @property
    def located_earlier(self) -> bool:
        """A flash has come since the hypocentre, and may be of a second, larger rupture."""
        flash, located = self.figures, self.located_by
        return bool(
            flash and located and flash.type == "VXSE51" and flash.ranked_at > located.ranked_at
        )

    @property
    def level_method(self) -> bool:
        """JMA lists no region, so the one in `forecasts` is that of the station that shook."""
        forecast = self.figures.forecast if self.figures else None
        return bool(self.forecasts and forecast and not forecast.regions)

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
        return watched_among(self.coasts.values(), watch)

    def grade_in(self, watch: Watch) -> Grade:
        grades = [coast.grade for coast in self.coasts_in(watch) if coast.grade]
        return max(grades, default=Grade.NONE)


def began_at(quake: Earthquake | None, state: State) -> datetime | None:
    if quake is None:
        # A VXSE51 has no hypocentre; its target time is when the earthquake was detected.
        return state.figures.target_at if state.figures and state.figures.type == "VXSE51" else None
    if quake.assumed:
        return quake.arrival_time or quake.origin_time
    return quake.origin_time or quake.arrival_time


def watched_among(coasts: Iterable[Coast], watch: Watch) -> list[Coast]:
    if watch.everywhere:
        return list(coasts)
    codes, known = watched_coasts(watch), japan().coasts
    return [c for c in coasts if c.code in codes or (c.code not in known and _may_touch(c, watch))]


def _may_touch(coast: Coast, watch: Watch) -> bool:
    """A coast that is newer than the table is named after a prefecture, or the coast it was."""
    for place in watch.places:
        names = (place.prefecture, *japan().coasts_of(place))
        if any(each and each.name in coast.name for each in names):
            return True
    return False


def watched_coasts(watch: Watch) -> set[str]:
    return {coast.code for place in watch.places for coast in japan().coasts_of(place)}
