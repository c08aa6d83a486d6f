"""The part of `data` about intensities, long-period classes and early warnings."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

from bot.areas import Level, Place, japan
from bot.engine import State, Watch
from bot.engine.state import Measure
from bot.engine.state.placing import code_in_table
from bot.render.payload.schema import Data, GroupData, PlaceData
from bot.render.payload.values import iso
from bot.render.wording import Wording
from bot.telegram import Intensity, Kind
from bot.telegram.model import ForecastRegion
from bot.telegram.observed import Observed

MAX_PLACES = 12


def add_to(data: Data, state: State, watch: Watch, wording: Wording, by_class: bool) -> None:
    """Fill the fields about shaking. `by_class` orders places by long-period class first."""
    listed = strongest_first(state, filter(state.concerns, watch.places), by_class)
    concerned = listed
    if watch.everywhere:
        regions = [_region(state, code) for code in _regions_in_telegram_order(state)]
        candidates = listed + list(filter(state.concerns, regions))
        concerned = strongest_first(state, dict.fromkeys(candidates), by_class)

    shown = listed or concerned
    if listed and concerned[0] not in listed:
        # Keep one row for the strongest region in Japan, after the places that the rules list.
        shown = [*listed[: MAX_PLACES - 1], concerned[0]]

    data.update(_nationwide(state, wording))  # type: ignore[typeddict-item]
    intensity = state.intensity.over(watch)
    data["intensity"] = _label(intensity)
    data["intensity_scale"] = _scale(intensity)
    data["long_period"] = state.long_period.over(watch)
    data["areas"] = [wording.place(place) for place in concerned]
    data["warning"] = state.warns(watch)
    data["places"] = [place_data(state, place, wording) for place in shown[:MAX_PLACES]]


def strongest_first(state: State, places: Iterable[Place], by_class: bool) -> list[Place]:
    """Sort places by intensity, or with `by_class` by long-period class and then by intensity."""
    # This maps each region with a forecast such as "5- or more" to that intensity.
    open_ended = {}
    for code, forecast in state.forecasts.items():
        if forecast.intensity and forecast.intensity.over:
            open_ended[code] = forecast.intensity.value

    def strength(place: Place) -> tuple[int, ...]:
        intensity = state.intensity.at(place) or 0
        long_period = state.long_period.at(place) or 0
        or_more = False
        if open_ended:
            or_more = any(open_ended.get(code) == intensity for code in place.regions)
        warned = not state.warned.isdisjoint(place.regions)
        has_own_value = place not in state.intensity.stand_ins
        if by_class:
            return long_period, intensity, or_more, warned, has_own_value
        return intensity, or_more, long_period, warned, has_own_value

    return sorted(places, key=strength, reverse=True)


def place_data(state: State, place: Place, wording: Wording) -> PlaceData:
    """Describe what was observed or is forecast at one place."""
    intensity = state.intensity.at(place)
    forecasts = forecasts_for(state, place)
    lower_bound, or_more = _forecast_range(forecasts, intensity)
    arrived, plum, arrival_time = arrival_in(forecasts)
    judged_place = state.intensity.judged_by(place) or place
    return PlaceData(
        name=wording.place(place),
        code=place.code,
        level=place.level.value,
        intensity=_label(intensity),
        intensity_scale=_scale(intensity),
        intensity_from=_label(lower_bound),
        over=or_more,
        estimated=(judged_place.level, judged_place.code) in state.estimated,
        long_period=state.long_period.at(place),
        warning=not state.warned.isdisjoint(place.regions),
        plum=plum,
        arrived=arrived,
        arrival_time=iso(arrival_time),
        judged_by=_stand_in_name(state.intensity, place, wording),
        long_period_judged_by=_stand_in_name(state.long_period, place, wording),
    )


def intensity_phrase(place: PlaceData, form: str) -> str:
    """Return the key of the phrase for a place's intensity. `form` is "observed" or "forecast"."""
    if place["estimated"]:
        return "shaking.estimated"
    if place["over"]:
        return "shaking.forecast_or_more"
    return f"shaking.{form}"


def unaffected_phrase(intensities_from: str | None, via: str | None) -> str:
    """Return the key of the phrase for places to which the telegrams give no intensity."""
    # Say "not observed" only for JMA's full report (VXSE53), which lists every place that shook.
    # Other telegrams, and a relay's version, may leave places out.
    if intensities_from == "VXSE53" and not via:
        return "quake.not_observed"
    return "quake.not_listed"


def intensity_form(kind: str) -> str:
    """Return "forecast" for an early warning, and "observed" for any other kind of telegram."""
    if kind == Kind.EEW:
        return "forecast"
    return "observed"


def forecasts_for(state: State, place: Place) -> list[ForecastRegion]:
    """Return the early warning's forecasts for the regions that a place lies in or contains."""
    return [state.forecasts[code] for code in place.regions if code in state.forecasts]


def arrival_in(forecasts: Iterable[ForecastRegion]) -> tuple[bool, bool, datetime | None]:
    """Return the values of `arrived`, `plum` and `arrival_time` for several regions together.

    The shaking has arrived as soon as it has reached any of them. A forecast by the PLUM method
    has no arrival time, so the earliest time is unknown if any region has such a forecast.
    """
    arrived = False
    plum = False
    times = []
    for forecast in forecasts:
        if forecast.arrived:
            arrived = True
        if forecast.plum:
            plum = True
        if forecast.arrival_time:
            times.append(forecast.arrival_time)
    if arrived or plum or not times:
        return arrived, plum, None
    return arrived, plum, min(times)


def _forecast_range(
    forecasts: Iterable[ForecastRegion], intensity: Intensity | None
) -> tuple[Intensity | None, bool]:
    """Return (the highest lower bound, whether any says "or more") for a place's forecasts.

    Each forecast is a range of intensities. Only the forecasts whose value is `intensity` count.
    """
    lower_bounds = []
    or_more = False
    for forecast in forecasts:
        expected = forecast.intensity
        if expected is None or expected.value != intensity:
            continue
        if expected.lower is not None:
            lower_bounds.append(expected.lower)
        if expected.over:
            or_more = True
    return max(lower_bounds, default=None), or_more


def _stand_in_name(measure: Measure[Any], place: Place, wording: Wording) -> str | None:
    """Name the place whose value this place takes, if this place has no value of its own."""
    stand_in = measure.judged_by(place)
    if stand_in is None:
        return None
    return wording.named(stand_in.level, stand_in.code, stand_in.name)


def _label(intensity: Intensity | None) -> str | None:
    return None if intensity is None else intensity.label


def _scale(intensity: Intensity | None) -> int | None:
    return None if intensity is None else intensity.scale


@lru_cache(maxsize=4)
def _nationwide(state: State, wording: Wording) -> dict[str, Any]:
    """Return the fields that are the same whatever a destination watches."""
    names = {}
    for code in _regions_in_telegram_order(state):
        names[code] = region_name(code, state, wording)

    top = state.intensity.top
    top_is_estimated = (None, "") in state.estimated
    top_is_open_ended = bool(state.top_forecast and state.top_forecast.over)

    strongest_cities = []
    unreported_cities = []
    for city in _notable_cities(state):
        if top and city.intensity == top:
            strongest_cities.append(_city_name(city, wording))
        if city.unreported:
            unreported_cities.append(_city_name(city, wording))

    return {
        "intensities_from": state.figures.type if state.figures else None,
        "level_method": state.level_method,
        "max_intensity": _label(top),
        "max_intensity_or_more": top_is_estimated or top_is_open_ended,
        "max_long_period": state.long_period.top,
        "long_period_category": _long_period_category(state),
        "warned_regions": [name for code, name in names.items() if code in state.warned],
        "by_intensity": _regions_by_intensity(state, names),
        "by_long_period": _regions_by_class(state, names),
        "strongest_cities": strongest_cities,
        "unreported_cities": unreported_cities,
    }


def _notable_cities(state: State) -> Sequence[Observed]:
    """Return the cities to search for the highest intensity and for stations that sent nothing."""
    if state.kind is Kind.REALTIME:
        cities = []
        for code, intensity in state.intensity.levels[Level.CITY].items():
            city = japan().cities.get(code)
            if city and city not in state.intensity.stand_ins:
                cities.append(Observed(city.code, city.name, intensity))
        return cities
    for telegram in state.live:
        if telegram.type == "VXSE53" and telegram.observation:
            return telegram.observation.cities_at(state.intensity.top)
    return []


def _long_period_category(state: State) -> int | None:
    for telegram in state.live:
        if telegram.type == "VXSE62" and telegram.observation:
            return telegram.observation.long_period_category
    return None


def _city_name(city: Observed, wording: Wording) -> str:
    code = code_in_table(Level.CITY, city.code, city.name)
    return wording.named(Level.CITY, code, city.name)


def _regions_in_telegram_order(state: State) -> list[str]:
    codes = [*state.intensity.regions, *state.long_period.regions, *sorted(state.warned)]
    return list(dict.fromkeys(codes))


def _region(state: State, code: str) -> Place:
    """Look up a region. If the table of places lacks it, make it from the telegram's name."""
    if region := japan().regions.get(code):
        return region
    name = state.region_names.get(code, code)
    return Place(Level.REGION, code, name, "", name, regions=(code,))


def _regions_by_intensity(state: State, names: Mapping[str, str]) -> list[GroupData]:
    entries = []
    for code, intensity in state.intensity.regions.items():
        forecast = state.forecasts.get(code)
        open_ended = bool(forecast and forecast.intensity and forecast.intensity.over)
        estimated = (Level.REGION, code) in state.estimated
        entries.append((intensity, open_ended or estimated, names[code]))
    return _groups(entries)


def _regions_by_class(state: State, names: Mapping[str, str]) -> list[GroupData]:
    entries = []
    for code, long_period in state.long_period.regions.items():
        forecast = state.long_period_forecasts.get(code)
        open_ended = forecast is not None and forecast.over
        entries.append((long_period, open_ended, names[code]))
    return _groups(entries)


def _groups(entries: Iterable[tuple[int, bool, str]]) -> list[GroupData]:
    """Group (value, or_more, name) entries, the highest value first. A value of 0 is left out."""
    grouped: dict[tuple[int, bool], list[str]] = {}
    for value, or_more, name in entries:
        if value:
            grouped.setdefault((value, or_more), []).append(name)
    groups = []
    for (value, or_more), names in sorted(grouped.items(), reverse=True):
        groups.append(GroupData(value=str(value), or_more=or_more, names=names))
    return groups


def region_name(code: str, state: State, wording: Wording) -> str:
    """Return a region's name in the reader's language, or else as the telegram writes it."""
    return wording.named(Level.REGION, code, state.region_names.get(code, code))
