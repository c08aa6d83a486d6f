"""Everything that a map shows. Equal scenes are drawn once."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import orjson


class Badge(NamedTuple):
    latitude: float
    longitude: float
    # Its place in the legend, where the first is the strongest.
    rank: int
    region: str


class GradedCoast(NamedTuple):
    code: str
    # As for a badge.
    rank: int
    grade: int
    name: str


class Key(NamedTuple):
    """One entry of the legend."""

    symbol: str
    colour: int
    meaning: str


class Marker(NamedTuple):
    latitude: float
    longitude: float
    name: str


@dataclass(frozen=True)
class Scene:
    title: str
    subtitle: str
    source: str
    legend: tuple[Key, ...]
    badges: tuple[Badge, ...]
    # How many of the strongest ranks the frame must hold.
    ranks_framed: int
    epicentre: Marker | None
    watched: tuple[Marker, ...]
    watched_meaning: str
    # A tsunami map has these in place of badges.
    coasts: tuple[GradedCoast, ...] = ()
    # What the map cannot show.
    note: str = ""

    @cached_property
    def json(self) -> bytes:
        values = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return orjson.dumps(values, default=list)

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(self.json).hexdigest()[:24]

    @classmethod
    def from_json(cls, raw: bytes) -> "Scene":
        values = orjson.loads(raw)
        parts = {"legend": Key, "badges": Badge, "watched": Marker, "coasts": GradedCoast}
        for name, part in parts.items():
            values[name] = tuple(part(*item) for item in values.get(name, ()))
        values["epicentre"] = values["epicentre"] and Marker(*values["epicentre"])
        return cls(**values)
