"""Compare what a destination was last posted with what is true now."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from enum import IntEnum, auto
from types import MappingProxyType
from typing import NamedTuple

from bot.engine.decide.figures import ALARMING_INTENSITY, Figures, figure_key
from bot.engine.decide.pings import Ping
from bot.engine.decide.recipient import Recipient
from bot.engine.decide.urgency import Need
from bot.engine.rules.rule import Rule
from bot.engine.state import Watch
from bot.engine.state.remarks import Outlook
from bot.telegram import Kind

REASSURING = (Outlook.NO_TSUNAMI, Outlook.SLIGHT)


class Difference(IntEnum):
    """One way in which the truth has moved from a post. The first is the weightiest."""

    FIRST_MATCH = auto()
    REGION_WARNED = auto()
    NEW_HIGH = auto()
    COAST_RAISED = auto()
    NEW_MENTION = auto()
    AREA_TO_PING = auto()
    TOO_STRONG_FOR_QUIET = auto()
    HIGHEST_GRADE_FELL = auto()
    NO_RULE_HOLDS = auto()
    SITE_MET = auto()
    INTENSITY_FELL = auto()
    PART_CANCELLED = auto()
    COAST_LOWERED = auto()
    GIANT = auto()
    TSUNAMI_WARNINGS = auto()
    DETAIL = auto()


class Truth(NamedTuple):
    """A thread's state, as it concerns one destination."""

    kind: Kind
    watch: Watch
    figures: Figures
    says: str
    need: Need
    # The rules that it is told by, those among them that have only now matched, and their highs.
    rules: Sequence[Rule]
    joining: Sequence[Rule]
    highs: dict[str, int]
    too_strong_for_quiet: bool
    # The types whose slots hold a cancel.
    cancelled_parts: Collection[str]
    # JMA has just corrected it or cancelled a part, and none of the destination's rules holds.
    withdrawn: bool = False
    # The mentions whose areas meet a rule, and whether one of those has only now become due.
    pings: Mapping[str, Ping] = MappingProxyType({})
    area_to_ping: bool = False


def compare(told: Recipient | None, truth: Truth) -> set[Difference]:
    if told is None:
        return {Difference.FIRST_MATCH}
    was, now = told.posted, truth.figures
    found = {
        Difference.REGION_WARNED: not set(was.warned).issuperset(now.warned),
        Difference.NEW_HIGH: any(v > told.highs.get(key, 0) for key, v in truth.highs.items()),
        Difference.COAST_RAISED: any(v > was.grades.get(c, 0) for c, v in now.grades.items())
        or any(v > was.heights.get(c, v) for c, v in now.heights.items()),
        Difference.NEW_MENTION: any(rule.mentions for rule in truth.joining),
        Difference.AREA_TO_PING: truth.area_to_ping,
        Difference.TOO_STRONG_FOR_QUIET: told.quietened and truth.too_strong_for_quiet,
        Difference.HIGHEST_GRADE_FELL: _highest_grade(now) < _highest_grade(was),
        Difference.NO_RULE_HOLDS: truth.withdrawn and bool(told.rules),
        Difference.SITE_MET: not set(was.sites_met).issuperset(now.sites_met),
        Difference.INTENSITY_FELL: truth.kind is Kind.EARTHQUAKE
        and any(_falls(was, now, keys, threshold) for keys, threshold in _sites(truth.rules)),
        Difference.PART_CANCELLED: not was.parts.keys().isdisjoint(truth.cancelled_parts)
        and _says_less(was, now),
        Difference.COAST_LOWERED: any(now.grades.get(c, 0) < v for c, v in was.grades.items()),
        Difference.GIANT: now.giant and not was.giant,
        Difference.TSUNAMI_WARNINGS: was.outlook in REASSURING and now.outlook == Outlook.WARNINGS,
        Difference.DETAIL: truth.says != told.says or bool(truth.joining),
    }
    return {difference for difference, holds in found.items() if holds}


def _highest_grade(figures: Figures) -> int:
    return max(figures.grades.values(), default=0)


def _sites(rules: Sequence[Rule]) -> Iterator[tuple[list[str], int]]:
    """The keys in `Figures.shown` of each site, and of the whole watch, with its threshold."""
    yield ["intensity"], 0
    for rule in rules:
        sites = ([figure_key("intensity", place) for place in area.places] for area in rule.areas)
        yield from (
            (keys, rule.min_intensity or 0) for keys in (sites if rule.areas else [["top"]])
        )


def _falls(was: Figures, now: Figures, keys: Sequence[str], threshold: int) -> bool:
    old, new = (max(each.shown.get(key, 0) for key in keys) for each in (was, now))
    if old < ALARMING_INTENSITY:
        return False
    return new < ALARMING_INTENSITY or new < threshold <= old or new <= old - 2


def _says_less(was: Figures, now: Figures) -> bool:
    return (
        any(now.shown.get(key, 0) < value for key, value in was.shown.items())
        or any(now.heights.get(coast, 0) < metres for coast, metres in was.heights.items())
        or was.giant > now.giant
        or (was.outlook not in (None, Outlook.UNDER_STUDY) and was.outlook != now.outlook)
    )
