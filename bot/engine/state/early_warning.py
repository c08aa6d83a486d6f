"""The state of an early warning: figures from the newest telegram, warned regions from all."""

from bot.areas import Level, japan
from bot.engine.state import State, newest
from bot.engine.state.measure import Measure, Tally
from bot.engine.state.placing import code_in_table
from bot.telegram import Intensity, Kind, Telegram
from bot.telegram.model import ForecastRegion, Range, Value

_LEVEL_METHOD_FLOOR = Intensity.FOUR


def in_serial_order(by_time: list[Telegram]) -> list[Telegram]:
    """VXSE44 and VXSE45 share their serials, and JMA issues several in a second."""
    serials = {id(t): t.serial for t in by_time if t.type in ("VXSE44", "VXSE45") and t.serial}
    if len(serials) < 2:
        return by_time
    last = max(serials.values())
    position = [serials.get(id(telegram)) for telegram in by_time].index(last)
    # What came after the highest serial with a lower one goes before it.
    rest = sorted(by_time[position:], key=lambda telegram: serials.get(id(telegram), last) == last)
    return [*by_time[:position], *rest]


def early_warning(live: tuple[Telegram, ...]) -> State:
    figures = live[-1]
    # Neither a VXSE44 nor a relay's copy has classes, which does not make them zero.
    swaying = newest(t for t in live if t.type != "VXSE44" and not t.via)
    listed = {id(telegram): _forecast_regions(telegram) for telegram in live}
    names: dict[str, str] = {}
    warned: set[str] = set()
    warning_from: list[Telegram] = []
    # A relay's copy comes last, so that it counts as a source only for what it alone says.
    for telegram in sorted(live, key=lambda telegram: bool(telegram.via)):
        regions = listed[id(telegram)]
        headed = {code_in_table(Level.REGION, a.code, a.name): a for a in telegram.warned_regions}
        names |= {code: area.name for code, area in (headed | regions).items()}
        if more := {*headed, *(code for code, r in regions.items() if r.warning)} - warned:
            warned |= more
            warning_from.append(telegram)
    regions = listed[id(figures)]
    intensities = {code: region.intensity for code, region in regions.items() if region.intensity}
    classes = {
        code: region.long_period
        for code, region in (listed[id(swaying)] if swaying else {}).items()
        if region.long_period
    }
    top = figures.forecast.intensity if figures.forecast else None
    top_class = swaying.forecast.long_period if swaying and swaying.forecast else None
    return State(
        Kind.EEW,
        live,
        located_by=newest(telegram for telegram in live if telegram.earthquake),
        figures=figures,
        intensity=_measure(intensities, names, top),
        long_period=_measure(classes, names, top_class),
        region_names=names,
        forecasts=regions,
        top_forecast=top,
        long_period_forecasts=classes,
        top_long_period_forecast=top_class,
        warning=any(telegram.warning for telegram in live),
        warned=frozenset(warned),
        final=any(telegram.final for telegram in live),
        also_from=tuple(warning_from),
    )


def _measure(
    ranges: dict[str, Range[Value]], names: dict[str, str], top: Range[Value] | None
) -> Measure[Value]:
    tally: Tally[Value] = Tally(())
    tally.add(Level.REGION, {c: value for c, r in ranges.items() if (value := r.value) is not None})
    return tally.measure(names, top.value if top else None)


def _forecast_regions(telegram: Telegram) -> dict[str, ForecastRegion]:
    forecast, dummy = telegram.forecast, telegram.earthquake
    if forecast is None:
        return {}
    top = forecast.intensity.value if forecast.intensity else None
    if forecast.regions or top is None or top < _LEVEL_METHOD_FLOOR:
        return {code_in_table(Level.REGION, r.code, r.name): r for r in forecast.regions}
    if dummy is None or dummy.latitude is None or dummy.longitude is None:
        return {}
    if telegram.via and not (dummy.assumed or dummy.single_station):
        # A relay may just have left the regions out, and then this is a real hypocentre.
        return {}
    # The level method lists no region. Its dummy hypocentre is the station that shook.
    station = japan().nearest_realtime_station(dummy.latitude, dummy.longitude)
    region = japan().regions[station.regions[0]]
    return {
        region.code: ForecastRegion(
            region.code,
            region.name,
            intensity=forecast.intensity,
            long_period=None,
            kind=None,
            warning=telegram.warning and not telegram.warned_regions,
            plum=False,
            arrived=False,
            arrival_time=None,
        )
    }
