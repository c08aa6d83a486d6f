"""Finds a telegram's places in our table of places.

JMA renumbers places three times a year, so a place whose code is unknown is looked up by name.
"""

from collections.abc import Sequence
from typing import NamedTuple

from bot.areas import Level, Place, japan
from bot.telegram.observed import CodeAndName, Observation, Observed, Within

# An `Observation` lists the places of each level in the field with this name.
OBSERVATION_FIELDS = {
    Level.PREFECTURE: "prefectures",
    Level.REGION: "regions",
    Level.CITY: "cities",
    Level.STATION: "stations",
}


class UnknownPlace(NamedTuple):
    """A city or station that our table has under neither its code nor its name."""

    level: Level
    observed: Observed
    # The city that an unknown station lies in, if that can be worked out.
    city: Place | None
    # The code of the region that the place lies in. If that is uncertain, all candidates are here.
    regions: tuple[str, ...]
    prefecture: str | None


class PlacedObservation(NamedTuple):
    """An observation whose places have been looked up in our table."""

    # The observation's places. Each has our table's code, or its own if the table lacks it.
    by_level: dict[Level, list[Observed]]
    unknown: list[UnknownPlace]
    # These places were found by name, because the telegram gave them a code that the table lacks.
    renumbered: list[Place]


def code_in_table(level: Level, code: str, name: str) -> str:
    """Return our table's code for a telegram's place, or the telegram's code if there is none."""
    table = japan()
    if code in table.by_level[level]:
        return code
    if place := table.named(level, name):
        return place.code
    return code


def place_observation(observation: Observation, levels: Sequence[Level]) -> PlacedObservation:
    """Look up the observation's places on these levels, which are given from the largest down."""
    table = japan()
    placed = PlacedObservation({}, [], [])
    for level in levels:
        known_codes = table.by_level[level]
        listed = placed.by_level[level] = []
        for observed in getattr(observation, OBSERVATION_FIELDS[level]):
            if observed.code in known_codes:
                listed.append(observed)
            elif place := table.named(level, observed.name):
                listed.append(observed._replace(code=place.code))
                placed.renumbered.append(place)
            else:
                listed.append(observed)
                if level in (Level.CITY, Level.STATION):
                    holders = observation.holders_of(observed)
                    regions = placed.by_level.get(Level.REGION, [])
                    placed.unknown.append(_locate_unknown(level, observed, holders, regions))
    return placed


def _look_up(level: Level, written: CodeAndName | None) -> Place | None:
    if written is None:
        return None
    code, name = written
    return japan().by_level[level].get(code_in_table(level, code or "", name or ""))


def _locate_unknown(
    level: Level, observed: Observed, holders: Within, listed_regions: list[Observed]
) -> UnknownPlace:
    """Work out which city, region and prefecture an unknown place lies in.

    XML nests a place in its region and city, which `holders` names. JSON does not, and then the
    only clues are the first digits of the place's code and the start of its name.
    """
    table = japan()
    holding_region, holding_city = holders
    city = None
    if level is Level.STATION:
        city = (
            _look_up(Level.CITY, holding_city)
            or table.cities.get(table.city_of_station(observed.code))
            or table.city_by_station_name(observed.name)
        )
    region = city.parent if city else _look_up(Level.REGION, holding_region)
    if region and region.parent:
        return UnknownPlace(level, observed, city, region.regions, region.parent.code)

    prefecture = table.prefectures.get(observed.code[:2])
    if prefecture is None:
        return UnknownPlace(level, observed, None, (), None)
    # The place can only lie in a region that shook at least as strongly as the place did.
    strong_enough = set()
    for listed in listed_regions:
        if (listed.intensity or 0) >= (observed.intensity or 0):
            strong_enough.add(listed.code)
    candidates = tuple(code for code in prefecture.regions if code in strong_enough)
    return UnknownPlace(level, observed, None, candidates, prefecture.code)
