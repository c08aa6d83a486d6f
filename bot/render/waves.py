"""The part of `data` about tsunami."""

from collections.abc import Iterable

from bot.areas import Level
from bot.engine import State, Watch
from bot.engine.state import watched_coasts
from bot.render.schema import CoastData, Data, GroupData, WaveData
from bot.render.wording import Wording
from bot.telegram import Grade
from bot.telegram.tsunami import Coast, HighestWave

_MAX_OBSERVATIONS, _MAX_OFFSHORE = 20, 5
# The one height that JMA gives with a forecast means "under 0.2 m".
_SLIGHT_METRES = 0.2


def add_to(data: Data, state: State, watch: Watch, wording: Wording) -> None:
    listed = watched_coasts(watch)

    def urgency(coast: Coast) -> tuple[int, bool, float]:
        metres = coast.highest.metres if coast.highest else None
        return coast.grade or 0, coast.code in listed, metres or 0

    coasts = sorted(state.coasts_in(watch), key=urgency, reverse=True)
    observed = [c for c in state.tide_observations if watch.everywhere or c.code in listed]
    by_grade = {
        grade: [_name(coast, wording) for coast in state.coasts.values() if coast.grade is grade]
        for grade in (Grade.MAJOR, Grade.WARNING, Grade.ADVISORY)
    }
    data["areas"] = [_name(coast, wording) for coast in coasts]
    data["tsunami"] = {
        "grade": state.grade_in(watch).label,
        "coasts": [_coast_data(coast, wording) for coast in coasts],
        "by_grade": [
            GroupData(value=grade.label, or_more=False, names=names)
            for grade, names in by_grade.items()
            if names
        ],
        "observations": _waves(observed, wording)[:_MAX_OBSERVATIONS],
        "offshore": _waves(state.offshore_observations, wording)[:_MAX_OFFSHORE],
    }


def _name(coast: Coast, wording: Wording) -> str:
    return wording.named(Level.COAST, coast.code, coast.name)


def _coast_data(coast: Coast, wording: Wording) -> CoastData:
    wave, first = coast.highest, coast.first
    height = None
    if wave and wave.metres is not None:
        form = "over" if wave.over else "under" if wave.metres == _SLIGHT_METRES else "metres"
        height = wording.say(f"tsunami.height.{form}", metres=f"{wave.metres:g}")
    elif wave and wave.note:
        height = wording.term("tsunami.terms", wave.note)
    arrival = first.condition if first else None
    return CoastData(
        name=_name(coast, wording),
        code=coast.code,
        grade=(coast.grade or Grade.NONE).label,
        height_m=wave.metres if wave else None,
        height=height,
        arrival_time=first.arrival_time.isoformat() if first and first.arrival_time else None,
        arrival=wording.term("tsunami.terms", arrival) if arrival else None,
    )


def _waves(coasts: Iterable[Coast], wording: Wording) -> list[WaveData]:
    waves = [
        WaveData(
            station=station.name,
            coast=_name(coast, wording) or None,
            height_m=wave.metres,
            height=words,
            time=wave.time.isoformat() if wave.time else None,
        )
        for coast in coasts
        for station in coast.stations
        if (wave := station.highest) and (words := _observed_height(wave, wording))
    ]
    return sorted(waves, key=lambda wave: wave["height_m"] or 0, reverse=True)


def _observed_height(wave: HighestWave, wording: Wording) -> str:
    words = []
    if wave.metres is not None:
        form = "or_more" if wave.over else "metres"
        words.append(wording.say(f"tsunami.height.{form}", metres=f"{wave.metres:.1f}"))
    # 重要 only asks for emphasis, which the order of the list already gives.
    terms = [term for term in (wave.note, *wave.conditions) if term and term != "重要"]
    return " ".join([*words, *(wording.term("tsunami.terms", term) for term in terms)])
