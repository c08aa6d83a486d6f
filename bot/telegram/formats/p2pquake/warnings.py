"""Code 552, a VTSE41, and code 556, a VXSE43."""

from dataclasses import replace

from bot.areas import Level
from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError
from bot.telegram.formats import relays
from bot.telegram.formats.p2pquake import scales
from bot.telegram.formats.relays import Json
from bot.telegram.model import Coded, Forecast, ForecastRegion, Range, Telegram
from bot.telegram.scales import Grade
from bot.telegram.tsunami import Coast, FirstWave, HighestWave, Tsunami
from bot.telegram.values import Values

_GRADES = {"MajorWarning": Grade.MAJOR, "Warning": Grade.WARNING, "Watch": Grade.ADVISORY}


def with_tsunami(telegram: Telegram, message: Json, values: Values) -> Telegram:
    """`cancelled` means that everything is lifted. It is not JMA's cancel."""
    if message.get("cancelled") is True:
        return replace(telegram, tsunami=Tsunami((), (), ()))
    areas = relays.items(message, "areas")
    coasts = tuple(
        _coast(area, name, values) for area in areas if (name := values.text(area.get("name")))
    )
    # A coast that is not listed counts as lifted, so a list that is damaged must not be used.
    if not coasts or len(coasts) < len(message["areas"]):
        raise TelegramError(Reason("p2pquake.no_areas"))
    return replace(telegram, tsunami=Tsunami(coasts, (), ()))


def _coast(area: Json, name: str, values: Values) -> Coast:
    first, highest = relays.part(area, "firstHeight"), relays.part(area, "maxHeight")
    words = values.text(highest.get("description")) or ""
    grade = _GRADES.get(str(area.get("grade")))
    if grade is None:
        values.note("tsunami grade", area.get("grade"))
    arrival = relays.moment(first.get("arrivalTime"), values)
    condition = values.text(first.get("condition"))
    metres = values.number(highest.get("value"), "tsunami height") or None
    note = words if words in ("巨大", "高い") else None
    return Coast(
        relays.code_of(Level.COAST, name),
        name,
        # It lists only coasts under an advisory or worse.
        grade=grade or Grade.ADVISORY,
        last_grade=None,
        kind_code=None,
        first=FirstWave(arrival, condition, None, None) if arrival or condition else None,
        highest=HighestWave(metres, words.endswith("超"), note, None, (), None)
        if metres or note
        else None,
        stations=(),
    )


def with_early_warning(telegram: Telegram, message: Json, values: Values) -> Telegram:
    quake, areas = relays.part(message, "earthquake"), relays.items(message, "areas")
    origin, arrival = (
        relays.moment(quake.get(key), values) for key in ("originTime", "arrivalTime")
    )
    regions = tuple(
        _region(area, name, values) for area in areas if (name := values.text(area.get("name")))
    )
    ranges = [region.intensity for region in regions if region.intensity]
    top = max(ranges, key=lambda each: (each.value, each.over, each.lower or 0), default=None)
    return replace(
        telegram,
        earthquakes=(scales.hypocentre(quake, (origin, arrival), values),) if quake else (),
        warned_regions=relays.warned(regions),
        forecast=Forecast(top, None, None, None, None, regions),
    )


def _region(area: Json, name: str, values: Values) -> ForecastRegion:
    lower, upper = (scales.intensity(area.get(key), values) for key in ("scaleFrom", "scaleTo"))
    intensity = Range(lower, upper, area.get("scaleTo") == scales.OR_MORE)
    kind = values.text(area.get("kindCode")) or "10"
    arrival_time = relays.moment(area.get("arrivalTime"), values)
    return ForecastRegion(
        relays.code_of(Level.REGION, name),
        name,
        intensity=None if intensity.value is None else intensity,
        long_period=None,
        kind=Coded(kind, None),
        warning=not kind.startswith("0"),
        plum=kind.endswith("9"),
        arrived=kind.endswith("1"),
        arrival_time=arrival_time,
    )
