"""Checksums of what a message says, which show whether a telegram brings a destination any news.

The checksums are stored. They hash the `repr` of a message's values. So if a release changes which
values are hashed, or their classes, each ongoing event sends one needless update, unless a
migration allows for the change.
"""

import hashlib
from collections.abc import Sequence

from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.decide.recipient import Figures
from bot.engine.state import State, Watch, watched_among
from bot.engine.state.remarks import cautions, remarks, worded_by
from bot.telegram import Kind
from bot.telegram.model import Earthquake
from bot.telegram.tsunami import Coast, FirstWave

# A telegram of one of these types is a full report, which is news even if no figure has changed.
REPORTS = frozenset({"VXSE53", "VXSE61", "VXSE62", "VTSE41"})


class MessageChecksums:
    """Makes a checksum of one state's whole message, for any set of watched places."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._shared = hashlib.blake2s(repr(_shared_facts(state)).encode(), digest_size=8)

    def of(self, watch: Watch, intensities: Sequence[int]) -> str:
        """Return the checksum. `intensities` holds the intensity of each watched place."""
        local_facts: object = None
        if self._state.kind is Kind.TSUNAMI:
            local_facts = _local_tsunami_facts(self._state, watch)
        elif self._state.kind in SHAKING_KINDS:
            local_facts = _local_shaking_facts(self._state, watch, intensities)
        checksum = self._shared.copy()
        checksum.update(repr(local_facts).encode())
        return checksum.hexdigest()


def first_line_checksum(
    state: State, figures: Figures, coasts: Sequence[Coast], japanese: bool
) -> str:
    """Return a checksum of what a message's first line and its list of watched coasts say."""
    numbers: tuple[float | None, ...] = (None, None, None, None)
    if shaking := figures.shaking:
        numbers = (
            shaking.intensity,
            shaking.long_period,
            shaking.national_intensity,
            shaking.magnitude,
        )
    about_earthquake = repr([figures.giant, figures.outlook, _epicentre_name(state, japanese)])
    grades = sorted((coast.code, int(coast.grade)) for coast in coasts if coast.grade)
    facts = (*numbers, bool(figures.warned), about_earthquake, tuple(grades))
    return hashlib.blake2s(repr(facts).encode(), digest_size=4).hexdigest()


def _epicentre_name(state: State, japanese: bool) -> tuple[str | None, bool] | None:
    """Return the epicentre's name, and whether the message shows it without translating it.

    Translating a name needs its code, which a relay omits for a distant epicentre. So a message
    that is not in Japanese gets a new first line when JMA's own telegram brings the code.
    """
    earthquake = state.earthquake
    if earthquake is None or state.kind is Kind.TSUNAMI:
        return None
    if earthquake.detailed:
        return earthquake.detailed.name, japanese or not earthquake.code
    return earthquake.name, True


def _shared_facts(state: State) -> object:
    """List the facts that every destination's message states.

    Serials and press times are left out, because a change in those alone is not news.
    """
    comments = None
    free_text = None
    if state.kind is not Kind.EEW and (worded := worded_by(state)):
        comments = [(remark.meaning, remark.as_of) for remark in remarks(state)]
        free_text = (worded.text, worded.nankai, worded.next_advisory, worded.counts)

    headline = None
    if state.figures and state.kind in (Kind.NANKAI, Kind.NOTICE):
        headline = state.figures.headline

    reports = []
    for telegram in state.live:
        if telegram.type in REPORTS:
            reports.append((telegram.type, telegram.pressed_at))

    offshore_waves = []
    for coast in state.offshore_observations:
        for station in coast.stations:
            offshore_waves.append((station.code, station.highest))

    return (
        _hypocentres(state),
        state.located_earlier,
        state.relays,
        reports,
        comments,
        free_text,
        headline,
        (state.final, state.warning, sorted(state.warned)),
        *_national_shaking_facts(state),
        [(coast.code, coast.grade) for coast in state.coasts.values()],
        offshore_waves,
    )


def _national_shaking_facts(state: State) -> tuple[object, ...]:
    intensities = [(code, int(value)) for code, value in state.intensity.regions.items()]
    classes = [(code, value) for code, value in state.long_period.regions.items() if value]
    # JMA forecasts some regions as "this intensity or more".
    open_ended_regions = []
    for code, forecast in state.forecasts.items():
        if forecast.intensity and forecast.intensity.over:
            open_ended_regions.append(code)
    return (
        (state.intensity.top, state.top_forecast and state.top_forecast.over),
        state.long_period.top or 0,
        sorted(intensities),
        sorted(classes),
        sorted(open_ended_regions),
    )


def _hypocentres(state: State) -> list[object]:
    # The message for a public warning (VXSE43) shows no depth or magnitude, by JMA's display rules.
    shows_size = not (state.figures and state.figures.type == "VXSE43")
    earthquakes = state.earthquakes or [state.earthquake]
    return [_hypocentre(earthquake, shows_size) for earthquake in earthquakes if earthquake]


def _hypocentre(earthquake: Earthquake, shows_size: bool) -> object:
    began_at = earthquake.origin_time or earthquake.arrival_time
    name_and_time = (earthquake.name, began_at, earthquake.single_station)
    if earthquake.assumed:
        return name_and_time
    size = None
    if shows_size:
        size = (earthquake.depth_km, earthquake.magnitude, earthquake.giant)
    return name_and_time, earthquake.latitude, earthquake.longitude, size, earthquake.source


def _local_shaking_facts(state: State, watch: Watch, intensities: Sequence[int]) -> object:
    """List what a message says about the shaking in the watched places."""
    facts: list[object] = list(intensities)
    if state.intensity.stand_ins:
        facts += [state.intensity.stand_ins.get(place) for place in watch.places]
    if state.long_period.top:
        facts += [state.long_period.at(place) or 0 for place in watch.places]
    if not state.forecasts:
        return facts
    for place in watch.places:
        for code in place.regions:
            if forecast := state.forecasts.get(code):
                arrival = forecast.plum or forecast.arrival_time
                facts.append((forecast.intensity, forecast.arrived, arrival))
    return facts


def _local_tsunami_facts(state: State, watch: Watch) -> object:
    """List what a message says about the watched coasts and their tide stations."""
    expected_waves = []
    for coast in (*state.coasts_in(watch), *watched_among(state.estimations, watch)):
        height = coast.highest and (coast.highest.rank, coast.highest.conditions)
        expected_waves.append((_arrival(coast.first), height))

    # A message gives the times at each station only for the coasts that a rule lists.
    station_times = []
    for coast in state.coasts_in(Watch(False, watch.places)):
        for station in coast.stations:
            station_times.append((station.high_tide, _arrival(station.first)))

    observed_waves = []
    for coast in watched_among(state.tide_observations, watch):
        for station in coast.stations:
            if wave := station.highest:
                observed_waves.append(
                    (station.code, wave.metres, wave.over, wave.note, wave.conditions)
                )

    comments = []
    if observed_waves:
        comments = [caution.meaning for caution in cautions(state, state.observed_by)]
    return expected_waves, station_times, observed_waves, comments, state.valid_until


def _arrival(first_wave: FirstWave | None) -> object:
    if first_wave is None:
        return None
    return first_wave.condition or first_wave.arrival_time
