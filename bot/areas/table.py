"""The table of Japan's places, which is read once from `japan.txt`."""

import math
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cache, cached_property, lru_cache
from importlib.resources import files

# A point is a latitude and a longitude, in degrees.
Point = tuple[float, float]
# `japan.txt` is made from JMA's code tables of this date.
CODES_AS_OF = date(2026, 7, 1)
_LONGEST_CITY_NAME = 12


class Level(StrEnum):
    """The kinds of place. If a name or a code exists on several levels, the first listed wins."""

    PREFECTURE = "prefecture"
    REGION = "region"
    CITY = "city"
    STATION = "station"
    COAST = "coast"


@dataclass(frozen=True, slots=True, eq=False)
class Place:
    """A prefecture, region, city, station or coast, as JMA defines it.

    There is one object per place, so places compare and hash by identity.
    """

    level: Level
    code: str
    name: str
    kana: str = field(default="", repr=False)
    english: str = field(default="", repr=False)
    point: Point | None = field(default=None, repr=False)
    parent: "Place | None" = field(default=None, repr=False)
    # The codes of the regions that a prefecture contains, that a coast runs along, or that any
    # other place lies in.
    regions: tuple[str, ...] = field(default=(), repr=False)
    # The database stores this string to identify the place, so it must not change between releases.
    key: str = field(default="", repr=False)

    @property
    def prefecture(self) -> "Place | None":
        """Return the prefecture that this place is or lies in. A coast has none."""
        if self.level is Level.PREFECTURE:
            return self
        if self.parent is None:
            return None
        return self.parent.prefecture

    def with_holders(self) -> "Iterator[Place]":
        """Yield this place, and then each place that it lies in. A coast lies in none."""
        yield self
        if self.parent and self.level is not Level.COAST:
            yield from self.parent.with_holders()


@dataclass(frozen=True, slots=True)
class Area:
    """One entry of a rule's `areas`: a place, or a name for several places (横浜市, 関東)."""

    name: str
    english: str
    places: tuple[Place, ...]
    # The database stores this string to identify the area, so it must not change between releases.
    # `area_by_key` turns it back into the area.
    key: str = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        first = self.places[0]
        key = first.key if len(self.places) == 1 else f"{first.level}:{self.name}"
        object.__setattr__(self, "key", key)

    @classmethod
    def of(cls, place: Place) -> "Area":
        """Return the area that consists of just this place."""
        return cls(place.name, place.english or place.name, (place,))


@dataclass(frozen=True, slots=True, eq=False)
class Site(Area):
    """One of the operator's own places, such as a shop. Rules match it as they match its `area`."""

    area: Area
    address: str = ""
    # If the site comes from a row of a spreadsheet, `cells` is that whole row, keyed by column
    # header. `details` is the same without the standard columns, such as name and address.
    details: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, str] = field(default_factory=dict)

    # Sites compare by identity, so that two with the same name and area stay distinct.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", self.area.key)


class Table:
    """Japan's places by level and code, with their parents."""

    def __init__(self, outline: str) -> None:
        """Read the text of `japan.txt`, whose first lines describe its format."""
        self.by_level: dict[Level, dict[str, Place]] = {level: {} for level in Level}
        self.prefectures = self.by_level[Level.PREFECTURE]
        self.regions = self.by_level[Level.REGION]
        self.cities = self.by_level[Level.CITY]
        self.stations = self.by_level[Level.STATION]
        self.coasts = self.by_level[Level.COAST]
        self.by_key: dict[str, Place] = {}
        # These map an epicentre's code to its English name, and its Japanese name to its code.
        self.epicentres_english: dict[str, str] = {}
        self.epicentre_codes: dict[str, str] = {}
        # The stations that send realtime intensities, and the cities, regions and prefectures that
        # contain them.
        self.with_realtime: set[Place] = set()
        # The stations that never appear in intensity reports.
        self.realtime_only: set[Place] = set()
        self._coasts_of_region: dict[str, list[Place]] = {}
        self._coasts_of_city: dict[str, list[Place]] = {}
        self._children: dict[Place | None, list[Place]] = {}
        self._by_name: dict[Level, dict[str, Place]] = {}
        rows = [line.split("|") for line in outline.splitlines() if not line.startswith("#")]
        self._read(rows)

    def coasts_of(self, place: Place) -> tuple[Place, ...]:
        """Return the tsunami coasts that concern a place.

        A city without a shore gets the coasts of its region, because a tsunami runs up rivers.
        """
        if place.level is Level.COAST:
            return (place,)
        own_coasts = self._coasts_of_city.get(_city_code(place))
        if own_coasts:
            return tuple(own_coasts)
        coasts: list[Place] = []
        for region in place.regions:
            coasts += self._coasts_of_region.get(region, ())
        return tuple(dict.fromkeys(coasts))

    def has_shore(self, place: Place) -> bool:
        """Return True if the place touches the sea. A station counts if its city does."""
        city_code = _city_code(place)
        if city_code:
            return city_code in self._coasts_of_city
        return bool(self.coasts_of(place))

    def shore_of(self, area: Area) -> tuple[Place, ...]:
        """Return those of the area's places that touch the sea."""
        return tuple(filter(self.has_shore, area.places))

    def coastal_places_or_all(self, area: Area) -> tuple[Place, ...]:
        """Return the area's places that touch the sea, or all its places if none does.

        Tsunami alerts for the area cover the coasts of these places. Inland places are left out
        because the inland wards of a city such as 横浜市 would add every coast of their region.
        """
        return self.shore_of(area) or area.places

    def coasts_of_area(self, area: Area) -> list[Place]:
        """Return the coasts that tsunami alerts for this area cover, without repeats."""
        coasts: list[Place] = []
        for place in self.coastal_places_or_all(area):
            coasts += self.coasts_of(place)
        return list(dict.fromkeys(coasts))

    def within(self, place: Place) -> Sequence[Place]:
        """Return the places one level below this one, such as the cities of a region."""
        return self._children.get(place, ())

    def named(self, level: Level, name: str) -> Place | None:
        """Return the place that has this name in telegrams. Names are unique within a level."""
        if level not in self._by_name:
            places = self.by_level[level].values()
            self._by_name[level] = {_name_key(place.name): place for place in places}
        return self._by_name[level].get(_name_key(name))

    def city_by_station_name(self, station: str) -> Place | None:
        """Guess a station's city from the station's name, which usually begins with the city's."""
        for length in range(min(_LONGEST_CITY_NAME, len(station)), 1, -1):
            city = self.named(Level.CITY, station[:length])
            if city:
                return city
        return None

    def city_of_station(self, code: str) -> str:
        """Return the code of the city that a station lies in."""
        station = self.stations.get(code)
        if station and station.parent:
            return station.parent.code
        # The station is newer than this table. Derive its city's code, which has the same first
        # five digits.
        return f"{code[:5]}00"

    def region_of_city(self, code: str) -> str | None:
        """Return the code of the region that a city lies in, or None for an unknown city."""
        city = self.cities.get(code)
        return city.regions[0] if city else None

    def prefecture_of_region(self, code: str, name: str) -> str | None:
        """Return the code of a region's prefecture.

        If the region's code is unknown, the result is the prefecture that `name` begins with, or
        None.
        """
        region = self.regions.get(code)
        if region and region.parent:
            return region.parent.code
        for prefecture in self.prefectures.values():
            if name.startswith(prefecture.name):
                return prefecture.code
        return None

    def nearest_realtime_station(self, latitude: float, longitude: float) -> Place:
        # A degree of longitude is shorter than a degree of latitude by this factor.
        longitude_scale = math.cos(math.radians(latitude))

        def distance(station: Place) -> float:
            north, east = station.point or (math.inf, math.inf)
            return math.hypot(north - latitude, (east - longitude) * longitude_scale)

        return min(self._realtime_stations, key=distance)

    @cached_property
    def _realtime_stations(self) -> list[Place]:
        return [station for station in self.stations.values() if station in self.with_realtime]

    def _read(self, rows: list[list[str]]) -> None:
        """Add the place in each row. Rows are in outline order, so a place follows its parent."""
        regions_by_prefecture = _regions_by_prefecture(rows)
        for mark, code, name, *details in rows:
            if mark == "P":
                regions = tuple(regions_by_prefecture[code])
                prefecture = self._add(Level.PREFECTURE, code, name, None, regions, *details)
            elif mark == "R":
                region = self._add(Level.REGION, code, name, prefecture, (code,), *details)
            elif mark == "C":
                city = self._add(Level.CITY, code, name, region, region.regions, *details)
            elif mark == "S":
                self._add_station(code, name, city, *details)
            elif mark == "T":
                self._add_coast(code, name, *details)
            else:
                self.epicentres_english[code] = details[0]
                self.epicentre_codes[name] = code

    def _add_coast(self, code: str, name: str, english: str, regions: str, cities: str) -> None:
        coast = self._add(Level.COAST, code, name, None, tuple(regions.split()), english=english)
        for region in coast.regions:
            self._coasts_of_region.setdefault(region, []).append(coast)
        for city in cities.split():
            self._coasts_of_city.setdefault(city, []).append(coast)

    def _add_station(self, code: str, name: str, city: Place, position: str, flags: str) -> None:
        """Add a station. In `flags`, "i" means it is in intensity reports, and "r" realtime."""
        station = self._add(Level.STATION, code, name, city, city.regions, position=position)
        if "r" in flags:
            self.with_realtime.update(station.with_holders())
        if "i" not in flags:
            self.realtime_only.add(station)

    def _add(
        self,
        level: Level,
        code: str,
        name: str,
        parent: Place | None,
        regions: tuple[str, ...],
        kana: str = "",
        english: str = "",
        position: str = "",
    ) -> Place:
        point = None
        if position:
            latitude, longitude = position.split()
            point = (float(latitude), float(longitude))
        place = Place(level, code, name, kana, english, point, parent, regions, f"{level}:{code}")
        self.by_level[level][code] = place
        self.by_key[place.key] = place
        self._children.setdefault(parent, []).append(place)
        return place


def _city_code(place: Place) -> str:
    """Return the code of a city, or of a station's city. For other places, return ""."""
    if place.level is Level.CITY:
        return place.code
    if place.level is Level.STATION and place.parent:
        return place.parent.code
    return ""


def _regions_by_prefecture(rows: list[list[str]]) -> dict[str, list[str]]:
    regions: dict[str, list[str]] = {}
    for mark, code, *_ in rows:
        if mark == "P":
            prefecture = code
            regions[prefecture] = []
        elif mark == "R":
            regions[prefecture].append(code)
    return regions


@lru_cache(maxsize=1024)
def _name_key(name: str) -> str:
    """Normalise a name, and drop the ＊ that telegrams put after stations that are not JMA's."""
    return unicodedata.normalize("NFKC", name).removesuffix("*")


@cache
def japan() -> Table:
    """Return the table of Japan's places, reading it on the first call."""
    return Table(files("bot.areas").joinpath("japan.txt").read_text(encoding="utf-8"))
