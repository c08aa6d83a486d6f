"""Find a telegram's places in our table. JMA renumbers them three times a year."""

from collections.abc import Sequence
from typing import NamedTuple

from bot.areas import Level, Place, japan
from bot.telegram import Intensity
from bot.telegram.observed import CodeAndName, Observation, Observed, Within

# Those of an `Observation`.
FIELDS = {
    Level.PREFECTURE: "prefectures",
    Level.REGION: "regions",
    Level.CITY: "cities",
    Level.STATION: "stations",
}


class UnknownPlace(NamedTuple):
    """A city or station that the table has under neither its code nor its name."""

    level: Level
    item: Observed
    city: Place | None
    # The region that it lies in; or, where the telegram does not say, those that it may lie in.
    regions: tuple[str, ...]
    prefecture: str | None


class Placed(NamedTuple):
    """An observation's items under the table's codes, wherever it has them."""

    # The intensities of those that have nothing else, where the reader has set them apart.
    plain: dict[Level, dict[str, Intensity]]
    items: dict[Level, list[Observed]]
    unknown: list[UnknownPlace]
    # Those that were found by name alone.
    renumbered: list[Place]


def code_in_table(level: Level, code: str, name: str) -> str:
    """The telegram's own code, unless only the name is in the table."""
    table = japan()
    place = None if code in table.by_level[level] else table.named(level, name)
    return place.code if place else code


def placed(observation: Observation, levels: Sequence[Level]) -> Placed:
    table, found = japan(), Placed({}, {}, [], [])
    for level in levels:
        known = table.by_level[level]
        found.plain[level], others = observation.parted(FIELDS[level], known)
        listed = found.items[level] = []
        for item, holders in others:
            if item.code in known:
                listed.append(item)
            elif place := table.named(level, item.name):
                listed.append(item._replace(code=place.code))
                found.renumbered.append(place)
            else:
                listed.append(item)
                if level in (Level.CITY, Level.STATION):
                    regions = found.items.get(Level.REGION, [])
                    found.unknown.append(_unknown_place(level, item, holders, regions))
    return found


def _find(level: Level, written: CodeAndName | None) -> Place | None:
    if written is None:
        return None
    code, name = written
    return japan().by_level[level].get(code_in_table(level, code or "", name or ""))


def _unknown_place(
    level: Level, item: Observed, holders: Within, listed: list[Observed]
) -> UnknownPlace:
    """XML nests a place in its parents. In JSON, only its code and its name tell of them."""
    table, city = japan(), None
    in_region, in_city = holders
    if level is Level.STATION:
        city = (
            _find(Level.CITY, in_city)
            or table.cities.get(table.city_of_station(item.code))
            or table.city_beginning(item.name)
        )
    region = city.parent if city else _find(Level.REGION, in_region)
    if region and region.parent:
        return UnknownPlace(level, item, city, region.regions, region.parent.code)
    prefecture = table.prefectures.get(item.code[:2])
    if prefecture is None:
        return UnknownPlace(level, item, None, (), None)
    strong_enough = {each.code for each in listed if (each.intensity or 0) >= (item.intensity or 0)}
    regions = tuple(code for code in prefecture.regions if code in strong_enough)
    return UnknownPlace(level, item, None, regions, prefecture.code)
