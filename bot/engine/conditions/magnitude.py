"""The condition `min_magnitude`."""

import re

from bot.engine.conditions.base import (
    FORECASTS_AND_REPORTS,
    Condition,
    OwningRule,
    Phrases,
    why_below,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr
from bot.telegram import Kind

_MAX_MAGNITUDE = 10


class MinMagnitude(Condition):
    """Matches if the earthquake's magnitude reaches the rule's threshold."""

    applies_to = implies = FORECASTS_AND_REPORTS

    def read(self, written: object) -> float:
        magnitude = fields.number(re.sub(r"^m ?|以上$", "", fields.plain(written).lower()))
        if magnitude > _MAX_MAGNITUDE:
            raise ValueError(
                tr(
                    "no earthquake reaches magnitude {magnitude:g}; write it like 6.5",
                    magnitude=magnitude,
                )
            )
        return magnitude

    def why_not(self, value: float, rule: OwningRule, state: State) -> str | None:
        return why_below(tr("magnitude"), state.magnitude, value)

    def strictness(self, value: float) -> float:
        """Rank a magnitude as less strict than an intensity, as it says little about one place."""
        return value / _MAX_MAGNITUDE

    def describe(self, value: float, rule: OwningRule, kind: Kind, phrases: Phrases) -> str:
        return phrases.say("rule.magnitude", value=f"{value:g}")
