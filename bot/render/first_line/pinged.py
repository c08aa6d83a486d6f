"""The first line of a post that pings by area."""

from collections.abc import Sequence
from dataclasses import replace

from bot.areas import Area
from bot.areas.lookup import area_by_key
from bot.engine.conditions.base import SHAKING_KINDS
from bot.render.first_line.line import Line
from bot.render.payload.sites import Watched
from bot.render.payload.thread import thread_data
from bot.telegram import Kind, Telegram


def for_the_pinged(line: Line, cause: Telegram, keys: Sequence[str]) -> Line:
    """Only their phones ring, so it is written as for someone who watches just their areas."""
    if not (keys and line.state.kind in SHAKING_KINDS):
        return line
    places = [place.key for area in _areas(keys) for place in area.places]
    own = replace(line.alert, everywhere=False, places=places, sites=keys, matched_sites=keys)
    data = thread_data(own, cause, line.state, Watched.of(own, []), line.wording)
    return Line(data, line.state, own, line.action, [], line.wording)


def naming_the_pinged(words: str, keys: Sequence[str], line: Line) -> str:
    """Those for which it had no room follow, however many they are."""
    if not keys or line.state.kind in (Kind.NANKAI, Kind.NOTICE):
        return words
    names = [line.wording.area(area) for area in _areas(keys)]
    if all(name in words for name in names):
        return words
    return line.joined("list.bar", [words, f"📣 {line.joined('list.comma', names)}"])


def _areas(keys: Sequence[str]) -> list[Area]:
    return list(filter(None, map(area_by_key, keys)))
