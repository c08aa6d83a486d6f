"""Choose whom a message pings.

A rule's plain mentions ping whenever the rule alarms. A rule may also give each area a chat role.
An area's role is pinged when that area meets the rule, and again if the area becomes worse.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from threading import Lock
from typing import NamedTuple

from cachetools import LRUCache, cached

from bot.areas import Area, Level, Place, japan
from bot.engine.decide.recipient import Figures, Recipient, highest_by_key
from bot.engine.rules.rule import Rule
from bot.engine.state import State
from bot.telegram import Kind

# After a thread's message pings one of a rule's mentions, it is not pinged again for this long.
# Tsunami messages and the first public warning are exempt.
MENTION_GAP_SECONDS = 30
# The levels of an `AreaPing` about shaking: the area meets the rule, or is also under a warning.
_MET = 1
_WARNED = 2


@dataclass(frozen=True, slots=True)
class Mentions:
    """The mentions of one alert."""

    # The mentions that this message pings.
    due: tuple[str, ...] = ()
    # The mentions that are left out because an earlier message should have pinged them. If that
    # message never arrived, this one pings them instead.
    repeats: tuple[str, ...] = ()
    # Maps the mention of each area role to the keys of that role's areas that meet a rule.
    areas_of: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __contains__(self, mention: str) -> bool:
        return mention in self.due or mention in self.repeats

    def substituting(self, old: str, new: str) -> "Mentions":
        """Return the mentions with one plain mention replaced by another."""
        due = tuple(new if mention == old else mention for mention in self.due)
        repeats = tuple(new if mention == old else mention for mention in self.repeats)
        return replace(self, due=due, repeats=repeats)


class AreaPing(NamedTuple):
    """Says why a chat role is to be pinged: which of its areas meet a rule, and how bad that is."""

    # How bad the worst of the areas is: a tsunami `Grade`, or for shaking `_MET` or `_WARNED`.
    level: int
    # The keys of the role's areas that meet a rule.
    areas: tuple[str, ...]


class AreaPings:
    """Finds the chat roles to ping for one state of an event: those whose areas meet a rule."""

    def __init__(self, state: State) -> None:
        self._state = state
        # This caches the level of each (rule fingerprint, area key) pair, because many Discord
        # servers have the same rule with different roles.
        self._levels: dict[tuple[str, str], int] = {}

    def of(self, rules: Iterable[Rule]) -> dict[str, AreaPing]:
        """Return a ping for each role that has an area in which one of these rules is met."""
        pings: dict[str, AreaPing] = {}
        for rule in rules:
            for area, mention in rule.area_mentions:
                key = (rule.fingerprint, area.key)
                if key not in self._levels:
                    self._levels[key] = self._level(rule_for_area(rule, area))
                level = self._levels[key]
                if level:
                    so_far = pings.get(mention, AreaPing(0, ()))
                    pings[mention] = AreaPing(max(level, so_far.level), (*so_far.areas, area.key))
        return pings

    def _level(self, rule: Rule | None) -> int:
        state = self._state
        if rule is None or not rule.holds(state):
            return 0
        if state.kind is Kind.TSUNAMI:
            return int(state.grade_in(rule.for_kind(Kind.TSUNAMI).watch))
        if state.warns(rule.watch):
            return _WARNED
        return _MET


def plain_mentions(rules: Iterable[Rule]) -> list[str]:
    """Return the mentions of these rules that belong to no area. A paused rule pings nobody."""
    mentions: list[str] = []
    for rule in rules:
        if rule.enabled:
            mentions += rule.mentions
    return mentions


def without_recent(
    mentions: Sequence[str], told: Recipient, kind: Kind, figures: Figures, press_time: float
) -> list[str]:
    """Return the mentions without those that this thread pinged in the last 30 seconds.

    A rising tsunami and a thread's first public warning ping again, however soon they come.
    """
    is_first_warning = bool(figures.warned) and not told.posted.warned
    if kind is Kind.TSUNAMI or is_first_warning:
        return list(mentions)
    cutoff = press_time - MENTION_GAP_SECONDS
    return [mention for mention in mentions if told.mentioned_at.get(mention, cutoff) <= cutoff]


def risen_pings(pings: Mapping[str, AreaPing], earlier_levels: Mapping[str, int]) -> list[str]:
    """Return the mentions of the roles whose level is higher than their earlier level."""
    risen = []
    for mention, ping in pings.items():
        if ping.level > earlier_levels.get(mention, 0):
            risen.append(mention)
    return risen


def levels_of(pings: Mapping[str, AreaPing]) -> dict[str, int]:
    return {mention: ping.level for mention, ping in pings.items()}


def can_wait(ping: AreaPing, kind: Kind) -> bool:
    """Return true if a ping may wait a few seconds, so that several roles share one post."""
    return kind is not Kind.TSUNAMI and ping.level < _WARNED


def levels_to_remember(
    told: Recipient, pings: Mapping[str, AreaPing], kind: Kind, is_alarm: bool
) -> Mapping[str, int]:
    """Return the level that each role has been pinged for, to store in `Recipient.pinged_for`."""
    levels = levels_of(pings)
    if kind is not Kind.TSUNAMI:
        return highest_by_key(levels, told.pinged_for) if is_alarm else told.pinged_for
    if is_alarm:
        return levels
    # Lower the stored level when the tsunami grade falls, so that a new rise pings the role again.
    lowered = {}
    for mention, level in told.pinged_for.items():
        lowered[mention] = min(level, levels.get(mention, 0))
    return lowered


@cached(LRUCache(16384), key=lambda rule, area: (rule.fingerprint, area.key), lock=Lock())
def rule_for_area(rule: Rule, area: Area) -> Rule | None:
    """Return a copy of the rule that watches only this area, or `None` if it watches none of it."""
    places = area.places
    if not rule.watch.everywhere:
        places = _overlap(area.places, rule.watch.places)
    if not places:
        return None
    return replace(rule, areas=(Area(area.name, area.english, places),), sites=(), to=())


def _overlap(places: Sequence[Place], others: Sequence[Place]) -> tuple[Place, ...]:
    """Return the places that two lists share. Where one lies in another, take the smaller."""
    shared = []
    for place in places:
        for other in others:
            if _lies_in(other, place):
                shared.append(other)
            elif _lies_in(place, other):
                shared.append(place)
    return tuple(dict.fromkeys(shared))


def _lies_in(place: Place, other: Place) -> bool:
    if place.level is Level.COAST:
        return place in japan().coasts_of(other)
    return other in place.with_holders()
