"""Observed shaking, by prefecture, region, city and station."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count, repeat
from typing import NamedTuple

from bot.telegram.scales import Intensity

CodeAndName = tuple[str, str]
# The region and the city that a telegram nests a place in. Only XML does.
Holders = tuple[CodeAndName | None, CodeAndName | None]
NOT_NESTED: Holders = (None, None)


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
        self._holders: list[Holders] = []
        self._not_plain: dict[int, Observed] = {}

    def add(self, place: Observed, holders: Holders) -> None:
        self._not_plain[len(self._codes)] = place
        self.add_plain([place.code], [place.name], [place.intensity], [holders])

    def add_plain(
        self,
        codes: Iterable[str],
        names: Iterable[str],
        intensities: Iterable[Intensity | None],
        holders: Iterable[Holders],
    ) -> None:
        self._codes += codes
        self._names += names
        self._intensities += intensities
        self._holders += holders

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
        return Parted(plain, [(self._at(each), self._holders[each]) for each in others])  # type: ignore[arg-type]

    def _at(self, position: int) -> Observed:
        return self._not_plain.get(position) or Observed(
            self._codes[position], self._names[position], self._intensities[position]
        )


class Parted(NamedTuple):
    """The intensities of plain places whose codes are known; and all other places."""

    plain: dict[str, Intensity]
    others: Iterable[tuple[Observed, Holders]]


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

    def parted(self, field: str, known: Container[str]) -> Parted:
        """The places in one of the four fields above."""
        places = vars(self)[field]
        if isinstance(places, Columns):
            return places.parted(known)
        return Parted({}, zip(places, repeat(NOT_NESTED)))
