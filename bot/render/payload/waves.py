"""The part of `data` about tsunami."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from bot.areas import Level
from bot.engine import State, Watch
from bot.engine.state import watched_among
from bot.engine.state.remarks import cautions
from bot.render.payload.schema import CoastData, Data, GroupData, TideData, TsunamiData, WaveData
from bot.render.wording import Wording
from bot.telegram import Grade, Telegram
from bot.telegram.tsunami import Coast, FirstWave, HighestWave, TideStation

_MAX_OBSERVATIONS, _MAX_OFFSHORE = 20, 5
# The one height that JMA gives with a forecast means "under 0.2 m".
_SLIGHT_METRES = 0.2
IN_FORCE = ("advisory", "warning", "major")
# JMA's comments on a sea level that still varies, on nothing being in force, and on Nankai.
_AFTER_LIFTING = ("0101", "0102", "0103", "0104", "0105", "0107", "0124", "0150")
_AFTER_LIFTING_WORDS = re.compile("海面変動|沿岸はありません|南海トラフ")
_Wave = tuple[Coast, TideStation, HighestWave]


def no_tsunami() -> TsunamiData:
    return TsunamiData(
        grade=None,
        coasts=[],
        by_grade=[],
        observations=[],
        offshore=[],
        height=None,
        exceeded=None,
        observed_at=None,
        cautions=[],
        estimates=[],
        offshore_at=None,
        offshore_cautions=[],
        advice=[],
        tides=[],
    )


def add_to(data: Data, state: State, watch: Watch, wording: Wording) -> None:
    on_list = state.coasts_in(Watch(False, watch.places))
    listed = {coast.code for coast in on_list}
    coasts = sorted(state.coasts_in(watch), key=lambda c: (c.rank, c.code in listed), reverse=True)
    observed = _highest_first(watched_among(state.tide_observations, watch))
    estimated = sorted(watched_among(state.estimations, watch), key=lambda c: c.rank, reverse=True)
    expected = max((c.highest for c in coasts if c.highest), key=lambda w: w.rank, default=None)
    by_grade = {
        grade: [_name(coast, wording) for coast in state.coasts.values() if coast.grade is grade]
        for grade in (Grade.MAJOR, Grade.WARNING, Grade.ADVISORY)
    }
    data["areas"] = [_name(coast, wording) for coast in coasts]
    data["valid_until"] = _iso(state.valid_until)
    data["tsunami"] = TsunamiData(
        grade=state.grade_in(watch).label,
        coasts=[_coast_data(coast, coast.code in listed, wording) for coast in coasts],
        by_grade=[
            GroupData(value=grade.label, or_more=False, names=names)
            for grade, names in by_grade.items()
            if names
        ],
        observations=_waves(observed, wording)[:_MAX_OBSERVATIONS],
        offshore=_waves(_highest_first(state.offshore_observations), wording)[:_MAX_OFFSHORE],
        height=_expected_height(expected, wording),
        exceeded=_exceeded(state, expected, observed, estimated, wording),
        observed_at=_iso(state.observed_by.pressed_at if state.observed_by else None),
        cautions=_cautions(state, state.observed_by, wording),
        estimates=[_coast_data(coast, coast.code in listed, wording) for coast in estimated],
        offshore_at=_iso(state.offshore_from.pressed_at if state.offshore_from else None),
        offshore_cautions=_cautions(state, state.offshore_from, wording),
        tides=_tides(sorted(on_list, key=lambda c: c.rank, reverse=True), wording),
    )
    data["tsunami"]["advice"] = _advice(data, wording)


def inland_sites(data: Data) -> list[str]:
    """Those under the highest grade, if none of them has a shore. They are not told to flee."""
    worst = [site for site in data["sites"] if site["grade"] == data["tsunami"]["grade"]]
    inland = not data["everywhere"] and all(site["inland"] for site in worst)
    return [site["name"] for site in worst] if inland else []


def _advice(data: Data, wording: Wording) -> list[str]:
    tsunami = data["tsunami"]
    if tsunami["grade"] in IN_FORCE:
        shown = [
            *(tsunami["cautions"] if tsunami["observations"] else ()),
            *(tsunami["offshore_cautions"] if tsunami["offshore"] else ()),
        ]
        return [line for line in data["comments"] if line not in shown]
    # The rest is for other coasts, or has lapsed with the warning. ＜…＞ heads one grade's part.
    after = {wording.term("comments", code) for code in _AFTER_LIFTING}
    lines = (line for line in data["comments"] if not line.startswith("＜"))
    return [line for line in lines if line in after or _AFTER_LIFTING_WORDS.search(line)]


def _iso(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None


def _cautions(state: State, telegram: Telegram | None, wording: Wording) -> list[str]:
    worded = (wording.comments(remark.comment) for remark in cautions(state, telegram))
    return [line for translated, untranslated in worded for line in translated + untranslated]


def _exceeded(
    state: State,
    expected: HighestWave | None,
    observed: Sequence[_Wave],
    estimated: Sequence[Coast],
    wording: Wording,
) -> str | None:
    """A warning that has been lowered since those waves were seen is not exceeded by them."""
    least = expected.rank if expected else (0, False)
    issued_at = min(each.pressed_at for each in state.also_from)
    found: list[tuple[tuple[float, bool], str]] = []
    if observed and state.observed_by and state.observed_by.pressed_at >= issued_at:
        wave = observed[0][2]
        found.append((wave.rank, wording.say("tsunami.observed", height=_metres(wave, wording))))
    if estimated and state.offshore_from and state.offshore_from.pressed_at >= issued_at:
        for wave in filter(None, [estimated[0].highest]):
            height = _expected_height(wave, wording)
            found.append((wave.rank, wording.say("tsunami.estimated", height=height)))
    rank, words = max(found, default=(least, ""))
    return words if rank > least else None


def _name(coast: Coast, wording: Wording) -> str:
    return wording.named(Level.COAST, coast.code, coast.name)


def _expected_height(wave: HighestWave | None, wording: Wording) -> str | None:
    if wave is None:
        return None
    if wave.metres is None:
        return _terms(wave, wording) or None
    form = "over" if wave.over else "under" if wave.metres == _SLIGHT_METRES else "metres"
    return wording.say(f"tsunami.height.{form}", metres=f"{wave.metres:g}")


def _arrival(first: FirstWave | None, wording: Wording) -> str | None:
    return wording.term("tsunami.terms", first.condition) if first and first.condition else None


def _coast_data(coast: Coast, listed: bool, wording: Wording) -> CoastData:
    return CoastData(
        name=_name(coast, wording),
        code=coast.code,
        grade="unknown" if coast.grade is None else coast.grade.label,
        height_m=coast.highest.metres if coast.highest else None,
        height=_expected_height(coast.highest, wording),
        arrival_time=_iso(coast.first.arrival_time if coast.first else None),
        arrival=_arrival(coast.first, wording),
        listed=listed,
    )


def _tides(coasts: Iterable[Coast], wording: Wording) -> list[TideData]:
    return [
        TideData(
            station=station.name,
            coast=_name(coast, wording),
            high_tide=_iso(station.high_tide),
            arrival_time=_iso(station.first.arrival_time if station.first else None),
            arrival=_arrival(station.first, wording),
        )
        for coast in coasts
        if (coast.grade or 0) >= Grade.ADVISORY
        for station in coast.stations
        if station.high_tide or station.first
    ]


def _highest_first(coasts: Iterable[Coast]) -> list[_Wave]:
    waves = [(coast, s, s.highest) for coast in coasts for s in coast.stations if s.highest]
    return sorted(waves, key=lambda each: each[2].rank, reverse=True)


def _waves(waves: Iterable[_Wave], wording: Wording) -> list[WaveData]:
    return [
        WaveData(
            station=station.name,
            coast=_name(coast, wording) or None,
            height_m=wave.metres,
            height=words,
            time=_iso(wave.time),
        )
        for coast, station, wave in waves
        if (words := f"{_metres(wave, wording)} {_terms(wave, wording)}".strip())
    ]


def _metres(wave: HighestWave, wording: Wording) -> str:
    if wave.metres is None:
        return ""
    form = "or_more" if wave.over else "metres"
    return wording.say(f"tsunami.height.{form}", metres=f"{wave.metres:.1f}")


def _terms(wave: HighestWave, wording: Wording) -> str:
    # 重要 only asks for emphasis, which the order of the list already gives.
    terms = [term for term in (wave.note, *wave.conditions) if term and term != "重要"]
    return " ".join(wording.term("tsunami.terms", term) for term in terms)
