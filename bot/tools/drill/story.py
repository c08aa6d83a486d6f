"""The telegrams of a drill, and when each is due."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

from bot.areas import Area, Place, area_by_key, japan
from bot.store.drills import Drill
from bot.telegram import Document, Grade, Intensity, Kind
from bot.telegram.values import JST
from bot.tools.samples.made_up import measured_at, near_the_middle, smallest_reaching
from bot.tools.samples.telegrams import Json, Sample, document

_WARNINGS = {
    "text": "津波警報等（大津波警報・津波警報あるいは津波注意報）を発表中です。",
    "codes": ["0211"],
}
_NO_TSUNAMI = {"text": "この地震による津波の心配はありません。", "codes": ["0215"]}
_FAST_SECONDS, _LIFTED = 1.1, "60"


class Stage(NamedTuple):
    seconds: float
    make: Callable[[], Json]


def coasts_of(area: Area) -> list[Place]:
    table = japan()
    return list(
        dict.fromkeys(
            c for place in table.coastal_places_or_all(area) for c in table.coasts_of(place)
        )
    )


def story(drill: Drill) -> list[Stage]:
    """A forecast, a warning, a flash, the tsunami, a report and the lifting."""
    area, intensity = area_by_key(drill.area), Intensity.parse(drill.intensity)
    assert area is not None
    reaching = partial(_reaching, area, datetime.fromtimestamp(int(drill.began_at), JST))
    first = Intensity(min(Intensity.FOUR, intensity))
    stages = [
        Stage(0, lambda: reaching(Kind.EEW, first).early_warning(1)),
        Stage(5, lambda: reaching(Kind.EEW, intensity).early_warning(2, final=True)),
        Stage(45, lambda: reaching(Kind.EARTHQUAKE, intensity).flash()),
        Stage(80, lambda: _report(reaching(Kind.EARTHQUAKE, intensity), drill)),
    ]
    if drill.tsunami:
        warning = partial(_tsunami, lambda: reaching(Kind.EARTHQUAKE, intensity), coasts_of(area))
        grade = Grade[drill.tsunami.upper()]
        stages += [Stage(60, partial(warning, grade)), Stage(120, partial(warning, None))]
    stages.sort(key=lambda stage: stage.seconds)
    if drill.fast:
        return [stage._replace(seconds=n * _FAST_SECONDS) for n, stage in enumerate(stages)]
    return stages


def issued(stage: Stage, drill: Drill, now: float) -> Document:
    pressed_at = datetime.fromtimestamp(int(now), JST).isoformat()
    head = {"status": "訓練", "eventId": drill.event_id, "pressDateTime": pressed_at}
    return document(stage.make() | head)


def _reaching(area: Area, began_at: datetime, kind: Kind, intensity: Intensity) -> Sample:
    """The smallest earthquake beside the area that gives it this intensity."""
    cities = [
        city for place in area.places for city in measured_at([place], Kind.EARTHQUAKE, False)
    ]
    measured = [each for place in area.places for each in measured_at([place], kind, False)]
    sample = near_the_middle(cities, began_at)
    return smallest_reaching(sample, measured, intensity, from_magnitude=1, up_to_magnitude=11.9)


def _report(sample: Sample, drill: Drill) -> Json:
    report = sample.report()
    report["body"]["comments"] = {"forecast": _WARNINGS if drill.tsunami else _NO_TSUNAMI}
    return report


def _tsunami(sample: Callable[[], Sample], coasts: Sequence[Place], grade: Grade | None) -> Json:
    """Without a grade, it is the lifting."""
    quake = sample()
    each = [quake.tsunami(coast, grade or Grade.FORECAST) for coast in coasts]
    forecasts = [telegram["body"]["tsunami"]["forecasts"][0] for telegram in each]
    if grade is None:
        forecasts = [{**coast, "kind": {"code": _LIFTED}, "maxHeight": None} for coast in forecasts]
    each[0]["body"]["tsunami"]["forecasts"] = forecasts
    return each[0]
