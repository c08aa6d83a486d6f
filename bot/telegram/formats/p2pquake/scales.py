"""Convert the intensities and hypocentres in P2PQuake's messages to the telegram model."""

from datetime import datetime

from bot.telegram.formats import relays
from bot.telegram.formats.relays import Json
from bot.telegram.model import ASSUMED_HYPOCENTRE, Earthquake
from bot.telegram.scales import Intensity
from bot.telegram.values import Values

_INTENSITY_BY_SCALE = {intensity.scale: intensity for intensity in Intensity}
# P2PQuake writes this intensity when a station has not reported, but JMA presumes 5- or more.
UNREPORTED = 46
# P2PQuake writes this as a forecast's upper bound to mean "the lower bound or more".
OR_MORE = 99
# P2PQuake writes this number for an unknown scale, depth or magnitude.
_UNKNOWN = -1
_UNKNOWN_DEGREES = -200


def intensity(scale: object, values: Values) -> Intensity | None:
    """Convert P2PQuake's number for an intensity, such as 45 for 5-, to an `Intensity`."""
    number = values.integer(scale, "scale")
    if number in _INTENSITY_BY_SCALE:
        return _INTENSITY_BY_SCALE[number]
    if number not in (UNREPORTED, OR_MORE, _UNKNOWN, None):
        values.note("scale", scale)
    return None


def hypocentre(
    quake: Json, values: Values, *, origin_time: datetime | None, arrival_time: datetime | None
) -> Earthquake:
    """Read the `earthquake` object of a message."""
    place = relays.part(quake, "hypocenter")
    latitude = _unless_unknown(place.get("latitude"), _UNKNOWN_DEGREES)
    longitude = _unless_unknown(place.get("longitude"), _UNKNOWN_DEGREES)
    depth = _unless_unknown(place.get("depth"), _UNKNOWN)
    # P2PQuake also gives the magnitude as unknown where JMA said "over M8".
    magnitude = _unless_unknown(place.get("magnitude"), _UNKNOWN)
    return relays.earthquake(
        name=values.text(place.get("name")),
        position=values.position(latitude, longitude),
        depth_km=values.within(depth, "depth", 0, 10_000),
        magnitude=values.within(magnitude, "magnitude", -3, 11),
        origin_time=origin_time,
        arrival_time=arrival_time,
        assumed=quake.get("condition") == ASSUMED_HYPOCENTRE,
    )


def _unless_unknown(value: object, unknown: int) -> object:
    return None if value == unknown else value
