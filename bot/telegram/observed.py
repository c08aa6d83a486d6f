"""Observed shaking, by prefecture, region, city and station."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from bot.telegram.scales import Intensity

CodeAndName = tuple[str | None, str | None]
# The region and the city that contain a place in a telegram. Each is None if the place is not
# listed inside one.
Within = tuple[CodeAndName | None, CodeAndName | None]


class Period(NamedTuple):
    """A station's long-period ground motion in one band of periods, centred on `seconds`."""

    seconds: int | None
    long_period: int | None
    # The absolute velocity response, in cm/s.
    sva: float | None


class Observed(NamedTuple):
    """The shaking in one prefecture, region or city, or at one station."""

    code: str
    name: str
    intensity: Intensity | None
    # True if no value came in, but JMA presumes 5- or more (震度５弱以上未入電).
    unreported: bool = False
    # JMA's word for how this entry changed since the last report, such as 追加 or 上方修正.
    revise: str | None = None
    # The class of long-period ground motion, from 0 to 4.
    long_period: int | None = None
    # The absolute velocity response, in cm/s.
    sva: float | None = None
    periods: tuple[Period, ...] = ()
    # The realtime intensity as a decimal number, which only a VXSE47 gives.
    k: float | None = None


@dataclass(frozen=True, slots=True)
class Observation:
    """All the shaking that one telegram reports: the maxima, and the places of each level."""

    intensity: Intensity | None
    long_period: int | None
    long_period_category: int | None
    prefectures: tuple[Observed, ...]
    regions: tuple[Observed, ...]
    cities: tuple[Observed, ...]
    stations: tuple[Observed, ...]
    # This maps each city and station to the region and the city that contain it. Only XML lists
    # places inside one another, so the mapping is empty for other formats.
    holders: Mapping[CodeAndName, Within] = field(default_factory=dict, compare=False, repr=False)

    def holders_of(self, place: Observed) -> Within:
        """Return the region and the city under which the telegram lists this city or station."""
        return self.holders.get((place.code, place.name), (None, None))

    def cities_at(self, intensity: Intensity | None) -> list[Observed]:
        """Return the cities that have this intensity, plus any city marked as `unreported`."""
        return [city for city in self.cities if city.intensity == intensity or city.unreported]
