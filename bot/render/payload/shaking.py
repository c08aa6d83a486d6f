"""The part of `data` about intensities, long-period classes and early warnings."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from bot.areas import Level, Place, japan
from bot.engine import State, Watch
from bot.engine.state import Measure
from bot.engine.state.placing import code_in_table
from bot.render.payload.schema import Data, GroupData, PlaceData
from bot.render.wording import Wording
from bot.telegram import Kind
from bot.telegram.observed import Observed

MAX_PLACES = 12


def add_to(data: Data, state: State, watch: Watch, wording: Wording, by_class: bool) -> None:
    listed = strongest_first(state, filter(state.concerns, watch.places), by_class)
    concerned = listed
    if watch.everywhere:
        regions = [_region(state, code) for code in _regions_in_telegram_order(state)]
        everything = dict.fromkeys([*listed, *filter(state.concerns, regions)])
        concerned = strongest_first(state, everything, by_class)
    shown = listed or concerned
    if listed and concerned[0] not in listed:
        shown = [*listed[: MAX_PLACES - 1], concerned[0]]
    intensity = state.intensity.over(watch)
    data.update(_nationwide(state, wording))  # type: ignore[typeddict-item]
    data.update(
        {
            "intensity": None if intensity is None else intensity.label,
            "intensity_scale": None if intensity is None else intensity.scale,
            "long_period": state.long_period.over(watch),
            "areas": [wording.place(place) for place in concerned],
            "warning": state.warns(watch),
            "places": [place_data(state, place, wording) for place in shown[:MAX_PLACES]],
        }
    )


@lru_cache(maxsize=4)
def _nationwide(state: State, wording: Wording) -> dict[str, Any]:
    """The fields that are the same whatever a destination watches."""
    names = {
        code: wording.named(Level.REGION, code, state.region_names.get(code, code))
        for code in _regions_in_telegram_order(state)
    }
    top = state.intensity.top
    report = next((t.observation for t in state.live if t.type == "VXSE53"), None)
    cities = report.cities_at(top) if report else []
    if state.kind is Kind.REALTIME:
        levels = state.intensity.levels[Level.CITY]
        own = [
            c for c in map(japan().cities.get, levels) if c and c not in state.intensity.stand_ins
        ]
        cities = [Observed(city.code, city.name, levels[city.code]) for city in own]
    swaying = next((t.observation for t in state.live if t.type == "VXSE62"), None)
    return {
        "intensities_from": state.figures.type if state.figures else None,
        "level_method": state.level_method,
        "max_intensity": None if top is None else top.label,
        "max_intensity_or_more": (None, "") in state.estimated
        or bool(state.top_forecast and state.top_forecast.over),
        "max_long_period": state.long_period.top,
        "long_period_category": swaying.long_period_category if swaying else None,
        "warned_regions": [name for code, name in names.items() if code in state.warned],
        "by_intensity": _groups(
            (value, _or_more(state, code), names[code])
            for code, value in state.intensity.regions.items()
        ),
        "by_long_period": _groups(
            (value, _class_or_more(state, code), names[code])
            for code, value in state.long_period.regions.items()
        ),
        "strongest_cities": [
            _city(each, wording) for each in cities if top and each.intensity == top
        ],
        "unreported_cities": [_city(each, wording) for each in cities if each.unreported],
    }


def _city(city: Observed, wording: Wording) -> str:
    return wording.named(Level.CITY, code_in_table(Level.CITY, city.code, city.name), city.name)


def strongest_first(state: State, places: Iterable[Place], by_class: bool) -> list[Place]:
    spans = ((code, forecast.intensity) for code, forecast in state.forecasts.items())
    open_ended = {code: span.value for code, span in spans if span and span.over}

    def strength(place: Place) -> tuple[int, ...]:
        intensity, swaying = state.intensity.at(place) or 0, state.long_period.at(place) or 0
        or_more = bool(open_ended) and any(open_ended.get(c) == intensity for c in place.regions)
        warned = not state.warned.isdisjoint(place.regions)
        own = place not in state.intensity.stand_ins
        if by_class:
            return swaying, intensity, or_more, warned, own
        return intensity, or_more, swaying, warned, own

    return sorted(places, key=strength, reverse=True)


def _regions_in_telegram_order(state: State) -> list[str]:
    codes = [*state.intensity.regions, *state.long_period.regions, *sorted(state.warned)]
    return list(dict.fromkeys(codes))


def _region(state: State, code: str) -> Place:
    """Also for a region that is newer than our table."""
    name = state.region_names.get(code, code)
    return japan().regions.get(code) or Place(Level.REGION, code, name, "", name, regions=(code,))


def _or_more(state: State, code: str) -> bool:
    forecast = state.forecasts.get(code)
    over = bool(forecast and forecast.intensity and forecast.intensity.over)
    return over or (Level.REGION, code) in state.estimated


def _class_or_more(state: State, code: str) -> bool:
    return code in state.long_period_forecasts and state.long_period_forecasts[code].over


def _groups(entries: Iterable[tuple[int, bool, str]]) -> list[GroupData]:
    grouped: dict[tuple[int, bool], list[str]] = {}
    for value, or_more, name in entries:
        if value:
            grouped.setdefault((value, or_more), []).append(name)
    return [
        GroupData(value=str(value), or_more=or_more, names=grouped[value, or_more])
        for value, or_more in sorted(grouped, reverse=True)
    ]


def _stand_in(measure: Measure[Any], place: Place, wording: Wording) -> str | None:
    other = measure.judged_by(place)
    return wording.named(*other) if other else None


def place_data(state: State, place: Place, wording: Wording) -> PlaceData:
    intensity = state.intensity.at(place)
    forecasts = [state.forecasts[code] for code in place.regions if code in state.forecasts]
    ranges = [f.intensity for f in forecasts if f.intensity and f.intensity.value == intensity]
    lower = max((each.lower for each in ranges if each.lower is not None), default=None)
    # A prefecture is reached as soon as any of its regions is. PLUM tells nothing of arrival.
    arrived = any(forecast.arrived for forecast in forecasts)
    plum = any(forecast.plum for forecast in forecasts)
    times = [f.arrival_time for f in forecasts if f.arrival_time and not (arrived or plum)]
    source = state.intensity.judged_by(place) or place
    return PlaceData(
        name=wording.place(place),
        code=place.code,
        level=place.level.value,
        intensity=None if intensity is None else intensity.label,
        intensity_scale=None if intensity is None else intensity.scale,
        intensity_from=None if lower is None else lower.label,
        over=any(each.over for each in ranges),
        estimated=(source.level, source.code) in state.estimated,
        long_period=state.long_period.at(place),
        warning=not state.warned.isdisjoint(place.regions),
        plum=plum,
        arrived=arrived,
        arrival_time=min(times).isoformat() if times else None,
        judged_by=_stand_in(state.intensity, place, wording),
        long_period_judged_by=_stand_in(state.long_period, place, wording),
    )
