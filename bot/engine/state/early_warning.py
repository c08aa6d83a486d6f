"""Builds the state of an early warning.

The figures come from the newest telegram. The warned regions come from all current telegrams.
"""

from collections.abc import Sequence

from bot.areas import Level, japan
from bot.engine.state import State, newest, newest_with_hypocentre
from bot.engine.state.measure import Measure, Tally
from bot.engine.state.placing import code_in_table
from bot.telegram import Intensity, Kind, Telegram
from bot.telegram.model import ForecastRegion, Range, Value

# JMA lists the regions whose forecast reaches this intensity. So a forecast this strong that lists
# no region was made by the level method, from the shaking at a single station.
_LISTED_FROM = Intensity.FOUR


def in_serial_order(by_time: list[Telegram]) -> list[Telegram]:
    """Reorder the forecasts so that none comes after the one with the highest serial number.

    Time alone cannot order them, because JMA issues several in a second. The types VXSE44 and
    VXSE45 share one series of serial numbers.
    """
    serials = {}
    for position, telegram in enumerate(by_time):
        if telegram.type in ("VXSE44", "VXSE45") and telegram.serial:
            serials[position] = telegram.serial
    if len(serials) < 2:
        return by_time

    position_of_highest = max(serials, key=serials.__getitem__)
    highest = serials[position_of_highest]
    earlier = []
    later = []
    for position, telegram in enumerate(by_time):
        has_lower_serial = position in serials and serials[position] < highest
        if position < position_of_highest or has_lower_serial:
            earlier.append(telegram)
        else:
            later.append(telegram)
    return earlier + later


def early_warning_state(live: tuple[Telegram, ...]) -> State:
    latest = live[-1]
    region_names, warned, warning_sources = _gather_regions(live)

    forecasts = _forecast_regions(latest)
    intensities = {code: region.intensity for code, region in forecasts.items() if region.intensity}
    top_intensity = latest.forecast.intensity if latest.forecast else None
    classes, top_class = _long_period_forecasts(live)
    return State(
        Kind.EEW,
        live,
        located_by=newest_with_hypocentre(live),
        figures=latest,
        intensity=_measure_of(intensities, region_names, top_intensity),
        long_period=_measure_of(classes, region_names, top_class),
        region_names=region_names,
        forecasts=forecasts,
        top_forecast=top_intensity,
        long_period_forecasts=classes,
        top_long_period_forecast=top_class,
        warning=any(telegram.warning for telegram in live),
        warned=frozenset(warned),
        final=any(telegram.final for telegram in live),
        also_from=tuple(warning_sources),
    )


def _gather_regions(live: Sequence[Telegram]) -> tuple[dict[str, str], set[str], list[Telegram]]:
    """Return a map of region codes to names, the warned codes, and the telegrams that warned."""
    names: dict[str, str] = {}
    warned: set[str] = set()
    warning_sources = []
    # Read relayed telegrams last, so that a relay is credited only if it adds a region to JMA's.
    for telegram in sorted(live, key=lambda telegram: bool(telegram.via)):
        warned_here = set()
        for area in telegram.warned_regions:
            code = code_in_table(Level.REGION, area.code, area.name)
            names[code] = area.name
            warned_here.add(code)
        for code, region in _forecast_regions(telegram).items():
            names[code] = region.name
            if region.warning:
                warned_here.add(code)
        if warned_here - warned:
            warned |= warned_here
            warning_sources.append(telegram)
    return names, warned, warning_sources


def _long_period_forecasts(
    live: Sequence[Telegram],
) -> tuple[dict[str, Range[int]], Range[int] | None]:
    """Return each region's forecast long-period class, and the highest for the whole country."""
    # A VXSE44 or a relayed telegram never has classes, so use the newest of the other telegrams.
    source = newest(telegram for telegram in live if telegram.type != "VXSE44" and not telegram.via)
    if source is None or source.forecast is None:
        return {}, None
    classes = {}
    for code, region in _forecast_regions(source).items():
        if region.long_period:
            classes[code] = region.long_period
    return classes, source.forecast.long_period


def _measure_of(
    ranges: dict[str, Range[Value]], region_names: dict[str, str], top: Range[Value] | None
) -> Measure[Value]:
    """Turn the regions' forecast ranges into the single values that rules compare."""
    values = {}
    for code, forecast in ranges.items():
        if forecast.value is not None:
            values[code] = forecast.value
    tally: Tally[Value] = Tally(())
    tally.add(Level.REGION, values)
    return tally.measure(region_names, top.value if top else None)


def _forecast_regions(telegram: Telegram) -> dict[str, ForecastRegion]:
    """Return the telegram's forecast for each region, keyed by the region's code in our table."""
    forecast = telegram.forecast
    if forecast is None:
        return {}
    if forecast.regions:
        regions = {}
        for region in forecast.regions:
            regions[code_in_table(Level.REGION, region.code, region.name)] = region
        return regions
    top = forecast.intensity
    if top is None or top.value is None or top.value < _LISTED_FROM:
        return {}
    return _level_method_region(telegram, top)


def _level_method_region(
    telegram: Telegram, intensity: Range[Intensity]
) -> dict[str, ForecastRegion]:
    """Make up the forecast for the region of the one station that set off an early warning.

    The level method lists no region, but its dummy hypocentre is the position of that station.
    """
    dummy = telegram.earthquake
    if dummy is None or dummy.latitude is None or dummy.longitude is None:
        return {}
    if telegram.via and not (dummy.assumed or dummy.single_station):
        # A relay may just have left the regions out, and then this is a real hypocentre.
        return {}
    station = japan().nearest_realtime_station(dummy.latitude, dummy.longitude)
    region = japan().regions[station.regions[0]]
    forecast = ForecastRegion(
        region.code,
        region.name,
        intensity=intensity,
        long_period=None,
        kind=None,
        warning=telegram.warning and not telegram.warned_regions,
        plum=False,
        arrived=False,
        arrival_time=None,
    )
    return {region.code: forecast}
