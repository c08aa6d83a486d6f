"""The felt earthquakes of ten years, each known by its number. It is read when first asked."""

import lzma
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.resources import files
from itertools import accumulate
from typing import NamedTuple

from bot.areas import Level, Place, japan
from bot.telegram import Intensity

YEARS = range(2012, 2022)
INTENSITIES = [each for each in Intensity if each]
# For each of `INTENSITIES`, the earthquakes that gave some station there that intensity.
Felt = Sequence[frozenset[int]]


class History(NamedTuple):
    """Each list has an entry for every earthquake."""

    times: list[str]
    years: list[int]
    epicentres: list[str]
    magnitudes: list[float | None]
    # As the file has them.
    by_city: dict[str, str]


@cache
def history() -> History:
    text = lzma.decompress(files(__package__).joinpath("history.txt.xz").read_bytes()).decode()
    earthquakes, _, cities = text.partition("\n\n")
    rows = [line.split("|") for line in earthquakes.splitlines() if line[0] != "#"]
    return History(
        [f"{time}+09:00" for time, _, _ in rows],
        [int(time[:4]) for time, _, _ in rows],
        [epicentre for _, epicentre, _ in rows],
        [float(magnitude) if magnitude else None for _, _, magnitude in rows],
        dict(line.split("|", 1) for line in cities.splitlines()),
    )


def felt_in(places: Sequence[Place]) -> Felt:
    """No place at all means all of Japan."""
    return _joined(list(map(_felt_at, places))) if places else _listed("japan")


@lru_cache(maxsize=4096)
def _felt_at(place: Place) -> Felt:
    if place.level is Level.CITY:
        return _listed(place.code)
    # The history has no stations, so each counts as its city.
    if place.level is Level.STATION and place.parent:
        return _felt_at(place.parent)
    return _joined(list(map(_felt_at, japan().within(place))))


def _listed(code: str) -> Felt:
    columns = history().by_city.get(code, "|" * (len(INTENSITIES) - 1)).split("|")
    return [frozenset(accumulate(map(int, steps.split()))) for steps in columns]


def _joined(parts: Sequence[Felt]) -> Felt:
    return [frozenset[int]().union(*(part[n] for part in parts)) for n in range(len(INTENSITIES))]
