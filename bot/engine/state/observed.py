"""Builds the state of observed shaking, from an earthquake's reports or realtime intensities.

Three types of telegram report an earthquake's shaking:

- VXSE51, the flash, comes first and lists prefectures and regions.
- VXSE53, the full report, adds cities and stations.
- VXSE62, the long-period report, lists only the few stations that measure long-period motion.

A place that a telegram could not have listed must not look as if it did not shake. Such a place
borrows the value of another place (its stand-in), which is usually its region.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from bot.areas import Level, Place, japan
from bot.engine.state import State, newest_with_hypocentre
from bot.engine.state.measure import Measure, StandIn, Tally
from bot.engine.state.placing import PlacedObservation, UnknownPlace, place_observation
from bot.telegram import Intensity, Kind, Telegram
from bot.telegram.model import Value
from bot.telegram.observed import Observation, Observed

_LAND_LEVELS = (Level.PREFECTURE, Level.REGION, Level.CITY, Level.STATION)
_LEVELS_BY_TYPE = {
    "VXSE51": (Level.PREFECTURE, Level.REGION),
    "VXSE53": _LAND_LEVELS,
    "VXSE62": (Level.PREFECTURE, Level.REGION, Level.STATION),
}
# A place that sent no value although strong shaking is likely (未入電) counts as this intensity.
_PRESUMED = Intensity.FIVE_LOWER

_LevelAndCode = tuple[Level, str]
# This is the type of `State.estimated`.
_Estimated = frozenset[tuple[Level | None, str]]


class _Report(NamedTuple):
    """A telegram with observed shaking, whose places have been looked up in our table."""

    telegram: Telegram
    observation: Observation
    places: PlacedObservation


def earthquake_state(live: tuple[Telegram, ...]) -> State:
    reports: dict[str, _Report] = {}
    for telegram in live:
        if telegram.observation is not None and telegram.type in _LEVELS_BY_TYPE:
            places = place_observation(telegram.observation, _LEVELS_BY_TYPE[telegram.type])
            reports[telegram.type] = _Report(telegram, telegram.observation, places)

    region_names = {}
    for report in reports.values():
        for region in report.places.by_level[Level.REGION]:
            region_names[region.code] = region.name

    sources, earlier_flash = _intensity_sources(reports)
    levels: Sequence[Level] = ()
    if sources and sources[0].telegram.type != "VXSE51":
        levels = _LAND_LEVELS
    intensity, estimated = _intensities(sources, levels, region_names, earlier_flash)

    long_period: Measure[int] = Measure()
    if "VXSE62" in reports:
        long_period = _long_period_classes(reports["VXSE62"], region_names)

    source_telegrams = tuple(source.telegram for source in sources)
    return State(
        Kind.EARTHQUAKE,
        live,
        located_by=newest_with_hypocentre(live),
        figures=source_telegrams[-1] if sources else None,
        intensity=intensity,
        long_period=long_period,
        estimated=estimated,
        region_names=region_names,
        also_from=source_telegrams,
        outdated=_outdated_places(intensity, reports.values()),
    )


def realtime_state(live: tuple[Telegram, ...]) -> State:
    telegram = live[-1]
    reports = []
    if telegram.observation:
        places = place_observation(telegram.observation, [Level.STATION])
        reports.append(_Report(telegram, telegram.observation, places))
    intensity, estimated = _intensities(reports, _LAND_LEVELS, {})
    return State(
        Kind.REALTIME,
        (telegram,),
        located_by=telegram,
        figures=telegram,
        intensity=intensity,
        region_names={code: japan().regions[code].name for code in intensity.regions},
        final=telegram.final,
        estimated=estimated,
        outdated=_outdated_places(intensity, reports),
    )


def _intensity_sources(reports: Mapping[str, _Report]) -> tuple[list[_Report], _Report | None]:
    """Return the reports to take the intensities from, oldest first. `reports` is keyed by type.

    If the full report is a relay's partial one, also return the earlier flash to fill its gaps.
    """
    flash = reports.get("VXSE51")
    full = reports.get("VXSE53")
    if full and flash and flash.telegram.ranked_at > full.telegram.ranked_at:
        return [full, flash], None
    if full and full.telegram.via:
        return [full], flash
    best = full or flash or reports.get("VXSE62")
    if best is None:
        return [], None
    return [best], None


def _intensities(
    sources: Sequence[_Report],
    levels: Sequence[Level],
    region_names: Mapping[str, str],
    earlier_flash: _Report | None = None,
) -> tuple[Measure[Intensity], _Estimated]:
    """Return each place's intensity, and the places whose intensity is only presumed.

    `sources` is one report, or a full report and a newer flash. `earlier_flash` gives values to
    the places that a relay's copy of the full report leaves out.
    """
    tally: Tally[Intensity] = Tally(levels)
    top, raised_by_flash = _add_reports(tally, sources)
    if earlier_flash:
        _fill_gaps_from_flash(tally, earlier_flash, top or Intensity.SEVEN)
    # `measure` shares its dicts with `tally`, so it also gets the values that are added below.
    measure = tally.measure(region_names, top)

    estimated: set[tuple[Level | None, str]] = set()
    for source in sources:
        estimated.update(_presume_unreported(tally, source.places))
    if estimated and (measure.top or 0) < _PRESUMED:
        measure = replace(measure, top=_PRESUMED)
        estimated.add((None, ""))

    if sources:
        _judge_unlisted(tally, sources[0])
    if Level.CITY in levels:
        # A newer flash does not say which cities raised a region, so all of them take its value.
        for code in raised_by_flash:
            if region := japan().regions.get(code):
                places = _cities_and_stations_in(region)
                tally.judge_by(StandIn.of(region), measure.regions[code], places)
    return measure, frozenset(estimated)


def _add_reports(
    tally: Tally[Intensity], reports: Sequence[_Report]
) -> tuple[Intensity | None, list[str]]:
    """Add the reports to the tally. Return their maximum, and the regions that a flash raised."""
    maxima = []
    raised_by_flash = []
    for report in reports:
        regions_before = dict(tally.levels[Level.REGION])
        if report.observation.intensity is not None:
            maxima.append(report.observation.intensity)
        maxima += _add_report(tally, report)
        if report.telegram.type == "VXSE51":
            for code, intensity in tally.levels[Level.REGION].items():
                if intensity > regions_before.get(code, 0):
                    raised_by_flash.append(code)
    return max(maxima, default=None), raised_by_flash


def _add_report(tally: Tally[Intensity], report: _Report) -> list[Intensity]:
    """Add one report's intensities. Return those that were also passed up to containing areas."""
    by_level = report.places.by_level
    for level, listed in by_level.items():
        values = {place.code: place.intensity for place in listed if place.intensity is not None}
        tally.add(level, values)

    # Only a VXSE53 gives cities values of their own. Otherwise a city takes its stations' highest.
    stations: list[Observed] = []
    if report.telegram.type != "VXSE53":
        stations = by_level.get(Level.STATION, [])
    passed_up = []
    for observed, areas in _with_surrounding_areas(report.places, {Level.STATION: stations}):
        if observed.intensity is not None:
            passed_up.append(observed.intensity)
            for level, code in areas:
                tally.raise_to(level, code, observed.intensity)
    return passed_up


def _fill_gaps_from_flash(tally: Tally[Intensity], flash: _Report, top: Intensity) -> None:
    """Give the places that a relay's copy of a report leaves out the values of an earlier flash.

    `top` is the report's maximum. A higher value in the flash has been revised, and is not used.
    """
    regions = tally.levels[Level.REGION]
    # If no listed region reaches the report's own maximum, even the listed values may be too low.
    maximum_is_missing = max(regions.values(), default=0) < top
    for observed in flash.places.by_level[Level.REGION]:
        region = japan().regions.get(observed.code)
        if region is None or not observed.intensity or observed.intensity > top:
            continue
        if maximum_is_missing or region.code not in regions:
            tally.raise_to(Level.REGION, region.code, observed.intensity)
        intensity = min(observed.intensity, regions[region.code])
        unlisted = tally.unlisted(_cities_and_stations_in(region))
        tally.judge_by(StandIn.of(region), intensity, unlisted)


def _long_period_classes(report: _Report, region_names: Mapping[str, str]) -> Measure[int]:
    """Return each place's long-period class, from a VXSE62."""
    tally: Tally[int] = Tally(_LAND_LEVELS)
    for level, listed in report.places.by_level.items():
        classes = {}
        for observed in listed:
            if observed.long_period is not None:
                classes[observed.code] = observed.long_period
        tally.add(level, classes)

    stations = report.places.by_level[Level.STATION]
    for observed, areas in _with_surrounding_areas(report.places, {Level.STATION: stations}):
        if observed.long_period is not None:
            for level, code in areas:
                tally.raise_to(level, code, observed.long_period)
    _judge_unlisted_by_region(tally)
    return tally.measure(region_names, report.observation.long_period)


def _with_surrounding_areas(
    places: PlacedObservation, chosen: Mapping[Level, Sequence[Observed]]
) -> Iterator[tuple[Observed, list[_LevelAndCode]]]:
    """Yield each chosen place and each unknown place, with the codes to pass its value to.

    Those are the codes of the place itself and of every area that contains it.
    """
    for level, listed in chosen.items():
        known = japan().by_level[level]
        for observed in listed:
            if observed.code in known:
                yield observed, _with_ancestors(known[observed.code])
            elif level is Level.REGION:
                yield observed, [(level, observed.code)]

    for unknown in places.unknown:
        areas = [(unknown.level, unknown.observed.code)]
        if unknown.city:
            areas.append((Level.CITY, unknown.city.code))
        if len(unknown.regions) == 1:
            areas.append((Level.REGION, unknown.regions[0]))
        if unknown.prefecture:
            areas.append((Level.PREFECTURE, unknown.prefecture))
        yield unknown.observed, areas


def _with_ancestors(place: Place) -> list[_LevelAndCode]:
    areas = [(place.level, place.code)]
    while place.parent:
        place = place.parent
        areas.append((place.level, place.code))
    return areas


def _presume_unreported(tally: Tally[Intensity], places: PlacedObservation) -> list[_LevelAndCode]:
    """Raise the places that sent no value (未入電), and the areas around them, to intensity 5-.

    Return the level and code of each place or area that was raised.
    """
    unreported = {}
    for level, listed in places.by_level.items():
        unreported[level] = [observed for observed in listed if observed.unreported]

    raised = []
    for observed, areas in _with_surrounding_areas(places, unreported):
        if observed.unreported:
            for level, code in areas:
                if tally.raise_to(level, code, _PRESUMED):
                    raised.append((level, code))
    return raised


def _judge_unlisted(tally: Tally[Intensity], report: _Report) -> None:
    """Give a nearby place's value to each place that may have shaken but has no reported value."""
    if report.telegram.type == "VXSE53":
        _judge_unreadable_by_parent(tally, report.places)
    if report.telegram.type == "VXSE62":
        _judge_unlisted_by_region(tally)
    else:
        for unknown in report.places.unknown:
            _judge_neighbours_by_unknown(tally, unknown)
    if report.telegram.kind is Kind.REALTIME:
        _judge_unmeasured_by_region(tally)


def _judge_unreadable_by_parent(tally: Tally[Intensity], places: PlacedObservation) -> None:
    """Give a listed place whose value cannot be read the value of the area around it.

    The place did shake, or the report would not list it.
    """
    for level in (Level.CITY, Level.STATION):
        known = japan().by_level[level]
        unreadable = []
        for observed in places.by_level[level]:
            if observed.intensity is None and observed.code in known:
                unreadable.append(known[observed.code])
        for place in tally.unlisted(unreadable):
            parent = place.parent
            if parent is None:
                continue
            if intensity := tally.levels[parent.level].get(parent.code):
                stand_in = tally.stand_ins.get(parent, StandIn.of(parent))
                tally.judge_by(stand_in, intensity, [place])


def _judge_unlisted_by_region(tally: Tally[Value]) -> None:
    """Give each unlisted place its region's value, since a VXSE62 lists only a few stations."""
    for code, value in tally.levels[Level.REGION].items():
        if region := japan().regions.get(code):
            unlisted = tally.unlisted(_cities_and_stations_in(region))
            tally.judge_by(StandIn.of(region), value, unlisted)


def _judge_unmeasured_by_region(tally: Tally[Intensity]) -> None:
    """Give a place with no realtime station its region's value, since it is never listed."""
    table = japan()
    for code, intensity in tally.levels[Level.REGION].items():
        if region := table.regions.get(code):
            places = _cities_and_stations_in(region)
            unmeasured = [place for place in places if place not in table.with_realtime]
            tally.judge_by(StandIn.of(region), intensity, tally.unlisted(unmeasured))


def _judge_neighbours_by_unknown(tally: Tally[Intensity], unknown: UnknownPlace) -> None:
    """Give the value of a place that our table lacks to the nearby places that the report omits.

    The unknown place may be any one of them, under a new code and a new name.
    """
    observed = unknown.observed
    intensity = observed.intensity or Intensity.ZERO
    if observed.unreported:
        intensity = max(intensity, _PRESUMED)
    if not intensity:
        return

    table = japan()
    if unknown.city:
        neighbours = table.within(unknown.city)
    else:
        cities: list[Place] = []
        for code in unknown.regions:
            cities += table.within(table.regions[code])
        neighbours = _with_their_stations(tally.unlisted(cities))
    stand_in = StandIn(unknown.level, observed.code, observed.name.removesuffix("＊"))
    tally.judge_by(stand_in, intensity, tally.unlisted(neighbours))


def _cities_and_stations_in(region: Place) -> list[Place]:
    return _with_their_stations(japan().within(region))


def _with_their_stations(cities: Sequence[Place]) -> list[Place]:
    table = japan()
    places = list(cities)
    for city in cities:
        places += table.within(city)
    return places


def _outdated_places(intensity: Measure[Intensity], reports: Iterable[_Report]) -> frozenset[Place]:
    """Return the places that were renumbered, or that borrow the value of an unknown place."""
    known = japan().by_level
    outdated = set()
    for place, stand_in in intensity.stand_ins.items():
        if stand_in.code not in known[stand_in.level]:
            outdated.add(place)
    for report in reports:
        outdated.update(report.places.renumbered)
    return frozenset(outdated)
