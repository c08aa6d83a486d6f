"""Find the city of an address in Latin letters, such as "1-1 Hirosaka, Kanazawa, Ishikawa"."""

import re

from bot.areas.names import Rank, index, normalise
from bot.areas.table import Area, Level

_CITY_SUFFIX = re.compile(r"(?i)[- ](shi|ku|machi|cho|mura|son|city|ward|town|village)$")
_SURROUNDING_NUMBERS = re.compile(r"^[\d\W]+|[\d\W]+$")


def read_romanised(written: str) -> list[str]:
    """Return the codes of the cities that fit the address.

    Only the last parts of the address are read, since a district may share its name with a city
    elsewhere.
    """
    parts = _named_parts(written)
    if not parts:
        return []
    prefectures: list[str] = []
    if len(parts) > 1:
        for _, area in index(Level.PREFECTURE).get(normalise(parts[-1]), ()):
            prefectures.append(area.places[0].code)
    if prefectures:
        parts.pop()
    elif not _CITY_SUFFIX.search(parts[-1]):
        # Without a prefecture, only a suffix such as "City" shows that the last part is a city.
        return []
    cities = _cities_named(parts.pop(), prefectures)
    if len(cities) > 1 and parts:
        # A city with wards gives one code per ward. Narrow them down if the part of the address
        # before the city names a ward.
        wards = _cities_named(parts[-1], prefectures)
        named_wards = [city for city in cities if city in wards]
        if named_wards:
            return named_wards
    return cities


def _named_parts(written: str) -> list[str]:
    """Split an address at its commas, and drop its numbers, its county (-gun) and "Japan"."""
    parts = []
    for part in written.split(","):
        name = _SURROUNDING_NUMBERS.sub("", part)
        if name and name.lower() != "japan" and not name.lower().endswith("-gun"):
            parts.append(name)
    return parts


def _cities_named(name: str, prefectures: list[str]) -> list[str]:
    """Return the codes of the cities with this name, in these prefectures if any are given."""
    candidates: list[tuple[Rank, Area]] = []
    for rank, area in index(Level.CITY).get(normalise(name), ()):
        if not prefectures or area.places[0].code.startswith(tuple(prefectures)):
            candidates.append((rank, area))
    if not candidates:
        return []
    accepted_ranks = {min(rank for rank, _ in candidates)}
    # If the name ends in "ku" or "ward", accept wards too. They would otherwise lose to any other
    # match, since a ward's name without its city has the worst rank.
    if name.lower().endswith(("ku", "ward")):
        accepted_ranks.add(Rank.SHORT_OF_WARD)
    codes = set()
    for rank, area in candidates:
        if rank in accepted_ranks:
            for place in area.places:
                codes.add(place.code)
    return sorted(codes)
