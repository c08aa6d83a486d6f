"""What the relays' formats share. They give names without codes, and times in JST."""

import difflib
import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from bot.areas import Level, japan
from bot.telegram.model import Accuracy, Earthquake, ForecastRegion, WarnedArea
from bot.telegram.values import Values

Json = Mapping[str, Any]
# How an event id of yurebot's own making begins.
PROVISIONAL = "provisional-"
# Old messages have months, days and hours of one digit.
_ONE_DIGIT = re.compile(r"(?<=[/ ])\d(?=[/ :])")


def is_provisional(event_id: str) -> bool:
    return event_id.startswith(PROVISIONAL)


def part(parent: Json, key: str) -> Json:
    found = parent.get(key)
    return found if isinstance(found, dict) else {}


def items(parent: Json, key: str) -> list[Json]:
    found = parent.get(key)
    return [item for item in found if isinstance(item, dict)] if isinstance(found, list) else []


def moment(written: object, values: Values) -> datetime | None:
    """`2026/08/23 02:00:53`. A missing time may come as the year 1."""
    text = values.text(written)
    if text is None or text.startswith("0001"):
        return None
    return values.time(_ONE_DIGIT.sub(r"0\g<0>", text).replace("/", "-"))


def code_of(level: Level, name: str) -> str:
    """For a place that the table lacks, its name stands in."""
    if place := japan().named(level, name):
        return place.code
    if level is Level.STATION:
        return name
    # JMA has changed a character of a coast's or a region's name before, and kept its code.
    codes = {place.name: code for code, place in japan().by_level[level].items()}
    alike = difflib.get_close_matches(name[:40], codes, cutoff=0.88)
    return codes[alike[0]] if len(alike) == 1 else name


def warned(regions: tuple[ForecastRegion, ...]) -> tuple[WarnedArea, ...]:
    return tuple(WarnedArea(r.code, r.name, r.kind, None) for r in regions if r.warning)


def earthquake(
    name: str | None,
    position: tuple[float | None, float | None],
    depth_km: float | None,
    magnitude: float | None,
    times: tuple[datetime | None, datetime | None],
    assumed: bool = False,
    accuracy: Accuracy | None = None,
) -> Earthquake:
    """`times` are those of its origin and of its detection."""
    return Earthquake(
        *times,
        condition="仮定震源要素" if assumed else None,
        name=name,
        code=japan().epicentre_codes.get(name or ""),
        latitude=position[0],
        longitude=position[1],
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
