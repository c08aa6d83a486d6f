"""Choose what a thread's map shows."""

from collections.abc import Mapping
from functools import cache

from bot.areas import Place, japan
from bot.areas.table import Point
from bot.engine import State, Watch
from bot.render import colours
from bot.render.data import earthquake_data
from bot.render.maps.scene import Badge, Key, Marker, Scene
from bot.render.shaking import MAX_PLACES, strongest_first
from bot.render.wording import Wording
from bot.telegram import Grade, Intensity, Kind

_BADGES_FRAMED = 24


def compose(
    state: State, watch: Watch, wording: Wording, label: str, by_class: bool
) -> Scene | None:
    """`None` if there is nothing to draw."""
    subject, values = _subject(state, by_class)
    values = {code: value for code, value in values.items() if value and code in japan().regions}
    quake = earthquake_data(state, wording)
    latitude, longitude = quake["latitude"], quake["longitude"]
    epicentre = None
    if latitude is not None and longitude is not None:
        name = wording.say("map.volcano" if quake["eruption"] else "map.epicentre")
        epicentre = Marker(latitude, longitude, name)
    if not values and (epicentre is None or state.kind is Kind.TSUNAMI):
        return None
    present = sorted(set(values.values()), reverse=True)
    facts = [
        quake["time"] and wording.time(quake["time"]),
        not quake["assumed"] and quake["epicentre"],
        quake["magnitude"] is not None and f"M{quake['magnitude']:.1f}",
    ]
    forecast = "forecast_" if state.kind is Kind.EEW else ""
    title = f"{forecast}{subject}" if values else "volcano" if quake["eruption"] else "epicentre"
    watched = strongest_first(state, watch.places, by_class)[:MAX_PLACES]
    return Scene(
        title=f"{label} {wording.say(f'map.{title}')}".strip(),
        subtitle="  ".join(fact for fact in facts if fact),
        source=wording.say("map.source"),
        legend=tuple(_key(subject, value, wording) for value in present),
        badges=tuple(
            Badge(*point_of(japan().regions[code]), present.index(value), code)
            for code, value in sorted(values.items())
        ),
        ranks_framed=sum(value >= _least_framed(subject, values) for value in present),
        epicentre=epicentre,
        watched=tuple(Marker(*point_of(place), wording.place(place)) for place in watched),
        watched_meaning=wording.say("map.watched"),
    )


def _subject(state: State, by_class: bool) -> tuple[str, Mapping[str, int]]:
    if state.kind is Kind.TSUNAMI:
        grades: dict[str, int] = {}
        for coast in state.coasts.values():
            known = japan().coasts.get(coast.code)
            for region in known.regions if known else ():
                grades[region] = max(coast.grade or 0, grades.get(region, 0))
        return "tsunami", grades
    if by_class and any(state.long_period.regions.values()):
        return "long_period", state.long_period.regions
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
    if place.parent:
        return point_of(place.parent)
    # The middle one, not the mean: Tokyo's islands would pull its mean into the sea.
    cities = [c.point for c in japan().cities.values() if c.point and c.regions[0] in place.regions]
    norths, easts = (sorted(axis) for axis in zip(*cities, strict=True))
    return norths[len(norths) // 2], easts[len(easts) // 2]
