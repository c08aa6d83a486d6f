"""Choose what a thread's map shows."""

from collections.abc import Mapping, Sequence
from functools import cache

from bot.areas import Area, Level, Place, japan
from bot.areas.table import Point
from bot.engine import State, Watch
from bot.engine.state import EVERYWHERE
from bot.render.maps.coasts import from_the_middle, positions
from bot.render.maps.scene import Badge, GradedCoast, Key, Marker, Scene
from bot.render.payload import colours
from bot.render.payload.shaking import MAX_PLACES
from bot.render.payload.thread import earthquake_data
from bot.render.wording import Wording
from bot.telegram import Grade, Intensity, Kind

_BADGES_FRAMED = 24


def compose(
    state: State,
    watch: Watch,
    wording: Wording,
    label: str,
    by_class: bool,
    sites: Sequence[Area] = (),
) -> Scene | None:
    """`None` if there is nothing to draw. Without `sites`, each watched place is one."""
    subject, values = _subject(state, by_class)
    is_tsunami = state.kind is Kind.TSUNAMI
    drawable = positions() if is_tsunami else japan().regions
    values = {code: value for code, value in sorted(values.items()) if value and code in drawable}
    quake = earthquake_data(state, wording)
    latitude, longitude = quake["latitude"], quake["longitude"]
    epicentre = None
    if latitude is not None and longitude is not None:
        name = wording.say("map.volcano" if quake["eruption"] else "map.epicentre")
        epicentre = Marker(latitude, longitude, name)
    if not values and (epicentre is None or is_tsunami):
        return None
    present = sorted(set(values.values()), reverse=True)
    facts = [
        # Pictures get forwarded, and a warning is soon changed.
        _issued(state, wording) if is_tsunami else quake["time"] and wording.time(quake["time"]),
        not quake["assumed"] and quake["epicentre"],
        quake["magnitude"] is not None and f"M{quake['magnitude']:.1f}",
    ]
    # Once every advisory is lifted, the title must not speak of one.
    only_forecasts = is_tsunami and state.grade_in(EVERYWHERE) is Grade.FORECAST
    forecast = "forecast_" if state.kind is Kind.EEW or only_forecasts else ""
    title = f"{forecast}{subject}" if values else "volcano" if quake["eruption"] else "epicentre"
    ranks = {code: present.index(value) for code, value in values.items()}
    return Scene(
        title=f"{label} {wording.say(f'map.{title}')}".strip(),
        subtitle="  ".join(fact for fact in facts if fact),
        source=wording.say("map.source"),
        legend=tuple(_key(subject, value, wording) for value in present),
        badges=() if is_tsunami else _badges(ranks),
        ranks_framed=sum(value >= _least_framed(subject, values) for value in present),
        epicentre=epicentre,
        watched=_pins(state, sites or [*map(Area.of, watch.places)], wording, by_class),
        watched_meaning=wording.say("map.watched"),
        coasts=_coasts(state, ranks, wording) if is_tsunami else (),
        note=_coasts_not_shown(state, wording),
    )


def _issued(state: State, wording: Wording) -> str:
    graded_by = state.figures or state.live[-1]
    return wording.say("map.issued", time=wording.time(graded_by.pressed_at))


def _badges(ranks: Mapping[str, int]) -> tuple[Badge, ...]:
    regions = japan().regions
    return tuple(Badge(*point_of(regions[code]), rank, code) for code, rank in ranks.items())


def _coasts(state: State, ranks: Mapping[str, int], wording: Wording) -> tuple[GradedCoast, ...]:
    return tuple(
        GradedCoast(code, rank, state.coasts[code].grade or 0, wording.place(japan().coasts[code]))
        for code, rank in ranks.items()
    )


def _coasts_not_shown(state: State, wording: Wording) -> str:
    """A coast that is newer than our table would otherwise look safe."""
    unknown = [c for c in state.coasts.values() if c.grade and c.code not in positions()]
    names = [
        f"{coast.name} ({wording.say(f'map.grade.{grade.label}')})"
        for grade in reversed(Grade)
        for coast in unknown
        if coast.grade is grade
    ]
    return wording.say("map.not_shown", names=wording.some(names, 2)) if names else ""


def _pins(
    state: State, sites: Sequence[Area], wording: Wording, by_class: bool
) -> tuple[Marker, ...]:
    """The most endangered sites first, each at the most endangered of its places."""

    def danger(place: Place) -> tuple[int, ...]:
        if state.kind is Kind.TSUNAMI:
            coasts = [state.coasts.get(coast.code) for coast in japan().coasts_of(place)]
            grade = max([coast.grade or 0 for coast in coasts if coast], default=0)
            return japan().has_shore(place) and bool(grade), grade
        intensity, swaying = state.intensity.at(place) or 0, state.long_period.at(place) or 0
        measures = (swaying, intensity) if by_class else (intensity, swaying)
        return *measures, state.concerns(place)

    # Sites in one city would stand on one spot.
    apart = {site.key: site for site in reversed(sites)}.values()
    worst = [(max(site.places, key=danger), site) for site in reversed(apart)]
    worst.sort(key=lambda pair: danger(pair[0]), reverse=True)
    return tuple(Marker(*point_of(place), wording.area(site)) for place, site in worst[:MAX_PLACES])


def _subject(state: State, by_class: bool) -> tuple[str, Mapping[str, int]]:
    if state.kind is Kind.TSUNAMI:
        return "tsunami", {code: coast.grade or 0 for code, coast in state.coasts.items()}
    if by_class and any(state.long_period.regions.values()):
        return "long_period", state.long_period.regions
    if state.level_method:
        return "intensity", {}  # A badge would show a forecast that JMA has not made.
    return "realtime" if state.kind is Kind.REALTIME else "intensity", state.intensity.regions


def _least_framed(subject: str, values: Mapping[str, int]) -> int:
    """Weak shaking far away would only shrink the rest. No coast under an advisory is cut off."""
    if subject == "tsunami":
        return min(Grade.ADVISORY, max(values.values()))
    return sorted(values.values(), reverse=True)[:_BADGES_FRAMED][-1]


def _key(subject: str, value: int, wording: Wording) -> Key:
    if subject == "tsunami":
        grade = Grade(value).label
        symbol, meaning = wording.say(f"map.symbol.{grade}"), wording.say(f"map.grade.{grade}")
        return Key(symbol, colours.TSUNAMI[grade], meaning)
    if subject == "long_period":
        return Key(str(value), colours.LONG_PERIOD[str(value)], wording.say("class", value=value))
    label = Intensity(value).label
    # A whole number says all there is to say; the halves need their names.
    meaning = wording.term("intensities", label) if len(label) > 1 else ""
    return Key(label, colours.INTENSITY[label], meaning)


@cache
def point_of(place: Place) -> Point:
    if place.point:
        return place.point
    if place.level is Level.COAST:
        return from_the_middle(place.code)[0]
    if place.parent:
        return point_of(place.parent)
    # The middle one, not the mean: Tokyo's islands would pull its mean into the sea.
    cities = [c.point for c in japan().cities.values() if c.point and c.regions[0] in place.regions]
    norths, easts = (sorted(axis) for axis in zip(*cities, strict=True))
    return norths[len(norths) // 2], easts[len(easts) // 2]
