"""A state as seen from one set of watched places: what alarms, and what the message says."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from bot.areas import Area
from bot.engine.conditions import CONDITIONS
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.decide.figures import (
    ALARMING_CLASS,
    ALARMING_INTENSITY,
    Figures,
    edition,
    expected_metres,
    figure_key,
    is_giant,
    observed_magnitude,
)
from bot.engine.decide.urgency import Need, need_of
from bot.engine.rules.rule import Rule
from bot.engine.state import State, Watch, watched_among
from bot.engine.state.remarks import cautions, outlook, remarks, worded_by
from bot.telegram import Grade, Kind
from bot.telegram.model import Earthquake
from bot.telegram.tsunami import Coast, FirstWave

# Each of these is a report in its own right, whatever it changes.
REPORTS = frozenset({"VXSE53", "VXSE61", "VXSE62", "VTSE41"})
# Raise it whenever the facts that go into `says`, or the fields of `Figures`, change.
_CHECKSUM_VERSION = "3:"


class WatchedView(NamedTuple):
    """What one set of watched places is shown. `says` is a checksum of its whole message."""

    figures: Figures
    says: str
    # The watched coasts whose grade cannot be read, which is no lifting.
    ungraded: tuple[str, ...]
    need: Need


class WatchedViews:
    """The views of one state, each worked out once for all who watch the same places."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._common = hashlib.blake2s(repr(_common_facts(state)).encode(), digest_size=8)
        self._outlook, self._giant = outlook(state), is_giant(state)
        self._in_every_first_line = {
            japanese: repr([self._giant, self._outlook, _epicentre(state, japanese)])
            for japanese in (False, True)
        }
        self._parts = {telegram.type: edition(telegram) for telegram in state.live}
        self._seen: dict[tuple[Watch, bool], WatchedView] = {}
        self._meets: dict[object, bool] = {}
        self._meeting: dict[Rule, Sequence[str]] = {}

    def of(self, watch: Watch, japanese: bool = True) -> WatchedView:
        if (view := self._seen.get((watch, japanese))) is None:
            view = self._seen[watch, japanese] = self._make(watch, japanese)
        return view

    def matched_sites(self, holding: Sequence[Rule]) -> tuple[str, ...]:
        """The keys of the areas that meet one of these rules by themselves."""
        found: list[str] = []
        for rule in holding:
            found += self._areas_meeting(rule)
        return tuple(dict.fromkeys(found))

    def named_sites_met(self, holding: Sequence[Rule]) -> list[str]:
        """The keys of the cities whose named sites meet one of these rules."""
        found: set[str] = set()
        for rule in holding:
            if rule.sites and self._state.kind in CONDITIONS["areas"].applies_to:
                found |= {site.key for site in rule.sites}.intersection(self._areas_meeting(rule))
        return sorted(found)

    def _areas_meeting(self, holding: Rule) -> Sequence[str]:
        rule = holding.about(self._state.kind)
        if len(rule.site_keys) <= 1:
            return rule.site_keys
        if holding not in self._meeting:
            self._meeting[holding] = [area.key for area in rule.areas if self._alone(rule, area)]
        return self._meeting[holding]

    def _alone(self, rule: Rule, area: Area) -> bool:
        state = self._state
        asked = [(c, repr(value)) for c, value in rule.conditions(state.kind) if c.about_areas]
        if (key := (area, *asked)) not in self._meets:
            self._meets[key] = rule.is_met_in(area, state)
        return self._meets[key]

    def _make(self, watch: Watch, japanese: bool) -> WatchedView:
        state = self._state
        intensities = [int(value or 0) for value in map(state.intensity.at, watch.places)]
        checksum = self._common.copy()
        checksum.update(repr(_local_facts(state, watch, intensities)).encode())
        shown, warned = _shown(state, watch, intensities), sorted(state.warned_in(watch))
        coasts = _Coasts.of(state.coasts_in(watch)) if state.coasts else _NO_COASTS
        first_line = _checksum(
            *map(shown.get, ("intensity", "class", "top", "magnitude")),
            bool(warned),
            self._in_every_first_line[japanese],
            coasts.listed,
        )
        figures = Figures(
            shown,
            warned,
            coasts.grades,
            coasts.heights,
            self._giant,
            self._outlook,
            self._parts,
            first_line,
        )
        says = _CHECKSUM_VERSION + checksum.hexdigest()
        return WatchedView(figures, says, coasts.ungraded, need_of(state, watch, figures))


class _Coasts(NamedTuple):
    """What a message says of some watched coasts."""

    listed: tuple[tuple[str, int], ...]
    grades: Mapping[str, int]
    heights: Mapping[str, float]
    ungraded: tuple[str, ...]

    @classmethod
    def of(cls, coasts: Sequence[Coast]) -> "_Coasts":
        alarmed = [c for c in coasts if c.grade and c.grade >= Grade.ADVISORY]
        return cls(
            tuple(sorted((coast.code, int(coast.grade)) for coast in coasts if coast.grade)),
            {coast.code: int(coast.grade or 0) for coast in alarmed},
            {c.code: metres for c in alarmed if (metres := expected_metres(c)) is not None},
            tuple(coast.code for coast in coasts if coast.grade is None),
        )


_NO_COASTS = _Coasts.of([])


def _checksum(*facts: object) -> str:
    return hashlib.blake2s(repr(facts).encode(), digest_size=4).hexdigest()


def _epicentre(state: State, japanese: bool) -> object:
    """A relay gives a distant one by a name that has no code, and so no translation."""
    if (quake := state.earthquake) is None or state.kind is Kind.TSUNAMI:
        return None
    name = quake.detailed.name if quake.detailed else quake.name
    return name, japanese or not (quake.detailed and quake.code)


def _shown(state: State, watch: Watch, intensities: Sequence[int]) -> dict[str, float]:
    """`intensities` are those of the watched places."""
    if state.kind not in SHAKING_KINDS:
        stations = (s for c in watched_among(state.tide_observations, watch) for s in c.stations)
        waves = [s.highest.metres for s in stations if s.highest and s.highest.metres]
        return {"wave": max(waves)} if waves else {}
    top = int(state.intensity.top or 0)
    found: dict[str, float] = {"top": top}
    found["intensity"] = top if watch.everywhere else max(intensities, default=0)
    by_place = {"intensity": intensities}
    if state.long_period.top:
        found["class"] = state.long_period.over(watch) or 0
        by_place["class"] = [state.long_period.at(place) or 0 for place in watch.places]
    if magnitude := observed_magnitude(state):
        found["magnitude"] = magnitude
    for name, values in by_place.items() if state.kind is not Kind.EEW else ():
        pairs = zip(watch.places, values, strict=True)
        found |= {figure_key(name, place): value for place, value in pairs if value}
    return found


def is_current(says: str) -> bool:
    return says.startswith(_CHECKSUM_VERSION)


def strong_values(state: State, rules: Iterable[Rule]) -> dict[str, int]:
    """Values that alarm under these rules, each keyed by the scope within which it is a high."""
    if state.kind not in SHAKING_KINDS:
        return {}
    found: dict[str, int] = {}
    by_area = state.kind is not Kind.EEW
    for rule in rules:
        scopes = [rule.watch]
        if by_area and len(rule.site_keys) > 1:
            scopes = [Watch(False, area.places) for area in rule.areas]
        for scope in scopes:
            intensity = state.intensity.over(scope) or 0
            swaying = (state.long_period.top and state.long_period.over(scope)) or 0
            if intensity >= ALARMING_INTENSITY and intensity >= (rule.min_intensity or 0):
                found[_scope_key("intensity", scope)] = int(intensity)
            if swaying >= ALARMING_CLASS and swaying >= (rule.min_long_period or 0):
                found[_scope_key("class", scope)] = swaying
    return found


def _scope_key(measure: str, scope: Watch) -> str:
    return " ".join([measure, *(place.key for place in scope.places)])


def _common_facts(state: State) -> object:
    """What every destination's message says. Serials and press times are not news."""
    figures, worded = state.figures, None if state.kind is Kind.EEW else worded_by(state)
    measured = not (figures and figures.type == "VXSE43")
    return (
        [_located(each, measured) for each in state.earthquakes or [state.earthquake] if each],
        state.located_earlier,
        state.relays,
        [(t.type, t.pressed_at) for t in state.live if t.type in REPORTS],
        [(each.meaning, each.as_of) for each in remarks(state)] if worded else None,
        worded and (worded.text, worded.nankai, worded.next_advisory, worded.counts),
        figures.headline if figures and state.kind in (Kind.NANKAI, Kind.NOTICE) else None,
        (state.final, state.warning, sorted(state.warned)),
        (state.intensity.top, state.top_forecast and state.top_forecast.over),
        state.long_period.top or 0,
        sorted([(code, int(value)) for code, value in state.intensity.regions.items()]),
        sorted([(code, value) for code, value in state.long_period.regions.items() if value]),
        sorted(code for code, r in state.forecasts.items() if r.intensity and r.intensity.over),
        [(coast.code, coast.grade) for coast in state.coasts.values()],
        [(s.code, s.highest) for coast in state.offshore_observations for s in coast.stations],
    )


def _located(quake: Earthquake, measured: bool) -> object:
    named = (quake.name, quake.origin_time or quake.arrival_time, quake.single_station)
    if quake.assumed:
        return named
    size = (quake.depth_km, quake.magnitude, quake.giant) if measured else None
    return named, quake.latitude, quake.longitude, size, quake.source


def _tsunami_facts(state: State, watch: Watch) -> object:
    coasts = state.coasts_in(watch)
    observed = [
        (s.code, s.highest.metres, s.highest.over, s.highest.note, s.highest.conditions)
        for coast in watched_among(state.tide_observations, watch)
        for s in coast.stations
        if s.highest
    ]
    return (
        [
            (
                _arrival(coast.first),
                coast.highest and (coast.highest.rank, coast.highest.conditions),
            )
            for coast in (*coasts, *watched_among(state.estimations, watch))
        ],
        [
            (station.high_tide, _arrival(station.first))
            for coast in state.coasts_in(Watch(False, watch.places))
            for station in coast.stations
        ],
        observed,
        [each.meaning for each in cautions(state, state.observed_by) if observed],
        state.valid_until,
    )


def _arrival(first: FirstWave | None) -> object:
    return first and (first.condition or first.arrival_time)


def _local_facts(state: State, watch: Watch, intensities: Sequence[int]) -> object:
    if state.kind is Kind.TSUNAMI:
        return _tsunami_facts(state, watch)
    if state.kind not in SHAKING_KINDS:
        return None
    facts: list[object] = [*intensities]
    if state.intensity.stand_ins:
        facts += [state.intensity.stand_ins.get(place) for place in watch.places]
    if state.long_period.top:
        facts += [state.long_period.at(place) or 0 for place in watch.places]
    if state.forecasts:
        regions = [state.forecasts.get(code) for place in watch.places for code in place.regions]
        facts += [(r.intensity, r.arrived, r.plum or r.arrival_time) for r in regions if r]
    return facts
