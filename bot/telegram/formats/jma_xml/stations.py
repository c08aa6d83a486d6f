"""Most of a large XML report is cities and stations with only a name, a code and an intensity.

They are read from the text, which is quicker than building and walking three elements for each.
Any other stays in the XML, for the ordinary reader.
"""

import re
from collections.abc import Mapping
from itertools import chain, count, repeat

from bot.telegram.model import Observed
from bot.telegram.scales import INTENSITY_BY_LABEL

_PLAIN_PLACE = re.compile(
    r"[ \t\r\n]*+".join(
        [
            "(<IntensityStation>|<City>)",
            r"<Name>([\w＊・（）]++)</Name>",
            r"<Code>([0-9]++)</Code>",
            r"(?:<Int>(?=..?</Int>)|<MaxInt>(?=..?</MaxInt>))([1-47]|[56][+-])</\w++>",
            "(?=</?IntensityStation>|</City>)",
        ]
    )
)
LEAVES_PER_STATION = 3


def lift_stations(xml: str) -> tuple[str, Mapping[str, Observed]]:
    """The XML in which each plain place has a number for its leaves, and the places by number."""
    pieces = _PLAIN_PLACE.split(xml)
    if len(pieces) == 1 or "<![CDATA[" in xml:
        return xml, {}
    between, tags, names, codes, labels = (pieces[start::5] for start in range(5))
    nothing_more = map(repeat, Observed._field_defaults.values())
    rows = zip(codes, names, map(INTENSITY_BY_LABEL.get, labels), *nothing_more, strict=False)
    places = dict(zip(map(str, count()), map(Observed._make, rows), strict=False))
    numbered = chain.from_iterable(zip(between, tags, places, strict=False))
    return "".join([*numbered, between[-1]]), places
