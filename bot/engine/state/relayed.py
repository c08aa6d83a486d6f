"""Completes a relay's copy of a telegram from the telegrams before it.

A relay, such as P2PQuake or Wolfx, passes on only a part of each of JMA's telegrams. Whatever a
copy leaves out is unknown, and not withdrawn, so the earlier value is kept.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from bot.areas import Level, japan
from bot.engine.state import newest_with_hypocentre, of_type
from bot.engine.state.placing import OBSERVATION_FIELDS
from bot.telegram import Grade, Intensity, Kind, Telegram
from bot.telegram.model import Earthquake
from bot.telegram.observed import Observation, Observed
from bot.telegram.tsunami import Coast

# An observation's places, by level and then by code.
_PlacesByLevel = dict[Level, dict[str, Observed]]


def with_copies_completed(oldest_first: Sequence[Telegram]) -> list[Telegram]:
    """Keep the newest telegram of each type. If it is from a relay, fill its gaps from the rest."""
    if not any(telegram.via for telegram in oldest_first):
        return list(oldest_first)
    kept: list[Telegram] = []
    for position, telegram in enumerate(oldest_first):
        newer = of_type(oldest_first[position + 1 :], telegram.type)
        # Keep JMA's own VXSE45 even if a relay's is newer, since relays omit long-period classes.
        has_classes = telegram.type == "VXSE45" and not telegram.via
        if newer and not has_classes:
            continue
        if telegram.via:
            older = of_type(oldest_first[:position], telegram.type)
            telegram, _ = completed(telegram, reversed(older))
            if located := newest_with_hypocentre(kept):
                telegram = _with_hypocentre(telegram, located)
        kept.append(telegram)
    return kept


def completed(copy: Telegram, newest_first: Iterable[Telegram]) -> tuple[Telegram, list[Telegram]]:
    """Fill the gaps in a relay's partial copy from older telegrams, stopping at any cancel.

    Return the completed copy, and the older telegrams that added something to it.
    """
    contributors = []
    for older in newest_first:
        if older.cancel or copy.cancel:
            break
        fuller = copy
        # Each of these functions returns the very same object if it has nothing to add.
        for fill in (_with_hypocentre, _with_warnings, _with_places, _with_coasts):
            fuller = fill(fuller, older)
        if fuller is not copy:
            contributors.append(older)
        copy = fuller
    return copy, contributors


def _with_hypocentre(copy: Telegram, older: Telegram) -> Telegram:
    """Fill the gaps in a relayed hypocentre from `older`, unless either is only a placeholder."""
    quake = copy.earthquake
    known = older.earthquake
    if known is None or known.assumed or copy.cancel:
        return copy
    if quake is None and copy.kind is Kind.TSUNAMI:
        return replace(copy, earthquakes=older.earthquakes)
    if quake is None or quake.assumed:
        return copy
    fuller = _completed_earthquake(quake, known)
    if fuller == quake:
        return copy
    return replace(copy, earthquakes=(fuller,))


def _completed_earthquake(quake: Earthquake, known: Earthquake) -> Earthquake:
    if quake.magnitude is None:
        quake = replace(quake, magnitude=known.magnitude, giant=known.giant)
    if quake.depth_km is None:
        quake = replace(quake, depth_km=known.depth_km)
    if quake.latitude is None:
        quake = replace(quake, latitude=known.latitude, longitude=known.longitude)
    # A relay gives only the detailed name of a distant epicentre, and that has no translation.
    has_detailed_name = known.detailed is not None and quake.name == known.detailed.name
    if quake.name is None or has_detailed_name:
        quake = replace(quake, name=known.name, code=known.code, detailed=known.detailed)
    return quake


def _with_warnings(copy: Telegram, older: Telegram) -> Telegram:
    """Return the relayed telegram with the older telegram's warning and warned regions added.

    The relay Wolfx lists a warned region only for as long as that region has a forecast.
    """
    listed = {region.code for region in copy.warned_regions}
    missing = tuple(region for region in older.warned_regions if region.code not in listed)
    warning = copy.warning or older.warning
    if not missing and warning == copy.warning:
        return copy
    return replace(copy, warning=warning, warned_regions=copy.warned_regions + missing)


def _with_places(copy: Telegram, older: Telegram) -> Telegram:
    """Add the places that a relayed telegram omits, with their intensities from `older`.

    A place is not added if its old intensity exceeds the relayed telegram's maximum.
    """
    if older.observation is None:
        return copy
    observation = copy.observation or Observation(None, None, None, (), (), (), ())
    maximum = observation.intensity or Intensity.SEVEN
    places: _PlacesByLevel = {}
    for level, name in OBSERVATION_FIELDS.items():
        places[level] = {observed.code: observed for observed in getattr(observation, name)}

    missing = []
    for level, name in reversed(OBSERVATION_FIELDS.items()):
        for observed in getattr(older.observation, name):
            is_plausible = observed.intensity and observed.intensity <= maximum
            if is_plausible and observed.code not in places[level]:
                missing.append((level, observed))
    if not missing:
        return copy

    for level, observed in missing:
        places[level].setdefault(observed.code, observed)
        _raise_surrounding_areas(places, level, observed)
    fuller = replace(
        observation,
        prefectures=tuple(places[Level.PREFECTURE].values()),
        regions=tuple(places[Level.REGION].values()),
        cities=tuple(places[Level.CITY].values()),
        stations=tuple(places[Level.STATION].values()),
    )
    return replace(copy, observation=fuller)


def _raise_surrounding_areas(places: _PlacesByLevel, level: Level, observed: Observed) -> None:
    """Raise each area that contains the observed place to at least that place's intensity."""
    place = japan().by_level[level].get(observed.code)
    while place and place.parent:
        place = place.parent
        listed = places[place.level].get(place.code)
        if listed is None or (listed.intensity or 0) < (observed.intensity or 0):
            places[place.level][place.code] = Observed(place.code, place.name, observed.intensity)


def _with_coasts(copy: Telegram, older: Telegram) -> Telegram:
    """Add the coasts that the older telegram has and the copy omits.

    P2PQuake lists only the coasts under an advisory or worse. So an omitted advisory or warning has
    been lifted, while an omitted forecast still applies.
    """
    if copy.tsunami is None or older.tsunami is None:
        return copy
    listed = {coast.code for coast in copy.tsunami.forecasts}
    omitted = []
    for coast in older.tsunami.forecasts:
        if not coast.grade or coast.code in listed:
            continue
        if coast.grade is Grade.FORECAST:
            omitted.append(coast)
        else:
            omitted.append(_lifted(coast))
    if not omitted:
        return copy
    tsunami = replace(copy.tsunami, forecasts=(*copy.tsunami.forecasts, *omitted))
    return replace(copy, tsunami=tsunami, valid_until=copy.valid_until or older.valid_until)


def _lifted(coast: Coast) -> Coast:
    return Coast(
        coast.code,
        coast.name,
        grade=Grade.NONE,
        last_grade=coast.grade,
        kind_code=None,
        first=None,
        highest=None,
        stations=(),
    )
