"""Mentions by area: each is due when its own area meets the rule, and again if it gets worse."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from threading import Lock
from typing import NamedTuple

from cachetools import LRUCache, cached

from bot.areas import Area, Level, Place, japan
from bot.engine.rules.rule import Rule
from bot.engine.state import State
from bot.telegram import Kind

_MET, _WARNED = 1, 2


class Ping(NamedTuple):
    """What the areas of one mention have reached: a tsunami grade, or else a match or a warning."""

    level: int
    areas: tuple[str, ...]


class AreaPings:
    """Of one state. Servers with equal rules have roles of their own, but share the judging."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._levels: dict[tuple[str, str], int] = {}

    def of(self, rules: Iterable[Rule]) -> dict[str, Ping]:
        found: dict[str, Ping] = {}
        for rule in rules:
            for area, mention in rule.area_mentions:
                if (level := self._levels.get(key := (rule.fingerprint, area.key))) is None:
                    level = self._levels[key] = self._level(narrowed(rule, area))
                if level:
                    known = found.get(mention, Ping(0, ()))
                    found[mention] = Ping(max(level, known.level), (*known.areas, area.key))
        return found

    def _level(self, rule: Rule | None) -> int:
        state = self._state
        if rule is None or not rule.holds(state):
            return 0
        if state.kind is Kind.TSUNAMI:
            return int(state.grade_in(rule.about(Kind.TSUNAMI).watch))
        return _WARNED if state.warns(rule.watch) else _MET


def risen(pings: Mapping[str, Ping], told: Mapping[str, int]) -> list[str]:
    return [mention for mention, ping in pings.items() if ping.level > told.get(mention, 0)]


def may_share_a_post(kind: Kind, ping: Ping) -> bool:
    return kind is not Kind.TSUNAMI and ping.level < _WARNED


def noted(
    kind: Kind, told: Mapping[str, int], pings: Mapping[str, Ping], alarms: bool
) -> Mapping[str, int]:
    """A tsunami grade that has fallen can rise again."""
    now = {mention: ping.level for mention, ping in pings.items()}
    if kind is Kind.TSUNAMI:
        return now if alarms else {m: min(level, now.get(m, 0)) for m, level in told.items()}
    return {**told, **{m: now[m] for m in risen(pings, told)}} if alarms and now else told


@cached(LRUCache(16384), key=lambda rule, area: (rule.fingerprint, area.key), lock=Lock())
def narrowed(rule: Rule, area: Area) -> Rule | None:
    """The rule for just this area; `None` if it watches no part of that."""
    shared = (p for own in area.places for each in rule.watch.places for p in _overlap(own, each))
    places = area.places if rule.watch.everywhere else tuple(dict.fromkeys(shared))
    if not places:
        return None
    return replace(rule, areas=(Area(area.name, area.english, places),), sites=(), to=())


def _overlap(own: Place, watched: Place) -> Iterator[Place]:
    if _lies_in(watched, own):
        yield watched
    elif _lies_in(own, watched):
        yield own


def _lies_in(place: Place, other: Place) -> bool:
    if place.level is Level.COAST:
        return place in japan().coasts_of(other)
    return other in place.with_holders()
