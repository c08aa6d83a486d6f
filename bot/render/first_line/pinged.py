"""Adapt the first line of a message that pings (@mentions) the people of particular areas."""

from collections.abc import Sequence
from dataclasses import replace

from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.decide.recipient import WatchedPlaces
from bot.render.first_line.line import Line
from bot.render.payload.sites import Watched, areas_of
from bot.render.payload.thread import thread_data
from bot.telegram import Kind, Telegram


def line_for_areas(line: Line, cause: Telegram, keys: Sequence[str]) -> Line:
    """Return a first line about only the pinged areas, since only people there are notified.

    `keys` names those areas. If it is empty, or the message is not about shaking, return `line`.
    """
    if not keys or line.state.kind not in SHAKING_KINDS:
        return line
    places = []
    for area in areas_of(keys):
        for place in area.places:
            places.append(place.key)
    watched = WatchedPlaces(places=tuple(places), sites=tuple(keys))
    alert = replace(line.alert, watched=watched, matched_sites=watched.sites)
    data = thread_data(alert, cause, line.state, Watched.of(alert, []), line.wording)
    return Line(data, line.state, alert, line.action, [], line.wording)


def with_area_names(words: str, keys: Sequence[str], line: Line) -> str:
    """Append the names of the pinged areas to a first line, unless it already has them all.

    No name is left out, so the result may exceed the line's length limit.
    """
    if not keys or line.state.kind in (Kind.NANKAI, Kind.NOTICE):
        return words
    names = [line.wording.area(area) for area in areas_of(keys)]
    if all(name in words for name in names):
        return words
    return line.joined("list.bar", [words, f"📣 {line.joined('list.comma', names)}"])
