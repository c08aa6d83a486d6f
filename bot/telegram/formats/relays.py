"""Functions shared by the readers of P2PQuake and Wolfx, two services that relay JMA's telegrams.

Both relays give places by name without a code, and times in JST without a time zone.
"""

import difflib
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from bot.areas import Level, japan
from bot.telegram.model import (
    ASSUMED_HYPOCENTRE,
    Accuracy,
    Earthquake,
    Forecast,
    ForecastRegion,
    Range,
    WarnedArea,
)
from bot.telegram.scales import Intensity
from bot.telegram.values import Values

Json = Mapping[str, Any]
# An event id begins with this prefix if yurebot made it up, because the relay gave none.
PROVISIONAL = "provisional-"
# This matches a month, day or hour of one digit, which the relays' old messages have.
_ONE_DIGIT = re.compile(r"(?<=[/ ])\d(?=[/ :])")


def is_provisional(event_id: str) -> bool:
    """Return True if the event id is not JMA's, but was made up by yurebot."""
    return event_id.startswith(PROVISIONAL)


def part(parent: Json, key: str) -> Json:
    """Return the object under this key, or an empty one if the value is anything else."""
    value = parent.get(key)
    if not isinstance(value, dict):
        return {}
    return value


def items(parent: Json, key: str) -> list[Json]:
    """Return the objects in the array under this key, and leave out any other values."""
    value = parent.get(key)
    if not isinstance(value, list):
        return []
    return [item for item in value if isinstance(item, dict)]


def moment(written: object, values: Values) -> datetime | None:
    """Read a time such as `2026/08/23 02:00:53`. A time in the year 1 means that there is none."""
    text = values.text(written)
    if text is None or text.startswith("0001"):
        return None
    padded = _ONE_DIGIT.sub(r"0\g<0>", text)
    return values.time(padded.replace("/", "-"))


def code_of(level: Level, name: str) -> str:
    """Return the code of the place with this name, or the name itself if no such place is known."""
    place = japan().named(level, name)
    if place:
        return place.code
    if level is Level.STATION:
        return name
    # Accept a nearly equal name, because JMA has been known to change one character in the name of
    # a coast or a region while keeping its code.
    code_by_name = {known.name: known.code for known in japan().by_level[level].values()}
    similar_names = difflib.get_close_matches(name[:40], code_by_name, cutoff=0.88)
    if len(similar_names) == 1:
        return code_by_name[similar_names[0]]
    return name


def warned_regions(regions: Sequence[ForecastRegion]) -> tuple[WarnedArea, ...]:
    """Return those of an early warning's regions that are under a warning."""
    warned = []
    for region in regions:
        if region.warning:
            warned.append(WarnedArea(region.code, region.name, region.kind, last_kind=None))
    return tuple(warned)


def forecast(maximum: Range[Intensity] | None, regions: Sequence[ForecastRegion]) -> Forecast:
    """Build a `Forecast` from the fields that the relays give."""
    return Forecast(
        intensity=maximum,
        long_period=None,
        intensity_change=None,
        long_period_change=None,
        change_reason=None,
        regions=tuple(regions),
    )


def earthquake(
    *,
    name: str | None,
    position: tuple[float | None, float | None],
    depth_km: float | None,
    magnitude: float | None,
    origin_time: datetime | None,
    arrival_time: datetime | None,
    assumed: bool,
    accuracy: Accuracy | None = None,
) -> Earthquake:
    """Build an `Earthquake` from the fields that the relays give."""
    latitude, longitude = position
    return Earthquake(
        origin_time=origin_time,
        arrival_time=arrival_time,
        condition=ASSUMED_HYPOCENTRE if assumed else None,
        name=name,
        code=japan().epicentre_codes.get(name or ""),
        latitude=latitude,
        longitude=longitude,
        datum=None,
        depth_km=None if depth_km is None else round(depth_km),
        magnitude=magnitude,
        magnitude_unit=None,
        giant=False,
        detailed=None,
        reduced=None,
        landmark=None,
        land_or_sea=None,
        source=None,
        accuracy=accuracy,
    )
