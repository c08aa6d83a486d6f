"""Most of a large XML report is cities and stations with only a name, a code and an intensity.

Those are read from the text, which is quicker than building and walking four elements for each.
A city that holds anything else stays in the XML, for the ordinary reader.
"""

import re
from collections.abc import Mapping
from itertools import chain, repeat

from bot.telegram.observed import Columns, Within
from bot.telegram.scales import INTENSITY_BY_LABEL, Intensity

# The tag that stands in the XML for some cities that were lifted out of it.
LIFTED = "Lifted"
LEAVES_PER_STATION = 3
_SPACE = r"[ \t\r\n]*+"
_PLAIN = (r"[\w＊・（）]++", "[0-9]++", "(?:[1-47]|[56][+-])")


def _place(tag: str, value_tag: str, texts: tuple[str, ...]) -> str:
    """The pattern of a place as far as its value. `texts` are of its name, code and value."""
    leaves = zip(("Name", "Code", value_tag), texts, strict=True)
    return _SPACE.join([f"<{tag}>", *(f"<{leaf}>{text}</{leaf}>" for leaf, text in leaves), ""])


_PLAIN_STATIONS = f"(?:{_place('IntensityStation', 'Int', _PLAIN)}</IntensityStation>{_SPACE})*+"
_PLAIN_CITY = f"{_place('City', 'MaxInt', _PLAIN)}{_PLAIN_STATIONS}</City>{_SPACE}"
# It begins with a fixed text, which is searched for far faster.
_PLAIN_CITIES = re.compile(f"({_PLAIN_CITY}(?:{_PLAIN_CITY})*+)")
_CITY = re.compile(_place("City", "MaxInt", ("([^<]++)",) * 3))
_STATION = re.compile(_place("IntensityStation", "Int", ("([^<]++)",) * 3))


class PlainCities:
    """Cities that follow one another, with their stations."""

    def __init__(self, xml: str) -> None:
        # Each match is four pieces: the text before it, and then its name, code and value.
        self._cities, self._stations = _CITY.split(xml), _STATION.split(xml)

    @property
    def elements(self) -> int:
        return (1 + LEAVES_PER_STATION) * (len(self._cities) // 4 + len(self._stations) // 4)

    def add_to(self, cities: Columns, stations: Columns, holders: Within) -> None:
        codes, names, intensities = _columns(self._cities)
        cities.add_plain(codes, names, intensities, [holders] * len(codes))
        in_city = zip(repeat(holders[0]), zip(codes, names, strict=True))
        counts = [text.count("<IntensityStation>") for text in self._cities[4::4]]
        each_station = chain.from_iterable(map(repeat, in_city, counts))
        stations.add_plain(*_columns(self._stations), each_station)


def lift_stations(xml: str) -> tuple[str, Mapping[str, PlainCities]]:
    """The XML with one numbered element for each row of plain cities, and the rows by number."""
    pieces = _PLAIN_CITIES.split(xml)
    if len(pieces) == 1 or any("<![CDATA[" in rest or LIFTED in rest for rest in pieces[::2]):
        return xml, {}
    lifted = {str(number): PlainCities(text) for number, text in enumerate(pieces[1::2])}
    pieces[1::2] = [f"<{LIFTED}>{number}</{LIFTED}>" for number in lifted]
    return "".join(pieces), lifted


def _columns(pieces: list[str]) -> tuple[list[str], list[str], list[Intensity]]:
    return pieces[2::4], pieces[1::4], [INTENSITY_BY_LABEL[label] for label in pieces[3::4]]
