"""What a relay does not say is unknown, so its copy is completed from the telegrams before it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from bot.areas import Level, japan
from bot.engine.state.placing import FIELDS
from bot.telegram import Grade, Intensity, Kind, Telegram
from bot.telegram.model import Earthquake
from bot.telegram.observed import Observation, Observed
from bot.telegram.tsunami import Coast


def with_copies_completed(oldest_first: Sequence[Telegram]) -> list[Telegram]:
    """Of each type, the newest copy stands for those before it, and says what they said."""
    if not any(telegram.via for telegram in oldest_first):
        return list(oldest_first)
    found: list[Telegram] = []
    located: Telegram | None = None
    for position, telegram in enumerate(oldest_first):
        replaced = any(t.type == telegram.type for t in oldest_first[position + 1 :])
        # Only JMA's own forecast has long-period classes.
        if replaced and (telegram.via or telegram.type != "VXSE45"):
            continue
        if telegram.via:
            before = [t for t in oldest_first[:position] if t.type == telegram.type]
            telegram, _ = completed(telegram, reversed(before))
            telegram = _with_hypocentre(telegram, located) if located else telegram
        located = telegram if telegram.earthquake else located
        found.append(telegram)
    return found


def completed(copy: Telegram, newest_first: Iterable[Telegram]) -> tuple[Telegram, list[Telegram]]:
    """The copy with all that older telegrams of its type add to it, and those that add any."""
    adding = []
    for older in newest_first:
        if older.cancel or copy.cancel:
            break
        fuller = copy
        for add in (_with_hypocentre, _with_warnings, _with_places, _with_coasts):
            fuller = add(fuller, older)
        if fuller is not copy:
            adding.append(older)
        copy = fuller
    return copy, adding


def _with_hypocentre(copy: Telegram, older: Telegram) -> Telegram:
    quake, known = copy.earthquake, older.earthquake
    if known is None or known.assumed or copy.cancel:
        return copy
    if quake is None:
        return replace(copy, earthquakes=older.earthquakes) if copy.kind is Kind.TSUNAMI else copy
    fuller = quake if quake.assumed else _completed_quake(quake, known)
    return copy if fuller == quake else replace(copy, earthquakes=(fuller,))


def _completed_quake(quake: Earthquake, known: Earthquake) -> Earthquake:
    if quake.magnitude is None:
        quake = replace(quake, magnitude=known.magnitude, giant=known.giant)
    if quake.depth_km is None:
        quake = replace(quake, depth_km=known.depth_km)
    if quake.latitude is None:
        quake = replace(quake, latitude=known.latitude, longitude=known.longitude)
    # Of a distant epicentre a relay gives only the detailed name, which has no translation.
    if quake.name in (None, known.detailed and known.detailed.name):
        quake = replace(quake, name=known.name, code=known.code, detailed=known.detailed)
    return quake


def _with_warnings(copy: Telegram, older: Telegram) -> Telegram:
    """Wolfx lists a warned region only for as long as it has a forecast."""
    listed = {region.code for region in copy.warned_regions}
    more = tuple(region for region in older.warned_regions if region.code not in listed)
    if not more and copy.warning >= older.warning:
        return copy
    warning = copy.warning or older.warning
    return replace(copy, warning=warning, warned_regions=copy.warned_regions + more)


def _with_places(copy: Telegram, older: Telegram) -> Telegram:
    """A place that it leaves out keeps its value, unless the copy's own maximum rules that out."""
    if older.observation is None:
        return copy
    own = copy.observation or Observation(None, None, None, (), (), (), ())
    top = own.intensity or Intensity.SEVEN
    lists = {level: {each.code: each for each in getattr(own, FIELDS[level])} for level in FIELDS}
    missing = [
        (level, item)
        for level, name in reversed(FIELDS.items())
        for item in getattr(older.observation, name)
        if item.intensity and item.intensity <= top and item.code not in lists[level]
    ]
    for level, item in missing:
        lists[level].setdefault(item.code, item)
        for above, holder in _holders(level, item):
            listed = lists[above].get(holder.code, holder)
            lists[above][holder.code] = max(listed, holder, key=lambda each: each.intensity or 0)
    fuller = {name: tuple(lists[level].values()) for level, name in FIELDS.items()}
    return replace(copy, observation=replace(own, **fuller)) if missing else copy  # type: ignore[arg-type]


def _holders(level: Level, item: Observed) -> Iterator[tuple[Level, Observed]]:
    place = japan().by_level[level].get(item.code)
    while place := place and place.parent:
        yield place.level, Observed(place.code, place.name, item.intensity)


def _with_coasts(copy: Telegram, older: Telegram) -> Telegram:
    """P2PQuake lists the coasts under an advisory or worse. Any other is lifted, or as it was."""
    if copy.tsunami is None or older.tsunami is None:
        return copy
    listed = {coast.code for coast in copy.tsunami.forecasts}
    unlisted = (c for c in older.tsunami.forecasts if c.grade and c.code not in listed)
    if not (more := tuple(c if c.grade is Grade.FORECAST else _lifted(c) for c in unlisted)):
        return copy
    tsunami = replace(copy.tsunami, forecasts=copy.tsunami.forecasts + more)
    return replace(copy, tsunami=tsunami, valid_until=copy.valid_until or older.valid_until)


def _lifted(coast: Coast) -> Coast:
    return Coast(coast.code, coast.name, Grade.NONE, coast.grade, None, None, None, ())
