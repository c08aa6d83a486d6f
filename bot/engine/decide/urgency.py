"""How urgent a post is. The queue sends the most urgent first when not all can go at once."""

from dataclasses import dataclass
from enum import IntEnum

from bot.engine.decide.recipient import Figures
from bot.engine.state import State, Watch
from bot.telegram import Grade, Intensity

# Shaking counts as alarming from this intensity or long-period class up, since it does damage.
ALARMING_INTENSITY = Intensity.FIVE_LOWER
ALARMING_CLASS = 3
# The telegram types of Nankai Trough extra information, and of the Hokkaido and Sanriku advisory.
EXTRA_INFORMATION = ("VYSE50", "VYSE60")
# Puts each tsunami grade on the scale of intensities, so that the two dangers can be compared.
_DANGER_OF_GRADE: dict[int, int] = {
    Grade.MAJOR: 9,
    Grade.WARNING: 7,
    Grade.ADVISORY: int(ALARMING_INTENSITY),
}


class Urgency(IntEnum):
    """The priority of a message in the queue. The lowest number is sent first."""

    TSUNAMI_WARNING = 1
    WARNING = 2
    STRONG = 3
    ORDINARY = 4


@dataclass(frozen=True, slots=True)
class Need:
    """How urgently a destination needs a message. The queue is ordered on this."""

    urgency: Urgency = Urgency.ORDINARY
    # The danger in the watched places, from 0 to 9 like the numbers of `Intensity`.
    danger: int = 0


def need_of(state: State, watch: Watch, figures: Figures) -> Need:
    """Return how urgent a message about this state is. `figures` are that message's figures."""
    if any(telegram.type in EXTRA_INFORMATION for telegram in state.live):
        return Need(Urgency.STRONG)
    return _need(figures, is_warned=state.warns(watch))


def need_of_post(figures: Figures) -> Need:
    """Return how urgent an earlier message was, given the figures that it showed."""
    return _need(figures, is_warned=bool(figures.warned))


def _need(figures: Figures, is_warned: bool) -> Need:
    grade = figures.highest_grade
    danger = _DANGER_OF_GRADE.get(grade, 0)
    if figures.shaking:
        danger = max(danger, figures.shaking.intensity)
        if (figures.shaking.long_period or 0) >= ALARMING_CLASS:
            danger = max(danger, int(ALARMING_INTENSITY))

    if grade >= Grade.WARNING:
        return Need(Urgency.TSUNAMI_WARNING, danger)
    if is_warned:
        return Need(Urgency.WARNING, danger)
    if danger >= ALARMING_INTENSITY:
        return Need(Urgency.STRONG, danger)
    return Need(Urgency.ORDINARY, danger)


def breaks_quiet_hours(state: State, watch: Watch, quiet_below: Intensity) -> bool:
    """Return true if the watched places shake hard enough to wake people during quiet hours."""
    # Check the long-period class too, because a tall building sways even where the ground is calm.
    if (state.long_period.over(watch) or 0) >= ALARMING_CLASS:
        return True
    return (state.intensity.over(watch) or 0) >= quiet_below
