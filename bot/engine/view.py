"""A state as seen from one set of watched places: what alarms, and what the message says."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.rules import Rule
from bot.engine.state import State, Watch, watched_coasts
from bot.telegram import Grade, Intensity, Kind

_ALARMING_INTENSITY, _ALARMING_CLASS = Intensity.FIVE_LOWER, 3
# Each of these is a report in its own right, whatever it changes.
REPORTS = frozenset({"VXSE53", "VXSE61", "VXSE62", "VTSE41"})
# "Over 10 m" is a step above "10 m".
_OVER = 0.01
# Raise it whenever the facts that go into `says` change.
_DIGEST_VERSION = "2:"


class WatchedView(NamedTuple):
    """What one set of watched places is alarmed by. `says` is a digest of its message."""

    warned: tuple[str, ...]
    grades: Mapping[str, int]
    heights: Mapping[str, float]
    says: str


class WatchedViews:
    """The views of one state, each worked out once for all who watch the same places."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._common = hashlib.blake2s(repr(_common_facts(state)).encode(), digest_size=8)
        self._seen: dict[Watch, WatchedView] = {}

    def of(self, watch: Watch) -> WatchedView:
        if (view := self._seen.get(watch)) is None:
            view = self._seen[watch] = self._make(watch)
        return view

    def _make(self, watch: Watch) -> WatchedView:
        state = self._state
        alarmed = [c for c in state.coasts_in(watch) if c.grade and c.grade >= Grade.ADVISORY]
        digest = self._common.copy()
        digest.update(repr(_local_facts(state, watch)).encode())
        return WatchedView(
            warned=tuple(sorted(state.warned_in(watch))),
            grades={coast.code: int(coast.grade or 0) for coast in alarmed},
            heights={
                coast.code: coast.highest.metres + _OVER * coast.highest.over
                for coast in alarmed
                if coast.highest and coast.highest.metres is not None
            },
            says=_DIGEST_VERSION + digest.hexdigest(),
        )


def is_current(says: str) -> bool:
    return says.startswith(_DIGEST_VERSION)


def strong_values(state: State, rules: Iterable[Rule]) -> dict[str, int]:
    """Values that alarm under these rules, each keyed by the scope within which it is a high."""
    found: dict[str, int] = {}
    for rule in rules if state.kind in SHAKING_KINDS else ():
        scopes = [rule.watch]
        if len(rule.areas) > 1 and state.kind is not Kind.EEW:
            scopes = [Watch(False, area.places) for area in rule.areas]
        for scope in scopes:
            intensity = state.intensity.over(scope) or 0
            swaying = (state.long_period.top and state.long_period.over(scope)) or 0
            if intensity >= _ALARMING_INTENSITY and intensity >= (rule.min_intensity or 0):
                found[_scope_key("intensity", scope)] = int(intensity)
            if swaying >= _ALARMING_CLASS and swaying >= (rule.min_long_period or 0):
                found[_scope_key("class", scope)] = swaying
    return found


def _scope_key(measure: str, scope: Watch) -> str:
    return " ".join([measure, *(place.key for place in scope.places)])


def _common_facts(state: State) -> object:
    """What every destination's message says. Serials and press times are not news."""
    figures, earthquake = state.figures, state.earthquake
    located: object = None
    if earthquake is not None:
        located = (earthquake.name, earthquake.origin_time, earthquake.single_station)
        if not earthquake.assumed:
            located = (located, earthquake.latitude, earthquake.longitude)
        if not earthquake.assumed and not (figures and figures.type == "VXSE43"):
            located = (located, earthquake.depth_km, state.magnitude)
    worded = () if state.kind is Kind.EEW else (figures, state.located_by)
    return (
        located,
        state.relays,
        [(t.type, t.pressed_at) for t in state.live if t.type in REPORTS],
        [(t.comments, t.text, t.nankai, t.next_advisory, t.counts) for t in worded if t],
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


def _local_facts(state: State, watch: Watch) -> object:
    if state.kind is Kind.TSUNAMI:
        codes = watched_coasts(watch)
        observed = [c for c in state.tide_observations if watch.everywhere or c.code in codes]
        return (
            [
                (coast.first and (coast.first.arrival_time, coast.first.condition))
                for coast in state.coasts_in(watch)
            ],
            [coast.highest and coast.highest.metres for coast in state.coasts_in(watch)],
            [
                (s.code, s.highest and (s.highest.metres, s.highest.note, s.highest.conditions))
                for coast in observed
                for s in coast.stations
            ],
        )
    if state.kind not in SHAKING_KINDS:
        return None
    facts: list[object] = [int(state.intensity.at(place) or 0) for place in watch.places]
    if state.long_period.top:
        facts += [state.long_period.at(place) or 0 for place in watch.places]
    if state.forecasts:
        regions = [state.forecasts.get(code) for place in watch.places for code in place.regions]
        facts += [(r.intensity, r.arrived, r.plum or r.arrival_time) for r in regions if r]
    return facts
