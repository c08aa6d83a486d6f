"""How badly a post is needed, for when not all can go at once."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any, NamedTuple

from bot.engine.decide.figures import ALARMING_CLASS, ALARMING_INTENSITY, Figures
from bot.engine.state import State, Watch
from bot.telegram import Grade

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


class Need(NamedTuple):
    """Of a post that alarms. The danger in the watched places is from 0 to 9, like intensity."""

    urgency: Urgency = Urgency.ORDINARY
    danger: int = 0


def need_of(state: State, watch: Watch, figures: Figures) -> Need:
    if any(telegram.type in EXTRA_INFORMATION for telegram in state.live):
        return Need(Urgency.STRONG)
    return _need(figures.grades, figures.shown, state.warns(watch))


def need_of_post(figures: Mapping[str, Any]) -> Need:
    """The same for an earlier post, from its stored `Figures`."""
    return _need(figures["grades"], figures["shown"], bool(figures["warned"]))


def _need(grades: Mapping[str, int], shown: Mapping[str, float], warned: bool) -> Need:
    grade = max(grades.values(), default=0)
    swaying = ALARMING_INTENSITY if shown.get("class", 0) >= ALARMING_CLASS else 0
    danger = int(max(_DANGER_OF_GRADE.get(grade, 0), shown.get("intensity", 0), swaying))
    if grade >= Grade.WARNING:
        return Need(Urgency.TSUNAMI_WARNING, danger)
    if warned:
        return Need(Urgency.WARNING, danger)
    return Need(Urgency.STRONG if danger >= ALARMING_INTENSITY else Urgency.ORDINARY, danger)
