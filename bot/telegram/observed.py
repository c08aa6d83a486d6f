"""Observed shaking, by prefecture, region, city and station."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count
from typing import NamedTuple

from bot.telegram.scales import Intensity

CodeAndName = tuple[str | None, str | None]
# `Holders` as plain tuples, which are quicker to make by the thousand.
Within = tuple[CodeAndName | None, CodeAndName | None]


class Coded(NamedTuple):
    code: str | None
    name: str | None


class Holders(NamedTuple):
    """The areas that a telegram nests a city or a station in."""

    region: Coded | None = None
    city: Coded | None = None


class Period(NamedTuple):
    seconds: int | None
    long_period: int | None
    sva: float | None


class Observed(NamedTuple):
    """A prefecture, region, city or station."""

    code: str
    name: str
    intensity: Intensity | None
    # 震度５弱以上未入電: no value came in, but 5- or more is presumed.
    unreported: bool = False
    revise: str | None = None
    long_period: int | None = None
    sva: float | None = None
    periods: tuple[Period, ...] = ()
    k: float | None = None


class Columns:
    """The places of one level, of which a large report has thousands.

    Most are plain: they have only an intensity. An alert does not wait for an `Observed` of each.
    """

    def __init__(self) -> None:
        self._codes: list[str] = []
        self._names: list[str] = []
        self._intensities: list[Intensity | None] = []
        self._within: list[Within] = []
        self._not_plain: dict[int, Observed] = {}

    def add(self, place: Observed, within: Within) -> None:
        self._not_plain[len(self._codes)] = place
        self.add_plain([place.code], [place.name], [place.intensity], [within])

    def add_plain(
        self,
        codes: Iterable[str],
        names: Iterable[str],
        intensities: Iterable[Intensity | None],
        within: Iterable[Within],
    ) -> None:
        self._codes += codes
        self._names += names
        self._intensities += intensities
        self._within += within

    @cached_property
    def places(self) -> tuple[Observed, ...]:
        plain = map(Observed, self._codes, self._names, self._intensities)
        return tuple(map(self._not_plain.get, count(), plain))

    def parted(self, known: Container[str]) -> "Parted":
        unknown = [position for position, code in enumerate(self._codes) if code not in known]
        others = sorted({*self._not_plain, *unknown})
        plain = dict(zip(self._codes, self._intensities, strict=True))
        for position in others:
            plain.pop(self._codes[position], None)
        return Parted(plain, [(self._at(each), self._within[each]) for each in others])  # type: ignore[arg-type]

    def at_or_not_plain(self, intensity: Intensity | None) -> Iterator[Observed]:
        equal = [position for position, each in enumerate(self._intensities) if each is intensity]
        return map(self._at, sorted({*self._not_plain, *equal}))

    def nesting(self) -> Iterator[tuple[CodeAndName, Within]]:
        return zip(zip(self._codes, self._names, strict=True), self._within, strict=True)

    def _at(self, position: int) -> Observed:
        return self._not_plain.get(position) or Observed(
            self._codes[position], self._names[position], self._intensities[position]
        )


class Parted(NamedTuple):
    """The intensities of plain places whose codes are known; and all other places."""

    plain: dict[str, Intensity]
    others: Sequence[tuple[Observed, Within]]


class Nesting(Mapping[CodeAndName, Holders]):
    """The holders of every place in some columns. It is made when it is first read."""

    def __init__(self, *levels: Columns) -> None:
        self._levels = levels

    @cached_property
    def _within(self) -> dict[CodeAndName, Within]:
        return dict(chain.from_iterable(level.nesting() for level in self._levels))

    def __getitem__(self, place: CodeAndName) -> Holders:
        return Holders._make(each and Coded(*each) for each in self._within[place])

    def __iter__(self) -> Iterator[CodeAndName]:
        return iter(self._within)

    def __len__(self) -> int:
        return len(self._within)


class _Places:
    """A field that always reads as a tuple, although it may be given `Columns`."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, places: tuple[Observed, ...] | Columns) -> None:
        vars(instance)[self._name] = places

    def __get__(self, instance: object, owner: type) -> tuple[Observed, ...]:
        if instance is None:
            raise AttributeError(self._name)  # It has no default.
        places = vars(instance)[self._name]
        return places.places if isinstance(places, Columns) else tuple(places)


@dataclass(frozen=True)
class Observation:
    intensity: Intensity | None
    long_period: int | None
    long_period_category: int | None
    prefectures: tuple[Observed, ...]
    regions: tuple[Observed, ...]
    cities: _Places = _Places()
    stations: _Places = _Places()
    # Of cities and stations. Only XML nests them.
    holders: Mapping[CodeAndName, Holders] = field(default_factory=dict, compare=False, repr=False)

    def parted(self, level: str, known: Container[str]) -> Parted:
        """`level` names one of the four fields of places."""
        places = vars(self)[level]
        if isinstance(places, Columns):
            return places.parted(known)
        return Parted({}, [(each, self.holders.get(each[:2], Holders())) for each in places])

    def cities_at(self, intensity: Intensity | None) -> list[Observed]:
        """Those that have this intensity, and those whose value has not come in."""
        cities = vars(self)["cities"]
        likely = cities.at_or_not_plain(intensity) if isinstance(cities, Columns) else cities
        return [city for city in likely if city.intensity == intensity or city.unreported]
