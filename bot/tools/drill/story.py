"""Make up the telegrams of a drill, and say when each of them is due."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import NamedTuple

from bot.areas import Place, area_by_key, japan
from bot.store.drills import Drill
from bot.telegram import Document, Grade, Intensity, Kind
from bot.telegram.comments import NO_TSUNAMI, TSUNAMI_COMMENTS, WARNINGS_IN_FORCE
from bot.telegram.values import JST
from bot.tools.samples.made_up import near_the_middle, reported_places, smallest_reaching
from bot.tools.samples.telegrams import Json, Sample, document

# The telegrams of `yurebot drill --fast` are this far apart.
_FAST_SECONDS = 1.1
# JMA gives a coast this code when it lifts the coast's tsunami advisory.
_LIFTED_CODE = "60"


class Stage(NamedTuple):
    """One telegram of a drill."""

    # The telegram is due this long after the drill was asked for.
    seconds: float
    # This function builds the telegram. It is slow, so it is called only when the telegram is due.
    make: Callable[[], Json]


def stages_of(drill: Drill) -> list[Stage]:
    """Return a drill's stages in order: two early warnings, an intensity flash and a report.

    A drill with a tsunami also has the tsunami's warning and its lifting.
    """
    telegrams = _DrillTelegrams(drill)
    stages = [
        Stage(0, telegrams.first_early_warning),
        Stage(5, telegrams.final_early_warning),
        Stage(45, telegrams.flash),
        Stage(80, telegrams.report),
    ]
    if drill.tsunami:
        grade = Grade[drill.tsunami.upper()]
        stages.append(Stage(60, partial(telegrams.tsunami, grade)))
        stages.append(Stage(120, telegrams.lifting))
    stages.sort(key=lambda stage: stage.seconds)
    if drill.fast:
        return [Stage(index * _FAST_SECONDS, stage.make) for index, stage in enumerate(stages)]
    return stages


def issue(stage: Stage, drill: Drill, pressed_at: float) -> Document:
    """Build a stage's telegram, issued at `pressed_at` and with JMA's status for drills (訓練)."""
    head = {
        "status": "訓練",
        "eventId": drill.event_id,
        "pressDateTime": datetime.fromtimestamp(int(pressed_at), JST).isoformat(),
    }
    return document(stage.make() | head)


class _DrillTelegrams:
    """Builds the telegrams of one drill."""

    def __init__(self, drill: Drill) -> None:
        area = area_by_key(drill.area)
        assert area is not None
        self._area = area
        self._intensity = Intensity.parse(drill.intensity)
        self._began_at = datetime.fromtimestamp(int(drill.began_at), JST)
        self._has_tsunami = bool(drill.tsunami)

    def first_early_warning(self) -> Json:
        """Build an early warning of at most intensity 4, so that a stronger drill can escalate."""
        intensity = min(Intensity.FOUR, self._intensity)
        return self._earthquake(Kind.EEW, intensity).early_warning(1)

    def final_early_warning(self) -> Json:
        return self._earthquake(Kind.EEW, self._intensity).early_warning(2, final=True)

    def flash(self) -> Json:
        return self._earthquake(Kind.EARTHQUAKE, self._intensity).flash()

    def report(self) -> Json:
        """Build the full report, with JMA's comment on whether there is a tsunami."""
        report = self._earthquake(Kind.EARTHQUAKE, self._intensity).report()
        code = WARNINGS_IN_FORCE if self._has_tsunami else NO_TSUNAMI
        comment = {"text": TSUNAMI_COMMENTS[code].text, "codes": [code]}
        report["body"]["comments"] = {"forecast": comment}
        return report

    def tsunami(self, grade: Grade) -> Json:
        """Build a telegram that gives this grade to all of the area's coasts."""
        earthquake = self._earthquake(Kind.EARTHQUAKE, self._intensity)
        return earthquake.tsunami(japan().coasts_of_area(self._area), grade)

    def lifting(self) -> Json:
        """Build a telegram that lifts the tsunami warning from all of the area's coasts."""
        telegram = self.tsunami(Grade.FORECAST)
        for forecast in telegram["body"]["tsunami"]["forecasts"]:
            forecast["kind"] = {"code": _LIFTED_CODE}
            forecast["maxHeight"] = None
        return telegram

    def _earthquake(self, kind: Kind, intensity: Intensity) -> Sample:
        """Return the smallest earthquake whose telegram of `kind` gives the area this intensity."""
        cities: list[Place] = []
        reported: list[Place] = []
        for place in self._area.places:
            cities += reported_places([place], Kind.EARTHQUAKE)
            reported += reported_places([place], kind)
        # Base the epicentre on the area's cities, so that it is the same in every kind of telegram.
        sample = near_the_middle(cities, self._began_at)
        return smallest_reaching(
            sample, reported, intensity, from_magnitude=1, up_to_magnitude=11.9
        )
