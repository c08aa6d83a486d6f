"""P2PQuake's numbers for intensities and hypocentres."""

from datetime import datetime

from bot.telegram.formats import relays
from bot.telegram.formats.relays import Json
from bot.telegram.model import Earthquake
from bot.telegram.scales import Intensity
from bot.telegram.values import Values

_INTENSITIES = dict(zip((0, 10, 20, 30, 40, 45, 50, 55, 60, 70), Intensity, strict=True))
UNREPORTED, OR_MORE, _UNKNOWN = 46, 99, -1
_NOWHERE = -200


def intensity(scale: object, values: Values) -> Intensity | None:
    number = values.integer(scale, "scale")
    if number not in (*_INTENSITIES, UNREPORTED, OR_MORE, _UNKNOWN, None):
        values.note("scale", scale)
    return None if number is None else _INTENSITIES.get(number)


def hypocentre(
    quake: Json, times: tuple[datetime | None, datetime | None], values: Values
) -> Earthquake:
    place = relays.part(quake, "hypocenter")

    def known(key: str, unknown: int) -> object:
        return None if place.get(key) == unknown else place.get(key)

    return relays.earthquake(
        values.text(place.get("name")),
        values.position(known("latitude", _NOWHERE), known("longitude", _NOWHERE)),
        values.within(known("depth", _UNKNOWN), "depth", 0, 10_000),
        # This is unknown also where JMA said "over M8".
        values.within(known("magnitude", _UNKNOWN), "magnitude", -3, 11),
        times,
        assumed=quake.get("condition") == "仮定震源要素",
    )
