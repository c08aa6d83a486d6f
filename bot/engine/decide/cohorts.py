"""Destinations with equal rules and an equal past get one decision."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from bot.engine.decide.recipient import Recipient
from bot.engine.rules.audience import Audience
from bot.support.grouping import grouped


class Cohort(NamedTuple):
    """Some destinations, and all that a decision needs to know of them."""

    names: Sequence[str]
    audience: Audience
    # What they were told of this thread, and of its earthquake's early warning.
    told: Recipient | None
    forewarned: Recipient | None


def cohorts(
    audiences: Iterable[Audience],
    told: Mapping[str, Recipient],
    forewarned: Mapping[str, Recipient],
) -> Iterator[Cohort]:
    for audience in audiences:
        for past, alike in _by_past(audience.names, told):
            for warning, names in _by_past(alike, forewarned):
                yield Cohort(names, audience, past, warning)


def _by_past(
    names: Sequence[str], told: Mapping[str, Recipient]
) -> Sequence[tuple[Recipient | None, Sequence[str]]]:
    groups = grouped(names, map(told.get, names)) if told else [(None, names)]
    if len(groups) == 1:
        return groups
    equal: dict[Recipient | None, list[str]] = {}
    for past, members in groups:
        equal.setdefault(past, []).extend(members)
    return list(equal.items())
