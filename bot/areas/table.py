"""The table of places, read once from `japan.txt`."""

import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cache, cached_property, lru_cache
from importlib.resources import files

Point = tuple[float, float]
# The date of JMA's code tables from which `japan.txt` is made.
CODES_AS_OF = date(2026, 7, 1)


class Level(StrEnum):
    """In the order that settles a name or code found on several levels."""

    PREFECTURE = "prefecture"
    REGION = "region"
    CITY = "city"
    STATION = "station"
    COAST = "coast"


@dataclass(frozen=True, slots=True, eq=False)
class Place:
    """There is one object per place, so places compare and hash by identity."""

    level: Level
    code: str
    name: str
    kana: str = field(default="", repr=False)
    english: str = field(default="", repr=False)
    point: Point | None = field(default=None, repr=False)
    parent: "Place | None" = field(default=None, repr=False)
    # The region that it lies in, or those that it holds or runs along.
    regions: tuple[str, ...] = field(default=(), repr=False)
    # Stable across releases, for what the database remembers.
    key: str = field(default="", repr=False)

    @property
    def prefecture(self) -> "Place | None":
        if self.level is Level.PREFECTURE:
            return self
        return self.parent.prefecture if self.parent else None

    def with_holders(self) -> "Iterator[Place]":
        """Yield this place, and then each place that it lies in. A coast lies in none."""
        yield self
        if self.parent and self.level is not Level.COAST:
            yield from self.parent.with_holders()


@dataclass(frozen=True, slots=True)
class Area:
    """One entry of a rule's `areas`: a place, or a name for several (横浜市, 関東)."""

    name: str
    english: str
    places: tuple[Place, ...]
    # Stable across releases, for what the database remembers. See `area_by_key`.
    key: str = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        first = self.places[0]
        key = first.key if len(self.places) == 1 else f"{first.level}:{self.name}"
        object.__setattr__(self, "key", key)

    @classmethod
    def of(cls, place: Place) -> "Area":
        return cls(place.name, place.english or place.name, (place,))


@dataclass(frozen=True, slots=True, eq=False)
class Site(Area):
    """A place of the operator's own, such as a shop. It is judged as its `area` is."""

    area: Area
    address: str = ""
    # `details` holds the row's other columns, and `cells` holds the whole row by header.
    details: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, str] = field(default_factory=dict)

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", self.area.key)


class Table:
    """Japan's places by level and code, with their parents."""

    def __init__(self, outline: str) -> None:
        self.by_level: dict[Level, dict[str, Place]] = {level: {} for level in Level}
        self.prefectures = self.by_level[Level.PREFECTURE]
        self.regions = self.by_level[Level.REGION]
        self.cities = self.by_level[Level.CITY]
        self.stations = self.by_level[Level.STATION]
        self.coasts = self.by_level[Level.COAST]
        self.by_key: dict[str, Place] = {}
        self.epicentres_english: dict[str, str] = {}
        self.epicentre_codes: dict[str, str] = {}
        # The realtime stations, and every place that holds one.
        self.with_realtime: set[Place] = set()
        self.realtime_only: set[Place] = set()
        self._coasts_of_region: dict[str, list[Place]] = {}
        self._coasts_of_city: dict[str, list[Place]] = {}
        self._within: dict[Place | None, list[Place]] = {}
        self._by_name: dict[Level, dict[str, Place]] = {}
        self._read([line.split("|") for line in outline.splitlines() if line[0] != "#"])

    def coasts_of(self, place: Place) -> tuple[Place, ...]:
        """Its own. Without a shore, those of its region: a tsunami runs up rivers."""
        if place.level is Level.COAST:
            return (place,)
        if own := self._coasts_of_city.get(_city_code(place)):
            return tuple(own)
        touched = (self._coasts_of_region.get(region, ()) for region in place.regions)
        return tuple(dict.fromkeys(coast for coasts in touched for coast in coasts))

    def has_shore(self, place: Place) -> bool:
        city = _city_code(place)
        return city in self._coasts_of_city if city else bool(self.coasts_of(place))

    def shore_of(self, area: Area) -> tuple[Place, ...]:
        """Those of its places that have a shore."""
        return tuple(filter(self.has_shore, area.places))

    def by_the_sea(self, area: Area) -> tuple[Place, ...]:
        """The places whose coasts it watches. An inland ward brings 横浜市 no other bay."""
        return self.shore_of(area) or area.places

    def within(self, place: Place) -> Sequence[Place]:
        """The places one level below it."""
        return self._within.get(place, ())

    def named(self, level: Level, name: str) -> Place | None:
        """By the name that a telegram gives it, which is unique within a level."""
        if level not in self._by_name:
            self._by_name[level] = {_plain(p.name): p for p in self.by_level[level].values()}
        return self._by_name[level].get(_plain(name))

    def city_beginning(self, station: str) -> Place | None:
        """Nearly every station's name begins with its city's."""
        cities = (
            self.named(Level.CITY, station[:size]) for size in range(min(12, len(station)), 1, -1)
        )
        return next(filter(None, cities), None)

    def city_of_station(self, code: str) -> str:
        """A station that is newer than this table still begins with its city's digits."""
        station = self.stations.get(code)
        return station.parent.code if station and station.parent else f"{code[:5]}00"

    def region_of_city(self, code: str) -> str | None:
        city = self.cities.get(code)
        return city.regions[0] if city else None

    def prefecture_of_region(self, code: str, name: str) -> str | None:
        region = self.regions.get(code)
        if region and region.parent:
            return region.parent.code
        return next((p.code for p in self.prefectures.values() if name.startswith(p.name)), None)

    def nearest_city(self, latitude: float, longitude: float) -> Place:
        return _nearest(self.cities.values(), latitude, longitude)

    def nearest_realtime_station(self, latitude: float, longitude: float) -> Place:
        return _nearest(self._realtime_stations, latitude, longitude)

    @cached_property
    def _realtime_stations(self) -> list[Place]:
        return [station for station in self.stations.values() if station in self.with_realtime]

    def _read(self, rows: list[list[str]]) -> None:
        held = _regions_by_prefecture(rows)
        for mark, code, name, *rest in rows:
            if mark == "P":
                prefecture = self._add(Level.PREFECTURE, code, name, rest, None, tuple(held[code]))
            elif mark == "R":
                region = self._add(Level.REGION, code, name, rest, prefecture, (code,))
            elif mark == "C":
                city = self._add(Level.CITY, code, name, rest, region, region.regions)
            elif mark == "S":
                self._add_station(code, name, city, point=rest[0], flags=rest[1])
            elif mark == "T":
                self._add_coast(code, name, rest[0], tuple(rest[1].split()), rest[2].split())
            else:
                self.epicentres_english[code] = rest[0]
                self.epicentre_codes[name] = code

    def _add_coast(
        self, code: str, name: str, english: str, along: tuple[str, ...], cities: list[str]
    ) -> None:
        coast = self._add(Level.COAST, code, name, ["", english], None, along)
        for region in along:
            self._coasts_of_region.setdefault(region, []).append(coast)
        for city in cities:
            self._coasts_of_city.setdefault(city, []).append(coast)

    def _add_station(self, code: str, name: str, city: Place, point: str, flags: str) -> None:
        station = self._add(Level.STATION, code, name, ["", "", point], city, city.regions)
        holder: Place | None = station
        while holder and "r" in flags:
            self.with_realtime.add(holder)
            holder = holder.parent
        if "i" not in flags:
            self.realtime_only.add(station)

    def _add(
        self,
        level: Level,
        code: str,
        name: str,
        details: list[str],
        parent: Place | None,
        regions: tuple[str, ...],
    ) -> Place:
        kana, english, *position = details
        north, _, east = "".join(position).partition(" ")
        point = (float(north), float(east)) if north else None
        place = Place(level, code, name, kana, english, point, parent, regions, f"{level}:{code}")
        self.by_level[level][code] = self.by_key[place.key] = place
        self._within.setdefault(parent, []).append(place)
        return place


def _city_code(place: Place) -> str:
    """Empty for what is larger than a city."""
    city = place.parent if place.level is Level.STATION and place.parent else place
    return city.code if city.level is Level.CITY else ""


def _regions_by_prefecture(rows: list[list[str]]) -> dict[str, list[str]]:
    held: dict[str, list[str]] = {}
    for mark, code, *_ in rows:
        if mark == "P":
            regions = held[code] = []
        elif mark == "R":
            regions.append(code)
    return held


@lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    """A telegram puts ＊ after a station that is not JMA's own."""
    return unicodedata.normalize("NFKC", name).removesuffix("*")


def _nearest(places: Iterable[Place], latitude: float, longitude: float) -> Place:
    narrowing = math.cos(math.radians(latitude))

    def distance(place: Place) -> float:
        north, east = place.point or (math.inf, math.inf)
        return math.hypot(north - latitude, (east - longitude) * narrowing)

    return min(places, key=distance)


@cache
def japan() -> Table:
    return Table(files("bot.areas").joinpath("japan.txt").read_text(encoding="utf-8"))
