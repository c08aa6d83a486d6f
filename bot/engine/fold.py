"""Fold a thread's standing telegrams into its state. Their order plays no part."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import lru_cache

from bot.areas import Level, japan
from bot.engine.state import Measure, State
from bot.telegram import Intensity, Kind, Telegram
from bot.telegram.model import ForecastRegion, Observation, Observed, Range, Value
from bot.telegram.tsunami import Coast

Levels = dict[Level, dict[str, Value]]
_LEVEL_METHOD_FLOOR = Intensity.FOUR


class _Standing(tuple[Telegram, ...]):
    """Compared by identity, which costs nothing however large the telegrams are."""

    def __hash__(self) -> int:
        return hash(tuple(map(id, self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Standing) and list(map(id, self)) == list(map(id, other))


def fold(kind: Kind, standing: Iterable[Telegram]) -> State:
    return _fold(kind, _Standing(standing))


# Each message of a step asks again for the state that the step was decided on.
@lru_cache(maxsize=8)
def _fold(kind: Kind, standing: _Standing) -> State:
    ordered = sorted(standing, key=_recency)
    live = tuple(telegram for telegram in ordered if not telegram.cancel)
    if not live or _withdrawn(kind, ordered):
        return State(kind, live, cancelled=True)
    if kind is Kind.EEW:
        return _early_warning(live)
    if kind is Kind.EARTHQUAKE:
        return _earthquake(live)
    if kind is Kind.REALTIME:
        return _realtime(live[-1])
    if kind is Kind.TSUNAMI:
        return _tsunami(live)
    return State(kind, live, figures=live[-1])


def _recency(telegram: Telegram) -> tuple[datetime, bool, str, int, str]:
    # Within a second the higher type code is the richer telegram: VXSE45, then 44, then 43.
    second = telegram.pressed_at.replace(microsecond=0)
    return second, telegram.cancel, telegram.type, telegram.serial or 0, telegram.title


def _withdrawn(kind: Kind, ordered: Sequence[Telegram]) -> bool:
    if kind is Kind.EEW:
        return ordered[-1].cancel
    return any(telegram.cancel and telegram.type == "VTSE41" for telegram in ordered)


def _last(telegrams: Iterable[Telegram]) -> Telegram | None:
    return next(reversed(list(telegrams)), None)


def _raise_to(values: dict[str, Value], code: str | None, value: Value) -> bool:
    if code is None or (code in values and values[code] >= value):
        return False
    values[code] = value
    return True


def _measure(levels: Levels[Value], names: dict[str, str], top: Value | None) -> Measure[Value]:
    """Complete the prefectures and the national maximum from the regions."""
    prefectures = levels.setdefault(Level.PREFECTURE, {})
    regions, prefecture_of = levels.setdefault(Level.REGION, {}), japan().prefecture_of_region
    for code, value in regions.items():
        _raise_to(prefectures, prefecture_of(code, names.get(code, "")), value)
    known = [*prefectures.values(), *regions.values()]
    return Measure(levels, max(known if top is None else [top, *known], default=None))


def _early_warning(live: tuple[Telegram, ...]) -> State:
    figures = live[-1]
    # Neither a VXSE44 nor a relay's copy has classes, which does not make them zero.
    swaying = _last(t for t in live if t.type != "VXSE44" and not t.via)
    regions = _forecast_regions(figures)
    names: dict[str, str] = {}
    warned: set[str] = set()
    warning_from: list[Telegram] = []
    # A relay's copy comes last, so that it counts as a source only for what it alone says.
    for telegram in sorted(live, key=lambda telegram: bool(telegram.via)):
        listed, before = _forecast_regions(telegram).values(), len(warned)
        names |= {area.code: area.name for area in telegram.warned_regions}
        names |= {region.code: region.name for region in listed}
        warned |= {area.code for area in telegram.warned_regions}
        warned |= {region.code for region in listed if region.warning}
        warning_from += [telegram] if len(warned) > before else []
    intensities = {code: region.intensity for code, region in regions.items() if region.intensity}
    classes = {
        code: region.long_period
        for code, region in (_forecast_regions(swaying) if swaying else {}).items()
        if region.long_period
    }
    top = figures.forecast.intensity if figures.forecast else None
    top_class = swaying.forecast.long_period if swaying and swaying.forecast else None
    return State(
        Kind.EEW,
        live,
        located_by=_last(telegram for telegram in live if telegram.earthquake),
        figures=figures,
        intensity=_forecast_measure(intensities, names, top),
        long_period=_forecast_measure(classes, names, top_class),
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


def _forecast_measure(
    ranges: dict[str, Range[Value]], names: dict[str, str], top: Range[Value] | None
) -> Measure[Value]:
    values = {code: value for code, each in ranges.items() if (value := each.value) is not None}
    return _measure({Level.REGION: values}, names, top.value if top else None)


def _forecast_regions(telegram: Telegram) -> dict[str, ForecastRegion]:
    forecast, dummy = telegram.forecast, telegram.earthquake
    if forecast is None:
        return {}
    top = forecast.intensity.value if forecast.intensity else None
    if forecast.regions or top is None or top < _LEVEL_METHOD_FLOOR:
        return {region.code: region for region in forecast.regions}
    if dummy is None or dummy.latitude is None or dummy.longitude is None:
        return {}
    # The level method lists no region. Its dummy hypocentre is the station that shook.
    region = japan().nearest_city(dummy.latitude, dummy.longitude).parent
    assert region is not None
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


def _earthquake(live: tuple[Telegram, ...]) -> State:
    observed = {t.type: t for t in live if t.observation is not None}
    flash, full, swaying = (observed.get(code) for code in ("VXSE51", "VXSE53", "VXSE62"))
    if full and flash and flash.pressed_at > full.pressed_at:
        sources = [full, flash]
    else:
        sources = [source for source in (full, flash, swaying) if source][:1]
    names = {
        region.code: region.name
        for telegram in observed.values()
        for region in _observation(telegram).regions
    }
    intensity, estimated = _observed_intensity(sources, names)
    return State(
        Kind.EARTHQUAKE,
        live,
        located_by=_last(telegram for telegram in live if telegram.earthquake),
        figures=sources[0] if sources else None,
        intensity=intensity,
        long_period=_observed_classes(_observation(swaying), names) if swaying else Measure(),
        estimated=estimated,
        also_from=tuple(sources),
        region_names=names,
    )


def _observation(telegram: Telegram) -> Observation:
    assert telegram.observation is not None
    return telegram.observation


def _observed_levels(telegram: Telegram) -> dict[Level, tuple[Observed, ...]]:
    observation = _observation(telegram)
    levels = {Level.PREFECTURE: observation.prefectures, Level.REGION: observation.regions}
    if telegram.type == "VXSE53":
        levels[Level.CITY] = observation.cities
    if telegram.type != "VXSE51":
        levels[Level.STATION] = observation.stations
    return levels


def _parents(level: Level, item: Observed) -> list[tuple[Level, str | None]]:
    """The item and every area that holds it, by code, so that XML and JSON agree."""
    table = japan()
    if level is Level.PREFECTURE:
        return [(level, item.code)]
    if level is Level.REGION:
        prefecture = table.prefecture_of_region(item.code, item.name)
        return [(level, item.code), (Level.PREFECTURE, prefecture)]
    city = table.city_of_station(item.code) if level is Level.STATION else item.code
    region = table.region_of_city(city)
    above = [(Level.CITY, city), (Level.REGION, region), (Level.PREFECTURE, city[:2])]
    return [(level, item.code), *above]


def _observed_intensity(
    sources: Sequence[Telegram], names: dict[str, str]
) -> tuple[Measure[Intensity], frozenset[tuple[Level | None, str]]]:
    levels: Levels[Intensity] = {}
    unreported: list[tuple[Level, Observed]] = []
    for source in sources:
        for level, items in _observed_levels(source).items():
            values = {item.code: item.intensity for item in items if item.intensity is not None}
            for code, value in levels.get(level, {}).items():
                _raise_to(values, code, value)
            levels[level] = values
            unreported += [(level, item) for item in items if item.unreported]
    tops = [_observation(source).intensity for source in sources]
    measured = _measure(levels, names, max((top for top in tops if top is not None), default=None))
    estimated: set[tuple[Level | None, str]] = set()
    for level, item in unreported:
        for holder, place in _parents(level, item):
            if holder in levels and _raise_to(levels[holder], place, Intensity.FIVE_LOWER):
                estimated.add((holder, place or ""))
    if unreported and (measured.top or 0) < Intensity.FIVE_LOWER:
        return Measure(levels, Intensity.FIVE_LOWER), frozenset({*estimated, (None, "")})
    return measured, frozenset(estimated)


def _observed_classes(observation: Observation, names: dict[str, str]) -> Measure[int]:
    def classes(items: tuple[Observed, ...]) -> dict[str, int]:
        return {item.code: item.long_period for item in items if item.long_period is not None}

    levels = {
        Level.PREFECTURE: classes(observation.prefectures),
        Level.REGION: classes(observation.regions),
        Level.STATION: classes(observation.stations),
    }
    return _measure(levels, names, observation.long_period)


def _realtime(telegram: Telegram) -> State:
    levels: Levels[Intensity] = {level: {} for level in Level if level is not Level.COAST}
    for station in telegram.observation.stations if telegram.observation else ():
        if station.intensity is not None:
            for level, code in _parents(Level.STATION, station):
                _raise_to(levels[level], code, station.intensity)
    names = {code: japan().regions[code].name for code in levels[Level.REGION]}
    return State(
        Kind.REALTIME,
        (telegram,),
        located_by=telegram,
        figures=telegram,
        intensity=_measure(levels, names, None),
        region_names=names,
        final=telegram.final,
    )


def _tsunami(live: tuple[Telegram, ...]) -> State:
    def forecasts(telegram: Telegram | None) -> dict[str, Coast]:
        listed = telegram.tsunami.forecasts if telegram and telegram.tsunami else ()
        return {coast.code: coast for coast in listed}

    def observations(code: str) -> tuple[Coast, ...]:
        parts = [t.tsunami.observations for t in live if t.type == code and t.tsunami]
        return next((part for part in reversed(parts) if part), ())

    warning = _last(telegram for telegram in live if telegram.type == "VTSE41")
    details = _last(t for t in live if t.type == "VTSE51" and forecasts(t))
    coasts = forecasts(warning or details)
    if warning and details and details.pressed_at >= warning.pressed_at:
        for code, later in forecasts(details).items():
            if code in coasts:
                first = later.first or coasts[code].first
                coasts[code] = replace(coasts[code], first=first, stations=later.stations)
    return State(
        Kind.TSUNAMI,
        live,
        located_by=_last(telegram for telegram in live if telegram.earthquake),
        figures=warning or details or live[-1],
        coasts=coasts,
        tide_observations=observations("VTSE51"),
        offshore_observations=observations("VTSE52"),
    )
