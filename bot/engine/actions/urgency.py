"""How badly a post is needed, for when not all can go at once."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any

from bot.engine.actions.figures import ALARMING_CLASS, ALARMING_INTENSITY
from bot.engine.state import State, Watch
from bot.telegram import Grade, Kind

# Nankai extra information, and its like for Hokkaido and Sanriku.
EXTRA_INFORMATION = ("VYSE50", "VYSE60")
_DANGER_OF_GRADE: dict[int, int] = {
    Grade.MAJOR: 9,
    Grade.WARNING: 7,
    Grade.ADVISORY: int(ALARMING_INTENSITY),
}


class Urgency(IntEnum):
    """The lowest number goes first."""

    TSUNAMI_WARNING = 1
    WARNING = 2
    STRONG = 3
    ORDINARY = 4


def urgency_of(state: State, watch: Watch) -> tuple[Urgency, int]:
    """Of a post that alarms; and the danger in the watched places, from 0 to 9 as intensity is."""
    grade = state.grade_in(watch) if state.coasts else Grade.NONE
    intensity = state.intensity.over(watch) or 0
    swaying = (state.long_period.top and state.long_period.over(watch)) or 0
    if any(telegram.type in EXTRA_INFORMATION for telegram in state.live):
        return Urgency.STRONG, 0
    warned = state.kind is Kind.EEW and state.warns(watch)
    danger = max(_DANGER_OF_GRADE.get(grade, 0), intensity, _danger_of_class(swaying))
    return _urgency(grade, warned, danger), int(danger)


def urgency_of_post(figures: Mapping[str, Any]) -> tuple[Urgency, int]:
    """The same for an earlier post, from its `Figures`."""
    grade, shown = max(figures["grades"].values(), default=0), figures["shown"]
    shaking = max(shown.get("intensity", 0), _danger_of_class(shown.get("class", 0)))
    danger = max(_DANGER_OF_GRADE.get(grade, 0), shaking)
    return _urgency(grade, bool(figures["warned"]), danger), int(danger)


def _danger_of_class(swaying: float) -> int:
    return ALARMING_INTENSITY if swaying >= ALARMING_CLASS else 0


def _urgency(grade: int, warned: bool, danger: float) -> Urgency:
    if grade >= Grade.WARNING:
        return Urgency.TSUNAMI_WARNING
    if warned:
        return Urgency.WARNING
    return Urgency.STRONG if danger >= ALARMING_INTENSITY else Urgency.ORDINARY
