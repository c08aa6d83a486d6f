"""The part of `data` about tsunami."""

import re
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from bot.areas import Level
from bot.engine import State, Watch
from bot.engine.state import watched_among
from bot.engine.state.remarks import cautions
from bot.render.payload.schema import (
    CoastData,
    Data,
    GroupData,
    SiteData,
    TideData,
    TsunamiData,
    WaveData,
)
from bot.render.payload.values import iso
from bot.render.wording import Wording
from bot.telegram import Grade, Telegram
from bot.telegram.tsunami import Coast, FirstWave, HighestWave, TideStation

_MAX_OBSERVATIONS = 20
_MAX_OFFSHORE = 5
# JMA gives this height with the grade "forecast", where it means "under 0.2 m".
_SLIGHT_METRES = 0.2
# A tsunami alert is "in force" at these grades, which call for people to act.
IN_FORCE = ("advisory", "warning", "major")
# These are the codes of JMA's comments that stay true after a tsunami warning is lifted. They say
# that the sea level still varies or that no warning remains, or they concern the Nankai Trough.
_AFTER_LIFTING = ("0101", "0102", "0103", "0104", "0105", "0107", "0124", "0150")
_AFTER_LIFTING_WORDS = re.compile("海面変動|沿岸はありません|南海トラフ")


class _Observation(NamedTuple):
    """The highest wave that one station has observed."""

    coast: Coast
    station: TideStation
    wave: HighestWave


def add_to(data: Data, state: State, watch: Watch, wording: Wording) -> None:
    """Fill the fields about tsunami. `data["comments"]` must be filled already."""
    # A coast is "listed" if a rule names it or a place on it. A rule for all of Japan lists none.
    listed_coasts = state.coasts_in(Watch(False, watch.places))
    listed_codes = {coast.code for coast in listed_coasts}
    coasts = sorted(
        state.coasts_in(watch),
        key=lambda coast: (coast.rank, coast.code in listed_codes),
        reverse=True,
    )
    observed = _highest_first(watched_among(state.tide_observations, watch))
    offshore = _highest_first(state.offshore_observations)
    estimated = _worst_first(watched_among(state.estimations, watch))
    expected_waves = [coast.highest for coast in coasts if coast.highest]
    expected = max(expected_waves, key=attrgetter("rank"), default=None)

    data["areas"] = [coast_name(coast, wording) for coast in coasts]
    data["valid_until"] = iso(state.valid_until)
    data["tsunami"] = TsunamiData(
        grade=state.grade_in(watch).label,
        coasts=_coast_entries(coasts, listed_codes, wording),
        by_grade=_coasts_by_grade(state, wording),
        observations=_wave_entries(observed, wording)[:_MAX_OBSERVATIONS],
        offshore=_wave_entries(offshore, wording)[:_MAX_OFFSHORE],
        height=_expected_height(expected, wording),
        exceeded=_exceeded(state, expected, observed, estimated, wording),
        observed_at=_press_time(state.observed_by),
        cautions=_cautions(state, state.observed_by, wording),
        estimates=_coast_entries(estimated, listed_codes, wording),
        offshore_at=_press_time(state.offshore_from),
        offshore_cautions=_cautions(state, state.offshore_from, wording),
        tides=_tide_entries(_worst_first(listed_coasts), wording),
        advice=[],
    )
    data["tsunami"]["advice"] = _advice(data["tsunami"], data["comments"], wording)


def shown_grade(tsunami: TsunamiData) -> str:
    """Return the grade that a message announces, which is the highest on the watched coasts.

    If no coast has an advisory or warning, but one coast's grade could not be read, return
    "unknown", so that the message does not give a false all-clear.
    """
    grade = tsunami["grade"] or "none"
    if grade not in IN_FORCE:
        for coast in tsunami["coasts"]:
            if coast["grade"] == "unknown":
                return "unknown"
    return grade


def inland_sites(tsunami: TsunamiData, sites: Sequence[SiteData], everywhere: bool) -> list[str]:
    """Name the sites that have the highest tsunami grade if all are inland. Otherwise return `[]`.

    For inland sites, the message says "keep away from the coast" instead of "evacuate".
    """
    if everywhere:
        return []
    names = []
    for site in sites:
        if site["grade"] != tsunami["grade"]:
            continue
        if not site["inland"]:
            return []
        names.append(site["name"])
    return names


def coast_name(coast: Coast, wording: Wording) -> str:
    return wording.named(Level.COAST, coast.code, coast.name)


def grade_label(coast: Coast) -> str:
    if coast.grade is None:
        return "unknown"
    return coast.grade.label


def _advice(tsunami: TsunamiData, comments: Sequence[str], wording: Wording) -> list[str]:
    """Return JMA's comments that apply to the watched coasts.

    A caution that the message already prints beside the wave heights is left out.
    """
    if tsunami["grade"] in IN_FORCE:
        shown_with_waves = []
        if tsunami["observations"]:
            shown_with_waves += tsunami["cautions"]
        if tsunami["offshore"]:
            shown_with_waves += tsunami["offshore_cautions"]
        return [line for line in comments if line not in shown_with_waves]

    # The watched coasts have no advisory or warning, so keep only the comments that stay true
    # after one is lifted. The rest are meant for other coasts, or are out of date.
    still_true = {wording.term("comments", code) for code in _AFTER_LIFTING}
    advice = []
    for line in comments:
        # A line in ＜brackets＞ is the heading of the advice for one grade.
        if line.startswith("＜"):
            continue
        if line in still_true or _AFTER_LIFTING_WORDS.search(line):
            advice.append(line)
    return advice


def _press_time(telegram: Telegram | None) -> str | None:
    if telegram is None:
        return None
    return iso(telegram.pressed_at)


def _cautions(state: State, telegram: Telegram | None, wording: Wording) -> list[str]:
    """Return JMA's cautions about the wave heights in a telegram."""
    lines: list[str] = []
    for remark in cautions(state, telegram):
        translated, untranslated = wording.comments(remark.comment)
        lines += translated + untranslated
    return lines


def _exceeded(
    state: State,
    expected: HighestWave | None,
    observed: Sequence[_Observation],
    estimated: Sequence[Coast],
    wording: Wording,
) -> str | None:
    """Describe the highest observed or estimated wave, if it is higher than the expected one.

    A wave that was reported before the warning was issued does not count, because JMA may have
    lowered the warning since.
    """
    issued_at = min(telegram.pressed_at for telegram in state.also_from)
    candidates = []
    if observed and state.observed_by and state.observed_by.pressed_at >= issued_at:
        wave = observed[0].wave
        text = wording.say("tsunami.observed", height=_observed_height(wave, wording))
        candidates.append((wave.rank, text))
    if estimated and state.offshore_from and state.offshore_from.pressed_at >= issued_at:
        estimate = estimated[0].highest
        if estimate:
            text = wording.say("tsunami.estimated", height=_expected_height(estimate, wording))
            candidates.append((estimate.rank, text))
    if not candidates:
        return None

    highest_rank, text = max(candidates)
    expected_rank = expected.rank if expected else (0, False)
    if highest_rank > expected_rank:
        return text
    return None


def _coasts_by_grade(state: State, wording: Wording) -> list[GroupData]:
    """Group all the coasts in Japan that are under an advisory or above, the worst first."""
    groups = []
    for grade in (Grade.MAJOR, Grade.WARNING, Grade.ADVISORY):
        names = []
        for coast in state.coasts.values():
            if coast.grade is grade:
                names.append(coast_name(coast, wording))
        if names:
            groups.append(GroupData(value=grade.label, or_more=False, names=names))
    return groups


def _coast_entries(
    coasts: Iterable[Coast], listed_codes: set[str], wording: Wording
) -> list[CoastData]:
    entries = []
    for coast in coasts:
        entry = CoastData(
            name=coast_name(coast, wording),
            code=coast.code,
            grade=grade_label(coast),
            height_m=coast.highest.metres if coast.highest else None,
            height=_expected_height(coast.highest, wording),
            arrival_time=_arrival_time(coast.first),
            arrival=_arrival_in_words(coast.first, wording),
            listed=coast.code in listed_codes,
        )
        entries.append(entry)
    return entries


def _tide_entries(coasts: Iterable[Coast], wording: Wording) -> list[TideData]:
    """List the high tides and first waves at the stations of coasts under an advisory or above."""
    entries = []
    for coast in coasts:
        if coast.grade is None or coast.grade < Grade.ADVISORY:
            continue
        for station in coast.stations:
            if not (station.high_tide or station.first):
                continue
            entry = TideData(
                station=station.name,
                coast=coast_name(coast, wording),
                high_tide=iso(station.high_tide),
                arrival_time=_arrival_time(station.first),
                arrival=_arrival_in_words(station.first, wording),
            )
            entries.append(entry)
    return entries


def _wave_entries(observations: Iterable[_Observation], wording: Wording) -> list[WaveData]:
    """List the observations. One with neither a height nor a remark is left out."""
    entries = []
    for coast, station, wave in observations:
        height = f"{_observed_height(wave, wording)} {_remarks_on(wave, wording)}".strip()
        if not height:
            continue
        entry = WaveData(
            station=station.name,
            coast=coast_name(coast, wording) or None,
            height_m=wave.metres,
            height=height,
            time=iso(wave.time),
        )
        entries.append(entry)
    return entries


def _worst_first(coasts: Iterable[Coast]) -> list[Coast]:
    return sorted(coasts, key=attrgetter("rank"), reverse=True)


def _highest_first(coasts: Iterable[Coast]) -> list[_Observation]:
    observations = []
    for coast in coasts:
        for station in coast.stations:
            if station.highest:
                observations.append(_Observation(coast, station, station.highest))
    return sorted(observations, key=attrgetter("wave.rank"), reverse=True)


def _arrival_time(first_wave: FirstWave | None) -> str | None:
    if first_wave is None:
        return None
    return iso(first_wave.arrival_time)


def _arrival_in_words(first_wave: FirstWave | None, wording: Wording) -> str | None:
    if first_wave and first_wave.condition:
        return wording.term("tsunami.terms", first_wave.condition)
    return None


def _expected_height(wave: HighestWave | None, wording: Wording) -> str | None:
    """Return an expected height in words. Without a number, use JMA's word for it, such as 巨大."""
    if wave is None:
        return None
    if wave.metres is None:
        return _remarks_on(wave, wording) or None
    if wave.over:
        key = "tsunami.height.over"
    elif wave.metres == _SLIGHT_METRES:
        key = "tsunami.height.under"
    else:
        key = "tsunami.height.metres"
    return wording.say(key, metres=f"{wave.metres:g}")


def _observed_height(wave: HighestWave, wording: Wording) -> str:
    if wave.metres is None:
        return ""
    key = "tsunami.height.or_more" if wave.over else "tsunami.height.metres"
    return wording.say(key, metres=f"{wave.metres:.1f}")


def _remarks_on(wave: HighestWave, wording: Wording) -> str:
    """Return JMA's words about a wave, such as "rising" or "being observed"."""
    terms = []
    for term in (wave.note, *wave.conditions):
        # 重要 ("important") only asks for emphasis, which the order of the list already gives.
        if term and term != "重要":
            terms.append(wording.term("tsunami.terms", term))
    return " ".join(terms)
