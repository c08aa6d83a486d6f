"""`min_magnitude`: the magnitude reaches it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from bot.engine.conditions.base import (
    FORECASTS_AND_REPORTS,
    Condition,
    Phrases,
    short_of,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr
from bot.telegram import Kind

if TYPE_CHECKING:
    from bot.engine.rules import Rule

_MAX_MAGNITUDE = 10


class MinMagnitude(Condition):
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

    def why_not(self, value: float, rule: Rule, state: State) -> str | None:
        return short_of(tr("magnitude"), state.magnitude, value)

    def describe(self, value: float, rule: Rule, kind: Kind, phrases: Phrases) -> str:
        return phrases.say("rule.magnitude", value=f"{value:g}")
