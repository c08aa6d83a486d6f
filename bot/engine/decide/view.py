"""Work out what a thread's state looks like from a destination's watched places."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from bot.areas import Area
from bot.engine.conditions import CONDITIONS
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.decide.checksum import MessageChecksums, first_line_checksum
from bot.engine.decide.recipient import Figures, Shaking
from bot.engine.decide.urgency import ALARMING_CLASS, ALARMING_INTENSITY, Need, need_of
from bot.engine.rules.rule import Rule
from bot.engine.state import State, Watch, watched_among
from bot.engine.state.remarks import outlook
from bot.telegram import Grade, Kind, Telegram
from bot.telegram.tsunami import Coast

# This much is added to a height such as "over 10 m", so that it compares as higher than "10 m".
OVER = 0.01


class WatchedView(NamedTuple):
    """One state, as it looks from one set of watched places."""

    figures: Figures
    # A checksum of the whole message.
    says: str
    # The codes of the watched coasts whose grade could not be read.
    ungraded_coasts: tuple[str, ...]
    need: Need


class WatchedViews:
    """Builds a `WatchedView` of one state for each set of watched places, and caches it."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._checksums = MessageChecksums(state)
        self._outlook = outlook(state)
        self._editions = {telegram.type: edition(telegram) for telegram in state.live}
        self._views: dict[tuple[Watch, bool], WatchedView] = {}
        self._area_results: dict[object, bool] = {}
        self._areas_by_rule: dict[Rule, Sequence[str]] = {}

    def of(self, watch: Watch, japanese: bool = True) -> WatchedView:
        """Return the view from these places, for a reader of Japanese or of another language."""
        view = self._views.get((watch, japanese))
        if view is None:
            view = self._make_view(watch, japanese)
            self._views[watch, japanese] = view
        return view

    def matched_sites(self, holding: Sequence[Rule]) -> tuple[str, ...]:
        """Return the keys of the areas and sites that meet one of these rules on their own."""
        keys: list[str] = []
        for rule in holding:
            keys += self._areas_meeting(rule)
        return tuple(dict.fromkeys(keys))

    def named_sites_met(self, holding: Sequence[Rule]) -> tuple[str, ...]:
        """Return the keys of the cities in which a named site meets one of these rules."""
        keys: set[str] = set()
        for rule in holding:
            if rule.sites and self._state.kind in CONDITIONS["areas"].applies_to:
                area_keys = {site.key for site in rule.sites}
                keys |= area_keys.intersection(self._areas_meeting(rule))
        return tuple(sorted(keys))

    def _areas_meeting(self, holding_rule: Rule) -> Sequence[str]:
        """Return the keys of the areas in which a rule is met. The whole rule must match."""
        rule = holding_rule.for_kind(self._state.kind)
        if len(rule.area_keys) <= 1:
            return rule.area_keys
        if holding_rule not in self._areas_by_rule:
            keys = [area.key for area in rule.areas if self._is_met_in(rule, area)]
            self._areas_by_rule[holding_rule] = keys
        return self._areas_by_rule[holding_rule]

    def _is_met_in(self, rule: Rule, area: Area) -> bool:
        """Return whether the rule is met in one area. Rules with equal conditions share a cache."""
        question: list[object] = [area]
        for condition, value in rule.conditions(self._state.kind):
            if condition.about_areas:
                question.append((condition, repr(value)))
        key = tuple(question)
        if key not in self._area_results:
            self._area_results[key] = rule.is_met_in(area, self._state)
        return self._area_results[key]

    def _make_view(self, watch: Watch, japanese: bool) -> WatchedView:
        state = self._state
        intensities = [int(state.intensity.at(place) or 0) for place in watch.places]
        coasts = state.coasts_in(watch)

        grades = {}
        heights = {}
        ungraded_coasts = []
        for coast in coasts:
            if coast.grade is None:
                ungraded_coasts.append(coast.code)
            elif coast.grade >= Grade.ADVISORY:
                grades[coast.code] = int(coast.grade)
                metres = expected_metres(coast)
                if metres is not None:
                    heights[coast.code] = metres

        figures = Figures(
            shaking=_shaking(state, watch, intensities),
            warned=tuple(sorted(state.warned_in(watch))),
            giant=is_giant(state),
            outlook=self._outlook,
            grades=grades,
            heights=heights,
            wave=_highest_wave(state, watch),
            editions=self._editions,
        )
        first_line = first_line_checksum(state, figures, coasts, japanese)
        return WatchedView(
            figures=replace(figures, first_line=first_line),
            says=self._checksums.of(watch, intensities),
            ungraded_coasts=tuple(ungraded_coasts),
            need=need_of(state, watch, figures),
        )


def _shaking(state: State, watch: Watch, intensities: Sequence[int]) -> Shaking | None:
    """Return the figures of shaking. `intensities` holds the intensity of each watched place."""
    if state.kind not in SHAKING_KINDS:
        return None
    national_intensity = int(state.intensity.top or 0)
    intensity = national_intensity if watch.everywhere else max(intensities, default=0)
    long_period = None
    if state.long_period.top:
        long_period = state.long_period.over(watch) or 0

    intensity_by_place = {}
    long_period_by_place = {}
    if state.kind is not Kind.EEW:
        for place, place_intensity in zip(watch.places, intensities, strict=True):
            if place_intensity:
                intensity_by_place[place.key] = place_intensity
            if state.long_period.top and (place_class := state.long_period.at(place)):
                long_period_by_place[place.key] = place_class

    return Shaking(
        intensity=intensity,
        national_intensity=national_intensity,
        long_period=long_period,
        magnitude=observed_magnitude(state) or None,
        intensity_by_place=intensity_by_place,
        long_period_by_place=long_period_by_place,
    )


def _highest_wave(state: State, watch: Watch) -> float | None:
    """Return the height of the highest wave that was observed on the watched coasts."""
    if not state.tide_observations:
        return None
    heights = []
    for coast in watched_among(state.tide_observations, watch):
        for station in coast.stations:
            if station.highest and station.highest.metres:
                heights.append(station.highest.metres)
    return max(heights, default=None)


def alarming_values(state: State, rules: Iterable[Rule]) -> dict[str, int]:
    """Return the intensities and long-period classes that are alarming and meet these rules.

    Each value is the highest in a group of places, and its key names the measure and those places.
    A destination gets an escalation when any value exceeds the highest posted under the same key.
    """
    if state.kind not in SHAKING_KINDS:
        return {}
    values: dict[str, int] = {}
    for rule in rules:
        # An early warning has one value for all the rule's areas. Observed shaking has one for each
        # area, so that a rise in any of them causes an escalation.
        scopes = [rule.watch]
        if state.kind is not Kind.EEW and len(rule.area_keys) > 1:
            scopes = [Watch(False, area.places) for area in rule.areas]
        for scope in scopes:
            intensity = state.intensity.over(scope) or 0
            if intensity >= max(ALARMING_INTENSITY, rule.min_intensity or 0):
                values[_scope_key("intensity", scope)] = int(intensity)
            if not state.long_period.top:
                continue
            long_period = state.long_period.over(scope) or 0
            if long_period >= max(ALARMING_CLASS, rule.min_long_period or 0):
                values[_scope_key("class", scope)] = long_period
    return values


def _scope_key(measure: str, scope: Watch) -> str:
    place_keys = [place.key for place in scope.places]
    return " ".join([measure, *place_keys])


def edition(telegram: Telegram) -> float:
    """Return the telegram's serial number or press time, which a relay's version of it shares."""
    if telegram.kind is Kind.EEW and telegram.serial:
        return telegram.serial
    return telegram.pressed_at.timestamp()


def expected_metres(coast: Coast) -> float | None:
    """Return the height that JMA expects on a coast, if JMA gives it as a number."""
    wave = coast.highest
    if wave is None or wave.metres is None:
        return None
    if wave.over:
        return wave.metres + OVER
    return wave.metres


def observed_magnitude(state: State) -> float | None:
    """Return the magnitude in an earthquake's report.

    An early warning's magnitude is ignored, because it changes with almost every update.
    """
    if state.kind is not Kind.EARTHQUAKE or state.earthquake is None or state.earthquake.giant:
        return None
    return state.earthquake.magnitude


def is_giant(state: State) -> bool:
    """Return true if a report calls the earthquake giant in place of giving its magnitude."""
    return bool(state.kind is Kind.EARTHQUAKE and state.earthquake and state.earthquake.giant)
