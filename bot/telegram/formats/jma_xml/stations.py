"""Most of a large XML report is stations with only a name, a code and an intensity.

They are read from the text, which is quicker than building and walking four elements for each.
Any other station stays in the XML, for the ordinary reader.
"""

import re
from collections.abc import Mapping
from itertools import count, repeat

from bot.telegram.model import Observed
from bot.telegram.scales import INTENSITY_BY_LABEL

_PLAIN_STATION = re.compile(
    r"[ \t\r\n]*+".join(
        [
            "<IntensityStation>",
            r"<Name>([\w＊・（）]++)</Name>",
            r"<Code>([0-9]++)</Code>",
            r"<Int>([1-47]|[56][+-])</Int>",
            "</IntensityStation>",
        ]
    )
)
LEAVES_PER_STATION = _PLAIN_STATION.groups


def lift_stations(xml: str) -> tuple[str, Mapping[str, Observed]]:
    """The XML in which each plain station holds only a number, and the stations by that number."""
    pieces = _PLAIN_STATION.split(xml)
    if len(pieces) == 1 or "<![CDATA[" in xml:
        return xml, {}
    between, names, codes, labels = (pieces[start::4] for start in range(4))
    nothing_more = map(repeat, Observed._field_defaults.values())
    rows = zip(codes, names, map(INTENSITY_BY_LABEL.get, labels), *nothing_more, strict=False)
    stations = dict(zip(map(str, count()), map(Observed._make, rows), strict=False))
    numbered = map("{}<IntensityStation>{}</IntensityStation>".format, between, stations)
    return "".join([*numbered, between[-1]]), stations
