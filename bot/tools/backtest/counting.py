"""Count how often a rule would have fired, by trying its conditions on past earthquakes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from functools import cache
from typing import Any, NamedTuple

from bot.areas import Level, Place
from bot.engine import Rule, State
from bot.engine.state import Measure
from bot.render.wording import Wording
from bot.telegram import Intensity, Kind
from bot.telegram.model import Earthquake
from bot.tools.backtest.history import INTENSITIES, YEARS, felt_in, history

_STRONGEST_LISTED = 5
# These arguments build an `Earthquake` of which nothing is known.
_UNKNOWN_FIELDS: dict[str, Any] = dict.fromkeys(field.name for field in fields(Earthquake))


class Backtest(NamedTuple):
    """The past earthquakes that one rule would have matched."""

    rule: str
    # The total is `None` if the rule asks for something that the history does not record.
    total: int | None
    by_year: dict[str, int]
    # The few strongest earthquakes that matched, strongest first.
    strongest: list[dict[str, Any]]

    def in_words(self, wording: Wording) -> str:
        """Return a sentence that says how often the rule would have fired."""
        if self.total is None:
            return wording.say("backtest.cannot")
        if self.total < len(YEARS):
            return wording.say("backtest.rare", total=self.total, first=YEARS[0], last=YEARS[-1])
        return wording.say(
            "backtest.yearly",
            yearly=round(self.total / len(YEARS)),
            least=min(self.by_year.values()),
            most=max(self.by_year.values()),
            first=YEARS[0],
            last=YEARS[-1],
        )


def backtest(rule: Rule) -> Backtest:
    """Count the past earthquakes that match a rule, and list the strongest of them."""
    if not _can_judge(rule):
        return Backtest(rule.name, None, {}, [])
    matching = _matching_earthquakes(rule)
    years = history().years
    counts: Counter[int] = Counter()
    for numbers in matching.values():
        counts.update(years[number] for number in numbers)
    by_year = {str(year): counts[year] for year in YEARS}
    return Backtest(rule.name, counts.total(), by_year, _strongest(matching))


def _can_judge(rule: Rule) -> bool:
    """Return true if the rule needs only what the history has: intensities and magnitudes."""
    if Kind.EARTHQUAKE not in rule.kinds or rule.min_long_period or rule.other_conditions:
        return False
    return rule.watch.everywhere or _first_place_on_land(rule) is not None


def _first_place_on_land(rule: Rule) -> Place | None:
    for place in rule.watch.places:
        if place.level is not Level.COAST:
            return place
    return None


def _matching_earthquakes(rule: Rule) -> dict[Intensity, list[int]]:
    """Return the past earthquakes that match a rule, as their indexes in the history.

    They are grouped by their highest intensity in the rule's areas, with the strongest group first.
    """
    magnitudes = history().magnitudes
    felt_by_intensity = dict(zip(INTENSITIES, felt_in(rule.watch.places), strict=True))

    # Many earthquakes have the same intensity and magnitude, so each pair is judged only once.
    @cache
    def holds(intensity: Intensity, magnitude: float | None) -> bool:
        return rule.holds(_state_with(rule, intensity, magnitude))

    matching = {}
    felt_more_strongly: set[int] = set()
    for intensity in reversed(INTENSITIES):
        numbers = felt_by_intensity[intensity] - felt_more_strongly
        felt_more_strongly |= numbers
        if rule.min_magnitude is not None:
            matching[intensity] = [
                number for number in numbers if holds(intensity, magnitudes[number])
            ]
        elif numbers and holds(intensity, None):
            matching[intensity] = list(numbers)
    return matching


def _state_with(rule: Rule, intensity: Intensity, magnitude: float | None) -> State:
    """Make up an earthquake to try the rule on, with this intensity in one of the rule's places."""
    by_level = {}
    place = _first_place_on_land(rule)
    if place is not None:
        by_level[place.level] = {place.code: intensity}
    earthquake = replace(Earthquake(**_UNKNOWN_FIELDS), magnitude=magnitude)
    return State(
        Kind.EARTHQUAKE, (), intensity=Measure(by_level, intensity), earthquakes=(earthquake,)
    )


def _strongest(matching: Mapping[Intensity, Sequence[int]]) -> list[dict[str, Any]]:
    """Describe the few strongest earthquakes, ranked by intensity and then by magnitude."""
    past = history()

    def largest_first(number: int) -> tuple[float, int]:
        return -(past.magnitudes[number] or 0), number

    strongest = []
    for intensity, numbers in matching.items():
        for number in sorted(numbers, key=largest_first):
            earthquake = {
                "time": past.times[number],
                "epicentre": past.epicentres[number],
                "magnitude": past.magnitudes[number],
                "intensity": intensity.label,
            }
            strongest.append(earthquake)
            if len(strongest) == _STRONGEST_LISTED:
                return strongest
    return strongest
