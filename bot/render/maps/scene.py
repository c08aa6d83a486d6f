"""Everything that a map shows, in a form that can be sent to the drawing process."""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import orjson

from bot.areas.table import Point


class Badge(NamedTuple):
    """The small square that shows one region's intensity or long-period class."""

    latitude: float
    longitude: float
    # The index of the badge's entry in the legend, where the first is the strongest.
    rank: int
    region: str

    @property
    def point(self) -> Point:
        return self.latitude, self.longitude


class GradedCoast(NamedTuple):
    """A coast under a tsunami forecast, advisory or warning."""

    code: str
    # The index of the coast's entry in the legend, where the first is the highest grade.
    rank: int
    grade: int
    name: str


class LegendEntry(NamedTuple):
    """One value that the map shows: the symbol and colour of its badges, and what it means."""

    symbol: str
    colour: int
    meaning: str


class Marker(NamedTuple):
    """A named point: the epicentre, or a watched site."""

    latitude: float
    longitude: float
    name: str

    @property
    def point(self) -> Point:
        return self.latitude, self.longitude


@dataclass(frozen=True)
class Scene:
    """The contents of one map. Equal scenes have the same `key`, and are drawn only once."""

    title: str
    subtitle: str
    source: str
    legend: tuple[LegendEntry, ...]
    badges: tuple[Badge, ...]
    # The map must show every badge and coast whose `rank` is below this. Rank 0 is the strongest.
    ranks_framed: int
    epicentre: Marker | None
    # The watched sites, most endangered first, and the legend's words for their pins.
    watched: tuple[Marker, ...]
    watched_meaning: str
    # A tsunami map has coasts in place of badges.
    coasts: tuple[GradedCoast, ...] = ()
    # A line under the legend, which names the coasts that the map cannot show.
    note: str = ""

    @cached_property
    def json(self) -> bytes:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return orjson.dumps(values, default=list)

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(self.json).hexdigest()[:24]

    @classmethod
    def from_json(cls, raw: bytes) -> "Scene":
        values = orjson.loads(raw)
        lists = {"legend": LegendEntry, "badges": Badge, "watched": Marker, "coasts": GradedCoast}
        for name, item_type in lists.items():
            values[name] = tuple(item_type(*item) for item in values[name])
        if values["epicentre"]:
            values["epicentre"] = Marker(*values["epicentre"])
        return cls(**values)
