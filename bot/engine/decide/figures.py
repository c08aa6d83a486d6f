"""What a post says that a later state may make untrue."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bot.areas import Place
from bot.engine.state import State, Watch
from bot.telegram import Intensity, Kind, Telegram
from bot.telegram.tsunami import Coast

ALARMING_INTENSITY, ALARMING_CLASS = Intensity.FIVE_LOWER, 3
# "Over 10 m" is a step above "10 m".
OVER = 0.01


class Figures(NamedTuple):
    """A state as seen from some watched places. Only plain JSON values: it is stored as it is."""

    # The `intensity` and `class` of the watched places together and of each, the national
    # maximum (`top`), the `magnitude`, and the highest observed `wave`.
    shown: Mapping[str, float]
    warned: Sequence[str]
    # The watched coasts under an advisory or above, and the heights expected there.
    grades: Mapping[str, int]
    heights: Mapping[str, float]
    giant: bool
    # An `Outlook`: what the earthquake's report says of tsunami.
    outlook: str | None
    # The `edition` of each type of telegram that it rests on.
    parts: Mapping[str, float]
    # A checksum of what its first line and its list of coasts say.
    first_line: str
    # The keys of the cities whose named sites meet a rule.
    sites_met: Sequence[str] = ()


def edition(telegram: Telegram) -> float:
    """The same in a telegram and in a relay's copy of it."""
    return (telegram.kind is Kind.EEW and telegram.serial) or telegram.pressed_at.timestamp()


def figure_key(measure: str, place: Place) -> str:
    return f"{measure} {place.key}"


def expected_metres(coast: Coast) -> float | None:
    wave = coast.highest
    return None if wave is None or wave.metres is None else wave.metres + OVER * wave.over


def observed_magnitude(state: State) -> float | None:
    """An early warning's changes with every serial, which is no news."""
    quake = state.earthquake if state.kind is Kind.EARTHQUAKE else None
    return quake.magnitude if quake and not quake.giant else None


def is_giant(state: State) -> bool:
    return bool(state.kind is Kind.EARTHQUAKE and state.earthquake and state.earthquake.giant)


def wakes(state: State, watch: Watch, below: Intensity) -> bool:
    """Whether the shaking is too strong for quiet hours."""
    # A tall building sways far from where the ground shakes.
    swaying = (state.long_period.over(watch) or 0) >= ALARMING_CLASS
    return swaying or (state.intensity.over(watch) or 0) >= below
