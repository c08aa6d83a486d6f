"""Intensities or long-period classes by place, and the sets of places that rules watch."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple

from bot.areas import Area, Level, Place, japan
from bot.telegram import Kind
from bot.telegram.model import Value


class Watch(NamedTuple):
    """The places that one or more rules watch. A rule that lists none watches `everywhere`."""

    everywhere: bool
    places: tuple[Place, ...]

    @classmethod
    def of_keys(cls, everywhere: bool, keys: Iterable[str]) -> "Watch":
        """Build a `Watch` from stored place keys. A key that our table lacks is skipped."""
        known = japan().by_key
        return cls(everywhere, tuple([known[key] for key in keys if key in known]))

    @classmethod
    def of_area(cls, area: Area, kind: Kind) -> "Watch":
        """Return the places to watch in one area. For a tsunami, prefer those on a coast."""
        if kind is Kind.TSUNAMI:
            return cls(False, japan().coastal_places_or_all(area))
        return cls(False, area.places)


class StandIn(NamedTuple):
    """A place whose value is used for another place. Our table of places need not have it."""

    level: Level
    code: str
    name: str

    @classmethod
    def of(cls, place: Place) -> "StandIn":
        return cls(place.level, place.code, place.name)


@dataclass(frozen=True)
class Measure(Generic[Value]):
    """Holds the intensity, or the long-period class, of each place that has one."""

    # The values, keyed by level (such as city) and then by place code. A level is missing if this
    # type of telegram does not report it.
    levels: Mapping[Level, Mapping[str, Value]] = field(default_factory=dict)
    # The highest value in the whole country.
    top: Value | None = None
    # Some places in `levels` borrow their value. This maps each to the place that it borrows from.
    stand_ins: Mapping[Place, StandIn] = field(default_factory=dict)

    @property
    def regions(self) -> Mapping[str, Value]:
        return self.levels.get(Level.REGION, {})

    def at(self, place: Place) -> Value | None:
        """Return the place's value, or its region's if there are no values on the place's level."""
        values = self.levels.get(place.level)
        if values is not None:
            return values.get(place.code)
        if place.level is Level.COAST:
            return None
        return self.regions.get(place.regions[0])

    def over(self, watch: Watch) -> Value | None:
        """Return the highest value among the watched places."""
        if watch.everywhere:
            return self.top
        highest = None
        for place in watch.places:
            value = self.at(place)
            if value is not None and (highest is None or value > highest):
                highest = value
        return highest

    def judged_by(self, place: Place) -> StandIn | None:
        """Return the place that this place borrows its value from, or `None` if it borrows none."""
        if not self.at(place):
            return None
        if place.level in self.levels:
            return self.stand_ins.get(place)
        return StandIn.of(japan().regions[place.regions[0]])


class Tally(Generic[Value]):
    """Collects the values for a `Measure`. Each place keeps the highest value that it is given."""

    def __init__(self, levels: Iterable[Level]) -> None:
        """Start an empty tally that has these levels, and always prefectures and regions."""
        self.levels: dict[Level, dict[str, Value]] = {}
        for level in (Level.PREFECTURE, Level.REGION, *levels):
            self.levels[level] = {}
        self.stand_ins: dict[Place, StandIn] = {}

    def add(self, level: Level, values: dict[str, Value]) -> None:
        """Add the values of many places on one level. The tally may keep and change the dict."""
        if not self.levels[level]:
            # Taking the dict as it is saves comparing the values of thousands of stations.
            self.levels[level] = values
            return
        for code, value in values.items():
            self.raise_to(level, code, value)

    def raise_to(self, level: Level, code: str | None, value: Value) -> bool:
        """Give a place this value unless it has one as high. Return whether its value changed."""
        values = self.levels.get(level)
        if values is None or code is None:
            return False
        if code in values and values[code] >= value:
            return False
        values[code] = value
        return True

    def judge_by(self, stand_in: StandIn, value: Value, places: Iterable[Place]) -> None:
        """Raise these places to `value`, and record that they borrowed it from `stand_in`."""
        for place in places:
            if self.raise_to(place.level, place.code, value):
                self.stand_ins[place] = stand_in

    def unlisted(self, places: Iterable[Place]) -> list[Place]:
        """Return the places that have no value, or only a borrowed one."""
        unlisted = []
        for place in places:
            if place in self.stand_ins or place.code not in self.levels.get(place.level, ()):
                unlisted.append(place)
        return unlisted

    def measure(self, region_names: Mapping[str, str], top: Value | None) -> Measure[Value]:
        """Return a `Measure`, with each prefecture and the maximum at least as high as its regions.

        The result shares the tally's dicts, so it also shows the places that are raised later.
        """
        table = japan()
        regions = self.levels[Level.REGION]
        for code, value in regions.items():
            prefecture = table.prefecture_of_region(code, region_names.get(code, ""))
            self.raise_to(Level.PREFECTURE, prefecture, value)
        values = [*self.levels[Level.PREFECTURE].values(), *regions.values()]
        if top is not None:
            values.append(top)
        return Measure(self.levels, max(values, default=None), self.stand_ins)
