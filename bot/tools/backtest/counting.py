"""How often a rule would have fired. Its own conditions judge each earthquake."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import fields, replace
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from bot.areas import Level
from bot.engine import Rule, State
from bot.engine.state import Measure
from bot.render.wording import Wording
from bot.telegram import Intensity, Kind
from bot.telegram.model import Earthquake
from bot.tools.backtest.history import INTENSITIES, YEARS, felt_in, history

_STRONGEST = 5
_UNKNOWN: dict[str, Any] = dict.fromkeys(each.name for each in fields(Earthquake))


class Backtest(NamedTuple):
    """`total` is `None` where the history cannot judge the rule."""

    rule: str
    total: int | None
    by_year: dict[str, int]
    strongest: list[dict[str, Any]]

    def in_words(self, wording: Wording) -> str:
        years = {"first": YEARS[0], "last": YEARS[-1]}
        if self.total is None:
            return wording.say("backtest.cannot")
        if self.total < len(YEARS):
            return wording.say("backtest.rare", total=self.total, **years)
        counts = self.by_year.values()
        yearly = round(self.total / len(YEARS))
        return wording.say(
            "backtest.yearly", yearly=yearly, least=min(counts), most=max(counts), **years
        )


def backtest(rule: Rule) -> Backtest:
    if not _can_judge(rule):
        return Backtest(rule.name, None, {}, [])
    past, matching = history(), list(_matching(rule))
    years = Counter(past.years[number] for _, numbers in matching for number in numbers)
    strongest = (
        {
            "time": past.times[number],
            "epicentre": past.epicentres[number],
            "magnitude": past.magnitudes[number],
            "intensity": intensity.label,
        }
        for intensity, numbers in matching
        for number in sorted(numbers, key=lambda n: (-(past.magnitudes[n] or 0), n))
    )
    by_year = {str(year): years[year] for year in YEARS}
    return Backtest(rule.name, years.total(), by_year, list(islice(strongest, _STRONGEST)))


def _can_judge(rule: Rule) -> bool:
    """The history has intensities and magnitudes, and nothing else."""
    on_land = rule.watch.everywhere or any(p.level is not Level.COAST for p in rule.watch.places)
    asks_more = rule.min_long_period or rule.other_conditions
    return Kind.EARTHQUAKE in rule.kinds and on_land and not asks_more


def _matching(rule: Rule) -> Iterator[tuple[Intensity, list[int]]]:
    """By the highest intensity in its areas, the strongest first."""
    magnitudes, stronger = history().magnitudes, set[int]()
    # Earthquakes that look alike from its areas are judged once.
    holds = cache(lambda *figures: rule.holds(_state(rule, *figures)))
    for intensity, felt in reversed(
        list(zip(INTENSITIES, felt_in(rule.watch.places), strict=True))
    ):
        own = felt - stronger
        stronger |= own
        if rule.min_magnitude is not None:
            yield intensity, [number for number in own if holds(intensity, magnitudes[number])]
        elif own and holds(intensity, None):
            yield intensity, list(own)


def _state(rule: Rule, intensity: Intensity, magnitude: float | None) -> State:
    land = (place for place in rule.watch.places if place.level is not Level.COAST)
    levels = {place.level: {place.code: intensity} for place in islice(land, 1)}
    earthquake = replace(Earthquake(**_UNKNOWN), magnitude=magnitude)
    return State(
        Kind.EARTHQUAKE, (), intensity=Measure(levels, intensity), earthquakes=(earthquake,)
    )
