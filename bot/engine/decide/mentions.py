"""Whom a decision pings."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from bot.engine.decide import pings
from bot.engine.decide.compare import Truth
from bot.engine.decide.recipient import Recipient
from bot.engine.rules.rule import Rule
from bot.telegram import Kind

MENTION_GAP_SECONDS = 30


class Mentions(NamedTuple):
    """The first three are as in `Decision`."""

    due: tuple[str, ...] = ()
    repeats: tuple[str, ...] = ()
    areas_of: Mapping[str, Sequence[str]] = MappingProxyType({})
    # None of those that are due is too pressing to be paced.
    may_wait: bool = True


NO_MENTIONS = Mentions()


def mentions_of(
    rules: Sequence[Rule], told: Recipient, truth: Truth, alarms: bool, press_time: float
) -> Mentions:
    """Without an alarm all are repeats, since it goes out as `new` if that never arrived."""
    wanted = [mention for rule in rules if rule.enabled for mention in rule.mentions]
    if not (wanted or truth.pings):
        return NO_MENTIONS
    own = _not_repeated(wanted, told, truth, press_time) if alarms else []
    risen = pings.risen(truth.pings, told.pinged_for) if alarms else []
    due = tuple(dict.fromkeys([*own, *risen]))
    return Mentions(
        due,
        tuple(each for each in dict.fromkeys([*wanted, *truth.pings]) if each not in due),
        {mention: ping.areas for mention, ping in truth.pings.items()},
        not own and all(pings.may_share_a_post(truth.kind, truth.pings[each]) for each in risen),
    )


def _not_repeated(wanted: list[str], told: Recipient, truth: Truth, press_time: float) -> list[str]:
    if truth.kind is Kind.TSUNAMI or (truth.figures.warned and not told.warned):
        return wanted
    since = press_time - MENTION_GAP_SECONDS
    return [each for each in wanted if told.mentioned_at.get(each, since) <= since]
