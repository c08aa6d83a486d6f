"""Intensities or long-period classes by place, and how they are gathered."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple

from bot.areas import Area, Level, Place, japan
from bot.telegram import Kind
from bot.telegram.model import Value

Levels = dict[Level, dict[str, Value]]


class Watch(NamedTuple):
    """The areas of one or more rules. A rule that lists none watches `everywhere`."""

    everywhere: bool
    places: tuple[Place, ...]

    @classmethod
    def of_keys(cls, everywhere: bool, keys: Iterable[str]) -> "Watch":
        known = japan().by_key
        return cls(everywhere, tuple([known[key] for key in keys if key in known]))

    @classmethod
    def of_area(cls, area: Area, kind: Kind) -> "Watch":
        return cls(False, japan().by_the_sea(area) if kind is Kind.TSUNAMI else area.places)


class StandIn(NamedTuple):
    """The place whose value another is judged by. The table need not have it."""

    level: Level
    code: str
    name: str

    @classmethod
    def of(cls, place: Place) -> "StandIn":
        return cls(place.level, place.code, place.name)


@dataclass(frozen=True)
class Measure(Generic[Value]):
    """Intensities or long-period classes by code, on the levels that their telegram type has."""

    levels: Mapping[Level, Mapping[str, Value]] = field(default_factory=dict)
    top: Value | None = None
    # The places in `levels` whose value is not their own.
    stand_ins: Mapping[Place, StandIn] = field(default_factory=dict)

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

    def judged_by(self, place: Place) -> StandIn | None:
        """`None` if the value is the place's own, or if it has none."""
        if not self.at(place):
            return None
        if place.level in self.levels:
            return self.stand_ins.get(place)
        return StandIn.of(japan().regions[place.regions[0]])


class Tally(Generic[Value]):
    """A `Measure` in the making. A value only ever rises."""

    def __init__(self, levels: Iterable[Level]) -> None:
        self.levels: Levels[Value] = {
            level: {} for level in (Level.PREFECTURE, Level.REGION, *levels)
        }
        self.stand_ins: dict[Place, StandIn] = {}

    def add(self, level: Level, values: dict[str, Value]) -> None:
        if not self.levels[level]:
            # Thousands of stations need no comparing.
            self.levels[level] = values
            return
        for code, value in values.items():
            self.raise_to(level, code, value)

    def raise_to(self, level: Level, code: str | None, value: Value) -> bool:
        values = self.levels.get(level)
        if values is None or code is None or (code in values and values[code] >= value):
            return False
        values[code] = value
        return True

    def judge_by(self, other: StandIn, value: Value, places: Iterable[Place]) -> None:
        for place in places:
            if self.raise_to(place.level, place.code, value):
                self.stand_ins[place] = other

    def unlisted(self, places: Iterable[Place]) -> list[Place]:
        """Those with no value of their own."""
        return [
            p for p in places if p in self.stand_ins or p.code not in self.levels.get(p.level, ())
        ]

    def measure(self, names: Mapping[str, str], top: Value | None) -> Measure[Value]:
        """Complete the prefectures and the national maximum from the regions."""
        regions, prefecture_of = self.levels[Level.REGION], japan().prefecture_of_region
        for code, value in regions.items():
            self.raise_to(Level.PREFECTURE, prefecture_of(code, names.get(code, "")), value)
        known = [*self.levels[Level.PREFECTURE].values(), *regions.values()]
        highest = max(known if top is None else [top, *known], default=None)
        return Measure(self.levels, highest, self.stand_ins)
