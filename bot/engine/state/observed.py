"""The state of observed shaking: an earthquake's reports, and realtime intensities."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from bot.areas import Level, Place, japan
from bot.engine.state import State, newest
from bot.engine.state.measure import Measure, StandIn, Tally
from bot.engine.state.placing import Placed, UnknownPlace, placed
from bot.telegram import Intensity, Kind, Telegram
from bot.telegram.model import Value
from bot.telegram.observed import Observation, Observed

_LAND = (Level.PREFECTURE, Level.REGION, Level.CITY, Level.STATION)
_LEVELS_OF = {
    "VXSE51": _LAND[:2],
    "VXSE53": _LAND,
    "VXSE62": (Level.PREFECTURE, Level.REGION, Level.STATION),
}
# What 未入電 counts as.
_PRESUMED = Intensity.FIVE_LOWER
Key = tuple[Level, str]


def earthquake(live: tuple[Telegram, ...]) -> State:
    observed = {t.type: t for t in live if t.observation is not None and t.type in _LEVELS_OF}
    flash, full, swaying = (observed.get(code) for code in _LEVELS_OF)
    if full and flash and flash.ranked_at > full.ranked_at:
        sources = [full, flash]
    else:
        sources = [source for source in (full, flash, swaying) if source][:1]
    found = {code: placed(_observation(t), _LEVELS_OF[code]) for code, t in observed.items()}
    names = {r.code: r.name for each in found.values() for r in each.items[Level.REGION]}
    levels = _LAND if full or (swaying and not flash) else ()
    earlier_flash = (
        found["VXSE51"] if full and full.via and flash and flash not in sources else None
    )
    intensity, estimated = _intensities(
        [(t, found[t.type]) for t in sources], levels, names, earlier_flash
    )
    classes: Measure[int] = Measure()
    if swaying:
        classes = _classes(found["VXSE62"]).measure(names, _observation(swaying).long_period)
    return State(
        Kind.EARTHQUAKE,
        live,
        located_by=newest(telegram for telegram in live if telegram.earthquake),
        figures=newest(sources),
        intensity=intensity,
        long_period=classes,
        estimated=estimated,
        region_names=names,
        also_from=tuple(sources),
        outdated=_outdated(intensity, found.values()),
    )


def realtime(live: tuple[Telegram, ...]) -> State:
    telegram = live[-1]
    found = [placed(telegram.observation, [Level.STATION])] if telegram.observation else []
    measure, estimated = _intensities([(telegram, each) for each in found], _LAND, {})
    return State(
        Kind.REALTIME,
        (telegram,),
        located_by=telegram,
        figures=telegram,
        intensity=measure,
        region_names={code: japan().regions[code].name for code in measure.regions},
        final=telegram.final,
        estimated=estimated,
        outdated=_outdated(measure, found),
    )


def _observation(telegram: Telegram) -> Observation:
    assert telegram.observation is not None
    return telegram.observation


def _intensities(
    sources: Sequence[tuple[Telegram, Placed]],
    levels: Sequence[Level],
    names: Mapping[str, str],
    earlier_flash: Placed | None = None,
) -> tuple[Measure[Intensity], frozenset[tuple[Level | None, str]]]:
    """A report's, and then a newer flash's. Also gives where they rest on 未入電.

    `earlier_flash` speaks for the places that a relay's copy of the report leaves out.
    """
    tally: Tally[Intensity] = Tally(levels)
    tops = [_observation(telegram).intensity for telegram, _ in sources]
    raised: list[str] = []
    for telegram, found in sources:
        before = dict(tally.levels[Level.REGION])
        tops += _add_observed(tally, telegram, found)
        if telegram.type == "VXSE51":
            raised = [c for c, v in tally.levels[Level.REGION].items() if v > before.get(c, 0)]
    top = max((each for each in tops if each is not None), default=None)
    if earlier_flash:
        _keep_from_flash(tally, earlier_flash.items[Level.REGION], top or Intensity.SEVEN)
    measure = tally.measure(names, top)
    estimated = {key for _, found in sources for key in _presume_unreported(tally, found)}
    if estimated and (measure.top or 0) < _PRESUMED:
        measure = replace(measure, top=_PRESUMED)
        estimated.add((None, ""))
    if sources:
        _judge_the_unlisted(tally, *sources[0])
    for region in filter(None, map(japan().regions.get, raised if Level.CITY in levels else ())):
        tally.judge_by(StandIn.of(region), measure.regions[region.code], _all_in(region))
    return measure, frozenset(estimated)


def _add_observed(tally: Tally[Intensity], telegram: Telegram, found: Placed) -> list[Intensity]:
    """Gives the values that had to be passed up to the areas which hold their places."""
    for level, items in found.items.items():
        values = {i.code: i.intensity for i in items if i.intensity is not None}
        tally.add(level, found.plain[level] | values)
    stations: list[Observed] = []
    # Only a VXSE53 gives its cities values of their own.
    if telegram.type != "VXSE53" and Level.STATION in found.items:
        plain = found.plain[Level.STATION].items()
        stations = [*found.items[Level.STATION], *(Observed(code, "", v) for code, v in plain)]
    passed_up = []
    for item, holders in _with_holders(found, {Level.STATION: stations}):
        if item.intensity is not None:
            passed_up.append(item.intensity)
            for level, code in holders:
                tally.raise_to(level, code, item.intensity)
    return passed_up


def _judge_the_unlisted(tally: Tally[Intensity], telegram: Telegram, found: Placed) -> None:
    if telegram.type == "VXSE53":
        _judge_unreadable_by_parent(tally, found)
    if telegram.type == "VXSE62":
        _judge_unlisted_by_region(tally)
    else:
        _judge_unlisted_by_unknown(tally, found.unknown)
    if telegram.kind is Kind.REALTIME:
        _judge_unmeasured_by_region(tally)


def _keep_from_flash(tally: Tally[Intensity], regions: Sequence[Observed], top: Intensity) -> None:
    listed = tally.levels[Level.REGION]
    lacks_its_maximum = max(listed.values(), default=0) < top
    for item in regions:
        if item.intensity and item.intensity <= top and (region := japan().regions.get(item.code)):
            if lacks_its_maximum or item.code not in listed:
                tally.raise_to(Level.REGION, item.code, item.intensity)
            unlisted = tally.unlisted(_all_in(region))
            tally.judge_by(StandIn.of(region), min(item.intensity, listed[item.code]), unlisted)


def _classes(found: Placed) -> Tally[int]:
    tally: Tally[int] = Tally(_LAND)
    for level, items in found.items.items():
        tally.add(level, {i.code: i.long_period for i in items if i.long_period is not None})
    for item, holders in _with_holders(found, {Level.STATION: found.items[Level.STATION]}):
        if item.long_period is not None:
            for level, code in holders:
                tally.raise_to(level, code, item.long_period)
    _judge_unlisted_by_region(tally)
    return tally


def _with_holders(
    found: Placed, items: Mapping[Level, Sequence[Observed]]
) -> Iterator[tuple[Observed, list[Key]]]:
    """Each of these items, and each unknown place, with every area that holds it."""
    for level, listed in items.items():
        for item in listed:
            place = japan().by_level[level].get(item.code)
            holders: list[Key] = []
            while place:
                holders.append((place.level, place.code))
                place = place.parent
            if holders or level is Level.REGION:
                yield item, holders or [(level, item.code)]
    for level, item, city, regions, prefecture in found.unknown:
        above = {
            Level.CITY: city.code if city else None,
            Level.REGION: regions[0] if len(regions) == 1 else None,
            Level.PREFECTURE: prefecture,
        }
        yield item, [(level, item.code), *((up, code) for up, code in above.items() if code)]


def _presume_unreported(
    tally: Tally[Intensity], found: Placed
) -> Iterator[tuple[Level | None, str]]:
    """Raises the places that sent nothing and the areas that hold them, and yields those raised."""
    unreported = {level: [i for i in items if i.unreported] for level, items in found.items.items()}
    for item, holders in _with_holders(found, unreported):
        if item.unreported:
            yield from (key for key in holders if tally.raise_to(*key, _PRESUMED))


def _judge_unreadable_by_parent(tally: Tally[Intensity], found: Placed) -> None:
    """A place that is listed did shake, even if its value cannot be read."""
    for level in (Level.CITY, Level.STATION):
        blank = [item.code for item in found.items[level] if item.intensity is None]
        for place in tally.unlisted(filter(None, map(japan().by_level[level].get, blank))):
            parent = place.parent
            if parent and (value := tally.levels[parent.level].get(parent.code)):
                tally.judge_by(tally.stand_ins.get(parent, StandIn.of(parent)), value, [place])


def _judge_unlisted_by_region(tally: Tally[Value]) -> None:
    """A VXSE62 lists only the few stations that measure a class."""
    for code, value in tally.levels[Level.REGION].items():
        if region := japan().regions.get(code):
            tally.judge_by(StandIn.of(region), value, tally.unlisted(_all_in(region)))


def _judge_unmeasured_by_region(tally: Tally[Intensity]) -> None:
    """Give a place with no realtime station its region's value, since it is never listed."""
    table = japan()
    for code, value in tally.levels[Level.REGION].items():
        if region := table.regions.get(code):
            unmeasured = [place for place in _all_in(region) if place not in table.with_realtime]
            tally.judge_by(StandIn.of(region), value, tally.unlisted(unmeasured))


def _judge_unlisted_by_unknown(tally: Tally[Intensity], unknown: Sequence[UnknownPlace]) -> None:
    """An unknown place may be any unlisted place beside it, under a new code and a new name."""
    table = japan()
    for level, item, city, regions, _ in unknown:
        if city:
            beside = table.within(city)
        else:
            cities = tally.unlisted(
                c for code in regions for c in table.within(table.regions[code])
            )
            beside = [*cities, *(station for each in cities for station in table.within(each))]
        if value := max(item.intensity or Intensity.ZERO, _PRESUMED * item.unreported):
            name = item.name.removesuffix("＊")
            tally.judge_by(
                StandIn(level, item.code, name), Intensity(value), tally.unlisted(beside)
            )


def _all_in(region: Place) -> list[Place]:
    cities = japan().within(region)
    return [*cities, *(station for city in cities for station in japan().within(city))]


def _outdated(measure: Measure[Intensity], found: Iterable[Placed]) -> frozenset[Place]:
    known = japan().by_level
    doubtful = [place for place, by in measure.stand_ins.items() if by.code not in known[by.level]]
    return frozenset([*doubtful, *(place for each in found for place in each.renumbered)])
