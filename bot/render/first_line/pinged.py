"""Adapt the first line of a post that mentions the people of particular areas."""

from collections.abc import Sequence
from dataclasses import replace

from bot.areas import Area
from bot.areas.lookup import area_by_key
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.decide.recipient import WatchedPlaces
from bot.render.first_line.line import Line
from bot.render.payload.sites import Watched
from bot.render.payload.thread import thread_data
from bot.telegram import Kind, Telegram


def line_for_areas(line: Line, cause: Telegram, keys: Sequence[str]) -> Line:
    """Return a line about only the areas with these keys, since only their people's phones ring.

    Without keys, or for a message that is not about shaking, return `line` itself.
    """
    if not keys or line.state.kind not in SHAKING_KINDS:
        return line
    places = []
    for area in _areas(keys):
        for place in area.places:
            places.append(place.key)
    watched = WatchedPlaces(places=tuple(places), sites=tuple(keys))
    alert = replace(line.alert, watched=watched, matched_sites=watched.sites)
    data = thread_data(alert, cause, line.state, Watched.of(alert, []), line.wording)
    return Line(data, line.state, alert, line.action, [], line.wording)


def with_area_names(words: str, keys: Sequence[str], line: Line) -> str:
    """Append the names of all mentioned areas to a finished first line, unless it has them all.

    The names are appended however many they are, so the result may pass the line's limit.
    """
    if not keys or line.state.kind in (Kind.NANKAI, Kind.NOTICE):
        return words
    names = [line.wording.area(area) for area in _areas(keys)]
    if all(name in words for name in names):
        return words
    return line.joined("list.bar", [words, f"📣 {line.joined('list.comma', names)}"])


def _areas(keys: Sequence[str]) -> list[Area]:
    """Look up areas by their keys. A key that the table of places lacks is skipped."""
    areas = []
    for key in keys:
        if area := area_by_key(key):
            areas.append(area)
    return areas
