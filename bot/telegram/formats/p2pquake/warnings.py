"""Read P2PQuake's tsunami warnings (code 552, a VTSE41) and early warnings (556, a VXSE43)."""

from dataclasses import replace

from bot.areas import Level
from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError
from bot.telegram.formats import relays
from bot.telegram.formats.p2pquake import scales
from bot.telegram.formats.relays import Json
from bot.telegram.model import Coded, Earthquake, ForecastRegion, Range, Telegram
from bot.telegram.scales import Grade, Intensity
from bot.telegram.tsunami import HEIGHT_WORDS, Coast, FirstWave, HighestWave, Tsunami
from bot.telegram.values import Values

_GRADES = {"MajorWarning": Grade.MAJOR, "Warning": Grade.WARNING, "Watch": Grade.ADVISORY}


def with_tsunami(telegram: Telegram, message: Json, values: Values) -> Telegram:
    """Return a copy of the telegram with the body of a tsunami warning filled in."""
    # P2PQuake's `cancelled` means that all warnings are lifted, not that JMA took a telegram back.
    if message.get("cancelled") is True:
        return replace(telegram, tsunami=Tsunami(forecasts=(), observations=(), estimations=()))
    coasts = []
    for area in relays.items(message, "areas"):
        name = values.text(area.get("name"))
        if name:
            coasts.append(_coast(area, name, values))
    # Refuse an empty or damaged list, because any coast missing from it would be treated as having
    # had its warning lifted.
    if not coasts or len(coasts) < len(message["areas"]):
        raise TelegramError(Reason("p2pquake.no_areas"))
    tsunami = Tsunami(forecasts=tuple(coasts), observations=(), estimations=())
    return replace(telegram, tsunami=tsunami)


def _coast(area: Json, name: str, values: Values) -> Coast:
    grade = _GRADES.get(str(area.get("grade")))
    if grade is None:
        values.note("tsunami grade", area.get("grade"))
        # Assume an advisory, since P2PQuake lists only coasts that are under an advisory or worse.
        grade = Grade.ADVISORY
    return Coast(
        code=relays.code_of(Level.COAST, name),
        name=name,
        grade=grade,
        last_grade=None,
        kind_code=None,
        first=_first_wave(relays.part(area, "firstHeight"), values),
        highest=_highest_wave(relays.part(area, "maxHeight"), values),
        stations=(),
    )


def _first_wave(wave: Json, values: Values) -> FirstWave | None:
    arrival_time = relays.moment(wave.get("arrivalTime"), values)
    condition = values.text(wave.get("condition"))
    if not arrival_time and not condition:
        return None
    return FirstWave(arrival_time=arrival_time, condition=condition, initial=None, revise=None)


def _highest_wave(wave: Json, values: Values) -> HighestWave | None:
    description = values.text(wave.get("description")) or ""
    metres = values.number(wave.get("value"), "tsunami height") or None
    note = description if description in HEIGHT_WORDS else None
    if not metres and not note:
        return None
    over = description.endswith("超")
    return HighestWave(metres=metres, over=over, note=note, time=None, conditions=(), revise=None)


def with_early_warning(telegram: Telegram, message: Json, values: Values) -> Telegram:
    """Return a copy of the telegram with the body of an early warning filled in."""
    quake = relays.part(message, "earthquake")
    origin_time = relays.moment(quake.get("originTime"), values)
    arrival_time = relays.moment(quake.get("arrivalTime"), values)
    regions = []
    for area in relays.items(message, "areas"):
        name = values.text(area.get("name"))
        if name:
            regions.append(_region(area, name, values))
    earthquakes: tuple[Earthquake, ...] = ()
    if quake:
        earthquakes = (
            scales.hypocentre(quake, values, origin_time=origin_time, arrival_time=arrival_time),
        )
    return replace(
        telegram,
        earthquakes=earthquakes,
        warned_regions=relays.warned_regions(regions),
        forecast=relays.forecast(_strongest_forecast(regions), regions),
    )


def _strongest_forecast(regions: list[ForecastRegion]) -> Range[Intensity] | None:
    """Return the highest forecast of any region, since P2PQuake gives no overall maximum."""
    ranges = [region.intensity for region in regions if region.intensity]
    if not ranges:
        return None
    return max(ranges, key=lambda bounds: (bounds.value, bounds.over, bounds.lower or 0))


def _region(area: Json, name: str, values: Values) -> ForecastRegion:
    intensity = Range(
        lower=scales.intensity(area.get("scaleFrom"), values),
        upper=scales.intensity(area.get("scaleTo"), values),
        over=area.get("scaleTo") == scales.OR_MORE,
    )
    # The first digit of JMA's kind code is 0 for a forecast and 1 for a warning. The second is 1
    # if the shaking has arrived, and 9 for a PLUM forecast.
    kind_code = values.text(area.get("kindCode")) or "10"
    return ForecastRegion(
        code=relays.code_of(Level.REGION, name),
        name=name,
        intensity=None if intensity.value is None else intensity,
        long_period=None,
        kind=Coded(kind_code, None),
        warning=not kind_code.startswith("0"),
        plum=kind_code.endswith("9"),
        arrived=kind_code.endswith("1"),
        arrival_time=relays.moment(area.get("arrivalTime"), values),
    )
