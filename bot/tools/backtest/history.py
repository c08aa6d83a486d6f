"""Read the earthquakes that were felt in Japan over ten years, from `history.txt.xz`.

An earthquake is known by its number, which is its position in that file. The comments at the top
of the file describe the format.
"""

import lzma
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.resources import files
from itertools import accumulate
from typing import NamedTuple

from bot.areas import Level, Place, japan
from bot.telegram import Intensity

YEARS = range(2012, 2022)
# These are all the steps of JMA's intensity scale, except zero.
INTENSITIES = [intensity for intensity in Intensity if intensity]
# A `Felt` lists the earthquakes felt in one area, as one set for each of `INTENSITIES`. A set holds
# the indexes of the earthquakes for which a station in the area measured that intensity.
Felt = Sequence[frozenset[int]]


class History(NamedTuple):
    """The contents of the history file. Each list is indexed by an earthquake's number."""

    times: list[str]
    years: list[int]
    epicentres: list[str]
    magnitudes: list[float | None]
    # This maps a city's code to its line in the file, which is parsed only when a rule needs it.
    by_city: dict[str, str]


@cache
def history() -> History:
    """Return the history. The file is read on the first call."""
    compressed = files(__package__).joinpath("history.txt.xz").read_bytes()
    earthquakes, _, cities = lzma.decompress(compressed).decode().partition("\n\n")
    past = History(times=[], years=[], epicentres=[], magnitudes=[], by_city={})
    for line in earthquakes.splitlines():
        if line.startswith("#"):
            continue
        time, epicentre, magnitude = line.split("|")
        past.times.append(f"{time}+09:00")
        past.years.append(int(time[:4]))
        past.epicentres.append(epicentre)
        past.magnitudes.append(float(magnitude) if magnitude else None)
    for line in cities.splitlines():
        code, columns = line.split("|", 1)
        past.by_city[code] = columns
    return past


def felt_in(places: Sequence[Place]) -> Felt:
    """Return the earthquakes felt in any of these places, or in all of Japan if none is given."""
    if not places:
        return _parse_line("japan")
    return _felt_in_any(places)


def _felt_in_any(places: Sequence[Place]) -> Felt:
    felt_by_place = [_felt_at(place) for place in places]
    combined = []
    for index in range(len(INTENSITIES)):
        sets = [felt[index] for felt in felt_by_place]
        combined.append(frozenset[int]().union(*sets))
    return combined


@lru_cache(maxsize=4096)
def _felt_at(place: Place) -> Felt:
    if place.level is Level.CITY:
        return _parse_line(place.code)
    # The history does not list stations, so a station counts as its city.
    if place.level is Level.STATION and place.parent:
        return _felt_at(place.parent)
    return _felt_in_any(japan().within(place))


def _parse_line(code: str) -> Felt:
    """Return the earthquakes felt in the city with this code, or none if the history omits it."""
    line = history().by_city.get(code)
    if line is None:
        return [frozenset[int]()] * len(INTENSITIES)
    felt = []
    for column in line.split("|"):
        # The file stores each earthquake's number as the difference from the number before it.
        differences = map(int, column.split())
        felt.append(frozenset(accumulate(differences)))
    return felt
