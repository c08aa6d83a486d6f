"""Choose what the map of an earthquake or tsunami shows."""

from collections.abc import Mapping, Sequence
from functools import cache
from statistics import median_high

from bot.areas import Area, Level, Place, japan
from bot.areas.table import Point
from bot.engine import State, Watch
from bot.engine.state import EVERYWHERE
from bot.render.maps.coasts import from_the_middle, positions
from bot.render.maps.scene import Badge, GradedCoast, LegendEntry, Marker, Scene
from bot.render.payload import colours
from bot.render.payload.schema import EarthquakeData
from bot.render.payload.shaking import MAX_PLACES
from bot.render.payload.thread import earthquake_data
from bot.render.wording import Wording
from bot.telegram import Grade, Intensity, Kind

# The map's view includes this many of the most strongly shaken regions, and any that tie with them.
_BADGES_FRAMED = 24


def compose(
    state: State,
    watch: Watch,
    wording: Wording,
    label: str,
    by_class: bool,
    sites: Sequence[Area] = (),
) -> Scene | None:
    """Return the contents of an event's map, or `None` if there is nothing to draw.

    `label` goes before the title. With `by_class`, the map shows long-period classes if there are
    any. Each of `sites` gets a pin. If there are none, each place in `watch` gets one.
    """
    is_tsunami = state.kind is Kind.TSUNAMI
    subject, all_values = _subject_and_values(state, by_class)
    values = _drawable(all_values, is_tsunami)
    quake = earthquake_data(state, wording)
    epicentre = _epicentre(quake, wording)
    if not values and (epicentre is None or is_tsunami):
        return None

    strongest_first = sorted(set(values.values()), reverse=True)
    ranks = {code: strongest_first.index(value) for code, value in values.items()}
    badges: tuple[Badge, ...] = ()
    coasts: tuple[GradedCoast, ...] = ()
    if is_tsunami:
        coasts = _graded_coasts(state, ranks, wording)
    else:
        badges = _badges(ranks)
    title = wording.say(_title_phrase(state, subject, quake, has_values=bool(values)))
    pinned = sites or list(map(Area.of, watch.places))
    return Scene(
        title=f"{label} {title}".strip(),
        subtitle=_subtitle(state, quake, wording),
        source=wording.say("map.source"),
        legend=tuple(_legend_entry(subject, value, wording) for value in strongest_first),
        badges=badges,
        ranks_framed=_ranks_framed(list(values.values()), is_tsunami),
        epicentre=epicentre,
        watched=_pins(state, pinned, wording, by_class),
        watched_meaning=wording.say("map.watched"),
        coasts=coasts,
        note=_coasts_not_shown(state, wording),
    )


def _subject_and_values(state: State, by_class: bool) -> tuple[str, Mapping[str, int]]:
    """Return the name of what the map measures, and its values keyed by region or coast code."""
    if state.kind is Kind.TSUNAMI:
        return "tsunami", {code: coast.grade or 0 for code, coast in state.coasts.items()}
    if by_class and any(state.long_period.regions.values()):
        return "long_period", state.long_period.regions
    if state.level_method:
        # This early warning comes from one station's reading, and has no regional forecast to show.
        return "intensity", {}
    if state.kind is Kind.REALTIME:
        return "realtime", state.intensity.regions
    return "intensity", state.intensity.regions


def _drawable(values: Mapping[str, int], is_tsunami: bool) -> dict[str, int]:
    """Keep the values above zero whose places have a known position, in order of code."""
    known = positions() if is_tsunami else japan().regions
    drawable = {}
    for code, value in sorted(values.items()):
        if value and code in known:
            drawable[code] = value
    return drawable


def _epicentre(quake: EarthquakeData, wording: Wording) -> Marker | None:
    if quake["latitude"] is None or quake["longitude"] is None:
        return None
    return Marker(quake["latitude"], quake["longitude"], wording.say(_epicentre_phrase(quake)))


def _epicentre_phrase(quake: EarthquakeData) -> str:
    if quake["eruption"]:
        return "map.volcano"
    return "map.epicentre"


def _title_phrase(state: State, subject: str, quake: EarthquakeData, has_values: bool) -> str:
    if not has_values:
        return _epicentre_phrase(quake)
    # Once every tsunami advisory is lifted and only forecasts remain, the title says "forecast".
    only_forecasts = state.kind is Kind.TSUNAMI and state.grade_in(EVERYWHERE) is Grade.FORECAST
    if state.kind is Kind.EEW or only_forecasts:
        return f"map.forecast_{subject}"
    return f"map.{subject}"


def _subtitle(state: State, quake: EarthquakeData, wording: Wording) -> str:
    facts = []
    if state.kind is Kind.TSUNAMI:
        # A tsunami map says when it was issued, because pictures get forwarded and warnings change.
        graded_by = state.figures or state.live[-1]
        facts.append(wording.say("map.issued", time=wording.time(graded_by.pressed_at)))
    elif quake["time"]:
        facts.append(wording.time(quake["time"]))
    if quake["epicentre"] and not quake["assumed"]:
        facts.append(quake["epicentre"])
    if quake["magnitude"] is not None:
        facts.append(f"M{quake['magnitude']:.1f}")
    return "  ".join(filter(None, facts))


def _badges(ranks: Mapping[str, int]) -> tuple[Badge, ...]:
    badges = []
    for code, rank in ranks.items():
        latitude, longitude = point_of(japan().regions[code])
        badges.append(Badge(latitude, longitude, rank, code))
    return tuple(badges)


def _graded_coasts(
    state: State, ranks: Mapping[str, int], wording: Wording
) -> tuple[GradedCoast, ...]:
    coasts = []
    for code, rank in ranks.items():
        name = wording.place(japan().coasts[code])
        coasts.append(GradedCoast(code, rank, state.coasts[code].grade or 0, name))
    return tuple(coasts)


def _coasts_not_shown(state: State, wording: Wording) -> str:
    """Return a note that names the coasts which have a tsunami grade but no known position.

    The map cannot colour them, so without the note they would look safe.
    """
    names = []
    for grade in reversed(Grade):
        for coast in state.coasts.values():
            if coast.grade and coast.grade is grade and coast.code not in positions():
                names.append(f"{coast.name} ({wording.say(f'map.grade.{grade.label}')})")
    if not names:
        return ""
    return wording.say("map.not_shown", names=wording.some(names, 2))


def _pins(
    state: State, sites: Sequence[Area], wording: Wording, by_class: bool
) -> tuple[Marker, ...]:
    """Pin each site at the most endangered of its places, and list the most endangered first."""

    def danger(place: Place) -> tuple[int, ...]:
        if state.kind is Kind.TSUNAMI:
            grade = _highest_grade_at(state, place)
            return japan().has_shore(place) and bool(grade), grade
        intensity = state.intensity.at(place) or 0
        long_period = state.long_period.at(place) or 0
        if by_class:
            return long_period, intensity, state.concerns(place)
        return intensity, long_period, state.concerns(place)

    # Sites in the same city would share one position, so only the first of them gets a pin.
    first_by_key = {site.key: site for site in reversed(sites)}
    pins = []
    for site in reversed(first_by_key.values()):
        most_endangered = max(site.places, key=danger)
        pins.append((most_endangered, site))
    pins.sort(key=lambda pin: danger(pin[0]), reverse=True)
    markers = []
    for place, site in pins[:MAX_PLACES]:
        latitude, longitude = point_of(place)
        markers.append(Marker(latitude, longitude, wording.area(site)))
    return tuple(markers)


def _highest_grade_at(state: State, place: Place) -> int:
    highest = 0
    for coast in japan().coasts_of(place):
        if coast.code in state.coasts:
            highest = max(highest, state.coasts[coast.code].grade or 0)
    return highest


def _ranks_framed(values: Sequence[int], is_tsunami: bool) -> int:
    """Return how many of the highest distinct values must have all their places in the map's view.

    Weak shaking may fall outside the view, because including it would zoom the map out too far.
    Every coast under a tsunami advisory or warning stays in view.
    """
    if not values:
        return 0
    if is_tsunami:
        weakest: int = min(Grade.ADVISORY, max(values))
    else:
        weakest = sorted(values, reverse=True)[:_BADGES_FRAMED][-1]
    framed_values = {value for value in values if value >= weakest}
    return len(framed_values)


def _legend_entry(subject: str, value: int, wording: Wording) -> LegendEntry:
    if subject == "tsunami":
        grade = Grade(value).label
        symbol = wording.say(f"map.symbol.{grade}")
        return LegendEntry(symbol, colours.TSUNAMI[grade], wording.say(f"map.grade.{grade}"))
    if subject == "long_period":
        meaning = wording.say("class", value=value)
        return LegendEntry(str(value), colours.LONG_PERIOD[str(value)], meaning)
    label = Intensity(value).label
    # A symbol such as "4" explains itself, but one such as "5-" needs its name.
    meaning = wording.term("intensities", label) if len(label) > 1 else ""
    return LegendEntry(label, colours.INTENSITY[label], meaning)


@cache
def point_of(place: Place) -> Point:
    """Return the latitude and longitude at which a place is shown."""
    if place.point:
        return place.point
    if place.level is Level.COAST:
        return from_the_middle(place.code)[0]
    if place.parent:
        return point_of(place.parent)
    latitudes, longitudes = [], []
    for city in japan().cities.values():
        if city.point and city.regions[0] in place.regions:
            latitudes.append(city.point[0])
            longitudes.append(city.point[1])
    # Take the median, because Tokyo's islands would pull its mean into the sea.
    return median_high(latitudes), median_high(longitudes)
