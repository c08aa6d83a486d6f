"""Destinations with equal rules and an equal past get one decision."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bot.engine.actions.recipient import Recipient
from bot.engine.rules import Audience


class Cohort(NamedTuple):
    """All that a decision needs to know of its destinations."""

    audience: Audience
    # What they were told of this thread, and of its earthquake's early warning.
    told: Recipient | None
    forewarned: Recipient | None


def cohorts(
    names: Iterable[str],
    audiences: Mapping[str, Audience],
    told: Mapping[str, Recipient],
    forewarned: Mapping[str, Recipient],
) -> dict[Cohort, list[str]]:
    """Each with its destinations. One that is switched off has no audience, and is left out."""
    found = defaultdict(list)
    for name in names:
        if name in audiences:
            found[audiences[name], told.get(name), forewarned.get(name)].append(name)
    return {Cohort._make(key): members for key, members in found.items()}
