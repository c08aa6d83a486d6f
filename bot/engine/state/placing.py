"""Find a telegram's places in our table. JMA renumbers them three times a year."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bot.areas import Level, Place, japan
from bot.telegram.model import Holders, Observation, Observed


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

    items: Mapping[Level, list[Observed]]
    unknown: list[UnknownPlace]
    # Those that were found by name alone.
    renumbered: list[Place]


def code_in_table(level: Level, code: str, name: str) -> str:
    """The telegram's own code, unless only the name is in the table."""
    table = japan()
    place = None if code in table.by_level[level] else table.named(level, name)
    return place.code if place else code


def placed(observation: Observation, levels: Iterable[Level]) -> Placed:
    given = {
        Level.PREFECTURE: observation.prefectures,
        Level.REGION: observation.regions,
        Level.CITY: observation.cities,
        Level.STATION: observation.stations,
    }
    nesting = {Level.CITY: observation.city_holders, Level.STATION: observation.station_holders}
    items = {level: list(given[level]) for level in levels}
    found = Placed(items, [], [])
    for level, listed in items.items():
        known = japan().by_level[level]
        for position, item in enumerate(listed):
            if item.code in known:
                continue
            if place := japan().named(level, item.name):
                listed[position] = item._replace(code=place.code)
                found.renumbered.append(place)
            elif level in nesting:
                holders = nesting[level][position] if nesting[level] else Holders()
                found.unknown.append(
                    _unknown_place(level, item, holders, items.get(Level.REGION, []))
                )
    return found


def _find(level: Level, written: Observed | None) -> Place | None:
    if written is None:
        return None
    table = japan()
    return table.by_level[level].get(written.code) or table.named(level, written.name)


def _unknown_place(
    level: Level, item: Observed, holders: Holders, listed: list[Observed]
) -> UnknownPlace:
    """XML nests a place in its parents. In JSON, only its code and its name tell of them."""
    table, city = japan(), None
    if level is Level.STATION:
        city = (
            _find(Level.CITY, holders.city)
            or table.cities.get(table.city_of_station(item.code))
            or table.city_beginning(item.name)
        )
    region = city.parent if city else _find(Level.REGION, holders.region)
    if region and region.parent:
        return UnknownPlace(level, item, city, region.regions, region.parent.code)
    prefecture = table.prefectures.get(item.code[:2])
    if prefecture is None:
        return UnknownPlace(level, item, None, (), None)
    strong_enough = {each.code for each in listed if (each.intensity or 0) >= (item.intensity or 0)}
    regions = tuple(code for code in prefecture.regions if code in strong_enough)
    return UnknownPlace(level, item, None, regions, prefecture.code)
